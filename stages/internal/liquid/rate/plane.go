package rate

import (
	"math"
	"sort"

	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/numeric/quad"
)

// A Plane is a double integral with known breaks, ready for quadrature or for sampling.
type Plane struct {
	Outer []quad.Span

	// Inner appends the spans of the inner integral at one point of the outer one.
	Inner func(dst []quad.Span, x float64) []quad.Span

	// At sets out to the integrand at the first n points.
	At func(n int, x, y *simd.Column, out *simd.DuoColumns)

	// Uneven is set if the outer spans differ widely in what they hold for their length, and so share the error by their number.
	Uneven bool

	// Sliced is set if At holds only for the point at which Inner was last called.
	Sliced bool

	// Peaked is set if the slices cross a narrow ridge, at which their rules are less cautious.
	Peaked bool
}

// Weighed returns the plane with a factor of the outer variable, unless that is nil.
func (p Plane) Weighed(factor func(x float64) float64) Plane {
	if at := p.At; factor != nil {
		p.At = func(n int, x, y *simd.Column, out *simd.DuoColumns) {
			at(n, x, y, out)
			for i := range n {
				f := factor(x[i])
				out.First[i], out.Second[i] = f*out.First[i], f*out.Second[i]
			}
		}
	}
	return p
}

// A stretch is a part of the outer integral, in whose slices the errors count alike.
type stretch struct{ end, length, slices, err float64 }

// stretches returns one stretch for all spans, or for each if they are uneven.
func (p Plane) stretches(dst []stretch) []stretch {
	for i, s := range p.Outer {
		if i == 0 || p.Uneven {
			dst = append(dst, stretch{})
		}
		last := &dst[len(dst)-1]
		last.end, last.length = s.Hi, last.length+(s.Hi-s.Lo)
	}
	return dst
}

// A Workspace is the memory that one integral over planes at a time needs.
type Workspace struct {
	x, y, weights simd.Column
	out, slices   simd.DuoColumns
	outer, inner  quad.Integrator
	spans         []quad.Span
	stretches     []stretch
}

// Integrate returns the sum of the planes by nested adaptive rules. The error estimate
// is that of the outer one, together with the mean of the inner ones.
func (d *Workspace) Integrate(goal quad.Goal, planes ...Plane) (sum quad.Duo, err float64) {
	for _, p := range planes {
		var within float64
		d.stretches = p.stretches(d.stretches[:0])
		inner := quad.Goal{Abs: goal.Abs / float64(len(d.stretches)), Rel: goal.Rel}
		if p.Peaked {
			inner.Rel /= peakMargin
		}
		stretchAt := func(x float64) *stretch {
			return &d.stretches[sort.Search(len(d.stretches)-1, func(i int) bool { return x <= d.stretches[i].end })]
		}
		integrand := func(n int, x, y *simd.Column) (first, second *simd.Column) {
			p.At(n, x, y, &d.out)
			return &d.out.First, &d.out.Second
		}
		value, e := d.outer.Integrate(func(n int, xs *simd.Column) (first, second *simd.Column) {
			for i, solved := 0, 0; i < n; i++ {
				d.spans = p.Inner(d.spans[:0], xs[i])
				d.inner.Queue(xs[i], d.spans, quad.Goal{Abs: inner.Abs / stretchAt(xs[i]).length, Rel: inner.Rel})
				if p.Sliced || i == n-1 {
					d.inner.Solve(integrand, func(j int, value quad.Duo, e float64) {
						own := stretchAt(xs[solved+j])
						own.slices, own.err = own.slices+1, own.err+e
						d.slices.First[solved+j], d.slices.Second[solved+j] = value.First, value.Second
					})
					solved = i + 1
				}
			}
			return &d.slices.First, &d.slices.Second
		}, p.Outer, goal)
		for _, s := range d.stretches {
			within += s.err / max(s.slices, 1) * s.length
		}
		sum, err = sum.Add(value), math.Hypot(err, math.Hypot(e, within))
	}
	return sum, err
}
