package bosons

import (
	"slices"

	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/screening"
)

// Pairs returns the stage that draws a boson from the continuum of pairs: its energy by a rule, and its momentum along a line.
func Pairs(w *screening.Screened, energies Energies, rule Rule, line Line) Stage {
	// Above the end of the plasmon S has a peak, which is the narrower the closer it is to that end.
	end := w.Plasmon().Omega(w.Plasmon().End())
	scale := integrand.EnergyScale(end + 0.5)
	out := newQueue(rule, false, func(d *Draws, at *simd.DrawnColumns) {
		simd.EnergyAt(d.N, scale, &at.X, &at.Jacobian, &d.Boson)
	}, newPairLine(w, line).draw)
	limits, a := new(simd.EnergiesColumns), new(axis)
	return func(in *Draws) {
		energies(in.N, &in.First, limits)
		a.reset(in.N)
		simd.EnergyPlace(in.N, scale, &limits.Range.Lo, &a.lo)
		simd.EnergyPlace(in.N, scale, &limits.Range.Hi, &a.hi)
		fill(a.cut(), in.N, integrand.EnergyPlace(scale, end))
		for j := range line.EnergyCuts {
			simd.EnergyPlace(in.N, scale, &limits.Cuts[j], a.cut())
		}
		starts, ends := a.pieces()
		out.take(in, starts, ends)
	}
}

// A pairLine draws the momentum of a pair, by the v of [integrand.PairAt].
type pairLine struct {
	Line
	w     *screening.Screened
	out   *queue
	roots rootQueue

	axis
	mirrored []*simd.Column
	pole     simd.Column
	moving   simd.CutsColumns
	others   simd.FixedCutsColumns
	marks    simd.PairMarksColumns
	lines    screening.Lines
}

func newPairLine(w *screening.Screened, line Line) *pairLine {
	l := &pairLine{Line: line, w: w}
	l.out = newQueue(line.Rule, line.folded(), l.place, line.Next)
	l.roots.next, l.roots.place = line.AtRoots, func(d *Draws, at *simd.DrawnColumns) {
		for i, v := range at.X[:d.N] {
			at.Jacobian[i] = 1 / (4 * v) // the delta function is in q
		}
		l.place(d, at)
	}
	return l
}

func (l *pairLine) place(d *Draws, at *simd.DrawnColumns) {
	simd.PairAt(d.N, l.w.Structure, &d.Boson.Nu, &at.X, &at.Jacobian, &d.Boson)
	l.w.Lines(d.N, &d.Boson.Q, &d.Boson.Nu, &l.lines)
	simd.OfContinuum(d.N, &l.lines.LineColumns, &d.Boson.Weight, &d.Boson.Weight)
}

func (l *pairLine) draw(in *Draws) {
	n, at := in.N, &l.moving.At
	l.Cuts(n, &in.First, &in.Boson.Nu, &l.moving)
	simd.MarkPairs(n, l.w.Structure, &in.Boson.Nu, &at[integrand.Pole], &l.marks)
	place := func(q, v *simd.Column) *simd.Column { simd.PairPlace(n, &l.marks.Least, q, v); return v }
	l.reset(n)
	simd.Most(n, &at[integrand.Floor], &at[integrand.OtherFloor], &l.lo)
	place(&l.lo, &l.lo)
	place(&at[integrand.Ceiling], &l.hi)
	l.mirrored = l.mirrored[:0]
	for _, cut := range l.Moving {
		var v *simd.Column
		switch {
		case cut < integrand.Pole:
		case cut == integrand.Pole:
			v = place(&l.marks.Pole, &l.pole)
		case aboutPole(cut):
			v = place(&at[cut], l.cut())
		default:
			l.mirrored = append(l.mirrored, place(&at[cut], l.cut()))
		}
		for i := 0; slices.Contains(l.Deltas, cut) && i < n; i++ {
			if l.lo[i] < v[i] && v[i] < l.hi[i] {
				l.roots.add(in, i, v[i])
			}
		}
	}
	if l.roots.flush(in); l.Next == nil {
		return
	}
	fixed := l.fixed(n, &in.First, &l.others)
	for j := range fixed {
		l.mirrored = append(l.mirrored, place(&fixed[j], l.cut()))
	}
	if l.folded() {
		l.fold(&l.lo, &l.hi, &l.pole, l.mirrored)
	}
	starts, ends := l.pieces()
	l.out.take(in, starts, ends)
}

// Bare returns the stage that draws a line of the bare interaction, ∫ d^dq u(q), up to the largest of the fixed cuts.
func Bare(w *screening.Screened, line Line) Stage {
	lines, cuts, a := new(screening.Lines), new(simd.FixedCutsColumns), new(axis)
	out := newQueue(line.Rule, false, func(d *Draws, at *simd.DrawnColumns) {
		w.Bare(d.N, &at.X, lines)
		d.Boson.Q = at.X
		sphere := w.Sphere()
		for i, q := range at.X[:d.N] {
			d.Boson.Weight[i] = sphere * w.Area(q) * lines.U[i] * at.Jacobian[i]
		}
	}, line.Next)
	return func(in *Draws) {
		const last = integrand.AllFixedCuts - 1
		line.FixedCuts(in.N, &in.First, cuts)
		a.reset(in.N)
		simd.Most(in.N, &cuts.At[last-1], &cuts.At[last], &a.hi)
		simd.Least(in.N, &cuts.At[last-1], &cuts.At[last], a.cut())
		for j := range last - 1 {
			*a.cut() = cuts.At[j]
		}
		starts, ends := a.pieces()
		out.take(in, starts, ends)
	}
}
