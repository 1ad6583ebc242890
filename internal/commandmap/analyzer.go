package commandmap

import (
	"slices"
	"strings"
	"time"

	"psdbench/instruments"
	"psdbench/internal/yamlfile"
	"psdbench/scpi"
	"psdbench/units"
)

// LoadAnalyzer reads an analyzer's command map.
func LoadAnalyzer(path string) (*instruments.AnalyzerMap, error) {
	root, _, err := yamlfile.Load(path)
	if err != nil {
		return nil, err
	}
	return analyzer(root)
}

func analyzer(root *yamlfile.Node) (*instruments.AnalyzerMap, error) {
	root.Map("name", "limits", "reset", "detector", "unit", "setup", "commands", "trigger",
		"sweep", "abort", "wait_out", "trace", "overload", "error_queue")
	m := &instruments.AnalyzerMap{
		Name:         name(root),
		Reset:        orders(root.Get("reset")),
		Sweep:        optional(root.Get("sweep"), "INIT", func(n *yamlfile.Node) string { return order(n) }),
		Abort:        order(root.Get("abort")),
		WaitOut:      root.Get("wait_out").Bool(),
		NoErrorQueue: !optional(root.Get("error_queue"), true, (*yamlfile.Node).Bool),
	}
	readLimits(root.Need("limits"), m)
	for _, item := range root.Get("setup").List() {
		m.Setup = append(m.Setup, rule(item))
	}
	m.Setup = slices.Concat(m.Setup, provenRules(root.Need("unit")), provenRules(root.Need("detector")))
	readCommands(root.Need("commands"), m)

	trigger := root.Get("trigger").Map("free_run", "external", "burst", "input", "follows_gate")
	m.Sources = instruments.Sources{
		FreeRun: order(trigger.Get("free_run")), External: order(trigger.Get("external")),
		Burst: order(trigger.Get("burst")), Input: trigger.Get("input").Text(),
	}
	m.GateNeedsTrigger = trigger.Get("follows_gate").Bool()

	trace := root.Need("trace").Map("query", "format")
	m.Trace = message(trace.Need("query"))
	m.Format = formats[trace.Need("format").Enum("ascii", "real32-big", "real32-little", "real64-big", "real64-little")]

	overload := root.Get("overload").Map("query", "bits")
	m.Overload = message(overload.Need("query"))
	for _, bit := range overload.Need("bits").List() {
		m.OverloadBits |= 1 << max(bit.IntIn(0, 15), 0)
	}
	if overload.Exists() && m.OverloadBits == 0 {
		overload.Errorf("list the bits that mean overload, such as bits: [4]")
	}

	if root.Err() != nil || !root.Check(m.Validate()) {
		return nil, root.Err()
	}
	return m, nil
}

var formats = map[string]scpi.TraceFormat{
	"ascii":      scpi.ASCII,
	"real32-big": scpi.Float32BigEndian, "real32-little": scpi.Float32LittleEndian,
	"real64-big": scpi.Float64BigEndian, "real64-little": scpi.Float64LittleEndian,
}

func readLimits(n *yamlfile.Node, m *instruments.AnalyzerMap) {
	n.Map("from", "to", "reads_low_below", "min_span", "points", "rbw", "enbw", "max_attenuation_db", "attenuation_step_db",
		"preamp_gain_db", "noise_floor_dbm_hz", "min_sweep_time", "max_sweep_time", "sweep_factor", "setup_time")
	duration := (*yamlfile.Node).Duration
	m.Limits = instruments.Capabilities{
		Range:           units.Span{From: n.Need("from").Hz(), To: n.Need("to").Hz()},
		ReadsLowBelow:   n.Get("reads_low_below").Hz(),
		MinSpan:         optional(n.Get("min_span"), 100, (*yamlfile.Node).Hz),
		ENBW:            between(n.Need("enbw"), 0.8, 1.6),
		MaxAttenuation:  units.DB(between(n.Need("max_attenuation_db"), 0, 120, "dB")),
		AttenuationStep: units.DB(between(n.Need("attenuation_step_db"), 0.1, 20, "dB")),
		PreampGain:      units.DB(between(n.Get("preamp_gain_db"), 0, 60, "dB")),
		NoiseFloor:      units.DBmPerHz(between(n.Need("noise_floor_dbm_hz"), -174, -60, "dBm/Hz")),
		MaxSweepTime:    optional(n.Get("max_sweep_time"), 1000*time.Second, duration),
		SetupTime:       optional(n.Get("setup_time"), 100*time.Millisecond, duration),
	}
	if c := m.Limits; n.Has("to") && c.Range.Width() <= 0 {
		n.Get("to").Errorf("%v is not above from, which is %v", c.Range.To, c.Range.From)
	}
	m.MinSweepTime = optional(n.Get("min_sweep_time"), 10*time.Millisecond, duration)
	m.SweepFactor = optional(n.Get("sweep_factor"), 2.5, func(n *yamlfile.Node) float64 { return between(n, 0, 100) })

	least, most := n.Need("points"), n.Get("points")
	if most.IsMap() {
		least, most = most.Map("min", "max").Need("min"), most.Need("max")
	}
	m.Limits.MinPoints = least.IntIn(2, 1_000_001)
	m.Limits.MaxPoints = most.IntIn(m.Limits.MinPoints, 1_000_001)
	for _, rbw := range n.Need("rbw").List() {
		m.Limits.RBWs = append(m.Limits.RBWs, rbw.Hz())
	}
	slices.Sort(m.Limits.RBWs)
}

func readCommands(n *yamlfile.Node, m *instruments.AnalyzerMap) {
	entries := []struct {
		key      string
		command  *instruments.Command
		required bool
	}{
		{"start", &m.Start, true}, {"stop", &m.Stop, true}, {"rbw", &m.RBW, true},
		{"sweep_time", &m.SweepTime, true}, {"attenuation", &m.Attenuation, true},
		{"points", &m.Points, false}, {"vbw", &m.VBW, false}, {"ref_level", &m.RefLevel, false},
		{"preamp", &m.Preamp, false}, {"coupling", &m.Coupling, false}, {"centre", &m.Centre, false}, {"span", &m.Span, false},
		{"gate", &m.Gate, false}, {"gate_source", &m.GateSource, false},
		{"gate_delay", &m.GateDelay, false}, {"gate_length", &m.GateLength, false},
		{"trigger_source", &m.TriggerSource, false}, {"burst_level", &m.BurstLevel, false},
	}
	keys := make([]string, len(entries))
	for i, entry := range entries {
		keys[i] = entry.key
	}
	n.Map(keys...)
	for _, entry := range entries {
		if entry.required {
			n.Need(entry.key)
		}
		*entry.command = command(n.Get(entry.key), nil)
	}
}

// rule reads a mapping, or "HEADER VALUE", which is read back with "HEADER?".
func rule(n *yamlfile.Node) instruments.Rule {
	if !n.IsMap() {
		r := instruments.Rule{Set: order(n)}
		if header, value, found := strings.Cut(r.Set, " "); found {
			r.Query, r.Expect = header+"?", []string{strings.TrimSpace(value)}
		}
		return r
	}
	n.Map("set", "query", "expect", "optional")
	r := instruments.Rule{Set: order(n.Need("set")), Query: message(n.Get("query")), Optional: n.Get("optional").Bool()}
	for _, answer := range n.Get("expect").List() {
		r.Expect = append(r.Expect, answer.Text())
	}
	if (r.Query == "") != (len(r.Expect) == 0) {
		n.Errorf("query: and expect: go together")
	}
	return r
}

// provenRules reads rules on which every level depends, so that none may go unchecked.
func provenRules(n *yamlfile.Node) []instruments.Rule {
	var rules []instruments.Rule
	for _, item := range n.List() {
		r := rule(item)
		if r.Query == "" || r.Optional {
			item.Errorf("every level depends on this, so it must be read back and cannot be optional: write it like DET RMS, or give set:, query: and expect:")
		}
		rules = append(rules, r)
	}
	if n.Exists() && rules == nil {
		n.Errorf("a command is missing")
	}
	return rules
}
