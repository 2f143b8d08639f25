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

// A window is what sets the self-energy of a table apart. Its curves end with the table.
type window struct {
	particle, atRoot bool
	margin           int // the frequencies that a cumulant needs between its shell and each edge
}

// repeats are the changes of a table that give its errors.
type repeats struct {
	grid      []*SelfEnergy // on the even and on the odd frequencies
	narrow    *SelfEnergy   // with both edges a fifth nearer to the bare energy
	realigned *SelfEnergy   // with δμ moved by its error, if it has one
}

// groups returns the repeats whose largest changes add in quadrature.
func (r repeats) groups() [][]*SelfEnergy {
	groups := [][]*SelfEnergy{r.grid}
	for _, s := range []*SelfEnergy{r.narrow, r.realigned} {
		if s != nil {
			groups = append(groups, []*SelfEnergy{s})
		}
	}
	return groups
}

// State returns the state of a table of at least eight frequencies.
func (t Table) State() *State {
	whole := t.selfEnergy(func(int) bool { return true })
	r := &repeats{grid: []*SelfEnergy{
		t.selfEnergy(func(i int) bool { return i%2 == 0 }), t.selfEnergy(func(i int) bool { return i%2 == 1 }),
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
	whole.window = &window{particle: t.Particle, atRoot: t.AtRoot, margin: 4}
	return &State{Members: []*SelfEnergy{whole}, repeats: r}
}

// selfEnergy interpolates some of the frequencies, and the two ends.
func (t Table) selfEnergy(keep func(i int) bool) *SelfEnergy {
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
	return &SelfEnergy{
		Rate: curve.Monotone(omega, kept(t.Rate)), Shift: curve.Monotone(omega, kept(t.Shift)),
		Bare: t.Bare, Static: -t.DeltaMu.Value, Leaky: true, window: &window{particle: t.Particle, atRoot: t.AtRoot},
	}
}

func (s *SelfEnergy) edges() (lo, hi float64) { return s.Rate.Grid[0], s.Rate.Grid[len(s.Rate.Grid)-1] }

// knows reports whether the self-energy is known over a range of frequencies.
func (s *SelfEnergy) knows(from, to float64) bool {
	if s.window == nil {
		return true
	}
	lo, hi := s.edges()
	return lo <= from && to <= hi
}

// ShiftAt returns Re Σ of a table, with the error of its grid. It is missing outside the window.
func (s *State) ShiftAt(omega float64) estimate.Result {
	return s.interpolated(omega, func(self *SelfEnergy) float64 { return self.Shift.At(omega) })
}

// RateAt is ShiftAt for Γ.
func (s *State) RateAt(omega float64) estimate.Result {
	return s.interpolated(omega, func(self *SelfEnergy) float64 { return self.rate(omega) })
}

func (s *State) interpolated(omega float64, of func(*SelfEnergy) float64) estimate.Result {
	if !s.Members[0].knows(omega, omega) {
		return estimate.Missing()
	}
	return repeated(of(s.Members[0]), [][]*SelfEnergy{s.repeats.grid}, of)
}

// repeated gives a value the error of some groups of repeats. That is NaN if one of them has no value.
func repeated(value float64, groups [][]*SelfEnergy, of func(*SelfEnergy) float64) estimate.Result {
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
