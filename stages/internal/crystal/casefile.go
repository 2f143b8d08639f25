package crystal

import (
	"context"
	"fmt"
	"slices"

	"fermisea/internal/codata"
	"fermisea/pipeline"
	"fermisea/stages/internal/numeric/poles"
	"fermisea/stages/internal/step"
	"fermisea/storage"
)

// finish adds the last stages and the case file.
func (p *planner) finish() *step.Graph {
	type source struct {
		task      *pipeline.Task
		variables []string
	}
	sources := []source{{p.observe(p.solve()), bandVariables()}}
	params := []pipeline.Param{step.Text("record", fmt.Sprint(p.record))}
	if p.campaign.Frequencies != nil {
		sources = append(sources, source{p.spectra(), spectralVariables}, source{p.dielectric(), p.dielectricVariables()})
	}
	needs := slices.Clone(p.fits)
	for _, s := range sources {
		needs = append(needs, s.task)
	}
	return p.Finish(bandsVersion, params, needs, func(_ context.Context, r *step.Reader, f *step.CaseFile) error {
		p.describe(f)
		for _, s := range sources {
			for _, name := range s.variables {
				f.Set(name, r.Results(s.task, name))
			}
		}
		if !p.scheme.Full {
			p.addFits(r, f)
		}
		return nil
	})
}

// describe gives the file its axes and attributes.
func (p *planner) describe(f *step.CaseFile) {
	var points []string
	var kx, ky, bands, q []float64
	for _, place := range p.path {
		k := p.grid.At(place)
		points, kx, ky = append(points, place.Name()), append(kx, k.X/codata.Bohr), append(ky, k.Y/codata.Bohr)
	}
	for _, band := range p.bands {
		bands = append(bands, float64(band))
	}
	step.Labels(f, "point", points...)
	step.Labels(f, "level", "mean_field", "gw")
	f.Numbers("grid", float64(p.grid.N))
	f.Numbers("band", bands...)
	f.SetValues("kx", kx)
	f.SetValues("ky", ky)
	f.Warnings = p.remarks
	f.Attributes = append(slices.Clone(p.record), storage.Attribute{Name: "smoothing", Number: p.smoothing()})
	if p.campaign.Frequencies == nil {
		return
	}
	for _, point := range p.gammaM() {
		q = append(q, p.grid.Vector(point).Length()/codata.Bohr)
	}
	f.Numbers("q", q...)
	f.Numbers("nu", p.transfers()...)
	f.Numbers("omega", p.campaign.Frequencies...)
	f.Attributes = append(f.Attributes, storage.Attribute{Name: "loss_broadening", Number: p.lossBroadening() * codata.Hartree})
}

func (p *planner) addFits(r *step.Reader, f *step.CaseFile) {
	var quality []poles.Quality
	for _, fit := range p.fits {
		quality = append(quality, step.Records[poles.Quality](r.Values(fit, "quality"))...)
	}
	f.Count("transfer", len(p.grid.Wedge()))
	set := func(name string, x float64, place ...int) { f.SetValues(name, []float64{x}, place...) }
	for i, q := range p.grid.Wedge()[:len(quality)] {
		set("qx", p.grid.Vector(q).X/codata.Bohr, i)
		set("qy", p.grid.Vector(q).Y/codata.Bohr, i)
		set("pole_fit_misfit", quality[i].Misfit, 0, i)
		set("pole_fit_repaired", quality[i].Repaired, 0, i)
	}
}
