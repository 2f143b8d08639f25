package liquid

import (
	"math"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/diagram"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum"
	"fermisea/stages/internal/step"
)

// A propagator plans the self-energy with one kind of Green's function in its diagrams: bare, warm or dressed.
type propagator interface {
	// exchange returns the task of Σ_x(k), and readExchange its value for each member.
	exchange(k float64) *pipeline.Task
	readExchange(r *step.Reader, band int, k float64) curve.Values

	// rates returns the task of one diagram's Γ(k, ω) on the whole frequency axis, by band and channel.
	rates(name schemas.Diagram, k float64) *pipeline.Task

	// slope returns the task of its ∂Re Σ/∂k at k_F and ω = 0, or for another k of its secant from k_F to there.
	slope(name schemas.Diagram, k float64) *pipeline.Task

	// atFermiSurface returns the formula for Re Σ_c on shell at k_F and for Z, and the stage whose curve it takes.
	atFermiSurface(a schemas.Approximation) (stage, func(curve.Curve) (shift, z float64))

	// standIn returns the momentum at which the state of k is computed.
	standIn(k float64) float64

	// needsSecant reports whether Re Σ − δμ of that state must come from the secant of Re Σ.
	needsSecant(a schemas.Approximation, k float64) bool

	// largestMomentum returns the largest k that has a self-energy.
	largestMomentum() float64

	// errorFloor names what limits the accuracy of a diagram when more samples would not help, and says what to do.
	errorFloor(d *diagram.Diagram) (cause, remedy string)
}

// A stage returns the task of the rates, or of the shifts, of a diagram at one momentum.
type stage func(schemas.Diagram, float64) *pipeline.Task

// nearFermi is the bare energy, in ε_F, below which the error of Re Σ − δμ would be too large a part of the
// quasiparticle's energy, and so of its lifetime.
const nearFermi = 0.06

// groundState is what the propagators of zero temperature share: a sharp Fermi surface, at which the rate vanishes.
type groundState struct{ *planner }

func (g groundState) atFermiSurface(a schemas.Approximation) (stage, func(curve.Curve) (float64, float64)) {
	if g.holds(a, finiteAtFermi) {
		return g.hilbert, spectrum.FermiLevelOfShift
	}
	return g.rates, spectrum.FermiLevel
}

// standIn returns k_F if rounding cannot tell k from it.
func (g groundState) standIn(k float64) float64 {
	if math.Abs(g.system.Energy(1, k)) < rate.Resolution {
		return 1
	}
	return k
}

func (g groundState) needsSecant(a schemas.Approximation, k float64) bool {
	return g.standIn(k) != 1 && math.Abs(g.system.Energy(1, k)) <= nearFermi && !g.holds(a, finiteAtFermi)
}
