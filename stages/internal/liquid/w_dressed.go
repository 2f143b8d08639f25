package liquid

import (
	"context"
	"math"

	"fermisea/internal/estimate"
	"fermisea/pipeline"
	"fermisea/stages/internal/step"
)

// dressedBubble is the screening of self-consistent GW, whose polarisation has the dressed propagator too. Its plasmon is
// damped at every momentum, so it has no undamped mode. The distance between the two grids is the error.
type dressedBubble struct {
	rpa
	loop *dressedPropagator
}

func (w dressedBubble) dielectric(q float64) *pipeline.Task {
	d := w.loop
	return d.Task("rates", "epsilon q="+step.Spell(q), dressedVersion, func(t *step.Task) {
		energies := d.energies
		d.reading(t, "epsilon", q)
		t.Params = append(t.Params, step.Grid("frequencies", energies))
		t.Run = func(_ context.Context, r *step.Reader, c *step.Checkpoint) error {
			var epsilon [2][]complex128
			for i, s := range d.schemes {
				nodes := step.Records[complex128](r.Values(d.output(s, q), at("epsilon", q)))
				if r.Err() != nil {
					return r.Err()
				}
				epsilon[i] = s.grid().Interpolate(nodes, energies)
			}
			put := func(name string, of func(complex128) float64) {
				results := make([]estimate.Result, len(energies))
				for i, fine := range epsilon[0] {
					results[i] = estimate.Result{Value: of(fine), Err: math.Abs(of(fine) - of(epsilon[1][i]))}
				}
				c.PutResults(name, results...)
			}
			put("re_epsilon", func(e complex128) float64 { return real(e) })
			put("im_epsilon", func(e complex128) float64 { return imag(e) })
			put("loss", func(e complex128) float64 { return -imag(1 / e) })
			c.PutResults("plasmon_energy", estimate.Missing())
			c.PutResults("plasmon_weight", estimate.Missing())
			return nil
		}
	})
}
