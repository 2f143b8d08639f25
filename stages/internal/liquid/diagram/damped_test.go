package diagram

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/quad"
)

// A break must lie well within the peak that it stands for, whose half width is Im ε over the slope of Re ε.
func TestTheTableOfTheDampedPlasmonHasTheZerosThatASearchFinds(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	for _, bare := range []*screening.Screened{monolayer, bilayer} {
		s := bare.With(bare.TabulateModes(), nil)
		peaks, compared := newDampedPlasmons(s), 0
		for range 400 {
			table := peaks.tables[0]
			nu := table.entry * (1 + (dampedReach-1)*math.Pow(10, -5*random.Float64()))
			epsilon := func(q float64) complex128 { return s.Resonance(q, nu) }
			for _, span := range appendContinuum(nil, s, nu, quad.Span{Hi: s.Cutoff}) {
				zeros, known := table.appendZeros(nil, span, nu)
				for _, near := range peaks.appendCrossings(nil, span, epsilon) {
					step := 2e-5 * (span.Hi - span.Lo) // twice what the search is good to
					lo, hi := max(near-step, span.Lo), min(near+step, span.Hi)
					q, _ := quad.Crossing(func(q float64) float64 { return real(epsilon(q)) }, lo, hi, 0)
					width := math.Abs(imag(epsilon(q)) * (hi - lo) / real(epsilon(hi)-epsilon(lo)))
					if known && !slices.ContainsFunc(zeros, func(x float64) bool { return math.Abs(x-q) < width/20 }) {
						t.Fatalf("%s at ν = %v: the table has %v, and the peak is at %v ± %.1g", s.Name, nu, zeros, q, width)
					} else if known {
						compared++
					}
				}
			}
		}
		if compared < 100 {
			t.Errorf("%s: the table knew only %d zeros", s.Name, compared)
		}
	}
}
