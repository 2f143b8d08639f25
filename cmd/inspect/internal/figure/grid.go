package figure

import (
	"fmt"
	"math"
)

// What the grids of a campaign let a figure show.

// widestStep returns the largest step in momentum, in k_F, across which a peak is still followed. Beyond it a parabola turns into
// straight lines, and one satellite is taken for another. In a hot system the thermal momentum takes the place of k_F.
func (v view) widestStep() float64 {
	thermal := math.Pow(2*v.ReducedTemperature(), 1/float64(v.Kind.Declaration().Power))
	return 0.26 * max(thermal, 1)
}

// reach bounds how far a feature moves between two momenta, in the units shown. The edge of the pairs of a parabola has the
// slope 2k + 2, a cone little more than 1, and the steepest plasmon of the lattice about 40 eV Å.
func (v view) reach(from, to float64) float64 {
	if v.Has("point") {
		return 40 * (to - from)
	}
	k, step := to/v.momentum.factor, (to-from)/v.momentum.factor
	if step > v.widestStep() {
		return 0
	}
	slope := 2*k + 3
	if v.Kind.Declaration().Power == 1 {
		slope = 2
	}
	if v.steepAtZero {
		slope = max(slope, 2/math.Sqrt(k))
	}
	return slope * step * v.energy.factor
}

// largestStep returns the largest of the steps of a grid that reach between two values.
func largestStep(grid []float64, lo, hi float64) (step float64) {
	for i := 1; i < len(grid); i++ {
		if grid[i] >= lo && grid[i-1] <= hi {
			step = max(step, grid[i]-grid[i-1])
		}
	}
	return step
}

// coarseStep returns the step of the frequencies that an experiment shows, in ε_F, if it hides the resolution, or else 0.
func (v view) coarseStep() (step float64) {
	omega := v.Numbers("omega")
	for _, shown := range v.experiment.shown {
		step = max(step, largestStep(omega, shown[0], shown[1]))
	}
	if step <= v.experiment.energyResolution*(1+1e-6) {
		return 0
	}
	return step
}

// caveats says where the grids are too coarse for a figure.
func (k Kind) caveats(v view) (caveats []string) {
	if !v.Has("k") {
		return nil
	}
	lo, hi := 0.0, math.Inf(1)
	if v.X != nil {
		lo, hi = max(v.X[0], -v.X[1])/v.momentum.factor, max(-v.X[0], v.X[1])/v.momentum.factor
	}
	if step := largestStep(v.Numbers("k"), lo, hi); step > v.widestStep() && (k.Takes("raw") && !v.Raw || k.measures()) {
		caveats = append(caveats, fmt.Sprintf("the momenta are up to %.3g kF apart, too far to follow a peak, so each is drawn as "+
			"a stripe; give the campaign momenta at most %.2g kF apart", step, v.widestStep()/1.04))
	}
	if step := v.coarseStep(); step > 0 {
		caveats = append(caveats, fmt.Sprintf("the frequencies are up to %s apart, which blurs more than the energy resolution of %s; "+
			"give the campaign finer frequencies", plain(v.energy.spell(step)), plain(v.energy.spell(v.experiment.energyResolution))))
	}
	return caveats
}
