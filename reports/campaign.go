package reports

import (
	"io"
	"slices"
	"time"

	"psdbench/analysis"
	"psdbench/internal/filenames"
	"psdbench/internal/jsonfile"
	"psdbench/masks"
	"psdbench/units"
)

// Campaign is the record of a sequence's cases. Its JSON form is the campaign's results.json.
type Campaign struct {
	// Format is set by WriteCampaign.
	Format  int              `json:"format"`
	Verdict analysis.Verdict `json:"verdict"`
	// Reason explains a verdict that the cases alone do not, such as an interruption or a missing shard.
	Reason string `json:"reason,omitempty"`
	// Complete is false if a case that should be in Cases was not run to its end. Such a campaign is never a Pass.
	Complete  bool            `json:"complete"`
	Simulated bool            `json:"simulated"`
	Name      string          `json:"name"`
	Device    analysis.Device `json:"dut"`
	Started   time.Time       `json:"started"`
	Finished  time.Time       `json:"finished,omitzero"`
	// Software is psdbench's version.
	Software string `json:"software"`
	// Shard is nil unless the folder holds only one share of the sequence.
	Shard *Shard `json:"shard,omitempty"`
	// SequenceDigest is the same in all shards of one sequence.
	SequenceDigest string `json:"sequence_sha256"`
	// AllCases names every case of the sequence, in order, whether or not it is in Cases.
	AllCases []string `json:"all_cases"`
	// Warnings change no verdict.
	Warnings []string `json:"warnings"`
	Cases    []Case   `json:"cases"`
}

// Shard is share Index of Count, counted from one.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// Case is the outcome of one run of a campaign.
type Case struct {
	// Name is unique in the campaign, and the same every night.
	Name string `json:"name"`
	// Folder is the run's folder from the campaign's, with forward slashes. It is empty if there is none.
	Folder    string           `json:"folder"`
	Line      string           `json:"line"`
	Direction masks.Direction  `json:"direction"`
	Loop      string           `json:"loop"`
	Bench     string           `json:"bench"`
	Verdict   analysis.Verdict `json:"verdict"`
	// Reason explains a verdict that the checks alone do not.
	Reason string `json:"reason"`
	// Complete is false if the case was not run, or stopped early.
	Complete          bool    `json:"complete"`
	Simulated         bool    `json:"simulated"`
	InstrumentSeconds float64 `json:"instrument_seconds"`
	// WorstMargin is the least margin of a failed check, or else of any check, or nil if none was measured.
	// WorstCheck names that check.
	WorstMargin *units.DB   `json:"worst_margin_db"`
	WorstCheck  string      `json:"worst_check"`
	Checks      []CaseCheck `json:"checks"`
}

// CaseCheck is what a campaign keeps of an [analysis.CheckResult].
type CaseCheck struct {
	Name        string           `json:"name"`
	Kind        masks.Kind       `json:"kind"`
	Verdict     analysis.Verdict `json:"verdict"`
	WorstMargin *units.DB        `json:"worst_margin_db"`
	WorstAt     *units.Hz        `json:"worst_hz"`
	Noise       units.DB         `json:"noise_db"`
	Assumed     bool             `json:"assumed"`
	Reason      string           `json:"reason,omitempty"`
}

// Record fills the case's direction, verdict, reason, margins and flags from its run's result.
// It keeps no reference to r, whose points can then be freed.
func (c *Case) Record(r *analysis.Result) {
	c.Direction, c.Verdict, c.Reason = r.Direction, r.Verdict, r.Reason
	c.Complete, c.Simulated, c.InstrumentSeconds = r.Complete, r.Simulated, round(r.InstrumentSeconds)
	c.Checks = make([]CaseCheck, len(r.Checks))
	for i := range r.Checks {
		from := &r.Checks[i]
		c.Checks[i] = CaseCheck{
			Name: from.Name, Kind: from.Kind, Verdict: from.Verdict, Reason: from.Reason, Assumed: from.Assumed,
			WorstMargin: roundOrNil(from.WorstMargin), WorstAt: roundOrNil(from.WorstAt), Noise: round(from.Noise),
		}
	}
	c.WorstMargin, c.WorstCheck = nil, ""
	if worst := worstCheck(r); worst != nil {
		c.WorstMargin, c.WorstCheck = roundOrNil(worst.WorstMargin), worst.Name
	}
}

func (c *Case) assumed() bool {
	return slices.ContainsFunc(c.Checks, func(check CaseCheck) bool { return check.Assumed })
}

func (c *Campaign) anySimulated() bool {
	return c.Simulated || slices.ContainsFunc(c.Cases, func(one Case) bool { return one.Simulated })
}

// WriteCampaign writes summary.csv, junit.xml and report.html in dir, and then results.json.
// Each file appears at once or not at all.
func WriteCampaign(dir string, campaign *Campaign) error {
	c := *campaign
	c.Format, c.AllCases, c.Warnings, c.Cases = analysis.ResultFormat, list(c.AllCases), list(c.Warnings), list(c.Cases)
	for i := range c.Cases {
		one := &c.Cases[i]
		one.Checks, one.WorstMargin = list(one.Checks), roundOrNil(one.WorstMargin)
	}
	c.Simulated = c.anySimulated()
	return writeAll(dir, !c.Simulated,
		output{filenames.Results, func(w io.Writer) error { return jsonfile.Write(w, &c) }},
		output{filenames.Page, func(w io.Writer) error { return writeCampaignPage(w, &c) }},
		output{filenames.Summary, func(w io.Writer) error { return writeCampaignSummary(w, &c) }},
		output{filenames.JUnit, func(w io.Writer) error { return writeJUnit(w, c.Name, campaignSuites(&c)...) }},
	)
}
