package diagram

import (
	"math"
	"slices"

	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/response"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/quad"
)

// A process is an integrand.Process in its system.
type process struct {
	*screening.Screened
	integrand.Process
}

func newProcess(s *screening.Screened, k, omega float64, band int) process {
	return process{s, integrand.Process{K: k, Omega: omega, Band: band, Cutoff: s.Cutoff, ThomasFermi: s.ThomasFermi}}
}

// processes returns the processes of a state at the frequency ω, one for each band that it could land in.
func processes(s *screening.Screened, k, omega float64) []process {
	var all []process
	for _, band := range s.Bands {
		all = append(all, newProcess(s, k, omega, band))
	}
	return all
}

// allowed returns the momenta k₁ that the Pauli principle leaves.
func (p *process) allowed() quad.Span {
	last, k1 := p.State(p.Omega)
	switch {
	case p.Band < 0 && last < 0:
		return quad.Span{Hi: k1}
	case p.Band < 0:
		return quad.Span{}
	case last < 0:
		return quad.Span{Hi: 1}
	}
	return quad.Span{Lo: min(k1, 1), Hi: max(k1, 1)}
}

// landings splits the allowed k₁ wherever the least or the largest q crosses a kink of ε or the cut-off, or ν passes
// one of the given energies. It returns the spans in which a pair with a hole in one of the given bands can be made.
func (p *process) landings(holes []int, energies ...float64) []quad.Span {
	allowed := p.allowed()
	if allowed.Lo >= allowed.Hi {
		return nil
	}
	breaks := append(make([]float64, 0, 16), allowed.Lo, allowed.Hi)
	add := func(k1 float64) {
		if allowed.Lo < k1 && k1 < allowed.Hi {
			breaks = append(breaks, k1)
		}
	}
	// ν = nu[0] + nu[1] k₁ + nu[2] k₁², and q = sign·k₁ + offset.
	nu := [3]float64{p.Side() * (p.Omega + 1)}
	nu[p.Power] = -p.Side() * float64(p.Band)
	var buffer [2]float64
	for _, limit := range transferLimits(p.K) {
		sign, offset := limit.sign, limit.offset
		add(sign * (p.Screened.Cutoff - offset))
		for _, l := range p.Kinks {
			for _, k1 := range quad.Quadratic(buffer[:0], l.A-nu[2], sign*(2*l.A*offset+l.B)-nu[1], (l.A*offset+l.B)*offset+l.C-nu[0]) {
				if q := sign*k1 + offset; l.From <= q && q <= l.To {
					add(k1)
				}
			}
		}
	}
	add(p.K)
	for _, e := range slices.Concat(energies, p.Thresholds, p.cutoffEnergies()) {
		if at, k1 := p.State(p.Omega - p.Side()*e); at == p.Band {
			add(k1)
		}
	}
	slices.Sort(breaks)
	return slices.DeleteFunc(quad.Spans(nil, breaks...), func(s quad.Span) bool {
		return s.Hi-s.Lo < 1e-14*s.Hi || !slices.ContainsFunc(holes, func(hole int) bool {
			_, ok := p.Transfers(p.Structure, hole, s.Mid())
			return ok
		})
	})
}

// appendContinuum appends the parts of some momenta that lie in the continuum at the energy ν, split at the kinks of ε.
func appendContinuum(dst []quad.Span, s *screening.Screened, nu float64, momenta quad.Span) []quad.Span {
	var buffer [16]float64
	var roots [2]float64
	breaks := append(buffer[:0], momenta.Lo, momenta.Hi)
	for _, l := range s.Kinks {
		for _, q := range quad.Quadratic(roots[:0], l.A, l.B, l.C-nu) {
			if max(momenta.Lo, l.From) < q && q < min(momenta.Hi, l.To) {
				breaks = append(breaks, q)
			}
		}
	}
	slices.Sort(breaks)
	for i := 1; i < len(breaks); i++ {
		if span := (quad.Span{Lo: breaks[i-1], Hi: breaks[i]}); s.InContinuum(span.Mid(), nu) {
			dst = append(dst, span)
		}
	}
	return dst
}

// cutoffEnergies returns the energies at which the kinks of ε meet the cut-off.
func (p *process) cutoffEnergies() []float64 {
	var energies []float64
	for _, l := range p.Kinks {
		if q := p.Screened.Cutoff; l.From <= q && q < l.To {
			energies = append(energies, l.At(q))
		}
	}
	return energies
}

// pairKinks returns the frequencies at which a state that lands on the Fermi surface meets
// a kink of ε with its least or largest q, or meets a threshold. The rate has weak kinks there.
func pairKinks(s *screening.Screened, k float64) []float64 {
	energies := slices.Clone(s.Thresholds)
	for _, l := range s.Kinks {
		for _, q := range []float64{math.Abs(k - 1), k + 1} {
			if l.From <= q && q <= min(l.To, s.Cutoff) {
				energies = append(energies, l.At(q))
			}
		}
	}
	for _, e := range energies {
		energies = append(energies, -e)
	}
	return energies
}

// pairTangents returns the frequencies of further weak kinks: those at which the least or the largest q touches
// a kink of ε, and those at which a state that lands at rest meets one.
func pairTangents(s *screening.Screened, k float64) (found []float64) {
	add := func(l response.Line, band int, side, k1, q float64) {
		xi, nu := s.Energy(band, k1), l.At(q)
		if k1 >= 0 && l.From <= q && q <= min(l.To, s.Cutoff) && side*xi > 0 && nu > 0 {
			found = append(found, xi+side*nu)
		}
	}
	for _, l := range s.Kinks {
		add(l, 1, -1, 0, k)
		for _, band := range s.Bands {
			for _, side := range []float64{-1, 1} {
				for _, limit := range transferLimits(k) {
					// ξ(k₁) + side·ν(q) = a k₁² + b k₁ + c is stationary at −b/2a.
					coefficients := [3]float64{1: side * limit.sign * (2*l.A*limit.offset + l.B), 2: side * l.A}
					coefficients[s.Power] += float64(band)
					if k1 := -coefficients[1] / (2 * coefficients[2]); coefficients[2] != 0 {
						add(l, band, side, k1, limit.sign*k1+limit.offset)
					}
				}
			}
		}
	}
	return found
}

// A transferLimit is a least or largest momentum transfer, q = sign·k₁ + offset.
type transferLimit struct{ sign, offset float64 }

func transferLimits(k float64) [3]transferLimit { return [3]transferLimit{{1, k}, {1, -k}, {-1, k}} }

// pairOnsets returns the frequencies at which the state starts or ceases to make pairs.
func pairOnsets(s *screening.Screened, k float64) []float64 {
	var found []float64
	for i := range s.Bands {
		for _, hole := range s.Bands {
			found = append(found, rate.Onsets(s, k, func(omega float64) bool {
				return len(processes(s, k, omega)[i].landings([]int{hole})) > 0
			})...)
		}
	}
	return found
}
