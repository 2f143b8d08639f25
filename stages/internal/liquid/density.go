package liquid

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"fermisea/internal/estimate"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/spectrum"
	"fermisea/stages/internal/step"
)

const densityRatio = "density_ratio"

// densityOfStates returns the task of N(ω)/N₀, which sums the spectra of a method over momenta of its own.
func (p *planner) densityOfStates(a schemas.Approximation, method schemas.Method) *pipeline.Task {
	return p.Task("observables", fmt.Sprint(a, " ", method, " density_of_states"), densityVersion, func(t *step.Task) {
		end := min(4+2*math.Sqrt(1+max(slices.Max(p.Frequencies), 0)), p.largestMomentum())
		sum := spectrum.DensityOfStates{
			Dimensions: float64(p.system.Dimensions), Momenta: densityMomenta(p.Tolerance, end), Frequencies: p.Frequencies,
		}
		t.Params = []pipeline.Param{
			step.Text("result", densityRatio), step.Text("method", method), step.Grid("frequencies", p.Frequencies),
			step.Grid("momenta", sum.Momenta), step.Number("spectra version", spectrum.Version),
		}
		for _, k := range sum.Momenta {
			source := p.source(a, k)
			t.Needs, t.Cost = append(t.Needs, source.Needs(method)...), t.Cost+p.Cost(source)
		}
		t.Run = func(ctx context.Context, r *step.Reader, c *step.Checkpoint) error {
			var states []*spectrum.Sampled
			for _, k := range sum.Momenta {
				states = append(states, p.readState(r, a, method, 1, k))
				if r.Err() != nil {
					return r.Err()
				}
			}
			results, err := sum.Measure(ctx, spectrum.NewSolver(method, p.Tolerance), states)
			if none, ok := errors.AsType[*spectrum.NoSpectrumError](err); ok {
				c.Warn("%s: the density of states is null for %s, since there is a state where %s; the method dyson has it",
					a, method, none.Reason)
				err = nil
			}
			// A few frequencies at a singular point miss any tolerance.
			if missed, worst := beyondTolerance(results, p.Tolerance); 100*missed > len(results) {
				c.Warn("%s: the density of states of %s misses the tolerance at %d of %d frequencies, with errors up to %.2g, where a "+
					"threshold lies between two of its momenta; a lower tolerance gives it more", a, method, missed, len(results), worst)
			}
			c.PutResults(densityRatio, results...)
			return err
		}
	})
}

// beyondTolerance counts the values of a spectrum whose error is above what the tolerance promises, and returns the largest.
func beyondTolerance(spectrum []estimate.Result, tolerance float64) (count int, worst float64) {
	for _, a := range spectrum {
		if a.Err > 10*tolerance*max(math.Abs(a.Value), 0.1) {
			count, worst = count+1, max(worst, a.Err)
		}
	}
	return count, worst
}

// densityMomenta returns the momenta of the states that are summed, from 0 to the end. They crowd towards k_F. Their digits are
// cut, so that no key depends on how a compiler rounds.
func densityMomenta(tolerance, end float64) []float64 {
	widest := min(max(0.04*math.Sqrt(tolerance/1e-3), 0.01), 0.15)
	next := func(k, side float64) float64 {
		return math.Round(1e5*(k+side*min(widest*(0.02+12*math.Abs(k-1)), widest*max(k, 1)))) / 1e5
	}
	momenta := []float64{0, 1, end}
	for k := next(1, -1); k > widest/2; k = next(k, -1) {
		momenta = append(momenta, k)
	}
	for k := next(1, 1); k < end*(1-widest/2); k = next(k, 1) {
		momenta = append(momenta, k)
	}
	return slices.Sorted(slices.Values(momenta))
}
