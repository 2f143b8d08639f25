package diagram

import (
	"math"
	"math/cmplx"
	"slices"

	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/quad"
)

// A poleEmission is what the plasmon's poles z = ±Ω − iγ, with the residues R and −R*, add to gw at a temperature. The
// factor g = N + 1 − f is taken at the pole, which leaves a propagator whose mean over the angle is known:
//
//	Γ = −2 Σ_± ∫ d^dq u(q) Im[g(z) R Ḡ(k, q, ω − z)]
type poleEmission struct {
	*screening.Screened
	k       float64
	recoils []recoil  // whose loci count from the shell of their band
	energy  locus     // Ω(q)
	edges   []float64 // as those of an emission
	ends    []float64 // the frequencies at which it meets the end of the pole
}

func newPoleEmission(s *screening.Screened, k float64) *poleEmission {
	e, mode := &poleEmission{Screened: s, k: k}, s.Damped
	if mode.End == 0 {
		return e
	}
	nodes := scan(0, mode.End, false)
	for q := mode.End * 1.02; q < mode.Last(); q *= 1.02 {
		nodes = append(nodes, q)
	}
	e.energy = newLocus(mode.Omega, nodes)
	for _, side := range []float64{-1, 1} {
		for _, band := range s.Bands {
			e.addRecoil(side, band, recoilLines(k, nodes)[0])
		}
		for _, q := range []float64{math.Abs(k - 1), k + 1} {
			if isCold(s) && q < mode.End {
				e.edges = thinned(e.edges, []float64{side * mode.Omega(q)}, s.Temperature) // it lands on the Fermi surface
			}
		}
		if isCold(s) && math.Abs(k-1) < mode.End && mode.End < k+1 {
			e.ends = append(e.ends, side*mode.Omega(mode.End))
		}
	}
	return e
}

func (e *poleEmission) addRecoil(side float64, band int, nodes []float64) {
	mode, shell := e.Damped, e.Energy(band, e.k)
	b := recoil{newLocus(func(q float64) float64 {
		shift, _ := e.Recoil(band, e.k, math.Abs(q), math.Copysign(1, -q))
		return shift + side*mode.Omega(math.Abs(q))
	}, nodes), side, band}
	e.recoils = append(e.recoils, b)
	for _, q := range slices.Concat([]float64{0, -e.k, -mode.End, mode.End}, b.extrema) {
		omega := shell + b.f(q)
		if q == 0 && e.Dimensions == 2 {
			omega = shell // to the last digit
		}
		switch size := math.Abs(q); {
		case size > mode.End || math.Abs(integrand.Population(side*mode.Omega(size)/e.Temperature, omega/e.Temperature)) < 1e-7:
		case size == mode.End:
			e.ends = append(e.ends, omega)
		default:
			e.edges = append(e.edges, omega)
		}
	}
}

// residue returns g(z) R or −g(z) R* for the pole on one side.
func (e *poleEmission) residue(omega, side, energy, width float64, weight complex128) complex128 {
	t := e.Temperature
	weight = complex(side*real(weight), imag(weight))
	if width < 1e-8*t {
		return weight * complex(integrand.Population(side*energy/t, omega/t), 0)
	}
	exp := func(x complex128) complex128 { return cmplx.Exp(complex(min(max(real(x), -200), 200), imag(x))) }
	z := complex(side*energy/t, -width/t)
	return weight * (1/(1-exp(-z)) - 1/(exp(complex(omega/t, 0)-z)+1))
}

// subtract gives a slice its poles, and reports whether their wings count outside the continuum too.
func (e *poleEmission) subtract(s *integrand.Slice) bool {
	s.Energy, s.Width, s.Notch, s.EmitRe, s.EmitIm, s.TakeRe, s.TakeIm = 0, 0, 0, 0, 0, 0, 0
	if s.Q >= e.Damped.End {
		return false
	}
	energy, width, weight := e.Damped.At(s.Q)
	s.Energy, s.Width, s.Notch = energy, width, max(1e-4*energy-width, 0)
	if width == 0 {
		return false
	}
	emit, take := e.residue(s.Omega, 1, energy, width, weight), e.residue(s.Omega, -1, energy, width, weight)
	s.EmitRe, s.EmitIm, s.TakeRe, s.TakeIm = real(emit), imag(emit), real(take), imag(take)
	return true
}

// appendRidge appends the momenta beyond the pole's end at which the least or the largest ν crosses the plasmon's peak.
func (e *poleEmission) appendRidge(breaks []float64, band int, omega float64, open quad.Span) []float64 {
	first := len(breaks)
	for i := range e.recoils {
		if b := &e.recoils[i]; b.band == band {
			if entry := b.side * e.Damped.Omega(e.Damped.End); open.Lo < entry && entry < open.Hi {
				breaks = b.appendRoots(breaks, omega-e.Energy(band, e.k))
			}
		}
	}
	return breaks[:first+len(slices.DeleteFunc(breaks[first:], func(q float64) bool { return q < e.Damped.End }))]
}

// width returns γ for this source. Where it is zero, a state that hardly recoils needs some to have a window at all.
func (e *poleEmission) width(q, energy, width float64) float64 {
	switch {
	case width > 0:
		return width
	case e.Velocity(e.k)*min(e.k, q) < 1e-6*energy:
		return 1e-9 * energy
	}
	return 1e-30 * energy
}

func (e *poleEmission) source() rate.Source {
	var integrator quad.Integrator
	return rate.Source{
		Channels: 1, Dimensions: 1, Edges: slices.Concat(rate.Shells(e.Screened, e.k), e.edges, e.ends),
		Quadrature: func(omega float64, goal quad.Goal) (sum quad.Duo, err float64) {
			upper, lower := omega-e.Energy(1, e.k), omega-e.Energy(-1, e.k)
			for _, side := range []float64{-1, 1} {
				f := func(logQ float64) quad.Duo {
					q := math.Exp(logQ)
					energy, width, weight := e.Damped.At(q)
					z := complex(side*energy, -e.width(q, energy, width))
					first, second := e.Propagator(e.k, q, complex(upper, 0)-z, complex(lower, 0)-z)
					weight = e.residue(omega, side, energy, width, weight)
					return quad.Duo{First: imag(weight * first), Second: imag(weight * second)}.Scale(-2 * e.Sphere() * e.Radial(q) * q)
				}
				value, own := integrator.Integrate(integrator.Pointwise(f), e.spans(omega, side, f), goal)
				sum, err = sum.Add(value), math.Hypot(err, own)
			}
			return sum, err
		},
	}
}

// spans splits ln q at the ends of the windows, each fenced in at its width, and at the Fermi step.
func (e *poleEmission) spans(omega, side float64, f func(logQ float64) quad.Duo) []quad.Span {
	mode, open := e.Damped, window(e.Screened, omega)
	if mode.End == 0 || e.Dimensions == 3 && !(open.Lo < side*mode.Omega(0) && side*mode.Omega(0) < open.Hi) {
		return nil
	}
	end, least := math.Log(mode.End), math.Log(mode.End)-7
	breaks := []float64{end}
	var roots []float64
	for i := range e.recoils {
		b := &e.recoils[i]
		if b.side != side {
			continue
		}
		detuning := omega - e.Energy(b.band, e.k)
		for _, signed := range b.appendSigned(roots[:0], detuning) {
			q := math.Abs(signed)
			if q > mode.End || q < 1e-30 {
				continue
			}
			energy, width, _ := mode.At(q)
			at, slope := math.Log(q), math.Abs(b.f(signed*(1-1e-6))-detuning)*1e6
			if width = e.width(q, energy, width); width > 1e-20*energy {
				breaks = appendFence(breaks, at, width/slope, at-7, at+7)
			} else {
				breaks = append(breaks, at)
			}
			least = min(least, at-7)
		}
		for _, q := range b.extrema {
			breaks = append(breaks, math.Log(math.Abs(q)))
		}
	}
	if isCold(e.Screened) {
		for _, n := range []float64{-12, 0, 16} {
			for _, q := range e.energy.appendRoots(roots[:0], side*omega+n*e.Temperature) {
				breaks = append(breaks, math.Log(q))
			}
		}
	}
	breaks = append(breaks, least-7, math.Log(mode.Start))
	breaks = slices.DeleteFunc(breaks, func(x float64) bool { return x < least-7 || x > end })
	slices.Sort(breaks)
	return slices.DeleteFunc(quad.Spans(nil, breaks...), func(s quad.Span) bool {
		value := f(s.Mid())
		return s.Hi <= math.Log(mode.Start) && e.k > 0 && math.Abs(value.First)+math.Abs(value.Second) < 1e-24
	})
}
