package spectrum

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fermisea/internal/estimate"
	"fermisea/schemas"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum/cumulant"
	"fermisea/stages/internal/spectrum/peaks"
	"fermisea/stages/internal/spectrum/spectral"
	"fermisea/stages/internal/step"
)

func (s *Tabulated) solve(v *Solver) (spectral.Function, error) { return s.whole.spectrum(v) }

// addErrors adds the changes of the other readings. A value that one of them loses is left without an error, unless it only
// lies beyond the narrower window.
func (s *Tabulated) addErrors(ctx context.Context, v *Solver, r *readout) error {
	s.whole.blank(v, r, r.values)
	onGrid := 2 * len(r.frequencies)
	for _, group := range s.groups() {
		largest := make([]float64, len(r.values))
		for _, other := range group {
			var values []float64
			var err error
			if other == s.realigned && v.method != schemas.Dyson && !other.atRoot {
				values = r.readMoved(other.Static - s.whole.Static)
			} else {
				values, err = other.read(v, r)
			}
			if err := cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
			for i, x := range values {
				if !math.IsNaN(x) || i >= onGrid || v.method != schemas.Dyson {
					largest[i] = max(largest[i], math.Abs(x-r.values[i]))
				}
			}
		}
		for i, change := range largest {
			r.variance[i] += change * change
		}
	}
	if a, isCumulant := r.spectrum.(*cumulant.Spectrum); isCumulant && v.method == schemas.Cumulant {
		for i, x := range r.values[:onGrid] { // the weight that is missing lies anywhere
			r.variance[i] += a.Outside * a.Outside * x * x
		}
	}
	return nil
}

// blank takes from some values those of a Dyson spectrum that reach beyond the window.
func (s *reading) blank(v *Solver, r *readout, values []float64) {
	for i := 0; i < len(r.frequencies) && v.method == schemas.Dyson; i++ {
		if !s.knows(r.frequencies[i], r.frequencies[i]) {
			values[2*i] = math.NaN()
		}
		if !s.knows(r.edges[i]-r.resolution, r.edges[i+1]+r.resolution) {
			values[2*i+1] = math.NaN()
		}
	}
}

// readMoved returns the readings of the central spectrum after it has moved, as a cumulant does with δμ.
func (r *readout) readMoved(by float64) []float64 {
	back := *r
	back.frequencies, back.edges = slices.Clone(r.frequencies), slices.Clone(r.edges)
	floats.AddConst(-by, back.frequencies)
	floats.AddConst(-by, back.edges)
	values := back.read(r.spectrum, func(b peaks.Branch) peaks.Peak {
		peak := *b.Peak
		peak.Energy += by
		return peak
	})
	for i := range r.spectrum.Poles() {
		values[2*len(r.frequencies)+1+2*i] += by
	}
	return values
}

// read returns the values of the readout in this reading's own spectrum, with NaN for what that does not have.
func (s *reading) read(v *Solver, r *readout) ([]float64, error) {
	a, err := s.spectrum(v)
	if _, none := errors.AsType[*NoSpectrumError](err); none {
		return slices.Repeat([]float64{math.NaN()}, len(r.values)), nil
	} else if err != nil {
		return nil, err
	}
	branches := s.survey(a, v.Normalised())(0)
	values := r.read(a, func(b peaks.Branch) peaks.Peak {
		return *cmp.Or(peakOf(branches, b.Number),
			&peaks.Peak{Energy: math.NaN(), Height: math.NaN(), FWHM: math.NaN(), Weight: math.NaN()})
	})
	s.blank(v, r, values)
	return values, nil
}

func (*Tabulated) placeError(p peaks.Peak, _ spectral.Function, _ float64) float64 {
	return p.Precision()
}

// explain leaves that to the family, which alone knows the names of the states.
func (*Tabulated) explain(*step.Checkpoint, Source, schemas.Method, *NoSpectrumError) {}

// negativeRate finds none, for the monotone cubic stays above zero.
func (*Tabulated) negativeRate(float64) (Dip, bool) { return Dip{}, false }

// quasiparticles takes another reading to have a root if the two roots are each other's nearest.
func (s *Tabulated) quasiparticles(_ *step.Checkpoint, _ Source, tolerance float64) ([]MeasuredRoot, curve.Corrections) {
	groups, roots := s.groups(), map[*reading][]spectral.Root{}
	for _, other := range append(slices.Concat(groups...), s.whole) {
		roots[other] = weighty(other.Roots())
	}
	measure := func(root spectral.Root, property func(spectral.Root) float64) estimate.Result {
		return repeated(property(root), groups, func(other *reading) float64 {
			own, theirs := roots[s.whole], roots[other]
			if i := spectral.Nearest(theirs, root.Energy); i >= 0 && own[spectral.Nearest(own, theirs[i].Energy)] == root {
				return property(theirs[i])
			}
			return math.NaN()
		})
	}
	return measureRoots(s.whole.dysonBranches(tolerance), s.RateAt(s.whole.Bare), measure), curve.Corrections{}
}
