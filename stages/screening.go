package stages

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/diagram"
	"fermisea/stages/internal/liquid/system"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/poles"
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
			numberParam("cutoff", p.subject.Cutoff),
		}, params...)
		t.Run = func(context.Context, pipeline.Inputs) (*storage.Dataset, error) {
			var c checkpoint
			run(&c)
			return &c.Dataset, nil
		}
	})
}

// modelParams names a model of the screening in a key.
func (p *planner) modelParams(model schemas.ScreeningModel) []pipeline.Param {
	params := []pipeline.Param{textParam("screening.model", model)}
	if model == schemas.Multipole {
		params = append(params, numberParam("screening.poles", float64(p.Screening.Poles)))
	}
	return params
}

// screening tabulates the poles of 1/ε that the rates need: those of a pole model, or else the plasmon.
func (p *planner) screening(model schemas.ScreeningModel) *pipeline.Task {
	model = cmp.Or(model, schemas.RPA)
	return p.screeningTask("poles", " "+string(model), p.modelParams(model), func(c *checkpoint) {
		if model == schemas.Multipole {
			putMultipole(c, p.system.Multipole(p.Screening.Poles))
			return
		}
		tabulate := p.system.Plasmon
		if model == schemas.PlasmonPole {
			tabulate = p.system.PlasmonPole
		}
		table := tabulate()
		c.putFamily("plasmon", curve.Family{Grid: table.Energy.Grid, Members: [][]curve.Panel{table.Energy.Panels, table.Weight.Panels}})
	})
}

// putMultipole stores one row for each pole: the index of its momentum, and the real and imaginary parts of Ω and R.
func putMultipole(c *checkpoint, m *system.Multipole) {
	var rows []float64
	for i, model := range m.Models {
		for _, pole := range model {
			rows = append(rows, float64(i), real(pole.Energy), imag(pole.Energy), real(pole.Residue), imag(pole.Residue))
		}
	}
	c.put("momenta", m.Momenta...)
	c.Add(storage.Array{Name: "poles", Shape: []int{len(rows) / 5, 5}, Values: rows})
}

// readScreening gives a problem the screening of its diagram.
func (p *planner) readScreening(r *reader, problem *diagram.Problem) {
	model := problem.Diagram.Model
	t := p.screening(model)
	if model == schemas.Multipole {
		m := &system.Multipole{Momenta: r.array(t, "momenta").Values}
		m.Models = make([]poles.Model, len(m.Momenta))
		for row := range slices.Chunk(r.array(t, "poles").Values, 5) {
			m.Models[int(row[0])] = append(m.Models[int(row[0])], poles.Pole{Energy: complex(row[1], row[2]), Residue: complex(row[3], row[4])})
		}
		problem.Multipole = m
		return
	}
	f := r.family(t, "plasmon")
	problem.Plasmon = &system.Plasmon{Energy: f.Raw(0), Weight: f.Raw(1), Gapless: p.system.Dimensions == 2}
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
	params := append(p.modelParams(p.Screening.Model), numberParam("q", q), gridParam("frequencies", energies))
	return p.screeningTask("epsilon", " q="+spell(q), params, func(c *checkpoint) {
		epsilon := func(nu float64) complex128 { return p.system.Epsilon(q, nu) }
		energy, weight, misfit, repaired := curve.Missing(), curve.Missing(), curve.Missing(), curve.Missing()
		if p.Screening.Model != schemas.RPA {
			model, quality := p.system.FitAt(q, p.Screening.Poles)
			epsilon = func(nu float64) complex128 { return 1 / (1 + model.At(complex(nu, 0))) }
			misfit, repaired = exact(quality.Misfit), exact(quality.Repaired)
			if p.Screening.Model == schemas.PlasmonPole {
				energy, weight = exact(real(model[0].Energy)), exact(real(model[0].Residue))
			}
		} else if omega, r, ok := p.system.SolvePlasmon(q); ok {
			energy, weight = exact(omega), curve.Estimate{Value: r, Err: system.PlasmonWeightAccuracy * r}
		}
		var re, im, loss []curve.Estimate
		for _, nu := range energies {
			e := epsilon(nu)
			re, im = append(re, exact(real(e))), append(im, exact(imag(e)))
			if cmplx.IsInf(e) || imag(e) == 0 {
				loss = append(loss, exact(0))
			} else {
				loss = append(loss, exact(-imag(1/e)))
			}
			if cmplx.IsInf(e) && p.Screening.Model == schemas.RPA && c.Notes == nil {
				c.note("re_epsilon and im_epsilon are null where omega = q: the polarisation of a Dirac cone diverges there")
			}
		}
		c.putEstimates("re_epsilon", re...)
		c.putEstimates("im_epsilon", im...)
		c.putEstimates("loss", loss...)
		c.putEstimates("fit_misfit", misfit)
		c.putEstimates("fit_repaired", repaired)
		c.putEstimates("plasmon_energy", energy)
		c.putEstimates("plasmon_weight", weight)
	})
}
