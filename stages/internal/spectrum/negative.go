package spectrum

import (
	"fmt"
	"slices"
	"strings"

	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum/spectral"
	"fermisea/stages/internal/step"
)

// A Dip is a range of frequencies in which a total rate is negative, with its lowest point, and the area of all that is
// negative in the Dyson spectrum.
type Dip struct{ Lowest, At, From, To, Area float64 }

// mirrored returns the dip at −ω.
func (d Dip) mirrored() Dip { return Dip{d.Lowest, -d.At, -d.To, -d.From, d.Area} }

// negativeRate counts a dip that is below zero by more than four times its error.
func (s *Sampled) negativeRate(tolerance float64) (Dip, bool) {
	members, rate := s.Members, s.Central().Rate
	var nodes, rates []float64
	lowest, worst := -tolerance/10, -1
	for i := range rate.Panels {
		points := curve.Points(rate.Grid[i], rate.Grid[i+1])
		for j, value := range rate.Panels[i].Values() {
			nodes, rates = append(nodes, points[j]), append(rates, value)
			// The narrowest panels hold a singular edge, of which only the weight means anything.
			if value < lowest && rate.Grid[i+1]-rate.Grid[i] > 1e-6 {
				values := curve.Each(len(members), func(m int) float64 { return members[m].Rate.On(i, points[j]) })
				if value < -4*values.Estimate().Err {
					lowest, worst = value, len(nodes)-1
				}
			}
		}
	}
	if worst < 0 {
		return Dip{}, false
	}
	first, last := worst, worst
	for first > 0 && rates[first-1] < 0 {
		first--
	}
	for last+1 < len(rates) && rates[last+1] < 0 {
		last++
	}
	return Dip{Lowest: lowest, At: nodes[worst], From: nodes[first], To: nodes[last]}, true
}

// negativeArea returns ∫ dω max(−A, 0) of the Dyson spectrum.
func negativeArea(s *SelfEnergy, tolerance float64) (area float64) {
	d := s.dyson(tolerance, spectral.Full)
	for i, values := range d.values {
		for j, a := range values {
			area += max(-a, 0) * curve.Weights[j] * (d.smooth.Grid[i+1] - d.smooth.Grid[i]) / 2
		}
	}
	return area
}

// A negativeRate is the deepest dip below zero of the total rate of one state.
type negativeRate struct {
	approximation string
	band          int
	k             float64
	Dip
}

// negativeWarnings says, for each approximation and band, where the total rate is negative beyond its error.
func negativeWarnings(dips []negativeRate, positive string) (notes []string) {
	for len(dips) > 0 {
		worst, first := dips[0], dips[0]
		var momenta []string
		area := 0.0
		dips = slices.DeleteFunc(dips, func(d negativeRate) bool {
			if d.approximation != first.approximation || d.band != first.band {
				return false
			}
			momenta, area = append(momenta, step.Spell(d.k)), max(area, d.Area)
			if d.Lowest < worst.Lowest {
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
				"and the negative area of A is at most %.2g; it is not clipped, and %s is positive",
			first.approximation, first.band, where, worst.Lowest, step.Spell(worst.k), worst.At, worst.From, worst.To, area, positive))
	}
	return notes
}

// correctionWarnings reports the values that were too far below zero to be given as zero.
func correctionWarnings(m curve.Corrections, remedy string) []string {
	if m.Voided == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%d values of rates and spectra are null: they cannot be negative, and came out so by more "+
		"than their errors at an edge that the grid does not resolve%s", m.Voided, remedy)}
}
