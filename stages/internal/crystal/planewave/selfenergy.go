package planewave

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"fermisea/stages/internal/crystal/minizone"
	"fermisea/stages/internal/crystal/quasiparticle"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/stages/internal/numeric/gemm"
)

// Transfer computes what one point q of the wedge adds to self-energies. Summing over the star of k stands in for
// the rest of the zone; for the degenerate pair at K that gives only their mean.
type Transfer struct {
	crystal      *Crystal
	q            zone.Point
	scheme       minizone.Scheme
	interactions []Interaction // by variant

	// Exchange takes every G along the sheet that a pair density has, and every G_z that an orbital has.
	planes []zone.Point
	bare   []float64   // by plane and level; 0 for the first plane
	means  [][]float64 // of v for the first plane, by variant and level

	screened, all *pairs
	terms         [2]quasiparticle.Terms // by parity
}

// NewTransfer prepares q, given its interaction by each variant of the scheme.
func (c *Crystal) NewTransfer(q zone.Point, interactions []Interaction, s minizone.Scheme) *Transfer {
	t := &Transfer{crystal: c, q: q, scheme: s, interactions: interactions, screened: newPairs(c.Basis, c.levels),
		all: newPairs(c.Basis, c.heights)}
	t.planes = c.planesWithin(c.Grid.Vector(q), 4*c.orbitalCutoff)
	t.bare = make([]float64, c.heights, len(t.planes)*c.heights)
	for _, p := range t.planes[1:] {
		for level := range c.heights {
			t.bare = append(t.bare, c.coulomb(c.Grid.Vector(q).Add(c.Grid.Reciprocal(p)).Length(), level))
		}
	}
	for i := range interactions {
		rule, means := s.Rule(i), make([]float64, c.heights)
		for level := range means {
			means[level] = c.meanCoulomb(rule, q, level)
		}
		t.means = append(t.means, means)
	}
	return t
}

// SelfEnergies returns the share of q in Σ_c and, on the near span, in Σ_x, by state and variant. The states are those
// of several momenta, one after the other.
func (t *Transfer) SelfEnergies(ctx context.Context, stops []*Orbitals, span quasiparticle.Span) ([][]quasiparticle.Equation,
	error) {
	var energies []float64
	for _, states := range stops {
		energies = append(energies, states.Energies...)
	}
	sigma, sums := make([][]quasiparticle.Equation, len(energies)), make([]quasiparticle.Sums, len(t.interactions))
	for n := range sigma {
		sigma[n] = make([]quasiparticle.Equation, len(sums))
	}
	for v, w := range t.interactions {
		sums[v] = span.NewSums(t.scheme, v, energies)
		for parity, resonant := range w.Resonant {
			if elements := t.crystal.Elements(Parity(parity)); elements > 0 {
				sums[v].Use(parity, resonant, elements)
			}
		}
	}
	first := 0
	for _, states := range stops {
		err := t.overStar(ctx, states, func(weight float64, from, to side) {
			t.correlation(sums, first, weight, from, to)
			to.count = valence + 1
			if !span.InCells() {
				t.exchange(sigma[first:][:from.count], weight, from, to)
			}
		})
		if err != nil {
			return nil, err
		}
		first += len(states.Energies)
	}
	for n := range sigma {
		for v, sum := range sums {
			sigma[n][v].Correlation = sum.Curve(n)
		}
	}
	return sigma, nil
}

// overStar calls visit with the states at each image k of their momentum, and all bands at k − q.
func (t *Transfer) overStar(ctx context.Context, states *Orbitals, visit func(weight float64, from, to side)) error {
	c := t.crystal
	own, star := c.newSlab(states), len(c.Grid.Star(states.K))
	seen := map[zone.Point]bool{}
	for _, image := range zone.Images(states.K) {
		if err := ctx.Err(); err != nil {
			return err
		}
		// Images that a symmetry of q joins give the same sum.
		k, before := c.Grid.Wrap(image.Point), len(seen)
		for o := range zone.Operations {
			if o.Apply(t.q) == t.q {
				seen[c.Grid.Wrap(o.Apply(k))] = true
			}
		}
		if len(seen) == before {
			continue
		}
		weight, kq := c.Grid.Weight(t.q)*float64(len(seen)-before)/(float64(star)*c.volume()), k.Sub(t.q)
		to := c.views[c.Grid.Index(kq)]
		visit(weight, side{view{own, image.By}, k, 0, len(states.Energies)}, side{to, kq, 0, len(to.energies)})
	}
	return nil
}

// exchange adds −weight Σ_{m,G} f_m ρ(G)² v(G).
func (t *Transfer) exchange(sigma [][]quasiparticle.Equation, weight float64, from, to side) {
	const atOnce = gemm.Lanes // planes, few enough to stay in the cache
	p, levels := t.all, t.crystal.heights
	p.choose(from, to)
	for first := 0; first < len(t.planes); first += atOnce {
		planes := t.planes[first:min(first+atOnce, len(t.planes))]
		p.compute(planes)
		for n := range sigma {
			for m := range to.count {
				f := weight * t.crystal.filling(to.k, m)
				if f == 0 {
					continue
				}
				_, rho := p.of(n, m)
				sum := func(plane int, v []float64) (total float64) {
					for level, v := range v[:levels] {
						x := rho[p.offset(wave{plane, level})]
						total += x * x * v
					}
					return total
				}
				var common float64
				for i := range planes {
					common += sum(i, t.bare[(first+i)*levels:])
				}
				for v := range sigma[n] {
					sigma[n][v].Exchange -= f * common
					if first == 0 {
						sigma[n][v].Exchange -= f * sum(0, t.means[v])
					}
				}
			}
		}
	}
}

// correlation adds each band at k − q, coupled to each element of W − v by weight ρ(G) ρ(G'). The states have the
// numbers from first on.
func (t *Transfer) correlation(sums []quasiparticle.Sums, first int, weight float64, from, to side) {
	c, p := t.crystal, t.screened
	p.choose(from, to)
	p.compute(c.planes)
	density, weights := make([]float64, len(c.waves[Even])), make([]float64, c.Elements(Even))
	for m, level := range to.energies {
		f := c.filling(to.k, m)
		share := weight * max(f, 1-f) // a half-filled state counts once as filled and once as empty
		for n := range from.count {
			parity, rho := p.of(n, m)
			for g, x := range p.inWaves(density, parity, rho) {
				row := weights[g*(g+1)/2:][:g+1]
				floats.ScaleTo(row, 2*share*x, density[:g+1])
				row[g] /= 2
			}
			if f > 0 {
				t.terms[parity].Add(quasiparticle.Term{State: first + n, Level: level, Filled: true}, weights[:c.Elements(parity)])
			}
			if f < 1 {
				t.terms[parity].Add(quasiparticle.Term{State: first + n, Level: level}, weights[:c.Elements(parity)])
			}
		}
	}
	for parity := range t.terms {
		for _, sum := range sums {
			if terms := &t.terms[parity]; len(terms.Weights) > 0 {
				sum.Add(parity, terms)
			}
		}
		t.terms[parity].Reset()
	}
}
