package stages

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"fermisea/pipeline"
	"fermisea/stages/internal/curve"
	"fermisea/stages/internal/system"
	"fermisea/storage"
)

// closedForm is the relative rounding error of a formula that needs no grid.
const closedForm = 1e-12

func exact(x float64) curve.Estimate {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return curve.Missing()
	}
	return curve.Estimate{Value: x, Err: closedForm * math.Abs(x)}
}

// screeningTask defines a task of the first stage, which depends on the system alone.
func (p *planner) screeningTask(what, name string, params []pipeline.Param, run func(c *checkpoint)) *pipeline.Task {
	return p.task("screening", screeningVersion, what+name, func(t *pipeline.Task) {
		t.Params = append([]pipeline.Param{
			textParam("table", what), textParam("kind", p.subject.Kind), numberParam(p.subject.Kind.CouplingKey(), p.subject.Coupling),
			numberParam("cutoff", p.subject.Cutoff), textParam("screening.model", p.Screening.Model),
		}, params...)
		t.Run = func(context.Context, pipeline.Inputs) (*storage.Dataset, error) {
			var c checkpoint
			run(&c)
			return &c.Dataset, nil
		}
	})
}

// plasmon tabulates Ω(q) and R(q) for the rates.
func (p *planner) plasmon() *pipeline.Task {
	return p.screeningTask("plasmon", "", nil, func(c *checkpoint) {
		table := p.system.Plasmon()
		c.putFamily("plasmon", curve.Family{Grid: table.Energy.Grid, Members: [][]curve.Panel{table.Energy.Panels, table.Weight.Panels}})
	})
}

func (p *planner) readPlasmon(r *reader) *system.Plasmon {
	f := r.family(p.plasmon(), "plasmon")
	return &system.Plasmon{Energy: f.Raw(0), Weight: f.Raw(1), Gapless: p.system.Dimensions == 2}
}

// exchange computes Σ_x at one momentum.
func (p *planner) exchange(k float64) *pipeline.Task {
	return p.screeningTask("sigma_x", " k="+spell(k), []pipeline.Param{numberParam("k", k)}, func(c *checkpoint) {
		for _, band := range p.system.Bands {
			c.putEstimates(inBand(band, "sigma_x"), exact(p.system.Exchange(band, k)))
		}
	})
}

// transfers returns the momenta and the energies at which ε is exported.
func (p *planner) transfers() (q, nu []float64) {
	from, atZero := slices.BinarySearch(p.Momenta, 0)
	if atZero {
		from++
	}
	first, _ := slices.BinarySearch(p.Frequencies, 0)
	return p.Momenta[from:], p.Frequencies[first:]
}

// dielectric computes ε, the loss function of the continuum and the plasmon at one momentum transfer.
func (p *planner) dielectric(q float64) *pipeline.Task {
	_, energies := p.transfers()
	params := []pipeline.Param{numberParam("q", q), gridParam("frequencies", energies)}
	return p.screeningTask("epsilon", " q="+spell(q), params, func(c *checkpoint) {
		var re, im, loss []curve.Estimate
		for _, nu := range energies {
			e := p.system.Epsilon(q, nu)
			re, im = append(re, exact(real(e))), append(im, exact(imag(e)))
			if cmplx.IsInf(e) || imag(e) == 0 {
				loss = append(loss, exact(0))
			} else {
				loss = append(loss, exact(-imag(1/e)))
			}
			if cmplx.IsInf(e) {
				c.Notes = []string{"re_epsilon and im_epsilon are null where omega = q: the polarisation of a Dirac cone diverges there"}
			}
		}
		c.putEstimates("re_epsilon", re...)
		c.putEstimates("im_epsilon", im...)
		c.putEstimates("loss", loss...)
		energy, weight := curve.Missing(), curve.Missing()
		if omega, r, ok := p.system.SolvePlasmon(q); ok {
			energy, weight = exact(omega), curve.Estimate{Value: r, Err: system.PlasmonWeightAccuracy * r}
		}
		c.putEstimates("plasmon_energy", energy)
		c.putEstimates("plasmon_weight", weight)
	})
}
