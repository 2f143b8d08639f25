package integrand

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Spans is the number of equal parts of a coordinate on which a warp's density is linear.
const Spans = 8

// Densities are the densities of the points at the knots between the spans, in any unit.
type Densities [Spans + 1]float64

// Area returns the integral of the density, in spans.
func (d *Densities) Area() float64 { return floats.Sum(d[:]) - (d[0]+d[Spans])/2 }

// Ramps are densities on (0, 1), each as Spans + 1 knots. A knot has the share of the points below it, and the share that one
// span would hold at the density there. A coordinate that depends on others blends the ramps at their knots, so each share
// comes with its rise towards the next ramp.
type Ramps struct {
	Knots [][4]float64
}

// Set fills the ramps from their densities.
func (r Ramps) Set(densities []Densities) {
	for i := range densities {
		below, before, area := 0.0, 0.0, densities[i].Area()
		for knot, density := range densities[i] {
			density /= area
			if knot > 0 {
				below += (before + density) / 2
			}
			r.Knots[i*(Spans+1)+knot], before = [4]float64{below, 0, density, 0}, density
			if i > 0 {
				last := &r.Knots[(i-1)*(Spans+1)+knot]
				last[1], last[3] = below-last[0], density-last[2]
			}
		}
	}
}

// A Drawn coordinate comes with the Jacobian of itself and of those before it.
type Drawn struct{ X, Jacobian float64 }

// DrawFirst maps u in (0, 1) by one ramp.
func DrawFirst(r Ramps, u float64) Drawn { return draw(pair{r, 0, 0}, u, 1) }

// DrawSecond maps u by a ramp for each knot of the first coordinate.
func DrawSecond(r Ramps, first, u, jacobian float64) Drawn {
	row, along := Place(first)
	return draw(pair{r, row, along}, u, jacobian)
}

// DrawFurther maps u by a ramp for each pair of knots of the first two.
func DrawFurther(r Ramps, first, second, u, jacobian float64) Drawn {
	row, across := Place(first)
	column, along := Place(second)
	return draw(quartet{pair{r, row*(Spans+1) + column, along}, across}, u, jacobian)
}

// Place returns the span that holds a coordinate, and how far along it that lies.
func Place(x float64) (span int, along float64) {
	span = int(x * Spans)
	return span, x*Spans - float64(span)
}

type blend interface {
	at(knot int) (below, density float64)
}

type pair struct {
	Ramps
	index int
	along float64
}

func (p pair) at(knot int) (below, density float64) {
	k := p.Knots[p.index*(Spans+1)+knot]
	return k[0] + p.along*k[1], k[2] + p.along*k[3]
}

type quartet struct {
	first  pair
	across float64
}

func (q quartet) at(knot int) (below, density float64) {
	below, density = q.first.at(knot)
	further, denser := q.first.at(knot + (Spans+1)*(Spans+1))
	return below + q.across*(further-below), density + q.across*(denser-density)
}

// draw inverts the share below x, which is quadratic on a span.
func draw(b blend, u, jacobian float64) Drawn {
	span, start := bisect(b, u, 0, Spans/2, 0)
	span, start = bisect(b, u, span, Spans/4, start)
	span, start = bisect(b, u, span, Spans/8, start)
	_, from := b.at(span)
	_, to := b.at(span + 1)
	density := math.Sqrt(from*from + 2*(to-from)*(u-start))
	inverse := 1 / (density * (from + density))
	x := (float64(span) + 2*(u-start)*density*inverse) / Spans
	return Drawn{min(x, 1-1e-12), jacobian * (from + density) * inverse / Spans}
}

// bisect moves on from a span by a step, unless the share below is then beyond u.
func bisect(b blend, u float64, span, step int, start float64) (int, float64) {
	if below, _ := b.at(span + step); below <= u {
		return span + step, below
	}
	return span, start
}
