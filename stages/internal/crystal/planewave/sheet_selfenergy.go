package planewave

import (
	"context"
	"slices"

	"fermisea/stages/internal/crystal/minizone"
	"fermisea/stages/internal/crystal/quasiparticle"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/stages/internal/numeric/cmath"
	"fermisea/stages/internal/numeric/gemm"
)

// SheetStates are the bands at one point of the grid whose self-energies are wanted. They are whole levels.
type SheetStates struct {
	K            zone.Point
	First, Count int
}

// overStars calls visit with the images k of the momenta of all states, and the number of the first state of each. A sum over
// those stands in for the rest of the zone of q. For a degenerate level that gives only the mean.
func (s *Sheet) overStars(
	ctx context.Context, q zone.Transfer, states []SheetStates, visit func(first int, weight float64, from run),
) error {
	group := slices.DeleteFunc(s.Mesh.Group(), func(op zone.Symmetry) bool {
		p, _ := s.Mesh.Apply(op, q.Point)
		return p != q.Point
	})
	first := 0
	for _, own := range states {
		star, seen := s.Mesh.Star(own.K), map[zone.Point]bool{}
		for _, k := range star {
			// Images that a symmetry of q joins give the same sum.
			before := len(seen)
			for _, op := range group {
				p, _ := s.Mesh.Apply(op, k)
				seen[s.Mesh.Wrap(p)] = true
			}
			if len(seen) > before && ctx.Err() == nil {
				visit(first, q.Weight*float64(len(seen)-before)/(float64(len(star))*s.volume()), run{k, own.First, own.Count})
			}
		}
		first += own.Count
	}
	return ctx.Err()
}

func (s *Sheet) energiesOf(states []SheetStates) (energies []float64) {
	for _, own := range states {
		energies = append(energies, s.images[s.Mesh.Index(own.K)].energies[own.First:][:own.Count]...)
	}
	return energies
}

// Exchange returns the share of q in Σ_x = −Σ_{v,G} |ρ(G)|² v(G), by variant and state. It takes every G along the sheet up to
// twice the cut-off of the orbitals, and every G_z that an orbital has. With averaging, v is the mean over the mini-zone for
// all G normal to the sheet, and without only where it diverges.
func (s *Sheet) Exchange(
	ctx context.Context, q zone.Transfer, states []SheetStates, scheme minizone.Scheme,
) ([][]float64, error) {
	centre := s.Mesh.Vector(q.Point)
	planes := s.planesWithin(centre, 2*s.orbitalCutoff)
	bare := make([][]float64, len(planes))
	for i, plane := range planes {
		for l := range s.heights {
			bare[i] = append(bare[i], coulomb(s.Height, centre.Add(s.Mesh.Reciprocal(plane)).Length(), levelOf(l)))
		}
	}
	sigma, changes := make([][]float64, scheme.Count()), make([][]float64, scheme.Count())
	for v := range sigma {
		sigma[v], changes[v] = make([]float64, len(s.energiesOf(states))), make([]float64, s.heights)
		for _, node := range scheme.Rule(v).Nodes(q.Point) {
			for l, point := range bare[0] {
				if scheme.Averaging.Interpolates() || l == 0 && point == 0 {
					changes[v][l] += node.Weight * (coulomb(s.Height, centre.Add(node.Offset).Length(), levelOf(l)) - point)
				}
			}
		}
	}
	const atOnce = gemm.Lanes // planes, few enough to stay in the cache
	p := s.newPairs(s.heights)
	return sigma, s.overStars(ctx, q, states, func(first int, weight float64, from run) {
		p.choose(from, run{from.k.Sub(q.Point), 0, s.Filled})
		for start := 0; start < len(planes); start += atOnce {
			p.compute(planes[start:min(start+atOnce, len(planes))])
			for n := range from.count {
				for v, change := range changes {
					if start == 0 {
						sigma[v][first+n] -= weight * p.weighed(n, 0, change)
					}
				}
				var common float64
				for i := range p.phases {
					common += p.weighed(n, i, bare[start+i])
				}
				for v := range sigma {
					sigma[v][first+n] -= weight * common
				}
			}
		}
	})
}

// weighed returns Σ |ρ|² v over all bands m and the levels of one plane.
func (p *sheetPairs) weighed(n, plane int, v []float64) (sum float64) {
	for l, factor := range v {
		for m := range p.right.count {
			sum += factor * cmath.Abs2(p.of(n, m, wave{plane, l}))
		}
	}
	return sum
}

// Correlation returns the share of q in Σ_c, by state, for each of some variants of the scheme, given their W − v.
func (s *Sheet) Correlation(ctx context.Context, q zone.Transfer, states []SheetStates, span quasiparticle.Span,
	scheme minizone.Scheme, resonant map[int][]complex128) (map[int][]quasiparticle.Curve, error) {
	form, energies, sums := hermitian(len(s.waves)), s.energiesOf(states), map[int]quasiparticle.Sums{}
	numbers, elements := form.sizes()
	newSums := span.NewSums
	if scheme.Poles > 0 { // so many poles are cheaper to read from a table
		newSums = span.NewTableSums
	}
	for v, w := range resonant {
		sums[v] = newSums(scheme, v, energies)
		sums[v].Use(0, w, elements)
	}
	const atOnce = 4 * gemm.Rows // bands, near enough to read the same part of a table
	p, rho, weights := s.newPairs(s.levels), make([]float64, numbers), make([]float64, atOnce*elements)
	var terms quasiparticle.Terms
	err := s.overStars(ctx, q, states, func(first int, weight float64, from run) {
		levels := s.images[s.Mesh.Index(from.k.Sub(q.Point))].energies
		p.choose(from, run{from.k.Sub(q.Point), 0, len(levels)})
		p.compute(s.planes)
		for n := range from.count {
			for m, level := range levels {
				p.inWaves(rho, n, m)
				form.outer(weights[len(terms.List)*elements:], rho, weight)
				terms.List = append(terms.List, quasiparticle.Term{State: first + n, Level: level, Filled: m < s.Filled})
				if len(terms.List) == atOnce || m+1 == s.Filled || m+1 == len(levels) {
					terms.Weights = weights[:len(terms.List)*elements]
					for _, sum := range sums {
						sum.Add(0, &terms)
					}
					terms.Reset()
				}
			}
		}
	})
	curves := map[int][]quasiparticle.Curve{}
	for v, sum := range sums {
		for n := range energies {
			curves[v] = append(curves[v], sum.Curve(n))
		}
	}
	return curves, err
}
