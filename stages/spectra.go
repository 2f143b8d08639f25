package stages

import (
	"context"
	"errors"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/curve"
	"fermisea/stages/internal/spectrum"
	"fermisea/storage"
)

// spectra computes A(k, ω) by one method on the export grid, with its poles, peaks and occupation.
func (p *planner) spectra(a schemas.Approximation, method schemas.Method, k float64) *pipeline.Task {
	return p.task("spectra", spectraVersion, string(a)+" "+string(method)+" k="+spell(k), func(t *pipeline.Task) {
		t.Needs, t.Cost = p.selfEnergyNeeds(a, k), 0.02*float64(len(p.system.Bands))
		t.Params = []pipeline.Param{
			textParam("method", method), gridParam("frequencies", p.Frequencies), numberParam("resolution.energy", p.Resolution.Energy),
		}
		t.Run = func(ctx context.Context, in pipeline.Inputs) (*storage.Dataset, error) {
			r, c, solver := &reader{in: in}, checkpoint{}, spectrum.NewSolver(method, p.Tolerance)
			for _, band := range p.system.Bands {
				members := p.readSelfEnergy(r, a, band, k)
				if r.err != nil {
					return nil, r.err
				}
				var result spectrum.Measurement
				var err error = &spectrum.NoSpectrumError{Reason: "a bare interaction line makes its exponent diverge"}
				if method == schemas.Dyson || !p.infiniteOnShell(k, a.Diagrams()...) && (members[0].Bare != 0 || !p.hasCusp(a)) {
					result, err = solver.Measure(ctx, members, p.Frequencies, p.Resolution.Energy)
				}
				if none, ok := errors.AsType[*spectrum.NoSpectrumError](err); ok {
					c.note("%s: %s is null for a state where %s", a, method, none.Reason)
				} else if err != nil {
					return nil, err
				}
				if err != nil || !solver.Normalised() {
					result.Occupation = curve.Missing()
				}
				putMeasurement(&c, band, &result)
			}
			if !solver.Normalised() {
				c.note("%s: the occupation is null, because this spectrum is not normalised", method)
			}
			return &c.Dataset, nil
		}
	})
}

func putMeasurement(c *checkpoint, band int, m *spectrum.Measurement) {
	c.putEstimates(inBand(band, "spectral"), m.Spectral...)
	c.putEstimates(inBand(band, "broadened"), m.Broadened...)
	c.putEstimates(inBand(band, "occupation"), m.Occupation)
	c.putEstimates(inBand(band, "poles"), m.Poles...)
	c.putEstimates(inBand(band, "peaks"), m.Peaks...)
}
