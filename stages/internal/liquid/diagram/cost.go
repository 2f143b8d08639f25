package diagram

import (
	"math"

	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
)

// An effort is what a diagram takes in the gas, as measured on one core. It only has to be right
// to a factor of two against the other tasks: a run scales it by its own pace.
type effort struct {
	seconds     float64 // to sample one momentum to the tolerance 10⁻³
	nanoseconds float64 // for each sample of the budget
}

// size returns how many times the gas's work a system takes, in all and for each sample.
// Graphene has more channels, a wider range and a costlier ε.
func size(s *screening.Screened) (all, sample float64) {
	return []float64{1, 7, 20}[s.Chirality], []float64{1, 2, 3}[s.Chirality]
}

// strength returns how many times the usual samples graphene needs: the stronger it screens, the more its rate swings.
func strength(s *screening.Screened) float64 {
	if len(s.Bands) == 1 {
		return 1
	}
	return max(s.ThomasFermi/3.3, 0.2)
}

// Cost returns a rough number of CPU seconds for the rates at one momentum.
func (d *Diagram) Cost(s *screening.Screened, with rate.Settings, k float64) float64 {
	all, sample := size(s)
	direct := 0.05 * all * math.Pow(1e-3/with.Tolerance, 0.25)
	if s.Temperature > 0 {
		direct *= 5
	}
	switch {
	case d.FiniteAtFermi:
		return 1.5 + direct
	case !d.Sampled(with.GWMethod) && d.Model != "":
		return 0.02
	case !d.Sampled(with.GWMethod):
		return direct
	case d.Model != "":
		all, sample = 1, 1 // the fit takes most of the time, in any system
	case !d.Name.GasOnly():
		all *= strength(s)
	case k > 1:
		all *= 1 + 5*(k-1)*(k-1) // more and more intermediate states are on shell
	}
	return min(d.seconds*all*1e-3/with.Tolerance, float64(with.Budget)*1e-9*d.nanoseconds*sample) + direct/3
}

// SlopeCost returns a rough number of CPU seconds for [Problem.Slope].
func (d *Diagram) SlopeCost(s *screening.Screened, with rate.Settings, k float64) float64 {
	if d.slope != nil && d.Step == 0 {
		if all, _ := size(s); s.Temperature > 0 {
			return 0.2 * math.Sqrt(all)
		}
		return 0.04 // on the imaginary axis
	}
	switch {
	case k != 1 && (s.Dimensions == 3 || s.Chirality > 0 || d.Name.GasOnly()):
		with.Tolerance *= 6
	case s.Dimensions == 2:
		with.Tolerance /= 3 * strength(s)
	default:
		with.Tolerance *= 2
	}
	return d.Cost(s, with, 1)
}
