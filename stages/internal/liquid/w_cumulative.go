package liquid

import (
	"context"

	"fermisea/pipeline"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/step"
)

// cumulative adds to a model of the three-dimensional gas the table from which gw takes its integral over q.
type cumulative struct {
	screeningModel
	planner *planner
}

func (w cumulative) table() *pipeline.Task {
	accuracy := w.planner.Tolerance / screening.CumulativeMargin
	return w.planner.Task("screening", "cumulative", cumulativeVersion, func(t *step.Task) {
		t.Needs, t.Cost = w.screeningModel.tables(), 0.02
		t.Params = []pipeline.Param{step.Text("table", "cumulative"), step.Number("accuracy", accuracy)}
		t.Run = func(_ context.Context, r *step.Reader, c *step.Checkpoint) error {
			system := w.screeningModel.read(r)
			if r.Err() != nil {
				return r.Err()
			}
			tails := system.TabulateCumulative(accuracy)
			c.Put("rows", tails.Rows...)
			c.Put("shapes", tails.Shapes...)
			c.Put("breaks", tails.Breaks...)
			c.Put("errors", tails.Errors...)
			c.Put("squares", tails.Squares...)
			return c.Finite()
		}
	})
}

func (w cumulative) tables() []*pipeline.Task { return append(w.screeningModel.tables(), w.table()) }

func (w cumulative) read(r *step.Reader) *screening.Screened {
	t := w.table()
	tails := curve.Tails{
		Rows: r.Values(t, "rows"), Shapes: r.Values(t, "shapes"), Breaks: r.Values(t, "breaks"), Errors: r.Values(t, "errors"),
		Squares: r.Values(t, "squares"),
	}
	if r.Err() != nil {
		return nil
	}
	return w.screeningModel.read(r).WithCumulative(tails.Indexed())
}
