package diagram

import (
	"math"
	"math/cmplx"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/cmath"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/quad"
)

// With a pole model of the screening, the frequency integral of gw is analytic:
//
//	Σ_c(k, ω) = ∫ d^dq u(q) F Σ_p R_p [n/(ω − ξ₁ + Ω_p) + (1 − n)/(ω − ξ₁ − Ω_p)]
//
// (Guandalini et al., Phys. Rev. B 109, 075120 (2024)). Pairs and plasmons are no longer apart.
var (
	// gwPlasmonPole has one real pole, which is the channel plasmon with another dispersion.
	gwPlasmonPole = Diagram{
		Traits: rate.Traits{Name: schemas.GW}, Model: schemas.PlasmonPole, Version: 2, Positive: true, effort: effort{0.1, 100},
		Channels: oneChannel, slope: gwSlope,
		sources: func(p *Problem, k float64) []rate.Source {
			return chooseMethod(p, newEmissions(p.W, k, nil).source())
		},
	}

	// gwMultipole has complex ones, whose wings reach across the Fermi level.
	gwMultipole = Diagram{
		Traits: rate.Traits{Name: schemas.GW, FiniteAtFermi: true}, Model: schemas.Multipole, Version: 2,
		Channels: oneChannel, slope: multipoleSlope, sources: multipoleSources,
	}
)

func oneChannel(*screening.Screened) []string { return []string{Total} }

// multipoleSlope has the RPA's as its displaced member; see coverFit.
func multipoleSlope(p *Problem, k float64) curve.Values {
	slope := gwSlope(p, k)
	slope[curve.SecondDisplaced] = gwSlope(p.direct(), k)[curve.Central]
	return slope
}

// coverFit moves a displaced member of each rate onto that of the full RPA. A multipole fit stands for the RPA, so
// the distance is its error. Nothing within the fit would show it: ten poles match their samples to 10⁻⁴,
// and on the real axis of graphene still leak more than the whole rate of a quasiparticle.
func (p *Problem) coverFit(rates [][]curve.Family, k float64) {
	full, _ := p.direct().Rates(k) // an error stays in the journal, which the two share
	for band, channels := range full {
		fit, rpa := rates[band][0], curve.Sum(channels...)
		clear(fit.Members[curve.SecondDisplaced])
		target := curve.NewFamily(rpa.Grid, curve.FirstReplica)
		target.Members[curve.SecondDisplaced] = rpa.Members[curve.Central]
		rates[band][0] = curve.Sum(fit, target)
	}
}

// multipoleSources sums over the grid of the fits. The same sum on every other momentum gives the error.
func multipoleSources(p *Problem, k float64) []rate.Source {
	fine, coarse := newPoleSum(p, k, 1), newPoleSum(p, k, 2)
	return []rate.Source{{
		Channels: 1, Rough: true, Biased: true, Edges: rate.Shells(p.W, k),
		Quadrature: func(omega float64, _ quad.Goal) (quad.Duo, float64) { return fine.rate(omega), 0 },
		// The trapezoidal rule is of second order.
		Bias: func(omega float64) quad.Duo { return fine.rate(omega).Add(coarse.rate(omega).Scale(-1)).Scale(1.0 / 3) },
	}}
}

// A poleSum is the retarded Σ_c as Σ weight/(ω − pole), for each band. Its millions of poles, all below the
// real axis, are gathered in boxes that are small against their distance from the axis.
type poleSum struct {
	boxes []box
	index map[[2]int]int
	bands int
}

// A box holds the moments of its poles about its centre.
type box struct {
	centre  complex128
	moments [2][7]complex128
}

func newPoleSum(p *Problem, k float64, stride int) *poleSum {
	s := p.W
	fit, _ := s.Fit.(*screening.Multipole) // that of the diagram's model
	sum := &poleSum{index: map[[2]int]int{}, bands: len(s.Bands)}
	for i := 0; i < len(fit.Momenta) && !p.Journal.Stopped(); i += stride {
		q, below, above := fit.Momenta[i], fit.Momenta[max(i-stride, 0)], fit.Momenta[min(i+stride, len(fit.Momenta)-1)]
		// A pole that is narrower than the energy moves from one momentum to the next would leave a comb.
		// It is widened by η, 2η and 3η, and taken to η = 0 along the parabola through them.
		eta := ((above-below)*s.Velocity(k+q) + s.SpectralRange(above) - s.SpectralRange(below)) / 2
		for _, pole := range fit.Models[i] {
			weight := complex(s.Radial(q)*(above-below)/2, 0) * pole.Residue
			if -imag(pole.Energy) > eta {
				sum.addRing(s, k, q, weight, pole.Energy)
				continue
			}
			for n, factor := range []complex128{3, -3, 1} {
				sum.addRing(s, k, q, factor*weight, pole.Energy-complex(0, float64(n+1)*eta))
			}
		}
	}
	return sum
}

// addRing integrates one pole over the direction of q, on both sides of the Fermi surface.
func (sum *poleSum) addRing(s *screening.Screened, k, q float64, weight, energy complex128) {
	fermi := math.Acos(min(max((k*k+q*q-1)/(2*k*q+1e-300), -1), 1))
	spread := s.Energy(1, k+q) - s.Energy(1, math.Abs(k-q))
	for _, arc := range quad.Spans(nil, 0, fermi, math.Pi) {
		panels := math.Ceil((arc.Hi - arc.Lo) * (0.5 + spread/(-8*imag(energy))))
		width := (arc.Hi - arc.Lo) / panels
		for from := arc.Lo; from < arc.Hi-width/2; from += width {
			for j, angle := range curve.Points(from, from+width) {
				sin, cos := math.Sincos(angle)
				k1, measure := math.Hypot(k-q*cos, q*sin), width*curve.Weights[j]
				if s.Dimensions == 3 {
					measure *= math.Pi * sin
				}
				for _, band := range s.Bands {
					xi, overlaps := s.Energy(band, k1), s.Overlaps(band, (k-q*cos)/k1).Scale(measure)
					if xi > 0 {
						sum.add(complex(xi, 0)+energy, weight, overlaps)
					} else {
						// The retarded term of a filled state is the conjugate of the time-ordered one.
						sum.add(complex(xi-real(energy), imag(energy)), cmplx.Conj(weight), overlaps)
					}
				}
			}
		}
	}
}

func (sum *poleSum) add(pole, weight complex128, overlaps quad.Duo) {
	// The boxes lie in layers, two to an octave of depth.
	fraction, octave := math.Frexp(-imag(pole))
	layer, depth := 2*octave, math.Ldexp(0.6, octave)
	if fraction > 0.7 {
		layer, depth = layer+1, math.Ldexp(0.85, octave)
	}
	column := math.Round(real(pole) / (0.4 * depth))
	key := [2]int{layer, int(column)}
	i, ok := sum.index[key]
	if !ok {
		i, sum.index[key] = len(sum.boxes), len(sum.boxes)
		sum.boxes = append(sum.boxes, box{centre: complex(column*0.4*depth, -depth)})
	}
	b := &sum.boxes[i]
	for band, overlap := range []float64{overlaps.First, overlaps.Second}[:sum.bands] {
		term := weight * complex(overlap, 0)
		for n := range b.moments[band] {
			b.moments[band][n] += term
			term *= pole - b.centre
		}
	}
}

// rate returns −2 Im Σ.
func (sum *poleSum) rate(omega float64) quad.Duo {
	var rates [2]float64
	for i := range sum.boxes {
		b := &sum.boxes[i]
		r := cmath.Inv(complex(omega, 0) - b.centre)
		for band := range sum.bands {
			// Far from a box, three moments are as good as all.
			m := &b.moments[band]
			series := m[2]
			if math.Abs(omega-real(b.centre)) < -16*imag(b.centre) {
				series += r * (m[3] + r*(m[4]+r*(m[5]+r*m[6])))
			}
			rates[band] -= 2 * imag(r*(m[0]+r*(m[1]+r*series)))
		}
	}
	return quad.Duo{First: rates[0], Second: rates[1]}
}
