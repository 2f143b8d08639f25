package interaction

import (
	"math"

	"fermisea/schemas"
)

// A Phonon gives the medium, which is otherwise 1 in units of κ_∞, the dielectric function
//
//	ε_b(q, z) = (z² − ω_L²)/(z² − ω_T²) = 1 + Δ/(ω_T² − z²)
//
// with ω_T² = (1 − sN) ω₀² and Δ = sN ω₀²/(1 + r₀qΦ₀). If the whole medium is polar N = 1, and for the mode of a
// surface at the distance D_s it is M² e^(−2qD_s)/Φ_w. The static image of that surface is neglected.
type Phonon struct {
	Energy, Strength float64 // ω₀, in ε_F, and s

	layer   layer
	surface *layer // with D_s as its distance; nil if the whole medium is polar
}

// PhononOf returns the phonon of a case, or nil if it has none or nothing couples to it.
func PhononOf(c schemas.Case) *Phonon {
	given := c.ReducedPhonon()
	if given.Strength == 0 {
		return nil
	}
	p := &Phonon{Energy: given.Energy.EF, Strength: given.Strength, layer: layerOf(c)}
	if given.OnSurface {
		p.surface = new(p.layer)
		p.surface.gates, p.surface.distance = 1, given.Distance.OverKF // it sees the sheet as a gate there would
	}
	return p
}

// Disperses reports whether ε_b depends on q.
func (p *Phonon) Disperses() bool { return p.surface != nil || p.layer.keldysh > 0 }

// Softening returns ω₀² − ω_T², in ε_F². It is never quite zero, so that a remote mode keeps its branches.
func (p *Phonon) Softening(q float64) float64 {
	share := 1.0
	if p.surface != nil {
		own, outside := p.surface.profile(q)
		share = outside * outside / own
	}
	return max(p.Strength*share, 1e-60) * p.Energy * p.Energy
}

// Splitting returns Δ = ω_L² − ω_T², in ε_F².
func (p *Phonon) Splitting(q float64) float64 {
	if p.layer.keldysh == 0 {
		return p.Softening(q)
	}
	return p.Softening(q) / (1 + p.layer.keldysh*q*p.layer.gated(q))
}

// Transverse returns the energy ω_T of the transverse mode, in ε_F.
func (p *Phonon) Transverse(q float64) float64 { return math.Sqrt(p.Energy*p.Energy - p.Softening(q)) }

// MinTransverse returns the least ω_T, which is that at q = 0.
func (p *Phonon) MinTransverse() float64 { return p.Energy * math.Sqrt(1-p.Strength) }

// Susceptibility returns ε_b − 1 for a real z².
func (p *Phonon) Susceptibility(q, z2 float64) float64 {
	return p.Splitting(q) / (p.Energy*p.Energy - z2 - p.Softening(q))
}
