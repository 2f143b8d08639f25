package spectrum

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fermisea/internal/estimate"
	"fermisea/schemas"
)

// blank takes from some readings those of a Dyson spectrum that reach beyond its window.
func (g *gauge) blank(readings []float64, s Spectrum) []float64 {
	if d, isDyson := s.(*dysonSpectrum); isDyson {
		for i, omega := range g.frequencies {
			if !d.self.knows(omega, omega) {
				readings[2*i] = math.NaN()
			}
			if !d.self.knows(g.edges[i]-g.resolution, g.edges[i+1]+g.resolution) {
				readings[2*i+1] = math.NaN()
			}
		}
	}
	return readings
}

// repeat adds the changes of the repeats of a table. A reading that one of them loses is left without an error, unless
// it only lies beyond the narrower window.
func (v *Solver) repeat(ctx context.Context, state *State, g *gauge, full Spectrum, result []float64, errs *spread) error {
	values := 2 * len(g.frequencies)
	for _, group := range state.repeats.groups() {
		largest := make([]float64, len(result))
		for _, self := range group {
			var readings []float64
			var err error
			if self == state.repeats.realigned && v.method != schemas.Dyson && !self.window.atRoot {
				readings = g.readMoved(full, self.Static-state.Members[0].Static)
			} else {
				readings, err = v.readRepeat(self, g)
			}
			if err != nil || ctx.Err() != nil {
				return cmp.Or(err, ctx.Err())
			}
			for i, x := range readings {
				if !math.IsNaN(x) || i >= values || v.method != schemas.Dyson {
					largest[i] = max(largest[i], math.Abs(x-result[i]))
				}
			}
		}
		for i, change := range largest {
			errs.variance[i] += change * change
		}
	}
	if s, isCumulant := full.(*layered); isCumulant && v.method == schemas.Cumulant {
		for i, x := range result[:values] { // the weight that is missing lies anywhere
			errs.variance[i] += s.outside * s.outside * x * x
		}
	}
	return nil
}

// readMoved returns the readings of a spectrum that has only moved, as a cumulant does with δμ.
func (g *gauge) readMoved(s Spectrum, by float64) []float64 {
	back := *g
	back.frequencies, back.edges = slices.Clone(g.frequencies), slices.Clone(g.edges)
	floats.AddConst(-by, back.frequencies)
	floats.AddConst(-by, back.edges)
	readings := back.read(s, func(b branch) Peak {
		peak := *b.peak
		peak.Energy += by
		return peak
	})
	for i := range g.poles {
		readings[2*len(g.frequencies)+1+2*i] += by
	}
	return readings
}

// readRepeat returns the readings of a repeat, with NaN for what it does not have.
func (v *Solver) readRepeat(self *SelfEnergy, g *gauge) ([]float64, error) {
	state := &State{Members: []*SelfEnergy{self}}
	s, err := v.Solve(state, 0, Full)
	if _, none := errors.AsType[*NoSpectrumError](err); none {
		return slices.Repeat([]float64{math.NaN()}, g.size()), nil
	} else if err != nil {
		return nil, err
	}
	land, qp := v.survey(state, s)
	branches := land.branches(qp, 0)
	return g.blank(g.read(s, func(b branch) Peak {
		if peak := peakOf(branches, b.number); peak != nil {
			return *peak
		}
		return Peak{Energy: math.NaN(), Height: math.NaN(), FWHM: math.NaN(), Weight: math.NaN()}
	}), s), nil
}

// tableQuasiparticles is [Quasiparticles] for a table. A repeat has a root if the two are each other's nearest.
func (s *State) tableQuasiparticles(tolerance float64) (measured []MeasuredRoot) {
	groups, whole := s.repeats.groups(), s.Members[0]
	roots := map[*SelfEnergy][]Root{}
	for _, self := range append(slices.Concat(groups...), whole) {
		roots[self] = weighty(self.Roots())
	}
	for _, b := range s.dysonBranches(tolerance) {
		if b.root == nil && b.number != 0 {
			continue
		}
		r := b.measured(func(of func(Root) float64) estimate.Result {
			return repeated(of(*b.root), groups, func(self *SelfEnergy) float64 {
				if i := Nearest(roots[self], b.root.Energy); i >= 0 && roots[whole][Nearest(roots[whole], roots[self][i].Energy)] == *b.root {
					return of(roots[self][i])
				}
				return math.NaN()
			})
		})
		if b.number == 0 {
			r.InverseLifetimeOnShell = s.RateAt(whole.Bare)
		}
		measured = append(measured, r)
	}
	return measured
}
