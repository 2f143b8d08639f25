// Package cumulant turns a rate Γ(ω) into the spectrum of a cumulant expansion. Its exponent is
//
//	C(t) = ∫ dx β(x) (e^(−ixt) + ixt − 1)/x²,   β(x) = Γ(ξ + x)/(2π)
//
// and the spectrum is the Fourier transform of a propagator that is made from it. Energies are in the unit of the rate.
package cumulant

import (
	"math"
	"math/cmplx"
	"sync"

	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum/spectral"
)

const (
	vanished = -32 // the logarithm of a propagator that is lost in rounding
	exploded = 3   // and of one that a negative rate has made meaningless
)

// A Coupling is the β of one state, and what is known of its propagator beforehand.
type Coupling struct {
	Rate  curve.Curve
	Shell float64 // the energy ξ about which it is expanded
	Width float64 // the half width of the quasiparticle

	// Lifespan is the time after which a propagator that has not decayed is taken to last, as a pole.
	Lifespan float64

	// CentralRate and CentralWidth are those of the central member. They choose the side bands, so that all members get the same.
	CentralRate  curve.Curve
	CentralWidth float64

	Bounded bool // the rate ends with the window of a table
}

// A Solver keeps the work space of the transforms, so it serves one goroutine.
type Solver struct {
	tolerance float64
	*workspace
}

type workspace struct {
	grids map[int]*timeGrid
	room  []float64 // of the last variation
}

// spare keeps the work space of solvers that are done, which takes as long to make as a spectrum.
var spare = sync.Pool{New: func() any { return &workspace{grids: map[int]*timeGrid{}} }}

// NewSolver returns a solver whose own errors stay well below a tolerance.
func NewSolver(tolerance float64) *Solver {
	w, _ := spare.Get().(*workspace)
	return &Solver{tolerance, w}
}

// Release ends the use of a solver. Its spectra stay good.
func (v *Solver) Release() {
	spare.Put(v.workspace)
	v.workspace = nil
}

// decayed returns the logarithm of a propagator for which the window may start to close. It
// does that slowly, so the error is far smaller still.
func (v *Solver) decayed() float64 { return math.Log(min(v.tolerance, 1e-3) / 8) }

// Exponential returns the spectrum of G(t) ∝ exp(−i e t − a + C(t)), where a is a coupling that the rate lacks. Given the shift
// Re Σ(ξ) of the rate, energy returns e plus that shift: the energy of the quasiparticle. There is no spectrum if the propagator
// grows without bound.
func (v *Solver) Exponential(c Coupling, effort spectral.Effort, a float64, energy func(shift float64) float64) (*Spectrum,
	bool) {
	e, exists := v.propagator(c, effort, a, energy)
	if !exists {
		return nil, false
	}
	var sides []*level
	for _, l := range e.levels {
		sides = append(sides, v.sideLevels(l, func(i int) complex128 { return l.samples[i] })...)
	}
	s := transform(e.levels, sides, e.tail, e.lasts(c), c.Width)
	s.Outside = a
	return s, true
}

// propagator returns an exponent whose levels hold G(t), if that stays bounded.
func (v *Solver) propagator(c Coupling, effort spectral.Effort, a float64, energy func(shift float64) float64) (exponent, bool) {
	decayed := v.decayed()
	e := v.exponent(c.Rate, v.edgeFinder(c, effort), effort, func(l *level) bool {
		return !(real(l.late()) > decayed && real(l.late()) < exploded) || l.duration > c.Lifespan
	})
	if !(real(e.levels[len(e.levels)-1].late()) <= exploded) {
		return e, false
	}
	origin := energy(e.shift)
	for _, l := range e.levels {
		l.centre += origin
		for i, exponent := range l.samples {
			l.samples[i] = 0
			if real(exponent) > vanished {
				l.samples[i] = cmplx.Exp(exponent - complex(a, 0))
			}
		}
	}
	return e, true
}

// lasts reports whether the levels have ended before the propagator, whose rest is then a pole.
func (e exponent) lasts(c Coupling) bool { return e.levels[len(e.levels)-1].duration > c.Lifespan }

// FirstOrder returns A = L + L ∗ A_C (Caruso and Giustino, Eur. Phys. J. B 89, 238 (2016)). L is the unit Lorentzian of the
// coupling's width at an energy, and
//
//	A_C(x) = [β(x) − β(0) − x β'(0)]/x²
//
// In time, A_C is C(t) without its asymptote Σ'(ξ) − iΣ(ξ) t. So it needs that slope of Σ, and the rate Γ(ξ) on shell.
func (v *Solver) FirstOrder(c Coupling, effort spectral.Effort, energy, onShell float64, slope complex128) *Spectrum {
	e := v.exponent(c.Rate, v.edgeFinder(c, effort), effort, func(l *level) bool {
		return -c.Width*l.time(l.lateSample()) < v.decayed() || l.duration > c.Lifespan
	})
	// The drift is that of the last level, whose sum over frequencies lacks only the point x = 0.
	last := e.levels[len(e.levels)-1]
	drift := imag(slope) / math.Pi * last.period() / float64(len(last.weights))
	var sides []*level
	for _, l := range e.levels {
		growth := complex(-onShell/2, l.centre-drift)
		lorentzian := func(i int) complex128 { return complex(math.Exp(-c.Width*l.time(i)), 0) }
		for i, exponent := range l.samples {
			l.samples[i] = lorentzian(i) * (1 + exponent - slope - growth*complex(l.time(i), 0))
		}
		l.centre = energy
		sides = append(sides, v.sideLevels(l, lorentzian)...)
	}
	return transform(e.levels, sides, e.tail, e.lasts(c), c.Width)
}
