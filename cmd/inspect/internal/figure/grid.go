package figure

import (
	"math"

	"fermisea/cmd/inspect/internal/photoemission"
)

// What the grids of a campaign let a figure show.

// reach bounds how far a feature moves between two momenta, in the units shown. The steepest plasmon of the lattice has a slope
// of about 40 eV Å.
func (v view) reach(from, to float64) float64 {
	if v.Has("point") {
		return 40 * (to - from)
	}
	from, to = from/v.momentum.factor, to/v.momentum.factor
	distance := photoemission.Reach(v.Case, from, to)
	if v.steepAtZero && distance > 0 {
		distance = max(distance, 2*(to-from)/math.Sqrt(to))
	}
	return distance * v.energy.factor
}

// caveats says where the momenta are too coarse for a map, or for a cut between them.
func (k Kind) caveats(v view) []string {
	lo, hi, result := 0.0, math.Inf(1), "each is drawn as a stripe"
	switch {
	case !v.Has("k"):
		return nil
	case v.betweenMomenta:
		lo, hi, result = v.k, v.k, "a cut between them is a guess"
	case !k.Takes("raw") || v.Raw:
		return nil
	case v.X != nil:
		lo, hi = max(v.X[0], -v.X[1])/v.momentum.factor, max(-v.X[0], v.X[1])/v.momentum.factor
	}
	return photoemission.CoarseMomenta(v.Case, photoemission.LargestStep(v.Numbers("k"), lo, hi), result)
}
