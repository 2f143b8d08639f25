package quasiparticle

import (
	"math/cmplx"
	"slices"

	"fermisea/stages/internal/crystal/contour"
	"fermisea/stages/internal/crystal/minizone"
	"fermisea/stages/internal/numeric/poles"
	"fermisea/stages/internal/step"
)

// A Term is an intermediate state in the self-energy of a state. With W⁺ the resonant half of W − v, it adds
//
//	empty:  Σ weight W⁺(ω − level + iη)        filled:  −Σ weight W⁺(level − ω + iη)*
//
// where the sums run over the elements of W.
type Term struct {
	State  int
	Level  float64
	Filled bool
}

// sign returns the sign of ω in the argument of W⁺.
func (t Term) sign() float64 {
	if t.Filled {
		return -1
	}
	return 1
}

// Terms are the intermediate states that one block of W couples to.
type Terms struct {
	List    []Term
	Weights []float64 // by term and element
}

// Add appends a term.
func (t *Terms) Add(term Term, weights []float64) {
	t.List, t.Weights = append(t.List, term), append(t.Weights, weights...)
}

// Reset empties the list and keeps its memory.
func (t *Terms) Reset() { t.List, t.Weights = t.List[:0], t.Weights[:0] }

// Sums gather the correlation self-energies of some states.
type Sums interface {
	// Use chooses what a block of W is from now on, as [minizone.Variant.Resonant] gives it.
	Use(block int, resonant []complex128, elements int)
	Add(block int, terms *Terms)
	Curve(state int) Curve
}

// blocks is the most that W has.
const blocks = 2

// NewSums starts the sums, by one variant of a scheme, for states of the given mean-field energies.
func (s Span) NewSums(scheme minizone.Scheme, variant int, energies []float64) Sums {
	if !scheme.Full && !s.InCells() {
		return newPoleSums(s, energies)
	}
	return s.NewTableSums(scheme, variant, energies)
}

// NewTableSums returns sums that read a table of W⁺, also where [Span.NewSums] would sum the poles directly.
func (s Span) NewTableSums(scheme minizone.Scheme, variant int, energies []float64) Sums {
	t := &tableSums{line: scheme.Line(variant), fitted: !scheme.Full, inCells: s.InCells(), energies: energies, offsets: s.Offsets()}
	if t.inCells {
		t.offsets = s.edges()
	}
	for range energies {
		t.empty, t.filled = append(t.empty, make(Curve, len(t.offsets))), append(t.filled, make(Curve, len(t.offsets)))
	}
	for block := range t.tables {
		t.tables[block] = contour.NewTable(t.line)
	}
	return t
}

// tableSums read W⁺ from its table. For means over cells they read its primitive at the edges.
type tableSums struct {
	line              *contour.Line
	fitted, inCells   bool
	energies, offsets []float64
	tables            [blocks]*contour.Table
	empty, filled     []Curve // by state
	readings          []contour.Reading
}

func (t *tableSums) Use(block int, resonant []complex128, elements int) {
	each := len(resonant) / elements
	t.tables[block].Fill(elements, func(element int, values []complex128) {
		if own := resonant[element*each:][:each]; t.fitted {
			t.line.Tabulate(values[:0], poles.Model(step.Records[poles.Pole](step.Flat(own))).Resonant)
		} else {
			copy(values, own)
		}
	})
	if t.inCells {
		t.tables[block].Integrate()
	}
}

func (t *tableSums) Add(block int, terms *Terms) {
	t.readings = t.readings[:0]
	for _, term := range terms.List {
		r := contour.Reading{Start: term.sign() * (t.energies[term.State] - term.Level), Sign: term.sign(), Sums: t.empty[term.State]}
		if term.Filled {
			r.Sums = t.filled[term.State]
		}
		t.readings = append(t.readings, r)
	}
	t.tables[block].Read(t.readings, terms.Weights, t.offsets, slices.Max(t.offsets))
}

func (t *tableSums) Curve(state int) (c Curve) {
	empty, filled := t.empty[state], t.filled[state]
	for i := range t.offsets {
		if !t.inCells {
			c = append(c, empty[i]-cmplx.Conj(filled[i]))
		} else if i > 0 {
			c = append(c, (empty[i]-empty[i-1]+cmplx.Conj(filled[i]-filled[i-1]))/complex(t.offsets[i]-t.offsets[i-1], 0))
		}
	}
	return c
}
