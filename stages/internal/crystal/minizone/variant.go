package minizone

import (
	"math/cmplx"
	"slices"

	"fermisea/schemas"
	"fermisea/stages/internal/crystal/contour"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/stages/internal/numeric/poles"
)

// Variant is one mini-zone rule with one fit, or with one line. It serves one goroutine at a time.
type Variant struct {
	Averaging schemas.Averaging
	Rule      zone.Rule
	Samples   []int // which of the scheme's frequencies it needs

	points      []complex128 // the frequencies of those samples; the first of a fit is 0
	interpolate interpolator
	fitter      *poles.Fitter
	line        *contour.Line
}

// Pick returns the variant's samples of a function that is given at all the scheme's frequencies.
func (v *Variant) Pick(all []complex128) []complex128 {
	own := make([]complex128, len(v.Samples))
	for j, sample := range v.Samples {
		own[j] = all[sample]
	}
	return own
}

// Interpolation returns the polarisability inside a cell, at the variant's samples.
func (v *Variant) Interpolation(c Cell) Interpolation { return v.interpolate(c, v.points, v.Averaging) }

// negligible is the size, relative to the largest element of W, below which an element vanishes by symmetry.
const negligible = 1e-9

// Resonant turns the samples of each element of W − v into its resonant half, with equally many numbers for each: the
// energy and the residue of each pole, or the values on the line. The quality of a fit is a mean in which an element
// counts in proportion to its size.
func (v *Variant) Resonant(elements [][]complex128) (half []complex128, quality poles.Quality) {
	if v.line != nil {
		for _, samples := range elements {
			half = v.line.Deform(half, samples)
		}
		return half, quality
	}
	sizes := make([]float64, len(elements))
	for e, samples := range elements {
		for _, x := range samples {
			sizes[e] = max(sizes[e], cmplx.Abs(x))
		}
	}
	var total float64
	floor, each := negligible*slices.Max(sizes), v.fitter.Poles()
	half, model := make([]complex128, 0, 2*each*len(elements)), make(poles.Model, 0, each)
	for e, samples := range elements {
		model = model[:0]
		if sizes[e] > floor {
			var q poles.Quality
			model, q = v.fitter.Fit(model, samples)
			quality.Misfit += sizes[e] * q.Misfit
			quality.Repaired += sizes[e] * q.Repaired
			total += sizes[e]
		}
		for len(model) < each {
			model = append(model, poles.Pole{Energy: 1 - 1i}) // without a residue
		}
		for _, p := range model {
			half = append(half, p.Energy, p.Residue)
		}
	}
	if total > 0 {
		quality.Misfit, quality.Repaired = quality.Misfit/total, quality.Repaired/total
	}
	return half, quality
}
