package photoemission

import (
	"fmt"
	"math"
	"slices"

	"fermisea/schemas"
)

// LargestStep returns the largest of the steps of a grid that reach between two values.
func LargestStep(grid []float64, lo, hi float64) (step float64) {
	for i := 1; i < len(grid); i++ {
		if grid[i] > lo && grid[i-1] < hi || lo == hi && grid[i] >= lo && grid[i-1] <= hi {
			step = max(step, grid[i]-grid[i-1])
		}
	}
	return step
}

// CoarseStep returns the step of the frequencies between two energies if it blurs more than a resolution, or else 0. Dyson's
// lines keep their width on any grid that resolves Σ.
func (s *Spectrum) CoarseStep(resolution, lo, hi float64) float64 {
	if step := LargestStep(s.Frequencies, lo, hi); step > max(resolution, s.harmlessStep)*(1+1e-6) {
		return step
	}
	return 0
}

// CoarseMomenta returns the caveat on a step in momentum that is too wide for a case, with its result, or else none.
func CoarseMomenta(c schemas.Case, step float64, result string) []string {
	if widest := widestStep(c); step > widest {
		return []string{fmt.Sprintf("the momenta are up to %.3g kF apart, too far to follow a peak, so %s; give the campaign momenta "+
			"at most %.2g kF apart", step, result, widest/1.04)}
	}
	return nil
}

// Caveats says where the computed grids do not reach, or are too coarse for, a grid of an experiment. The function spell writes
// an energy.
func (s *Spectrum) Caveats(e Experiment, grid Grid, spell func(energy float64) string) (caveats []string) {
	outside, all, least, most := 0, 0, math.Inf(1), 0.0
	for j, energy := range grid.Energies {
		for _, k := range grid.momentaAt(j) {
			if all++; !s.Covers(e, k, energy) {
				outside++
			}
		}
	}
	for _, k := range slices.Concat(grid.Momenta...) {
		size := math.Hypot(k, e.Across)
		least, most = min(least, size), max(most, size)
	}
	if outside > 0 {
		caveats = append(caveats, fmt.Sprintf("%d of %d points have no value: the campaign has momenta from %.4g to %.4g kF, and "+
			"frequencies from %s to %s", outside, all, s.Momenta[0], s.Momenta[len(s.Momenta)-1], spell(s.Frequencies[0]),
			spell(s.Frequencies[len(s.Frequencies)-1])))
	}
	computed := most == least && slices.ContainsFunc(s.Momenta, func(k float64) bool { return within([]float64{k}, most) })
	if !computed {
		caveats = append(caveats, CoarseMomenta(s.Case, LargestStep(s.Momenta, least, most), s.whenCoarse)...)
	}
	resolution := max(e.EnergyResolution, min(LargestStep(grid.Energies, math.Inf(-1), math.Inf(1)), widestPixel))
	if step := s.CoarseStep(resolution, grid.Energies[0], grid.Energies[len(grid.Energies)-1]); step > 0 {
		caveats = append(caveats, fmt.Sprintf("the frequencies are up to %s apart, which blurs more than the energy resolution of %s; "+
			"give the campaign finer frequencies", spell(step), spell(e.EnergyResolution)))
	}
	return caveats
}
