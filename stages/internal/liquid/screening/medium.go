package screening

import (
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/numeric/quad"
)

// A Medium is the background of the electrons, with the dielectric function ε_b in units of κ_∞. It decides which undamped
// modes W has, and where to look for them.
type Medium interface {
	// Susceptibility returns ε_b − 1 at the momentum q and a real square of the frequency.
	Susceptibility(q, z2 float64) float64

	// Phonons returns the range of the energies of its own modes, in ε_F. It is zero if there are none.
	Phonons() quad.Span

	// Branches returns the branches of undamped modes that W may have.
	Branches() []schemas.Branch

	// resonance returns ε inside the continuum, times a factor that takes away the poles of ε_b.
	resonance(w *Screened, q, nu float64) complex128

	// screen turns the polarisation in out.Inverse into 1/ε, at the first n points.
	screen(w *Screened, n int, q, nu *simd.Column, out *Lines)

	// fill sets ω_T² and Δ of ε_b = 1 + Δ/(ω_T² − ν²) at some momenta.
	fill(transverse, splitting, q []float64)

	// bracket returns the energies at q among which a branch has at most one zero of ε, and a function without a pole that
	// has the sign of ε there.
	bracket(w *Screened, b schemas.Branch, q float64) (quad.Span, func(nu float64) float64)

	// rise returns step × ∂ε_b/∂ν at a zero of ε.
	rise(w *Screened, q, energy, step float64) float64

	// extents returns the ranges of momenta in which a branch exists.
	extents(w *Screened, b schemas.Branch) []quad.Span

	// edge returns the end of its bracket that a branch has merged with.
	edge(w *Screened, b schemas.Branch, q float64) float64
}

// inert is a medium without modes, ε_b = 1. Its W has one branch, the plasmon.
type inert struct{}

func (inert) Susceptibility(float64, float64) float64 { return 0 }

func (inert) Phonons() quad.Span { return quad.Span{} }

func (inert) Branches() []schemas.Branch { return []schemas.Branch{schemas.PlasmonBranch} }

func (inert) resonance(w *Screened, q, nu float64) complex128 { return w.Continuum(q, nu) }

func (inert) screen(w *Screened, n int, _, _ *simd.Column, out *Lines) {
	simd.Screen(n, integrand.Density(w.Flavours/w.radial), &out.U, &out.Inverse, &out.Inverse)
}

func (inert) fill(transverse, splitting, _ []float64) {
	for i := range transverse {
		transverse[i], splitting[i] = 1, 0 // a pole without weight
	}
}

func (inert) bracket(w *Screened, b schemas.Branch, q float64) (quad.Span, func(float64) float64) {
	return w.gap(b, q), func(nu float64) float64 { return w.electronic(q, nu) }
}

func (inert) rise(*Screened, float64, float64, float64) float64 { return 0 }

// extents finds only where the plasmon ends, since it exists from q = 0 up.
func (inert) extents(w *Screened, b schemas.Branch) []quad.Span {
	return []quad.Span{{Hi: min(w.branchEnd(b, leastMomentum, 1e3), w.Cutoff)}}
}

func (inert) edge(w *Screened, _ schemas.Branch, q float64) float64 { return w.response.Gap(q).Lo }
