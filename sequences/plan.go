package sequences

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"time"

	"psdbench/analysis"
	"psdbench/instruments"
	"psdbench/masks"
	"psdbench/units"
)

const (
	// shoulder is how much of the band beside a notch is swept with it, for the report's close-up.
	shoulder = 60 * units.KHz
	// fixedResolves is what the fixed method resolves at every point.
	fixedResolves units.DB = 0.5
	// defaultExtraTime is the instrument time allowed beyond the first pass: about what the fixed method takes.
	defaultExtraTime = time.Hour
)

// planner turns checks into sweeps for one analyzer. It touches no instrument.
type planner struct {
	Measurement
	caps instruments.Capabilities
	// trigger is what the sweeps are gated on.
	trigger      instruments.Trigger
	triggerLevel units.DBm
	// notGated says why the bench's trigger is not used.
	notGated string
	// power is the power of a burst at the analyzer's input, and base the setting for it.
	power units.DBm
	base  input
}

func newPlanner(m Measurement, caps instruments.Capabilities) (*planner, error) {
	if err := m.Method.Validate(); err != nil {
		return nil, err
	}
	if len(caps.RBWs) == 0 || caps.MaxPoints < 2 || !(caps.ENBW > 0) || caps.Range.Width() <= 0 {
		return nil, errors.New("the analyzer's driver gives no RBWs, points, noise bandwidth or range to plan with")
	}
	caps.RBWs = slices.Clone(caps.RBWs)
	caps.AttenuationStep = cmp.Or(caps.AttenuationStep, 1)
	p := &planner{Measurement: m, caps: caps}
	p.Options = m.JudgeOptions(caps)
	p.trigger, p.notGated = usableTrigger(m, caps)
	p.power = m.Spec.MaxPower - units.DBm(m.Options.Path.Loss(m.Spec.Passband.From))
	p.base = p.inputFor(usualMixerLevel)
	return p, nil
}

// Sweep is one sweep of a Plan.
type Sweep struct {
	Stage    string
	Subframe masks.Subframe
	Settings instruments.Settings
	// Time is the instrument time, with closed gates and the set-up.
	Time time.Duration
}

// Plan is the sweeps that every run of a measurement makes, whatever it finds.
type Plan struct {
	Sweeps []Sweep
	// Time is their instrument time, and MaxTime the most that further sweeps may bring it to.
	Time, MaxTime time.Duration
	// NotGated says why the bench's trigger cannot be used, if it cannot.
	NotGated string
}

// Plan returns the first pass on an analyzer with these capabilities, for a transmitter at its power limit.
func (m Measurement) Plan(caps instruments.Capabilities) (Plan, error) {
	p, err := newPlanner(m, caps)
	if err != nil {
		return Plan{}, err
	}
	plan := Plan{NotGated: p.notGated}
	add := func(stage string, subframe masks.Subframe, sweeps ...instruments.Settings) {
		for _, s := range sweeps {
			plan.Sweeps = append(plan.Sweeps, Sweep{stage, subframe, s, s.Duration() + caps.SetupTime})
			plan.Time += s.Duration() + caps.SetupTime
		}
	}
	for _, in := range []input{p.safeInput(), p.base, p.shifted(p.base, 1)} {
		add("level", "", p.sweeps(p.levelRequest(in))...)
	}
	if p.Spec.Frame.Period > 0 && caps.ZeroSpan {
		middle := (p.Spec.Passband.From + p.Spec.Passband.To) / 2
		if p.trigger == instruments.Burst {
			add("timing", "", p.zeroSpan(middle, instruments.FreeRun))
		}
		add("timing", "", p.zeroSpan(middle, p.trigger))
	}
	if how, at, ok := p.floorProbe(); ok {
		for _, r := range p.noiseRequests(how, at) {
			add("noise", r.subframe, p.sweeps(r)...)
		}
	}
	for _, r := range p.firstRequests() {
		add(p.firstStage(), r.subframe, p.sweeps(r)...)
	}
	add("level", "", p.sweeps(p.levelRequest(p.base))...)
	plan.MaxTime = p.timeCap(plan.Time)
	return plan, nil
}

func (p *planner) timeCap(firstPass time.Duration) time.Duration {
	return max(cmp.Or(p.Method.MaxTime, firstPass+defaultExtraTime), firstPass)
}

func (p *planner) firstStage() string {
	if p.Method.Dwell == Fixed {
		return "sweep"
	}
	return "prescan"
}

// serves reports whether a width is no more than a bandwidth, within the 5 % that the judge allows.
func serves(width, bandwidth units.Hz) bool { return width <= 1.05*bandwidth }

// direct reports whether a sweep at rbw reads the check's own bandwidth, so that its points are not summed.
func direct(rbw units.Hz, c *masks.Check) bool { return c.Kind != masks.Power && serves(c.MBW, rbw) }

// widestRBW returns the analyzer's widest RBW that serves the bandwidth most, or zero.
func (p *planner) widestRBW(most units.Hz) units.Hz {
	for _, rbw := range slices.Backward(p.caps.RBWs) {
		if serves(rbw, most) {
			return rbw
		}
	}
	return 0
}

// firstRequests covers every selected check at its own RBW, two points to the RBW so that no carrier falls between them.
func (p *planner) firstRequests() []request {
	var all []request
	add := func(subframe masks.Subframe, span units.Span, most units.Hz) {
		rbw := p.widestRBW(most)
		if rbw == 0 {
			return
		}
		r := request{setup: setup{subframe: subframe, rbw: rbw, step: rbw / 2}, span: widen(span, rbw/2)}
		if p.nearFarEnd(r.span) && r.span.To > upstreamBandEnd {
			below := r
			below.span.To, r.span.From = upstreamBandEnd, upstreamBandEnd
			all = append(all, below)
		}
		all = append(all, r)
	}
	for i := range p.Spec.Checks {
		c := &p.Spec.Checks[i]
		for _, t := range p.Spec.Transmissions {
			if p.Options.Selects(c.Kind) && (c.Subframe == t.Subframe || c.Kind == masks.FDXEqual) {
				add(t.Subframe, sweptSpan(c), c.RBW)
			}
		}
	}
	spacing := p.Spec.Profile.ToneSpacing
	for _, t := range p.Spec.Transmissions {
		for _, tones := range p.Spec.Line.Masked {
			span := units.Span{From: units.Hz(tones.Start-5) * spacing, To: units.Hz(min(tones.Stop, p.Spec.Profile.Tones)+5) * spacing}
			if span.Width() > 0 {
				add(t.Subframe, span, min(max(span.Width()/40, spacing/5), 100*units.KHz))
			}
		}
	}
	fixed := fixedSamples(p.Options.Confidence, p.merge(slices.Clone(all)))
	for i := range all {
		if all[i].samples = fixed; p.Method.Dwell != Fixed {
			all[i].samples = p.prescanSamples(all[i].rbw)
		}
	}
	all = p.merge(all)
	for i := range all {
		all[i].input = p.inputForSpan(all[i])
	}
	// The passband goes first: it is quick, and shows most of what can be wrong with the bench.
	slices.SortStableFunc(all, func(a, b request) int { return cmp.Compare(b.rbw, a.rbw) })
	return all
}

func sweptSpan(c *masks.Check) units.Span {
	span := units.Span{From: c.Window(c.Span().From).From, To: c.Window(c.Span().To).To}
	if c.Kind == masks.NotchN {
		return widen(span, shoulder)
	}
	return span
}

// prescanSamples is enough to clear a point that lies about 12 dB under its limit. Wide filters gather
// samples in less time than a sweep takes to set up, so they take more.
func (p *planner) prescanSamples(rbw units.Hz) float64 {
	switch {
	case rbw >= units.MHz && len(p.Spec.Transmissions) > 1:
		return 4096
	case rbw >= units.MHz:
		return 1024
	case rbw >= 100*units.KHz:
		return 32
	default:
		return 16
	}
}

// fixedSamples returns the samples with which no point of the requests reads 0.5 dB low, at the given
// confidence. It solves the Wilson–Hilferty quantile (1 − z/3√n)³ = 10^(−0.05) for n.
func fixedSamples(confidence float64, all []request) float64 {
	points := 1.0
	for _, r := range all {
		points += float64(r.span.Width() / r.step)
	}
	z := math.Sqrt2 * math.Erfcinv(2*(1-cmp.Or(confidence, analysis.DefaultConfidence))/points)
	root := z / 3 / (1 - (-fixedResolves / 3).Ratio())
	return math.Ceil(max(root*root, 16))
}
