package stages

import (
	"context"
	"strconv"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/curve"
	"fermisea/stages/internal/diagram"
	"fermisea/storage"
)

// ratesTask defines a task that integrates one diagram, and can be interrupted and resumed.
func (p *planner) ratesTask(name schemas.Diagram, where string, solve func(*diagram.Problem, *checkpoint) error) *pipeline.Task {
	return p.task("rates", ratesVersion, string(name)+" k="+where, func(t *pipeline.Task) {
		d := p.diagrams[name]
		t.Needs = []*pipeline.Task{p.screening(d.Model)}
		t.Params = []pipeline.Param{
			textParam("diagram", name), textParam("diagram version", strconv.Itoa(d.Version)),
			textParam("k", where), numberParam("tolerance", p.Tolerance),
		}
		t.Cost = d.Cost(p.system, p.GWMethod, p.Tolerance, p.Budget)
		if d.Sampled(p.GWMethod) {
			t.Params = append(t.Params, textParam("seed", strconv.FormatUint(p.Seed, 10)), textParam("budget", strconv.FormatInt(p.Budget, 10)))
		}
		t.Run = func(ctx context.Context, in pipeline.Inputs) (*storage.Dataset, error) {
			r := &reader{in: in}
			problem := &diagram.Problem{
				Diagram: d, System: p.system, Journal: journal(ctx, in),
				GWMethod: p.GWMethod, Tolerance: p.Tolerance, Seed: p.Seed, Budget: p.Budget,
			}
			if p.readScreening(r, problem); r.err != nil {
				return nil, r.err
			}
			var c checkpoint
			if err := solve(problem, &c); err != nil {
				return nil, err
			}
			c.Attributes = []storage.Attribute{{Name: "samples", Number: float64(problem.Samples())}}
			if problem.Starved() {
				c.note("%s: the budget of %g samples for each task ran out before the tolerance was met; the errors are those reached", name, float64(p.Budget))
			}
			return c.finite()
		}
	})
}

// journal returns one that takes up an interrupted attempt, and keeps itself in the archive's work folder.
func journal(ctx context.Context, in pipeline.Inputs) *diagram.Journal {
	var earlier storage.Array
	if partial, ok := in.Partial(); ok {
		earlier, _ = partial.Get("journal")
	}
	return diagram.NewJournal(ctx, earlier.Values, func(entries []float64) error {
		var c checkpoint
		c.put("journal", entries...)
		return in.SavePartial(&c.Dataset)
	})
}

// rates computes Γ(k, ω) of one diagram on the whole frequency axis, by band and channel.
func (p *planner) rates(name schemas.Diagram, k float64) *pipeline.Task {
	return p.ratesTask(name, spell(k), func(problem *diagram.Problem, c *checkpoint) error {
		rates, err := problem.Rates(k)
		for i, band := range p.system.Bands {
			for j, channel := range p.channels(name) {
				c.putFamily(inBand(band, channel), rates[i][j])
			}
		}
		return err
	})
}

// stencil computes one diagram's ∂Re Σ/∂k at k_F. The neighbours of k_F are one task, with
// one grid and the same points, because separate ones would spoil the cancellation.
func (p *planner) stencil(name schemas.Diagram) *pipeline.Task {
	return p.ratesTask(name, "around 1", func(problem *diagram.Problem, c *checkpoint) error {
		slope, err := problem.Slope()
		c.put("slope", slope[:]...)
		return err
	})
}

func (p *planner) channels(name schemas.Diagram) []string { return p.diagrams[name].Channels(p.system) }

// readChannels returns the families of a rates or a hilbert task in one band.
func (p *planner) readChannels(r *reader, t *pipeline.Task, name schemas.Diagram, band int) []curve.Family {
	var families []curve.Family
	for _, channel := range p.channels(name) {
		families = append(families, r.family(t, inBand(band, channel)))
	}
	return families
}
