package diagram

import (
	"math"
	"slices"

	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/response"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/quad"
)

// In three dimensions the angle between k and q leaves a constant, so the integral over q is the same for every state, and comes
// from a [screening.Cumulative]:
//
//	Γ = (2π²/k) ∫ 2k₁ dk₁ g [T(ν, |k − k₁|) − T(ν, k + k₁)],   ν = ω − ξ(k₁)
//
// where g is the population of the boson, or the factor of the final state.

// With less momentum the two T differ by too little for their accuracy.
const cumulativeMomentum = 0.02

// A lookUp is the workspace of that integral at one momentum.
type lookUp struct {
	*screening.Screened
	k float64

	integrator         quad.Integrator
	work               screening.CumulativeWork
	nu, lo, hi, weight simd.Column
	out                simd.DuoColumns
}

// hasCumulative reports whether a state can use the table.
func hasCumulative(s *screening.Screened, k float64) bool {
	return s.Cumulative != nil && k >= cumulativeMomentum
}

// integrate returns the rate from some spans of k₁. The function weigh sets ν g at the first n points.
func (l *lookUp) integrate(omega float64, sizes []quad.Span, goal quad.Goal, weigh func(int, *simd.Column)) (quad.Duo, float64) {
	const small = 0x1p-40 // the error of the table is integrated too, but is to have no say in where
	top := omega - l.Energy(1, 1)
	sum, err := l.integrator.Integrate(func(n int, k1 *simd.Column) (first, second *simd.Column) {
		for i, size := range k1[:n] {
			l.nu[i], l.lo[i], l.hi[i] = top-(size-1)*(size+1), math.Abs(l.k-size), l.k+size
		}
		l.Cumulative.Between(n, &l.nu, &l.lo, &l.hi, &l.out, &l.work)
		weigh(n, k1)
		for i, size := range k1[:n] {
			weight := 4 * math.Pi * math.Pi / l.k * size * l.weight[i]
			l.out.First[i], l.out.Second[i] = weight*l.out.First[i], small*math.Abs(weight)*l.out.Second[i]
		}
		return &l.out.First, &l.out.Second
	}, sizes, goal)
	return quad.Duo{First: sum.First}, math.Hypot(err, sum.Second/small)
}

// coldLookUp returns the quadrature of the channel pair.
func coldLookUp(axis *realAxis) quadrature {
	l := &lookUp{Screened: axis.Screened, k: axis.k}
	l.integrator.Rough = true
	return func(omega float64, goal quad.Goal) (quad.Duo, float64) {
		p := newProcess(l.Screened, l.k, omega, 1)
		return l.integrate(omega, p.sizes(axis.peaks), goal, func(n int, k1 *simd.Column) {
			for i, nu := range l.nu[:n] {
				if l.weight[i] = math.Abs(nu); axis.factor != nil {
					l.weight[i] *= axis.factor(k1[i])
				}
			}
		})
	}
}

// A warmLookUp gives the whole rate at a temperature: what the table holds, and the plasmon before it enters that.
type warmLookUp struct {
	lookUp
	poles                *poleEmission
	entryMomentum, entry float64
	lines                []response.Line
	breaks, roots        []float64
	spans                []quad.Span
}

func newWarmLookUp(poles *poleEmission) *warmLookUp {
	l := &warmLookUp{lookUp: lookUp{Screened: poles.Screened, k: poles.k}, poles: poles}
	l.entryMomentum, l.entry = l.Entry()
	l.lines = append(l.Outermost(), l.Kinks...)
	return l
}

// stepMargin tightens the rule, whose estimate is less cautious beside the narrow steps of the plasmon and the Fermi function.
const stepMargin = 8

func (l *warmLookUp) rate(omega float64, goal quad.Goal) (quad.Duo, float64) {
	open := window(l.Screened, omega)
	l.breaks = l.breaks[:0]
	goal = quad.Goal{Abs: goal.Abs / stepMargin, Rel: goal.Rel / stepMargin}
	undamped, first := l.undamped(omega, open, goal)
	damped, second := l.integrate(omega, l.sizes(omega, open), goal, func(n int, _ *simd.Column) {
		simd.Populate(n, integrand.Bath{Omega: omega, Temperature: l.Temperature}, &l.nu, &l.weight)
	})
	return damped.Add(undamped), math.Hypot(math.Hypot(first, second), l.Thermal.TableAccuracy()*damped.First)
}

// undamped returns the rate of emitting and absorbing the plasmons below the entry:
//
//	Γ = (2π²/k) Σ_± ∫ dq q u R |g(±Ω)|
//
// over the q that can be reached. It adds to the breaks the k₁ at which the least or the largest q crosses one beyond the entry.
func (l *warmLookUp) undamped(omega float64, open quad.Span, goal quad.Goal) (sum quad.Duo, err float64) {
	mode, top := l.Damped, omega-l.Energy(1, 0)
	for i := range l.poles.recoils {
		b := &l.poles.recoils[i]
		if least := b.side * mode.Omega(0); least < open.Lo || open.Hi < least {
			continue
		}
		l.roots = b.appendSigned(l.roots[:0], omega-l.Energy(1, l.k))
		for j, q := range l.roots {
			if l.roots[j] = min(max(math.Abs(q), leastMomentum), l.entryMomentum); math.Abs(q) > l.entryMomentum {
				l.breaks = append(l.breaks, math.Abs(l.k+q))
			}
		}
		for _, n := range []float64{-12, 0, 16} {
			if isCold(l.Screened) { // the Fermi step
				l.roots = l.poles.energy.appendRoots(l.roots, b.side*omega+n*l.Temperature)
			}
		}
		l.roots = append(l.roots, leastMomentum, l.entryMomentum)
		slices.Sort(l.roots)
		l.spans = l.spans[:0]
		for j := 1; j < len(l.roots) && l.roots[j] <= l.entryMomentum; j++ {
			lo, hi := l.roots[j-1], l.roots[j]
			q := math.Sqrt(lo * hi)
			if square := top - b.side*mode.Omega(q); (l.k-q)*(l.k-q) < square && square < (l.k+q)*(l.k+q) {
				l.spans = quad.Spans(l.spans, math.Log(lo), math.Log(hi))
			}
		}
		value, own := l.integrator.Integrate(func(n int, logQ *simd.Column) (first, second *simd.Column) {
			simd.Raise(n, 1, logQ, &l.lo)
			for i, q := range l.lo[:n] {
				energy, _, weight := mode.At(q)
				l.nu[i], l.hi[i] = b.side*energy, 2*math.Pi*math.Pi/l.k*l.Radial(q)*real(weight)/energy
			}
			simd.Populate(n, integrand.Bath{Omega: omega, Temperature: l.Temperature}, &l.nu, &l.weight)
			for i := range n {
				l.out.First[i], l.out.Second[i] = l.hi[i]*l.weight[i], 0
			}
			return &l.out.First, &l.out.Second
		}, l.spans, goal)
		sum, err = sum.Add(value), math.Hypot(err, own)
	}
	return sum, err
}

// sizes splits k₁ wherever the least or the largest q crosses a line of ε or the plasmon, and at the steps of the population.
func (l *warmLookUp) sizes(omega float64, open quad.Span) []quad.Span {
	top := omega - l.Energy(1, 0) // ν = top − k₁²
	at := func(nu float64) float64 { return math.Sqrt(max(top-nu, 0)) }
	least, most := at(open.Hi), at(open.Lo)
	breaks := append(l.breaks, least, at(0), most) //nolint:gocritic // it is stored below
	for _, nu := range [2]float64{-l.entry, l.entry} {
		if k1 := at(nu); math.Abs(l.k-k1) < 3*l.entryMomentum && l.entryMomentum < 3*(l.k+k1) {
			breaks = append(breaks, k1)
			for nu *= 2; math.Abs(nu) < 4*l.Temperature; nu *= 4 { // in a hot gas the plasmon's scale is a small part of the range
				breaks = append(breaks, at(nu))
			}
		}
	}
	if l.Temperature < sharpStep {
		breaks = append(breaks, at(omega))
		if inward := stepWidths * l.Temperature; math.Abs(omega) > 2*inward {
			breaks = append(breaks, at(omega-math.Copysign(inward, omega)))
		}
	}
	var buffer [2]float64
	for _, line := range l.lines {
		for _, sign := range [2]float64{-1, 1} {
			for _, limit := range transferLimits(l.k) {
				a, b := sign*line.A+1, sign*limit.sign*(2*line.A*limit.offset+line.B)
				for _, k1 := range quad.Quadratic(buffer[:0], a, b, sign*line.At(limit.offset)-top) {
					if q := limit.sign*k1 + limit.offset; line.From <= q && q <= line.To {
						breaks = append(breaks, k1)
					}
				}
			}
		}
	}
	breaks = slices.DeleteFunc(breaks, func(k1 float64) bool { return k1 < least || k1 > most })
	slices.Sort(breaks)
	l.breaks, l.spans = breaks, slices.DeleteFunc(quad.Spans(l.spans[:0], breaks...), func(s quad.Span) bool {
		k1 := s.Mid()
		nu := math.Abs(top - k1*k1)
		return l.lines[0].At(l.k+k1) < nu || nu < l.lines[1].At(math.Abs(l.k-k1))
	})
	return l.spans
}
