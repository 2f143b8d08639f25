package screening

import (
	"math"

	"fermisea/schemas"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/quad"
)

// Outside the continuum ε rises with ν, and has no pole but that of a phonon. So each branch has a bracket of energies,
// which holds one zero if ε changes sign across it, and otherwise none.

// PlasmaFrequency returns ω_p(q) of a parabolic band, in ε_F, from the f-sum rule.
func (w *Screened) PlasmaFrequency(q float64) float64 { return w.plasmaFrequency(w.charge(q), q) }

func (w *Screened) plasmaFrequency(coupling, q float64) float64 {
	if w.Dimensions == 3 {
		return 2 * math.Sqrt(coupling/(3*math.Pi))
	}
	return math.Sqrt(coupling * q)
}

// gap returns the energies at q at which no pair can be made, without their ends, where ε may be infinite.
func (w *Screened) gap(b schemas.Branch, q float64) quad.Span {
	gap := w.response.Gap(q)
	switch {
	case b == schemas.PhononBranch:
		gap = quad.Span{Hi: w.response.Floor(q)}
	case math.IsInf(gap.Hi, 1):
		gap.Hi = gap.Lo + 2*w.plasmaFrequency(w.coupling(q), q) // beyond the bound that the f-sum rule sets
		gap.Hi += 2 * w.Medium.Phonons().Hi
	}
	return quad.Span{Lo: gap.Lo * (1 + 1e-14), Hi: gap.Hi * (1 - 1e-14)}
}

// electronic returns ε without the phonon, outside the continuum.
func (w *Screened) electronic(q, nu float64) float64 {
	return 1 + real(w.response.Retarded(w.coupling(q), q, nu))
}

// bracket returns the [Medium]'s bracket of a branch with its function, and whether that holds a zero.
func (w *Screened) bracket(b schemas.Branch, q float64) (span quad.Span, sign func(nu float64) float64, holds bool) {
	span, sign = w.Medium.bracket(w, b, q)
	return span, sign, span.Lo < span.Hi && sign(span.Lo) < 0 && sign(span.Hi) > 0
}

func (w *Screened) hasBranch(b schemas.Branch, q float64) bool {
	_, _, holds := w.bracket(b, q)
	return holds
}

// Solve returns the root Ω of ε(q, Ω) = 0 on a branch and its weight R = 1/(∂ε/∂ν), both in ε_F, if there is one.
// With a local field, R is that of a test charge.
func (w *Screened) Solve(b schemas.Branch, q float64) (energy, weight float64, ok bool) {
	span, sign, holds := w.bracket(b, q)
	if !holds {
		return 0, 0, false
	}
	energy, gap := quad.Root(sign, span.Lo, span.Hi, sign(span.Lo), sign(span.Hi), 0), w.gap(b, q)
	// A difference of sixth order, well inside the distance to the nearest singularity.
	h := max(min(energy-gap.Lo, gap.Hi-energy)/64, 1e-15*energy)
	step := func(n float64) float64 { return w.electronic(q, energy+n*h) - w.electronic(q, energy-n*h) }
	rise := 45*step(1) - 9*step(2) + step(3) + w.Medium.rise(w, q, energy, 60*h)
	return energy, 60 * h / rise / w.oneMinusG(q), true
}

// leastMomentum stands for zero in the search for a branch.
const leastMomentum = 1e-9

// branchEnd returns where a branch ends between a momentum that has it and one that does not, by bisection in ln q.
func (w *Screened) branchEnd(b schemas.Branch, in, out float64) float64 {
	for range 64 {
		if mid := math.Sqrt(in * out); w.hasBranch(b, mid) {
			in = mid
		} else {
			out = mid
		}
	}
	return in
}

// The relative accuracy of the tables of Ω and R.
const (
	modeEnergyAccuracy = 1e-9
	ModeWeightAccuracy = 1e-7
)

// TabulateModes returns Ω(q) and R(q) of every branch.
func (w *Screened) TabulateModes() (modes []*Mode) {
	for _, b := range w.Medium.Branches() {
		for _, extent := range w.Medium.extents(w, b) {
			modes = append(modes, w.tabulate(b, extent))
		}
	}
	return modes
}

func (w *Screened) tabulate(b schemas.Branch, extent quad.Span) *Mode {
	p := w.NewMode(b, curve.Curve{}, curve.Curve{})
	start, end := p.scale.of(extent.Lo), p.scale.of(extent.Hi)
	p.tabulate(curve.Grid{start, (start + end) / 2, end}, func(q float64) (energy, weight float64) {
		energy, weight, found := w.Solve(b, q)
		if !found { // under a close gate, rounding may not tell it from the continuum
			return w.Medium.edge(w, b, q), 0
		}
		if w.electron == 1 {
			weight *= w.oneMinusG(q)
		}
		return energy, weight
	}, func(a, b float64, energy, weight *curve.Panel) bool {
		// Rounding sets in close to either end; the narrow panels there carry no weight.
		slack := max(1, 1e-3*(end-start)/(b-a))
		allowed := energy[0] * slack * slack
		return b-a < 1e-7*(end-start) ||
			(energy.Truncation(nil).Size < modeEnergyAccuracy*allowed && weight.Truncation(nil).Size < ModeWeightAccuracy*allowed)
	})
	return p
}
