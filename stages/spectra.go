package stages

import (
	"context"
	"errors"
	"slices"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum"
	"fermisea/storage"
)

// spectra computes A(k, ω) by one method on the export grid, with its poles, peaks and occupation.
func (p *planner) spectra(a schemas.Approximation, method schemas.Method, k float64) *pipeline.Task {
	return p.task("spectra", spectraVersion, string(a)+" "+string(method)+" k="+spell(k), func(t *pipeline.Task) {
		t.Needs, t.Cost = p.stateNeeds(a, k), p.solveCost(a, method)
		t.Params = []pipeline.Param{
			textParam("method", method), gridParam("frequencies", p.Frequencies), numberParam("resolution.energy", p.Resolution.Energy),
		}
		t.Run = func(ctx context.Context, in pipeline.Inputs) (*storage.Dataset, error) {
			r, c, solver := &reader{in: in}, checkpoint{}, spectrum.NewSolver(method, p.Tolerance)
			var mendings curve.Mendings
			for _, band := range p.system.Bands {
				state := p.readState(r, a, band, k)
				if r.err != nil {
					return nil, r.err
				}
				result, err := p.measure(ctx, solver, state, method != schemas.Dyson && p.divergentCumulant(a, band, k))
				if none, ok := errors.AsType[*spectrum.NoSpectrumError](err); ok {
					c.warn("%s: %s is null for a state where %s; the method dyson has its spectrum", a, method, none.Reason)
				} else if err != nil {
					return nil, err
				}
				if err != nil || !solver.Normalised() {
					result.Occupation = curve.Missing()
				}
				putMeasurement(&c, band, &result)
				mendings.Add(result.Mendings)
			}
			if !solver.Normalised() {
				c.note("%s: the occupation is null, because this spectrum is not normalised", method)
			}
			c.putMendings(mendings)
			return &c.Dataset, nil
		}
	})
}

// solveCost returns the rough CPU seconds of the spectra at one momentum.
func (p *planner) solveCost(a schemas.Approximation, method schemas.Method) float64 {
	seconds := 0.01 + 1e-6*float64(len(p.Frequencies))
	if slices.ContainsFunc(a.Diagrams(), func(d schemas.Diagram) bool { return p.diagrams[d].Sampled(p.GWMethod) }) {
		seconds *= 3 // for the replicas
	}
	if method != schemas.Dyson {
		seconds *= 2.5
	}
	return seconds * float64(2*len(p.system.Bands)-1)
}

// divergentCumulant reports whether a bare interaction line leaves a state without a cumulant.
func (p *planner) divergentCumulant(a schemas.Approximation, band int, k float64) bool {
	return p.infiniteOnShell(p.resolved(k), a.Diagrams()...) || p.system.Energy(band, p.resolved(k)) == 0 && p.hasCusp(a)
}

func (p *planner) measure(ctx context.Context, solver *spectrum.Solver, state *spectrum.State, diverges bool) (spectrum.Measurement, error) {
	if diverges {
		return spectrum.Measurement{}, &spectrum.NoSpectrumError{Reason: "a bare interaction line makes its exponent diverge"}
	}
	return solver.Measure(ctx, state, p.Frequencies, p.Resolution.Energy)
}

// putMeasurement stores each column of the poles and the peaks under the name of its variable.
func putMeasurement(c *checkpoint, band int, m *spectrum.Measurement) {
	c.putEstimates(inBand(band, "spectral"), m.Spectral...)
	c.putEstimates(inBand(band, "broadened"), m.Broadened...)
	c.putEstimates(inBand(band, "occupation"), m.Occupation)
	poles, peaks := newRows(poleVariables), newRows(peakVariables)
	for i, pole := range m.Poles {
		poles.add(i, pole.Energy, pole.Weight)
	}
	for _, peak := range m.Peaks {
		peaks.add(peak.Branch, peak.Energy, peak.Height, peak.FWHM, peak.Weight)
	}
	c.putRows(band, poles)
	c.putRows(band, peaks)
}
