package imported

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"fermisea/internal/estimate"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/spectrum"
	"fermisea/stages/internal/step"
	"fermisea/storage"
)

// finish adds the last stages and the case file.
func (p *planner) finish() *step.Graph {
	needs := []*pipeline.Task{p.alignment()}
	for _, b := range p.batches {
		needs = append(append(needs, p.selfEnergies(b)), p.Solutions(b.Source)...)
	}
	return p.Finish(version, []pipeline.Param{step.Text("warnings", fmt.Sprint(p.sample.Warnings))}, needs, p.assemble)
}

func (p *planner) assemble(ctx context.Context, r *step.Reader, f *step.CaseFile) error {
	p.describe(f)
	f.Set("alignment_fermi", []estimate.Result{{Value: p.fermi}})
	temperature := estimate.Missing()
	if p.Temperature != nil {
		temperature = estimate.Result{Value: *p.Temperature}
	}
	f.Set("alignment_temperature", []estimate.Result{temperature})
	f.Set("alignment_delta_mu", r.Results(p.alignment(), "delta_mu"))
	results := spectrum.Results{Reader: r, File: f, Prefix: "state_"}
	var all []diagnosis
	for _, b := range p.batches {
		own := p.selfEnergies(b)
		for _, name := range selfEnergyVariables {
			f.Set(name, r.Results(own, name), b.first)
		}
		atFermi, outside := r.Results(own, "state_rate_at_fermi"), r.Results(own, "state_coupling_outside")
		findings := results.Add(p.Planner, b.Source, func(method, i int) (before, after []int) {
			if method < 0 {
				return []int{b.first + i}, nil
			}
			return []int{b.first + i, method}, nil
		})
		if err := cmp.Or(r.Err(), ctx.Err()); err != nil {
			return err
		}
		for i, found := range findings {
			all = append(all, diagnosis{p.States[b.first+i], found, atFermi[i].Value, outside[i].Value})
		}
	}
	f.Warnings = slices.Concat(p.sample.Warnings, p.warnings(all))
	results.Finish()
	f.Attributes = append(f.Attributes, storage.Attribute{Name: schemas.ImportedFormat, Text: string(p.Format)})
	return nil
}

// describe gives the file its axes, and what was read of each state.
func (p *planner) describe(f *step.CaseFile) {
	labels := make([]string, len(p.States))
	for i, s := range p.States {
		labels[i] = fmt.Sprintf("k%d/b%d/s%d", s.KPoint, s.Band, s.Spin)
	}
	step.Labels(f, "state", labels...)
	step.Labels(f, "method", p.Spectra...)
	f.Numbers("omega", p.Frequencies...)
	for i, s := range p.States {
		for j, index := range []int{s.KPoint, s.Band, s.Spin} {
			f.SetValues([]string{"kpoint", "band", "spin"}[j], []float64{float64(index)}, i)
		}
		set := func(name string, x float64) { f.Set("state_"+name, []estimate.Result{{Value: x}}, i) }
		for j, k := range s.K {
			set([]string{"k1", "k2", "k3"}[j], k)
		}
		set("e_mean_field", s.MeanField)
		occupied := 1.0
		if p.particles[i] {
			occupied = 0
		}
		set("occupied", occupied)
		set("omega_min", s.Omega[0])
		set("omega_max", s.Omega[len(s.Omega)-1])
	}
}
