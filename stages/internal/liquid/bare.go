package liquid

import (
	"cmp"
	"context"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/diagram"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/step"
)

// barePropagator plans Σ with the free Green's function: one integral for each diagram and momentum.
type barePropagator struct {
	groundState
	models map[schemas.Diagram]screeningModel
}

func (p barePropagator) exchange(k float64) *pipeline.Task {
	return p.screeningTask("sigma_x", " k="+step.Spell(k), []pipeline.Param{step.Number("k", k)}, func(c *step.Checkpoint) {
		for _, band := range p.system.Bands {
			c.PutResults(step.InBand(band, "sigma_x"), exact(p.system.Exchange(band, k)))
		}
	})
}

func (p barePropagator) readExchange(r *step.Reader, band int, k float64) curve.Values {
	return curve.Each(1, func(int) float64 { return r.Result(p.exchange(k), step.InBand(band, "sigma_x")).Value })
}

// An integral is what a task of the rates computes with a diagram at a momentum.
type integral struct {
	where string
	cost  func(*diagram.Diagram, *screening.Screened, rate.Settings, float64) float64
	solve func(*diagram.Problem, *step.Checkpoint) error
}

// integrate returns the task of an integral, which can be interrupted and resumed.
func (p barePropagator) integrate(name schemas.Diagram, k float64, what integral) *pipeline.Task {
	return p.Task("rates", string(name)+" k="+what.where, ratesVersion, func(t *step.Task) {
		d := p.diagrams[name]
		w, settings := p.models[name], p.settings()
		t.Needs, t.Cost = w.tables(), what.cost(d, p.system, settings, k)
		t.Params = []pipeline.Param{
			step.Text("diagram", name), step.Number("diagram version", d.Version),
			step.Text("k", what.where), step.Number("tolerance", p.Tolerance),
		}
		if d.Sampled(p.GWMethod) {
			t.Params = append(t.Params, step.Number("seed", p.Seed), step.Number("budget", p.Budget))
		}
		t.Run = func(ctx context.Context, r *step.Reader, c *step.Checkpoint) error {
			problem := d.In(w.read(r), settings, journal(ctx, r.In))
			if r.Err() != nil {
				return r.Err()
			}
			err := what.solve(problem, c)
			putReport(c, problem.Report)
			return cmp.Or(err, c.Finite())
		}
	})
}

func (p barePropagator) rates(name schemas.Diagram, k float64) *pipeline.Task {
	return p.integrate(name, k, integral{step.Spell(k), (*diagram.Diagram).Cost, func(d *diagram.Problem, c *step.Checkpoint) error {
		rates, err := d.Rates(k)
		for i, band := range p.system.Bands {
			for j, channel := range p.channels(name) {
				c.PutFamily(step.InBand(band, channel), rates[i][j])
			}
		}
		return err
	}})
}

// slope computes all the momenta that it compares in one task, with one grid and the same points, because separate ones
// would spoil the cancellation.
func (p barePropagator) slope(name schemas.Diagram, k float64) *pipeline.Task {
	where := "around 1"
	if k != 1 {
		where = "1 to " + step.Spell(k)
	}
	return p.integrate(name, k, integral{where, (*diagram.Diagram).SlopeCost, func(d *diagram.Problem, c *step.Checkpoint) error {
		slope, err := d.Slope(k)
		c.Put("slope", slope[:]...)
		return err
	}})
}

func (barePropagator) largestMomentum() float64 { return 100 }

func (barePropagator) errorFloor(d *diagram.Diagram) (cause, remedy string) {
	const lasting = ", which more samples would not reduce; "
	if d.Model == schemas.Multipole {
		return "its pole fit", lasting + "screening.model: rpa has none"
	}
	if !d.Regulated {
		return "its grid in frequency, or its step in k,", lasting + "judge by the error columns, or raise tolerance"
	}
	return "its extrapolation to the real axis", lasting + "judge by the error columns, or raise tolerance"
}
