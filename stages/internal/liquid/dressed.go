package liquid

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/diagram"
	"fermisea/stages/internal/liquid/dressed"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/step"
)

// dressedPropagator plans Σ with a Green's function that holds a self-energy already. Σ comes from one more pass with the
// propagator that the loop has ended on, at the momenta that are wanted and on two grids.
type dressedPropagator struct {
	groundState
	bareBubble rpa
	schemes    [2]scheme // on the fine grid and on the coarse
	momenta    []float64 // all that are wanted
}

// slopeSteps are the distances from k_F at which the slope of gw is read.
var slopeSteps = []float64{0.01, 0.02, 0.04}

func newDressedPropagator(p *planner) *dressedPropagator {
	coarse, fine := p.finenesses()
	d := &dressedPropagator{groundState: groundState{p}, bareBubble: rpa{planner: p}}
	d.schemes = [2]scheme{{p, p.subject.Propagator, fine}, {p, p.subject.Propagator, coarse}}
	d.momenta = slices.Concat([]float64{0, 1}, p.Momenta, energyMomenta(), psdMomenta)
	for _, step := range slopeSteps {
		d.momenta = append(d.momenta, 1-step, 1+step)
	}
	d.momenta = slices.Compact(slices.Sorted(slices.Values(d.momenta)))
	return d
}

func (*dressedPropagator) largestMomentum() float64 { return schemas.MostDressedMomentum }

func (*dressedPropagator) errorFloor(*diagram.Diagram) (cause, remedy string) {
	return "its grid of momenta and frequencies", "; judge by the error columns, or raise tolerance"
}

// momentaPerTask bounds the memory of a task.
const momentaPerTask = 256

// output returns the task that has Σ at k on one grid, and ε there if that is dressed too.
func (d *dressedPropagator) output(r scheme, k float64) *pipeline.Task {
	i, _ := slices.BinarySearch(d.momenta, k)
	first := i - i%momentaPerTask
	return d.Task("rates", r.name("from k="+step.Spell(d.momenta[first])), dressedVersion, func(t *step.Task) {
		momenta, own := d.momenta[first:min(first+momentaPerTask, len(d.momenta))], r.level == schemas.FullGW
		t.Params, t.Needs, t.Cost = r.params(step.Grid("momenta", momenta)), r.tasks(mostPasses), r.cost()
		t.Run = func(ctx context.Context, in *step.Reader, c *step.Checkpoint) error {
			loop, _ := r.replay(in, mostPasses)
			if in.Err() != nil {
				return in.Err()
			}
			spectra, unconverged := loop.In.Propagator().Spectra(), loop.IterationError()
			sigma, err := spectra.SelfEnergy(ctx, d.system, own, momenta)
			for i, row := range spectra.Rows(sigma) {
				c.Put(at("sigma", momenta[i]), row...)
				c.Put(at("doubt", momenta[i]), unconverged.At(momenta[i])...)
			}
			if transfers := slices.DeleteFunc(slices.Clone(momenta), func(q float64) bool { return q == 0 }); own {
				for i, epsilon := range spectra.Epsilon(ctx, d.system, transfers) {
					c.Put(at("epsilon", transfers[i]), step.Flat(epsilon)...)
				}
			}
			c.SetAttribute("defect", spectra.Defect)
			return cmp.Or(err, ctx.Err(), c.Finite())
		}
	})
}

func at(name string, k float64) string { return name + " " + step.Spell(k) }

// reading defines a task that reads the outputs at some momenta.
func (d *dressedPropagator) reading(t *step.Task, what string, momenta ...float64) {
	t.Params = append(t.Params, step.Text("result", what), step.Grid("momenta", momenta), step.Number("tolerance", d.Tolerance))
	for _, k := range momenta {
		t.Reads = append(t.Reads, at("sigma", k), at("doubt", k), at("epsilon", k))
		for _, r := range d.schemes {
			if task := d.output(r, k); !slices.Contains(t.Needs, task) {
				t.Needs = append(t.Needs, task)
			}
		}
	}
}

// results reads Σ at some momenta from the outputs on both grids.
func (d *dressedPropagator) results(r *step.Reader, momenta ...float64) ([]dressed.Result, error) {
	results, fine, coarse := make([]dressed.Result, len(momenta)), d.schemes[0].grid(), d.schemes[1].grid()
	for i, k := range momenta {
		task := d.output(d.schemes[0], k)
		results[i] = dressed.Result{Fine: fine, Coarse: coarse, Row: r.Values(task, at("sigma", k)),
			IterationError: r.Values(task, at("doubt", k))}
	}
	for i, k := range momenta {
		results[i].Check = r.Values(d.output(d.schemes[1], k), at("sigma", k))
	}
	return results, r.Err()
}

func (d *dressedPropagator) exchange(k float64) *pipeline.Task {
	return d.Task("rates", "sigma_x k="+step.Spell(k), dressedVersion, func(t *step.Task) {
		d.reading(t, "sigma_x", k)
		t.Run = func(_ context.Context, r *step.Reader, c *step.Checkpoint) error {
			found, err := d.results(r, k)
			if err == nil {
				members := found[0].Members(func(_ *dressed.Grid, row dressed.Row) float64 { return row.Exchange() })
				c.Put("members", members[:]...)
				c.PutResults(step.InBand(1, "sigma_x"), members.Estimate())
			}
			return err
		}
	})
}

func (d *dressedPropagator) readExchange(r *step.Reader, _ int, k float64) curve.Values {
	return r.Members(d.exchange(k), "members")
}

func (d *dressedPropagator) rates(name schemas.Diagram, k float64) *pipeline.Task {
	return d.Task("rates", string(name)+" k="+step.Spell(k), dressedVersion, func(t *step.Task) {
		d.reading(t, string(name), k)
		if name == schemas.PSD {
			d.planPSD(t, k)
			return
		}
		t.Cost = 0.02
		t.Run = func(_ context.Context, r *step.Reader, c *step.Checkpoint) error {
			found, err := d.results(r, k)
			if err != nil {
				return err
			}
			level := found[0].Members((*dressed.Grid).AtFermiLevel)
			c.PutFamily(step.InBand(1, d.channels(name)[0]), found[0].Rate(d.Tolerance/10))
			putReport(c, rate.Report{Shortfall: level.Estimate().Err / (d.Tolerance * max(math.Abs(level[curve.Central]), 1))})
			if defect := r.Attribute(d.output(d.schemes[0], k), "defect"); defect > 0.01 {
				c.Warn("%s: its grid misses up to %.0f%% of the weight of a spectrum, which is then normalised; "+
					"judge by the error columns", d.subject.Propagator, 100*defect)
			}
			return nil
		}
	})
}

// slope takes Re Σ(k, 0) from the grids themselves. Its central difference errs by the step, so that is extrapolated to
// zero, and a secant shorter than the least step runs straight to that limit.
func (d *dressedPropagator) slope(name schemas.Diagram, k float64) *pipeline.Task {
	return d.Task("rates", fmt.Sprintf("%s k=1 to %s", name, step.Spell(k)), dressedVersion, func(t *step.Task) {
		if name == schemas.PSD {
			d.planPSDSlope(t, k)
			return
		}
		momenta := []float64{1, k}
		if near := 1 + math.Copysign(slopeSteps[0], k-1); math.Abs(k-1) < slopeSteps[0] {
			momenta[1] = near
		}
		for _, step := range slopeSteps {
			momenta = append(momenta, 1-step, 1+step)
		}
		d.reading(t, "slope to "+step.Spell(k), momenta...)
		t.Run = func(_ context.Context, r *step.Reader, c *step.Checkpoint) error {
			found, err := d.results(r, momenta...)
			if err != nil {
				return err
			}
			var secants []curve.Values
			for i := 0; i < len(found); i += 2 {
				from, to := found[i].Members((*dressed.Grid).AtFermiLevel), found[i+1].Members((*dressed.Grid).AtFermiLevel)
				secants = append(secants, curve.Each(curve.FirstReplica,
					func(m int) float64 { return (to[m] - from[m]) / (momenta[i+1] - momenta[i]) }))
			}
			d.putSlope(c, extrapolatedSecant(secants[0], (k-1)/(momenta[1]-1), [3]curve.Values(secants[1:])))
			return nil
		}
	})
}

// extrapolatedSecant returns the secant of Re Σ over a part of the step of a known one, for each member. It runs linearly from
// that one to the slope at k_F, which is 2 s(h) − s(2h) for the central differences s on the steps h, 2h and 4h. The second
// displaced member extrapolates from the two larger steps instead, so its distance from the central one is the error.
func extrapolatedSecant(known curve.Values, part float64, central [3]curve.Values) curve.Values {
	return curve.Each(curve.FirstReplica, func(m int) float64 {
		near, far := central[0][m], central[1][m]
		if m == curve.SecondDisplaced {
			near, far = far, central[2][m]
		}
		return part*known[m] + (1-part)*(2*near-far)
	})
}

func (d *dressedPropagator) putSlope(c *step.Checkpoint, slope curve.Values) {
	c.Put("slope", slope[:]...)
	putReport(c, rate.Report{Shortfall: slope.Estimate().Err / (d.Tolerance * d.system.Velocity(1))})
}
