package liquid

import (
	"context"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/step"
	"fermisea/storage"
)

func (p *planner) settings() rate.Settings {
	return rate.Settings{GWMethod: p.GWMethod, Tolerance: p.Tolerance, Seed: p.Seed, Budget: p.Budget}
}

// journal returns the journal of an integral. It takes up an interrupted attempt, and keeps itself in the archive's work folder.
func journal(ctx context.Context, in pipeline.Inputs) *rate.Journal {
	var earlier storage.Array
	if partial, ok := in.Partial(); ok {
		earlier, _ = partial.Get("journal")
	}
	return rate.NewJournal(ctx, earlier.Values, func(entries []float64) error {
		var c step.Checkpoint
		c.Put("journal", entries...)
		return in.SavePartial(&c.Dataset)
	})
}

// slopes returns the task of the slope for each diagram of an approximation, or none if its Re Σ is infinitely steep.
func (p *planner) slopes(a schemas.Approximation, k float64) (tasks []*pipeline.Task) {
	for _, d := range a.Diagrams() {
		if !p.holds(a, cusp) {
			tasks = append(tasks, p.slope(d, k))
		}
	}
	return tasks
}

// sumSlopes returns ∂Re Σ/∂k, in ε_F/k_F, as the sum of the results of some such tasks.
func sumSlopes(r *step.Reader, slopes []*pipeline.Task) (sum curve.Values) {
	for _, t := range slopes {
		term := r.Members(t, "slope")
		sum.Add(&term)
	}
	return sum
}

func putReport(c *step.Checkpoint, r rate.Report) {
	exhausted := 0.0
	if r.Exhausted {
		exhausted = 1
	}
	c.SetAttribute("samples", float64(r.Samples))
	c.SetAttribute("lost_samples", float64(r.Lost))
	c.SetAttribute("shortfall", r.Shortfall)
	c.SetAttribute("exhausted", exhausted)
}

func report(r *step.Reader, t *pipeline.Task) rate.Report {
	return rate.Report{
		Samples: int64(r.Attribute(t, "samples")), Lost: int64(r.Attribute(t, "lost_samples")),
		Shortfall: r.Attribute(t, "shortfall"), Exhausted: r.Attribute(t, "exhausted") != 0,
	}
}

func (p *planner) channels(name schemas.Diagram) []string { return p.diagrams[name].Channels(p.system) }

// readChannels returns the families of a rates or a hilbert task in one band.
func (p *planner) readChannels(r *step.Reader, t *pipeline.Task, name schemas.Diagram, band int) []curve.Family {
	var families []curve.Family
	for _, channel := range p.channels(name) {
		families = append(families, r.Family(t, step.InBand(band, channel)))
	}
	return families
}

// readSum adds up the rates or the shifts of all channels of an approximation.
func (p *planner) readSum(r *step.Reader, stage stage, a schemas.Approximation, band int, k float64) curve.Family {
	var terms []curve.Family
	for _, d := range a.Diagrams() {
		terms = append(terms, p.readChannels(r, stage(d, k), d, band)...)
	}
	return curve.Sum(terms...)
}
