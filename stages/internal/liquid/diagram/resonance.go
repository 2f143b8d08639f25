package diagram

import (
	"slices"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/quad"
)

// resonances say where a mode of W lives on as a narrow peak inside the continuum, which an integral must be told of.
// They are [dampedPlasmons] or [phononPeaks].
type resonances interface {
	// narrow reports whether Re ε may have a zero at the energy ν.
	narrow(nu float64) bool

	// ranges returns the energies at which that is so.
	ranges() []quad.Span

	// undampedInLimit reports whether the width of a peak can vanish, as a phonon's does with its coupling.
	undampedInLimit() bool

	// breaks returns the energies at which the integral over k₁ is split.
	breaks() []float64

	// appendMomenta adds the momenta of the peaks at the energy ν on a span of the continuum, in ascending order.
	appendMomenta(breaks []float64, span quad.Span, nu float64) []float64

	// appendCrossings adds, in ascending order, where the real part of ε along some path vanishes on a span.
	appendCrossings(breaks []float64, span quad.Span, epsilon func(float64) complex128) []float64

	// edges returns the frequencies at which the peaks leave their mark on the rate of gw at k, and exchangeEdges those for
	// the exchange.
	edges(k float64) []float64
	exchangeEdges(k float64) []float64

	// focus returns how a collision samples the peaks, or nil if it need not.
	focus(c integrand.Collision) *integrand.Focus
}

// resonancesOf returns the resonances that go with the medium of W.
func resonancesOf(s *screening.Screened) resonances {
	if polar, is := s.Medium.(*screening.Polar); is {
		return newPhononPeaks(s, polar)
	}
	return newDampedPlasmons(s)
}

// entries are the energies at which a plasmon-like mode enters or leaves the continuum.
type entries []float64

func entriesOf(s *screening.Screened) (all entries) {
	for _, mode := range s.Modes {
		if mode.Start() > 0 {
			all = append(all, mode.Omega(mode.Start()))
		}
		if mode.Branch != schemas.PhononBranch {
			all = append(all, mode.Omega(mode.End()))
		}
	}
	return all
}

func (all entries) narrow(nu float64) bool {
	return slices.ContainsFunc(all, func(entry float64) bool { return entry < nu && nu < dampedReach*entry })
}

func (all entries) ranges() (spans []quad.Span) {
	for _, entry := range all {
		spans = append(spans, quad.Span{Lo: entry, Hi: dampedReach * entry})
	}
	return spans
}

// bothSides returns ∓ν for some energies: the frequencies at which a state that emits one lands on the Fermi surface.
func bothSides(energies []float64) (edges []float64) {
	for _, energy := range energies {
		edges = append(edges, -energy, energy)
	}
	return edges
}

// spanMargin is the share of a span that a search keeps away from its ends, where ε has kinks.
const spanMargin = 1e-7
