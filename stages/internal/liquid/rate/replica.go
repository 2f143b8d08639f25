package rate

import (
	"fermisea/schemas"
	"fermisea/stages/internal/numeric/sobol"
)

// keptPoints is how many of the first points a replica keeps. Every cell of a table starts with those.
const keptPoints = 1 << 11

// A replica hands out the points of one scrambled sequence. They depend on nothing but its seed, diagram and number.
type replica struct {
	sequence *sobol.Sequence
	kept     map[[2]int]*Batch // by the first point and their number
	spare    *Batch
}

func newReplica(seed uint64, d schemas.Diagram, number, dimensions int) *replica {
	return &replica{sobol.New(seed, string(d), number), map[[2]int]*Batch{}, NewBatch(0, dimensions)}
}

// batch returns n points from the first. They are good until the next call.
func (r *replica) batch(first, n int) *Batch {
	b := r.spare
	if first < keptPoints {
		if kept := r.kept[[2]int{first, n}]; kept != nil {
			return kept
		}
		b = NewBatch(0, len(b.U))
		r.kept[[2]int{first, n}] = b
	}
	b.fill(r.sequence, first, n)
	return b
}

func (b *Batch) fill(s *sobol.Sequence, first, n int) {
	b.N = n
	for d := range b.U {
		s.Fill(b.U[d][:n], d, uint32(first))
	}
}
