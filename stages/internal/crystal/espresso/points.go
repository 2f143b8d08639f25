package espresso

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"fermisea/stages/internal/crystal/zone"
)

// KPoint is one saved momentum, on our axes.
type KPoint struct {
	zone.Point
	// Energies ascend. They are the mean over all saved momenta that are equivalent in the ideal crystal, which undoes
	// the first order of a distortion.
	Energies []float64
	Source   string // the numbers that those are made from, whose last bits do not depend on the compiler

	order  []int // of the bands in the file; an iterative solver leaves nearly equal ones in any
	number int   // in the name of its file
	k      vector
	waves  int
}

const (
	largestGrid = 360
	gridRemedy  = "K_POINTS automatic with N N 1 0 0 0, where N is a multiple of 6"

	// conduction is the index of π* at K.
	conduction = grapheneElectrons / 2
)

// checkMesh reports whether the grid that was asked of pw.x, if any, is one that we can use.
func checkMesh(r *refusal, d *document) bool {
	m, before := d.Output.Bands.Mesh, len(r.reasons)
	if d.Output.Basis.GammaOnly {
		r.add("the run is gamma-only; replace K_POINTS gamma by %s", gridRemedy)
	} else if m != nil {
		if n := slices.Sorted(slices.Values([]int{m.N1, m.N2, m.N3})); n[0] != 1 || n[1] != n[2] || n[1]%6 != 0 {
			r.add("the grid of k is %d × %d × %d; use %s", m.N1, m.N2, m.N3, gridRemedy)
		}
		if m.S1 != 0 || m.S2 != 0 || m.S3 != 0 {
			r.add("the grid of k is shifted, so it misses K and M; use %s", gridRemedy)
		}
	}
	return len(r.reasons) == before
}

// readPoints finds the grid, and for each of its irreducible points a saved one. pw.x does not keep to one wedge.
func (s *Save) readPoints(r *refusal, b *bandStructure, alat float64) {
	for i, p := range b.Points {
		if len(p.Energies) != b.Count || b.Count <= conduction {
			r.add("k point %d has %d energies; run pw.x again with nbnd of 8 or more, to its end", i+1, len(p.Energies))
			return
		}
	}
	crystal := s.crystalPoints(b, alat)
	steps := func(k vector) vector { return r3.Scale(float64(s.Grid.N), k) }
	offGrid := func(k vector) bool {
		whole := rounded(steps(k))
		return !(r3.Norm(r3.Sub(steps(k), whole.vector())) < 1e-3 && r3.Norm(k) < 100) || whole[2] != 0
	}
	for s.Grid.N = 6; slices.ContainsFunc(crystal, offGrid); s.Grid.N += 6 {
		if s.Grid.N == largestGrid {
			r.add("the k points lie on no unshifted grid up to %d × %[1]d; use %s", largestGrid, gridRemedy)
			return
		}
	}
	equivalent := map[int][]int{} // the saved points, by the index of a point of the grid
	points := make([]zone.Point, len(crystal))
	for i, k := range crystal {
		points[i] = zone.Point{I: rounded(steps(k))[0], J: rounded(steps(k))[1]}
		for _, image := range s.Grid.Star(points[i]) {
			equivalent[s.Grid.Index(image)] = append(equivalent[s.Grid.Index(image)], i)
		}
	}
	for _, p := range s.Grid.Wedge() {
		star := equivalent[s.Grid.Index(p)]
		if star == nil {
			r.add("the %d × %[1]d grid of k is incomplete: nothing is equivalent to (%d, %d)/%[1]d; use %[4]s",
				s.Grid.N, p.I, p.J, gridRemedy)
			return
		}
		k := newKPoint(points[star[0]], b.Points, star[0], alat)
		s.average(&k, b.Points, star)
		s.Points = append(s.Points, k)
	}
}

// newKPoint returns the i-th saved point, still without its energies.
func newKPoint(p zone.Point, saved []savedPoint, i int, alat float64) KPoint {
	own := saved[i]
	k := KPoint{Point: p, number: i + 1, k: r3.Scale(2*math.Pi/alat, vector(own.K.At)), waves: own.Waves}
	for n := range own.Energies {
		k.order = append(k.order, n)
	}
	slices.SortStableFunc(k.order, func(m, n int) int { return cmp.Compare(own.Energies[m], own.Energies[n]) })
	return k
}

// average sets the energies of a point from the saved ones of its star.
func (s *Save) average(k *KPoint, saved []savedPoint, star []int) {
	var members [][]float64
	var total float64
	k.Energies = make([]float64, len(k.order))
	for _, i := range star {
		energies, weight := slices.Sorted(slices.Values(saved[i].Energies)), 1.0
		if w := saved[i].K.Weight; w > 0 && w <= 2 {
			weight = w
		}
		members, total = append(members, energies), total+weight
		for n, e := range energies {
			k.Energies[n] += (e - k.Energies[n]) * (weight / total)
		}
		k.Source += fmt.Sprint(saved[i])
	}
	// Any gap at the Dirac point would let the half-filled pair screen without bound.
	if e := k.Energies; s.Grid.IsDirac(k.Point) {
		e[conduction] = (e[conduction-1] + e[conduction]) / 2
		e[conduction-1] = e[conduction]
	}
	const noise = 1e-7 // of pw.x's solver
	for _, energies := range members {
		for n, e := range energies[:conduction] {
			if moved := math.Abs(e - k.Energies[n]); moved > noise {
				s.Asymmetry = max(s.Asymmetry, moved)
			}
		}
	}
}
