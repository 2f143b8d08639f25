package planewave

import (
	"context"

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
	interactions []Interaction // by variant

	// Exchange takes every G along the sheet that a pair density has, and every G_z that an orbital has.
	planes []zone.Point
	bare   []float64   // by plane and level; 0 for the first plane
	means  [][]float64 // of v for the first plane, by variant and level

	screened, all *pairs
}

// NewTransfer prepares q, given its interaction by each variant of the scheme.
func (c *Crystal) NewTransfer(q zone.Point, interactions []Interaction, s minizone.Scheme) *Transfer {
	t := &Transfer{crystal: c, q: q, interactions: interactions, screened: newPairs(c.Basis, c.levels),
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

// SelfEnergies returns the share of q in Σ_x and Σ_c, by state and variant.
func (t *Transfer) SelfEnergies(ctx context.Context, states *Orbitals,
	l quasiparticle.Linearisation) ([][]quasiparticle.Equation, error) {
	c := t.crystal
	sigma, sums := make([][]quasiparticle.Equation, len(states.Energies)), make([][]*quasiparticle.Sum, len(states.Energies))
	for n, energy := range states.Energies {
		sigma[n] = make([]quasiparticle.Equation, len(t.interactions))
		for range t.interactions {
			sums[n] = append(sums[n], quasiparticle.NewSum(l, energy))
		}
	}
	own, star := c.newSlab(states), len(c.Grid.Star(states.K))
	seen := map[zone.Point]bool{}
	for _, image := range zone.Images(states.K) {
		if err := ctx.Err(); err != nil {
			return nil, err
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
		from, to := side{view{own, image.By}, k, 0, len(states.Energies)}, c.views[c.Grid.Index(kq)]
		t.exchange(sigma, weight, from, side{to, kq, 0, valence + 1})
		t.correlation(sums, weight, from, side{to, kq, 0, len(to.energies)})
	}
	for n := range sigma {
		for v := range sigma[n] {
			sigma[n][v].Correlation = sums[n][v].Curve()
		}
	}
	return sigma, nil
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

// correlation adds each band at k − q, coupled to each element of W − v by weight ρ(G) ρ(G').
func (t *Transfer) correlation(sums [][]*quasiparticle.Sum, weight float64, from, to side) {
	c, p := t.crystal, t.screened
	p.choose(from, to)
	p.compute(c.planes)
	density, weights := make([]float64, len(c.waves[Even])), make([]float64, c.Elements(Even))
	for n := range sums {
		for m, level := range to.energies {
			parity, rho := p.of(n, m)
			f := c.filling(to.k, m)
			share := weight * max(f, 1-f) // a half-filled state counts once as filled and once as empty
			for g, w := range c.waves[parity] {
				x := rho[p.offset(w)]
				density[g] = x
				row := weights[g*(g+1)/2:][:g+1]
				for h, y := range density[:g] {
					row[h] = 2 * share * x * y
				}
				row[g] = share * x * x
			}
			for v, sum := range sums[n] {
				if f > 0 {
					sum.Add(level, true, t.interactions[v].Poles[parity], weights[:c.Elements(parity)])
				}
				if f < 1 {
					sum.Add(level, false, t.interactions[v].Poles[parity], weights[:c.Elements(parity)])
				}
			}
		}
	}
}
