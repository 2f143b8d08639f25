package liquid

import (
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/poles"
	"fermisea/stages/internal/step"
)

// poleFit is what the two fits of 1/ε by poles share.
type poleFit struct {
	*planner
	undamped
}

func (poleFit) fitVariables() []string { return []string{"fit_misfit", "fit_repaired"} }

// fit gives a dielectric the fit of so many complex poles at q, or for none that of the plasmon pole.
func (w poleFit) fit(d *coldDielectric, q float64, count int) poles.Model {
	model, quality := w.system.FitAt(q, count)
	d.epsilon = func(nu float64) complex128 { return 1 / (1 + model.At(complex(nu, 0))) }
	d.misfit, d.repaired = exact(quality.Misfit), exact(quality.Repaired)
	return model
}

// plasmonPole is the model of Godby and Needs: one real pole carries all the weight.
type plasmonPole struct{ poleFit }

func (plasmonPole) params() []pipeline.Param {
	return []pipeline.Param{step.Text("screening.model", schemas.PlasmonPole)}
}

func (w plasmonPole) tables() []*pipeline.Task {
	return []*pipeline.Task{w.screeningTask("poles", " plasmon_pole", w.params(), func(c *step.Checkpoint) {
		w.putModes(c, w.system.FitPlasmonPole())
	})}
}

func (w plasmonPole) read(r *step.Reader) *screening.Screened {
	modes := w.readModes(r, w.tables()[0])
	return w.system.With(modes, modes[0])
}

func (w plasmonPole) dielectric(q float64) *pipeline.Task {
	return w.coldDielectricTask(q, w.params(), func(_ *step.Checkpoint, d *coldDielectric) {
		pole := w.fit(d, q, 0)[0]
		d.energy[0], d.weight[0] = exact(real(pole.Energy)), exact(real(pole.Residue))
	})
}

// multipole is the fit by several complex poles. None of them is a mode.
type multipole struct{ poleFit }

func (w multipole) params() []pipeline.Param {
	return []pipeline.Param{step.Text("screening.model", schemas.Multipole), step.Number("screening.poles", w.Screening.Poles)}
}

// A storedPole is one pole of such a fit, with the index of its momentum.
type storedPole struct {
	momentum float64
	poles.Pole
}

func (w multipole) tables() []*pipeline.Task {
	return []*pipeline.Task{w.screeningTask("poles", " multipole", w.params(), func(c *step.Checkpoint) {
		fit := w.system.FitMultipole(w.Screening.Poles)
		var rows []storedPole
		for i, model := range fit.Models {
			for _, pole := range model {
				rows = append(rows, storedPole{float64(i), pole})
			}
		}
		c.Put("momenta", fit.Momenta...)
		c.PutTable("poles", step.Flat(rows), nil, 5)
	})}
}

func (w multipole) read(r *step.Reader) *screening.Screened {
	t := w.tables()[0]
	fit := &screening.Multipole{Momenta: r.Values(t, "momenta")}
	fit.Models = make([]poles.Model, len(fit.Momenta))
	for _, row := range step.Records[storedPole](r.Values(t, "poles")) {
		fit.Models[int(row.momentum)] = append(fit.Models[int(row.momentum)], row.Pole)
	}
	return w.system.With(nil, fit)
}

func (w multipole) dielectric(q float64) *pipeline.Task {
	return w.coldDielectricTask(q, w.params(), func(_ *step.Checkpoint, d *coldDielectric) { w.fit(d, q, w.Screening.Poles) })
}
