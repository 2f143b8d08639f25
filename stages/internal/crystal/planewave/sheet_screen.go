package planewave

import (
	"context"
	"math"
	"slices"

	"fermisea/stages/internal/crystal/minizone"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/stages/internal/numeric/poles"
)

// A SheetInteraction is W − v at one point of the wedge, averaged over its mini-zone.
type SheetInteraction struct {
	Resonant []complex128 // for each element of the [hermitian] form, as [minizone.Variant.Resonant] has it
	Quality  poles.Quality
}

// Folded holds the folded polarisability of a [SheetResponse] for some transfers of the wedge, by their indices.
type Folded map[int][][]complex128

// Around returns the transfers whose polarisability the mini-zone of q needs: its own, its neighbours, and at Γ those twice as
// far. A cell with a neighbour beyond the zone's edge needs none and keeps its point value, since W is smooth there.
func (b *SheetBasis) Around(q zone.Point) (transfers []int) {
	points := []zone.Point{q}
	for _, step := range b.Mesh.Neighbours() {
		if points = append(points, q.Add(step)); q == (zone.Point{}) {
			points = append(points, step.Add(step))
		}
	}
	for _, p := range points {
		transfer, _, inside := b.Wedge.Reduce(p)
		if !inside {
			return nil
		}
		transfers = append(transfers, transfer)
	}
	slices.Sort(transfers)
	return slices.Compact(transfers)
}

// blockAt returns the folded polarisability at any point of the zone, at one frequency.
func (b *SheetBasis) blockAt(p zone.Point, folded Folded, frequency int) square {
	transfer, by, _ := b.Wedge.Reduce(p)
	own, turned := newSquare(b.levels), newSquare(b.levels)
	own.setHermitian(folded[transfer], frequency)
	place := func(i int) int {
		if i > 0 && by.Flipped != by.Reversed {
			return i - 1 + 2*(i%2) // that of −G_z
		}
		return i
	}
	for i, row := range own {
		for j, x := range row {
			if by.Reversed {
				x = own[j][i]
			}
			turned[place(i)][place(j)] = x
		}
	}
	return turned
}

// statics returns the steps to the neighbours of a cell, and the static head at some multiple of each from its centre.
func (b *SheetBasis) statics(q zone.Point, multiple int, folded Folded) (steps []zone.Vector, heads []float64) {
	for _, s := range b.Mesh.Neighbours() {
		transfer, _, _ := b.Wedge.Reduce(q.Add(zone.Point{I: multiple * s.I, J: multiple * s.J}))
		steps, heads = append(steps, b.Mesh.Vector(s)), append(heads, real(folded[transfer][0][0]))
	}
	return steps, heads
}

// Limit returns the static head about q = 0, or only its shell.
func (b *SheetBasis) Limit(folded Folded, shell bool) minizone.Limit {
	steps, near := b.statics(zone.Point{}, 1, folded)
	if _, far := b.statics(zone.Point{}, 2, folded); !shell {
		return minizone.NewLimit(steps, near, far)
	}
	return minizone.NewShell(steps, near)
}

// mean returns the mean over a mini-zone of the W − v of the waves normal to the sheet, at the samples of a variant. It mixes the
// polarisability as [minizone.Shares] says, and gives the head its static value by a constant interaction κ, so W stays causal.
func (b *SheetBasis) mean(ctx context.Context, q zone.Point, folded Folded, v *minizone.Variant, shell bool) []square {
	steps, around := b.statics(q, 1, folded)
	_, own := b.statics(q, 0, folded)
	static := minizone.Quadratic(own[0], steps, around)
	if q == (zone.Point{}) {
		static = b.Limit(folded, shell).At
	}
	means, blocks := make([]square, len(v.Samples)), make([][]square, len(v.Samples))
	for j, frequency := range v.Samples {
		means[j] = newSquare(b.levels)
		for _, s := range append(b.Mesh.Neighbours(), zone.Point{}) {
			blocks[j] = append(blocks[j], b.blockAt(q.Add(s), folded, frequency))
		}
	}
	centre, w, bare, felt := b.Mesh.Vector(q), newSquare(b.levels), make([]float64, b.levels), make([]float64, b.levels)
	for _, node := range v.Rule.Nodes(q) {
		if ctx.Err() != nil {
			break
		}
		for l := range bare {
			bare[l] = coulomb(b.Height, centre.Add(node.Offset).Length(), levelOf(l)) / b.Height // as P is per area
		}
		copy(felt, bare)
		rest, shares := minizone.Shares(centre, node.Offset, steps)
		for j, mean := range means {
			for _, row := range w {
				clear(row)
			}
			for i, share := range append(shares, rest) {
				if share > 0 {
					w.add(complex(share, 0), blocks[j][i])
				}
			}
			if wanted := static(node.Offset); j == 0 && wanted < 0 && real(w[0][0]) < 0 {
				felt[0] += 1/real(w[0][0]) - 1/wanted
			}
			w.screen(felt)
			w.sandwich(bare)
			mean.add(complex(node.Weight*b.Height, 0), w)
		}
	}
	return means
}

// Screen returns the interaction at q by one variant of the scheme. Without anything folded it takes the point value.
func (b *SheetBasis) Screen(ctx context.Context, q zone.Point, induced [][]complex128, folded Folded, s minizone.Scheme,
	variant int) (SheetInteraction, error) {
	v, n := s.Variant(variant), len(b.waves)
	elements := make([][]complex128, len(induced))
	for e, samples := range induced {
		elements[e] = v.Pick(samples)
	}
	if len(folded) > 0 {
		for j, mean := range b.mean(ctx, q, folded, v, s.Shell(variant)) {
			for e := range b.levels * b.levels {
				elements[e/b.levels*n+e%b.levels][j] = mean.element(e/b.levels, e%b.levels)
			}
		}
	}
	var w SheetInteraction
	if s.Full {
		w.Resonant, _ = v.Resonant(elements)
	} else {
		w.Resonant, w.Quality = fitHermitian(v, elements, n, s.Poles == 0)
	}
	return w, ctx.Err()
}

// fitHermitian fits each W(G, G') = S + iA after turning it so that its static value is real. A fit is not linear, and only so
// is it the same for every origin and every image of q. A single pole takes the complex element, and several its two parts.
func fitHermitian(v *minizone.Variant, elements [][]complex128, n int, single bool) ([]complex128, poles.Quality) {
	parts := 2
	if single {
		parts = 1
	}
	var turned [][]complex128
	var angles []float64
	for g := range n {
		for h := range g + 1 {
			own, other := elements[g*n+h], elements[h*n+g]
			angle := math.Atan2(real(own[0]-other[0]), real(own[0]+other[0]))
			sin, cos := math.Sincos(angle)
			re, im := make([]complex128, len(own)), make([]complex128, len(own))
			for j := range own {
				s, a := (own[j]+other[j])/2, (own[j]-other[j])/2
				if re[j], im[j] = complex(cos, 0)*s+complex(sin, 0)*a, complex(cos, 0)*a-complex(sin, 0)*s; single {
					re[j] += 1i * im[j]
				}
			}
			turned, angles = append(turned, [][]complex128{re, im}[:parts]...), append(angles, angle)
		}
	}
	fits, quality := v.Resonant(turned)
	each := len(fits) / len(angles)
	resonant := make([]complex128, n*n*each)
	put := func(element int, fit []complex128, factors [2]float64) {
		for i, x := range fit {
			if i%2 == 1 { // a residue
				x *= complex(factors[i*parts/each], 0)
			}
			resonant[element*each+i] = x
		}
	}
	for g := range n {
		for h := range g + 1 {
			pair := g*(g+1)/2 + h
			sin, cos := math.Sincos(angles[pair])
			put(g*n+h, fits[pair*each:][:each], [2]float64{cos + sin, cos - sin})
			put(h*n+g, fits[pair*each:][:each], [2]float64{cos - sin, -cos - sin})
		}
	}
	return resonant, quality
}
