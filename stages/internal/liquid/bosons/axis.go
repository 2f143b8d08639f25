package bosons

import (
	"math/bits"

	"fermisea/stages/internal/liquid/integrand/simd"
)

// An axis holds a range for each of n draws, and the places at which to cut it. A place outside the range cuts nothing.
type axis struct {
	n      int
	lo, hi simd.Column
	cuts   []*simd.Column
	count  int // of the cuts that are in use
	breaks []*simd.Column
}

func (a *axis) reset(n int) { a.n, a.count = n, 0 }

// cut returns a column for one more place.
func (a *axis) cut() *simd.Column {
	if a.count == len(a.cuts) {
		a.cuts = append(a.cuts, new(simd.Column))
	}
	a.count++
	return a.cuts[a.count-1]
}

// fold mirrors some places about a pole, within a part of the range, and the ends of that part too. The pieces on both sides are
// then alike, and the large parts of their mirrored points cancel.
func (a *axis) fold(lo, hi, pole *simd.Column, places []*simd.Column) {
	image := a.cut()
	simd.Mirror(a.n, lo, hi, pole, hi, image)
	other := a.cut()
	simd.Mirror(a.n, lo, hi, pole, lo, other)
	simd.Most(a.n, image, other, image) // only the nearer end has an image
	simd.Flank(a.n, lo, pole, image, other)
	for _, place := range places {
		simd.Mirror(a.n, lo, hi, pole, place, a.cut())
	}
}

// pieces returns the starts and the ends of the pieces. It sorts all draws at once, by Batcher's merge exchange
// (Knuth, The Art of Computer Programming, vol. 3, algorithm 5.2.2 M).
func (a *axis) pieces() (starts, ends []*simd.Column) {
	n := a.count
	a.cut()
	cuts, spare := a.cuts[:n], &a.cuts[n]
	for _, cut := range cuts {
		simd.Between(a.n, &a.lo, &a.hi, cut, cut)
	}
	top := 1 << bits.Len(uint(max(n, 1)-1)) / 2
	for p := top; p > 0; p /= 2 {
		for q, r, d := top, 0, p; d > 0; q, r, d = q/2, p, q-p {
			for i := range n - d {
				if i&p == r {
					simd.Least(a.n, cuts[i], cuts[i+d], *spare)
					simd.Most(a.n, cuts[i], cuts[i+d], cuts[i+d])
					cuts[i], *spare = *spare, cuts[i]
				}
			}
		}
	}
	a.breaks = append(append(append(a.breaks[:0], &a.lo), cuts...), &a.hi)
	return a.breaks[:n+1], a.breaks[1:]
}

func fill(c *simd.Column, n int, value float64) *simd.Column {
	for i := range c[:n] {
		c[i] = value
	}
	return c
}
