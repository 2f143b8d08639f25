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

// nearestRoot returns the quasiparticle of a table among its roots, or nil.
func (s *SelfEnergy) nearestRoot(roots []Root) *Root {
	roots = weighty(roots)
	if i := Nearest(roots, s.Bare); i >= 0 {
		return &roots[i]
	}
	return nil
}

// tableBranches names the peaks of a table's spectrum. With no Fermi surface to follow it from, the quasiparticle is the
// peak nearest to its root, or else to its guess. A satellite needs half the weight of every one further out, or the
// ripples of a coarse k grid would take the plasmon's name. It has the heaviest of the roots on it.
func (l *landscape) tableBranches(qp origin) (branches []branch) {
	hills := slices.DeleteFunc(l.hills(l.maxima(0)), func(h hill) bool { return !(h.weight > leastWeight) })
	if len(hills) == 0 {
		return []branch{{root: qp.root}}
	}
	own, zero := nearest(hills, qp.energy, func(h hill) float64 { return l.nodes[h.top] }), 0
	for i, h := range hills {
		outer, root := hills[i+1:], qp.root
		if i < own {
			outer = hills[:i]
		}
		switch {
		case i == own:
			zero = len(branches)
		case slices.ContainsFunc(outer, func(rival hill) bool { return rival.weight > 2*h.weight }):
			continue
		default:
			root = l.heaviestRoot(h, qp)
		}
		branches = append(branches, branch{peak: new(l.peak(hills, i)), root: root})
	}
	for i := range branches {
		branches[i].number = i - zero
	}
	return branches
}

func (l *landscape) heaviestRoot(h hill, qp origin) *Root {
	roots := slices.DeleteFunc(l.rootsOn(h, weighty(qp.roots)), func(r Root) bool { return r == *qp.root })
	if len(roots) == 0 {
		return nil
	}
	return new(slices.MaxFunc(roots, func(a, b Root) int { return cmp.Compare(a.Z, b.Z) }))
}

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
