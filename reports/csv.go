package reports

import (
	"bufio"
	"io"
	"math"
	"strconv"
	"strings"

	"psdbench/analysis"
	"psdbench/internal/display"
)

// row is a line of CSV in the making. Every cell is followed by a comma until end is called.
type row []byte

// text appends cells that a spreadsheet shows as text. One that would be taken
// for a formula gets a leading apostrophe.
func (r row) text(cells ...string) row {
	for _, cell := range cells {
		cell = display.Text(cell)
		if start := strings.TrimSpace(cell); start != "" && strings.ContainsRune("=+-@", rune(start[0])) {
			cell = "'" + cell
		}
		// Semicolons are quoted too, since many spreadsheets split on them.
		if strings.ContainsAny(cell, `",;`) {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		r = append(append(r, cell...), ',')
	}
	return r
}

func (r row) flag(on bool) row { return append(strconv.AppendBool(r, on), ',') }

// number appends x to three decimals with no trailing zeros, or an empty cell if x is not a number.
// It rounds as display.Round does, and is several times as fast as strconv.
func (r row) number(x float64) row {
	size := math.Abs(x)
	if !(size < 1e15) {
		if display.Finite(x) {
			r = strconv.AppendFloat(r, x, 'g', -1, 64)
		}
		return append(r, ',')
	}
	thousandths := uint64(int64(size*1000 + 0.5))
	if x < 0 {
		r, thousandths = append(r, '-'), max(thousandths, 1)
	}
	switch whole := thousandths / 1000; {
	case whole < 10:
		r = append(r, digit(whole))
	case whole < 100:
		r = append(r, digit(whole/10), digit(whole))
	case whole < 1000:
		r = r.triple(whole)
	case whole < 1e9:
		r = r.thousands(uint32(whole))
	default:
		r = strconv.AppendUint(r, whole, 10)
	}
	switch part := thousandths % 1000; {
	case part%10 != 0:
		t := &triples[part]
		return append(r, '.', t[0], t[1], t[2], ',')
	case part%100 != 0:
		return append(r, '.', digit(part/100), digit(part/10), ',')
	case part != 0:
		return append(r, '.', digit(part/100), ',')
	}
	return append(r, ',')
}

// triples holds the digits of 000 to 999.
var triples = func() (all [1000][3]byte) {
	for n := range uint64(len(all)) {
		all[n] = [3]byte{digit(n / 100), digit(n / 10), digit(n)}
	}
	return all
}()

func (r row) triple(n uint64) row {
	t := &triples[n]
	return append(r, t[0], t[1], t[2])
}

// thousands appends a whole number from 1,000 to 999,999,999, which is what nearly every frequency is.
func (r row) thousands(n uint32) row {
	first := n / 1e6
	if first == 0 {
		first = n / 1e3
	}
	switch t := &triples[first]; {
	case first >= 100:
		r = append(r, t[0], t[1], t[2])
	case first >= 10:
		r = append(r, t[1], t[2])
	default:
		r = append(r, t[2])
	}
	if n >= 1e6 {
		r = r.triple(uint64(n / 1e3 % 1e3))
	}
	return r.triple(uint64(n % 1e3))
}

func digit(n uint64) byte { return '0' + byte(n%10) }

// known appends x, or an empty cell for the zero that means unknown.
func (r row) known(x float64) row {
	if x == 0 {
		return append(r, ',')
	}
	return r.number(x)
}

func (r row) end() row {
	r[len(r)-1] = '\n'
	return r
}

func orNaN[T ~float64](x *T) float64 {
	if x == nil {
		return math.NaN()
	}
	return float64(*x)
}

const pointsHeader = "kind,frequency_hz,mbw_hz,psd_dbm_hz,limit_dbm_hz,margin_db,check,subframe,assumed,noise_db,simulated,failed\n"

func writePoints(w io.Writer, r *analysis.Result) error {
	const chunk = 128 << 10
	out := append(make(row, 0, chunk+1024), pointsHeader...)
	for i := range r.Checks {
		c := &r.Checks[i]
		kind, mbw, name := row{}.text(string(c.Kind)), row{}.number(float64(c.MBW)), row{}.text(c.Name, string(c.Subframe))
		// These cells seldom change from one point to the next.
		var limit, tail row
		for k, p := range c.Points {
			before := &c.Points[max(k-1, 0)]
			if k == 0 || p.Limit != before.Limit {
				limit = limit[:0].number(float64(p.Limit))
			}
			if k == 0 || p.Assumed != before.Assumed || p.Noise != before.Noise || p.Failed != before.Failed {
				tail = append(tail[:0], name...).flag(p.Assumed).known(float64(p.Noise)).flag(r.Simulated).flag(p.Failed).end()
			}
			out = append(out, kind...).number(float64(p.Freq))
			out = append(out, mbw...).number(float64(p.PSD))
			out = append(out, limit...).number(float64(p.Margin()))
			out = append(out, tail...)
			if len(out) >= chunk {
				if _, err := w.Write(out); err != nil {
					return err
				}
				out = out[:0]
			}
		}
	}
	_, err := w.Write(out)
	return err
}

const summaryHeader = "kind,mbw_hz,from_hz,to_hz,verdict,worst_margin_db,worst_hz,assumed,reason,check,subframe,clause," +
	"noise_db,uncertainty_db,power_dbm,limit_dbm,gated,remedy,simulated,run_verdict\n"

func writeSummary(w io.Writer, r *analysis.Result) error {
	out := row(summaryHeader)
	for i := range r.Checks {
		c := &r.Checks[i]
		out = out.text(string(c.Kind)).number(float64(c.MBW)).number(float64(c.From)).number(float64(c.To)).
			text(string(c.Verdict)).number(orNaN(c.WorstMargin)).number(orNaN(c.WorstAt)).flag(c.Assumed).
			text(c.Reason, c.Name, string(c.Subframe), c.Clause).known(float64(c.Noise)).number(orNaN(c.Uncertainty)).
			number(orNaN(c.Power)).number(orNaN(c.MaxPower)).flag(c.Gated).text(c.Remedy).flag(r.Simulated).
			text(string(r.Verdict)).end()
	}
	_, err := w.Write(out)
	return err
}

const campaignHeader = "case,line,direction,loop,bench,case_verdict,check,kind,verdict,worst_margin_db,worst_hz,noise_db," +
	"assumed,reason,simulated,folder,vendor,model,firmware,campaign_verdict\n"

// writeCampaignSummary writes a row for each check of each case, and one for a case that has no checks.
func writeCampaignSummary(w io.Writer, campaign *Campaign) error {
	buffered := bufio.NewWriter(w) // It keeps the first error for Flush.
	_, _ = buffered.WriteString(campaignHeader)
	var out row
	for i := range campaign.Cases {
		c := &campaign.Cases[i]
		checks := c.Checks
		if len(checks) == 0 {
			checks = []CaseCheck{{Verdict: c.Verdict}}
		}
		for _, check := range checks {
			out = out[:0].text(c.Name, c.Line, string(c.Direction), c.Loop, c.Bench, string(c.Verdict)).
				text(check.Name, string(check.Kind), string(check.Verdict)).
				number(orNaN(check.WorstMargin)).number(orNaN(check.WorstAt)).known(float64(check.Noise)).
				flag(check.Assumed).text(display.Join("; ", c.Reason, check.Reason)).flag(c.Simulated).
				text(c.Folder, campaign.Device.Vendor, campaign.Device.Model, campaign.Device.Firmware, string(campaign.Verdict)).end()
			_, _ = buffered.Write(out)
		}
	}
	return buffered.Flush()
}
