package liquid

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"fermisea/internal/estimate"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/poles"
	"fermisea/stages/internal/step"
)

// closedForm is the relative rounding error of a formula that needs no grid.
const closedForm = 1e-12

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

// modelParams names a model of the screening in a key.
func (p *planner) modelParams(model schemas.ScreeningModel) []pipeline.Param {
	params := []pipeline.Param{step.Text("screening.model", model)}
	if model == schemas.Multipole {
		params = append(params, step.Number("screening.poles", p.Screening.Poles))
	}
	if s := p.Screening; s.LocalField != "" {
		params = append(params, step.Text("screening.local_field", s.LocalField), step.Text("screening.probe", s.Probe))
	}
	return params
}

// poles tabulates the poles of 1/ε that the rates need: those of a pole model, or else the undamped modes.
func (p *planner) poles(model schemas.ScreeningModel) *pipeline.Task {
	if p.system.Temperature > 0 {
		return p.dampedPlasmon()
	}
	model = cmp.Or(model, schemas.RPA)
	return p.screeningTask("poles", " "+string(model), p.modelParams(model), func(c *step.Checkpoint) {
		if model == schemas.Multipole {
			putMultipole(c, p.system.FitMultipole(p.Screening.Poles))
			return
		}
		if model == schemas.PlasmonPole {
			p.putModes(c, p.system.FitPlasmonPole())
		} else {
			p.putModes(c, p.system.TabulateModes()...)
		}
	})
}

// putModes stores a plasmon under that name. With a phonon a branch can come in several pieces, which are numbered.
func (p *planner) putModes(c *step.Checkpoint, modes ...*screening.Mode) {
	var branches []float64
	for i, m := range modes {
		c.PutFamily(modeName(m.Branch, i), curve.Family{Grid: m.Energy.Grid,
			Members: [][]curve.Panel{m.Energy.Panels, m.Weight.Panels}})
		branches = append(branches, float64(slices.Index(p.system.Branches(), m.Branch)))
	}
	if p.system.Phonon != nil {
		c.Put("branches", branches...)
	}
}

func (p *planner) readModes(r *step.Reader, t *pipeline.Task) (modes []*screening.Mode) {
	branches := []float64{0}
	if p.system.Phonon != nil {
		branches = r.Values(t, "branches")
	}
	for i, index := range branches {
		b := p.system.Branches()[int(index)]
		f := r.Family(t, modeName(b, i))
		modes = append(modes, p.system.NewMode(b, f.Raw(0), f.Raw(1)))
	}
	return modes
}

func modeName(b schemas.Branch, i int) string {
	if b == schemas.PlasmonBranch {
		return string(b)
	}
	return fmt.Sprint(b, i)
}

// A storedPole is one of a multipole fit, with the index of its momentum.
type storedPole struct {
	momentum float64
	poles.Pole
}

func putMultipole(c *step.Checkpoint, m *screening.Multipole) {
	var rows []storedPole
	for i, model := range m.Models {
		for _, pole := range model {
			rows = append(rows, storedPole{float64(i), pole})
		}
	}
	c.Put("momenta", m.Momenta...)
	c.PutTable("poles", step.Flat(rows), nil, 5)
}

// readScreening returns W with the table of a model.
func (p *planner) readScreening(r *step.Reader, model schemas.ScreeningModel) *screening.Screened {
	if p.system.Temperature > 0 {
		return p.readThermal(r)
	}
	t := p.poles(model)
	if model == schemas.Multipole {
		m := &screening.Multipole{Momenta: r.Values(t, "momenta")}
		m.Models = make([]poles.Model, len(m.Momenta))
		for _, row := range step.Records[storedPole](r.Values(t, "poles")) {
			m.Models[int(row.momentum)] = append(m.Models[int(row.momentum)], row.Pole)
		}
		return p.system.With(nil, m)
	}
	modes := p.readModes(r, t)
	if model == schemas.PlasmonPole {
		return p.system.With(modes, modes[0])
	}
	return p.system.With(modes, nil)
}

// exchange computes Σ_x at one momentum.
func (p bareLines) exchange(k float64) *pipeline.Task {
	return p.screeningTask("sigma_x", " k="+step.Spell(k), []pipeline.Param{step.Number("k", k)}, func(c *step.Checkpoint) {
		for _, band := range p.system.Bands {
			c.PutResults(step.InBand(band, "sigma_x"), exact(p.system.Exchange(band, k)))
		}
	})
}

func (p bareLines) readExchange(r *step.Reader, band int, k float64) curve.Values {
	return curve.Each(1, func(int) float64 { return r.Result(p.exchange(k), step.InBand(band, "sigma_x")).Value })
}

// transfers returns the momenta and the energies at which ε is exported.
func (p *planner) transfers() (q, nu []float64) {
	from, atZero := slices.BinarySearch(p.Momenta, 0)
	if atZero {
		from++
	}
	return p.Momenta[from:], p.energies
}

// dielectric computes ε, the loss function of the continuum and the undamped modes at one momentum transfer.
func (p bareLines) dielectric(q float64) *pipeline.Task {
	_, energies := p.transfers()
	params := append(p.modelParams(p.Screening.Model), step.Number("q", q), step.Grid("frequencies", energies))
	return p.screeningTask("epsilon", " q="+step.Spell(q), params, func(c *step.Checkpoint) {
		epsilon := func(nu float64) complex128 { return p.system.Measured(q, nu) }
		misfit, repaired := estimate.Missing(), estimate.Missing()
		energy := slices.Repeat([]estimate.Result{estimate.Missing()}, len(p.system.Branches()))
		weight := slices.Clone(energy)
		if p.Screening.Model != schemas.RPA {
			model, quality := p.system.FitAt(q, p.Screening.Poles)
			epsilon = func(nu float64) complex128 { return 1 / (1 + model.At(complex(nu, 0))) }
			misfit, repaired = exact(quality.Misfit), exact(quality.Repaired)
			if p.Screening.Model == schemas.PlasmonPole {
				energy[0], weight[0] = exact(real(model[0].Energy)), exact(real(model[0].Residue))
			}
		}
		for i, b := range p.system.Branches() {
			if omega, r, ok := p.system.Solve(b, q); ok && p.Screening.Model == schemas.RPA {
				energy[i], weight[i] = exact(omega), estimate.Result{Value: r, Err: screening.ModeWeightAccuracy * r}
			}
		}
		var re, im, loss []estimate.Result
		for _, nu := range energies {
			e := epsilon(nu)
			re, im = append(re, exact(real(e))), append(im, exact(imag(e)))
			if cmplx.IsInf(e) || imag(e) == 0 {
				loss = append(loss, exact(0))
			} else {
				loss = append(loss, exact(-imag(1/e)))
			}
			if cmplx.IsInf(e) && p.Screening.Model == schemas.RPA && c.Notes == nil {
				c.Note("%s", p.divergence(q, nu))
			}
		}
		c.PutResults("re_epsilon", re...)
		c.PutResults("im_epsilon", im...)
		c.PutResults("loss", loss...)
		c.PutResults("fit_misfit", misfit)
		c.PutResults("fit_repaired", repaired)
		c.PutResults("plasmon_energy", energy...)
		c.PutResults("plasmon_weight", weight...)
	})
}

// divergence says why ε is infinite at a point.
func (p *planner) divergence(q, nu float64) string {
	if q == nu && p.system.Power == 1 {
		return "re_epsilon and im_epsilon are null where omega = q: the polarisation of a Dirac cone diverges there"
	}
	return "re_epsilon is null at the energy of the transverse phonon, where it has a pole"
}
