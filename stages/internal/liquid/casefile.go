package liquid

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"fermisea/internal/estimate"
	"fermisea/internal/notice"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/diagram"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum"
	"fermisea/stages/internal/step"
	"fermisea/storage"
)

// caseFile asks for every task that the case file is made from.
func (p *planner) caseFile() *step.Graph {
	var inputs []*pipeline.Task
	for _, a := range p.Approximations {
		inputs = append(inputs, p.fermiSurface(a))
		for _, method := range p.Spectra {
			inputs = append(inputs, p.deltaMu(a, method))
		}
	}
	inputs = slices.Concat(inputs, p.requested(), p.further.needs())
	for _, d := range p.AllDiagrams() {
		rates, slopes := p.integrals(d)
		inputs = slices.Concat(inputs, rates, slopes)
	}
	for _, k := range p.Momenta {
		inputs = append(inputs, p.exchange(k))
		if k > 0 {
			inputs = append(inputs, p.w.dielectric(k))
		}
		for _, d := range p.AllDiagrams() {
			inputs = append(inputs, p.hilbert(d, k))
		}
		for _, a := range p.Approximations {
			if p.hasSpectra(a) {
				inputs = append(inputs, p.Solutions(p.source(a, k))...)
			}
		}
	}
	return p.Finish(caseFileVersion, []pipeline.Param{
		step.Grid("momenta", p.Momenta), step.Grid("frequencies", p.Frequencies),
		step.Text("approximations", fmt.Sprint(p.Approximations)), step.Number("export.replicas", p.Export.Replicas),
		step.Text("carriers", p.subject.Carriers()), step.Text("notes", fmt.Sprint(p.sampleNotes())),
	}, inputs, p.assemble)
}

var fermiSurfaceVariables = []string{
	"delta_mu", "delta_mu_dyson", "delta_mu_cumulant", "z", "mass_ratio", "velocity_ratio", "bandwidth",
}

// An assembly gathers the checkpoints of a case into its file.
type assembly struct {
	*planner
	*step.Reader
	*step.CaseFile
	results spectrum.Results
}

func (p *planner) assemble(ctx context.Context, r *step.Reader, file *step.CaseFile) error {
	f := &assembly{p, r, file, spectrum.Results{Reader: r, File: file, Positive: p.positiveSum}}
	f.results.Refine = "; a smaller tolerance resolves it further"
	if p.subject.Holes {
		f.mirror()
	}
	f.declareAxes()
	f.addRequested()
	for i, a := range p.Approximations {
		for _, name := range fermiSurfaceVariables {
			f.Set(name, r.Results(p.fermiSurface(a), name), i)
		}
	}
	f.addScreening()
	for ik, k := range p.Momenta {
		for ib := range p.system.Bands {
			f.addSelfEnergies(ib, ik)
		}
		for ia, a := range p.Approximations {
			if !p.hasSpectra(a) {
				f.Remark(notice.Prefix + string(a) + ": its spectra, roots, bandwidth and sums over states are null, because vertex " +
					"makes the rate far too negative for a spectral function; it has the self-energy and the Fermi surface")
				continue
			}
			f.results.Add(p.Planner, p.source(a, k), func(im, ib int) (before, after []int) {
				if im < 0 {
					return []int{ia}, []int{ib, ik}
				}
				return []int{ia, im}, []int{ib, ik}
			})
		}
		if err := cmp.Or(r.Err(), ctx.Err()); err != nil {
			return err
		}
	}
	warnings, lost := f.samplingWarnings()
	f.Warnings = slices.Concat(warnings, f.fitWarnings(), f.countWarnings(r), p.sampleNotes(), p.further.notices())
	if p.subject.Kind.IsGas() {
		f.results.Velocity = func(ik int) float64 { return p.system.Velocity(p.Momenta[ik]) }
	}
	f.results.Finish()
	f.Attributes = append(f.Attributes, storage.Attribute{Name: schemas.LostSamples, Number: float64(lost)})
	return nil
}

// terms lists the channels of a diagram with their total, which comes last.
func (p *planner) terms(d schemas.Diagram) []string {
	channels := p.channels(d)
	if len(channels) == 1 {
		return channels
	}
	return append(slices.Clip(channels), diagram.Total)
}

func (f *assembly) declareAxes() {
	var bands []float64
	var terms []string
	for _, band := range f.system.Bands {
		bands = append(bands, float64(band))
	}
	for _, d := range f.AllDiagrams() {
		for _, channel := range f.terms(d) {
			terms = append(terms, string(d)+"/"+channel)
		}
	}
	step.Labels(f.CaseFile, "mode", f.system.Medium.Branches()...)
	f.Squeeze("mode")
	f.Numbers("q", f.transfers()...)
	f.Numbers("nu", f.energies...)
	f.Numbers("k", f.Momenta...)
	f.Numbers("omega", f.exported...)
	f.Numbers("band", bands...)
	step.Labels(f.CaseFile, "term", terms...)
	step.Labels(f.CaseFile, "approximation", f.Approximations...)
	step.Labels(f.CaseFile, "method", f.Spectra...)
	if f.Export.Replicas {
		f.Count("replica", curve.Replicas)
	}
}

// addScreening copies ε and the modes at each momentum transfer.
func (f *assembly) addScreening() {
	if f.w.fitVariables() == nil {
		f.Omit("fit_")
	}
	for iq, q := range f.transfers() {
		t := f.w.dielectric(q)
		for _, name := range append([]string{"re_epsilon", "im_epsilon", "loss"}, f.w.fitVariables()...) {
			f.Set(name, f.Results(t, name), iq)
		}
		energies, weights := f.Results(t, "plasmon_energy"), f.Results(t, "plasmon_weight")
		for mode, width := range f.w.modeWidths(f.Reader, t) {
			f.Set("plasmon_energy", energies[mode:mode+1], mode, iq)
			f.Set("plasmon_weight", weights[mode:mode+1], mode, iq)
			f.Set("plasmon_width", []estimate.Result{width}, mode, iq)
		}
	}
}

// addSelfEnergies samples the rates and shifts of one state, and sums them for each approximation.
func (f *assembly) addSelfEnergies(ib, ik int) {
	band, k := f.system.Bands[ib], f.Momenta[ik]
	f.Set("sigma_x", f.Results(f.exchange(k), step.InBand(band, "sigma_x")), ib, ik)
	furtherRate, furtherShift := f.further.exported(f.Reader)
	im := selfEnergyPart{"rate", "im_sigma", f.rates, -0.5, curve.Values{}, furtherRate}
	re := selfEnergyPart{"shift", "re_sigma", f.hilbert, 1, f.readExchange(f.Reader, band, k), furtherShift}
	for _, part := range []selfEnergyPart{im, re} {
		var families [][]curve.Family
		for _, d := range f.AllDiagrams() {
			families = append(families, f.readChannels(f.Reader, part.stage(d, k), d, band))
		}
		const block = 4096 // frequencies at a time, which bounds the memory
		for first := 0; first < len(f.Frequencies); first += block {
			f.sample(part, families, f.Frequencies[first:min(first+block, len(f.Frequencies))], ib, ik, first)
		}
	}
}

// A selfEnergyPart is the rates or the shifts. Each channel goes to the variable term, and scale times the
// sum of offset, further and an approximation to the variable sum.
type selfEnergyPart struct {
	term, sum string
	stage     stage
	scale     float64
	offset    curve.Values
	further   func(omega float64) curve.Values
}

// sample writes the families of each diagram at the frequencies from the index first on.
func (f *assembly) sample(part selfEnergyPart, families [][]curve.Family, frequencies []float64, ib, ik, first int) {
	diagrams, k := f.AllDiagrams(), f.Momenta[ik]
	bare, term := f.system.Energy(f.system.Bands[ib], k), 0
	row, replica := make([]estimate.Result, len(frequencies)), make([]float64, len(frequencies))
	write := func(name string, values []curve.Values, index int, scale float64) {
		for i := range values {
			row[i] = values[i].Estimate().Times(scale)
		}
		f.Set(name, row, index, ib, ik, first)
	}
	writeTerm := func(values []curve.Values) {
		write(part.term, values, term, 1)
		for r := 0; f.Export.Replicas && r < curve.Replicas; r++ {
			for i := range values {
				replica[i] = values[i].Replica(r) + 0
			}
			f.SetValues(part.term+"_replicas", replica, r, term, ib, ik, first)
		}
		term++
	}
	values, totals := make([]curve.Values, len(frequencies)), make([][]curve.Values, len(diagrams))
	for id, d := range diagrams {
		totals[id] = make([]curve.Values, len(frequencies))
		hasPoles := part.term == "shift" && f.diagrams[d].HasPoles(k)
		if hasPoles {
			f.Remark(notice.Prefix + string(d) + ": the shift is null at k = 0, where Sigma can have poles that the rate does not hold; " +
				"a small k has them as narrow peaks")
		}
		for _, family := range families[id] {
			for i, omega := range frequencies {
				values[i] = family.At(omega)
				if onShell := math.Abs(omega-bare) < 1e-11; part.term == "rate" || onShell && f.diagrams[d].Divergent {
					f.restrict(&values[i], d, k, onShell)
				}
				if hasPoles {
					values[i][curve.Central] = math.NaN()
				}
				totals[id][i].Add(&values[i])
			}
			writeTerm(values)
		}
		if len(families[id]) > 1 {
			writeTerm(totals[id])
		}
	}
	for ia, a := range f.Approximations {
		for i, omega := range frequencies {
			values[i] = part.further(omega)
			values[i].Add(&part.offset)
		}
		for _, d := range a.Diagrams() {
			total := totals[slices.Index(diagrams, d)]
			for i := range values {
				values[i].Add(&total[i])
			}
		}
		write(part.sum, values, ia, part.scale)
	}
}

// restrict applies what is known of a rate beforehand: where it diverges, and whether it can be negative.
func (f *assembly) restrict(v *curve.Values, d schemas.Diagram, k float64, onShell bool) {
	switch {
	case onShell && f.diagrams[d].Divergent:
		v[curve.Central] = math.NaN()
		f.Remark(notice.Prefix + string(d) +
			": the rate and the shift are null on shell, where at a temperature a bare line makes them diverge")
	case onShell && f.diagrams[d].InfiniteOnShell(f.system.Structure, k):
		v[curve.Central] = math.NaN()
		f.Remark(notice.Prefix + string(d) + ": the rate is null on shell, where collinear collisions on a Dirac cone make it diverge")
	case v[curve.Central] < 0 && f.diagrams[d].Positive && f.system.Positive():
		f.results.Corrections.Lift(v, f.Tolerance/10)
	}
}
