package diagram

import (
	"slices"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/quad"
)

// gw is the emission of one boson of the screened interaction,
//
//	Γ(k, ω) = 2π ∫ d^dq u(q) F S(q, |ω − ξ₁|)   for ξ₁ = ξ(k − q) between 0 and ω,
//
// with the overlap F and S = −Im(1/ε)/π (Pavlyukh, Stefanucci, van Leeuwen, PRB 102, 045121).
// The continuum of S gives the channel pair, and its poles the channel plasmon. The first is integrated by a [lookUp], on
// [contours] or on the [realAxis], and the second over [emission.windows].
var gw = Diagram{
	Traits: rate.Traits{Name: schemas.GW}, Version: 3, Positive: true, effort: effort{1, 60},
	Channels: func(*screening.Screened) []string { return []string{"pair", "plasmon"} },
	sources:  func(p *Problem, k float64) []rate.Source { return oneBoson(p, k, nil) },
	slope:    gwSlope,
}

// direct returns the problem of gw by quadrature with the full RPA, for the diagrams that build on it.
func (p *Problem) direct() *Problem {
	direct := gw.In(p.W, p.Settings, p.Journal)
	direct.GWMethod = schemas.Quadrature
	if p.W.Fit != nil {
		direct.W = p.W.With(p.W.TabulateModes(), nil)
	}
	return direct
}

// oneBoson returns the channels pair and plasmon, each final state k₁ weighed with a factor unless that is nil.
func oneBoson(p *Problem, k float64, factor func(k1 float64) float64) []rate.Source {
	e := newEmissions(p.W, k, factor)
	return chooseMethod(p, pairSource(p, k, e, factor), e.source())
}

// chooseMethod leaves sources that have both a quadrature and a sampler with the one that is asked for.
func chooseMethod(p *Problem, sources ...rate.Source) []rate.Source {
	for i := range sources {
		if p.Diagram.Sampled(p.GWMethod) {
			sources[i].Quadrature = nil
		} else {
			sources[i].Sampler = nil
		}
	}
	return sources
}

// A quadrature returns a rate at one frequency, for each band, and its error.
type quadrature = func(omega float64, goal quad.Goal) (quad.Duo, float64)

// pairSource returns the channel pair. It is not smooth where an emitted mode enters the continuum.
func pairSource(p *Problem, k float64, modes emissions, factor func(k1 float64) float64) rate.Source {
	peaks := resonancesOf(p.W)
	axis := &realAxis{Screened: p.W, k: k, peaks: peaks, factor: factor}
	edges := slices.Concat(rate.Shells(p.W, k), pairOnsets(p.W, k), pairKinks(p.W, k), pairTangents(p.W, k),
		modes.damped(), peaks.edges(k))
	var jumps []float64
	if k < atRest {
		// Each frequency has one q, so nothing smooths the steps of the loss function.
		jumps = edges
	}
	return rate.Source{
		Channels: 1, Dimensions: 2, FirstPoints: 1, Draws: rate.CombPoints, Continuous: true, Edges: edges, Jumps: jumps,
		Quadrature: pairQuadrature(axis),
		Sampler:    func(omega float64) rate.Integrand { return axis.workspace.Sampler(axis.planes(omega)...) },
	}
}

// With less momentum a contour is too short to leave a narrow peak behind.
const contourMomentum = 1e-3

// pairQuadrature returns the quickest way to the channel pair that holds for a state.
func pairQuadrature(axis *realAxis) quadrature {
	switch {
	case axis.k < atRest:
		return axis.fromRest
	case hasCumulative(axis.Screened, axis.k):
		return coldLookUp(axis)
	case axis.k < contourMomentum || axis.factor != nil: // which is not analytic
		return axis.integrate
	}
	above := newContours(axis.Screened, axis.k, axis.peaks)
	return func(omega float64, goal quad.Goal) (quad.Duo, float64) {
		if above.rounding(omega) > goal.Rel {
			return axis.integrate(omega, goal)
		}
		return above.integrate(omega, goal)
	}
}
