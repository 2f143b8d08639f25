package diagram

import (
	"math"
	"slices"

	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/quad"
)

// realAxis gives the channel pair at one momentum as it is written, with every kink and peak of 1/ε in its way. That serves
// Monte Carlo, and the states that no quicker method holds for.
type realAxis struct {
	*screening.Screened
	k      float64
	peaks  resonances
	factor func(k1 float64) float64 // of the final state, or nil

	workspace  rate.Workspace
	integrator quad.Integrator
	transfer   simd.TransferColumns
	line       screening.Lines
	out        simd.DuoColumns
}

func (a *realAxis) planes(omega float64) (open []rate.Plane) {
	for _, p := range processes(a.Screened, a.k, omega) {
		plane := rate.Plane{
			Outer: p.sizes(a.peaks), Uneven: a.peaks.undampedInLimit(), Peaked: a.peaks.undampedInLimit(),
			Inner: func(dst []quad.Span, k1 float64) []quad.Span { return p.appendTurns(dst, k1, a.peaks) },
			At:    func(n int, k1, turn *simd.Column, out *simd.DuoColumns) { a.at(n, p.Process, k1, turn, out) },
		}
		if len(plane.Outer) > 0 {
			open = append(open, plane.Weighed(a.factor))
		}
	}
	return open
}

// at sets out to the integrand 2π u S F, for each band, in the size and the turn of k₁.
func (a *realAxis) at(n int, p integrand.Process, k1, turn *simd.Column, out *simd.DuoColumns) {
	simd.Emission(n, a.Structure, p, k1, turn, &a.transfer)
	a.emit(n, out)
}

// emit sets out to that integrand for the first n transfers.
func (a *realAxis) emit(n int, out *simd.DuoColumns) {
	a.Lines(n, &a.transfer.Q, &a.transfer.Nu, &a.line)
	simd.Emit(n, &a.line.LineColumns, &a.transfer.Weight, out)
}

func (a *realAxis) integrate(omega float64, goal quad.Goal) (quad.Duo, float64) {
	return a.workspace.Integrate(goal, a.planes(omega)...)
}

// fromRest is integrate at k = 0, where q = k₁ in every direction, and the overlap is on average the same with each band.
func (a *realAxis) fromRest(omega float64, goal quad.Goal) (sum quad.Duo, err float64) {
	for _, p := range processes(a.Screened, 0, omega) {
		value, own := a.integrator.Integrate(func(n int, k1 *simd.Column) (first, second *simd.Column) {
			t := &a.transfer
			for i, q := range k1[:n] {
				weight := a.Sphere() * a.Area(q) / float64(len(a.Bands))
				if a.factor != nil {
					weight *= a.factor(q)
				}
				t.Q[i], t.Nu[i] = q, p.Loss(a.Structure, q)
				t.Weight.First[i], t.Weight.Second[i] = weight, weight*float64(len(a.Bands)-1)
			}
			a.emit(n, &a.out)
			return &a.out.First, &a.out.Second
		}, p.sizes(a.peaks), goal)
		sum, err = sum.Add(value), math.Hypot(err, own)
	}
	return sum, err
}

// sizes returns the spans of k₁, split where the least or the largest q crosses a peak.
func (p *process) sizes(peaks resonances) (outer []quad.Span) {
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
	return outer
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
