package analysis

import (
	"fmt"

	"psdbench/units"
)

// fade is how far the band's power may fall during a run before the transmitter counts as having changed.
const fade units.DB = 2

// greatestFall returns the most by which a level sweep reads under an earlier one with the same input setting.
func (j *judge) greatestFall() (fall units.DB) {
	quick := j.byRole[Level]
	for i, later := range quick {
		for _, earlier := range quick[:i] {
			if a, b := earlier.Sweep, later.Sweep; a == nil || b == nil || a.Attenuation != b.Attenuation || a.Preamp != b.Preamp {
				continue
			}
			span := overlap(earlier.own, later.own)
			before, okBefore := earlier.meanOver(span, earlier.resolution())
			after, okAfter := later.meanOver(span, later.resolution())
			if okBefore && okAfter {
				fall = max(fall, units.Decibels(before.psd/after.psd))
			}
		}
	}
	return fall
}

// requireSteadySignal withholds a pass if the transmitter stopped or weakened while it was measured.
func (j *judge) requireSteadySignal(r *Result) {
	fall := j.greatestFall()
	if fall <= fade {
		return
	}
	r.withhold(advice{
		fmt.Sprintf("The power in band fell by %.1f dB during the run, so some sweeps may not show the transmitter.", float64(fall)),
		"Check that the line stays in showtime and that no cable is loose, then run again.",
	})
}
