package crystal

import (
	"context"
	"fmt"
	"slices"

	"fermisea/internal/codata"
	"fermisea/pipeline"
	"fermisea/schemas"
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
	sources := []source{{p.observe(p.solve()), p.bandVariables()}}
	params := []pipeline.Param{step.Text("record", fmt.Sprint(p.record))}
	if p.campaign.Frequencies != nil {
		sources = append(sources, source{p.spectra(), spectralVariables}, source{p.dielectric(), p.dielectricVariables()})
	}
	needs := slices.Clone(p.fits)
	for _, s := range sources {
		needs = append(needs, s.task)
	}
	return p.Finish(bandsVersion, params, needs, func(_ context.Context, r *step.Reader, f *step.CaseFile) error {
		p.declare(f)
		for _, s := range sources {
			for _, name := range s.variables {
				if found := r.Results(s.task, name); f.Declares(name + schemas.ErrorSuffix) {
					f.Set(name, found)
				} else {
					for i, e := range found {
						f.SetValues(name, []float64{e.Value}, i)
					}
				}
			}
		}
		if !p.scheme.Full {
			p.addFits(r, f)
		}
		return nil
	})
}

// declare gives the file its axes and attributes.
func (p *planner) declare(f *step.CaseFile) {
	for table, prefix := range map[string]string{"dirac_cone": "cone_", "band_gaps": "gaps_"} {
		if own, _ := p.table(); own != table {
			f.Omit(prefix)
		}
	}
	var points []string
	var kx, ky, bands, q []float64
	for _, at := range p.points {
		points, kx, ky = append(points, at.name), append(kx, at.k.X/codata.Bohr), append(ky, at.k.Y/codata.Bohr)
	}
	for _, band := range p.bands {
		bands = append(bands, float64(band))
	}
	step.Labels(f, "point", points...)
	step.Labels(f, "level", p.levels()...)
	f.Numbers("grid", float64(p.side))
	f.Numbers("band", bands...)
	f.SetValues("kx", kx)
	f.SetValues("ky", ky)
	f.Warnings = p.remarks
	f.Attributes = append(slices.Clone(p.record), storage.Attribute{Name: "smoothing", Number: p.smoothing()})
	if p.campaign.Frequencies == nil {
		return
	}
	for i := range p.reach + 1 {
		q = append(q, p.along.Scale(float64(i)).Length()/codata.Bohr)
	}
	f.Numbers("q", q...)
	f.Numbers("nu", p.energyTransfers()...)
	f.Numbers("omega", p.campaign.Frequencies...)
	f.Attributes = append(f.Attributes, storage.Attribute{Name: "loss_broadening", Number: p.lossBroadening() * codata.Hartree})
}

func (p *planner) addFits(r *step.Reader, f *step.CaseFile) {
	var quality []poles.Quality
	for _, fit := range p.fits {
		quality = append(quality, step.Records[poles.Quality](r.Values(fit, "quality"))...)
	}
	f.Count("transfer", len(p.transfers))
	set := func(name string, x float64, place ...int) { f.SetValues(name, []float64{x}, place...) }
	for i, q := range p.transfers[:len(quality)] {
		set("qx", q.X/codata.Bohr, i)
		set("qy", q.Y/codata.Bohr, i)
		set("pole_fit_misfit", quality[i].Misfit, 0, i)
		set("pole_fit_repaired", quality[i].Repaired, 0, i)
	}
}
