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
	"fermisea/stages/internal/spectrum/cumulant"
	"fermisea/stages/internal/spectrum/peaks"
	"fermisea/stages/internal/spectrum/spectral"
)

// A Measurement is what is reported of one spectrum.
type Measurement struct {
	Spectral, Broadened []estimate.Result // at each frequency
	Occupation          estimate.Result
	Poles               []MeasuredPole
	Peaks               []MeasuredPeak
	Corrections         curve.Corrections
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

// A readout takes the same readings from several versions of one spectrum, and sums their squared deviations.
type readout struct {
	frequencies, edges      []float64
	resolution, temperature float64

	// Of the central version: the spectrum, the naming of its peaks, and its readings.
	spectrum spectral.Function
	name     func(margin float64) []peaks.Branch
	peaks    []peaks.Branch
	values   []float64

	variance []float64
	unsteady []bool // some version lacks the reading
}

// read returns the readings of a version in the order of Measurement.each. It has find measure the peaks.
func (r *readout) read(s spectral.Function, find func(peaks.Branch) peaks.Peak) []float64 {
	values, means := make([]float64, len(r.frequencies)), spectral.Broadened(s, r.edges, r.resolution)
	s.AddAt(values, r.frequencies)
	out := make([]float64, 0, len(r.values))
	for i := range r.frequencies {
		out = append(out, values[i], means[i])
	}
	out = append(out, spectral.Occupation(s, 0, r.temperature))
	for _, pole := range r.spectrum.Poles() {
		found := spectral.PoleNear(s, pole.Energy)
		out = append(out, found.Energy, found.Weight)
	}
	return r.appendPeaks(out, find)
}

func (r *readout) appendPeaks(out []float64, find func(peaks.Branch) peaks.Peak) []float64 {
	for _, b := range r.peaks {
		p := find(b)
		out = append(out, p.Energy, p.Height, p.FWHM, p.Weight)
	}
	return out
}

// add compares the last readings of two lists. One that has gone missing counts with its whole value.
func (r *readout) add(base, other []float64, weight float64) {
	from := len(r.variance) - len(other)
	for i, x := range other {
		d := x - base[from+i]
		if math.IsNaN(x) != math.IsNaN(base[from+i]) {
			r.unsteady[from+i] = true
		} else if !math.IsNaN(d) {
			r.variance[from+i] += weight * d * d
		}
	}
}

// addChanges adds the squares of the first-order changes of all readings.
func (r *readout) addChanges(v spectral.Variation) {
	next := 0
	add := func(changes []float64) {
		for _, d := range changes {
			r.variance[next] += d * d
		}
		next++
	}
	values, means := spectral.Table(v, v.AddAt, r.frequencies...), spectral.BroadenedChanges(r.spectrum, v, r.edges, r.resolution)
	for from, n := 0, v.Columns(); from < len(values); from += n {
		add(values[from : from+n])
		add(means[from : from+n])
	}
	add(spectral.OccupationChanges(r.spectrum, v, r.temperature))
	for _, b := range r.peaks {
		for _, changes := range b.Peak.Changes(r.spectrum, v) {
			add(changes)
		}
	}
}

// byName finds a peak among other branches by its number. If they have none, it is taken to be unchanged.
func byName(branches []peaks.Branch) func(peaks.Branch) peaks.Peak {
	return func(b peaks.Branch) peaks.Peak { return *cmp.Or(peakOf(branches, b.Number), b.Peak) }
}

// peakOf returns the peak of the branch with a number, or nil.
func peakOf(branches []peaks.Branch, number int) *peaks.Peak {
	if i := slices.IndexFunc(branches, func(b peaks.Branch) bool { return b.Number == number }); i >= 0 {
		return branches[i].Peak
	}
	return nil
}

// measurement returns the readings with their errors.
func (r *readout) measurement() Measurement {
	m := Measurement{
		Spectral: make([]estimate.Result, len(r.frequencies)), Broadened: make([]estimate.Result, len(r.frequencies)),
		Poles: make([]MeasuredPole, len(r.spectrum.Poles())),
	}
	for _, b := range r.peaks {
		m.Peaks = append(m.Peaks, MeasuredPeak{Branch: b.Number})
	}
	i := 0
	m.each(func(e *estimate.Result) {
		*e = estimate.Result{Value: r.values[i], Err: math.Sqrt(r.variance[i])}
		if math.IsNaN(e.Value) {
			*e = estimate.Missing()
		} else if r.unsteady[i] {
			e.Err = math.Hypot(e.Err, e.Value)
			m.Corrections.Unsteady++
		}
		i++
	})
	return m
}

// Measure returns the spectrum of a state on some frequencies, with its poles, peaks and occupation, and the errors of all.
// The broadened values have a Gaussian resolution of some full width.
func (v *Solver) Measure(ctx context.Context, state State, frequencies []float64, resolution float64) (Measurement, error) {
	full, err := state.solve(v)
	if err != nil {
		return Measurement{}, err
	}
	self := state.Central()
	r := &readout{
		frequencies: frequencies, edges: schemas.CellEdges(frequencies), resolution: resolution, temperature: self.Temperature,
		spectrum: full, name: self.survey(full, v.Normalised()),
	}
	r.peaks = slices.DeleteFunc(r.name(0), func(b peaks.Branch) bool { return b.Peak == nil })
	r.values = r.read(full, byName(nil))
	if slices.ContainsFunc(r.values[:2*len(frequencies)+1], math.IsNaN) {
		return Measurement{}, errors.New("the calculation of the spectrum broke down: it gave a number that is not finite")
	}
	r.variance, r.unsteady = make([]float64, len(r.values)), make([]bool, len(r.values))
	if err := state.addErrors(ctx, v, r); err != nil {
		return Measurement{}, err
	}
	m := r.measurement()
	for i, b := range r.peaks {
		p := &m.Peaks[i]
		p.Energy.Err = math.Hypot(p.Energy.Err, state.placeError(*b.Peak, full, p.Height.Err))
	}
	if v.method != schemas.Dyson {
		m.allowForWindows(v.fourier.Ringing(spectral.Full)*typicalRinging+cumulant.Leakage, r.edges)
	}
	// A rate that is not negative gives a spectrum that is not.
	if _, negative := state.negativeRate(v.tolerance); !negative && v.Normalised() {
		for i := range frequencies {
			m.Spectral[i] = m.Corrections.NonNegative(m.Spectral[i], v.tolerance)
			m.Broadened[i] = m.Corrections.NonNegative(m.Broadened[i], v.tolerance)
		}
		if !self.FiniteAtFermi {
			m.allowForArea(math.Abs(spectral.Below(full, spectral.Farthest) - 1))
		}
		m.Occupation = m.Corrections.NonNegative(m.Occupation, v.tolerance/10)
	}
	return m, ctx.Err()
}

// typicalRinging is the share of the most that an edge may ring which counts as the error at any one frequency.
const typicalRinging = 1.0 / 8

// allowForWindows adds what a Fourier transform neglects by design. The control neglects as much, in
// other places, so at any one frequency the two may agree by chance.
func (m *Measurement) allowForWindows(ringing float64, edges []float64) {
	for i := range m.Spectral {
		m.Spectral[i].Err = math.Hypot(m.Spectral[i].Err, ringing)
		m.Broadened[i].Err = math.Hypot(m.Broadened[i].Err, ringing*min(1, 0.1/(edges[i+1]-edges[i])))
	}
	m.Occupation.Err = math.Hypot(m.Occupation.Err, cumulant.Leakage)
}

// allowForArea adds the amount by which a spectrum that must have unit area misses it. All of that may belong to the heaviest
// peak, so each value gets as its error the share that it has of that peak.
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
