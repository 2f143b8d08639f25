package diagram

import (
	"math"
	"slices"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/quad"
)

// gw is the emission of one boson of the screened interaction,
//
//	Γ(k, ω) = 2π ∫ d^dq u(q) F S(q, |ω − ξ₁|)   for ξ₁ = ξ(k − q) between 0 and ω,
//
// with the overlap F and S = −Im(1/ε)/π (Pavlyukh, Stefanucci, van Leeuwen, PRB 102, 045121).
// The continuum of S gives the channel pair, and its poles the channel plasmon. The integrands are [integrand.Emit] and
// [emission.windows].
var gw = Diagram{
	Traits: rate.Traits{Name: schemas.GW}, Version: 3, Positive: true, effort: effort{1, 60},
	Channels: func(*screening.Screened) []string { return []string{"pair", "plasmon"} },
	sources:  func(p *Problem, k float64) []rate.Source { return oneBoson(p, k, nil) },
	slope:    gwSlope,
}

// A pairEmission is the workspace of the channel pair.
type pairEmission struct {
	transfer simd.TransferColumns
	line     screening.Lines
}

// at sets out to the integrand 2π u S F, for each band, in the size and the turn of k₁.
func (e *pairEmission) at(n int, p process, k1, turn *simd.Column, out *simd.DuoColumns) {
	t := &e.transfer
	simd.Emission(n, p.Structure, p.Process, k1, turn, t)
	p.Lines(n, &t.Q, &t.Nu, &e.line)
	simd.Emit(n, &e.line.LineColumns, &t.Weight, out)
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

// pairSource returns the channel pair. It is not smooth where an emitted mode enters the continuum.
func pairSource(p *Problem, k float64, modes emissions, factor func(k1 float64) float64) rate.Source {
	peaks, workspace, emitted := resonancesOf(p.W), new(rate.Workspace), new(pairEmission)
	planes := func(omega float64) (open []rate.Plane) {
		for _, process := range processes(p.W, k, omega) {
			if plane := process.pairs(peaks, emitted); len(plane.Outer) > 0 {
				open = append(open, plane.Weighed(factor))
			}
		}
		return open
	}
	edges := slices.Concat(rate.Shells(p.W, k), pairOnsets(p.W, k), pairKinks(p.W, k), pairTangents(p.W, k),
		modes.damped(), peaks.edges(k))
	var jumps []float64
	if k < atRest {
		// Each frequency has one q, so nothing smooths the steps of the loss function.
		jumps = edges
	}
	return rate.Source{
		Channels: 1, Dimensions: 2, FirstPoints: 1, Draws: rate.CombPoints, Continuous: true, Edges: edges, Jumps: jumps,
		Quadrature: func(omega float64, goal quad.Goal) (quad.Duo, float64) {
			return workspace.Integrate(goal, planes(omega)...)
		},
		Sampler: func(omega float64) rate.Integrand { return workspace.Sampler(planes(omega)...) },
	}
}

// pairs returns the integral over the size and the turn of k₁. It needs breaks at the resonances.
func (p process) pairs(peaks resonances, emitted *pairEmission) rate.Plane {
	var outer []quad.Span
	for _, span := range p.landings(p.Bands, peaks.breaks()...) {
		breaks := []float64{span.Lo, span.Hi}
		if peaks.narrow(min(p.Loss(p.Structure, span.Lo), p.Loss(p.Structure, span.Hi)) * (1 + 1e-9)) {
			for _, k := range []float64{-p.K, p.K} {
				limit := func(k1 float64) complex128 { return p.Resonance(math.Abs(k1+k), p.Loss(p.Structure, k1)) }
				breaks = peaks.appendCrossings(breaks, span, limit)
			}
		}
		slices.Sort(breaks)
		outer = quad.Spans(outer, breaks...)
	}
	return rate.Plane{
		Outer: outer, Uneven: peaks.undampedInLimit(), Peaked: peaks.undampedInLimit(),
		Inner: func(dst []quad.Span, k1 float64) []quad.Span {
			return p.appendTurns(dst, k1, peaks)
		},
		At: func(n int, k1, turn *simd.Column, out *simd.DuoColumns) { emitted.at(n, p, k1, turn, out) },
	}
}

// appendTurns appends the turns of k₁ for which (q, ν) is in the continuum, split at its kinks and resonances.
func (p *process) appendTurns(turns []quad.Span, k1 float64, peaks resonances) []quad.Span {
	nu, least, most := p.Loss(p.Structure, k1), math.Abs(p.K-k1), min(p.K+k1, p.Screened.Cutoff)
	switch {
	case nu <= 0 || least > most:
		return turns
	case most-least < 1e-12*most && p.InContinuum(most, nu):
		return append(turns, quad.Span{Hi: 1}) // q does not depend on the turn
	}
	var spans [16]quad.Span
	var buffer [16]float64
	for _, span := range appendContinuum(spans[:0], p.Screened, nu, quad.Span{Lo: least, Hi: most}) {
		cuts := peaks.appendMomenta(append(buffer[:0], span.Lo), span, nu)
		from := p.Turn(p.Structure, k1, cuts[0])
		for _, q := range append(cuts[1:], span.Hi) {
			to := p.Turn(p.Structure, k1, q)
			turns, from = quad.Spans(turns, from, to), to
		}
	}
	return turns
}
