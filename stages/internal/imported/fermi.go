package imported

import (
	"fmt"
	"math"
	"slices"

	"fermisea/schemas"
	"fermisea/stages/internal/imported/files"
	"fermisea/stages/internal/numeric/curve"
)

// The Fermi level of an import comes from its files or from the campaign. One that the files do not vouch for is held against
// what Im Σ says: where it changes sign, where it vanishes, and on which side of each state it lies.

// findFermi takes the level from the campaign, or else from the files.
func (s *sample) findFermi() error {
	switch {
	case s.input.Fermi.Given:
		s.fermi = s.input.Fermi.Value
	case s.Zero.Advice == "":
		s.fermi = s.Zero.Level
	default:
		hints := ""
		if turn, found := s.signChange(); found {
			hints = fmt.Sprintf("; Im Sigma changes sign between %.2f and %.2f eV", turn.top, turn.bottom)
		}
		if top, found := highest(s.States, func(state files.State) bool { return couplingSide(state) < 0 }); found {
			hints += fmt.Sprintf("; the highest state here that couples like an occupied one is at %.4f eV", top.MeanField)
		}
		return fmt.Errorf("it needs the key fermi, the Fermi level of the mean field or the top of its valence band: %s%s",
			s.Zero.Advice, hints)
	}
	return nil
}

// checkFermi refuses a level that the states contradict. Their energies count from it.
func (s *sample) checkFermi() error {
	if s.Zero.Known && math.Abs(s.fermi-s.Zero.Level) <= schemas.AtFermiLevel || s.Theory == files.Phonons {
		return nil
	}
	turn, turns := s.signChange()
	sides := s.checkSides()
	switch {
	case turns && turn.excludesZero(s.Residues) && (sides == nil || math.Abs(turn.top) > 1):
		return fmt.Errorf("fermi is %.6g eV, but Im Sigma changes sign between %.2f and %.2f eV, as it does at the Fermi level or in "+
			"the gap; give fermi on the file's axis%s", s.fermi, s.fermi+turn.top, s.fermi+turn.bottom, s.advice())
	case sides != nil && s.Theory == files.AnyTheory && s.input.Fermi.Given:
		// In a doped polar crystal the carriers do couple mostly to the other side, so only the user can tell.
		s.Warnings = append(s.Warnings, sides.Error()+", unless the crystal is doped")
		return nil
	case sides != nil && s.Theory == files.AnyTheory:
		return fmt.Errorf(`%w, or "fermi: 0" if the crystal is doped and that is right`, sides)
	case sides != nil:
		return sides
	}
	return s.checkGap()
}

// advice says where the level is to be found.
func (s *sample) advice() string {
	switch {
	case s.Zero.Known:
		return ", or leave it out"
	case s.Zero.Advice != "":
		return ": " + s.Zero.Advice
	}
	return ""
}

// highest returns the highest of the states that meet a condition.
func highest(states []files.State, meets func(files.State) bool) (top files.State, found bool) {
	for _, state := range states {
		if (!found || state.MeanField > top.MeanField) && meets(state) {
			top, found = state, true
		}
	}
	return top, found
}

// couplingSide returns −1 if a state couples mostly to the frequencies below itself, as an occupied one does, +1 if to those
// above, and otherwise 0. The coupling is the cumulant's ∫ dx β/x², as far as the window reaches on both sides.
func couplingSide(s files.State) float64 {
	reach := min(s.MeanField-s.Omega[0], s.Omega[len(s.Omega)-1]-s.MeanField)
	core := reach / 30 // within which the state's own damping would count as coupling
	var below, above float64
	for i := 1; i < len(s.Omega)-1; i++ {
		x := s.Omega[i] - s.MeanField
		part := math.Abs(s.Im[i]) / math.Pi * (s.Omega[i+1] - s.Omega[i-1]) / 2 / max(x*x, core*core)
		if -reach < x && x < 0 {
			below += part
		} else if 0 < x && x < reach {
			above += part
		}
	}
	// A window that misses the bosons has a small coupling, and either side may be ahead by chance.
	ahead := func(a, b float64) bool { return a > 2*b && a > 0.05 || a > 10*b }
	switch {
	case ahead(below, above):
		return -1
	case ahead(above, below):
		return 1
	}
	return 0
}

// checkSides refuses the edge of a band on the wrong side of the zero. Such a state couples like one of the other side, and
// decays no faster than at the zero, where a true Fermi level has its least rate.
func (s *sample) checkSides() error {
	if isLocal(s.States) { // one Σ serves the states on both sides
		return nil
	}
	misplaced := func(state files.State, side float64) bool {
		if side*state.MeanField <= schemas.AtFermiLevel || !inWindow(state, 0) || couplingSide(state) != -side {
			return false
		}
		rate := curve.Monotone(state.Omega, table(state).Rate)
		return rate.At(state.MeanField) <= rate.At(0)+silence
	}
	if top, found := highest(s.States, func(state files.State) bool { return misplaced(state, 1) }); found {
		return fmt.Errorf(`fermi is %.6g eV, but a state above it (%s) couples like an occupied one; give the top of the valence `+
			`band, which is "fermi: %.4f" if that state is it`, s.fermi, name(top.Label), s.fermi+top.MeanField)
	}
	if i := slices.IndexFunc(s.States, func(state files.State) bool { return misplaced(state, -1) }); i >= 0 {
		return fmt.Errorf(`fermi is %.6g eV, but a state below it (%s) couples like an empty one; give the top of the valence band, `+
			`or at most "fermi: %.4f"`, s.fermi, name(s.States[i].Label), s.fermi+s.States[i].MeanField)
	}
	return nil
}

// silence bounds, in eV, the rounding of an Im Σ that vanishes.
const silence = 1e-6

// checkGap refuses a zero in the gap, from which shift: auto would mix the corrections of the two bands. A sum of residues
// vanishes there and nowhere below, so the highest hole is then the top of the valence band.
func (s *sample) checkGap() error {
	_, auto := s.shift()
	top, found := highest(s.States, func(state files.State) bool { return state.MeanField <= schemas.AtFermiLevel })
	if !auto || !s.Residues || !found {
		return nil
	}
	from, _ := slices.BinarySearch(top.Omega, top.MeanField-schemas.AtFermiLevel)
	to, _ := slices.BinarySearch(top.Omega, -5*schemas.AtFermiLevel)
	if from == 0 || to <= from || !(top.Im[from-1] > silence) || slices.Max(top.Im[from:to]) > silence {
		return nil
	}
	return fmt.Errorf(`fermi is %.6g eV, which lies in the gap, for Im Sigma vanishes below it; give the top of the valence band, `+
		`which is "fermi: %.4f" if %s is it`, s.fermi, s.fermi+top.MeanField, name(top.Label))
}

// A turn is where a time-ordered Im Σ goes from positive to negative, which is at the Fermi level or in the gap.
type turn struct {
	top, bottom float64 // the last frequency at which it is positive, and the first at which it is negative
	stray       float64 // the share of ∫ |Im Σ| that lies between there and ω = 0
}

// excludesZero reports whether ω = 0 cannot be the Fermi level. A broadened Im Σ has tails that reach far into a gap.
func (t turn) excludesZero(residues bool) bool {
	const smearing = 0.1 // eV, by which the Fermi level of a metal is uncertain
	return t.stray > 0.1 || residues && (t.top > smearing || t.bottom < -smearing)
}

// signChange returns the median turn of the states that have one.
func (s *sample) signChange() (turn, bool) {
	var tops, bottoms, strays []float64
	for _, state := range s.States {
		if t, found := turnOf(state); found {
			tops, bottoms, strays = append(tops, t.top), append(bottoms, t.bottom), append(strays, t.stray)
		}
	}
	if tops == nil {
		return turn{}, false
	}
	return turn{files.Median(tops), files.Median(bottoms), files.Median(strays)}, true
}

// turnOf finds none unless Im Σ is time-ordered, with both signs in its window.
func turnOf(s files.State) (turn, bool) {
	// The integral from below peaks there, whatever noise does to the sign.
	var sum, most, whole, stray float64
	peak := -1
	for i, im := range s.Im {
		weight := im * (s.Omega[min(i+1, len(s.Im)-1)] - s.Omega[max(i-1, 0)])
		sum, whole = sum+weight, whole+math.Abs(weight)
		if sum > most {
			most, peak = sum, i
		}
		if im*s.Omega[i] > 0 {
			stray += math.Abs(weight)
		}
	}
	positive, negative := most, most-sum
	if min(positive, negative) <= 1e-3*whole || positive+negative < 0.99*whole {
		return turn{}, false
	}
	top, bottom := peak, peak+1
	for top > 0 && s.Im[top] <= silence {
		top--
	}
	for bottom < len(s.Im)-1 && s.Im[bottom] >= -silence {
		bottom++
	}
	return turn{s.Omega[top], s.Omega[bottom], stray / whole}, true
}
