package rate

import (
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/numeric/gemm"
)

// A Batch holds consecutive points of one replica, with a column for each dimension.
type Batch struct {
	N int
	U []simd.Column

	weight *simd.Column // the Jacobian of a warp, or ones

	// While a pilot is drawn, the samples themselves are kept, by component and times a factor.
	trace  []simd.Column
	factor float64
}

var ones = func() (c simd.Column) {
	for i := range c {
		c[i] = 1
	}
	return c
}()

// NewBatch returns a batch of so many points, which the caller fills in.
func NewBatch(n, dimensions int) *Batch {
	return &Batch{N: n, U: make([]simd.Column, dimensions), weight: &ones}
}

// Add adds some samples, times a share, to the sum of a component. A source that adds them all this way may be Warped.
func (b *Batch) Add(sums []float64, component int, share float64, samples *simd.Column) {
	sums[component] += share * gemm.Dot(b.weight[:b.N], samples[:])
	if component < len(b.trace) {
		for i, v := range samples[:b.N] {
			b.trace[component][i] += b.factor * share * v
		}
	}
}
