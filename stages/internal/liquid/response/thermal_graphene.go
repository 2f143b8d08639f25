package response

import (
	"cmp"
	"math"
	"slices"

	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/quad"
)

// A patchTable holds the polarisation of graphene in both variables. The kinks cut the plane into strips of q, and those into
// cells of ν, each of which is mapped on a square. So a kink lies along the edge of a square, and can be approached by halving
// one side.
type patchTable struct {
	*Thermal
	strips []strip
	cells  int
	sheets [][]float64 // by cell
}

// A strip is a range of q in which no two kinks cross.
type strip struct {
	quad.Span
	lines []Line // ascending, from ν = 0; the cell above the last reaches infinity
	first int    // the number of its lowest cell
}

const (
	leastQ        = 1e-5 // below it the polarisation only scales
	patchAccuracy = 1e-5
)

func (t *Thermal) patchLayout(cutoff float64) *patchTable {
	kinks, _ := t.Kinks()
	kinks = append(kinks, Line{To: math.Inf(1)})
	cuts := []float64{leastQ, cutoff}
	for i, a := range kinks {
		for _, b := range kinks[:i] {
			cuts = quad.Quadratic(append(cuts, b.From, b.To), a.A-b.A, a.B-b.B, a.C-b.C)
		}
	}
	// The carriers show only within a few thermal momenta, which the nodes of a far wider strip would all miss.
	for q := 12.0; q < cutoff; q *= 3 {
		cuts = append(cuts, q)
	}
	cuts = slices.DeleteFunc(cuts, func(q float64) bool { return q < leastQ || q > cutoff })
	slices.Sort(cuts)
	p := &patchTable{Thermal: t}
	for _, span := range quad.Spans(nil, slices.CompactFunc(cuts, func(a, b float64) bool { return math.Abs(a-b) < 1e-7 })...) {
		q := span.Mid()
		lines := slices.DeleteFunc(slices.Clone(kinks), func(l Line) bool { return q < l.From || q > l.To })
		slices.SortFunc(lines, func(a, b Line) int { return cmp.Compare(a.At(q), b.At(q)) })
		p.strips, p.cells = append(p.strips, strip{span, lines, p.cells}), p.cells+len(lines)
	}
	return p
}

// A Scaling is what maps the cells of the table at one q.
type Scaling struct {
	Q, Temperature float64
	Power          int
}

func (p *patchTable) scaling(q float64) Scaling { return Scaling{q, p.Temperature, p.bands.Power} }

// weights returns the factors that make the two parts of q X of order one and smooth: against their fall at large ν, the
// divergence on the cone, and the zero of the imaginary part. It gives their inverses.
func (c Scaling) weights(nu float64) (re, im float64) {
	reach := float64(c.Power) * c.Q * (1 + c.Q)
	bend := reach * reach * (1 + nu*(1/(2+2*c.Temperature)))
	above, below := 1.0, 1.0
	if c.Power == 1 {
		above, below = nu+c.Q, math.Abs(nu-c.Q)+1e-200 // on the cone 1/ε is then 10⁻¹⁰⁰, as the weight of its pairs expects
	}
	common := bend * math.Sqrt(above*below) / ((bend + nu*nu) * below * (nu + reach))
	return common * (nu + reach), common * nu
}

// span returns the width over which the last cell starts to crowd.
func (c Scaling) span() float64 { return 2 + c.Q + 2*c.Temperature }

// A Placed is where an energy lies in its cell, and the factors that turn the table there into q X.
type Placed struct{ Y, Re, Im float64 }

// Place returns that for the cell from lo to hi. The last has no upper end, and hi below lo.
func Place(c Scaling, nu, lo, hi float64) Placed {
	size := max(math.Abs(nu), 1e-100)
	width := hi - lo
	if hi < lo {
		width = size - lo + c.span()
	}
	t := (size - lo) / width
	re, im := c.weights(size)
	return Placed{math.Sqrt(t) - math.Sqrt(max(1-t, 0)), re, math.Copysign(im, nu)}
}

// tabulate returns the sheet of a cell. Its second variable is √t − √(1 − t) for the place t between the kinks, which takes
// the square roots out of both.
func (p *patchTable) tabulate(cell int) curve.Sheet {
	s := p.strips[slices.IndexFunc(p.strips, func(s strip) bool { return cell < s.first+len(s.lines) })]
	cell -= s.first
	return curve.FitSheet(func(x, y float64) [2]float64 {
		q, root := s.Mid()+x*(s.Hi-s.Lo)/2, (y+math.Sqrt(2-y*y))/2
		nu := s.lines[cell].At(q)
		if rest := root - y; cell+1 < len(s.lines) {
			nu += root * root * (s.lines[cell+1].At(q) - nu)
		} else {
			nu += p.scaling(q).span() * root * root / (rest * rest)
		}
		re, im := p.scaling(q).weights(nu)
		value := p.retarded(q/re, q, nu, re/im, patchAccuracy/3)
		return [2]float64{real(value), imag(value)}
	}, func(patch curve.Patch, axis, part int) float64 {
		q, size := s.Mid()+patch.Centre[0]*(s.Hi-s.Lo)/2, max(patch.Size[0], patch.Size[1])
		switch {
		case p.bands.Power == 2 && q < 3e-3: // where the bilayer's closed form is noisy
			size *= math.Sqrt(3e-3 / q)
		case part == 1: // a small imaginary part is the width of the plasmon
			size = max(patch.Size[1], 0.01*size)
		}
		width := patch.Half[1] / math.Sqrt(min(q, 1)) // the continuum is that much narrower than its cell
		if axis == 0 {
			width = patch.Half[0] * (s.Hi - s.Lo) / min(q, 1)
		}
		return patchAccuracy * size * max(1, 1e-2/width, 1e-5/(width*width)) // a sliver carries no weight
	})
}

// Fill sets q Retarded for a unit factor at some points, from the table of graphene.
func (t *Thermal) Fill(re, im, momenta, energies []float64) {
	for i, q := range momenta {
		x := t.patches.at(q, math.Abs(energies[i]))
		re[i], im[i] = real(x), math.Copysign(1, energies[i])*imag(x)
	}
}

func (p *patchTable) at(q, nu float64) complex128 {
	shrink := 1.0
	if q < leastQ { // it depends on ν/q, and where that is large it goes as q²
		scaled := min(nu*leastQ/q, max(nu, 100*leastQ))
		q, nu, shrink = leastQ, scaled, math.Pow(q*scaled/(leastQ*max(nu, 1e-300)), 2)
		if nu == 0 {
			shrink = 1
		}
	}
	var section Section
	p.cut(&section, q)
	cell := section.cell(0, nu)
	place := Place(section.Scaling, nu, section.bounds[cell], section.bounds[cell+1])
	first, second := curve.Sheet(section.sheets[cell]).At(section.x, place.Y)
	return complex(shrink*first*place.Re, shrink*second*place.Im)
}
