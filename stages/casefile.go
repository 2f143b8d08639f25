package stages

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"fermisea/internal/notice"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/diagram"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum"
	"fermisea/storage"
)

// caseFile asks for every task that the case file is made from.
func (p *planner) caseFile() casePlan {
	plan := casePlan{version: caseFileVersion, assemble: p.assemble, params: []pipeline.Param{
		gridParam("momenta", p.Momenta), gridParam("frequencies", p.Frequencies),
		textParam("approximations", fmt.Sprint(p.Approximations)), textParam("export.replicas", strconv.FormatBool(p.Export.Replicas)),
	}}
	for _, a := range p.Approximations {
		plan.inputs = append(plan.inputs, p.fermiSurface(a))
	}
	for _, d := range p.AllDiagrams() {
		rates, slopes := p.integrals(d)
		plan.inputs = slices.Concat(plan.inputs, rates, slopes)
	}
	for _, k := range p.Momenta {
		plan.inputs = append(plan.inputs, p.exchange(k))
		if k > 0 {
			plan.inputs = append(plan.inputs, p.dielectric(k))
		}
		for _, d := range p.AllDiagrams() {
			plan.inputs = append(plan.inputs, p.hilbert(d, k))
		}
		for _, a := range p.Approximations {
			plan.inputs = append(plan.inputs, p.quasiparticles(a, k))
			for _, method := range p.Spectra {
				plan.inputs = append(plan.inputs, p.spectra(a, method, k))
			}
		}
	}
	return plan
}

// An assembly gathers the checkpoints of a case into its file.
type assembly struct {
	*planner
	*reader
	*sheet
	branched, poles []placedRows
	negative        []negativeRate
	mended          curve.Mendings
}

func (p *planner) assemble(ctx context.Context, in pipeline.Inputs) (*storage.Dataset, error) {
	f := &assembly{planner: p, reader: &reader{in: in}, sheet: newSheet(pipeline.SpoolOf(in))}
	if p.Screening.Model == schemas.RPA {
		f.declared = slices.DeleteFunc(f.declared, func(v schemas.Variable) bool { return strings.HasPrefix(v.Name, "fit_") })
	}
	f.declareAxes()
	for i, a := range p.Approximations {
		for _, name := range []string{"delta_mu", "z", "mass_ratio", "velocity_ratio", "bandwidth"} {
			f.set(name, f.estimates(p.fermiSurface(a), name), i)
		}
	}
	transfers, _ := p.transfers()
	for i, q := range transfers {
		for _, name := range []string{"re_epsilon", "im_epsilon", "loss", "plasmon_energy", "plasmon_weight", "fit_misfit", "fit_repaired"} {
			f.set(name, f.estimates(p.dielectric(q), name), i)
		}
	}
	for ik := range p.Momenta {
		for ib := range p.system.Bands {
			f.addSelfEnergies(ib, ik)
			f.addSpectra(ib, ik)
		}
		if err := errors.Join(f.err, ctx.Err()); err != nil {
			return nil, err
		}
	}
	f.addRows()
	warnings, lost := f.samplingWarnings()
	warnings = slices.Concat(warnings, f.fitWarnings(), negativeWarnings(f.negative), mendingWarnings(f.mended))
	file := f.dataset()
	file.Notes = slices.Concat(warnings, f.notes)
	file.Attributes = []storage.Attribute{
		{Name: schemas.ClippedValues, Number: float64(f.mended.Clipped)},
		{Name: schemas.UnsteadyValues, Number: float64(f.mended.Unsteady)},
		{Name: schemas.LostSamples, Number: float64(lost)},
	}
	return file, f.err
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
	q, nu := f.transfers()
	var bands []float64
	var terms, approximations, methods []string
	for _, band := range f.system.Bands {
		bands = append(bands, float64(band))
	}
	for _, d := range f.AllDiagrams() {
		for _, channel := range f.terms(d) {
			terms = append(terms, string(d)+"/"+channel)
		}
	}
	for _, a := range f.Approximations {
		approximations = append(approximations, string(a))
	}
	for _, method := range f.Spectra {
		methods = append(methods, string(method))
	}
	f.numbers("q", q)
	f.numbers("nu", nu)
	f.numbers("k", f.Momenta)
	f.numbers("omega", f.Frequencies)
	f.numbers("band", bands)
	f.labels("term", terms)
	f.labels("approximation", approximations)
	f.labels("method", methods)
	if f.Export.Replicas {
		f.numbers("replica", count(curve.Replicas))
	}
}

// addSelfEnergies samples the rates and shifts of one state, and sums them for each approximation.
func (f *assembly) addSelfEnergies(ib, ik int) {
	band, k := f.system.Bands[ib], f.Momenta[ik]
	exchange := f.estimate(f.exchange(k), inBand(band, "sigma_x"))
	f.set("sigma_x", []curve.Estimate{exchange}, ib, ik)
	for _, part := range []selfEnergyPart{{"rate", "im_sigma", f.rates, -0.5, 0}, {"shift", "re_sigma", f.hilbert, 1, exchange.Value}} {
		var families [][]curve.Family
		for _, d := range f.AllDiagrams() {
			families = append(families, f.readChannels(f.reader, part.stage(d, k), d, band))
		}
		const block = 4096 // frequencies at a time, which bounds the memory
		for first := 0; first < len(f.Frequencies); first += block {
			f.sample(part, families, f.Frequencies[first:min(first+block, len(f.Frequencies))], ib, ik, first)
		}
	}
}

// A selfEnergyPart is the rates or the shifts. Each channel goes to the variable term, and offset + scale times the
// sum for an approximation to the variable sum.
type selfEnergyPart struct {
	term, sum     string
	stage         func(schemas.Diagram, float64) *pipeline.Task
	scale, offset float64
}

// sample writes the families of each diagram at the frequencies from the index first on.
func (f *assembly) sample(part selfEnergyPart, families [][]curve.Family, frequencies []float64, ib, ik, first int) {
	diagrams, k := f.AllDiagrams(), f.Momenta[ik]
	bare, term := f.system.Energy(f.system.Bands[ib], k), 0
	row := make([]curve.Estimate, len(frequencies))
	write := func(name string, values []curve.Values, estimate func(*curve.Values) curve.Estimate, place ...int) {
		for i := range values {
			row[i] = estimate(&values[i])
		}
		f.set(name, row, append(place, ib, ik, first)...)
	}
	writeTerm := func(values []curve.Values) {
		write(part.term, values, (*curve.Values).Estimate, term)
		for r := 0; f.Export.Replicas && r < curve.Replicas; r++ {
			write(part.term+"_replicas", values, func(v *curve.Values) curve.Estimate { return curve.Estimate{Value: v.Replica(r)} }, r, term)
		}
		term++
	}
	values, totals := make([]curve.Values, len(frequencies)), make([][]curve.Values, len(diagrams))
	for id, d := range diagrams {
		totals[id] = make([]curve.Values, len(frequencies))
		for _, family := range families[id] {
			for i, omega := range frequencies {
				if values[i] = family.At(omega); part.term == "rate" {
					f.restrict(&values[i], d, k, math.Abs(omega-bare) < 1e-11)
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
		clear(values)
		for _, d := range a.Diagrams() {
			total := totals[slices.Index(diagrams, d)]
			for i := range values {
				values[i].Add(&total[i])
			}
		}
		write(part.sum, values, func(v *curve.Values) curve.Estimate {
			e := v.Estimate()
			return curve.Estimate{Value: part.offset + part.scale*e.Value, Err: math.Abs(part.scale) * e.Err}
		}, ia)
	}
}

// restrict applies what is known of a rate beforehand: where it diverges, and whether it can be negative.
func (f *assembly) restrict(v *curve.Values, d schemas.Diagram, k float64, onShell bool) {
	switch {
	case onShell && f.infiniteOnShell(k, d):
		v[0] = math.NaN()
		f.remark(notice.Prefix + fmt.Sprintf("%s: the rate is null on shell, where collinear collisions on a Dirac cone make it diverge", d))
	case v[0] < 0 && f.diagrams[d].Positive:
		f.nonNegative(v)
	}
}

// nonNegative mends a rate whose polynomial undershoots at an onset. All members move up with it,
// and a displaced one further if need be, so that the error covers the undershoot.
func (f *assembly) nonNegative(v *curve.Values) {
	undershoot, mended := v[0], f.mended.NonNegative(v.Estimate(), f.Tolerance/10)
	for m := range v {
		v[m] += mended.Value - undershoot
	}
	v[1] = math.Copysign(max(math.Abs(v[1]), -undershoot), v[1])
}

// addSpectra copies the spectra and the quasiparticles of one state.
func (f *assembly) addSpectra(ib, ik int) {
	band, k := f.system.Bands[ib], f.Momenta[ik]
	for ia, a := range f.Approximations {
		for im, method := range f.Spectra {
			t := f.spectra(a, method, k)
			for _, name := range []string{"spectral", "broadened", "occupation"} {
				f.set(name, f.estimates(t, inBand(band, name)), ia, im, ib, ik)
			}
			f.branched = append(f.branched, placedRows{f.rows(t, band, peakVariables), []int{ia, im}, []int{ib, ik}})
			f.poles = append(f.poles, placedRows{f.rows(t, band, poleVariables), []int{ia, im, ib, ik}, nil})
			if ib == 0 {
				f.mended.Add(f.mendings(t))
			}
		}
		t := f.quasiparticles(a, k)
		f.branched = append(f.branched, placedRows{f.rows(t, band, quasiparticleVariables), []int{ia}, []int{ib, ik}})
		if ib == 0 {
			f.mended.Add(f.mendings(t))
		}
		if v := f.array(t, inBand(band, "negative_rate")).Values; len(v) > 0 {
			f.negative = append(f.negative, negativeRate{a, band, k, spectrum.Dip{Lowest: v[0], At: v[1], From: v[2], To: v[3]}})
		}
	}
}
