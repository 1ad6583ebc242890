package reports

import (
	"cmp"
	"crypto/sha256"
	_ "embed"
	"encoding/hex"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"

	"psdbench/analysis"
	"psdbench/internal/display"
	"psdbench/internal/webplot"
)

//go:embed templates/run.html
var runTemplate string

var runPage = webplot.NewPage[*runView](runTemplate)

// These limits keep report.html under 2 MB.
const (
	plotPoints    = 48_000
	mostCloseUps  = 48
	mostFiles     = 1500
	mostOpenFiles = 16
)

// runView is a result with all that its page derives from it.
type runView struct {
	*analysis.Result
	Summary, Why string
	Worst        *analysis.CheckResult
	Findings     []sharedFinding
	Facts        []factGroup
	Sections     []section
	// AssumedChecks names the checks whose limit is assumed, and AssumedParts gives those limits.
	AssumedChecks []string
	AssumedParts  []assumedPart
	HasBudget     bool
	Ungated       bool
	PathChart     template.HTML
	PathParts     []analysis.Setting
	Digests       digests
}

// factGroup is one column of the page's head.
type factGroup struct {
	Title string
	Pairs []analysis.Setting
}

func writePage(w io.Writer, r *analysis.Result) error {
	v := &runView{
		Result: r, Summary: tallyChecks(r).describe("check"), Why: runReason(r.Reason, r.Complete),
		Worst: worstCheck(r), Findings: findings(r), Facts: facts(r),
		AssumedParts: assumedParts(r), PathChart: pathChart(r), PathParts: pathParts(r.Path), Digests: sortDigests(r.Files),
	}
	for i := range r.Checks {
		c := &r.Checks[i]
		if c.Assumed {
			v.AssumedChecks = append(v.AssumedChecks, c.Name)
		}
		v.HasBudget = v.HasBudget || c.Uncertainty != nil
		v.Ungated = v.Ungated || v.DutyCorrected(*c)
	}
	var err error
	if v.Sections, err = sections(r); err != nil {
		return err
	}
	title := display.Join(" · ", string(r.Verdict), display.Device(r.Device), display.Join(" ", r.Profile, string(r.Direction)), r.ID)
	return runPage.Write(w, display.Stamped(title, r.Simulated), v)
}

// DutyCorrected reports whether a check was measured with no gate on a line that sends in bursts.
func (v *runView) DutyCorrected(c analysis.CheckResult) bool {
	return !c.Gated && c.WorstMargin != nil && (v.Spec == nil || v.Spec.Frame.Period > 0)
}

// Headlines returns the findings that fit in the banner. The table of checks has them all.
func (v *runView) Headlines() []sharedFinding { return v.Findings[:min(len(v.Findings), 3)] }

// Name returns the device's name, if it has one.
func (v *runView) Name() string { return display.Device(v.Device) }

// Record returns who did what, and when.
func (v *runView) Record() []analysis.Setting {
	return pairs("Report", v.ID, "Method", v.Method, "Laboratory", v.Lab, "Operator", v.Operator, "Customer", v.Customer,
		"Started", display.Time(v.Started), "Finished", display.Time(v.Finished), "Software", software(v.Software))
}

func software(version string) string {
	return display.Join(" ", "psdbench", strings.TrimPrefix(version, "psdbench "))
}

func pairs(namesAndValues ...string) []analysis.Setting {
	var all []analysis.Setting
	for pair := range slices.Chunk(namesAndValues, 2) {
		if pair[1] != "" {
			all = append(all, analysis.Setting{Name: pair[0], Value: pair[1]})
		}
	}
	return all
}

func facts(r *analysis.Result) []factGroup {
	device := pairs("Device", cmp.Or(display.Device(r.Device), "not stated"), "Serial", r.Device.Serial, "Firmware", r.Device.Firmware,
		"Customer", r.Customer, "Laboratory", r.Lab, "Operator", r.Operator, "Date", display.Time(r.Started))
	var bench []analysis.Setting
	for _, e := range r.Equipment[:min(len(r.Equipment), 3)] {
		bench = append(bench, pairs(capitalised(e.Role), display.Join(" ", e.Maker, e.Model))...)
	}
	bench = append(bench, pairs("Loop", r.Loop)...)
	if r.Sweeps > 0 {
		bench = append(bench, pairs("Time", display.Seconds(r.InstrumentSeconds)+" in "+display.Count(r.Sweeps, "sweep"))...)
	}
	if len(bench) == 0 {
		bench = pairs("Equipment", "not stated")
	}
	groups := []factGroup{{"Test", device}, {"Bench", bench}}
	// Many settings take two columns, so that the head stays short.
	half := len(r.Settings)
	if half > 9 {
		half = (half + 1) / 2
	}
	if half > 0 {
		groups = append(groups, factGroup{"Settings", r.Settings[:half]})
	}
	if half < len(r.Settings) {
		groups = append(groups, factGroup{"More settings", r.Settings[half:]})
	}
	return groups
}

func capitalised(s string) string {
	if s != "" && 'a' <= s[0] && s[0] <= 'z' {
		return strings.ToUpper(s[:1]) + s[1:]
	}
	return s
}

// digests are a run's files, arranged so that hundreds of captures do not fill pages of print.
type digests struct {
	Shown, Folded []analysis.Digest
	// Unlisted counts the files that only results.json lists.
	Unlisted int
	// OfAll is the SHA-256 of a line "DIGEST  NAME" for each file, in the order of results.json.
	OfAll string
}

func sortDigests(files []analysis.Digest) digests {
	if len(files) <= mostOpenFiles {
		return digests{Shown: files}
	}
	var d digests
	hash := sha256.New()
	for _, file := range files {
		fmt.Fprintf(hash, "%s  %s\n", file.SHA256, file.Name)
		switch {
		case !isCapture(file.Name) && len(d.Shown) < mostOpenFiles:
			d.Shown = append(d.Shown, file)
		case len(d.Folded) < mostFiles:
			d.Folded = append(d.Folded, file)
		default:
			d.Unlisted++
		}
	}
	d.OfAll = hex.EncodeToString(hash.Sum(nil))
	return d
}

// isCapture tells a numbered capture from an input.
func isCapture(name string) bool {
	rest, inCaptures := strings.CutPrefix(name, "captures/")
	return inCaptures && rest != "" && '0' <= rest[0] && rest[0] <= '9'
}
