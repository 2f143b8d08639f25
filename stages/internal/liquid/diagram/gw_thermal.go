package diagram

import (
	"math"
	"slices"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/response"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/quad"
)

// gwThermal is the emission and the absorption of one boson,
//
//	Γ(k, ω) = 2π ∫ d^dq u(q) Σ_s' F S(q, ν) [N(ν) + 1 − f(ξ₁)],   ν = ω − ξ₁
//
// with the functions of Bose and Fermi, and S odd in ν. The plasmon's peak in S can have any width down to zero. So its
// complex pole is taken out and has a source of its own, and this file integrates the smooth rest.
var gwThermal = Diagram{
	Traits: rate.Traits{Name: schemas.GW}, Version: 1, Positive: true, effort: effort{6, 300}, slope: matsubaraSlope,
	sources: func(p *Problem, k float64) []rate.Source {
		if k < atRest {
			k = 0
		}
		poles := newPoleEmission(p.W, k)
		if hasCumulative(p.W, k) {
			edges := thermalEdges(p.W, k, true)
			if isCold(p.W) {
				edges = thinned(edges, poles.ends, p.W.Temperature/20)
			}
			return []rate.Source{{Channels: 1, Dimensions: 1, Edges: append(edges, poles.edges...), Quadrature: newWarmLookUp(poles).rate}}
		}
		b, workspace := &background{Screened: p.W, k: k, poles: poles}, new(rate.Workspace)
		b.lines = slices.Concat(p.W.Kinks, p.W.Thermal.Bounds())
		rest := rate.Source{
			Channels: 1, Dimensions: 2, Continuous: true, Edges: thinned(thermalEdges(p.W, k, true), poles.ends, p.W.Temperature/20),
			Quadrature: func(omega float64, goal quad.Goal) (quad.Duo, float64) {
				var planes []rate.Plane
				for _, band := range p.W.Bands {
					planes = append(planes, b.plane(omega, band))
				}
				sum, err := workspace.Integrate(goal, planes...)
				return sum, math.Hypot(err, p.W.Thermal.TableAccuracy()*max(math.Abs(sum.First), math.Abs(sum.Second)))
			},
		}
		return []rate.Source{rest, poles.source()}
	},
}

const (
	sharpStep  = 0.15 // the temperature below which the Fermi step is too sharp for a rule to find by itself
	stepWidths = 12   // the distance from the step, in T, beyond which the Fermi function is flat
)

// A background is the workspace of the smooth rest of the rate at one momentum k.
type background struct {
	*screening.Screened
	k     float64
	poles *poleEmission
	lines []response.Line

	transfer simd.TransferColumns
	line     screening.Section
	values   simd.Column
}

// plane returns the integral over the size and the turn of q, for the states that land in a band.
func (b *background) plane(omega float64, band int) rate.Plane {
	slice := integrand.Slice{K: b.k, Band: band, Detuning: omega - b.Energy(band, b.k), Omega: omega, Temperature: b.Temperature}
	open, size := window(b.Screened, omega), 0.0
	inner := func(dst []quad.Span, q float64) []quad.Span {
		slice.Q, size = q, 2*b.Radial(q)
		b.Cut(&b.line, q)
		return b.appendTurns(dst, &slice, open)
	}
	var buffer [16]quad.Span
	return rate.Plane{
		Outer: slices.DeleteFunc(b.momenta(slice, open), func(s quad.Span) bool { return len(inner(buffer[:0], s.Mid())) == 0 }),
		Inner: inner, Uneven: true, Sliced: true,
		At: func(n int, _, turn *simd.Column, out *simd.DuoColumns) {
			t := &b.transfer
			simd.Scatter(n, b.Structure, slice, turn, t)
			b.Along(n, &t.Q, &t.Nu, &b.line)
			simd.Background(n, slice, &t.Nu, &b.line.Inverse, &b.values)
			for i, value := range b.values[:n] {
				out.First[i], out.Second[i] = size*value*t.Weight.First[i], size*value*t.Weight.Second[i]
			}
		},
	}
}

// momenta splits q wherever the least or the largest ν crosses a line of ε, the Fermi step or the plasmon.
func (b *background) momenta(slice integrand.Slice, open quad.Span) []quad.Span {
	_, first := b.State(slice.Omega - open.Lo)
	_, last := b.State(slice.Omega - open.Hi)
	end := min(max(b.k+first, b.k+last, b.Damped.End), b.Cutoff)
	breaks := append(make([]float64, 0, 48), 0, end, b.Damped.Start, b.Damped.End)
	if b.Chirality > 0 {
		breaks = append(breaks, b.k)
	}
	crossings := func(l response.Line, sign float64, bounded bool) {
		var roots [2]float64
		limits := transferLimits(b.k)
		for _, limit := range limits[:4-b.Power] {
			// ν = Detuning − recoil, for k₁ = limit.sign·q + limit.offset.
			nu := [3]float64{slice.Detuning, -float64(slice.Band) * 2 * limit.offset, -float64(slice.Band)}
			if b.Power == 1 {
				nu = [3]float64{slice.Detuning - float64(slice.Band)*(limit.offset-b.k), -float64(slice.Band) * limit.sign}
			}
			for _, q := range quad.Quadratic(roots[:0], nu[2]-sign*l.A, nu[1]-sign*l.B, nu[0]-sign*l.C) {
				at, lands := sign*l.At(q), b.Power == 2 || limit.sign*q+limit.offset >= 0
				if l.From <= q && q <= l.To && lands && (!bounded || open.Lo < at && at < open.Hi) {
					breaks = append(breaks, q)
				}
			}
		}
	}
	steps := []float64{open.Lo, open.Hi}
	if b.Temperature < sharpStep {
		steps, breaks = append(steps, slice.Omega), append(breaks, 2*math.Pow(b.Thermal.Level, 1/float64(b.Power)))
	}
	for _, nu := range steps {
		crossings(response.Line{C: nu, To: end}, 1, false)
	}
	for _, l := range b.lines {
		crossings(l, 1, true)
		crossings(l, -1, true)
		if isCold(b.Screened) { // the Fermi step meets it
			breaks = append(breaks, slices.DeleteFunc(quad.Quadratic(nil, l.A, l.B, l.C-math.Abs(slice.Omega)), func(q float64) bool {
				return q < max(l.From, math.Abs(b.k-1)) || q > min(l.To, b.k+1) || slice.Band < 0
			})...)
		}
	}
	breaks = b.poles.appendRidge(breaks, slice.Band, slice.Omega, open)
	breaks = slices.DeleteFunc(breaks, func(q float64) bool { return q < 0 || q > end })
	slices.Sort(breaks)
	// A span that starts close to zero has features on the scale of its start.
	for i := len(breaks) - 1; i > 0; i-- {
		if lo, hi := breaks[i-1], breaks[i]; lo > 1e-9 && hi > 100*lo {
			breaks = slices.Insert(breaks, i, math.Sqrt(lo*hi))
		}
	}
	return quad.Spans(nil, breaks...)
}

// appendTurns gives a slice its poles, and appends the turns at which it has something to integrate.
func (b *background) appendTurns(turns []quad.Span, slice *integrand.Slice, open quad.Span) []quad.Span {
	q := slice.Q
	whole := b.poles.subtract(slice)
	forward, _ := b.Recoil(slice.Band, b.k, q, 1)
	backward, _ := b.Recoil(slice.Band, b.k, q, -1)
	least, most := slice.Detuning-max(forward, backward), slice.Detuning-min(forward, backward)
	counts := func(nu float64) bool {
		return whole || open.Lo < nu && nu < open.Hi && b.Thermal.Damps(q, math.Abs(nu))
	}
	if b.k == 0 && counts(least) {
		return append(turns, quad.Span{Hi: 1})
	}
	var buffer [32]float64
	breaks := append(buffer[:0], least, most)
	add := func(nu float64) {
		if max(least, open.Lo) <= nu && nu <= min(most, open.Hi) {
			breaks = append(breaks, nu)
		}
	}
	add(open.Lo)
	add(open.Hi)
	if b.Temperature < sharpStep {
		add(slice.Omega)
		if inward := stepWidths * b.Temperature; math.Abs(slice.Omega) > 2*inward && most-least > 3*inward {
			add(slice.Omega - math.Copysign(inward, slice.Omega))
		}
	}
	for _, l := range b.lines {
		if l.From <= q && q <= l.To {
			add(l.At(q))
			add(-l.At(q))
		}
	}
	if b.Damped.End < q && q < b.Damped.Last() {
		add(b.Damped.Omega(q))
		add(-b.Damped.Omega(q))
	}
	slices.Sort(breaks)
	for i := 1; i < len(breaks); i++ {
		if span := (quad.Span{Lo: breaks[i-1], Hi: breaks[i]}); span.Lo < span.Hi && counts(span.Mid()) {
			// The two ends are set, because rounding would move them by the root of its size.
			from, to := float64(1+slice.Band)/2, float64(1-slice.Band)/2
			if span.Lo > least {
				from = slice.Turn(b.Structure, span.Lo)
			}
			if span.Hi < most {
				to = slice.Turn(b.Structure, span.Hi)
			}
			turns = quad.Spans(turns, min(from, to), max(from, to))
		}
	}
	return turns
}

// matsubaraSlope returns ∂Re Σ(k, iπT)/∂k at k_F, Σ_x included. With ω_n = (2n + 1)πT and ν_n = 2nπT,
//
//	∂Σ/∂k = −T Σ_n≥0 ∫ d^dq u(q) Re[∂Ḡ(k, q, iω_n)/∂k] [1/ε(q, iν_n) + 1/ε(q, iν_n+1)]
func matsubaraSlope(p *Problem, _ float64) curve.Values {
	s, accuracy := p.W, min(p.Tolerance/100, 1e-5)
	step := 2 * math.Pi * s.Temperature
	_, occupied := s.State(max(s.Energy(1, 0), 0) + 30*s.Temperature)
	breaks := []float64{math.Log(min(s.Temperature, 1) * s.Scale() * 1e-9), math.Log(min(s.Temperature, 1) * s.Scale() / 10),
		math.Log(s.Scale() / 2), math.Ln2, math.Log(min(1+occupied, s.Cutoff)), math.Log(min(s.Cutoff, 50*(occupied+s.ThomasFermi)))}
	slices.Sort(breaks)
	var summing float64
	value, err := quad.Scalar(func(logQ float64) float64 {
		q, bare := math.Exp(logQ), 0.0
		if q > 1+occupied && math.IsInf(s.Cutoff, 1) {
			bare = 2 // its sum is the slope of an empty state's occupation
		}
		factor := -s.Temperature * s.Sphere() * s.Radial(q) * q
		known, inverse := -1.0, 0.0 // the last ε, which the next term needs again
		sum := s.OverMatsubara(func(n float64) float64 {
			omega, lower := step*(n+0.5), inverse
			if n != known {
				lower = s.InverseImaginary(q, step*n)
			}
			known, inverse = n+1, s.InverseImaginary(q, step*(n+1))
			at := func(k float64) float64 {
				g, _ := s.Propagator(k, q, complex(-s.Energy(1, k), omega), complex(-s.Energy(-1, k), omega))
				return real(g)
			}
			h := 3e-4 * min(omega, 1)
			return factor * (at(1+h) - at(1-h)) / (2 * h) * (lower + inverse - bare)
		}, math.Abs(s.Energy(1, 2+q))*(1+s.ThomasFermi)+math.Abs(s.Thermal.Level), quad.Goal{Abs: accuracy / 10})
		summing = max(summing, sum.Err)
		return sum.Value
	}, quad.Goal{Abs: accuracy}, breaks...)
	return curve.Each(2, func(m int) float64 { return value + float64(m)*math.Hypot(err, summing) })
}
