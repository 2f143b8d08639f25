package spectrum

import (
	"math"
	"slices"

	"fermisea/internal/estimate"
	"fermisea/schemas"
	"fermisea/stages/internal/numeric/curve"
)

// A MeasuredRoot is a Root with its errors, on the branch of its peak in the Dyson spectrum.
type MeasuredRoot struct {
	Branch                     int
	Energy, Z, InverseLifetime estimate.Result
	InverseLifetimeOnShell     estimate.Result // Γ(ξ), which only the quasiparticle has

	hasPeak bool
}

// Quasiparticles returns the roots of a state in ascending order, and how many some member lacks.
// The quasiparticle is always among them, with only its lifetime on shell if it has no root.
func Quasiparticles(state *State, tolerance float64) (measured []MeasuredRoot, mendings curve.Mendings) {
	if state.repeats != nil {
		return state.tableQuasiparticles(tolerance), mendings
	}
	members := state.Members
	roots := make([][]Root, len(members))
	for m, s := range members {
		roots[m] = weighty(s.Roots())
	}
	for _, b := range state.dysonBranches(tolerance) {
		if b.root == nil && b.number != 0 {
			continue
		}
		r := b.measured(func(of func(Root) float64) estimate.Result {
			values := curve.Each(len(members), func(m int) float64 {
				if j := Nearest(roots[m], b.root.Energy); j >= 0 {
					return of(roots[m][j])
				}
				return math.NaN()
			})
			if slices.ContainsFunc(values[:], math.IsNaN) {
				mendings.Unsteady++
			}
			return values.Estimate()
		})
		if b.number == 0 {
			values := curve.Each(len(members), func(m int) float64 { return members[m].rateOnShell() })
			r.InverseLifetimeOnShell = values.Estimate()
		}
		measured = append(measured, r)
	}
	return measured, mendings
}

// measured returns the root of a branch, if it has one, with the errors that measure gives.
func (b branch) measured(measure func(of func(Root) float64) estimate.Result) MeasuredRoot {
	none := estimate.Missing()
	if b.root == nil {
		return MeasuredRoot{b.number, none, none, none, none, b.peak != nil}
	}
	return MeasuredRoot{
		b.number, measure(func(r Root) float64 { return r.Energy }), measure(func(r Root) float64 { return r.Z }),
		measure(Root.InverseLifetime), none, b.peak != nil,
	}
}

// dysonBranches returns the branches that the Dyson spectrum of the state has at this tolerance.
func (s *State) dysonBranches(tolerance float64) []branch {
	if s.branches == nil {
		v := NewSolver(schemas.Dyson, tolerance)
		defer v.release()
		land, qp := v.survey(s, v.dyson(s.Members[0], Full))
		s.branches = land.branches(qp, 0)
	}
	return s.branches
}

// rateOnShell returns Γ(ξ). The grid has a break there, so it takes both sides.
func (s *SelfEnergy) rateOnShell() float64 {
	if s.onFermiSurface() {
		return 0
	}
	var sum, size float64
	for _, omega := range []float64{s.Bare, math.Nextafter(s.Bare, math.Inf(-1))} {
		if i, _, ok := s.Rate.Grid.Find(omega); ok {
			sum, size = sum+s.Rate.On(i, s.Bare), size+math.Abs(s.Rate.Panels[i][0])
		}
	}
	switch {
	case math.Abs(sum) < 1e-9*size:
		return 0 // all that is left of a zero is the rounding of the polynomials
	case s.Leaky:
		return math.Abs(sum) / 2
	}
	return sum / 2
}
