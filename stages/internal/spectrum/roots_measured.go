package spectrum

import (
	"fermisea/internal/estimate"
	"fermisea/stages/internal/spectrum/peaks"
	"fermisea/stages/internal/spectrum/spectral"
)

// A MeasuredRoot is a root of the Dyson equation with its errors, on the branch of its peak in the Dyson spectrum.
type MeasuredRoot struct {
	Branch                     int
	Energy, Z, InverseLifetime estimate.Result
	InverseLifetimeOnShell     estimate.Result // Γ(ξ), which only the quasiparticle has

	hasPeak bool
}

// measureRoots returns the roots of some branches, and the quasiparticle even if it has none. The function measure gives a
// property of a root with its error.
func measureRoots(branches []peaks.Branch, onShell estimate.Result,
	measure func(root spectral.Root, property func(spectral.Root) float64) estimate.Result) (measured []MeasuredRoot) {
	for _, b := range branches {
		none := estimate.Missing()
		r := MeasuredRoot{b.Number, none, none, none, none, b.Peak != nil}
		if b.Root != nil {
			r.Energy = measure(*b.Root, func(r spectral.Root) float64 { return r.Energy })
			r.Z = measure(*b.Root, func(r spectral.Root) float64 { return r.Z })
			r.InverseLifetime = measure(*b.Root, spectral.Root.InverseLifetime)
		}
		if b.Number == 0 {
			r.InverseLifetimeOnShell = onShell
		}
		if b.Root != nil || b.Number == 0 {
			measured = append(measured, r)
		}
	}
	return measured
}
