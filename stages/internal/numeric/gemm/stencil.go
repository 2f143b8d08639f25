package gemm

import "math"

// A stencil adds a weighted sum of eight rows, from one on, to a row of another matrix.
type stencil struct {
	Weights  [8]float64
	To, From int32
}

// A Sparse applies stencils to two matrices of one width, which is a multiple of [Lanes]. It collects some before it does.
type Sparse struct {
	Dst, Src []float64
	Width    int

	n    int
	list [64]stencil
}

// Add returns the weights of a new stencil, for the caller to set.
func (s *Sparse) Add(to, from int) *[8]float64 {
	if s.n == len(s.list) {
		s.Flush()
	}
	_, _ = s.Dst[to*s.Width:][s.Width-1], s.Src[from*s.Width:][8*s.Width-1] // the assembly checks no bounds
	next := &s.list[s.n]
	next.To, next.From, s.n = int32(to), int32(from), s.n+1
	return &next.Weights
}

// Flush applies those that are still waiting.
func (s *Sparse) Flush() {
	if s.Width%Lanes != 0 {
		panic("gemm: bad shape")
	}
	if s.n > 0 {
		stencils(s.Dst, s.Src, s.Width, s.list[:s.n])
	}
	s.n = 0
}

// Combine adds to a row the weighted sum of the rows of a square.
func Combine(sum, weights *[Lanes]float64, square *[Lanes * Lanes]float64) {
	stencils(sum[:], square[:], Lanes, []stencil{{Weights: *weights}})
}

func stencilsPortable(dst, src []float64, width int, list []stencil) {
	for i := range list {
		s := &list[i]
		to, from := dst[int(s.To)*width:][:width], src[int(s.From)*width:]
		for j := range to {
			sum := s.Weights[0] * from[j]
			for t := 1; t < len(s.Weights); t++ {
				sum = math.FMA(s.Weights[t], from[t*width+j], sum)
			}
			to[j] += sum
		}
	}
}
