package pimodel

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"fermisea/internal/codata"
	"fermisea/stages/internal/crystal/minizone"
	"fermisea/stages/internal/crystal/quasiparticle"
	"fermisea/stages/internal/crystal/zone"
)

// Path returns the places where the bands are computed: all along Γ–K–M–Γ, and closer together on both sides of K.
// Further ones lie at some distances from K, in 1/Å. They need not lie on the grid.
func Path(fromK ...float64) []zone.Place {
	const corner = 4 * math.Pi / (3 * constant * codata.Bohr)
	var path []zone.Place
	for _, k := range fromK {
		path = append(path, zone.Place{Leg: zone.GammaK, Fraction: 1 - k/corner, FromK: k},
			zone.Place{Leg: zone.KM, Fraction: 2 * k / corner, FromK: k})
	}
	for leg, steps := range []int{zone.GammaK: 10, zone.KM: 10, zone.MGamma: 10} {
		for i := range steps {
			path = append(path, zone.Place{Leg: zone.Leg(leg), Fraction: float64(i) / float64(steps)})
		}
	}
	for _, i := range []float64{1, 2, 3, 4, 6, 10, 12} { // in |K|/80, and K–M is half as long as Γ–K
		path = append(path, zone.Place{Leg: zone.GammaK, Fraction: (80 - i) / 80}, zone.Place{Leg: zone.KM, Fraction: i / 40})
	}
	slices.SortFunc(path, func(a, b zone.Place) int {
		return cmp.Or(cmp.Compare(a.Leg, b.Leg), cmp.Compare(a.Fraction, b.Fraction))
	})
	return slices.Compact(path)
}

// SelfEnergies returns Σ_x and Σ_c of the valence states at some momenta, by one variant of the scheme. A conduction state is
// the mirror image. The mean field's V_xc and the exchange on one site are the same for all states, and are left out.
func (s Screening) SelfEnergies(ctx context.Context, momenta []zone.Vector, span quasiparticle.Span,
	scheme minizone.Scheme, variant int) ([]quasiparticle.Equation, error) {
	sigma, energies := make([]quasiparticle.Equation, len(momenta)), make([]float64, len(momenta))
	for n, k := range momenta {
		energies[n] = -stateAt(k).energy
		sigma[n].Energy = energies[n]
	}
	sums, coneShifts := span.NewSums(scheme, variant, energies), make([]float64, len(momenta))
	var coupled quasiparticle.Terms
	for i, q := range s.Grid.Wedge() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		coupled.Reset()
		for n, k := range momenta {
			for _, t := range terms(s.Grid, k, q) {
				if s.Smearing > 0 && t.level < 30*s.Smearing {
					var swapped term
					t, swapped = t.smeared(s.Smearing)
					sigma[n].Exchange += swapped.exchange(s.Wedge[i].Bare)
					swapped.couple(&coupled, n, len(overlap{}))
				}
				sigma[n].Exchange += t.exchange(s.Wedge[i].Bare)
				t.couple(&coupled, n, len(overlap{}))
			}
		}
		sums.Use(0, s.Wedge[i].Resonant, len(overlap{}))
		sums.Add(0, &coupled)
		if i == 0 && s.Corrected != nil {
			// A term at z = 0 alone makes a pole near zero frequency, whose slope means nothing. So it only shifts Σ.
			for j, w := range [][]complex128{s.Wedge[0].Resonant, s.Corrected} {
				own := span.Near().NewSums(scheme, variant, energies)
				own.Use(0, w, len(overlap{}))
				own.Add(0, &coupled)
				for n := range coneShifts {
					coneShifts[n] += float64(2*j-1) * real(own.Curve(n).OnShell())
				}
			}
		}
	}
	for n := range sigma {
		sigma[n].Correlation = sums.Curve(n)
		cmplxs.AddConst(complex(coneShifts[n], 0), sigma[n].Correlation)
	}
	return sigma, nil
}

// term is the pair of intermediate states at k − q, at ∓level, with the weight of each element of the interaction.
type term struct {
	level       float64
	same, other overlap
}

// terms returns a term for each image of a point of the wedge. Those on the zone's edge share their weight.
func terms(g zone.Grid, k zone.Vector, q zone.Point) []term {
	own, images := stateAt(k), zone.Images(q)
	weight := g.Weight(q) / (float64(len(images)) * g.Area())
	list := make([]term, len(images))
	for i, image := range images {
		to := stateAt(k.Add(g.Vector(image.Point).Scale(-1)))
		factors := overlap{weight, 2 * weight, weight}
		if image.By.SwapsSites() {
			factors[1] = -factors[1]
		}
		t := &list[i]
		t.level = to.energy
		t.same, t.other = overlaps(own, to)
		for e, factor := range factors {
			t.same[e] *= factor
			t.other[e] *= factor
		}
	}
	return list
}

func (t term) exchange(bare [3]float64) (sum float64) {
	for e, v := range bare {
		sum -= (t.same[e] - t.other[e]) * v / 2
	}
	return sum
}

// couple adds both intermediate states to those of a state, with the first few elements of the interaction.
func (t *term) couple(to *quasiparticle.Terms, state, elements int) {
	to.Add(quasiparticle.Term{State: state, Level: -t.level, Filled: true}, t.same[:elements])
	to.Add(quasiparticle.Term{State: state, Level: t.level}, t.other[:elements])
}

// smeared shares a term between itself and one in which the upper state is the filled one. That has the Fermi–Dirac weight
// 1/(exp(level/s) + 1).
func (t term) smeared(s float64) (kept, swapped term) {
	upper := 1 / (math.Exp(t.level/s) + 1)
	kept.level, swapped.level = t.level, -t.level
	for e := range t.same {
		kept.same[e], kept.other[e] = (1-upper)*t.same[e], (1-upper)*t.other[e]
		swapped.same[e], swapped.other[e] = upper*t.other[e], upper*t.same[e]
	}
	return kept, swapped
}
