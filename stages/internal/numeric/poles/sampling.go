package poles

import (
	"math"
	"math/bits"
	"slices"
)

// Sampling places 2n frequencies on two lines parallel to the real axis. The near line sees the structure of X,
// and the far one its overall weight.
type Sampling struct {
	Poles     int     // n, at least 1
	Power     float64 // 1 spreads the points as they are; 2 draws them towards zero, for systems without a gap
	Near, Far float64 // imaginary parts of the two lines
	Reach     float64 // largest real part
}

// Points returns the near line, whose first point is 0 itself, and then the far line.
func (s Sampling) Points() []complex128 {
	z := make([]complex128, 2*s.Poles)
	for j, t := range partition(s.Poles) {
		x := s.Reach * math.Pow(t, s.Power)
		z[j], z[s.Poles+j] = complex(x, s.Near), complex(x, s.Far)
	}
	z[0] = 0
	return z
}

// partition returns n dyadic points from 0 to 1, closer together near 0.
func partition(n int) []float64 {
	if n <= 3 {
		return [][]float64{{0}, {0, 1}, {0, 0.5, 1}}[n-1]
	}
	intervals := 1 << (bits.Len(uint(n-1)) - 1)
	bisected := n - 1 - intervals
	var t []float64
	for i := range intervals + 1 {
		t = append(t, float64(i)/float64(intervals))
		if i < max(bisected, 1) {
			t = append(t, (float64(i)+0.5)/float64(intervals))
		}
	}
	if bisected == 0 { // the point added near 0 replaces the last but one
		t = slices.Delete(t, len(t)-2, len(t)-1)
	}
	return t
}
