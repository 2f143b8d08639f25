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

// Version is that of the spectra, and ObservablesVersion that of the quasiparticles. Raise one when its numbers change.
const (
	Version            = 6
	ObservablesVersion = 5
)

// A Planner adds the last two stages to the graph of a case.
type Planner struct {
	*step.Graph
	*schemas.Campaign
}

// cost returns the rough CPU seconds of the Dyson spectra of a source.
func (p Planner) cost(s Source) float64 {
	seconds := 0.01 + 1e-6*float64(len(p.Frequencies))
	if s.Sampled {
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

// spectra computes A(ω) by one method on the export grid, with its poles, peaks and occupation.
func (p Planner) spectra(s Source, method schemas.Method) *pipeline.Task {
	return p.Task("spectra", s.name(string(method)), Version, func(t *step.Task) {
		if t.Needs, t.Cost = s.Needs(method), p.cost(s); method != schemas.Dyson {
			t.Cost *= 2.5
		}
		t.Params = []pipeline.Param{
			step.Text("method", method), step.Grid("frequencies", p.Frequencies),
			step.Number("resolution.energy", p.Resolution.Energy),
		}
		t.Run = func(ctx context.Context, r *step.Reader, c *step.Checkpoint) error {
			solver, mendings := NewSolver(method, p.Tolerance), curve.Mendings{}
			defer solver.release()
			for _, band := range s.Bands {
				state := s.Read(r, method, band)
				if r.Err() != nil {
					return r.Err()
				}
				result, err := solver.Measure(ctx, state, p.Frequencies, p.Resolution.Energy)
				if none, ok := errors.AsType[*NoSpectrumError](err); !ok && err != nil {
					return err
				} else if ok && s.Tables == "" {
					c.Warn("%s: %s is null for a state where %s; the method dyson has its spectrum", s.Approximation, method, none.Reason)
				}
				if err != nil || !solver.Normalised() {
					result.Occupation = estimate.Missing()
				}
				if err == nil && s.Tables == "" && method != schemas.Dyson && !result.hasQuasiparticle() {
					c.Note("%s: %s has no peak qp at some momenta, where the line without a boson is lost among its satellites",
						s.Approximation, method)
				}
				result.put(c, band)
				mendings.Add(result.Mendings)
			}
			if !solver.Normalised() {
				c.Note("%s: the occupation is null, because this spectrum is not normalised", method)
			}
			putMendings(c, mendings)
			return nil
		}
	})
}

// Roots computes those of the Dyson equation, and looks for a negative rate.
func (p Planner) Roots(s Source) *pipeline.Task {
	return p.Task("observables", s.name(""), ObservablesVersion, func(t *step.Task) {
		t.Params = []pipeline.Param{step.Text("result", "quasiparticles"), step.Number("k", s.K)}
		t.Needs, t.Cost = s.Needs(schemas.Dyson), p.cost(s)/3
		t.Run = func(_ context.Context, r *step.Reader, c *step.Checkpoint) error {
			var mendings curve.Mendings
			for _, band := range s.Bands {
				state := s.Read(r, schemas.Dyson, band)
				if r.Err() != nil {
					return r.Err()
				}
				roots, unsteady := Quasiparticles(state, p.Tolerance)
				mendings.Add(unsteady)
				found := newRows(rootVariables)
				for _, root := range roots {
					if root.Branch == 0 {
						s.restrict(c, state, &root)
						c.PutResults(step.InBand(band, "energy"), root.Energy)
					}
					if s.Tables == "" {
						root.Z = asWeight(c, root.Z)
					}
					found.add(root.Branch, root.Energy, root.Z, root.InverseLifetime, root.InverseLifetimeOnShell)
				}
				found.put(c, band)
				var dips []Dip
				if dip, negative := NegativeRate(state.Members, p.Tolerance); negative {
					dip.Area = negativeArea(state.Members[0], p.Tolerance)
					dips = append(dips, dip)
				}
				c.Put(step.InBand(band, "negative_rate"), step.Flat(dips)...)
			}
			putMendings(c, mendings)
			return nil
		}
	})
}

// restrict takes from the quasiparticle what does not exist or cannot be known, and says why.
func (s Source) restrict(c *step.Checkpoint, state *State, qp *MeasuredRoot) {
	if state.OnCusp && qp.Energy.Exists() {
		qp.Z, qp.InverseLifetime = estimate.Missing(), estimate.Missing()
		c.Note("at k_F the quasiparticle's z and inverse_lifetime are null: in a sheet at a temperature, Re Sigma is " +
			"infinitely steep on shell; fermi_surface has the Z of the first Matsubara frequency")
	}
	switch {
	case qp.Energy.Exists() || s.Tables != "":
	case qp.hasPeak:
		c.Note("%s: the quasiparticle has no energy, z and inverse_lifetime at momenta where its peak has no root "+
			"of the Dyson equation; the table peaks has it there", s.Approximation)
	default:
		c.Note("%s: at some momenta the Dyson spectrum has no quasiparticle, and qp is null: the bare state turns into "+
			"no peak of its own, and its weight is in the satellites", s.Approximation)
	}
	if state.Cusp {
		qp.Z, qp.InverseLifetime = estimate.Missing(), estimate.Missing()
	}
	if state.InfiniteOnShell {
		qp.InverseLifetimeOnShell = estimate.Missing()
	}
	if state.Unresolved {
		qp.InverseLifetime, qp.InverseLifetimeOnShell = estimate.Missing(), estimate.Missing()
		c.Warn("rounding cannot tell k = %s from k_F, so it has the spectra of k_F and no lifetimes; write 1 in momenta",
			step.Spell(s.K))
	}
}

// asWeight returns the Z of a root, or nothing if it is above 1 by more than its error.
func asWeight(c *step.Checkpoint, z estimate.Result) estimate.Result {
	switch {
	case !(z.Value > 1):
		return z
	case z.Value-1 <= z.Err:
		return estimate.Result{Value: 1, Err: z.Err}
	}
	c.Note("z is null at a root where Re Sigma rises: 1/(1 - dRe Sigma/d omega) is above 1 there, and no weight; " +
		"the table peaks has the area of the peak")
	return estimate.Missing()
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

// storedMendings is a [curve.Mendings] in a checkpoint.
type storedMendings struct{ clipped, voided, unsteady float64 }

func putMendings(c *step.Checkpoint, m curve.Mendings) {
	c.Put("mendings", step.Flat([]storedMendings{{float64(m.Clipped), float64(m.Voided), float64(m.Unsteady)}})...)
}
