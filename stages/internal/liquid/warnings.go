package liquid

import (
	"fmt"
	"math"
	"slices"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/numeric/curve"
)

// integrals returns all tasks that integrate a diagram: those of its rates, and those of its slopes.
func (p *planner) integrals(d schemas.Diagram) (rates, slopes []*pipeline.Task) {
	inSum := slices.ContainsFunc(p.Approximations, func(a schemas.Approximation) bool { return slices.Contains(a.Diagrams(), d) })
	for _, k := range slices.Compact(slices.Sorted(slices.Values(append([]float64{0, 1}, p.Momenta...)))) {
		if inSum || slices.Contains(p.Momenta, k) {
			rates = append(rates, p.rates(d, k))
		}
		if slices.ContainsFunc(p.Approximations, func(a schemas.Approximation) bool {
			return slices.Contains(a.Diagrams(), d) && (k == 1 && !p.holds(a, cusp) || p.secants(a, k) != nil)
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
				if lost, most = lost+report.Lost, max(most, report.Shortfall); report.Shortfall > worst.Shortfall {
					worst = report
				}
			}
			return most
		}
		errors := fmt.Sprintf("up to %s times the tolerance in its rates", twoDigits(shortfall(rates)))
		if slopes != nil {
			errors += fmt.Sprintf(", and %s times in mass_ratio", twoDigits(shortfall(slopes)))
		}
		switch {
		case worst.Shortfall <= noticeable:
		case worst.Exhausted:
			warnings = append(warnings, fmt.Sprintf("%s: the budget of %g samples for each task ran out, and leaves errors of %s; raise budget, or tolerance",
				d, float64(f.Budget), errors))
		default:
			warnings = append(warnings, fmt.Sprintf("%s: its %s leaves errors of %s, which more samples would not reduce; %s",
				d, f.systematic(d), errors, f.remedy(d)))
		}
	}
	return warnings, lost
}

// systematic names what limits a diagram that has all the samples it needs.
func (p *planner) systematic(d schemas.Diagram) string {
	if p.diagrams[d].Model == schemas.Multipole {
		return "pole fit"
	}
	return "extrapolation to the real axis"
}

func (p *planner) remedy(d schemas.Diagram) string {
	if p.diagrams[d].Model == schemas.Multipole {
		return "screening.model: rpa has none"
	}
	return "judge by the error columns, or raise tolerance"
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
		if !f.diagrams[d].Leaky {
			continue
		}
		leak := 0.0
		for _, k := range f.Momenta {
			leak = max(leak, math.Abs(curve.Sum(f.readChannels(f.Reader, f.rates(d, k), d, 1)...).Mean().At(0)))
		}
		if leak > f.Tolerance/10 {
			warnings = append(warnings, fmt.Sprintf("%s: the fit of %d poles leaks a rate of up to %.2g to the Fermi level, and lifetimes are no better than that; "+
				"the errors cover the distance to the full screening, and screening.model: rpa has no leak", d, f.Screening.Poles, leak))
		}
	}
	return warnings
}
