package analysis

import (
	"math"

	"psdbench/units"
)

// jitter is the ratio within which two spacings count as the same.
const jitter = 1.5

// joint is where two neighbouring cells end, if that is not halfway between their points.
type joint struct {
	// i is the upper cell. The lower one ends at From, and this one starts at To: any width between is a gap.
	i int
	units.Span
	// coarse is the cell that takes up the room at a change of spacing, and grain its spacing.
	coarse int
	grain  units.Hz
}

// layOut sets the cells' edges where the spacing changes, and puts a missing cell wherever rows are absent.
func (s *series) layOut() {
	var joints []joint
	for i := 1; i < len(s.freq); i++ {
		step := s.freq[i] - s.freq[i-1]
		if step > tolerance*s.RBW && (step > jitter*s.spacing(i-1) || step > jitter*s.spacing(i+1)) {
			if j, ok := s.jointAt(i); ok {
				joints, step = append(joints, j), j.grain
			}
		}
		if step > s.widest {
			s.widest = step
		}
	}
	if len(joints) > 0 {
		s.join(joints)
	}
}

// jointAt deals with a spacing below point i that is wider than the RBW and than the spacing on its finer side.
// It is a gap, unless the trace goes on at least that coarsely. A side with a steady spacing keeps
// its own width of cell, so that each part of the trace reads as it would in a file of its own.
func (s *series) jointAt(i int) (j joint, ok bool) {
	step, before, after := s.spacing(i), s.spacing(i-1), s.spacing(i+1)
	steadyBefore, steadyAfter := s.repeats(i-1, -1), s.repeats(i+1, 1)
	finer := min(before, after)
	switch steady := steadyBefore && steadyAfter; {
	case steady && step <= tolerance*after:
		edge := s.freq[i-1] + before/2
		return joint{i, units.Span{From: edge, To: edge}, i, after}, true
	case steady && step <= tolerance*before:
		edge := s.freq[i] - after/2
		return joint{i, units.Span{From: edge, To: edge}, i - 1, before}, true
	case !steady && (s.repeats(i, -1) || s.repeats(i, 1)):
		return joint{}, false
	}
	if !steadyBefore || before >= step {
		before = finer
	}
	if !steadyAfter || after >= step {
		after = finer
	}
	return joint{i: i, Span: units.Span{From: s.freq[i-1] + before/2, To: s.freq[i] - after/2}}, true
}

// spacing returns the distance from point i−1 to point i, or +Inf beyond the ends.
func (s *series) spacing(i int) units.Hz {
	if i < 1 || i >= len(s.freq) {
		return units.Hz(math.Inf(1))
	}
	return s.freq[i] - s.freq[i-1]
}

// repeats reports whether the spacing below point i goes on for two more points in one direction.
func (s *series) repeats(i, direction int) bool {
	alike := func(j int) bool { ratio := s.spacing(j) / s.spacing(i); return ratio > 1/jitter && ratio < jitter }
	return alike(i+direction) && alike(i+2*direction)
}

// join lists every cell's edges, with the joints in place.
func (s *series) join(joints []joint) {
	n := len(s.freq) + len(joints)
	freq, psd, edges := make([]units.Hz, 0, n), make([]float64, 0, n), make([]units.Hz, 0, n+1)
	coarse := map[int]units.Hz{}
	for i, f := range s.freq {
		edge := s.edge(i)
		if len(joints) > 0 && joints[0].i == i {
			if j := joints[0]; j.Width() > 0 {
				freq, psd, edges = append(freq, (j.From+j.To)/2), append(psd, math.NaN()), append(edges, j.From)
				s.holed = true
			} else {
				coarse[len(freq)+j.coarse-i] = j.grain
			}
			edge, joints = joints[0].To, joints[1:]
		}
		freq, psd, edges = append(freq, f), append(psd, s.psd[i]), append(edges, edge)
	}
	last := len(freq) - 1
	edges[0] = 2*freq[0] - edges[1]
	edges = append(edges, 2*freq[last]-edges[last])
	s.freq, s.psd, s.edges = freq, psd, edges
	s.grain = make([]units.Hz, len(freq))
	for i := range s.grain {
		s.grain[i] = s.cells(i, i+1).Width()
	}
	for i, grain := range coarse {
		s.grain[i] = grain
	}
}
