package spectrum

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"fermisea/internal/estimate"
	"fermisea/schemas"
	"fermisea/stages/internal/numeric/curve"
)

// A Measurement is what is reported of one spectrum.
type Measurement struct {
	Spectral, Broadened []estimate.Result // at each frequency
	Occupation          estimate.Result
	Poles               []MeasuredPole
	Peaks               []MeasuredPeak
	Mendings            curve.Mendings
}

// A MeasuredPole is a Pole with its errors.
type MeasuredPole struct{ Energy, Weight estimate.Result }

// A MeasuredPeak is a Peak with its errors. Its branch counts outward from the quasiparticle, and is negative below it.
type MeasuredPeak struct {
	Branch                       int
	Energy, Height, FWHM, Weight estimate.Result
}

// each calls visit with every estimate, in an order that does not depend on their values.
func (m *Measurement) each(visit func(*estimate.Result)) {
	for i := range m.Spectral {
		visit(&m.Spectral[i])
		visit(&m.Broadened[i])
	}
	visit(&m.Occupation)
	for i := range m.Poles {
		visit(&m.Poles[i].Energy)
		visit(&m.Poles[i].Weight)
	}
	for i := range m.Peaks {
		p := &m.Peaks[i]
		for _, e := range []*estimate.Result{&p.Energy, &p.Height, &p.FWHM, &p.Weight} {
			visit(e)
		}
	}
}

// A gauge takes the same readings from several versions of one spectrum.
type gauge struct {
	frequencies, edges      []float64
	resolution, temperature float64
	poles                   []Pole
	peaks                   []branch
}

// read returns the values in the order of Measurement.each. It has find measure the peaks.
func (g *gauge) read(s Spectrum, find func(branch) Peak) []float64 {
	values, means := make([]float64, len(g.frequencies)), make([]float64, len(g.frequencies))
	s.AddAt(values, g.frequencies)
	Broadened(means, s, g.edges, g.resolution)
	out := make([]float64, 0, g.size())
	for i := range g.frequencies {
		out = append(out, values[i], means[i])
	}
	out = append(out, Occupation(s, g.temperature))
	for _, pole := range g.poles {
		found := poleNear(s, pole.Energy)
		out = append(out, found.Energy, found.Weight)
	}
	return g.appendPeaks(out, find)
}

// size returns the number of readings.
func (g *gauge) size() int { return 2*len(g.frequencies) + 1 + 2*len(g.poles) + 4*len(g.peaks) }

func (g *gauge) appendPeaks(out []float64, find func(branch) Peak) []float64 {
	for _, b := range g.peaks {
		p := find(b)
		out = append(out, p.Energy, p.Height, p.FWHM, p.Weight)
	}
	return out
}

// byName finds a peak among other branches by its number. If they have none, its values are not in doubt.
func byName(branches []branch) func(branch) Peak {
	return func(b branch) Peak {
		return *cmp.Or(peakOf(branches, b.number), b.peak)
	}
}

// peakOf returns that of the branch with a number, or nil.
func peakOf(branches []branch, number int) *Peak {
	if i := slices.IndexFunc(branches, func(b branch) bool { return b.number == number }); i >= 0 {
		return branches[i].peak
	}
	return nil
}

// A spread sums the squared deviations of some readings.
type spread struct {
	variance []float64
	unsteady []bool
}

// add compares the last readings of two lists. One that has gone missing counts with its whole value.
func (s *spread) add(base, other []float64, weight float64) {
	from := len(s.variance) - len(other)
	for i, x := range other {
		d := x - base[from+i]
		if math.IsNaN(x) != math.IsNaN(base[from+i]) {
			s.unsteady[from+i] = true
		} else if !math.IsNaN(d) {
			s.variance[from+i] += weight * d * d
		}
	}
}

// Measure solves for the spectrum of each member of a state, and returns the mean's with errors. To those
// of the jackknife it adds that of the solver's own grids, and that of a maximum that only just counts. A table
// has the errors of its repeats.
func (v *Solver) Measure(ctx context.Context, state *State, frequencies []float64, resolution float64) (Measurement, error) {
	if v.method != schemas.Dyson && (state.InfiniteOnShell || state.Cusp && state.Members[0].Bare == 0) {
		return Measurement{}, &NoSpectrumError{Reason: "a bare interaction line makes its exponent diverge"}
	}
	full, err := v.Solve(state, 0, Full)
	if err != nil {
		return Measurement{}, err
	}
	land, qp := v.survey(state, full)
	g := &gauge{frequencies, CellEdges(frequencies), resolution, state.Members[0].Temperature, full.Poles(), land.branches(qp, 0)}
	g.peaks = slices.DeleteFunc(g.peaks, func(b branch) bool { return b.peak == nil })
	result := g.read(full, byName(nil))
	if slices.ContainsFunc(result[:2*len(frequencies)+1], math.IsNaN) {
		return Measurement{}, errors.New("the calculation of the spectrum broke down: it gave a number that is not finite")
	}
	errs := spread{make([]float64, len(result)), make([]bool, len(result))}
	if state.repeats != nil {
		err = v.repeat(ctx, state, g, full, g.blank(result, full), &errs)
	} else {
		for _, doubt := range []float64{-v.doubt(), v.doubt()} {
			errs.add(result, g.appendPeaks(nil, byName(land.branches(qp, doubt))), 1)
		}
		err = v.compare(ctx, state, g, result, &errs)
	}
	if err != nil {
		return Measurement{}, err
	}

	m := Measurement{
		Spectral: make([]estimate.Result, len(frequencies)), Broadened: make([]estimate.Result, len(frequencies)),
		Poles: make([]MeasuredPole, len(g.poles)),
	}
	for _, b := range g.peaks {
		m.Peaks = append(m.Peaks, MeasuredPeak{Branch: b.number})
	}
	i := 0
	m.each(func(e *estimate.Result) {
		switch *e = (estimate.Result{Value: result[i], Err: math.Sqrt(errs.variance[i])}); {
		case math.IsNaN(e.Value):
			*e = estimate.Missing()
		case errs.unsteady[i]:
			e.Err = math.Hypot(e.Err, e.Value)
			m.Mendings.Unsteady++
		}
		i++
	})
	for i, b := range g.peaks {
		p, slack := &m.Peaks[i], b.peak.precision()
		if state.repeats == nil {
			slack = b.peak.slack(full, p.Height.Err)
		}
		p.Energy.Err = math.Hypot(p.Energy.Err, slack)
	}
	if v.method != schemas.Dyson {
		m.allowForWindows(v.ringing(Full)/8+leakage, g.edges)
	}
	// A rate that is not negative gives a spectrum that is not.
	if _, negative := NegativeRate(state.Members, v.tolerance); !negative && v.Normalised() {
		for i := range frequencies {
			m.Spectral[i] = m.Mendings.NonNegative(m.Spectral[i], v.tolerance)
			m.Broadened[i] = m.Mendings.NonNegative(m.Broadened[i], v.tolerance)
		}
		if !state.Members[0].Leaky {
			m.allowForArea(math.Abs(Below(full, farthest) - 1))
		}
		m.Occupation = m.Mendings.NonNegative(m.Occupation, v.tolerance/10)
	}
	return m, ctx.Err()
}

// allowForWindows adds what a Fourier transform neglects by design. The control neglects as much, in
// other places, so at any one frequency the two may agree by chance.
func (m *Measurement) allowForWindows(ringing float64, edges []float64) {
	for i := range m.Spectral {
		m.Spectral[i].Err = math.Hypot(m.Spectral[i].Err, ringing)
		m.Broadened[i].Err = math.Hypot(m.Broadened[i].Err, ringing*min(1, 0.1/(edges[i+1]-edges[i])))
	}
	m.Occupation.Err = math.Hypot(m.Occupation.Err, leakage)
}

// allowForArea adds the amount by which a spectrum that must have unit area misses it. All of that may belong to the heaviest
// peak, so each value is in doubt by the share that it has of that peak.
func (m *Measurement) allowForArea(miss float64) {
	add := func(e *estimate.Result, size float64) { e.Err = math.Hypot(e.Err, size) }
	heaviest := 0.0
	for _, p := range m.Peaks {
		heaviest = max(heaviest, p.Weight.Value)
	}
	share := miss / cmp.Or(heaviest, 1)
	for i := range m.Spectral {
		add(&m.Spectral[i], share*m.Spectral[i].Value)
		add(&m.Broadened[i], share*m.Broadened[i].Value)
	}
	add(&m.Occupation, min(miss, share*m.Occupation.Value))
	for i := range m.Poles {
		add(&m.Poles[i].Weight, share*m.Poles[i].Weight.Value)
	}
	for i := range m.Peaks {
		add(&m.Peaks[i].Weight, share*m.Peaks[i].Weight.Value)
		add(&m.Peaks[i].FWHM, share*m.Peaks[i].FWHM.Value)
	}
}

// doubt returns the relative error of a spectrum that a decision on a maximum allows for.
func (v *Solver) doubt() float64 { return min(2*v.tolerance, leastProminence/2) }

// compare adds the deviations of the control and of each member.
func (v *Solver) compare(ctx context.Context, state *State, g *gauge, result []float64, errs *spread) (err error) {
	defer func() {
		if none, ok := errors.AsType[*NoSpectrumError](err); ok {
			none.Reason = "within the error of its self-energy " + none.Reason
		}
	}()
	control, err := v.Solve(state, 0, Control)
	if err != nil {
		return err
	}
	land, qp := v.survey(state, control)
	errs.add(result, g.read(control, byName(land.branches(qp, 0))), 1)
	var base []float64
	for m := 0; m < len(state.Members) && ctx.Err() == nil; m++ {
		draft, err := v.Solve(state, m, Draft)
		if err != nil {
			return err
		}
		if readings := g.read(draft, func(b branch) Peak { return b.peak.In(draft) }); m == 0 {
			base = readings
		} else {
			errs.add(base, readings, curve.Weight(m))
		}
	}
	return nil
}

// survey prepares the naming of the peaks of a state's spectrum.
func (v *Solver) survey(state *State, s Spectrum) (*landscape, origin) {
	return newLandscape(s, !v.Normalised()), originOf(state.Members[0], s)
}
