package diagram

import (
	"math"
	"slices"

	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/quad"
)

func (all emissions) source() rate.Source {
	var quadratures []quadrature
	work := new(windowWork)
	for _, e := range all {
		quadratures = append(quadratures, e.quadrature(work))
	}
	return rate.Source{
		Channels: 1, Dimensions: 1, FirstPoints: 16, Edges: slices.Concat(all.edges(), all.damped()),
		Bounded: !slices.ContainsFunc(all, func(e *emission) bool { return e.plasmon.Endless() }),
		Quadrature: func(omega float64, goal quad.Goal) (sum quad.Duo, err float64) {
			for _, integrate := range quadratures {
				value, own := integrate(omega, goal)
				sum, err = sum.Add(value), math.Hypot(err, own)
			}
			return sum, err
		},
		Sampler: func(omega float64) rate.Integrand {
			var integrands []rate.Integrand
			for _, e := range all {
				windows, f := e.windows(nil, omega)
				for _, window := range windows {
					integrands = append(integrands, func(b *rate.Batch, sums []float64) {
						for _, t := range b.U[0][:b.N] {
							x, jacobian := window.At(t)
							_, gamma := f(x)
							rate.AddTo(sums, gamma.Scale(jacobian))
						}
					})
				}
			}
			return rate.Join(integrands)
		},
	}
}

// windowWork is the memory of one integral over windows at a time.
type windowWork struct {
	quad.Integrator
	windows           []quad.Span
	q, energy, weight simd.Column
	line              screening.Lines
	out               simd.DuoColumns
}

// quadrature returns the quickest way to integrate over the windows. At a small k they are too narrow for a kernel's exponential.
func (e *emission) quadrature(w *windowWork) quadrature {
	plain := e.factor == nil && e.k >= contourMomentum
	if plain && e.sys.Dimensions == 3 {
		return e.byPrimitive(w)
	}
	return func(omega float64, goal quad.Goal) (quad.Duo, float64) {
		var f density
		if w.windows, f = e.windows(w.windows[:0], omega); len(w.windows) == 0 {
			return quad.Duo{}, 0
		}
		if !plain || w.windows[0] == softWindow {
			return w.Integrate(w.Pointwise(func(x float64) quad.Duo { _, gamma := f(x); return gamma }), w.windows, goal)
		}
		return w.Integrate(func(n int, logQ *simd.Column) (first, second *simd.Column) {
			e.plasmon.Fill(n, logQ, &w.q, &w.energy, &w.weight)
			e.sys.Bare(n, &w.q, &w.line)
			simd.EmitMode(n, e.sys.Structure, integrand.Emitter{K: e.k, Omega: omega}, &w.q, &w.line.U, &w.energy, &w.weight, &w.out)
			return &w.out.First, &w.out.Second
		}, w.windows, goal)
	}
}

// byPrimitive returns the quadrature in three dimensions, where the integrand knows neither k nor ω:
//
//	Γ = (2π²/k) Σ_windows [P(q_hi) − P(q_lo)],   P = ∫ dq c R/q
func (e *emission) byPrimitive(w *windowWork) quadrature {
	const accuracy = screening.ModeWeightAccuracy
	var integrand curve.Curve
	integrand.Grid, integrand.Panels = curve.Refine(e.plasmon.LogGrid(leastMomentum), nil, func(a, b float64) (curve.Panel, bool) {
		p := curve.Sample(func(logQ float64) float64 {
			q := math.Exp(logQ)
			_, weight := e.plasmon.At(q)
			return 2 * math.Pi * math.Pi / e.k * e.sys.Radial(q) * weight
		}, a, b)
		return p, b-a < 0.1 || p.Truncation(nil).Size <= accuracy*math.Abs(p[0])
	})
	primitive := integrand.Primitive()
	return func(omega float64, _ quad.Goal) (gamma quad.Duo, err float64) {
		w.windows, _ = e.windows(w.windows[:0], omega)
		for _, window := range w.windows {
			gamma.First += primitive.Between(window.Lo, window.Hi)
		}
		return gamma, accuracy * math.Abs(gamma.First)
	}
}

// leastMomentum is where a window that reaches q = 0 is taken to end.
const leastMomentum = 1e-30

// weighed returns a rate times the factor of its final state.
func (e *emission) weighed(gamma quad.Duo, k1 float64) quad.Duo {
	if e.factor == nil {
		return gamma
	}
	return gamma.Scale(e.factor(k1))
}

// A density gives, at a point of a window, the momentum of the plasmon and the integrand.
type density func(x float64) (q float64, gamma quad.Duo)

// windows appends the ranges of ln q in which the mode can be emitted, and returns the rate's density in them.
func (e *emission) windows(dst []quad.Span, omega float64) ([]quad.Span, density) {
	if e.k == 0 {
		return e.fromRest(omega)
	}
	s, side, state := e.sys, math.Copysign(1, omega), integrand.Emitter{K: e.k, Omega: omega}
	softQ, softRate, least := e.soft(omega)
	if softRate != (quad.Duo{}) {
		dst = append(dst, softWindow)
	}
	breaks := append(append(e.breaks[:0], e.plasmon.Start(), e.plasmon.End()), e.kinks...)
	breaks = e.energy.appendRoots(breaks, side*omega)
	for i := range e.recoils {
		if b := &e.recoils[i]; b.side == side {
			breaks = b.appendRoots(breaks, omega)
		}
	}
	slices.Sort(breaks)
	e.breaks = breaks
	for i := 1; i < len(breaks); i++ {
		lo, hi := max(breaks[i-1], least), breaks[i]
		if q := math.Sqrt(lo * hi); lo < hi && integrand.EmitMode(s.Structure, state, q, 1, e.plasmon.Omega(q), 1) != (quad.Duo{}) {
			dst = quad.Spans(dst, math.Log(lo), math.Log(hi))
		}
	}
	return dst, func(logQ float64) (float64, quad.Duo) {
		if logQ < softWindow.Hi {
			return softQ, softRate
		}
		q := math.Exp(logQ)
		nu, weight := e.plasmon.At(q)
		_, k1 := s.State(omega - side*nu)
		return q, e.weighed(integrand.EmitMode(s.Structure, state, q, s.Potential(q), nu, weight), k1)
	}
}

// softWindow has unit width and lies below every ln q. It stands for the window that soft gives.
var softWindow = quad.Span{Lo: -201, Hi: -200}

// soft returns the momentum and the rate of the gapless plasmon that is emitted at a small distance x from the
// shell, where rounding would close its window, and the least q that is left to the others. With Ω² = A q and
// R = Ω/2 the recoil is negligible, and
//
//	Γ = 4π² c q P,   q = x²/A
//
// where P is the share of the directions that the Pauli principle allows.
func (e *emission) soft(omega float64) (q float64, gamma quad.Duo, least float64) {
	s, side := e.sys, math.Copysign(1, omega)
	if !e.plasmon.Gapless() || s.Radial(0) == 0 { // under a gate it is acoustic, and its recoil counts
		return 0, gamma, leastMomentum
	}
	root := e.plasmon.Energy.Slope(0) // √A
	limit := 1e-4 * root * min(root/s.Velocity(1+e.k), math.Sqrt(e.k))
	for _, band := range s.Bands {
		xi := s.Energy(band, e.k)
		if x := side * (omega - xi); math.Abs(x) < limit {
			q = x * x / (root * root)
			if x > 0 {
				allowed := math.Acos(min(max(-side*xi/(s.Velocity(e.k)*q), -1), 1)) / math.Pi
				gamma = e.weighed(s.Overlaps(band, 1).Scale(4*math.Pi*math.Pi*s.Radial(q)*q*allowed), e.k)
			}
			return q, gamma, 4 * limit * limit / (root * root)
		}
	}
	return 0, gamma, leastMomentum
}

// fromRest is windows at k = 0. The delta function fixes q itself, and each root gets a window of unit width:
//
//	Γ = 2π Ω_d Σ_roots c R(q) ⟨F⟩/|d(ξ ± Ω)/dq|
func (e *emission) fromRest(omega float64) (windows []quad.Span, f density) {
	s := e.sys
	var roots []float64
	var rates []quad.Duo
	for i := range e.recoils {
		b := &e.recoils[i]
		// Four directions average an overlap exactly.
		overlap := s.Overlaps(b.band, 1).Add(s.Overlaps(b.band, -1)).Add(s.Overlaps(b.band, 0).Scale(2)).Scale(0.25)
		for _, q := range b.appendRoots(nil, omega) {
			slope := math.Abs(float64(b.band)*s.Velocity(q) + b.side*e.plasmon.Velocity(q))
			// The table has a small step at a kink, which passes for a root.
			onStep := slices.ContainsFunc(e.kinks, func(kink float64) bool { return math.Abs(q-kink) < 1e-13 })
			if b.side*s.Energy(b.band, q) > 0 && slope > 0 && !onStep {
				_, weight := e.plasmon.At(q)
				windows = append(windows, quad.Span{Lo: float64(2 * len(roots)), Hi: float64(2*len(roots) + 1)})
				roots, rates = append(roots, q), append(rates, e.weighed(overlap.Scale(2*math.Pi*s.Sphere()*s.Radial(q)*weight/slope), q))
			}
		}
	}
	return windows, func(x float64) (float64, quad.Duo) { return roots[int(x/2)], rates[int(x/2)] }
}
