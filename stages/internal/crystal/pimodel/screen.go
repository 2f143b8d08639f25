package pimodel

import (
	"context"
	"slices"

	"fermisea/schemas"
	"fermisea/stages/internal/crystal/minizone"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/stages/internal/numeric/poles"
)

// Interaction is the interaction of one point of the wedge, averaged over its mini-zone.
type Interaction struct {
	Bare     [3]float64
	Resonant []complex128 // of the three elements of W − v, from [minizone.Variant.Resonant]
	Quality  poles.Quality
}

// Screening is the interaction in the whole zone.
type Screening struct {
	Grid  zone.Grid
	Wedge []Interaction
	// Corrected, with the averaging none_with_cone, holds the poles at Γ with the static Dirac-cone term added.
	Corrected []complex128
	// Smearing is the width of the Fermi–Dirac occupations in the self-energy.
	Smearing float64
}

// Screen averages the responses, which are in the order of [Momenta], and then fits them. The other order is
// impossible, for the poles of neighbouring q cannot be matched.
func Screen(ctx context.Context, g zone.Grid, responses []Response, v *minizone.Variant) (Screening, error) {
	a := newAverager(g, responses, v)
	fit := func(r Response, head []complex128) ([]complex128, poles.Quality) {
		elements := [][]complex128{slices.Clone(head), make([]complex128, len(head)), make([]complex128, len(head))}
		for e := range elements {
			for i, sample := range v.Samples {
				elements[e][i] += r.Rest[e][sample]
			}
		}
		return v.Resonant(elements)
	}
	s := Screening{Grid: g}
	for i, p := range g.Wedge() {
		if err := ctx.Err(); err != nil {
			return Screening{}, err
		}
		r, mean := responses[i], a.bare(p)
		var head []complex128
		if v.Averaging.Interpolates() {
			head = a.interpolated(p)
		} else {
			head = a.scaled(p, mean)
		}
		w := Interaction{Bare: r.Bare}
		w.Bare[0] += mean
		w.Resonant, w.Quality = fit(r, head)
		s.Wedge = append(s.Wedge, w)
		if i == 0 && v.Averaging == schemas.AverageNoneWithCone {
			head[0] = induced(coulomb(tiny), r.Head[0]+minizone.Dirac(Slope, tiny, 0)) * complex(mean/coulomb(tiny), 0)
			s.Corrected, _ = fit(r, head)
		}
	}
	return s, nil
}

// induced returns W − v = v²f/(1 − vf).
func induced(v float64, f complex128) complex128 {
	re, im := 1-v*real(f), v*imag(f)
	t := v * v / (re*re + im*im)
	return f * complex(re*t, im*t)
}

// averager gives the singular part of W − v in a mini-zone, at each sample of a variant.
type averager struct {
	grid    zone.Grid
	variant *minizone.Variant
	heads   map[zone.Point][]complex128 // f at those samples
}

// newAverager takes the responses of the first of the [Momenta], or of all.
func newAverager(g zone.Grid, responses []Response, v *minizone.Variant) averager {
	a := averager{g, v, map[zone.Point][]complex128{}}
	for i, p := range Momenta(g)[:len(responses)] {
		a.heads[p] = v.Pick(responses[i].Head)
	}
	return a
}

// bare returns the mean of v over the mini-zone of p.
func (a averager) bare(p zone.Point) float64 {
	return a.grid.Mean(a.variant.Rule, p, func(q zone.Vector) float64 { return coulomb(q.Length()) })
}

// scaled takes the value at the grid point, and scales it as v is scaled to its mean.
func (a averager) scaled(p zone.Point, mean float64) []complex128 {
	v := coulomb(max(a.grid.Vector(p).Length(), tiny))
	var head []complex128
	for _, f := range a.heads[p] {
		head = append(head, induced(v, f)*complex(mean/v, 0))
	}
	return head
}

// interpolated takes the mean of v²f/(1 − vf) over the nodes, with f interpolated and the exact v.
func (a averager) interpolated(p zone.Point) []complex128 {
	cell := a.cell(p)
	interpolation := a.variant.Interpolation(cell)
	f, mean := minizone.NewBlock(1, len(a.variant.Samples)), make([]complex128, len(a.variant.Samples))
	for _, node := range a.variant.Rule.Nodes(p) {
		v := coulomb(cell.Momentum(node.Offset))
		interpolation.Set(f, node.Offset)
		for j, head := range f[0] {
			mean[j] += complex(node.Weight, 0) * induced(v, head)
		}
	}
	return mean
}

// cell returns the mini-zone of p, whose blocks are the head alone.
func (a averager) cell(p zone.Point) minizone.Cell {
	c := minizone.Cell{Grid: a.grid, Centre: p, Slope: Slope, Own: minizone.Block{a.heads[zone.Reduce(p)]}}
	for n, step := range zone.Neighbours {
		c.Around[n] = minizone.Block{a.heads[zone.Reduce(p.Add(step))]}
	}
	if p == (zone.Point{}) { // its response is that at q = tiny
		c.Own = minizone.NewBlock(1, len(a.variant.Samples))
		for _, f := range a.heads[p] {
			c.Curvature = append(c.Curvature, f/(tiny*tiny))
		}
	}
	return c
}
