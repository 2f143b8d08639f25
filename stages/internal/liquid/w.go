package liquid

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"fermisea/internal/estimate"
	"fermisea/pipeline"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/step"
)

// A screeningModel plans the first stage: one way to get the screened interaction W.
type screeningModel interface {
	// tables returns the tasks that tabulate what the rates need of W, and read returns W with those tables.
	tables() []*pipeline.Task
	read(r *step.Reader) *screening.Screened

	// dielectric returns the task that gives ε(q, ν), the loss function and the modes at one momentum transfer.
	dielectric(q float64) *pipeline.Task

	// modeWidths reads the half widths of the modes from that task, and fitVariables names what else it gives.
	modeWidths(r *step.Reader, dielectric *pipeline.Task) []estimate.Result
	fitVariables() []string
}

// closedForm is the relative rounding error of a formula that needs no grid.
const closedForm = 1e-12

// exact returns the value of such a formula with that error.
func exact(x float64) estimate.Result {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return estimate.Missing()
	}
	return estimate.Result{Value: x, Err: closedForm * math.Abs(x)}
}

// screeningTask defines a task of the first stage, which depends on the system alone.
func (p *planner) screeningTask(what, name string, params []pipeline.Param, run func(c *step.Checkpoint)) *pipeline.Task {
	return p.Task("screening", what+name, screeningVersion, func(t *step.Task) {
		t.Params = slices.Concat([]pipeline.Param{step.Text("table", what)}, p.systemParams(), params)
		t.Run = func(_ context.Context, _ *step.Reader, c *step.Checkpoint) error {
			run(c)
			return nil
		}
	})
}

func (p *planner) systemParams() []pipeline.Param {
	return []pipeline.Param{
		step.Text("kind", p.subject.Kind), step.Number(p.subject.Kind.CouplingKey(), p.subject.Coupling),
		step.Number("cutoff", p.subject.Cutoff),
	}
}

// transfers returns the momenta at which ε is exported: those of the campaign above zero.
func (p *planner) transfers() []float64 {
	return slices.DeleteFunc(slices.Clone(p.Momenta), func(q float64) bool { return q == 0 })
}

// A coldDielectric is the screening at one momentum transfer and zero temperature.
type coldDielectric struct {
	epsilon          func(nu float64) complex128
	energy, weight   []estimate.Result // of the undamped modes, by branch
	misfit, repaired estimate.Result   // of a fit by poles
}

// coldDielectricTask defines the task that stores one on the energy transfers of the case.
func (p *planner) coldDielectricTask(q float64, model []pipeline.Param,
	solve func(*step.Checkpoint, *coldDielectric)) *pipeline.Task {
	params := slices.Concat(model, []pipeline.Param{step.Number("q", q), step.Grid("frequencies", p.energies)})
	return p.screeningTask("epsilon", " q="+step.Spell(q), params, func(c *step.Checkpoint) {
		none := slices.Repeat([]estimate.Result{estimate.Missing()}, len(p.system.Medium.Branches()))
		d := coldDielectric{energy: none, weight: slices.Clone(none), misfit: none[0], repaired: none[0]}
		solve(c, &d)
		var re, im, loss []estimate.Result
		for _, nu := range p.energies {
			e := d.epsilon(nu)
			re, im, loss = append(re, exact(real(e))), append(im, exact(imag(e))), append(loss, exact(lossFunction(e)))
		}
		c.PutResults("re_epsilon", re...)
		c.PutResults("im_epsilon", im...)
		c.PutResults("loss", loss...)
		c.PutResults("fit_misfit", d.misfit)
		c.PutResults("fit_repaired", d.repaired)
		c.PutResults("plasmon_energy", d.energy...)
		c.PutResults("plasmon_weight", d.weight...)
	})
}

// lossFunction returns −Im 1/ε, without the delta function that a zero of a real ε has.
func lossFunction(epsilon complex128) float64 {
	if cmplx.IsInf(epsilon) || imag(epsilon) == 0 {
		return 0
	}
	return -imag(1 / epsilon)
}

// undamped gives a model the modes of zero temperature, which have no width.
type undamped struct{}

func (undamped) modeWidths(r *step.Reader, dielectric *pipeline.Task) []estimate.Result {
	widths := slices.Clone(r.Results(dielectric, "plasmon_energy"))
	for i, energy := range widths {
		if energy.Exists() {
			widths[i] = exact(0)
		}
	}
	return widths
}

// divergence says why ε is infinite at a point.
func (p *planner) divergence(q, nu float64) string {
	if q == nu && p.system.Power == 1 {
		return "re_epsilon and im_epsilon are null where omega = q: the polarisation of a Dirac cone diverges there"
	}
	return "re_epsilon is null at the energy of the transverse phonon, where it has a pole"
}
