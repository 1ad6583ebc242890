package linefile

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"psdbench/internal/textfile"
	"psdbench/internal/yamlfile"
	"psdbench/masks"
	"psdbench/units"
)

type node = yamlfile.Node

func parseYAML(input Input, choice Choice) (*masks.Spec, error) {
	root, err := yamlfile.Parse(input.Path, input.Data)
	if err != nil {
		return nil, err
	}
	line := readLine(root)
	if err := root.Err(); err != nil {
		return nil, err
	}
	if choice.Name != "" {
		return nil, textfile.Errorf(input.Path, 0, "--line-name chooses within a TR-355 document, and this YAML file holds one line")
	}
	line.Profile = cmp.Or(choice.Profile, line.Profile)
	line.Direction = cmp.Or(choice.Direction, line.Direction)
	spec, err := masks.Build(line)
	if wrong, ok := errors.AsType[*masks.LineError](err); ok {
		if choice.blames(wrong) {
			return nil, fmt.Errorf("--%w", err)
		}
		return nil, textfile.Errorf(input.Path, locate(root, wrong).Line(), "%w", err)
	}
	return spec, err
}

// locate returns the value that an error of Build is about.
func locate(n *node, wrong *masks.LineError) *node {
	for key := range strings.SplitSeq(wrong.Key, ".") {
		n = n.Get(key)
	}
	if items := n.List(); wrong.Item > 0 && wrong.Item <= len(items) {
		return items[wrong.Item-1]
	}
	return n
}

// readLine checks the form of each value. Whether the values make a valid line is for masks.Build to say.
func readLine(root *node) masks.Line {
	root.Map("profile", "direction", "lpm", "max_power_dbm", "shaping", "masked", "rfi", "iar", "lesm", "tdd",
		"duplex", "shaping_fds", "shaping_fus", "overlapped", "dpbo", "limits")
	tdd := root.Get("tdd").Map("mf", "mds", "m")
	return masks.Line{
		Profile:    root.Get("profile").Text(),
		Direction:  yamlfile.Enum(root.Get("direction"), masks.Downstream, masks.Upstream),
		LPM:        yamlfile.Enum(root.Get("lpm"), masks.LPMStandard, masks.LPMHigh),
		MaxPower:   readPower(root.Get("max_power_dbm")),
		Shaping:    each(root.Get("shaping"), readBreakpoint),
		ShapingFDS: each(root.Get("shaping_fds"), readBreakpoint),
		ShapingFUS: each(root.Get("shaping_fus"), readBreakpoint),
		Masked:     each(root.Get("masked"), readTones),
		RFI:        each(root.Get("rfi"), readBand),
		IAR:        each(root.Get("iar"), (*node).Text),
		LESM:       notZero(root.Get("lesm"), (*node).Hz),
		TDD: masks.TDD{
			MF:  notZero(tdd.Get("mf"), (*node).Int),
			MDS: notZero(tdd.Get("mds"), (*node).Int),
			M:   notZero(tdd.Get("m"), (*node).Int),
		},
		Duplex:     yamlfile.Enum(root.Get("duplex"), masks.DuplexTDD, masks.DuplexFDX),
		Overlapped: root.Get("overlapped").Bool(),
		DPBO:       readDPBO(root.Get("dpbo")),
		Limits:     readLimits(root.Get("limits")),
	}
}

func each[T any](n *node, read func(*node) T) []T {
	var values []T
	for _, item := range n.List() {
		values = append(values, read(item))
	}
	return values
}

// notZero reads a value for which masks.Line takes zero to mean the default, so that a written zero is not lost.
func notZero[T comparable](n *node, read func(*node) T) T {
	var zero T
	value := read(n)
	if n.Exists() && value == zero {
		n.Errorf("it cannot be zero: leave the key out for the default")
	}
	return value
}

func readPower(n *node) *units.DBm {
	if !n.Exists() {
		return nil
	}
	return new(units.DBm(n.Float("dBm")))
}

func readLevel(n *node) units.DBmPerHz { return units.DBmPerHz(n.Float("dBm/Hz")) }

func readDB(n *node) units.DB { return units.DB(n.Float("dB")) }

func readBreakpoint(n *node) masks.Breakpoint {
	n.Map("tone", "psd")
	return masks.Breakpoint{Tone: n.Need("tone").Int(), PSD: readLevel(n.Need("psd"))}
}

func readPoint(n *node) masks.Point {
	n.Map("freq", "psd", "log")
	return masks.Point{Freq: n.Need("freq").Hz(), PSD: readLevel(n.Need("psd")), LogFreq: n.Get("log").Bool()}
}

func readTones(n *node) masks.Tones {
	n.Map("start", "stop")
	return masks.Tones{Start: n.Need("start").Int(), Stop: n.Need("stop").Int()}
}

func readBand(n *node) masks.Band {
	if !n.IsMap() {
		name := n.Text()
		if strings.TrimSpace(name) == "" {
			n.Errorf("the name of the band is empty")
		}
		return masks.Band{Name: name}
	}
	n.Map("start", "stop", "from", "to")
	if !n.Has("from") && !n.Has("to") {
		return masks.Band{Tones: readTones(n)}
	}
	if n.Has("start") || n.Has("stop") {
		n.Errorf("give either tones, as start and stop, or frequencies, as from and to")
	}
	span := units.Span{From: n.Need("from").Hz(), To: n.Need("to").Hz()}
	if span.To == 0 {
		n.Errorf("the band ends at 0 Hz")
	}
	return masks.Band{Span: span}
}

func readDPBO(n *node) *masks.DPBO {
	if !n.Exists() {
		return nil
	}
	n.Map("esel", "a", "b", "c", "mus", "fmin", "fmax", "epsd", "lfo")
	return &masks.DPBO{
		ESEL: readDB(n.Need("esel")),
		A:    n.Get("a").Float(),
		B:    n.Get("b").Float(),
		C:    n.Get("c").Float(),
		MUS:  notZero(n.Get("mus"), readLevel),
		FMin: n.Get("fmin").Hz(),
		FMax: notZero(n.Get("fmax"), (*node).Hz),
		EPSD: each(n.Get("epsd"), readBreakpoint),
		LFO:  each(n.Get("lfo"), readBreakpoint),
	}
}

func readLimits(n *node) masks.Limits {
	n.Map("low_band", "in_band", "high_band", "high_band_w", "high_band_end", "passband_start", "max_power_dbm", "fdx_tolerance_db")
	return masks.Limits{
		LowBand:       each(n.Get("low_band"), readPoint),
		InBand:        each(n.Get("in_band"), readPoint),
		HighBand:      each(n.Get("high_band"), readPoint),
		HighBandW:     each(n.Get("high_band_w"), readPoint),
		HighBandEnd:   notZero(n.Get("high_band_end"), (*node).Hz),
		PassbandStart: notZero(n.Get("passband_start"), (*node).Hz),
		MaxPower:      readPower(n.Get("max_power_dbm")),
		FDXTolerance:  notZero(n.Get("fdx_tolerance_db"), readDB),
	}
}
