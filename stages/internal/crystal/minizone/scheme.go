// Package minizone says how the screened interaction of a lattice is sampled, averaged and fitted, in Hartree units.
//
// Every result is computed more than once: by the scheme as asked for, and by variants that differ in what is
// merely numerical. Their spread is the result's error.
package minizone

import (
	"math"
	"math/rand/v2"
	"slices"

	"fermisea/schemas"
	"fermisea/stages/internal/crystal/contour"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/stages/internal/numeric/poles"
)

// Scheme is one way from the polarisability to W.
type Scheme struct {
	Full         bool // all frequencies, in place of a fit
	Poles        int  // of a fit; 0 for the plasmon pole of Godby and Needs
	Averaging    schemas.Averaging
	RandomPoints int // in the central mini-zone; 0 for the Gauss rule
	Seed         uint64
	Eta          float64 // a fit does not depend on it

	// Cell is the mini-zone of a sheet with a gap. It is nil for graphene.
	Cell zone.Polygon
}

// sampling returns the frequencies for a fit of n poles, as in Guandalini et al., Phys. Rev. B 109, 075120.
func sampling(n int) poles.Sampling {
	return poles.Sampling{Poles: n, Power: 2, Near: 0.02, Far: 1, Reach: 1.5}
}

// otherSample is the imaginary frequency through which variant 1 puts the plasmon pole.
const otherSample = 0.75

// nearer returns the sampling whose near line has a quarter of the height, and so sees finer structure.
func nearer(s poles.Sampling) poles.Sampling {
	s.Near /= 4
	return s
}

// Frequencies returns where the polarisability is needed. The samplings of the fits are nested, and this is never less
// than that for ten poles, so that all smaller fits share one costly polarisability.
func (s Scheme) Frequencies() []complex128 {
	var z, others []complex128
	if usual := sampling(max(s.Poles, 10)); s.Full {
		z, others = s.Line(0).Samples(), s.Line(1).Samples()
	} else if s.Cell != nil && s.Poles == 0 { // complex orbitals make each frequency too dear for that
		z, others = s.fitter(0).Points(), s.fitter(1).Points()
		z = slices.Clone(z)
	} else {
		z, others = usual.Points(), append(nearer(usual).Points(), otherSample*1i)
	}
	for _, other := range others {
		if !slices.Contains(z, other) {
			z = append(z, other)
		}
	}
	return z
}

// repeats is the number of further sets of random points.
const repeats = 4

// settled returns the number of variants without those further sets.
func (s Scheme) settled() int {
	count := 2
	if s.Poles > 0 {
		count++
	}
	if s.Cell != nil && s.Averaging.Interpolates() {
		count++
	}
	return count
}

// Shell reports whether variant i differs from the scheme only in that it takes no limit q → 0; see [Limit].
func (s Scheme) Shell(i int) bool {
	return s.Cell != nil && s.Averaging.Interpolates() && i == s.settled()-1
}

// Count returns the number of variants.
func (s Scheme) Count() int {
	if s.RandomPoints > 0 {
		return s.settled() + repeats
	}
	return s.settled()
}

// Variant returns the scheme itself for i = 0. Variant 1 has a finer Gauss rule, and another number of poles, another
// sample for the plasmon pole, or a coarser line. Variant 2 of a multipole fit has other samples. A sheet with a gap
// then has its [Scheme.Shell]. The rest have other
// random points.
func (s Scheme) Variant(i int) *Variant {
	v := &Variant{Averaging: s.Averaging, Rule: s.Rule(i)}
	if s.Full {
		v.line, v.interpolate = s.Line(i), newCausal
		v.points = v.line.Samples()
	} else {
		v.fitter, v.interpolate = s.fitter(i), samplewise
		v.points = v.fitter.Points()
	}
	all := s.Frequencies()
	for _, z := range v.points {
		v.Samples = append(v.Samples, slices.Index(all, z))
	}
	return v
}

func (s Scheme) fitter(i int) *poles.Fitter {
	switch {
	case s.Poles == 0 && i == 1:
		return poles.NewPlasmonPole(otherSample)
	case s.Poles == 0:
		return poles.NewPlasmonPole(sampling(1).Far)
	case i == 1 && s.Poles > 2:
		return poles.NewMultipole(sampling(s.Poles - 2))
	case i == 1:
		return poles.NewMultipole(sampling(s.Poles + 2))
	case i == 2:
		return poles.NewMultipole(nearer(sampling(s.Poles)))
	}
	return poles.NewMultipole(sampling(s.Poles))
}

// Fitted returns at z the fit of variant i to a function, which is given at the scheme's frequencies.
func (s Scheme) Fitted(i int, samples, z []complex128) (values []complex128) {
	fitter, all := s.fitter(i), s.Frequencies()
	var own []complex128
	for _, point := range fitter.Points() {
		own = append(own, samples[slices.Index(all, point)])
	}
	model, _ := fitter.Fit(nil, own)
	for _, z := range z {
		values = append(values, model.At(z))
	}
	return values
}

// Line returns the frequencies at which variant i tabulates W.
func (s Scheme) Line(i int) *contour.Line { return contour.NewLine(s.Eta, i == 1) }

// Rule returns the mini-zone rule of variant i.
func (s Scheme) Rule(i int) zone.Rule {
	cell := s.Cell
	if cell == nil {
		cell = zone.Hexagon
	}
	switch {
	case s.RandomPoints > 0:
		random := rand.New(rand.NewPCG(s.Seed, uint64(max(i+1-s.settled(), 0))))
		return zone.Rule{Central: cell.MonteCarlo(s.RandomPoints, random), Other: cell.MonteCarlo(s.RandomPoints/12, random)}
	case i == 1:
		return zone.Rule{Central: cell.Gauss(32, 8), Other: cell.Gauss(5, 4)}
	}
	return zone.Rule{Central: cell.Gauss(24, 6), Other: cell.Gauss(4, 3)}
}

// Error returns the error of values[0], given the same result by every variant.
func (s Scheme) Error(values []float64) float64 {
	var variance float64
	for i, v := range values {
		weight := 1.0
		if i >= s.settled() {
			weight /= 2 * repeats // a difference has twice the variance
		}
		variance += weight * (v - values[0]) * (v - values[0])
	}
	return math.Sqrt(variance)
}
