package files

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// A collector gathers rows, in any order, into states.
type collector struct {
	remedies
	all      []*series // in the order of the files
	byLabel  map[Label]*series
	last     *series
	samples  int
	warnings []string
}

// A series is a state that is still being read.
type series struct {
	State
	start place
	// The lines of the last samples, from the first one that was out of order. Only those can repeat a frequency.
	lines []uint32
}

var noK = [3]float64{math.NaN(), math.NaN(), math.NaN()}

func newCollector(r remedies) *collector {
	return &collector{remedies: r, byLabel: map[Label]*series{}}
}

func (l Label) describe() string {
	return fmt.Sprintf("kpoint %d, band %d, spin %d", l.KPoint, l.Band, l.Spin)
}

func (l Label) compare(m Label) int {
	return cmp.Or(cmp.Compare(l.KPoint, m.KPoint), cmp.Compare(l.Band, m.Band), cmp.Compare(l.Spin, m.Spin))
}

func (c *collector) warnf(format string, args ...any) {
	c.warnings = append(c.warnings, fmt.Sprintf(format, args...))
}

// warnOfCutEnd is for a file that Fortran wrote, with no second block to compare its length with.
func (c *collector) warnOfCutEnd(t *text) {
	if t.unfinished {
		c.warnf("the file ends within a line, so it may be cut")
	}
}

// some names a list of states by its length and its first.
func some(labels []Label) string {
	if len(labels) == 1 {
		return "1 state (" + labels[0].describe() + ")"
	}
	return fmt.Sprintf("%d states (the first is %s)", len(labels), labels[0].describe())
}

// differ tells two values apart by more than the rounding of arithmetic. NaN differs from nothing.
func differ(a, b float64) bool { return math.Abs(a-b) > 1e-9 }

// state returns the series of a label, and starts it if it is new.
func (c *collector) state(at place, label Label, k [3]float64, meanField float64) (*series, error) {
	s := c.last
	if s == nil || s.Label != label {
		s = c.byLabel[label]
	}
	if s == nil {
		if len(c.all) == MaxStates {
			return nil, at.errorf("there are more states than the limit of %d; split them among several cases", MaxStates)
		}
		s = &series{State: State{Label: label, K: k, MeanField: meanField}, start: at}
		if c.last != nil { // states are mostly equally long
			n := len(c.last.Omega)
			s.Omega, s.Re, s.Im = make([]float64, 0, n), make([]float64, 0, n), make([]float64, 0, n)
		}
		c.all, c.byLabel[label] = append(c.all, s), s
	}
	c.last = s
	if differ(s.MeanField, meanField) {
		return nil, s.changed(at, "e_mean_field", s.MeanField, meanField)
	}
	for i := range k {
		if differ(s.K[i], k[i]) {
			return nil, s.changed(at, (k1 + quantity(i)).String(), s.K[i], k[i])
		}
	}
	return s, nil
}

func (s *series) changed(at place, name string, first, now float64) error {
	return at.errorf("%s is %.12g, but %.12g on line %d, in the same state (%s); give each state its own kpoint, band or spin",
		name, now, first, s.start.number, s.describe())
}

// A sample is one frequency of a state.
type sample struct{ omega, re, im float64 }

// apart is the least distance of two frequencies that count as two.
const apart = 1e-12

func (c *collector) add(s *series, at place, x sample) error {
	n := len(s.Omega)
	switch {
	case n == MaxFrequencies:
		return tooManyFrequencies(at)
	case c.samples == MaxSamples:
		return tooManySamples(at)
	case s.lines != nil || n > 0 && x.omega <= s.Omega[n-1]+apart:
		s.lines = append(s.lines, uint32(at.number))
	}
	s.Omega, s.Re, s.Im = append(s.Omega, x.omega), append(s.Re, x.re), append(s.Im, x.im)
	c.samples++
	return nil
}

func tooManyFrequencies(at place) error {
	return at.errorf("a state has more frequencies than the limit of %d; use a coarser grid", MaxFrequencies)
}

func tooManySamples(at place) error {
	return at.errorf("there are more samples than the limit of %d; split the states among several cases", MaxSamples)
}

// finish sorts and checks the states.
func (c *collector) finish(path string) ([]State, error) {
	if len(c.all) == 0 {
		return nil, fmt.Errorf("%s holds no self-energy; %s", path, c.few)
	}
	slices.SortFunc(c.all, func(a, b *series) int { return a.compare(b.Label) })
	states := make([]State, len(c.all))
	var sharp []Label
	for i, s := range c.all {
		if err := c.sort(s); err != nil {
			return nil, err
		}
		if len(s.Omega) < MinFrequencies {
			return nil, c.tooFew(s.start, s.Label, len(s.Omega))
		}
		if !slices.ContainsFunc(s.Im, func(im float64) bool { return im != 0 }) {
			sharp = append(sharp, s.Label)
		}
		s.Omega, s.Re, s.Im = compact(s.Omega), compact(s.Re), compact(s.Im)
		states[i] = s.State
	}
	if len(sharp) == len(states) {
		return nil, c.allSharp(path)
	} else if sharp != nil {
		c.warnf("Im Sigma is 0 at every frequency of %s; %s", some(sharp), c.sharp)
	}
	return states, nil
}

func (c *collector) tooFew(at place, label Label, n int) error {
	return at.errorf("a state needs at least %d frequencies, and this one (%s) has %d; %s",
		MinFrequencies, label.describe(), n, c.few)
}

func (c *collector) allSharp(path string) error {
	return fmt.Errorf("%s: Im Sigma is 0 throughout, which gives no spectrum; %s", path, c.sharp)
}

// sort orders the samples of a state, and drops those that repeat another.
func (c *collector) sort(s *series) error {
	if s.lines == nil {
		return nil
	}
	type row struct {
		sample
		line uint32
	}
	rows := make([]row, len(s.Omega))
	for i := range rows {
		rows[i].sample = sample{s.Omega[i], s.Re[i], s.Im[i]}
	}
	for i, line := range s.lines {
		rows[len(rows)-len(s.lines)+i].line = line
	}
	slices.SortFunc(rows, func(a, b row) int { return cmp.Or(cmp.Compare(a.omega, b.omega), cmp.Compare(a.line, b.line)) })
	s.Omega, s.Re, s.Im, s.lines = s.Omega[:0], s.Re[:0], s.Im[:0], nil
	var kept row
	for i, x := range rows {
		if i == 0 || x.omega > kept.omega+apart {
			s.Omega, s.Re, s.Im, kept = append(s.Omega, x.omega), append(s.Re, x.re), append(s.Im, x.im), x
		} else if differ(x.re, kept.re) || differ(x.im, kept.im) {
			return place{s.start.path, int(max(x.line, kept.line))}.errorf(
				"the frequency %.12g eV comes a second time in its state (%s), with other values; %s", x.omega, s.describe(), c.twice)
		}
	}
	return nil
}

// compact gives back the room that append has left unused.
func compact(x []float64) []float64 {
	if cap(x) > len(x)+len(x)/16 {
		x = slices.Clone(x)
	}
	return slices.Clip(x)
}
