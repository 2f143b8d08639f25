package stages

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/diagram"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum"
)

// A negativeRate is the deepest dip below zero of the total rate of one state.
type negativeRate struct {
	approximation schemas.Approximation
	band          int
	k             float64
	spectrum.Dip
}

// negativeWarnings says, for each approximation and band, where the total rate is negative beyond its error.
func negativeWarnings(dips []negativeRate) (notes []string) {
	for len(dips) > 0 {
		worst, first := dips[0], dips[0]
		var momenta []string
		dips = slices.DeleteFunc(dips, func(d negativeRate) bool {
			if d.approximation != first.approximation || d.band != first.band {
				return false
			}
			if momenta = append(momenta, spell(d.k)); d.Lowest < worst.Lowest {
				worst = d
			}
			return true
		})
		where := strings.Join(momenta, ", ")
		if len(momenta) > 6 {
			where = fmt.Sprintf("%s to %s (%d momenta)", momenta[0], momenta[len(momenta)-1], len(momenta))
		}
		notes = append(notes, fmt.Sprintf(
			"%s: the total rate is negative in band %d at k = %s, down to %.3g at k = %s and omega = %.3g (from %.3g to %.3g), "+
				"and so can the spectrum be; it is not clipped, and gw+exchange in approximations is positive",
			first.approximation, first.band, where, worst.Lowest, spell(worst.k), worst.At, worst.From, worst.To))
	}
	return notes
}

// integrals returns all tasks that integrate a diagram: those of its rates, and those of its slopes.
func (p *planner) integrals(d schemas.Diagram) (rates, slopes []*pipeline.Task) {
	inSum := slices.ContainsFunc(p.Approximations, func(a schemas.Approximation) bool { return slices.Contains(a.Diagrams(), d) })
	for _, k := range slices.Compact(slices.Sorted(slices.Values(append([]float64{0, 1}, p.Momenta...)))) {
		if inSum || slices.Contains(p.Momenta, k) {
			rates = append(rates, p.rates(d, k))
		}
		if slices.ContainsFunc(p.Approximations, func(a schemas.Approximation) bool {
			return slices.Contains(a.Diagrams(), d) && (k == 1 && !p.hasCusp(a) || p.secants(a, k) != nil)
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
		var worst diagram.Report
		shortfall := func(tasks []*pipeline.Task) (most float64) {
			for _, t := range tasks {
				report := f.report(t)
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
			leak = max(leak, math.Abs(curve.Sum(f.readChannels(f.reader, f.rates(d, k), d, 1)...).Mean().At(0)))
		}
		if leak > f.Tolerance/10 {
			warnings = append(warnings, fmt.Sprintf("%s: the fit of %d poles leaks a rate of up to %.2g to the Fermi level, and lifetimes are no better than that; "+
				"the errors cover the distance to the full screening, and screening.model: rpa has no leak", d, f.Screening.Poles, leak))
		}
	}
	return warnings
}

// mendingWarnings reports the values that were too far below zero to be given as zero.
func mendingWarnings(m curve.Mendings) []string {
	if m.Voided == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%d values of rates and spectra are null: they cannot be negative, and came out so by more than their errors "+
		"at an edge that the grid does not resolve; a smaller tolerance resolves it further", m.Voided)}
}
