// Package spectral holds what the solvers of a spectrum and the finder of its peaks share: the spectral function A(ω) with its
// poles, the roots of Dyson's equation, and the integrals of A.
package spectral

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fermisea/stages/internal/numeric/quad"
)

const (
	// PoleWindow is the distance within which a pole stands for all the weight, unless Re Σ bends sooner.
	PoleWindow = 1e-5

	// Undamped is the share of that window below which a half width makes a peak a delta function. So does a width that is
	// negative by less than the window, which is the error of a rate near its onset.
	Undamped = 1e-3

	// LeastZ is the weight below which a root does not count. Next to every edge of the rate, Re Σ is steep enough for such.
	LeastZ = 1e-4

	// Farthest is a frequency beyond all weight.
	Farthest = 1e12
)

// A Pole is a delta function in a spectrum.
type Pole struct {
	Energy, Weight float64
	Damped         bool // it stands for a peak that is too narrow to resolve, and has wings
}

// A Function is a spectral function A(ω): a smooth part and some poles.
type Function interface {
	// At returns the smooth part, in 1/ε_F.
	At(omega float64) float64

	// SmoothBelow returns the weight of the smooth part below ω.
	SmoothBelow(omega float64) float64

	// AddAt and AddSmoothBelow add those two functions to out at ascending frequencies, which is quicker than one by one.
	AddAt(out, frequencies []float64)
	AddSmoothBelow(out, frequencies []float64)

	Poles() []Pole

	// Nodes returns ascending frequencies that resolve every feature.
	Nodes() []float64

	// Sample returns the nodes, and the smooth part there.
	Sample() (nodes, values []float64)
}

// A Variation is what some small changes of the self-energy add to a spectrum without poles, to first order. Its results are
// tables, with a row for each of some frequencies and a column for each change.
type Variation interface {
	Columns() int
	AddAt(table, frequencies []float64)
	AddSmoothBelow(table, frequencies []float64)
}

// Table returns the table that one of the methods of a variation adds to.
func Table(v Variation, add func(table, frequencies []float64), frequencies ...float64) []float64 {
	table := make([]float64, len(frequencies)*v.Columns())
	add(table, frequencies)
	return table
}

// Below returns the weight of a spectrum below ω. A pole at ω, to rounding, counts half.
func Below(s Function, omega float64) float64 {
	return s.SmoothBelow(omega) + polesBelow(s.Poles(), omega)
}

func polesBelow(poles []Pole, omega float64) (weight float64) {
	for _, p := range poles {
		if math.Abs(p.Energy-omega) < 1e-13 {
			weight += p.Weight / 2
		} else if p.Energy < omega {
			weight += p.Weight
		}
	}
	return weight
}

// Occupation returns n = ∫ dω A f at a temperature, with the Fermi function f about ω = level. By parts, that is the mean of
// Below with the weight −f', which is smooth however narrow a peak is.
func Occupation(s Function, level, temperature float64) float64 {
	if temperature == 0 {
		return Below(s, level)
	}
	n, _ := quad.Scalar(func(x float64) float64 { return s.SmoothBelow(level+x*temperature) / (2 + 2*math.Cosh(x)) },
		quad.Goal{Abs: 1e-8}, -24, -8, -3, 0, 3, 8, 24)
	for _, p := range s.Poles() {
		n += p.Weight / (math.Exp((p.Energy-level)/temperature) + 1)
	}
	return n
}

// OccupationChanges returns the first-order changes of that n about ω = 0. The nodes of the spectrum resolve those of Below.
func OccupationChanges(s Function, v Variation, temperature float64) []float64 {
	if temperature == 0 {
		return Table(v, v.AddSmoothBelow, 0)
	}
	const reach = 16
	nodes := slices.DeleteFunc(s.Nodes(), func(omega float64) bool { return math.Abs(omega) > reach*temperature })
	for x := -1.0 * reach; x <= reach; x += 0.5 {
		nodes = append(nodes, x*temperature)
	}
	slices.Sort(nodes)
	table, changes := Table(v, v.AddSmoothBelow, nodes...), make([]float64, v.Columns())
	for i, omega := range nodes {
		step := (nodes[min(i+1, len(nodes)-1)] - nodes[max(i-1, 0)]) / (2 * temperature)
		floats.AddScaled(changes, step/(2+2*math.Cosh(omega/temperature)), table[i*len(changes):][:len(changes)])
	}
	return changes
}

// An Effort says what a spectrum is wanted for.
type Effort int

const (
	// Full is for the result.
	Full Effort = iota
	// Control has the same accuracy on other grids, to show the error that the grids cause.
	Control
	// Draft is for the errors, for which only differences between spectra matter.
	Draft
)

// A Root is a solution E of ω − ξ − Re Σ(ω) + δμ = 0 at which the left side rises.
type Root struct {
	Energy float64
	Z      float64 // 1/(1 − ∂Re Σ/∂ω)
	Rate   float64 // Γ(E)
}

// InverseLifetime returns 1/τ = Z Γ(E), the full width of the peak.
func (r Root) InverseLifetime() float64 { return r.Z * r.Rate }

// Nearest returns the index of the root nearest to an energy, or −1 if there are none.
func Nearest(roots []Root, energy float64) int {
	return nearest(roots, energy, func(r Root) float64 { return r.Energy })
}

func nearest[T any](list []T, energy float64, of func(T) float64) int {
	best := -1
	for i, item := range list {
		if best < 0 || math.Abs(of(item)-energy) < math.Abs(of(list[best])-energy) {
			best = i
		}
	}
	return best
}

// PoleNear returns the pole nearest to an energy, or one of NaN if there is none.
func PoleNear(s Function, energy float64) Pole {
	if i := nearest(s.Poles(), energy, func(p Pole) float64 { return p.Energy }); i >= 0 {
		return s.Poles()[i]
	}
	return Pole{Energy: math.NaN(), Weight: math.NaN()}
}
