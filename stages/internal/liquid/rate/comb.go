package rate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/gemm"
	"fermisea/stages/internal/numeric/quad"
)

// A plane is sampled with combs: even rows of even teeth, which a point of the sequence shifts. Finding the breaks of a
// row costs as much as fifty samples, so a row has many. And the maps make the integrand periodic, for which even
// points converge fastest.
const (
	rows, teeth = 8, 16

	// CombPoints is the number of samples in a comb.
	CombPoints = rows * teeth

	// A tooth with less of its patch than this may lie on a break by rounding, where the integrand has no value.
	onBreak = 1e-12
)

// crowd maps the unit interval on itself. It does so twice over, since a narrow ridge may lie on a break.
func crowd(u float64) (t, jacobian float64) {
	unit := quad.Span{Hi: 1}
	t, first := unit.At(u)
	t, second := unit.At(t)
	return t, first * second
}

// Sampler returns an integrand of two dimensions, in which each point lays a comb on every smooth patch of the planes.
func (d *Workspace) Sampler(planes ...Plane) Integrand {
	if len(planes) == 0 {
		return nil
	}
	return func(b *Batch, sums []float64) {
		for _, p := range planes {
			d.comb(p, b, sums)
		}
	}
}

func (d *Workspace) comb(p Plane, b *Batch, sums []float64) {
	n := 0
	flush := func() {
		p.At(n, &d.x, &d.y, &d.out)
		AddTo(sums, quad.Duo{First: gemm.Dot(d.weights[:n], d.out.First[:]), Second: gemm.Dot(d.weights[:n], d.out.Second[:])})
		n = 0
	}
	var places, weights [teeth]float64
	for i := range b.N * rows {
		point, row := i/rows, float64(i%rows)
		_, shift := math.Modf(b.U[1][point] + row*math.Phi)
		for j := range teeth {
			places[j], weights[j] = crowd((shift + float64(j)) / teeth)
		}
		across, share := crowd((b.U[0][point] + row) / rows)
		for _, outer := range p.Outer {
			x, dx := outer.Lo+across*(outer.Hi-outer.Lo), share*(outer.Hi-outer.Lo)/CombPoints
			d.spans = p.Inner(d.spans[:0], x)
			for _, inner := range d.spans {
				if n+teeth > simd.Width {
					flush()
				}
				for j, t := range places {
					if weights[j]*share < onBreak {
						continue
					}
					d.x[n], d.y[n], d.weights[n] = x, inner.Lo+t*(inner.Hi-inner.Lo), weights[j]*dx*(inner.Hi-inner.Lo)
					n++
				}
			}
		}
	}
	if n > 0 {
		flush()
	}
}

// Sample returns the first integral of some planes for each member, by Monte Carlo to an error.
func (e *Engine) Sample(err float64, planes ...Plane) curve.Values {
	const longestStep = stepPoints / CombPoints
	sampler := new(Workspace).Sampler(planes...)
	var members curve.Values
	var sums [curve.Replicas]float64
	for points := 0; ; {
		goal := max(min(2*points, int(e.Budget/e.cost(1, CombPoints))), 1)
		for points < goal {
			n := min(goal-points, longestStep)
			step := e.Journal.Step(curve.Replicas, func(out []float64) {
				for r := 0; r < len(out) && !e.Journal.Stopped(); r++ {
					sampler(newReplica(e.Seed, e.Name, r, 2).batch(points, n), out[r:r+1])
				}
			})
			floats.Add(sums[:], step)
			points += n
		}
		e.Samples = e.cost(points, CombPoints)
		mean := floats.Sum(sums[:]) / float64(points*curve.Replicas)
		members[0], members[1], members[2] = mean, mean, mean
		for r, sum := range sums {
			members[curve.FirstReplica+r] = curve.LeaveOut(mean, sum/float64(points))
		}
		if !(members.Estimate().Err > err) || e.Journal.Stopped() {
			return members
		}
		if e.Exhausted = e.cost(points+1, CombPoints) > e.Budget || points >= mostPoints; e.Exhausted {
			return members
		}
	}
}
