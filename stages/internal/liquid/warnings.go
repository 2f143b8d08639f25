package liquid

import (
	"fmt"
	"math"
	"slices"

	"fermisea/internal/notice"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/numeric/curve"
)

// integrals returns all tasks that integrate a diagram: those of its rates, and those of its slopes.
func (p *planner) integrals(d schemas.Diagram) (rates, slopes []*pipeline.Task) {
	needs := func(what func(schemas.Approximation) bool) bool {
		return slices.ContainsFunc(p.Approximations, func(a schemas.Approximation) bool {
			return slices.Contains(a.Diagrams(), d) && what(a)
		})
	}
	for _, k := range slices.Compact(slices.Sorted(slices.Values(append([]float64{0, 1}, p.Momenta...)))) {
		if slices.Contains(p.Momenta, k) || needs(func(a schemas.Approximation) bool { return k == 1 || p.hasSpectra(a) }) {
			rates = append(rates, p.rates(d, k))
		}
		if needs(func(a schemas.Approximation) bool {
			return k == 1 && !p.holds(a, cusp) || p.hasSpectra(a) && p.secants(a, k) != nil
		}) {
			slopes = append(slopes, p.slope(d, k))
		}
	}
	return rates, slopes
}

// noticeable is the error, in tolerances, from which on a miss is more than the uncertainty of the error itself.
const noticeable = 1.1

// samplingWarnings names each diagram that misses the tolerance, with the cause. It also counts the lost samples.
// Errors next to a singular point are no miss: they are wide at any tolerance, and the error columns have them.
func (f *assembly) samplingWarnings() (warnings []string, lost int64) {
	for _, d := range f.AllDiagrams() {
		rates, slopes := f.integrals(d)
		var worst rate.Report
		shortfall := func(tasks []*pipeline.Task) (most float64) {
			for _, t := range tasks {
				report := report(f.Reader, t)
				lost, most = lost+report.Lost, max(most, report.Shortfall)
				if report.Shortfall > worst.Shortfall {
					worst = report
				}
			}
			return most
		}
		errors := fmt.Sprintf("up to %s times the tolerance in its rates", twoDigits(shortfall(rates)))
		if slopes != nil {
			errors += fmt.Sprintf(", and %s times in mass_ratio", twoDigits(shortfall(slopes)))
		}
		warn := func(cause, remedy string) {
			warnings = append(warnings, fmt.Sprintf("%s: %s leaves errors of %s%s", d, cause, errors, remedy))
		}
		switch {
		case worst.Shortfall <= noticeable:
		case worst.Exhausted:
			warn(fmt.Sprintf("the budget of %g samples for each task ran out, and", float64(f.Budget)), "; raise budget, or tolerance")
		default:
			warn(f.errorFloor(f.diagrams[d]))
		}
	}
	return warnings, lost
}

func twoDigits(x float64) string {
	if x >= 9.95 {
		return fmt.Sprintf("%.0f", x)
	}
	return fmt.Sprintf("%.1f", x)
}

// fitWarnings says by how much a fit of complex poles leaks across the Fermi level.
func (f *assembly) fitWarnings() (warnings []string) {
	for _, d := range f.AllDiagrams() {
		if !f.diagrams[d].FiniteAtFermi {
			continue
		}
		leak := 0.0
		for _, k := range f.Momenta {
			leak = max(leak, math.Abs(curve.Sum(f.readChannels(f.Reader, f.rates(d, k), d, 1)...).Mean().At(0)))
		}
		if leak > f.Tolerance/10 {
			warnings = append(warnings, fmt.Sprintf("%s: the fit of %d poles leaks a rate of up to %.2g to the Fermi level, "+
				"and lifetimes are no better than that; the errors cover the distance to the full screening, "+
				"and screening.model: rpa has no leak", d, f.Screening.Poles, leak))
		}
	}
	return warnings
}

// mostLogarithmic is the cut-off of the monolayer, in k_F, beyond which the band of the bare propagator lags far behind
// the velocity that the logarithm has raised.
const mostLogarithmic = 100

// sampleNotes says where the calculation departs from the sample as it was stated.
func (p *planner) sampleNotes() (notes []string) {
	cs := p.subject
	note := func(format string, args ...any) { notes = append(notes, notice.Prefix+fmt.Sprintf(format, args...)) }
	if t := cs.StatedTemperature(); t != cs.ReducedTemperature() {
		note("the temperature is %.2g eps_F, which is below %g, so the electrons are computed at zero", t, schemas.LeastTemperature)
	}
	if scales, _ := cs.Scales(); cs.Sample.Cutoff != 0 && math.Abs(cs.Cutoff*scales.KFermi/cs.Sample.Cutoff-1) > 1e-9 {
		note("the cutoff of %g /A comes to %.4g k_F, and is held at the limit of %g k_F",
			cs.Sample.Cutoff, cs.Sample.Cutoff/scales.KFermi, cs.Cutoff)
	}
	if cs.Kind == schemas.MLG && cs.Cutoff > mostLogarithmic {
		note("with a cutoff above %d k_F, Dyson's spectrum near the Dirac point, and with it bandwidth, is beyond this theory: "+
			"its thresholds are those of the bare cone, which is much slower", mostLogarithmic)
	}
	return notes
}
