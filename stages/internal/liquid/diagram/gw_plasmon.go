package diagram

import (
	"math"
	"slices"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/quad"
)

// Below this momentum a state is treated as at rest; the error is of order k².
const atRest = 1e-7

// A locus is a function of the plasmon's momentum, tabulated so that it is monotonic between its nodes.
type locus struct {
	f       func(q float64) float64
	q, at   []float64
	extrema []float64
}

// newLocus scans f at the sorted nodes, and adds its extrema to them.
func newLocus(f func(float64) float64, nodes []float64) locus {
	l := locus{f: f}
	for i := 1; i+1 < len(nodes); i++ {
		rise, fall := f(nodes[i])-f(nodes[i-1]), f(nodes[i])-f(nodes[i+1])
		if rise*fall > 0 && math.Abs(rise+fall) > 1e-13 {
			sign := math.Copysign(1, rise)
			l.extrema = append(l.extrema, quad.Maximum(func(q float64) float64 { return sign * f(q) }, nodes[i-1], nodes[i+1], 0))
		}
	}
	l.q = slices.Concat(nodes, l.extrema)
	slices.Sort(l.q)
	for _, q := range l.q {
		l.at = append(l.at, f(q))
	}
	return l
}

// appendSigned appends every q at which the locus takes a value.
func (l *locus) appendSigned(dst []float64, value float64) []float64 {
	for i := 1; i < len(l.q); i++ {
		if a, b := l.at[i-1]-value, l.at[i]-value; (a < 0) != (b < 0) {
			dst = append(dst, quad.Root(func(q float64) float64 { return l.f(q) - value }, l.q[i-1], l.q[i], a, b, 0))
		}
	}
	return dst
}

// appendRoots appends the size |q| of each such momentum.
func (l *locus) appendRoots(dst []float64, value float64) []float64 {
	first := len(dst)
	dst = l.appendSigned(dst, value)
	for i := first; i < len(dst); i++ {
		dst[i] = math.Abs(dst[i])
	}
	return dst
}

// A recoil is the emission of a plasmon along or against k, by a particle or a hole
// that lands in a band. Its locus is the frequency ξ(|k + q|) ± Ω(|q|) at which that happens.
type recoil struct {
	locus
	side float64
	band int
}

// An emission is what one mode adds to the channel plasmon of gw at one momentum k. The plasmons that a state can
// emit fill windows of q, which in two dimensions can be far too narrow for a scan to
// find. So their ends are solved for: they are the roots of the recoils.
type emission struct {
	sys     *screening.Screened
	plasmon *screening.Mode
	k       float64
	factor  func(k1 float64) float64 // of the final state
	recoils []recoil
	energy  locus     // Ω(q), which may not exceed |ω|
	kinks   []float64 // momenta at which the mode is not smooth
	edges   []float64 // frequencies at which a window opens, closes or meets a limit
	damped  []float64 // those at which it meets an end of the plasmon
}

// emissions hold one emission for each mode of W.
type emissions []*emission

func newEmissions(s *screening.Screened, k float64, factor func(k1 float64) float64) (all emissions) {
	for _, mode := range s.Modes {
		all = append(all, newEmission(s, mode, k, factor))
	}
	return all
}

func (all emissions) edges() (edges []float64) {
	for _, e := range all {
		edges = append(edges, e.edges...)
	}
	return edges
}

func (all emissions) damped() (edges []float64) {
	for _, e := range all {
		edges = append(edges, e.damped...)
	}
	return edges
}

func newEmission(s *screening.Screened, plasmon *screening.Mode, k float64, factor func(k1 float64) float64) *emission {
	if factor == nil {
		factor = func(float64) float64 { return 1 }
	}
	if k < atRest {
		k = 0
	}
	nodes := scan(plasmon.Start(), plasmon.End(), plasmon.Branch == schemas.PhononBranch)
	e := &emission{sys: s, plasmon: plasmon, k: k, factor: factor, kinks: s.KinksOf(plasmon)}
	for _, kink := range e.kinks {
		nodes = withKink(nodes, kink)
	}
	e.energy = newLocus(plasmon.Omega, nodes)
	for _, side := range []float64{-1, 1} {
		for _, band := range s.Bands {
			for _, line := range recoilLines(k, nodes) {
				if side < 0 || band > 0 {
					e.addRecoil(side, band, line)
				}
			}
		}
		// These land on the Fermi surface.
		least, most := math.Abs(k-1), k+1
		turns := append([]float64{least, most}, e.kinks...)
		if plasmon.Branch != schemas.PlasmonBranch { // which only rises
			turns = append(turns, e.energy.extrema...)
		}
		for _, q := range turns {
			if plasmon.Start() <= q && q < plasmon.End() && least <= q && q <= most {
				e.edges = append(e.edges, side*plasmon.Omega(q))
			}
		}
		for _, q := range []float64{plasmon.Start(), plasmon.End()} {
			if least < q && q < most {
				e.damped = append(e.damped, side*plasmon.Omega(q))
			}
		}
	}
	return e
}

// scan returns momenta between which no locus turns twice.
func scan(start, end float64, phonon bool) []float64 {
	nodes := []float64{start}
	for x := 1e-10 * min(end, 1); start+x < end; {
		nodes = append(nodes, start+x)
		if x > 200 && phonon {
			x *= 2 // the phonon is flat by now
		} else {
			x = min(1.5*x, x+max(min(end, 2), x)/48)
		}
	}
	return append(nodes, end)
}

// withKink adds a momentum to those of a scan, and more just above it, where a root can make a locus turn.
func withKink(nodes []float64, kink float64) []float64 {
	end := nodes[len(nodes)-1]
	for x := 1e-5; x < 0.03 && kink+x < end; x *= 3 {
		nodes = append(nodes, kink+x)
	}
	return curve.NewGrid(append(nodes, kink)...)
}

// recoilLines returns the nodes along k and against it, which are one line if they meet at q = 0.
func recoilLines(k float64, along []float64) [][]float64 {
	if k == 0 {
		return [][]float64{along}
	}
	against := []float64{-min(max(k, along[0]), along[len(along)-1])}
	for _, q := range along {
		against = append(against, 0-q)
	}
	slices.Sort(against)
	if along[0] == 0 {
		return [][]float64{slices.Compact(append(against, along...))}
	}
	return [][]float64{slices.Compact(against), along}
}

func (e *emission) addRecoil(side float64, band int, nodes []float64) {
	start, end := e.plasmon.Start(), e.plasmon.End()
	final := func(q float64) float64 { return e.sys.Energy(band, math.Abs(e.k+q)) }
	b := recoil{newLocus(func(q float64) float64 { return final(q) + side*e.plasmon.Omega(math.Abs(q)) }, nodes), side, band}
	e.recoils = append(e.recoils, b)
	limits := []float64{start, -end, end, -min(max(e.k, start), end), -start}
	for _, q := range e.kinks {
		limits = append(limits, -q, q)
	}
	for _, q := range slices.Concat(limits, b.extrema) {
		switch size := math.Abs(q); {
		case side*final(q) < 0: // blocked
		case size == end && e.plasmon.Endless():
		case size == end || size == start && start > 0:
			e.damped = append(e.damped, b.f(q))
		default:
			e.edges = append(e.edges, b.f(q))
		}
	}
}

func (all emissions) source() rate.Source {
	var integrator quad.Integrator
	return rate.Source{
		Channels: 1, Dimensions: 1, FirstPoints: 16, Edges: slices.Concat(all.edges(), all.damped()),
		Bounded: !slices.ContainsFunc(all, func(e *emission) bool { return e.plasmon.Endless() }),
		Quadrature: func(omega float64, goal quad.Goal) (sum quad.Duo, err float64) {
			for _, e := range all {
				windows, f := e.windows(omega)
				rates := integrator.Pointwise(func(x float64) quad.Duo { _, gamma := f(x); return gamma })
				value, own := integrator.Integrate(rates, windows, goal)
				sum, err = sum.Add(value), math.Hypot(err, own)
			}
			return sum, err
		},
		Sampler: func(omega float64) rate.Integrand {
			var integrands []rate.Integrand
			for _, e := range all {
				windows, f := e.windows(omega)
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

// A density gives, at a point of a window, the momentum of the plasmon and the integrand.
type density func(x float64) (q float64, gamma quad.Duo)

// windows returns the rate as an integral over ln q. The delta function has taken the angle:
//
//	Γ = 2π ∫ dq c R(q) F (dΩ_q/dk₁)/|ξ'(k₁)|,   dΩ_q/dk₁ = 2π k₁/(kq) in 3D, 4 k₁/√Δ in 2D
//
// where c = q^(d−1) u(q) and Δ = [(k + k₁)² − q²][q² − (k − k₁)²].
func (e *emission) windows(omega float64) ([]quad.Span, density) {
	if e.k == 0 {
		return e.fromRest(omega)
	}
	s, side := e.sys, math.Copysign(1, omega)
	softQ, softRate, least := e.soft(omega)
	f := func(logQ float64) (float64, quad.Duo) {
		if logQ < softWindow.Hi {
			return softQ, softRate
		}
		q := math.Exp(logQ)
		nu, weight := e.plasmon.At(q)
		band, k1 := s.State(omega - side*nu)
		delta := (e.k + k1 - q) * (e.k + k1 + q) * (q - (e.k - k1)) * (q + (e.k - k1))
		if nu >= side*omega || delta <= 0 || !slices.Contains(s.Bands, band) {
			return q, quad.Duo{}
		}
		angle := 2 * math.Pi / (e.k * q)
		if s.Dimensions == 2 {
			angle = 4 / math.Sqrt(delta)
		}
		cos := (e.k*e.k + k1*k1 - q*q) / (2 * e.k * k1)
		return q, s.Overlaps(band, cos).Scale(2 * math.Pi * s.Radial(q) * q * weight * e.factor(k1) * angle * k1 / s.Velocity(k1))
	}
	breaks := e.energy.appendRoots(append([]float64{e.plasmon.Start(), e.plasmon.End()}, e.kinks...), side*omega)
	for i := range e.recoils {
		if b := &e.recoils[i]; b.side == side {
			breaks = b.appendRoots(breaks, omega)
		}
	}
	for i, q := range breaks {
		breaks[i] = math.Log(max(q, least))
	}
	slices.Sort(breaks)
	closed := func(w quad.Span) bool { _, gamma := f(w.Mid()); return gamma == quad.Duo{} }
	return slices.DeleteFunc(quad.Spans([]quad.Span{softWindow}, breaks...), closed), f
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
		return 0, gamma, 1e-30
	}
	root := e.plasmon.Energy.Slope(0) // √A
	limit := 1e-4 * root * min(root/s.Velocity(1+e.k), math.Sqrt(e.k))
	for _, band := range s.Bands {
		xi := s.Energy(band, e.k)
		if x := side * (omega - xi); math.Abs(x) < limit {
			q = x * x / (root * root)
			if x > 0 {
				allowed := math.Acos(min(max(-side*xi/(s.Velocity(e.k)*q), -1), 1)) / math.Pi
				gamma = s.Overlaps(band, 1).Scale(4 * math.Pi * math.Pi * s.Radial(q) * q * allowed * e.factor(e.k))
			}
			return q, gamma, 4 * limit * limit / (root * root)
		}
	}
	return 0, gamma, 1e-30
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
				roots, rates = append(roots, q), append(rates, overlap.Scale(2*math.Pi*s.Sphere()*s.Radial(q)*weight*e.factor(q)/slope))
			}
		}
	}
	return windows, func(x float64) (float64, quad.Duo) { return roots[int(x/2)], rates[int(x/2)] }
}
