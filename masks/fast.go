package masks

import (
	"cmp"
	"slices"

	"psdbench/units"
)

// What G.9700 and G.9710 have in common.
const (
	fastSpacing units.Hz = 51_750
	ftr1                 = 2 * units.MHz
	// stepAt is where the limit steps down and Table 8-1 starts a new row. It is also the highest ftr3.
	stepAt = 30 * units.MHz
	// narrow and wide are the bandwidths of TXPSDM_N and TXPSDM_W (6.5).
	narrow = 10 * units.KHz
	wide   = units.MHz
	// stopBandRamp is the width of the transition below ftr3 (6.6).
	stopBandRamp = 175 * units.KHz
)

// fastStandard is the data of a Recommendation that follows G.9700 clauses 6 to 8.
type fastStandard struct {
	name         string
	keys         []string
	topTone      int
	highBandEnd  units.Hz
	powerAssumed bool
	amateurBands []amateurBand
	profiles     []fastProfile
}

type fastProfile struct {
	name  string
	tones int
	power units.DBm
	// powerClause is where the limit on power and its termination are given.
	powerClause string
	ohms        units.Ohms
	limit       fastLimit
	// high is the limit for `lpm: high`, if the profile has one.
	high *fastLimit
	// equalSubframes cites the clause, if any, that wants one PSD in both full-duplex sub-frames.
	equalSubframes string
}

// fastLimit is a limit PSD mask (LPM) below, in and above the band.
type fastLimit struct{ low, in, high Mask }

func (f *fastStandard) standard() *standard {
	std := &standard{name: f.name, keys: f.keys, topTone: f.topTone}
	for _, p := range f.profiles {
		std.profiles = append(std.profiles, profile{
			Profile: Profile{
				Name: p.name, Standard: f.name, ToneSpacing: fastSpacing, Tones: p.tones,
				Band: p.limit.in.span(), Termination: p.ohms, Windows: []int{p.tones / 32, p.tones / 16},
			},
			build: func(s *Spec) error { return f.build(&p, s) },
		})
	}
	return std
}

func (f *fastStandard) cite(clause string) string { return f.name + " " + clause }

func (f *fastStandard) build(p *fastProfile, s *Spec) error {
	line := &s.Line
	if err := line.TDD.complete(); err != nil {
		return err
	}
	if line.LESM != 0 && !within(line.LESM, ftr1, stepAt) {
		return keyError("lesm", "ftr3 is %v, and must be within %v to %v (%s)", line.LESM, ftr1, stepAt, f.cite("6.6"))
	}
	lpm, err := f.limitMask(p, s)
	if err != nil {
		return err
	}
	if err := f.validateShaping(s); err != nil {
		return err
	}
	if s.Notches, err = f.notches(s); err != nil {
		return err
	}
	s.Frame = line.TDD.frame(&s.Profile)
	s.Transmissions = s.Frame.transmissions(line)
	s.Passband = units.Span{From: max(ftr1, line.LESM), To: s.Profile.Band.To}
	powerAssumed := s.limitPower(p.power, f.powerAssumed)
	for i := range s.Transmissions {
		t := &s.Transmissions[i]
		f.addChecks(s, t, lpm)
		s.addPower(t.Subframe, f.cite(p.powerClause), wide, powerAssumed)
	}
	if line.Duplex == DuplexFDX && p.equalSubframes != "" {
		s.addEqualSubframes(p.equalSubframes)
	}
	return nil
}

// limitMask returns the LPM from 4 kHz to the end of the high band.
func (f *fastStandard) limitMask(p *fastProfile, s *Spec) (Mask, error) {
	limit, limits := &p.limit, &s.Line.Limits
	if s.Line.LPM == LPMHigh {
		if limit = p.high; limit == nil {
			return Mask{}, keyError("lpm", "only the 106 MHz profiles have a high limit mask (%s)", f.cite("7.2.1.1"))
		}
		if s.Line.Direction != Downstream {
			return Mask{}, keyError("lpm", "the high limit mask is for downstream only (%s)", f.cite("7.2.1.1"))
		}
	}
	if err := limits.validate(s.Profile.Band); err != nil {
		return Mask{}, err
	}
	span := units.Span{From: limit.low.span().From, To: cmp.Or(limits.HighBandEnd, f.highBandEnd)}
	return limits.apply(join(limit.low, limit.in, limit.high).over(span), s.Profile.Band)
}

// addChecks sets the mask of one transmission period and adds its PSD checks (Table 8-1, 6.5 and 6.6).
func (f *fastStandard) addChecks(s *Spec, t *Transmission, lpm Mask) {
	// T = min(LPM, PSM).
	shaped := lower(lpm, source{clause: f.cite("6.4")}.shape(&s.Profile, s.Line.shapingOf(t.Subframe)))

	// NM = LPM − 20 dB. C = min(T, NM) in a notch, but no reading is judged against less than −100 dBm/Hz.
	notching := source{clause: f.cite("6.5")}
	nm := lpm.shifted(-20, notching.clause)
	narrowNM := higher(nm, notching.flat(-100, lpm.span()))
	wideNM := higher(nm, source{clause: f.cite("Table 6-1")}.wideFloor())
	notched := lower(shaped, narrowNM)
	var dips []Mask
	var notchRows []row
	for _, notch := range s.Notches {
		dips = append(dips, notched.over(notch))
		notchRows = append(notchRows,
			row{
				kind: NotchN, clause: notching.clause, mbw: narrow, label: notch, mask: narrowNM.over(notch),
				centres: open(notch.From+narrow/2, notch.To-narrow/2),
			},
			row{
				kind: NotchW, clause: notching.clause, mbw: wide, rbw: narrow, label: notch, mask: wideNM.over(notch),
				centres: open(notch.From+(narrow+wide)/2, notch.To-(narrow+wide)/2),
			})
	}
	t.Mask = shaped.patched(dips...)

	table, ftr2 := f.cite("Table 8-1"), s.Profile.Band.To
	s.add(t.Subframe,
		row{kind: LowBand, clause: table, mbw: units.KHz, centres: open(4*units.KHz, 20*units.KHz), mask: shaped},
		row{kind: LowBand, clause: table, mbw: narrow, centres: open(20*units.KHz, ftr1), mask: shaped})
	for _, centres := range inBandCentres(s.Passband) {
		s.add(t.Subframe, row{kind: InBand, clause: table, mbw: wide, centres: centres, holes: s.Notches, mask: t.Mask})
	}
	s.add(t.Subframe, row{kind: HighBand, clause: table, mbw: 100 * units.KHz, centres: above(ftr2, lpm.span().To), mask: shaped})
	s.add(t.Subframe, notchRows...)
	if s.Line.LESM != 0 {
		f.addStopBand(s, t)
	}
}

// inBandCentres returns the two 1 MHz rows of Table 8-1. No window of theirs crosses 30 MHz.
func inBandCentres(passband units.Span) []Range {
	return []Range{closed(passband.From+wide/2, stepAt-wide/2), closed(stepAt+wide/2, passband.To-wide/2)}
}

// addStopBand lowers the transmit mask below ftr3 and adds the two checks of 6.6.
func (f *fastStandard) addStopBand(s *Spec, t *Transmission) {
	const start = 500 * units.KHz
	ftr3, clause := s.Line.LESM, f.cite("6.6")
	stop := source{clause: clause}.through(pt(start, -100), pt(ftr3-stopBandRamp, -100), pt(ftr3, -80))
	t.Mask = t.Mask.patched(lower(stop, t.Mask))
	averaged := units.Span{From: ftr1, To: ftr3 - stopBandRamp}
	s.add(t.Subframe,
		row{kind: LESMN, clause: clause, mbw: narrow, label: stop.span(), mask: stop, centres: open(start+narrow/2, ftr3-narrow/2)},
		row{
			kind: LESMW, clause: clause, mbw: wide, rbw: narrow, label: averaged,
			mask:    source{clause: f.cite("Table 6-2")}.wideFloor().over(averaged),
			centres: open(averaged.From+(narrow+wide)/2, averaged.To-(narrow+wide)/2),
		})
}

// wideFloor is W(f) of Tables 6-1 and 6-2.
func (src source) wideFloor() Mask {
	return src.through(pt(ftr1, -100), pt(4*units.MHz, -100), pt(4*units.MHz, -110),
		pt(5*units.MHz, -110), pt(5*units.MHz, -112), pt(highestFrequency, -112))
}

// addEqualSubframes adds the check that FDS and FUS have one PSD, wherever the in-band checks apply.
func (s *Spec) addEqualSubframes(clause string) {
	tolerance := s.Line.Limits.FDXTolerance
	check := Check{
		Name: string(FDXEqual), Kind: FDXEqual, Clause: clause, MBW: wide, RBW: wide,
		Tolerance: cmp.Or(tolerance, assumedTolerance), Assumed: tolerance == 0,
	}
	for _, centres := range inBandCentres(s.Passband) {
		check.Ranges = append(check.Ranges, centres.without(s.Notches)...)
	}
	if len(check.Ranges) > 0 {
		s.Checks = append(s.Checks, check)
	}
	if !slices.Equal(s.Line.shapingOf(FDS), s.Line.shapingOf(FUS)) {
		s.warn("the two sub-frames are shaped differently, but on coax they must have the same PSD (%s)", clause)
	}
}
