package instruments

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"psdbench/scpi"
	"psdbench/units"
)

// AnalyzerMap is a driver as data: the limits and the commands of one family of analyzers.
// The built-in drivers are such maps, and a YAML command map is read into one.
type AnalyzerMap struct {
	Name string
	// Limits holds the nominal figures with AC coupling. Gate, BurstGate and ZeroSpan
	// are ignored, since they follow from the commands.
	Limits Capabilities
	// MinSweepTime and SweepFactor bound the sweep time from below. The filter needs
	// SweepFactor·span/RBW² to settle, and a faster sweep reads a spur low.
	MinSweepTime time.Duration
	SweepFactor  float64

	// Reset is sent first, and need not be accepted.
	Reset []string
	// Setup must choose single sweeps, dBm, the RMS detector with power averaging, and the trace format.
	Setup []Rule

	// These are required.
	Start, Stop, RBW, SweepTime, Attenuation Command
	// Points is absent if their number is fixed. Preamp and Gate take ON and OFF, and Coupling takes AC and DC.
	Points, VBW, RefLevel, Preamp, Coupling Command
	// Centre and Span are used for zero span only.
	Centre, Span                            Command
	Gate, GateSource, GateDelay, GateLength Command
	TriggerSource, BurstLevel               Command
	// Sources are the values of GateSource and TriggerSource.
	Sources Sources
	// GateNeedsTrigger says that the trigger source must be set to the gate's source as well.
	GateNeedsTrigger bool
	// MaxPointsQuery, if it is answered, may raise Limits.MaxPoints.
	MaxPointsQuery string

	// Sweep starts one sweep, whose end *OPC? reports. Abort stops it.
	Sweep, Abort string
	// WaitOut says that *OPC? may answer before the sweep has ended, so that the sweep time must pass as well.
	WaitOut bool
	// Trace asks for the levels, which come in Format.
	Trace  string
	Format scpi.TraceFormat
	// Overload asks for a register, in which any of OverloadBits means overload.
	Overload     string
	OverloadBits int
	// NoErrorQueue says that SYST:ERR? must never be sent.
	NoErrorQueue bool
}

// Sources are an analyzer's words for its trigger sources. One that it lacks is empty.
type Sources struct {
	FreeRun, External, Burst string
	// Input is the label of the external trigger's connector, for advice to the user.
	Input string
}

func (s Sources) word(t Trigger) string {
	switch t {
	case External:
		return s.External
	case Burst:
		return s.Burst
	default:
		return s.FreeRun
	}
}

// Capabilities returns the nominal capabilities, with DC coupling if dc is set and the analyzer has it.
func (m *AnalyzerMap) Capabilities(dc bool) Capabilities {
	c := m.Limits
	c.RBWs = slices.Clone(c.RBWs)
	c.Gate = m.Gate.present()
	c.BurstGate = c.Gate && m.Sources.Burst != "" && m.BurstLevel.present()
	// The planner triggers its zero-span sweeps wherever it gates, so a gate without a trigger rules them out.
	c.ZeroSpan = m.Span.present() && (!c.Gate || m.TriggerSource.present())
	if !m.Preamp.present() {
		c.PreampGain = 0
	}
	if dc && m.Coupling.present() {
		c.ReadsLowBelow = 0
	}
	return c
}

// family is a built-in driver.
type family struct {
	name string
	// identity matches "MAKER,MODEL".
	identity *regexp.Regexp
	// build returns the map for a model, which is empty for the nominal one.
	build func(model string) AnalyzerMap
}

var families = []family{keysight, rsFSV, rsFSW, rsFPL, siglent, rigolDSA, rigolRSA}

// AnalyzerDrivers returns the names that AnalyzerConfig.Driver takes.
func AnalyzerDrivers() []string {
	names := make([]string, len(families))
	for i, f := range families {
		names[i] = f.name
	}
	return names
}

// NominalCapabilities returns what a driver expects of an analyzer that it has not met.
// An empty name means the Keysight X-series.
func NominalCapabilities(driver string, dc bool) (Capabilities, error) {
	if driver == "" {
		driver = keysight.name
	}
	f, err := familyNamed(driver)
	if err != nil {
		return Capabilities{}, err
	}
	return f.forModel("").Capabilities(dc), nil
}

func (f family) forModel(model string) *AnalyzerMap {
	m := f.build(strings.ToUpper(model))
	m.Name = f.name
	return &m
}

func familyNamed(name string) (family, error) {
	for _, f := range families {
		if strings.EqualFold(f.name, name) {
			return f, nil
		}
	}
	return family{}, fmt.Errorf("there is no analyzer driver %q: choose from %s", name, strings.Join(AnalyzerDrivers(), ", "))
}

func familyOf(id Identity) (family, error) {
	for _, f := range families {
		if f.identity.MatchString(id.Maker + "," + id.Model) {
			return f, nil
		}
	}
	return family{}, fmt.Errorf("no driver knows the analyzer %q: in the bench file, name the nearest of %s with driver:, or give a command map with map: (%w)",
		strings.TrimSpace(id.Maker+" "+id.Model), strings.Join(AnalyzerDrivers(), ", "), ErrUnsupported)
}

// ladder returns the 1-3-10 values from lowest, which is a power of ten, to highest.
func ladder(lowest, highest units.Hz) []units.Hz {
	var steps []units.Hz
	for decade := lowest; decade <= highest; decade *= 10 {
		steps = append(steps, decade)
		if 3*decade <= highest {
			steps = append(steps, 3*decade)
		}
	}
	return steps
}
