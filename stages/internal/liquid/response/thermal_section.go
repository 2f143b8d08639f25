package response

import (
	"math"
	"slices"

	"fermisea/stages/internal/numeric/curve"
)

// A Section is the table of warm graphene at one q. Its patches are polynomials in one variable, and are made as they are met.
type Section struct {
	Scaling
	x      float64
	sheets [][]float64
	bounds [mostCells + 1]float64 // the last is negative

	traces []curve.Trace
	cells  []int // of the traces
}

const mostCells = 10

// Cut sets a section to the momentum q, and reports whether the polarisation has a table with such a section.
func (t *Thermal) Cut(s *Section, q float64) bool {
	if t.patches == nil || q < leastQ {
		return false
	}
	t.patches.cut(s, q)
	return true
}

func (p *patchTable) cut(section *Section, q float64) {
	s := &p.strips[0]
	for i := 1; i < len(p.strips) && q > s.Hi; i++ {
		s = &p.strips[i]
	}
	q = min(q, s.Hi)
	section.Scaling, section.x, section.sheets = p.scaling(q), (2*q-s.Lo-s.Hi)/(s.Hi-s.Lo), p.sheets[s.first:s.first+len(s.lines)]
	for i := 1; i < len(s.lines); i++ {
		section.bounds[i] = max(s.lines[i].At(q), section.bounds[i-1])
	}
	section.bounds[len(s.lines)], section.traces, section.cells = -1, section.traces[:0], section.cells[:0]
}

// cell returns the cell that holds ν ≥ 0, searching from another.
func (s *Section) cell(cell int, nu float64) int {
	for cell > 0 && nu < s.bounds[cell] {
		cell--
	}
	for cell+1 < len(s.sheets) && nu >= s.bounds[cell+1] {
		cell++
	}
	return cell
}

// Locate sets the cells of some energies, and their bounds for [Place].
func (s *Section) Locate(cells []int, lo, hi, energies []float64) {
	cell := 0
	for i, nu := range energies {
		cell = s.cell(cell, math.Abs(nu))
		cells[i], lo[i], hi[i] = cell, s.bounds[cell], s.bounds[cell+1]
	}
}

// Multiply multiplies the factors of some placed energies by the table.
func (s *Section) Multiply(re, im, places []float64, cells []int) {
	var trace *curve.Trace
	for i, y := range places {
		if trace == nil || cells[i] != cells[i-1] || math.Abs(y-trace.Centre)*trace.Scale > 1 {
			trace = s.trace(cells[i], y)
		}
		t := (y - trace.Centre) * trace.Scale
		re[i], im[i] = re[i]*trace.First.At(t), im[i]*trace.Second.At(t)
	}
}

func (s *Section) trace(cell int, y float64) *curve.Trace {
	for i, own := range s.cells {
		if t := &s.traces[i]; own == cell && math.Abs(y-t.Centre)*t.Scale <= 1 {
			return t
		}
	}
	s.traces, s.cells = slices.Grow(s.traces, 1)[:len(s.traces)+1], append(s.cells, cell)
	t := &s.traces[len(s.traces)-1]
	curve.Sheet(s.sheets[cell]).Trace(t, s.x, y)
	return t
}
