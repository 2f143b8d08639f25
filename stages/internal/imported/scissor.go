package imported

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// applyScissor gives the empty states the energies that they have inside G, about which the cumulants expand. It refuses files
// that show a scissor but do not give it.
func (s *sample) applyScissor() error {
	key := s.input.Scissor
	switch {
	case key.Given && s.Scissor.Included && math.Abs(key.Value-s.Scissor.Size) > 0.01:
		return fmt.Errorf("scissor is %g eV, but the files give the energies inside G themselves; remove it", key.Value)
	case s.Scissor.Included:
	case key.Given:
		for i, particle := range s.particles {
			if state := &s.States[i]; particle {
				state.Raise(key.Value)
				state.MeanField = tidy(state.MeanField)
			}
		}
	default:
		if evidence := cmp.Or(s.Scissor.Evidence, s.levelInGap()); evidence != "" {
			return fmt.Errorf("the empty states inside G seem to lie above the energies of the files, for %s; set scissor to that of the "+
				`run, as in "scissor: 1 eV" for ABINIT's "mbpt_sciss 1 eV", or to 0 if it had none`, evidence)
		}
	}
	return nil
}

// levelInGap names an empty state that lies in the gap of G. A sum of residues sets in right beside each level, as it is seen to
// do below the top of the valence band.
func (s *sample) levelInGap() string {
	const beside = 0.1 // eV
	for i, state := range s.States {
		above, _ := slices.BinarySearch(state.Omega, state.MeanField+beside)
		below, _ := slices.BinarySearch(state.Omega, -beside)
		if s.Residues && s.particles[i] && 0 < below && above < len(state.Im) &&
			state.Im[below-1] > silence && math.Abs(state.Im[above]) < silence {
			return fmt.Sprintf("Im Sigma of %s still vanishes %.1f eV above that state", name(state.Label),
				state.Omega[above]-state.MeanField)
		}
	}
	return ""
}
