package minizone

import (
	"fermisea/schemas"
	"fermisea/stages/internal/crystal/zone"
)

// Block is a symmetric matrix by element and sample. The elements are stored row by row, up to the diagonal, so the
// first is the head.
type Block [][]complex128

// NewBlock returns a block of zeros.
func NewBlock(elements, samples int) Block {
	b := make(Block, elements)
	for e := range b {
		b[e] = make([]complex128, samples)
	}
	return b
}

// Cell is a mini-zone with the polarisability per area around it, at the samples of a variant. The blocks hold the waves
// whose W is averaged, with all other waves folded in.
type Cell struct {
	Grid   zone.Grid
	Centre zone.Point
	Slope  float64 // of the bare bands at K

	Own    Block    // at the centre; its head and wings vanish at Γ
	Around [6]Block // at the [zone.Neighbours]

	Curvature []complex128 // at Γ, the limit of the head over q²; for the averagings smooth and static only
}

// Momentum returns |q| at an offset from the centre, which is in grid spacings.
func (c Cell) Momentum(offset zone.Vector) float64 {
	return c.Grid.Vector(c.Centre).Add(offset.Scale(c.Grid.Spacing())).Length()
}

// An Interpolation gives the polarisability inside a cell. That is smooth where W is not, so W is rebuilt from it at
// each node, with the exact v.
type Interpolation interface {
	// Set sets p to the polarisability at an offset from the centre.
	Set(p Block, offset zone.Vector)
}

// An interpolator makes the interpolation of a cell, given the frequencies of its samples.
type interpolator func(c Cell, z []complex128, a schemas.Averaging) Interpolation

// samplewise interpolates each sample on its own. The result need not be causal, which a pole fit repairs.
func samplewise(c Cell, z []complex128, a schemas.Averaging) Interpolation {
	if c.Centre != (zone.Point{}) {
		return quadratic{c}
	}
	r := radial{Cell: c}
	for j, frequency := range z {
		central := CentralCell{Frequency: frequency, Slope: c.Slope, Spacing: c.Grid.Spacing(), Shell: c.Around[0][0][j]}
		if c.Curvature != nil {
			central.Curvature = c.Curvature[j]
		}
		r.heads = append(r.heads, central.Form(a))
	}
	return r
}

// quadratic passes through the centre of a cell, and fits its six neighbours best.
type quadratic struct{ Cell }

func (c quadratic) Set(p Block, offset zone.Vector) {
	weights := zone.Quadratic(offset)
	for e, samples := range c.Own {
		for j, own := range samples {
			sum := own
			for n, w := range weights {
				sum += complex(w, 0) * (c.Around[n][e][j] - own)
			}
			p[e][j] = sum
		}
	}
}

// radial serves the cell of Γ, where the head is no quadratic. Every element goes from Γ to the first shell as the head
// does, which needs no matrix elements of the velocity.
type radial struct {
	Cell
	heads []func(q float64) complex128 // by sample
}

func (c radial) Set(p Block, offset zone.Vector) {
	q, shell := c.Momentum(offset), c.Around[0]
	for j, head := range c.heads {
		p[0][j] = head(q)
		t := p[0][j] / shell[0][j]
		for e := 1; e < len(p); e++ {
			p[e][j] = t*shell[e][j] + (1-t)*c.Own[e][j]
		}
	}
}
