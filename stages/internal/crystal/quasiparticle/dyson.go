package quasiparticle

import (
	"math"

	"fermisea/internal/codata"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum"
	"fermisea/stages/internal/spectrum/spectral"
)

// SelfEnergy returns an equation as the spectra take it, in eV from a state K, the Dirac point or the top of the valence band:
//
//	1/G = ω − (e − e_K) − [Σ(ω) − V_xc − δμ],   δμ = Re Σ_K(e_K) − V_xc,K
//
// Hedin's shift δμ keeps that state at the Fermi level, where nothing decays. It takes every stride-th entry.
func (s Span) SelfEnergy(e, origin Equation, stride int) *spectrum.SelfEnergy {
	const eV = codata.Hartree
	offsets, c := s.mesh(e.Correlation)
	bare := e.Energy - origin.Energy
	var omega, shift, rate []float64
	for i := 0; i < len(c); i += stride {
		omega, shift, rate = append(omega, eV*(bare+offsets[i])), append(shift, eV*real(c[i])), append(rate, -2*eV*imag(c[i]))
	}
	return &spectrum.SelfEnergy{
		Rate: curve.Monotone(omega, rate), Shift: curve.Monotone(omega, shift), Bare: eV * bare, FiniteAtFermi: true,
		Static: eV * (e.Exchange - e.Vxc - (origin.Exchange - origin.Vxc + real(origin.Correlation.OnShell()))),
	}
}

// InverseLifetime returns Z Γ at the root of that equation, for a state whose weight at e is z, and what
// the mesh leaves open. Both are NaN if there is no root. Z comes from the slope across the width of the line, since the
// slope at one point shows the ripples of the grid.
func (s Span) InverseLifetime(e, origin Equation, z float64) (width, meshError float64) {
	var widths [2]float64
	for i := range widths {
		self := s.SelfEnergy(e, origin, i+1)
		roots, guess := self.Roots(), self.Bare
		if z > 0 && z < 1 {
			guess += z * (self.Static + self.Shift.At(self.Bare))
		}
		if len(roots) == 0 {
			return math.NaN(), math.NaN()
		}
		root, ends := roots[spectral.Nearest(roots, guess)], self.Shift.Grid
		reach := max(root.Rate, s.Step*codata.Hartree) / 2
		from, to := max(root.Energy-reach, ends[0]), min(root.Energy+reach, ends[len(ends)-2])
		if root.Z = 1 / (1 - (self.Shift.At(to)-self.Shift.At(from))/(to-from)); !(root.Z > 0) {
			return math.NaN(), math.NaN()
		}
		widths[i] = root.InverseLifetime() / codata.Hartree
	}
	return widths[0], math.Abs(widths[1] - widths[0])
}
