package benchfile

import (
	"math"
	"time"

	"psdbench/analysis"
	"psdbench/internal/yamlfile"
	"psdbench/units"
)

// maxUncertainty is far past any term of a real budget, so a larger figure is a slip.
const maxUncertainty = 20

func (b *Bench) readBudget(terms, rule *yamlfile.Node) {
	for _, n := range terms.List() {
		b.Budget = append(b.Budget, readTerm(n))
	}
	b.GuardBand = rule.Enum("simple", "guard-band") == "guard-band"
	if b.GuardBand && len(b.Budget) == 0 {
		rule.Errorf(`a guard band is as wide as the expanded uncertainty, so it needs a budget under "uncertainty"`)
	}
}

// readTerm turns a stated value a into a standard uncertainty: a/k if it is normal with
// coverage factor k, a/√3 if it is anywhere within ±a, and a/√2 if it is U-shaped, as a
// mismatch of unknown phase is.
func readTerm(n *yamlfile.Node) analysis.Term {
	n.Map("name", "value_db", "distribution", "k", "band")
	term := analysis.Term{Name: n.Need("name").Verbatim()}
	value := n.Need("value_db").Float("dB")
	if value < 0 || value > maxUncertainty {
		n.Get("value_db").Errorf("%g dB is outside 0 to %d dB", value, maxUncertainty)
	}
	distribution := n.Get("distribution").Enum("normal", "rectangular", "u-shaped")
	divisor := n.Get("k").Float()
	switch {
	case n.Has("k") && (distribution == "" || distribution == "normal"):
		if divisor < 1 || divisor > 4 {
			n.Get("k").Errorf("a coverage factor of %g is outside 1 to 4", divisor)
		}
	case n.Has("k"):
		n.Get("k").Errorf("only a normal distribution has a coverage factor")
	case distribution == "rectangular":
		divisor = math.Sqrt(3)
	case distribution == "u-shaped":
		divisor = math.Sqrt2
	case distribution == "normal":
		n.Errorf(`a normal term needs "k", the coverage factor that its value is stated at (2 on most certificates)`)
	default:
		n.Errorf(`the key "distribution" is missing: normal (with "k"), rectangular or u-shaped`)
	}
	term.Standard = units.DB(value / divisor)
	if band := n.Get("band").Map("from", "to"); band.Exists() {
		term.Band = &units.Span{From: band.Need("from").Hz(), To: band.Need("to").Hz()}
		if term.Band.Width() <= 0 {
			band.Errorf("%v is not a rising range", *term.Band)
		}
	}
	return term
}

func (b *Bench) readCalibration(n *yamlfile.Node, role string) {
	if n.Has("calibrated") || n.Has("calibration_due") {
		b.Equipment = append(b.Equipment, withDates(analysis.Equipment{Role: role}, n))
	}
}

func (b *Bench) readAccessories(list *yamlfile.Node) {
	for _, n := range list.List() {
		n.Map("name", "maker", "model", "serial", "calibrated", "calibration_due")
		b.Equipment = append(b.Equipment, withDates(analysis.Equipment{
			Role: n.Need("name").Verbatim(), Maker: n.Get("maker").Verbatim(),
			Model: n.Get("model").Verbatim(), Serial: n.Get("serial").Verbatim(),
		}, n))
	}
}

func withDates(e analysis.Equipment, n *yamlfile.Node) analysis.Equipment {
	if day := n.Get("calibrated").Date(); !day.IsZero() {
		e.Calibrated = day.Format(time.DateOnly)
	}
	if day := n.Get("calibration_due").Date(); !day.IsZero() {
		e.CalibrationDue = day.Format(time.DateOnly)
	}
	if e.CalibrationDue != "" && e.CalibrationDue < e.Calibrated {
		n.Get("calibration_due").Errorf("%s is before the calibration, on %s", e.CalibrationDue, e.Calibrated)
	}
	return e
}
