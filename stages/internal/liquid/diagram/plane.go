package diagram

import (
	"math"

	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/numeric/quad"
)

// A plane is a double integral with known breaks, ready for quadrature or for sampling.
type plane struct {
	outer []quad.Span

	// inner appends the spans of the inner integral at one point of the outer one.
	inner func(dst []quad.Span, x float64) []quad.Span

	// at sets out to the integrand at the first n points.
	at func(n int, x, y *simd.Column, out *simd.DuoColumns)
}

// weighed returns the plane with a factor of the outer variable, unless that is nil.
func (p plane) weighed(factor func(x float64) float64) plane {
	if at := p.at; factor != nil {
		p.at = func(n int, x, y *simd.Column, out *simd.DuoColumns) {
			at(n, x, y, out)
			for i := range n {
				f := factor(x[i])
				out.First[i], out.Second[i] = f*out.First[i], f*out.Second[i]
			}
		}
	}
	return p
}

// A drawingBoard is the workspace of the integrals over planes.
type drawingBoard struct {
	outer, inner  quad.Integrator
	spans         []quad.Span
	x, y, weights simd.Column
	out           simd.DuoColumns
}

// integrate returns the sum of the planes by nested adaptive rules. The error estimate
// is that of the outer one, together with the mean of the inner ones.
func (d *drawingBoard) integrate(goal quad.Goal, planes ...plane) (sum quad.Duo, err float64) {
	for _, p := range planes {
		var length, at, slices, innerErr float64
		for _, s := range p.outer {
			length += s.Hi - s.Lo
		}
		slice := func(n int, y *simd.Column) (first, second *simd.Column) {
			for i := range d.x[:n] {
				d.x[i] = at
			}
			p.at(n, &d.x, y, &d.out)
			return &d.out.First, &d.out.Second
		}
		value, e := d.outer.Integrate(quad.Pointwise(func(x float64) quad.Duo {
			at, d.spans = x, p.inner(d.spans[:0], x)
			value, e := d.inner.Integrate(slice, d.spans, quad.Goal{Abs: goal.Abs / length, Rel: goal.Rel})
			slices, innerErr = slices+1, innerErr+e
			return value
		}), p.outer, goal)
		sum, err = sum.Add(value), math.Hypot(err, math.Hypot(e, innerErr/slices*length))
	}
	return sum, err
}

// sampler returns a kernel of two dimensions, in which each point serves every smooth patch of the planes.
func (d *drawingBoard) sampler(planes ...plane) kernel {
	if len(planes) == 0 {
		return nil
	}
	return func(b *batch, sums []float64) {
		for _, p := range planes {
			n := 0
			flush := func() {
				p.at(n, &d.x, &d.y, &d.out)
				addTo(sums, quad.Duo{First: dot(n, &d.weights, &d.out.First), Second: dot(n, &d.weights, &d.out.Second)})
				n = 0
			}
			for _, outer := range p.outer {
				for i := range b.n {
					x, dx := outer.At(b.u[0][i])
					d.spans = p.inner(d.spans[:0], x)
					for _, inner := range d.spans {
						y, dy := inner.At(b.u[1][i])
						d.x[n], d.y[n], d.weights[n] = x, y, dx*dy
						if n++; n == simd.Width {
							flush()
						}
					}
				}
			}
			if n > 0 {
				flush()
			}
		}
	}
}
