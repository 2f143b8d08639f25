package planewave

import (
	"context"
	"slices"

	"fermisea/internal/codata"
	"fermisea/schemas"
	"fermisea/stages/internal/crystal/minizone"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/stages/internal/numeric/poles"
)

// DiracSlope is the velocity dε/dk of graphene's bands at K, in the LDA and in PBE.
const DiracSlope = 0.83 / codata.Velocity

// Interaction is W − v at one point of the wedge, averaged over its mini-zone.
type Interaction struct {
	Resonant [2][]complex128 // by parity, from [minizone.Variant.Resonant]
	Quality  poles.Quality
}

// Around returns the other points of the wedge whose polarisability the mini-zone of q needs. A cell with a
// neighbour beyond the zone's edge needs none and keeps its point value, since W is smooth there.
func (b *Basis) Around(q zone.Point, averaging schemas.Averaging) []zone.Point {
	var points []zone.Point
	for _, step := range zone.Neighbours {
		p := zone.Reduce(q.Add(step))
		if !averaging.Interpolates() || !b.Grid.Inside(p) {
			return nil
		}
		if !slices.Contains(points, p) {
			points = append(points, p)
		}
	}
	return points
}

// Screen returns the interaction at q by each variant of the scheme. chi holds the polarisability at q and
// [Basis.Around] it.
func (b *Basis) Screen(ctx context.Context, q zone.Point, chi map[zone.Point]Response, s minizone.Scheme) ([]Interaction, error) {
	var point [2][]square // W − v at q itself, by parity and frequency
	for parity := range point {
		v := b.interaction(q, Parity(parity))
		for i := 0; i < len(chi[q][Even][0]) && ctx.Err() == nil; i++ {
			w := unpack(chi[q][parity], len(v), i)
			w.induce(v)
			point[parity] = append(point[parity], w)
		}
	}
	cell := b.newCell(ctx, q, chi, s)
	all := make([]Interaction, s.Count())
	for i := 0; i < len(all) && ctx.Err() == nil; i++ {
		v := s.Variant(i)
		elements := append(pack(point[Even], v.Samples), pack(point[Odd], v.Samples)...)
		if cell != nil {
			copy(elements, cell.mean(ctx, v))
		} else if !s.Averaging.Interpolates() && q != (zone.Point{}) {
			scale := b.meanCoulomb(v.Rule, q, 0) / b.coulomb(b.Grid.Vector(q).Length(), 0)
			for j := range elements[0] {
				elements[0][j] *= complex(scale, 0)
			}
		}
		flat, quality := v.Resonant(elements)
		split := len(flat) / len(elements) * b.Elements(Even)
		all[i] = Interaction{[2][]complex128{flat[:split], flat[split:]}, quality}
	}
	return all, ctx.Err()
}

// cell averages the leading block of W over a mini-zone: the head alone, or all even waves normal to the sheet, whose
// v varies as quickly. It interpolates the block's polarisability, into which all other waves are folded.
type cell struct {
	basis  *Basis
	q      zone.Point
	size   int
	folded map[zone.Point][]square // per area, by frequency
}

// newCell returns nil if the cell keeps its point value.
func (b *Basis) newCell(ctx context.Context, q zone.Point, chi map[zone.Point]Response, s minizone.Scheme) *cell {
	around := b.Around(q, s.Averaging)
	if around == nil {
		return nil
	}
	c := &cell{b, q, 1, map[zone.Point][]square{}}
	if s.Averaging == schemas.AverageBlock {
		c.size = b.levels
	}
	for _, p := range append(around, q) {
		v := b.interaction(p, Even)
		clear(v[:c.size])
		c.folded[p] = make([]square, len(chi[p][Even][0]))
		for i := 0; i < len(c.folded[p]) && ctx.Err() == nil; i++ {
			whole := unpack(chi[p][Even], len(v), i)
			whole.screen(v)
			c.folded[p][i] = newSquare(c.size)
			c.folded[p][i].add(complex(b.Height, 0), whole)
		}
	}
	return c
}

// mean returns the mean of the block of W − v over the nodes, at the samples of a variant.
func (c *cell) mean(ctx context.Context, variant *minizone.Variant) minizone.Block {
	b := c.basis
	cell := minizone.Cell{Grid: b.Grid, Centre: c.q, Slope: DiracSlope, Own: pack(c.folded[c.q], variant.Samples)}
	for n, step := range zone.Neighbours {
		cell.Around[n] = pack(c.folded[zone.Reduce(c.q.Add(step))], variant.Samples)
	}
	interpolation, samples := variant.Interpolation(cell), len(variant.Samples)
	p, mean := minizone.NewBlock(len(cell.Own), samples), minizone.NewBlock(len(cell.Own), samples)
	w, v := newSquare(c.size), make([]float64, c.size)
	for _, node := range variant.Rule.Nodes(c.q) {
		if ctx.Err() != nil {
			break
		}
		for level := range v {
			v[level] = b.coulomb(cell.Momentum(node.Offset), level) / b.Height // as P is per area
		}
		interpolation.Set(p, node.Offset)
		for j := range samples {
			w.set(p, j)
			w.induce(v)
			w.addTo(mean, j, node.Weight*b.Height)
		}
	}
	return mean
}
