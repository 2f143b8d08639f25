package pimodel

import (
	"cmp"
	"slices"

	"fermisea/stages/internal/crystal/quasiparticle"
	"fermisea/stages/internal/crystal/zone"
)

// Path returns the places where the bands are computed: all along Γ–K–M–Γ, and closer together on both sides of K.
// They need not lie on the grid.
func Path() []zone.Place {
	var path []zone.Place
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

// SelfEnergy returns that of the valence state at k. The conduction state is its mirror image. The mean field's V_xc
// and the exchange on one site are the same for all states, and are left out.
func (s Screening) SelfEnergy(k zone.Vector, l quasiparticle.Linearisation) quasiparticle.Equation {
	own := stateAt(k)
	sum := quasiparticle.NewSum(l, -own.energy)
	add := func(sum *quasiparticle.Sum, t term, poles []float64) {
		sum.Add(-t.level, true, poles, t.same[:])
		sum.Add(t.level, false, poles, t.other[:])
	}
	sigma := quasiparticle.Equation{Energy: -own.energy}
	var coneShift float64
	for i, q := range s.Grid.Wedge() {
		for _, t := range terms(s.Grid, k, q) {
			sigma.Exchange += t.exchange(s.Wedge[i].Bare)
			add(sum, t, s.Wedge[i].Poles)
			if i == 0 && s.Corrected != nil {
				// A term at z = 0 alone makes a pole near zero frequency, whose slope means nothing. So it only shifts Σ.
				with, without := quasiparticle.NewSum(l, -own.energy), quasiparticle.NewSum(l, -own.energy)
				add(with, t, s.Corrected)
				add(without, t, s.Wedge[0].Poles)
				a, b := with.Curve(), without.Curve()
				coneShift = a.OnShell() - b.OnShell()
			}
		}
	}
	sigma.Correlation = sum.Curve()
	for i := range sigma.Correlation.Re {
		sigma.Correlation.Re[i] += coneShift
	}
	return sigma
}

// term is the pair of intermediate states at k − q, at ∓level, with the weight of each element of the interaction.
type term struct {
	level       float64
	same, other overlap
}

// terms returns one for each image of a point of the wedge. Those on the zone's edge share their weight.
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
