package screening

import (
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/interaction"
)

// With a local field G, and X for the RPA's ε − 1, the modes are the zeros of D = 1 + (1 − G) X.
// A test charge feels 1/ε = 1 − X/D, and an electron 1/D.

// WithLocalField returns a copy of W with the local field G(q), as one probe feels it.
func (w *Screened) WithLocalField(g interaction.LocalField, probe schemas.Probe) *Screened {
	copied := *w
	copied.localField, copied.localFields = g, tabulated(g)
	if probe == schemas.Electron {
		copied.electron = 1
	}
	return &copied
}

// Positive reports whether the line of the self-energy has a loss that is nowhere negative. An electron's is if G < 1,
// which fits to Monte Carlo exceed at large q.
func (w *Screened) Positive() bool { return w.electron == 0 || w.oneMinusG(farthest) >= 0 }

// oneMinusG returns 1 − G.
func (w *Screened) oneMinusG(q float64) float64 {
	if w.localField == nil {
		return 1
	}
	return 1 - w.localField(q)
}
