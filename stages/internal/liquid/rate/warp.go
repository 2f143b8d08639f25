package rate

import (
	"math"
	"unsafe"

	"gonum.org/v1/gonum/floats"

	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
)

// A warp maps the unit cube on itself, so that the points crowd where an integrand is large. It draws each coordinate
// from a density that depends on up to two before it. The densities are continuous, since steps would cost Sobol's
// points their advantage. The nil warp is the identity.
//
// It is the numbers of some [integrand.Ramps], which a journal can hold: one for the first coordinate, one at each knot of
// that for the second, and for every further one a ramp at each pair of knots of the first two.
type warp []float64

const (
	knots      = integrand.Spans + 1
	rampLength = 4 * knots
)

// firstRamp returns where the ramps of a coordinate start. For the number of dimensions it is the number of all.
func firstRamp(dimension int) int {
	return min(dimension, 1) + knots*min(max(dimension-1, 0), 1) + knots*knots*max(dimension-2, 0)
}

func (w warp) ramps(dimension int) integrand.Ramps {
	own := w[rampLength*firstRamp(dimension) : rampLength*firstRamp(dimension+1)]
	return integrand.Ramps{Knots: unsafe.Slice((*[4]float64)(own), len(own)/4)}
}

// apply sets out to the images of some points, with their Jacobians.
func (w warp) apply(from, out *Batch, drawn *simd.DrawnColumns) {
	out.N, out.weight = from.N, &drawn.Jacobian
	for d := range from.U {
		switch u := &from.U[d]; d {
		case 0:
			simd.DrawFirst(from.N, w.ramps(d), u, drawn)
		case 1:
			simd.DrawSecond(from.N, w.ramps(d), &out.U[0], u, out.weight, drawn)
		default:
			simd.DrawFurther(from.N, w.ramps(d), &out.U[0], &out.U[1], u, out.weight, drawn)
		}
		copy(out.U[d][:from.N], drawn.X[:])
	}
}

// A pilot gathers the mean square of the integrands about each knot of the ramps of the further coordinates.
type pilot struct{ squares, volumes [][knots]float64 }

func newPilot(dimensions int) pilot {
	return pilot{make([][knots]float64, firstRamp(dimensions)), make([][knots]float64, firstRamp(dimensions))}
}

// add takes a batch, given that square at each point.
func (p pilot) add(b *Batch, squares *simd.Column) {
	for i, square := range squares[:b.N] {
		if math.IsNaN(square) || math.IsInf(square, 0) {
			continue
		}
		row, across := integrand.Place(b.U[0][i])
		column, along := integrand.Place(b.U[1][i])
		corners := [4]float64{(1 - across) * (1 - along), (1 - across) * along, across * (1 - along), across * along}
		for d := 2; d < len(b.U); d++ {
			span, share := integrand.Place(b.U[d][i])
			first := firstRamp(d) + knots*row + column
			for corner, step := range [4]int{0, 1, knots, knots + 1} {
				upper := b.weight[i] * corners[corner] * share
				lower := b.weight[i]*corners[corner] - upper
				sums, volumes := p.squares[first+step][span:][:2], p.volumes[first+step][span:][:2]
				sums[0], sums[1] = sums[0]+lower*square, sums[1]+upper*square
				volumes[0], volumes[1] = volumes[0]+lower, volumes[1]+upper
			}
		}
	}
}

// fit fills a warp. The first two coordinates get the margins of the density of the first three.
func (p pilot) fit(w warp) {
	densities := make([]integrand.Densities, len(p.squares))
	for d := 2; firstRamp(d) < len(densities); d++ {
		mean := 1e-300
		for ramp := firstRamp(d); ramp < firstRamp(d+1); ramp++ {
			for knot, square := range p.squares[ramp] {
				densities[ramp][knot] = math.Pow(square/(p.volumes[ramp][knot]+1e-9), warpPower/2)
			}
			mean += floats.Sum(densities[ramp][:]) / (knots * knots * knots)
		}
		for ramp := firstRamp(d); ramp < firstRamp(d+1); ramp++ {
			floats.AddConst(warpFloor*mean, densities[ramp][:])
		}
	}
	for row := range knots {
		for column := range knots {
			densities[1+row][column] = densities[firstRamp(2)+knots*row+column].Area()
		}
		densities[0][row] = densities[1+row].Area()
	}
	for d := 0; firstRamp(d) < len(densities); d++ {
		w.ramps(d).Set(densities[firstRamp(d):firstRamp(d+1)])
	}
}
