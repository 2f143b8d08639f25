package minizone

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"fermisea/stages/internal/crystal/zone"
)

// A Static gives the static head f of the polarisability per area inside a mini-zone, at an offset from its centre.
type Static func(offset zone.Vector) float64

// fitted returns the sum of the first so many of x², xy, y², x and y that fits some values best.
func fitted(terms int, at []zone.Vector, values []float64) Static {
	powers := func(s zone.Vector) []float64 { return []float64{s.X * s.X, s.X * s.Y, s.Y * s.Y, s.X, s.Y}[:terms] }
	design := mat.NewDense(len(at), terms, nil)
	for i, s := range at {
		design.SetRow(i, powers(s))
	}
	var coefficients mat.VecDense
	if coefficients.SolveVec(design, mat.NewVecDense(len(values), values)) != nil {
		return func(zone.Vector) float64 { return math.NaN() } // the neighbours of a grid never lie so
	}
	return func(s zone.Vector) float64 { return mat.Dot(&coefficients, mat.NewVecDense(terms, powers(s))) }
}

// Quadratic returns the quadratic that passes through the centre of a cell, and fits its neighbours at some steps best.
func Quadratic(own float64, steps []zone.Vector, around []float64) Static {
	var changes []float64
	for _, f := range around {
		changes = append(changes, f-own)
	}
	change := fitted(5, steps, changes)
	return func(s zone.Vector) float64 { return own + change(s) }
}

// A Limit is the static head of a sheet with a gap about q = 0, which needs no dipole matrix elements:
//
//	1/f(q) = 1/F(q) + b
//
// with a quadratic form F. The polarisability of the sheet is α = −F/q², so that ε = 1 + 2παq.
type Limit struct {
	Form Static
	B    float64
}

// NewLimit returns the limit that passes through f at the neighbours s of Γ, and at 2s.
func NewLimit(steps []zone.Vector, near, far []float64) Limit {
	var forms, rests []float64
	for i, f := range near {
		form := 3 / (4 * (1/f - 1/far[i]))
		forms, rests = append(forms, form), append(rests, 1/f-1/form)
	}
	slices.Sort(rests)
	return Limit{fitted(3, steps, forms), (rests[len(rests)/2-1] + rests[len(rests)/2]) / 2}
}

// NewShell returns the limit with b = 0, from the neighbours alone. What it changes is a generous error of [NewLimit].
func NewShell(steps []zone.Vector, near []float64) Limit { return Limit{Form: fitted(3, steps, near)} }

// At returns f.
func (l Limit) At(q zone.Vector) float64 { return 1 / (1/l.Form(q) + l.B) }

// Shares returns the shares of the centre q₀ and of its neighbours in the mixture of [causal] at an offset, for any mini-zone.
// At Γ the neighbour is the nearest in direction. Those that tie share alike, which keeps the symmetry of the cell.
func Shares(centre, offset zone.Vector, steps []zone.Vector) (own float64, around []float64) {
	q := centre.Add(offset)
	merits := make([]float64, len(steps))
	for i, s := range steps {
		merits[i] = math.Copysign(centre.Add(s).Length(), q.Length()-centre.Length())
		if centre == (zone.Vector{}) {
			merits[i] = s.Dot(q) / s.Length()
		}
	}
	best, around := slices.Max(merits), make([]float64, len(steps))
	var tied []int
	for i, merit := range merits {
		if merit >= best-1e-4*math.Abs(best) {
			tied = append(tied, i)
		}
	}
	own = 1
	for _, i := range tied {
		other := centre.Add(steps[i])
		around[i] = min(max((q.Dot(q)-centre.Dot(centre))/(other.Dot(other)-centre.Dot(centre)), 0), 1) / float64(len(tied))
		own -= around[i]
	}
	return own, around
}
