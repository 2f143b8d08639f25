package stages

import (
	"context"
	"strconv"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/diagram"
	"fermisea/stages/internal/numeric/curve"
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
		if d.Sampled(p.GWMethod) {
			t.Params = append(t.Params, textParam("seed", strconv.FormatUint(p.Seed, 10)), textParam("budget", strconv.FormatInt(p.Budget, 10)))
		}
		t.Run = func(ctx context.Context, in pipeline.Inputs) (*storage.Dataset, error) {
			r := &reader{in: in}
			problem := &diagram.Problem{Diagram: d, System: p.system, Settings: p.settings(), Journal: journal(ctx, in)}
			if p.readScreening(r, problem); r.err != nil {
				return nil, r.err
			}
			var c checkpoint
			if err := solve(problem, &c); err != nil {
				return nil, err
			}
			c.putReport(problem.Report())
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
	t := p.ratesTask(name, spell(k), func(problem *diagram.Problem, c *checkpoint) error {
		rates, err := problem.Rates(k)
		for i, band := range p.system.Bands {
			for j, channel := range p.channels(name) {
				c.putFamily(inBand(band, channel), rates[i][j])
			}
		}
		return err
	})
	t.Cost = p.diagrams[name].Cost(p.system, p.settings(), k)
	return t
}

// slope computes one diagram's ∂Re Σ/∂k at k_F, or its secant from there to k. The momenta that it compares
// are one task, with one grid and the same points, because separate ones would spoil the cancellation.
func (p *planner) slope(name schemas.Diagram, k float64) *pipeline.Task {
	where := "around 1"
	if k != 1 {
		where = "1 to " + spell(k)
	}
	t := p.ratesTask(name, where, func(problem *diagram.Problem, c *checkpoint) error {
		slope, err := problem.Slope(k)
		c.put("slope", slope[:]...)
		return err
	})
	t.Cost = p.diagrams[name].SlopeCost(p.system, p.settings(), k)
	return t
}

// slopes returns those tasks for each diagram of an approximation, unless it has no slope.
func (p *planner) slopes(a schemas.Approximation, k float64) (tasks []*pipeline.Task) {
	for _, d := range a.Diagrams() {
		if !p.hasCusp(a) {
			tasks = append(tasks, p.slope(d, k))
		}
	}
	return tasks
}

// sumSlopes adds up their results.
func (r *reader) sumSlopes(slopes []*pipeline.Task) (sum curve.Values) {
	for _, t := range slopes {
		term := r.members(t, "slope")
		sum.Add(&term)
	}
	return sum
}

func (p *planner) settings() diagram.Settings {
	return diagram.Settings{GWMethod: p.GWMethod, Tolerance: p.Tolerance, Seed: p.Seed, Budget: p.Budget}
}

func (c *checkpoint) putReport(r diagram.Report) {
	exhausted := 0.0
	if r.Exhausted {
		exhausted = 1
	}
	c.Attributes = []storage.Attribute{
		{Name: "samples", Number: float64(r.Samples)}, {Name: "lost_samples", Number: float64(r.Lost)},
		{Name: "shortfall", Number: r.Shortfall}, {Name: "exhausted", Number: exhausted},
	}
}

func (r *reader) report(t *pipeline.Task) diagram.Report {
	return diagram.Report{
		Samples: int64(r.attribute(t, "samples")), Lost: int64(r.attribute(t, "lost_samples")),
		Shortfall: r.attribute(t, "shortfall"), Exhausted: r.attribute(t, "exhausted") != 0,
	}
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
