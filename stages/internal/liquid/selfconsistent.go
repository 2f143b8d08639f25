package liquid

import (
	"context"
	"fmt"
	"math"
	"slices"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/dressed"
	"fermisea/stages/internal/step"
)

// mostPasses is how many a loop may take. The graph is fixed before anything runs, so it has them all, and those after
// the last that is needed do nothing.
const mostPasses = 20

// A scheme is one level of self-consistency, G0W0, GW0 or GW, on one grid.
type scheme struct {
	*planner
	level    schemas.Propagator
	fineness float64
}

func (r scheme) grid() *dressed.Grid { return dressed.NewGrid(r.fineness) }

// cost returns the CPU seconds of a pass.
func (r scheme) cost() float64 {
	if r.level == schemas.FullGW {
		return 0.6 * math.Pow(r.fineness, 2.5)
	}
	return 0.3 * math.Pow(r.fineness, 2.5)
}

func (r scheme) name(what string) string {
	return fmt.Sprintf("%s %s, grid %g", r.level, what, r.fineness)
}

func (r scheme) params(more ...pipeline.Param) []pipeline.Param {
	return append(more, step.Text("propagator", r.level), step.Number("grid", r.fineness))
}

// bare returns the task of Σ with the bare propagator, from which every loop starts.
func (r scheme) bare() *pipeline.Task {
	r.level = schemas.G0W0
	return r.Task("rates", r.name("propagator"), dressedVersion, func(t *step.Task) {
		t.Params, t.Cost = append(r.params(), r.systemParams()...), r.cost()
		t.Run = func(ctx context.Context, _ *step.Reader, c *step.Checkpoint) error {
			g := r.grid()
			sigma, err := g.Bare().Spectra().SelfEnergy(ctx, r.system, false, g.Momenta)
			c.Put("sigma", sigma...)
			return err
		}
	})
}

// before returns the scheme whose Σ a loop starts from: its own on the coarse grid, and there the next less self-consistent.
func (r scheme) before() scheme {
	switch coarse, _ := r.finenesses(); {
	case r.fineness > coarse:
		r.fineness = coarse
	case r.level == schemas.FullGW:
		r.level = schemas.GW0
	default:
		r.level = schemas.G0W0
	}
	return r
}

// finenesses returns the fineness of each of the two grids that the tolerance asks for.
func (p *planner) finenesses() (coarse, fine float64) {
	if p.Tolerance >= 5e-3 {
		return 0.5, 1
	}
	return 1, 2
}

// goal returns the residual at which a loop ends. Passes on the coarse grid are cheap.
func (r scheme) goal() float64 {
	if coarse, _ := r.finenesses(); r.fineness == coarse {
		return min(r.Tolerance, 1e-2) / 4
	}
	return min(r.Tolerance, 1e-2)
}

// tasks returns all that the scheme's Σ is read from, up to so many passes.
func (r scheme) tasks(passes int) []*pipeline.Task {
	if r.level == schemas.G0W0 {
		return []*pipeline.Task{r.bare()}
	}
	tasks := r.before().tasks(mostPasses)
	for n := range passes {
		tasks = append(tasks, r.pass(n))
	}
	return tasks
}

// replay mixes the first so many passes again, which is cheap, and spares storing their inputs. It reports whether
// the loop has ended.
func (r scheme) replay(in *step.Reader, passes int) (loop *dressed.Loop, ended bool) {
	g := r.grid()
	if r.level == schemas.G0W0 {
		return &dressed.Loop{In: dressed.Table{Grid: g, Values: in.Values(r.bare(), "sigma")}}, true
	}
	loop, _ = r.before().replay(in, mostPasses)
	if in.Err() != nil {
		return loop, true
	}
	loop = &dressed.Loop{In: loop.In.On(g)}
	for n := 0; n < passes && !ended; n++ {
		out := in.Values(r.pass(n), "sigma")
		if in.Err() != nil {
			return loop, true
		}
		loop.Record(out)
		ended = in.Attribute(r.pass(n), "residual") <= r.goal()
	}
	return loop, ended
}

// pass returns the task that computes Σ from the propagator of the mixture of the passes before it.
func (r scheme) pass(n int) *pipeline.Task {
	return r.Task("rates", r.name(fmt.Sprint("pass ", n+1)), dressedVersion, func(t *step.Task) {
		t.Params, t.Needs = r.params(step.Number("pass", n), step.Number("goal", r.goal())), slices.Clip(r.tasks(n))
		if n < 3 || n < 6 && r.before().fineness == r.fineness { // the passes that it usually takes
			t.Cost = r.cost()
		}
		t.Run = func(ctx context.Context, in *step.Reader, c *step.Checkpoint) error {
			if n > 0 {
				if residual := in.Attribute(r.pass(n-1), "residual"); residual <= r.goal() {
					c.SetAttribute("residual", residual)
					return nil
				}
			}
			loop, _ := r.replay(in, n)
			if in.Err() != nil {
				return in.Err()
			}
			out, err := loop.In.Propagator().Spectra().SelfEnergy(ctx, r.system, r.level == schemas.FullGW, loop.In.Momenta)
			c.Put("sigma", out...)
			if err != nil {
				return err
			}
			loop.Record(out)
			residual := loop.Residual()
			c.SetAttribute("residual", residual)
			if math.IsNaN(residual) || n+1 == mostPasses && residual > r.goal() {
				return fmt.Errorf("%s has not converged: pass %d still changes Sigma by %.2g eps_F, where %.2g is wanted; "+
					"raise tolerance, lower rs, or take a less self-consistent propagator", r.level, n+1, residual, r.goal())
			}
			return nil
		}
	})
}
