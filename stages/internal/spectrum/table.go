package spectrum

import (
	"math"
	"slices"

	"fermisea/internal/estimate"
	"fermisea/stages/internal/numeric/curve"
)

// A peak of a table is a delta function if it is narrower than this, in eV.
const narrowestPeak = 1e-6

// A Table is a self-energy that is known at some frequencies only, in eV from the Fermi level. Between them it is the
// monotone cubic, which keeps the rate positive and has no kinks for a cumulant's 1/x² to turn into logarithms.
type Table struct {
	Omega, Shift, Rate []float64
	Bare               float64
	DeltaMu            estimate.Result
	Particle           bool // the state is empty
	AtRoot             bool // the cumulants expand about the root qp, and not about Bare
}

// Tabulated is the [State] of a table. Its errors are the changes that it suffers when it is read in other ways.
type Tabulated struct {
	whole     *reading
	grid      []*reading // on the even and on the odd frequencies
	narrow    *reading   // with both edges a fifth nearer to the bare energy
	realigned *reading   // with δμ moved by its error, if it has one
}

// A reading is the self-energy that one way of reading a table gives. Its curves end with the table.
type reading struct {
	SelfEnergy
	atRoot bool
	margin int // the frequencies that a cumulant needs between its shell and each edge
}

// groups returns the other readings, in groups whose largest changes add in quadrature.
func (s Tabulated) groups() [][]*reading {
	groups := [][]*reading{s.grid}
	for _, other := range []*reading{s.narrow, s.realigned} {
		if other != nil {
			groups = append(groups, []*reading{other})
		}
	}
	return groups
}

// Central implements [State].
func (s *Tabulated) Central() *SelfEnergy { return &s.whole.SelfEnergy }

// State returns the state of a table of at least eight frequencies.
func (t Table) State() *Tabulated {
	whole := t.reading(func(int) bool { return true })
	r := &Tabulated{whole: whole, grid: []*reading{
		t.reading(func(i int) bool { return i%2 == 0 }), t.reading(func(i int) bool { return i%2 == 1 }),
	}}
	lo, hi := whole.edges()
	centre := min(max(t.Bare, lo), hi)
	first, _ := slices.BinarySearch(t.Omega, lo+(centre-lo)/5)
	last, _ := slices.BinarySearch(t.Omega, hi+(centre-hi)/5)
	first = min(first, len(t.Omega)-2)
	last = min(max(last, first+1), len(t.Omega)-1)
	r.narrow = new(*whole)
	r.narrow.Rate, r.narrow.Shift = whole.Rate.Part(t.Omega[first], t.Omega[last]), whole.Shift.Part(t.Omega[first], t.Omega[last])
	if t.DeltaMu.Err > 0 {
		r.realigned = new(*whole)
		r.realigned.Static -= t.DeltaMu.Err
	}
	whole.margin = 4
	return r
}

// reading interpolates some of the frequencies, and the two ends.
func (t Table) reading(keep func(i int) bool) *reading {
	kept := func(all []float64) []float64 {
		values := make([]float64, 0, len(all))
		for i, v := range all {
			if i == 0 || i == len(all)-1 || keep(i) {
				values = append(values, v)
			}
		}
		return values
	}
	omega := kept(t.Omega)
	return &reading{atRoot: t.AtRoot, SelfEnergy: SelfEnergy{
		Rate: curve.Monotone(omega, kept(t.Rate)), Shift: curve.Monotone(omega, kept(t.Shift)), Bare: t.Bare, Static: -t.DeltaMu.Value,
		Particle: t.Particle, FiniteAtFermi: true, bounded: true, narrowest: narrowestPeak,
	}}
}

// ShiftAt returns Re Σ of a table, with the error of its grid. It is missing outside the window.
func (s *Tabulated) ShiftAt(omega float64) estimate.Result {
	return s.interpolated(omega, func(self *reading) float64 { return self.Shift.At(omega) })
}

// RateAt returns Γ of a table in the same way.
func (s *Tabulated) RateAt(omega float64) estimate.Result {
	return s.interpolated(omega, func(self *reading) float64 { return self.rate(omega) })
}

func (s *Tabulated) interpolated(omega float64, of func(*reading) float64) estimate.Result {
	if !s.whole.knows(omega, omega) {
		return estimate.Missing()
	}
	return repeated(of(s.whole), [][]*reading{s.grid}, of)
}

// repeated gives a value the error of some groups of other readings. That is NaN if one of them has no value.
func repeated(value float64, groups [][]*reading, of func(*reading) float64) estimate.Result {
	variance := 0.0
	for _, group := range groups {
		largest := 0.0
		for _, s := range group {
			largest = max(largest, math.Abs(of(s)-value))
		}
		variance += largest * largest
	}
	return estimate.Result{Value: value, Err: math.Sqrt(variance)}
}
