// Package bosons samples ∫_b = ∫ d^dq u(q) ∫ dν S(q, ν), the sum over the bosons of W in the cold gas, for integrands whose
// angles are done. It takes the energy first, and then the momentum along a line: the continuum at that energy, or the plasmon.
//
// Each axis is cut wherever the integrand is singular, and each piece gets a map that crowds at its ends. So an inverse root
// needs no regulator, a principal value becomes a sum over mirrored points, and a delta function a sum over roots.
package bosons

import (
	"math"

	"fermisea/stages/internal/liquid/integrand/simd"
)

// Draws are samples in the making. One point of the unit cube may have many, whose sum is its sample.
type Draws struct {
	N     int
	U     []simd.Column     // the coordinates of the points
	Point [simd.Width]uint8 // to which each draw belongs

	// Boson is the one that is being drawn, and First the one before it. The weight of a draw is the product of theirs.
	First, Boson simd.BosonColumns

	Velocity simd.Column // dν/dq along the line, for draws at the roots of a delta function
}

// A Stage takes some draws further.
type Stage func(*Draws)

// Start gives each of n points one draw, of weight 1.
func (d *Draws) Start(n int, u []simd.Column) {
	d.N, d.U = n, u
	for i := range n {
		d.Point[i], d.First.Weight[i], d.Boson.Weight[i] = uint8(i), 1, 1
	}
}

// Then returns a stage after which the boson that has been drawn is the first, and the next stages draw a second.
func Then(next ...Stage) Stage {
	out := new(Draws)
	return func(in *Draws) {
		out.N, out.U = 0, in.U
		for i := range in.N {
			if weight := in.First.Weight[i] * in.Boson.Weight[i]; weight != 0 {
				n := out.N
				out.Point[n], out.First.Q[n], out.First.Nu[n] = in.Point[i], in.Boson.Q[i], in.Boson.Nu[i]
				out.First.Weight[n], out.Boson.Weight[n], out.N = weight, 1, n+1
			}
		}
		for _, stage := range next {
			if out.N > 0 {
				stage(out)
			}
		}
	}
}

// AddTo adds a value for each draw to the samples of the points. Rounding can put a draw right on the singular point that
// ends its piece. It has next to no weight there, and is left out.
func (d *Draws) AddTo(samples, values *simd.Column) {
	for i, point := range d.Point[:d.N] {
		if v := values[i]; v-v == 0 || math.Abs(d.First.Weight[i]*d.Boson.Weight[i]) > 1e-6 {
			samples[point] += v
		}
	}
}

// Coordinate sets out to one coordinate of the point of each draw.
func (d *Draws) Coordinate(index int, out *simd.Column) {
	u := &d.U[index]
	for i, point := range d.Point[:d.N] {
		out[i] = u[point]
	}
}
