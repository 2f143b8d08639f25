package stages

import (
	"context"
	"errors"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/storage"
)

// hilbert computes the shift of each channel of a rates task.
func (p *planner) hilbert(name schemas.Diagram, k float64) *pipeline.Task {
	rates := p.rates(name, k)
	return p.task("hilbert", hilbertVersion, rates.Name, func(t *pipeline.Task) {
		t.Needs, t.Cost = []*pipeline.Task{rates}, 0.007*float64(len(p.channels(name))*len(p.system.Bands))
		t.Run = func(ctx context.Context, in pipeline.Inputs) (*storage.Dataset, error) {
			accuracy := p.Tolerance / 30
			if p.diagrams[name].Sampled(p.GWMethod) {
				accuracy = p.Tolerance / 8
			}
			r, c := &reader{in: in}, checkpoint{}
			for _, band := range p.system.Bands {
				for i, rate := range p.readChannels(r, rates, name, band) {
					if err := errors.Join(r.err, ctx.Err()); err != nil {
						return nil, err
					}
					c.putFamily(inBand(band, p.channels(name)[i]), curve.Hilbert(rate, accuracy, p.system.Scale()))
				}
			}
			return c.finite()
		}
	})
}
