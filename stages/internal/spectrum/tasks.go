package spectrum

import (
	"context"
	"errors"
	"slices"

	"fermisea/internal/estimate"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/step"
)

// The algorithm versions of the spectra and of the quasiparticles. Raise one when its numbers change.
const (
	Version            = 7
	ObservablesVersion = 5
)

// A Planner adds the last two stages to the graph of a case.
type Planner struct {
	*step.Graph
	*schemas.Campaign
}

// Cost returns the rough CPU seconds of the Dyson spectra of a source.
func (p Planner) Cost(s Source) float64 {
	seconds := 0.01 + 1e-6*float64(len(p.Frequencies))
	if s.Replicas {
		seconds *= 3
	}
	return seconds * float64(2*len(s.Bands)-1)
}

// Solutions returns the tasks of a source that [Results.Add] reads.
func (p Planner) Solutions(s Source) []*pipeline.Task {
	tasks := []*pipeline.Task{p.Roots(s)}
	for _, method := range p.Spectra {
		tasks = append(tasks, p.spectra(s, method))
	}
	return tasks
}

// spectra returns the task of A(ω) by one method on the export grid, with its poles, peaks and occupation.
func (p Planner) spectra(s Source, method schemas.Method) *pipeline.Task {
	return p.Task("spectra", s.name(method), Version, func(t *step.Task) {
		t.Needs, t.Cost = s.Needs(method), p.Cost(s)
		if method != schemas.Dyson {
			t.Cost *= 2.5
		}
		t.Params = []pipeline.Param{
			step.Text("method", method), step.Grid("frequencies", p.Frequencies),
			step.Number("resolution.energy", p.Resolution.Energy),
		}
		t.Run = func(ctx context.Context, r *step.Reader, c *step.Checkpoint) error {
			solver, corrections := NewSolver(method, p.Tolerance), curve.Corrections{}
			defer solver.fourier.Release()
			for _, band := range s.Bands {
				state := s.Read(r, method, band)
				if r.Err() != nil {
					return r.Err()
				}
				result, err := solver.Measure(ctx, state, p.Frequencies, p.Resolution.Energy)
				none, isNone := errors.AsType[*NoSpectrumError](err)
				if err != nil && !isNone {
					return err
				}
				if isNone || !solver.Normalised() {
					result.Occupation = estimate.Missing()
				}
				if isNone || !result.hasQuasiparticle() {
					state.explain(c, s, method, none)
				}
				result.put(c, band)
				corrections.Add(result.Corrections)
			}
			if !solver.Normalised() {
				c.Note("%s: the occupation is null, because this spectrum is not normalised", method)
			}
			putCorrections(c, corrections)
			return nil
		}
	})
}

// Roots returns the task that finds the roots of the Dyson equation, and looks for a negative rate.
func (p Planner) Roots(s Source) *pipeline.Task {
	return p.Task("observables", s.name(""), ObservablesVersion, func(t *step.Task) {
		t.Params = []pipeline.Param{step.Text("result", "quasiparticles"), step.Number("k", s.K)}
		t.Needs, t.Cost = s.Needs(schemas.Dyson), p.Cost(s)/3
		t.Run = func(_ context.Context, r *step.Reader, c *step.Checkpoint) error {
			var corrections curve.Corrections
			for _, band := range s.Bands {
				state := s.Read(r, schemas.Dyson, band)
				if r.Err() != nil {
					return r.Err()
				}
				roots, unsteady := state.quasiparticles(c, s, p.Tolerance)
				corrections.Add(unsteady)
				found := newRows(rootVariables)
				for _, root := range roots {
					if root.Branch == 0 {
						c.PutResults(step.InBand(band, "energy"), root.Energy)
					}
					found.add(root.Branch, root.Energy, root.Z, root.InverseLifetime, root.InverseLifetimeOnShell)
				}
				found.put(c, band)
				var dips []Dip
				if dip, negative := state.negativeRate(p.Tolerance); negative {
					dip.Area = negativeArea(state.Central(), p.Tolerance)
					dips = append(dips, dip)
				}
				c.Put(step.InBand(band, "negative_rate"), step.Flat(dips)...)
			}
			putCorrections(c, corrections)
			return nil
		}
	})
}

func (m *Measurement) hasQuasiparticle() bool {
	return slices.ContainsFunc(m.Peaks, func(p MeasuredPeak) bool { return p.Branch == 0 })
}

// put stores each column of the poles and the peaks under the name of its variable.
func (m *Measurement) put(c *step.Checkpoint, band int) {
	c.PutResults(step.InBand(band, "spectral"), m.Spectral...)
	c.PutResults(step.InBand(band, "broadened"), m.Broadened...)
	c.PutResults(step.InBand(band, "occupation"), m.Occupation)
	poles, peaks := newRows(poleVariables), newRows(peakVariables)
	for i, pole := range m.Poles {
		poles.add(i, pole.Energy, pole.Weight)
	}
	for _, peak := range m.Peaks {
		peaks.add(peak.Branch, peak.Energy, peak.Height, peak.FWHM, peak.Weight)
	}
	poles.put(c, band)
	peaks.put(c, band)
}

// storedCorrections is a [curve.Corrections] in a checkpoint.
type storedCorrections struct{ clipped, voided, unsteady float64 }

func putCorrections(c *step.Checkpoint, m curve.Corrections) {
	c.Put("mendings", step.Flat([]storedCorrections{{float64(m.Clipped), float64(m.Voided), float64(m.Unsteady)}})...)
}
