package imported

import (
	"context"
	"math"
	"slices"

	"fermisea/internal/estimate"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/imported/files"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/step"
)

// alignment returns the task that gives δμ. Its key covers the files and how they are read, for all that follows.
func (p *planner) alignment() *pipeline.Task {
	return p.Task("spectra", "alignment", version, func(t *step.Task) {
		shift, auto := p.shift()
		t.Params = []pipeline.Param{
			step.Text("content", p.Digest), step.Number("fermi", p.fermi), step.Number("scissor", p.input.Scissor.Value),
			step.Number("shift", shift), step.Number("auto", auto), step.Number("temperature", p.input.Temperature.Value),
			step.Text("unit", p.input.Unit), step.Text("e_mean_field", p.input.MeanFields), step.Number("vxc", p.input.Vxc.Value),
		}
		t.Run = func(_ context.Context, _ *step.Reader, c *step.Checkpoint) error {
			deltaMu := estimate.Result{Value: shift}
			if auto {
				deltaMu = hedinShift(p.States, p.Theory)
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

// shift returns δμ as the campaign fixes it, or says that the states are to give it. Phonons get none by default: EPW has
// subtracted Re Σ(0) of each state itself, and at the edge of a band the shift is the zero-point motion that one is after.
func (s *sample) shift() (fixed float64, auto bool) {
	return s.input.Shift.Value, s.input.AutoShift || !s.input.Shift.Given && s.Theory != files.Phonons
}

// isLocal reports whether two states of different energies have the same self-energy, as in DMFT or Eliashberg's theory.
func isLocal(states []files.State) bool {
	first := map[[2]int]files.State{} // by band and spin
	for _, s := range states {
		for _, other := range []files.State{first[[2]int{s.Band, s.Spin}], states[0]} {
			if math.Abs(s.MeanField-other.MeanField) > schemas.AtFermiLevel && slices.Equal(s.Omega, other.Omega) &&
				slices.Equal(s.Im, other.Im) {
				return true
			}
		}
		if key := [2]int{s.Band, s.Spin}; first[key].Omega == nil {
			first[key] = s
		}
	}
	return false
}

// hedinShift returns δμ = Re Σ − V_xc of a state at the Fermi level, in eV (Hedin 1965), from the nearest hole and the nearest
// particle. Between the two it is linear, so the top of a valence band stays at 0. It is missing without either.
//
// In GW the correction Δ(ξ) on shell hardly depends on the state. In a local Σ that is Δ(0), and Δ(ξ) − Δ(0) is the very change
// of the mass. So any other theory than GW takes Δ(0), unless its states show that they are like those of GW.
func hedinShift(states []files.State, theory files.Theory) estimate.Result {
	if theory != files.GW && isLocal(states) {
		return estimate.Result{} // its solver has counted ω from the true chemical potential
	}
	hole := nearestLevel(states, func(xi float64) bool { return -1 <= xi && xi <= schemas.AtFermiLevel })
	particle := nearestLevel(states, func(xi float64) bool { return schemas.AtFermiLevel < xi && xi <= 1 })
	switch {
	case math.IsNaN(particle.energy):
		return hole.extrapolated(states, theory)
	case math.IsNaN(hole.energy):
		return particle.extrapolated(states, theory)
	}
	below, above := hole.onShell, particle.onShell
	if theory != files.GW && !math.IsNaN(hole.atZero+particle.atZero) {
		below, above = hole.atZero, particle.atZero
	}
	// A hole just above the Fermi level is at it: nothing is extrapolated.
	shift := below + (above-below)*max(-hole.energy, 0)/(particle.energy-hole.energy)
	return estimate.Result{Value: shift, Err: min(math.Abs(shift-below), math.Abs(shift-above))}
}

// A level is the mean of some degenerate states: their energy ξ, and their corrections Δ(ξ) and Δ(0). NaN marks what it lacks.
type level struct{ energy, onShell, atZero float64 }

// nearestLevel returns the level that is nearest to the Fermi level, among the energies that count.
func nearestLevel(states []files.State, counts func(xi float64) bool) level {
	nearest := math.Inf(1)
	for _, s := range states {
		if counts(s.MeanField) && inWindow(s, s.MeanField) && math.Abs(s.MeanField) < math.Abs(nearest) {
			nearest = s.MeanField
		}
	}
	var sum level
	n := 0.0
	for _, s := range states {
		if counts(s.MeanField) && inWindow(s, s.MeanField) && math.Abs(s.MeanField-nearest) <= schemas.AtFermiLevel {
			correction, atZero := curve.Monotone(s.Omega, s.Re), math.NaN()
			if inWindow(s, 0) {
				atZero = correction.At(0)
			}
			sum = level{sum.energy + s.MeanField, sum.onShell + correction.At(s.MeanField), sum.atZero + atZero}
			n++
		}
	}
	return level{sum.energy / n, sum.onShell / n, sum.atZero / n}
}

// extrapolated returns δμ from a level that has none across the Fermi level. The next level out tells which of its two
// corrections is the steadier.
func (l level) extrapolated(states []files.State, theory files.Theory) estimate.Result {
	next := nearestLevel(states, func(xi float64) bool { return math.Abs(xi) > math.Abs(l.energy)+2*schemas.AtFermiLevel })
	drift := math.Abs(next.atZero - l.atZero)
	if theory == files.GW || math.IsNaN(l.atZero) || math.Abs(next.onShell-l.onShell) < drift {
		return estimate.Result{Value: l.onShell, Err: 0.2 * math.Abs(l.energy)}
	}
	err := math.Abs(l.onShell - l.atZero)
	if !math.IsNaN(drift) {
		err = min(err, drift*math.Abs(l.energy/(next.energy-l.energy)))
	}
	return estimate.Result{Value: l.atZero, Err: err}
}

// strayShare returns the share of ∫ |Im Σ| that goes against the best of the three conventions of sign: positive, negative,
// or positive below the Fermi level or the gap and negative above.
func strayShare(s files.State) float64 {
	if _, timeOrdered := turnOf(s); timeOrdered {
		return 0
	}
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
