package imported

import (
	"context"
	"fmt"
	"math"

	"fermisea/internal/estimate"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/imported/files"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/step"
)

// fermiSources says where to find the Fermi level of the codes whose energies are absolute.
var fermiSources = map[schemas.Format]string{
	schemas.ABINIT:     `it is "Fermi (or HOMO) energy" in the .abo, where it is in Hartree, so write it as in "fermi: -0.042 Ha"`,
	schemas.BerkeleyGW: `it is "Valence max" or "Fermi energy" in the standard output of Sigma, in eV`,
}

// alignment returns the task that gives δμ. Its key covers the files and how they are read, for all that follows.
func (p *planner) alignment() *pipeline.Task {
	return p.Task("spectra", "alignment", version, func(t *step.Task) {
		shift, auto := p.shift()
		t.Params = []pipeline.Param{
			step.Text("content", p.Digest), step.Number("fermi", p.input.Fermi.Value),
			step.Number("shift", shift.Value), step.Number("auto", auto),
			step.Number("e_mean_field", p.input.MeanField.Value), step.Number("vxc", p.input.Vxc.Value),
		}
		t.Run = func(_ context.Context, _ *step.Reader, c *step.Checkpoint) error {
			deltaMu := shift
			if auto {
				deltaMu = hedinShift(p.States)
			}
			if !deltaMu.Exists() {
				deltaMu = estimate.Result{}
				c.Warn("no state lies within 1 eV of the Fermi level, so delta_mu is 0 and the zero is that of the mean field; " +
					"import such a state too, or give shift")
			}
			c.PutResults("delta_mu", deltaMu)
			return nil
		}
	})
}

// hedinShift returns δμ = Re Σ − V_xc on shell at the Fermi level, in eV (Hedin 1965), from the nearest hole and the nearest
// particle. Between the two it is linear, so the top of a valence band stays at 0. It is missing without either.
func hedinShift(states []files.State) estimate.Result {
	hole, below := nearestLevel(states, func(xi float64) bool { return xi <= schemas.HighestHole })
	particle, above := nearestLevel(states, func(xi float64) bool { return xi > schemas.HighestHole })
	switch {
	case math.IsNaN(particle):
		return estimate.Result{Value: below, Err: 0.2 * math.Abs(hole)}
	case math.IsNaN(hole):
		return estimate.Result{Value: above, Err: 0.2 * particle}
	}
	// A hole just above the Fermi level is at it: nothing is extrapolated.
	shift := below + (above-below)*max(-hole, 0)/(particle-hole)
	return estimate.Result{Value: shift, Err: min(math.Abs(shift-below), math.Abs(shift-above))}
}

// nearestLevel returns the mean energy and correction of the states of one side that are nearest to the Fermi level, or NaN if
// none is within 1 eV of it.
func nearestLevel(states []files.State, onSide func(xi float64) bool) (energy, correction float64) {
	counts := func(s files.State) bool {
		return onSide(s.MeanField) && math.Abs(s.MeanField) <= 1 && s.Omega[0] <= s.MeanField && s.MeanField <= s.Omega[len(s.Omega)-1]
	}
	nearest, n := math.Inf(1), 0.0
	for _, s := range states {
		if counts(s) && math.Abs(s.MeanField) < math.Abs(nearest) {
			nearest = s.MeanField
		}
	}
	for _, s := range states {
		if counts(s) && math.Abs(s.MeanField-nearest) <= 1e-3 {
			energy, correction, n = energy+s.MeanField, correction+curve.Monotone(s.Omega, s.Re).At(s.MeanField), n+1
		}
	}
	return energy / n, correction / n
}

// signChange tells where a time-ordered Im Σ turns from positive to negative, which is at the Fermi level or in the gap.
func signChange(states []files.State) string {
	var places []float64
	for _, s := range states {
		// The sum from below peaks there, whatever noise does to the sign.
		sum, most, peak := 0.0, 0.0, -1
		for i, im := range s.Im {
			if sum += im; sum > most {
				most, peak = sum, i
			}
		}
		if peak >= 0 && sum < most {
			places = append(places, (s.Omega[peak]+s.Omega[peak+1])/2)
		}
	}
	if places == nil {
		return ""
	}
	return fmt.Sprintf("; Im Sigma changes sign near %.2f eV", median(places))
}

// strayShare returns the share of ∫ |Im Σ| that goes against the best of the three conventions of sign: positive, negative,
// or positive below the Fermi level and negative above.
func strayShare(s files.State) float64 {
	var positive, negative, unordered float64
	for i, im := range s.Im {
		weight := math.Abs(im) * (s.Omega[min(i+1, len(s.Im)-1)] - s.Omega[max(i-1, 0)])
		if im > 0 {
			positive += weight
		} else {
			negative += weight
		}
		if im*s.Omega[i] > 0 {
			unordered += weight
		}
	}
	return min(positive, negative, unordered) / max(positive+negative, math.SmallestNonzeroFloat64)
}
