// Package minizone says how the screened interaction of a lattice is sampled, averaged and fitted, in Hartree units.
//
// Every result is computed more than once: by the scheme as asked for, and by variants that differ in what is
// merely numerical. Their spread is the result's error.
package minizone

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"fermisea/schemas"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/stages/internal/numeric/poles"
)

// Scheme is one way from the polarisability to the poles of W.
type Scheme struct {
	Poles        int // 0 for the plasmon pole of Godby and Needs
	Averaging    schemas.Averaging
	RandomPoints int // in the central mini-zone; 0 for the Gauss rule
	Seed         uint64
}

// sampling is that of Guandalini et al., Phys. Rev. B 109, 075120.
func sampling(n int) poles.Sampling {
	return poles.Sampling{Poles: n, Power: 2, Near: 0.02, Far: 1, Reach: 1.5}
}

// Frequencies returns where the polarisability is needed. The samplings are nested, and this is never less than
// that for ten poles, so that all smaller fits share one costly polarisability.
func (s Scheme) Frequencies() []complex128 { return sampling(max(s.Poles, 10)).Points() }

// repeats is the number of further sets of random points.
const repeats = 4

// Count returns the number of variants.
func (s Scheme) Count() int {
	if s.RandomPoints > 0 {
		return 2 + repeats
	}
	return 2
}

// Variant returns the scheme itself for i = 0. Variant 1 has two poles fewer and a finer Gauss rule; the rest have
// other random points.
func (s Scheme) Variant(i int) *Variant {
	v := &Variant{Averaging: s.Averaging, Rule: s.Rule(i)}
	switch {
	case s.Poles == 0:
		v.fitter = poles.NewPlasmonPole(sampling(1).Far)
	case i == 1:
		v.fitter = poles.NewMultipole(sampling(max(s.Poles-2, 1)))
	default:
		v.fitter = poles.NewMultipole(sampling(s.Poles))
	}
	all := s.Frequencies()
	for _, z := range v.fitter.Points() {
		v.Samples = append(v.Samples, slices.Index(all, z))
	}
	return v
}

// Rule returns the mini-zone rule of variant i.
func (s Scheme) Rule(i int) zone.Rule {
	switch {
	case s.RandomPoints > 0:
		random := rand.New(rand.NewPCG(s.Seed, uint64(max(i-1, 0))))
		return zone.Rule{Central: zone.MonteCarlo(s.RandomPoints, random), Other: zone.MonteCarlo(s.RandomPoints/12, random)}
	case i == 1:
		return zone.Rule{Central: zone.Gauss(32, 8), Other: zone.Gauss(5, 4)}
	}
	return zone.Rule{Central: zone.Gauss(24, 6), Other: zone.Gauss(4, 3)}
}

// Error returns the error of values[0], given the same result by every variant.
func Error(values []float64) float64 {
	variance := (values[1] - values[0]) * (values[1] - values[0])
	for _, v := range values[2:] {
		variance += (v - values[0]) * (v - values[0]) / (2 * repeats) // a difference has twice the variance
	}
	return math.Sqrt(variance)
}

// Variant is one mini-zone rule with one fit. It serves one goroutine at a time.
type Variant struct {
	Averaging schemas.Averaging
	Rule      zone.Rule
	Samples   []int // which of the scheme's frequencies the fit needs
	fitter    *poles.Fitter
}

// Frequency returns that of the ith sample. The first is 0.
func (v *Variant) Frequency(i int) complex128 { return v.fitter.Points()[i] }

// negligible is the size, relative to the largest element of W, below which an element vanishes by symmetry.
const negligible = 1e-9

// Fit fits each element of a matrix from its samples. It returns the same number of poles for each, laid out as
// gemm.PoleSum wants them, and the mean quality, in which an element counts in proportion to its size.
func (v *Variant) Fit(elements [][]complex128) (flat []float64, quality poles.Quality) {
	sizes := make([]float64, len(elements))
	for e, samples := range elements {
		for _, x := range samples {
			sizes[e] = max(sizes[e], cmplx.Abs(x))
		}
	}
	var total float64
	floor, each := negligible*slices.Max(sizes), v.fitter.Poles()
	flat, model := make([]float64, 0, 4*each*len(elements)), make(poles.Model, 0, each)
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
			flat = append(flat, real(p.Energy), imag(p.Energy), real(p.Residue), imag(p.Residue))
		}
	}
	if total > 0 {
		quality.Misfit, quality.Repaired = quality.Misfit/total, quality.Repaired/total
	}
	return flat, quality
}
