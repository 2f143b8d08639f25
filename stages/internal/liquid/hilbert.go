package liquid

import (
	"cmp"
	"context"
	"math"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/step"
)

// hilbert returns the task of the shift of each channel of a diagram, in ε_F, by the Kramers-Kronig relation:
//
//	Δ(k, ω) = P∫ dω' Γ(k, ω')/(2π (ω − ω'))
func (p *planner) hilbert(name schemas.Diagram, k float64) *pipeline.Task {
	rates := p.rates(name, k)
	return p.Task("hilbert", rates.Name, hilbertVersion, func(t *step.Task) {
		t.Needs, t.Cost = []*pipeline.Task{rates}, 0.007*float64(len(p.channels(name))*len(p.system.Bands))
		t.Run = func(ctx context.Context, r *step.Reader, c *step.Checkpoint) error {
			accuracy := p.Tolerance / 30
			if p.diagrams[name].Sampled(p.GWMethod) {
				accuracy = p.Tolerance / 8
			}
			for _, band := range p.system.Bands {
				var peaks []float64
				if xi := p.system.Energy(band, k); p.narrowLines && math.Abs(xi) < nearFermi && !p.diagrams[name].Divergent {
					peaks = append(peaks, xi)
				}
				for i, rate := range p.readChannels(r, rates, name, band) {
					if err := cmp.Or(r.Err(), ctx.Err()); err != nil {
						return err
					}
					c.PutFamily(step.InBand(band, p.channels(name)[i]), curve.Hilbert(rate, accuracy, p.system.Scale(), peaks...))
				}
			}
			return c.Finite()
		}
	})
}
