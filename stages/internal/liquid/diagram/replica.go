package diagram

import (
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/numeric/sobol"
)

// A batch holds consecutive points of one replica, with a column for each dimension.
type batch struct {
	n int
	u []simd.Column
}

// keptPoints is how many of the first points a replica keeps. Every cell of a table starts with those.
const keptPoints = 1 << 11

// A replica hands out the points of one scrambled sequence. They depend on nothing but its seed, diagram and number.
type replica struct {
	sequence *sobol.Sequence
	kept     map[[2]int]*batch // by the first point and their number
	spare    *batch
}

func newReplica(seed uint64, d *Diagram, number, dimensions int) *replica {
	return &replica{sobol.New(seed, string(d.Name), number), map[[2]int]*batch{}, &batch{u: make([]simd.Column, dimensions)}}
}

// batch returns n points from the first. They are good until the next call.
func (r *replica) batch(first, n int) *batch {
	b := r.spare
	if first < keptPoints {
		if kept := r.kept[[2]int{first, n}]; kept != nil {
			return kept
		}
		b = &batch{u: make([]simd.Column, len(b.u))}
		r.kept[[2]int{first, n}] = b
	}
	b.n = n
	for d := range b.u {
		r.sequence.Fill(b.u[d][:n], d, uint32(first))
	}
	return b
}
