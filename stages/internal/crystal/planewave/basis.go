package planewave

import (
	"math"

	"fermisea/stages/internal/crystal/zone"
)

// Basis is the cell, the grid, and the plane waves of the screened interaction, which are the same for all q.
type Basis struct {
	Grid   zone.Grid
	Height float64 // of the cell

	orbitalCutoff float64
	planes        []zone.Point // the distinct G along the sheet, 0 first
	waves         [2][]wave    // by parity; those with no G along the sheet come first
	levels        int          // of |G_z|
	heights       int          // sample points between the sheet and the edge of the cell
}

// wave is the even or odd combination of the plane waves with G_z = ±2π level/Height.
type wave struct{ plane, level int }

// NewBasis returns the basis with |G|² below cutoff, for orbitals with |k + G|² up to orbitalCutoff.
func NewBasis(g zone.Grid, height, orbitalCutoff, cutoff float64) *Basis {
	b := &Basis{Grid: g, Height: height, orbitalCutoff: orbitalCutoff}
	b.planes = b.planesWithin(zone.Vector{}, cutoff)
	for i, p := range b.planes {
		along := g.Reciprocal(p)
		for l := 0; along.Dot(along)+math.Pow(b.across(l), 2) < cutoff; l++ {
			b.levels = max(b.levels, l+1)
			b.waves[Even] = append(b.waves[Even], wave{i, l})
			if l > 0 {
				b.waves[Odd] = append(b.waves[Odd], wave{i, l})
			}
		}
	}
	// With these, no component of a product of two orbitals is aliased into the basis.
	b.heights = int(math.Sqrt(orbitalCutoff)/b.across(1)) + b.levels/2 + 1
	return b
}

// planesWithin returns 0, and then every other G along the sheet with |q + G|² below cutoff.
func (b *Basis) planesWithin(q zone.Vector, cutoff float64) []zone.Point {
	planes := []zone.Point{{}}
	reach := 2 + int(math.Sqrt(cutoff)*b.Grid.Lattice/(2*math.Pi))
	for i := -reach; i <= reach; i++ {
		for j := -reach; j <= reach; j++ {
			p := zone.Point{I: i, J: j}
			if g := q.Add(b.Grid.Reciprocal(p)); p.Norm() > 0 && g.Dot(g) < cutoff {
				planes = append(planes, p)
			}
		}
	}
	return planes
}

// across returns G_z.
func (b *Basis) across(level int) float64 { return 2 * math.Pi * float64(level) / b.Height }

func (b *Basis) volume() float64 { return b.Grid.Area() * b.Height }

// Elements counts the elements of a symmetric matrix in the block of one parity. They are stored row by row, up to the diagonal.
func (b *Basis) Elements(p Parity) int { return len(b.waves[p]) * (len(b.waves[p]) + 1) / 2 }

func (b *Basis) coulomb(q float64, level int) float64 { return coulomb(b.Height, q, level) }

// coulomb returns the interaction, cut off at half the height L, for the momentum q along the sheet and G_z = 2π level/L:
//
//	v = 4π [1 − (−1)^level exp(−qL/2)] / (q² + G_z²).
//
// At q = 0 it returns 0 for the divergent head, which only ever meets a vanishing polarisability.
func coulomb(height, q float64, level int) float64 {
	if q == 0 && level == 0 {
		return 0
	}
	reach := -math.Expm1(-q * height / 2)
	if level%2 != 0 {
		reach = 2 - reach
	}
	gz := 2 * math.Pi * float64(level) / height
	return 4 * math.Pi * reach / (q*q + gz*gz)
}

// interaction returns the diagonal of v in one block.
func (b *Basis) interaction(q zone.Point, p Parity) []float64 {
	v := make([]float64, len(b.waves[p]))
	for i, w := range b.waves[p] {
		v[i] = b.coulomb(b.Grid.Vector(q).Add(b.Grid.Reciprocal(b.planes[w.plane])).Length(), w.level)
	}
	return v
}

// meanCoulomb returns the mean of v over the mini-zone of q, for G normal to the sheet.
func (b *Basis) meanCoulomb(rule zone.Rule, q zone.Point, level int) float64 {
	return b.Grid.Mean(rule, q, func(q zone.Vector) float64 { return b.coulomb(q.Length(), level) })
}
