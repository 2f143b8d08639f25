package spectrum

import "fermisea/stages/internal/numeric/curve"

// A Dip is a range of frequencies in which a total rate is negative, with its lowest point.
type Dip struct{ Lowest, At, From, To float64 }

// NegativeRate returns the deepest dip of the rate, if it is below zero by more than
// four times its error and by more than the tolerance promises.
func NegativeRate(members []*SelfEnergy, tolerance float64) (Dip, bool) {
	rate := members[0].Rate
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
	return Dip{lowest, nodes[worst], nodes[first], nodes[last]}, true
}
