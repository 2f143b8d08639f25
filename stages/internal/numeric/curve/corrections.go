package curve

import (
	"math"

	"fermisea/internal/estimate"
)

// Corrections counts what had to be put right in some results.
type Corrections struct {
	Clipped  int // values below zero by no more than their error allows, which are given as zero
	Voided   int // values further below, which are missing
	Unsteady int // values that some member lacks, which counts as an error of their own size
}

// Add adds the counts of other results.
func (m *Corrections) Add(other Corrections) {
	m.Clipped, m.Voided, m.Unsteady = m.Clipped+other.Clipped, m.Voided+other.Voided, m.Unsteady+other.Unsteady
}

// NonNegative returns the estimate of a quantity that cannot be negative. An undershoot within four
// errors or within slack is zero, with an error that covers it. A larger one is no result.
func (m *Corrections) NonNegative(e estimate.Result, slack float64) estimate.Result {
	switch {
	case !(e.Value < 0):
		return e
	case -e.Value > max(4*e.Err, slack):
		m.Voided++
		return estimate.Missing()
	}
	m.Clipped++
	return estimate.Result{Err: max(e.Err, -e.Value)}
}

// Lift corrects a rate whose polynomial undershoots at an onset. All members move up with it,
// and a displaced one further if need be, so that the error covers the undershoot.
func (m *Corrections) Lift(v *Values, slack float64) {
	undershoot, mended := v[Central], m.NonNegative(v.Estimate(), slack)
	for i := range v {
		v[i] += mended.Value - undershoot
	}
	v[FirstDisplaced] = math.Copysign(max(math.Abs(v[FirstDisplaced]), -undershoot), v[FirstDisplaced])
}
