// Package cable gives the insertion loss of the twisted pairs of G.9701 Appendix I,
// from the TNO/EAB model of clause I.2.4.1.
package cable

import (
	"fmt"
	"math"
	"math/cmplx"
	"strings"

	"psdbench/units"
)

const (
	// lightSpeed is rounded as it was when the parameters below were fitted.
	lightSpeed   = 3e8
	permeability = 4 * math.Pi * 1e-7
	// termination is the resistance at both ends, in ohms.
	termination = 100
)

// Cable is one type of pair.
type Cable struct {
	Name string
	// z0 is the impedance at high frequency, vf the velocity factor and rs0 the DC resistance of a metre.
	z0, vf, rs0 float64
	// qL, qH, qx and qy shape the skin effect; qc and phi shape the dielectric's loss.
	qL, qH, qx, qy, qc, phi float64
}

var cables = []Cable{
	{"B05a", 105.0694, 0.6976, 0.1871, 1.5315, 0.7415, 1, 0, 1.0016, -0.2356},
	{"CAT5", 98, 0.690464, 0.1659, 2.15, 0.85945, 0.5, 0.722636, 0, 0.973846e-3},
	{"T05u", 125.636455, 0.729623, 0.18, 1.66605, 0.74, 0.848761, 1.207166, 0, 1.762056e-3},
	{"T05b", 132.348256, 0.675449, 0.1705, 1.789725, 0.725776, 0.799306, 1.030832, 0, 0.005222e-3},
	{"T05h", 98.369783, 0.681182, 0.1708, 1.7, 0.65, 0.777307, 1.5, 0, 3.02393e-3},
}

// Names lists the cables.
func Names() []string {
	names := make([]string, len(cables))
	for i, c := range cables {
		names[i] = c.Name
	}
	return names
}

// Find returns the cable of that name, in any letter case.
func Find(name string) (Cable, error) {
	for _, c := range cables {
		if strings.EqualFold(c.Name, strings.TrimSpace(name)) {
			return c, nil
		}
	}
	return Cable{}, fmt.Errorf("unknown cable %q: choose one of %s", name, strings.Join(Names(), ", "))
}

// Loss returns the insertion loss of a length between two 100 Ω ends:
//
//	20·log10 |cosh γd + (Zc/R + R/Zc)/2 · sinh γd|,  γ = √(Zs·Yp),  Zc = √(Zs/Yp)
//
// The factor exp(γd) is taken out first, so that no length overflows.
func (c Cable) Loss(f units.Hz, length units.Metres) units.DB {
	series, shunt := c.perMetre(max(float64(f), 1e-3)) // Zc has no value at DC, but the loss has a limit.
	gamma := cmplx.Sqrt(series*shunt) * complex(float64(length), 0)
	z := cmplx.Sqrt(series/shunt) / termination
	mismatch := (z + 1/z) / 2
	rest := (1 + mismatch + (1-mismatch)*cmplx.Exp(-2*gamma)) / 2
	return units.DB(20 * (real(gamma)/math.Ln10 + math.Log10(cmplx.Abs(rest))))
}

// perMetre returns the series impedance Zs and the shunt admittance Yp of one metre.
func (c Cable) perMetre(f float64) (series, shunt complex128) {
	re := func(x float64) complex128 { return complex(x, 0) }
	s := complex(0, 2*math.Pi*f)
	velocity := c.vf * lightSpeed
	qs := 1 / (c.qH * c.qH * c.qL)
	u := s / re(c.qH*c.qH*4*math.Pi*c.rs0/permeability)
	skin := cmplx.Sqrt(re(qs*qs*c.qx*c.qx) + 2*u*(re(qs*qs)+u*re(c.qy))/(re(qs*qs/c.qx)+u*re(c.qy)))
	series = s*re(c.z0/velocity) + re(c.rs0)*(re(1-qs*c.qx)+skin)
	// The dielectric's corner fd is 1 Hz for every cable.
	dielectric := re(1-c.qc)*cmplx.Pow(complex(1, f), re(-2*c.phi/math.Pi)) + re(c.qc)
	return series, s * re(1/(velocity*c.z0)) * dielectric
}
