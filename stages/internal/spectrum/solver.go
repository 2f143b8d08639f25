// Package spectrum turns a self-energy into spectral functions and quasiparticles.
// Energies are in the unit of their [Source], which is ε_F for a liquid, and a whole spectrum has unit area.
package spectrum

import (
	"fmt"
	"math"

	"fermisea/schemas"
	"fermisea/stages/internal/spectrum/cumulant"
	"fermisea/stages/internal/spectrum/peaks"
	"fermisea/stages/internal/spectrum/spectral"
)

// A Solver computes spectra by one method. It keeps work space, so it serves one goroutine.
type Solver struct {
	method    schemas.Method
	tolerance float64
	fourier   *cumulant.Solver
}

// NewSolver returns a solver whose own errors stay well below the campaign tolerance.
func NewSolver(method schemas.Method, tolerance float64) *Solver {
	return &Solver{method, tolerance, cumulant.NewSolver(tolerance)}
}

// A NoSpectrumError says why a method has no answer for a self-energy.
type NoSpectrumError struct{ Reason string }

func (e *NoSpectrumError) Error() string { return e.Reason }

// Solve returns the spectrum of one member of a state.
func (v *Solver) Solve(state *Sampled, member int, effort spectral.Effort) (spectral.Function, error) {
	s := state.Members[member]
	switch v.method {
	case schemas.Dyson:
		return s.dyson(v.tolerance, effort), nil
	case schemas.Cumulant:
		return v.cumulant(s, state.Central(), (*SelfEnergy).wholeRate, effort)
	case schemas.CumulantTimeOrdered:
		return v.cumulant(s, state.Central(), (*SelfEnergy).ownSide, effort)
	case schemas.CumulantFirstOrder:
		return v.firstOrder(state, s, effort)
	}
	return nil, fmt.Errorf("no method %q", v.method)
}

// Normalised reports whether the method's spectra have unit area, and so an occupation.
func (v *Solver) Normalised() bool { return v.method != schemas.CumulantFirstOrder }

// survey returns the function that names the peaks of a spectrum of a self-energy. It decides on each maximum as if the minima
// beside it were deeper by the share margin.
func (s *SelfEnergy) survey(a spectral.Function, unitArea bool) func(margin float64) []peaks.Branch {
	finder, from := peaks.NewFinder(a, unitArea), peaks.Origin{Bare: s.Bare, Side: s.side()}
	switch a := a.(type) {
	case *cumulant.Spectrum:
		from.Energy = a.Centre
	case *dysonSpectrum:
		from.Roots, from.Root, from.SharpEdges = a.roots, s.firstRoot(a.roots), !s.bounded
		from.Inverse = func(omega float64) (float64, float64) { return s.denominator(omega), s.rate(omega) }
		from.Energy = math.Copysign(spectral.Farthest, -s.denominator(s.start()))
		if from.Root != nil {
			from.Energy = from.Root.Energy
		}
	}
	return func(margin float64) []peaks.Branch { return finder.Branches(from, margin) }
}

// dysonBranches returns the branches that the Dyson spectrum has at a tolerance.
func (s *SelfEnergy) dysonBranches(tolerance float64) []peaks.Branch {
	return s.survey(s.dyson(tolerance, spectral.Full), true)(0)
}
