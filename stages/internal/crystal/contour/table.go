package contour

import (
	"slices"
	"unsafe"

	"fermisea/stages/internal/numeric/cmath"
	"fermisea/stages/internal/numeric/gemm"
)

// A Table holds a function on a line for each element of a matrix. It serves one goroutine at a time.
type Table struct {
	line     *Line
	elements int
	stride   int // of an element, in real numbers
	values   []float64
	terms    gemm.Terms

	first            []int // of the intervals, once they are needed
	intervals        [][stencil]float64
	weights, product []float64
}

// NewTable returns a table that is still to be filled.
func NewTable(l *Line) *Table {
	return &Table{line: l, stride: gemm.Pad(2*len(l.nodes), gemm.Lanes) + gemm.Lanes}
}

func asComplex(x []float64) []complex128 {
	return unsafe.Slice((*complex128)(unsafe.Pointer(unsafe.SliceData(x))), len(x)/2)
}

func (t *Table) row(element int) []complex128 {
	return asComplex(t.values[element*t.stride:][:2*len(t.line.nodes)])
}

// Fill replaces the content. It has fill set the values of each element at the nodes.
func (t *Table) Fill(elements int, fill func(element int, values []complex128)) {
	if elements != t.elements {
		t.elements, t.values, t.terms = elements, make([]float64, elements*t.stride), gemm.Even(elements, 1, t.stride)
	}
	for e := range elements {
		fill(e, t.row(e))
	}
}

// Integrate replaces each function by its primitive.
func (t *Table) Integrate() {
	if t.first == nil {
		t.first, t.intervals = t.line.intervals()
	}
	var f []complex128
	for e := range t.elements {
		row := t.row(e)
		f, row[0] = append(f[:0], row...), 0
		for i := range t.intervals {
			weights := &t.intervals[i]
			sum := row[i]
			for j, x := range f[t.first[i]:][:stencil] {
				sum += cmath.Scale(weights[j], x)
			}
			row[i+1] = sum
		}
	}
}

// A Reading asks for one weighted sum of the elements at the frequencies Start + Sign·offset. It is added to Sums.
type Reading struct {
	Start, Sign float64
	Sums        []complex128
}

// Read takes the readings, whose weights are by reading and element. No offset is further than reach from zero.
func (t *Table) Read(readings []Reading, weights, offsets []float64, reach float64) {
	const atOnce = 8 * gemm.Rows
	t.product = slices.Grow(t.product[:0], atOnce*t.stride)[:atOnce*t.stride]
	t.weights = slices.Grow(t.weights[:0], atOnce*t.elements)[:atOnce*t.elements]
	for some := range slices.Chunk(readings, atOnce) {
		lowest, highest := some[0].Start, some[0].Start
		for _, r := range some {
			lowest, highest = min(lowest, r.Start), max(highest, r.Start)
		}
		from, to := 2*t.line.find(lowest-reach), 2*(t.line.find(highest+reach)+stencil)
		weights = weights[copy(t.weights, weights):]
		gemm.Product(gemm.Matrix{Values: t.product[from:], Stride: t.stride}, gemm.Pad(len(some), gemm.Rows),
			gemm.Pad(to-from, gemm.Lanes), gemm.Matrix{Values: t.weights, Stride: t.elements}, t.values[from:], &t.terms)
		for i, r := range some {
			t.line.addSamples(r.Sums, asComplex(t.product[i*t.stride:]), r.Start, r.Sign, offsets)
		}
	}
}
