package instruments

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// Validate reports a map that no analyzer could be driven with.
func (m *AnalyzerMap) Validate() error {
	c := m.Limits
	for _, rule := range []struct {
		holds bool
		need  string
	}{
		{c.Range.From >= 0 && c.Range.Width() > 0, "a frequency range that rises"},
		{c.MinPoints >= 2 && c.MinPoints <= c.MaxPoints && c.MaxPoints <= mostPoints, fmt.Sprintf("from 2 to %d points, the least first", mostPoints)},
		{c.MinPoints == c.MaxPoints || m.Points.present(), "a command for the points, since their number is not fixed"},
		{len(c.RBWs) > 0 && c.RBWs[0] > 0 && slices.IsSorted(c.RBWs), "RBWs that are above zero and rise"},
		{c.ENBW > 0 && c.AttenuationStep > 0 && c.MaxSweepTime > 0, "an ENBW, an attenuator step and a longest sweep time"},
		{m.Start.present() && m.Stop.present() && m.RBW.present() && m.SweepTime.present() && m.Attenuation.present(),
			"commands for the start, the stop, the RBW, the sweep time and the attenuation"},
		{m.Sweep != "" && m.Trace != "", "a command to sweep and a query for the trace"},
		{!m.Coupling.present() || c.ReadsLowBelow > 0, "the frequency under which AC coupling reads low, since it has a command for the coupling"},
		{!m.Preamp.present() || c.PreampGain > 0, "the preamplifier's gain, since it has a command for it"},
		{m.Centre.present() == m.Span.present(), "commands for both the centre and the span, or for neither"},
		{!m.Gate.present() || m.GateDelay.present() && m.GateLength.present() && m.Sources.External != "",
			"the gate's delay and length and the word for the external source, since it has a gate"},
		{!m.TriggerSource.present() || m.Sources.FreeRun != "", "the word for free run, since it has a trigger source"},
		{!m.GateNeedsTrigger || m.TriggerSource.present(), "a command for the trigger source, since the gate follows it"},
		{m.Sources.Burst == "" || m.GateSource.present() || m.GateNeedsTrigger, "a command for the gate's source, since it has two sources"},
		{!slices.ContainsFunc(m.Setup, func(r Rule) bool { return r.Query != "" && len(r.Expect) == 0 }), "an expected answer to each query of its set-up"},
	} {
		if !rule.holds {
			return errors.New("the command map needs " + rule.need)
		}
	}
	return nil
}

// Validate reports a map that no line simulator could be driven with.
func (m *LineSimulatorMap) Validate() error {
	need := ""
	switch {
	case m.Length.Set == "" || m.Length.Query == "" || !(m.Unit > 0):
		need = "a command, a query and a unit for the length"
	case !m.Cable.present() && len(m.Cables) != 1:
		need = "either a command that selects the cable, or the name of the one cable that is fitted"
	case m.Bypass.present() && (m.BypassOn == "" || m.BypassOff == ""):
		need = "the words that switch the bypass on and off"
	case m.LengthPattern != "":
		pattern, err := regexp.Compile(channelReplacer(1).Replace(m.LengthPattern))
		if err != nil {
			return fmt.Errorf("the pattern for the length: %w", err)
		}
		if pattern.NumSubexp() != 1 {
			need = "exactly one group, in round brackets, in the pattern for the length"
		}
	}
	if need != "" {
		return errors.New("the command map needs " + need)
	}
	return nil
}

func channelReplacer(channel int) *strings.Replacer {
	return strings.NewReplacer("{channel}", fmt.Sprint(channel), "{channel:02}", fmt.Sprintf("%02d", channel))
}
