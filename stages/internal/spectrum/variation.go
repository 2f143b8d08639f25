package spectrum

import (
	"math"
	"slices"

	"fermisea/schemas"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum/cumulant"
	"fermisea/stages/internal/spectrum/spectral"
)

// The members of a state differ by a part in ten thousand or so. So the errors of a spectrum come from its linear response to
// their deviations, all at once, and only a line that is narrower than that needs each member solved.

// mostChange is the share of a line's half width by which a member may move it or change it, in linear response.
const mostChange = 0.25

// variation returns the deviations of the members' spectra from the central one, or nil if they are not linear.
func (v *Solver) variation(state *Sampled, central spectral.Function) spectral.Variation {
	if len(central.Poles()) > 0 || state.Central().FiniteAtFermi {
		return nil
	}
	switch v.method {
	case schemas.Cumulant:
		return v.varyCumulant(state, (*SelfEnergy).wholeRate)
	case schemas.CumulantTimeOrdered:
		return v.varyCumulant(state, (*SelfEnergy).ownSide)
	case schemas.Dyson, schemas.CumulantFirstOrder:
	}
	if d, is := central.(*dysonSpectrum); is && !slices.ContainsFunc(d.roots, state.movesFar) {
		return d.vary(state)
	}
	return nil
}

// movesFar reports whether a member changes Σ at a root by more than the [mostChange]. One without weight cannot matter.
func (s *Sampled) movesFar(root spectral.Root) bool {
	central := s.Central().denominator(root.Energy)
	return root.Z > 1e-7 && slices.ContainsFunc(s.Members, func(m *SelfEnergy) bool {
		return !(math.Hypot(m.denominator(root.Energy)-central, (m.rate(root.Energy)-root.Rate)/2) <= mostChange*root.Rate/2)
	})
}

func (s *Sampled) rateDeviations(part func(*SelfEnergy) curve.Curve) curve.Bundle {
	return curve.Deviations(len(s.Members), func(m int) (curve.Curve, float64) { return part(s.Members[m]), 0 })
}

// A dysonVariation is δA = −Im(G² δΣ)/π, on the grid of the central spectrum.
type dysonVariation struct{ density, below curve.Bundle }

func (d *dysonSpectrum) vary(state *Sampled) spectral.Variation {
	s, nodes := d.self, d.smooth.Grid.Nodes()
	toRate, toShift := make([]float64, len(nodes)), make([]float64, len(nodes))
	s.Rate.AddAt(toRate, nodes)
	s.Shift.AddAt(toShift, nodes)
	for i, omega := range nodes {
		re, im := omega-s.Bare-s.Static-toShift[i], toRate[i]/2
		size := 1 / (2*math.Pi*(re*re+im*im)*(re*re+im*im) + 1e-200)
		toRate[i], toShift[i] = (re*re-im*im)*size, 4*re*im*size
	}
	rates := state.rateDeviations((*SelfEnergy).wholeRate)
	shifts := curve.Deviations(len(state.Members), func(m int) (curve.Curve, float64) {
		return state.Members[m].Shift, state.Members[m].Static
	})
	table := make([]float64, len(nodes)*rates.Width)
	rates.AddAt(table, nodes, toRate)
	shifts.AddAt(table, nodes, toShift)
	density := curve.Interpolating(d.smooth.Grid, rates.Width, table)
	return dysonVariation{density, density.Primitive(2 * spectral.Farthest)}
}

func (v dysonVariation) Columns() int { return v.density.Width }

func (v dysonVariation) AddAt(table, frequencies []float64) { v.density.AddAt(table, frequencies, nil) }

func (v dysonVariation) AddSmoothBelow(table, frequencies []float64) {
	v.below.AddAt(table, frequencies, nil)
}

func (v *Solver) varyCumulant(state *Sampled, part func(*SelfEnergy) curve.Curve) spectral.Variation {
	central := state.Central()
	c := coupling(central, central, part)
	if slices.ContainsFunc(state.Members, func(m *SelfEnergy) bool {
		moved := m.denominator(m.Bare) - central.denominator(m.Bare)
		return !(math.Hypot(moved, m.rateOnShell()/2-c.Width) <= mostChange*c.Width)
	}) {
		return nil
	}
	energy := central.cumulantEnergy(c.Rate)
	changes := cumulant.Changes{
		Rate: state.rateDeviations(part), Count: len(state.Members) - 1,
		Energy: func(column int, shift, change float64) float64 {
			own, size := state.Members[column+1], math.Sqrt(curve.Weight(column+1))
			return size * (own.cumulantEnergy(c.Rate)(shift+change/size) - energy(shift))
		},
	}
	if variation, linear := v.fourier.Vary(c, changes, energy); linear {
		return variation
	}
	return nil
}
