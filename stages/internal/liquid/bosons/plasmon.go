package bosons

import (
	"slices"

	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/quad"
)

// TabulatePlasmons returns the plasmon of W as the kernels read it.
func TabulatePlasmons(w *screening.Screened) integrand.Plasmons {
	table := integrand.Plasmons{End: w.Plasmon().End()}
	table.Energy = integrand.Tabulate(func(v float64) float64 {
		q, _ := table.Momentum(v)
		return w.Plasmon().Omega(q)
	})
	table.Weight = integrand.Tabulate(func(v float64) float64 {
		q, _ := table.Momentum(v)
		energy, weight := w.Plasmon().At(q)
		return w.Sphere() * w.Radial(q) * weight / energy
	})
	table.Energies = quad.Span{Lo: w.Plasmon().Omega(0), Hi: w.Plasmon().Omega(table.End)}
	table.Momenta = integrand.Tabulate(func(root float64) float64 {
		if energy := table.Energies.Lo + (table.Energies.Hi-table.Energies.Lo)*root*root; root > 1e-6 {
			return w.Plasmon().Below(energy)
		}
		return 0
	})
	return table
}

// A plasmonLine draws plasmons, by the v of [integrand.Plasmons].
type plasmonLine struct {
	Line
	table    integrand.Plasmons
	energies Energies
	out      *queue
	roots    rootQueue

	// The roots of V are looked for apart, in the range in which they exist.
	coplanar, others []int
	finder           finder

	axis
	found    [3]shelf // the places that are mirrored, those about the pole, and the poles
	mirrored []*simd.Column
	limits   simd.EnergiesColumns
	fixedAt  simd.FixedCutsColumns
	scanned  simd.SpanColumns
}

// A shelf holds the roots of each draw, in as many columns as the draw with most has. The rest lie beyond the axis.
type shelf struct {
	axis
	used [simd.Width]uint8
}

const beyondAxis = 2

func (s *shelf) add(i int, v float64) {
	if int(s.used[i]) == s.count {
		fill(s.cut(), s.n, beyondAxis)
	}
	s.cuts[s.used[i]][i] = v
	s.used[i]++
}

func newPlasmonLine(table integrand.Plasmons, energies Energies, line Line) *plasmonLine {
	l := &plasmonLine{Line: line, table: table, energies: energies}
	l.finder.table, l.finder.kernel = table, line.Cuts
	for _, cut := range line.Moving {
		if cut == integrand.CoplanarLow || cut == integrand.CoplanarHigh {
			l.coplanar = append(l.coplanar, cut)
		} else {
			l.others = append(l.others, cut)
		}
	}
	place := func(d *Draws, at *simd.DrawnColumns) { simd.DrawPlasmon(d.N, table, &at.X, &at.Jacobian, &d.Boson) }
	l.out = newQueue(line.Rule, line.folded(), place, line.Next)
	l.roots.next, l.roots.place = line.AtRoots, func(d *Draws, at *simd.DrawnColumns) {
		simd.PlasmonAt(d.N, table, &at.X, &d.Boson)
		for i, v := range at.X[:d.N] {
			_, slope := table.Momentum(v)
			at.Jacobian[i], d.Velocity[i] = 1/slope, d.Boson.Weight[i] // the delta function is in q
		}
		place(d, at)
	}
	return l
}

// Plasmon returns the stage that draws a plasmon as the second boson. It leaves floors and ceilings to the integrand.
func Plasmon(table integrand.Plasmons, energies Energies, line Line) Stage {
	l := newPlasmonLine(table, energies, line)
	return func(in *Draws) {
		starts, ends := l.divide(in.N, &in.First, func(i int, v float64) { l.roots.add(in, i, v) })
		if l.roots.flush(in); l.Next != nil {
			l.out.take(in, starts, ends)
		}
	}
}

// FirstPlasmon returns the stage that draws a plasmon as the first boson. All draws have the same pieces then.
func FirstPlasmon(table integrand.Plasmons, energies Energies, line Line) Stage {
	line.EnergyCuts = 0
	l, kept := newPlasmonLine(table, energies, line), new([2]axis)
	return func(in *Draws) {
		starts, ends := l.divide(1, &in.First, func(_ int, v float64) {
			for i := range in.N {
				l.roots.add(in, i, v)
			}
		})
		if l.roots.flush(in); l.Next == nil {
			return
		}
		kept[0].reset(in.N)
		kept[1].reset(in.N)
		for j, start := range starts {
			if lo, hi := start[0], ends[j][0]; lo < hi && l.finder.allows((lo+hi)/2) {
				fill(kept[0].cut(), in.N, lo)
				fill(kept[1].cut(), in.N, hi)
			}
		}
		l.out.take(in, kept[0].cuts[:kept[0].count], kept[1].cuts[:kept[1].count])
	}
}

// divide returns the pieces of n draws, and reports the roots of their delta functions.
func (l *plasmonLine) divide(n int, first *simd.BosonColumns, root func(i int, v float64)) (starts, ends []*simd.Column) {
	l.search(n, first)
	for j := range l.found {
		l.found[j].reset(n)
		clear(l.found[j].used[:n])
	}
	others, about, poles := &l.found[0], &l.found[1], &l.found[2]
	l.finder.solve(first, func(i, cut int, v float64) {
		switch {
		case cut == integrand.Pole:
			poles.add(i, v)
		case aboutPole(cut):
			about.add(i, v)
		default:
			others.add(i, v)
		}
		if slices.Contains(l.Deltas, cut) {
			root(i, v)
		}
	})
	if l.Next == nil {
		return nil, nil
	}
	fixed := l.fixed(n, first, &l.fixedAt)
	for j := range fixed {
		simd.PlasmonPlace(n, l.table, &fixed[j], l.cut())
	}
	for j := range l.EnergyCuts {
		simd.PlasmonsBelow(n, l.table, &l.limits.Cuts[j], l.cut())
	}
	for _, places := range others.cuts[:others.count] {
		*l.cut() = *places
	}
	l.mirrored = append(l.mirrored[:0], l.cuts[:l.count]...)
	for _, places := range about.cuts[:about.count] {
		*l.cut() = *places
	}
	l.foldAbout(poles.cuts[:poles.count])
	return l.pieces()
}

// search sets the axes of n draws, and brackets the roots of their cuts.
func (l *plasmonLine) search(n int, first *simd.BosonColumns) {
	e, part := &l.limits, &l.scanned
	l.energies(n, first, e)
	l.reset(n)
	simd.PlasmonsBelow(n, l.table, &e.Range.Lo, &l.lo)
	simd.PlasmonsBelow(n, l.table, &e.Range.Hi, &l.hi)
	simd.PlasmonsBelow(n, l.table, &e.Real, &part.Hi)
	l.finder.scan(n, first, &l.lo, &part.Hi, l.others)
	if l.coplanar != nil {
		simd.Most(n, &e.Coplanar.Lo, &e.Range.Lo, &part.Lo)
		simd.Least(n, &e.Coplanar.Hi, &e.Real, &part.Hi)
		simd.PlasmonsBelow(n, l.table, &part.Lo, &part.Lo)
		simd.PlasmonsBelow(n, l.table, &part.Hi, &part.Hi)
		l.finder.scan(n, first, &part.Lo, &part.Hi, l.coplanar)
	}
}

// foldAbout folds the axes about their poles, of which Ω − q² has two at most. Each has the part of the axis that is nearer to
// it.
func (l *plasmonLine) foldAbout(poles []*simd.Column) {
	if len(poles) == 1 {
		l.fold(&l.lo, &l.hi, poles[0], l.mirrored)
	}
	if len(poles) < 2 {
		return
	}
	lower, upper, middle := poles[0], poles[1], l.cut()
	for i, hi := range l.hi[:l.n] {
		lower[i], upper[i] = min(lower[i], upper[i]), max(lower[i], upper[i])
		middle[i] = min((lower[i]+upper[i])/2, hi)
	}
	l.fold(&l.lo, middle, lower, l.mirrored)
	l.fold(middle, &l.hi, upper, l.mirrored)
}
