package masks

import (
	"cmp"
	"math"
	"slices"

	"psdbench/units"
)

// DPBO is downstream power back-off: a cabinet sends no more than what is left of an exchange's
// signal in the same cable. G.997.1 7.3.1.2.13 defines it. That text is not available, so what follows
// from it is assumed.
type DPBO struct {
	// ESEL is the electrical length of the cable from the exchange. Zero switches back-off off.
	ESEL units.DB `json:"esel"`
	// A, B and C give the cable's loss, (A + B·√f + C·f)·ESEL with f in MHz. If all are zero nothing
	// is computed, and Line.Shaping is taken as the breakpoints that the access node worked out.
	A float64 `json:"a,omitempty"`
	B float64 `json:"b,omitempty"`
	C float64 `json:"c,omitempty"`
	// MUS is the least PSD from the exchange that is of any use. Zero stands for −127.5 dBm/Hz.
	MUS units.DBmPerHz `json:"mus,omitempty"`
	// FMin and FMax bound the back-off. A zero FMax stands for the end of the band.
	FMin units.Hz `json:"fmin,omitempty"`
	FMax units.Hz `json:"fmax,omitempty"`
	// EPSD is the mask at the exchange: by default the limit mask.
	EPSD []Breakpoint `json:"epsd,omitempty"`
	// LFO is a floor under the backed-off mask: by default none.
	LFO []Breakpoint `json:"lfo,omitempty"`
}

const (
	// lowestCoded is the lowest level that the MIB can hold.
	lowestCoded units.DBmPerHz = -127.5
	// curveTolerance is how far, in dB, the segments may stray from the curve of the cable's loss.
	curveTolerance = 0.001
)

var fromBackOff = source{"G.997.1 7.3.1.2.13", true}

func (d *DPBO) validate() error {
	switch {
	case !within(d.ESEL, 0, 255.5):
		return keyError("dpbo.esel", "%g is not within 0 to 255.5 dB", d.ESEL)
	case !within(d.MUS, lowestCoded, 0):
		return keyError("dpbo.mus", "%g is not within %g to 0 dBm/Hz", d.MUS, lowestCoded)
	case !within(d.FMax, 0, 30*units.MHz):
		return keyError("dpbo.fmax", "%v is not within 0 Hz to 30 MHz", d.FMax)
	case !(d.FMin >= 0 && d.FMin < cmp.Or(d.FMax, adslBandEnd)):
		return keyError("dpbo.fmin", "%v is not below fmax, %v", d.FMin, cmp.Or(d.FMax, adslBandEnd))
	}
	for i, value := range []float64{d.A, d.B, d.C} {
		if !within(value, -1, 1.5) {
			return keyError("dpbo."+"abc"[i:i+1], "%g is not within -1 to 1.5", value)
		}
	}
	return cmp.Or(validateCoded("dpbo.epsd", d.EPSD), validateCoded("dpbo.lfo", d.LFO))
}

func validateCoded(key string, breakpoints []Breakpoint) error {
	const topTone, most = 6956, 64 // 30 MHz
	if len(breakpoints) > most {
		return keyError(key, "it has %d entries, and the limit is %d", len(breakpoints), most)
	}
	for i, b := range breakpoints {
		if !within(b.PSD, lowestCoded, 0) {
			return itemError(key, i, "%g is not within %g to 0 dBm/Hz", b.PSD, lowestCoded)
		}
	}
	return validateTones(key, breakpoints, topTone)
}

// apply returns max(min(mask, PEPSD), MPSD) from FMIN to F1, but never more than the limit mask, and
// the mask itself elsewhere. PEPSD is what is left of the exchange's mask, and F1 = min(FMAX, MUF).
func (d *DPBO) apply(s *Spec, mask, limit Mask) (Mask, error) {
	if err := d.validate(); err != nil {
		return Mask{}, err
	}
	if d.ESEL == 0 {
		return mask, nil
	}
	if d.A == 0 && d.B == 0 && d.C == 0 {
		if len(s.Line.Shaping) == 0 {
			return Mask{}, keyError("dpbo", "give the cable model (a, b and c), or the backed-off breakpoints as shaping")
		}
		return mask, nil
	}
	exchange := limit
	if len(d.EPSD) > 0 {
		exchange = fromBackOff.shape(&s.Profile, d.EPSD).over(limit.span())
	}
	predicted := d.attenuate(exchange)
	f1 := min(cmp.Or(d.FMax, adslBandEnd), predicted.lastAbove(cmp.Or(d.MUS, lowestCoded)))
	span := units.Span{From: d.FMin, To: f1}
	if span.Width() <= 0 {
		s.warn("dpbo: the exchange's signal is below mus from fmin upwards, so nothing is backed off")
		return mask, nil
	}
	floor := fromBackOff.through(pt(f1-175*units.KHz, -91.5), pt(f1, -80)).over(span)
	floor = higher(floor, fromBackOff.shape(&s.Profile, d.LFO))
	return mask.patched(lower(higher(lower(mask.over(span), predicted), floor), limit)), nil
}

// attenuate returns PEPSD = EPSD − (A + B·√f + C·f)·ESEL. That is a curve, so each
// segment is halved until its chords lie within curveTolerance of it.
func (d *DPBO) attenuate(exchange Mask) Mask {
	var points []Point
	for _, s := range exchange.segments {
		level := func(f units.Hz) units.DBmPerHz {
			mhz := float64(f / units.MHz)
			return s.at(f) - units.DBmPerHz((d.A+d.B*math.Sqrt(mhz)+d.C*mhz)*float64(d.ESEL))
		}
		var follow func(from, to units.Hz)
		follow = func(from, to units.Hz) {
			strays := func(x float64) bool {
				chord := level(from) + (level(to)-level(from))*units.DBmPerHz(x)
				return math.Abs(float64(chord-level(from+(to-from)*units.Hz(x)))) > curveTolerance/2
			}
			if to-from > 1 && slices.ContainsFunc([]float64{0.25, 0.5, 0.75}, strays) {
				follow(from, (from+to)/2)
				follow((from+to)/2, to)
				return
			}
			points = append(points, pt(to, level(to)))
		}
		points = append(points, pt(s.From, level(s.From)))
		follow(s.From, s.To)
	}
	return fromBackOff.through(points...)
}

// lastAbove returns the highest frequency at which the mask exceeds the level, or zero if it never does.
func (m Mask) lastAbove(level units.DBmPerHz) units.Hz {
	for _, s := range slices.Backward(m.segments) {
		if s.ToLevel > level {
			return s.To
		}
		if s.FromLevel > level {
			return bisect(s.From, s.To, func(f units.Hz) bool { return s.at(f) > level })
		}
	}
	return 0
}
