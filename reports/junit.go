package reports

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"slices"
	"time"

	"psdbench/analysis"
	"psdbench/internal/display"
)

type junitTotals struct {
	Tests    int `xml:"tests,attr"`
	Failures int `xml:"failures,attr"`
	Errors   int `xml:"errors,attr"`
}

type junitSuite struct {
	Name string `xml:"name,attr"`
	junitTotals
	Skipped    int             `xml:"skipped,attr"`
	Time       string          `xml:"time,attr"`
	Timestamp  string          `xml:"timestamp,attr,omitempty"`
	Properties []junitProperty `xml:"properties>property"`
	Cases      []junitCase     `xml:"testcase"`
	Output     string          `xml:"system-out,omitempty"`
}

type junitProperty struct {
	Name  string `xml:"name,attr"`
	Value string `xml:"value,attr"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	Failure *junitProblem `xml:"failure"`
	Error   *junitProblem `xml:"error"`
	Output  string        `xml:"system-out,omitempty"`
}

type junitProblem struct {
	Type    analysis.Verdict `xml:"type,attr"`
	Message string           `xml:"message,attr"`
	Text    string           `xml:",chardata"`
}

func newSuite(name string, simulated bool, seconds float64, started time.Time) *junitSuite {
	s := &junitSuite{Name: display.Stamped(display.Text(name), simulated), Time: fmt.Sprintf("%.3f", round(seconds))}
	if !started.IsZero() {
		s.Timestamp = started.UTC().Format("2006-01-02T15:04:05")
	}
	s.property("simulated", fmt.Sprint(simulated))
	return s
}

func (s *junitSuite) property(name, value string) {
	if value != "" {
		s.Properties = append(s.Properties, junitProperty{name, display.Text(value)})
	}
}

func (s *junitSuite) device(d analysis.Device) {
	s.property("vendor", d.Vendor)
	s.property("model", d.Model)
	s.property("serial", d.Serial)
	s.property("firmware", d.Firmware)
}

// add records FAIL as a failure, and anything else but PASS as an error.
func (s *junitSuite) add(name string, verdict analysis.Verdict, reason, detail string) {
	one := junitCase{Name: display.Text(name), Class: s.Name, Output: display.Text(detail)}
	reason = display.Text(cmp.Or(reason, string(verdict)))
	problem := &junitProblem{Type: verdict, Message: reason, Text: display.Join("\n", reason, one.Output)}
	switch verdict {
	case analysis.Pass:
	case analysis.Fail:
		one.Failure = problem
		s.Failures++
	default:
		one.Error = problem
		s.Errors++
	}
	s.Tests++
	s.Cases = append(s.Cases, one)
}

// addOverall adds a test case for a verdict that the others do not account for, so that a CI
// system that only counts test cases can never take a broken or unfinished run for a good one.
func (s *junitSuite) addOverall(name string, verdict analysis.Verdict, reason string, complete, carried bool) {
	if complete && (verdict == analysis.Pass || carried && reason == "") {
		return
	}
	if !complete {
		reason = cmp.Or(reason, "the "+name+" did not finish")
	}
	if verdict == analysis.Pass || verdict == analysis.Fail && carried {
		if complete {
			return
		}
		verdict = analysis.Error
	}
	s.add(name, verdict, reason, "")
}

func runSuite(r *analysis.Result) *junitSuite {
	s := newSuite(display.Join(" ", r.Profile, string(r.Direction)), r.Simulated, r.InstrumentSeconds, r.Started)
	s.property("verdict", string(r.Verdict))
	s.property("run", r.ID)
	s.property("loop", r.Loop)
	s.property("software", r.Software)
	s.device(r.Device)
	carried := false
	for i := range r.Checks {
		c := &r.Checks[i]
		s.add(c.Name, c.Verdict, c.Reason, display.Join("; ", finding(c.WorstMargin, c.WorstAt, c.Assumed), c.Clause, c.Remedy))
		carried = carried || c.Verdict == r.Verdict
	}
	s.addOverall("run", r.Verdict, r.Reason, r.Complete, carried)
	for _, skipped := range r.Skipped {
		s.Output += "Not judged: " + display.Text(skipped) + "\n"
	}
	for _, warning := range r.Warnings {
		s.Output += "Warning: " + display.Text(warning) + "\n"
	}
	return s
}

// campaignSuites returns a suite for each case, and one for the campaign if its cases do not explain its verdict.
func campaignSuites(campaign *Campaign) []*junitSuite {
	var suites []*junitSuite
	for i := range campaign.Cases {
		c := &campaign.Cases[i]
		s := newSuite(c.Name, c.Simulated, c.InstrumentSeconds, time.Time{})
		s.property("verdict", string(c.Verdict))
		s.property("bench", c.Bench)
		s.property("folder", c.Folder)
		s.device(campaign.Device)
		carried := false
		for _, check := range c.Checks {
			s.add(check.Name, check.Verdict, check.Reason, finding(check.WorstMargin, check.WorstAt, check.Assumed))
			carried = carried || check.Verdict == c.Verdict
		}
		s.addOverall("run", c.Verdict, c.Reason, c.Complete, carried)
		suites = append(suites, s)
	}
	overall := newSuite(cmp.Or(campaign.Name, "campaign"), campaign.Simulated, 0, campaign.Started)
	carried := slices.ContainsFunc(campaign.Cases, func(c Case) bool { return c.Verdict == campaign.Verdict })
	overall.addOverall("campaign", campaign.Verdict, campaign.Reason, campaign.Complete, carried)
	if overall.Tests > 0 {
		suites = append(suites, overall)
	}
	return suites
}

func writeJUnit(w io.Writer, name string, suites ...*junitSuite) error {
	root := struct {
		XMLName xml.Name `xml:"testsuites"`
		Name    string   `xml:"name,attr"`
		junitTotals
		Suites []*junitSuite `xml:"testsuite"`
	}{Name: display.Text(name), Suites: suites}
	for _, s := range suites {
		root.Tests += s.Tests
		root.Failures += s.Failures
		root.Errors += s.Errors
	}
	if _, err := io.WriteString(w, xml.Header); err != nil {
		return err
	}
	encoder := xml.NewEncoder(w)
	encoder.Indent("", "  ")
	if err := encoder.Encode(root); err != nil {
		return err
	}
	_, err := io.WriteString(w, "\n")
	return err
}
