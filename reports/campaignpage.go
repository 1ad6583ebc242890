package reports

import (
	"cmp"
	_ "embed"
	"fmt"
	"io"
	"slices"
	"strconv"

	"psdbench/analysis"
	"psdbench/internal/display"
	"psdbench/internal/filenames"
	"psdbench/internal/webplot"
	"psdbench/internal/words"
	"psdbench/masks"
	"psdbench/units"
)

//go:embed templates/campaign.html
var campaignTemplate string

var campaignPage = webplot.NewPage[*campaignView](campaignTemplate)

// campaignView is a campaign with all that its page derives from it.
type campaignView struct {
	*Campaign
	Summary, Why string
	Facts        []factGroup
	Worst        *caseView
	Rows, Bad    []*caseView
	Kinds        []masks.Kind
	Matrices     []matrix
	Assumed      bool
}

type caseView struct {
	*Case
	// Link is the address of the case's report, if it has one.
	Link    string
	Why     []string
	Assumed bool
	// ByKind is the worst check of each of the campaign's kinds, or nil.
	ByKind []*CaseCheck
}

// matrix has a row for each line and direction, and a column for each of some loops.
type matrix struct {
	Loops []string
	Rows  []matrixRow
}

type matrixRow struct {
	Name  string
	Cells [][]*caseView
}

func writeCampaignPage(w io.Writer, c *Campaign) error {
	v := &campaignView{Campaign: c, Summary: c.tally().describe("case"), Why: runReason(c.Reason, c.Complete), Facts: campaignFacts(c)}
	for i := range c.Cases {
		for _, check := range c.Cases[i].Checks {
			v.Kinds = words.AppendNew(v.Kinds, check.Kind)
		}
	}
	for i := range c.Cases {
		one := viewCase(&c.Cases[i], v.Kinds)
		v.Rows, v.Assumed = append(v.Rows, one), v.Assumed || one.Assumed
		if one.Verdict != analysis.Pass {
			v.Bad = append(v.Bad, one)
		}
		if one.WorstMargin != nil && (v.Worst == nil || worse(one.Verdict, *one.WorstMargin, v.Worst.Verdict, *v.Worst.WorstMargin)) {
			v.Worst = one
		}
	}
	slices.SortStableFunc(v.Bad, func(a, b *caseView) int { return gravity(b.Verdict) - gravity(a.Verdict) })
	v.Matrices = matrices(v.Rows)
	return campaignPage.Write(w, display.Stamped(display.Join(" · ", string(c.Verdict), c.Name, display.Device(c.Device)), c.Simulated), v)
}

// gravity orders verdicts by how much they call for the reader's attention.
func gravity(v analysis.Verdict) int {
	return slices.Index([]analysis.Verdict{analysis.Pass, analysis.Inconclusive, analysis.Error, analysis.Fail}, v)
}

func viewCase(c *Case, kinds []masks.Kind) *caseView {
	v := &caseView{Case: c, Why: c.reasons(), Assumed: c.assumed(), ByKind: make([]*CaseCheck, len(kinds))}
	if len(c.Checks) > 0 {
		v.Link = webplot.Link(c.Folder, filenames.Page)
	}
	margin := func(check *CaseCheck) units.DB { return *cmp.Or(check.WorstMargin, new(units.DB(1e9))) }
	for i := range c.Checks {
		check := &c.Checks[i]
		worst := &v.ByKind[slices.Index(kinds, check.Kind)]
		if *worst == nil || cmp.Or(gravity(check.Verdict)-gravity((*worst).Verdict), cmp.Compare(margin(*worst), margin(check))) > 0 {
			*worst = check
		}
	}
	return v
}

func matrices(cases []*caseView) []matrix {
	const mostColumns = 8 // More would not fit a sheet of paper.
	var lines, loops []string
	cells := map[[2]string][]*caseView{}
	for _, c := range cases {
		line, loop := cmp.Or(display.Join(", ", c.Line, string(c.Direction)), c.Name), cmp.Or(c.Loop, "No loop set")
		lines, loops = words.AppendNew(lines, line), words.AppendNew(loops, loop)
		cells[[2]string{line, loop}] = append(cells[[2]string{line, loop}], c)
	}
	var all []matrix
	for some := range slices.Chunk(loops, mostColumns) {
		m := matrix{Loops: some}
		for _, line := range lines {
			row, filled := matrixRow{Name: line}, false
			for _, loop := range some {
				cell := cells[[2]string{line, loop}]
				row.Cells, filled = append(row.Cells, cell), filled || len(cell) > 0
			}
			if filled {
				m.Rows = append(m.Rows, row)
			}
		}
		all = append(all, m)
	}
	return all
}

func campaignFacts(c *Campaign) []factGroup {
	var benches []string
	var seconds float64
	for i := range c.Cases {
		benches, seconds = words.AppendNew(benches, c.Cases[i].Bench), seconds+c.Cases[i].InstrumentSeconds
	}
	var shard string
	if c.Shard != nil {
		shard = fmt.Sprintf("%d of %d", c.Shard.Index, c.Shard.Count)
	}
	cases := strconv.Itoa(len(c.Cases))
	if len(c.AllCases) > len(c.Cases) {
		cases += fmt.Sprintf(" of the sequence's %d", len(c.AllCases))
	}
	return []factGroup{
		{"Device", pairs("Device", cmp.Or(display.Device(c.Device), "not stated"), "Serial", c.Device.Serial, "Firmware", c.Device.Firmware)},
		{"Campaign", pairs("Cases", cases, "Shard", shard, "Benches", display.Join(", ", benches...), "Instrument time", display.Seconds(seconds))},
		{"Record", pairs("Started", display.Time(c.Started), "Finished", display.Time(c.Finished), "Software", software(c.Software))},
	}
}
