package imported

import (
	"context"
	"fmt"

	"fermisea/internal/estimate"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/spectrum"
	"fermisea/stages/internal/step"
)

// batch plans the task that keeps some states, so that no later one depends on the files.
func (p *planner) batch(first, end int) batch {
	b := batch{first: first, end: end, atRoot: p.input.CumulantAtRoot}
	b.Label = fmt.Sprintf("states %d to %d", first+1, end)
	for i := range end - first {
		b.Bands = append(b.Bands, i)
	}
	alignment := p.alignment()
	b.states = p.Task("spectra", b.Label, version, func(t *step.Task) {
		t.Params = []pipeline.Param{
			step.Number("first", first), step.Number("end", end), step.Number("cumulant_at_root", p.input.CumulantAtRoot),
		}
		t.Needs = []*pipeline.Task{alignment}
		t.Run = func(_ context.Context, r *step.Reader, c *step.Checkpoint) error {
			var omega, shift, rate, bare, sides []float64
			starts := []float64{0}
			for i, state := range p.States[first:end] {
				sides = append(sides, map[bool]float64{false: -1, true: 1}[p.particles[first+i]])
				t := table(state)
				omega, shift, rate = append(omega, t.Omega...), append(shift, t.Shift...), append(rate, t.Rate...)
				bare, starts = append(bare, t.Bare), append(starts, float64(len(omega)))
			}
			c.PutResults("delta_mu", r.Result(alignment, "delta_mu"))
			c.Put("e_mean_field", bare...)
			c.Put("side", sides...)
			c.Put("starts", starts...)
			c.Put("omega", omega...)
			c.Put("re_sigma", shift...)
			c.Put("rate", rate...)
			return nil
		}
	})
	b.Needs = func(schemas.Method) []*pipeline.Task { return []*pipeline.Task{b.states} }
	b.Read = func(r *step.Reader, _ schemas.Method, i int) spectrum.State { return b.table(r, i) }
	return b
}

// table reads state i of the batch from its checkpoint.
func (b batch) table(r *step.Reader, i int) *spectrum.Tabulated {
	starts := r.Values(b.states, "starts")
	if r.Err() != nil {
		return nil
	}
	own := func(name string) []float64 { return r.Values(b.states, name)[int(starts[i]):int(starts[i+1])] }
	return spectrum.Table{
		Omega: own("omega"), Shift: own("re_sigma"), Rate: own("rate"), Bare: r.Values(b.states, "e_mean_field")[i],
		DeltaMu: r.Result(b.states, "delta_mu"), AtRoot: b.atRoot, Particle: r.Values(b.states, "side")[i] > 0,
	}.State()
}

// selfEnergyVariables are the variables that the task selfEnergies gives, by state.
var selfEnergyVariables = []string{
	"state_correction", "state_rate_at_fermi", "state_coupling_outside", "state_re_sigma", "state_im_sigma",
}

// selfEnergies returns the task that describes the states of a batch, and puts them on the campaign's frequencies.
func (p *planner) selfEnergies(b batch) *pipeline.Task {
	return p.Task("observables", "self-energy "+b.Label, version, func(t *step.Task) {
		t.Params, t.Needs = []pipeline.Param{step.Grid("frequencies", p.Frequencies)}, b.Needs(schemas.Dyson)
		t.Cost = float64(len(b.Bands)) * (2e-3 + 3e-7*float64(len(p.Frequencies)))
		t.Run = func(ctx context.Context, r *step.Reader, c *step.Checkpoint) error {
			var correction, atFermi, outside, re, im []estimate.Result
			for _, i := range b.Bands {
				state := b.table(r, i)
				if r.Err() != nil || ctx.Err() != nil {
					return ctx.Err()
				}
				correction, atFermi = append(correction, state.ShiftAt(state.Central().Bare)), append(atFermi, state.RateAt(0))
				outside = append(outside, state.CouplingOutside())
				for _, omega := range p.Frequencies {
					re, im = append(re, state.ShiftAt(omega)), append(im, state.RateAt(omega).Times(-0.5))
				}
			}
			for i, results := range [][]estimate.Result{correction, atFermi, outside, re, im} {
				c.PutResults(selfEnergyVariables[i], results...)
			}
			return nil
		}
	})
}
