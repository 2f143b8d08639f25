// Package liquid plans the five stages for an electron liquid in the continuum: a gas, or doped graphene.
// Momenta are in k_F and energies in ε_F throughout, and frequencies are measured from the Fermi level.
//
// This file alone asks which variant a case is. It picks a [screeningModel], a [propagator], a [fermiLevelRule] and
// a [furtherScattering], and the stages call what they were given.
package liquid

import (
	"cmp"
	"slices"

	"fermisea/internal/notice"
	"fermisea/internal/scattering"
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/diagram"
	"fermisea/stages/internal/liquid/interaction"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/spectrum"
	"fermisea/stages/internal/step"
)

// The algorithm versions. Raise one whenever its stage's numbers change, so that old
// checkpoints are computed anew. A change to one diagram raises that diagram's own.
const (
	screeningVersion         = 6
	thermalVersion           = 6
	cumulativeVersion        = 1
	ratesVersion             = 7
	dressedVersion           = 1
	hilbertVersion           = 6
	scatteringVersion        = 1
	chemicalPotentialVersion = 1
	energyVersion            = 2
	groundVersion            = 2
	structureVersion         = 3
	densityVersion           = 2
	caseFileVersion          = 6
)

// A planner makes the tasks of one case. Each stage asks for the tasks that it needs, so the graph holds just what the
// case file calls for. The momenta 0 and k_F are among that, whether the campaign lists them or not.
type planner struct {
	spectrum.Planner
	propagator
	fermiLevelRule
	further  furtherScattering
	subject  schemas.Case
	system   *screening.Screened
	w        screeningModel // whose ε is exported
	diagrams map[schemas.Diagram]*diagram.Diagram
	exported []float64 // the frequencies of the case file; the planner's own are those of the carriers
	energies []float64 // the energy transfers at which ε is exported

	narrowLines  bool   // a line near the Fermi level is narrower than the usual grid of the shifts resolves
	steepAtFermi bool   // δμ pins the root of k_F to its bare energy, where Re Σ is infinitely steep
	positiveSum  string // what to ask for in place of a sum whose rate is negative
	totals       totalEnergies
}

// Plan returns the graph of one case of a campaign.
func Plan(c *schemas.Campaign, cs schemas.Case) (*step.Graph, error) {
	if err := c.Check(cs); err != nil {
		return nil, err
	}
	system, err := screening.Of(cs)
	if err != nil {
		return nil, err
	}
	p := &planner{subject: cs, system: system, energies: c.EnergyTransfers(cs), positiveSum: "gw+exchange in approximations"}
	p.Planner = spectrum.Planner{Graph: step.NewGraph(cs, inEveryKey(cs)), Campaign: c.Reduced(cs)}
	p.exported, p.Frequencies = p.Frequencies, c.CarrierFrequencies(cs)
	p.Points = len(p.Momenta) * len(p.Frequencies) * len(system.Bands) * len(c.Approximations)
	p.fermiLevelRule = onShell{p}
	switch {
	case system.Temperature > 0:
		p.chooseWarm()
	case cs.Propagator != "":
		p.chooseDressed()
	default:
		if err := p.chooseBare(); err != nil {
			return nil, err
		}
	}
	p.chooseScattering()
	p.chooseTotalEnergies()
	return p.caseFile(), nil
}

// inEveryKey returns the fields of a case that enter all its keys. The others are in the keys of the screening or of the
// propagator, or act only through the coupling.
func inEveryKey(cs schemas.Case) schemas.Case {
	rest := cs
	rest.Kind, rest.Coupling, rest.Cutoff, rest.Propagator, rest.Sample = "", 0, 0, "", schemas.Sample{}
	rest.Holes = false                     // only the case file tells them from electrons
	rest.Scattering = schemas.Scattering{} // it has a task of its own
	rest.Layer, rest.Phonon = cs.ReducedLayer(), cs.ReducedPhonon()
	rest.Temperature = schemas.EnergyValue{EF: cs.ReducedTemperature()}
	return rest
}

func (p *planner) chooseWarm() {
	p.w, p.diagrams = thermalRPA{p}, diagram.Thermal()
	byDiagram := p.screeningByDiagram(map[schemas.ScreeningModel]screeningModel{"": p.w})
	p.propagator = warmPropagator{barePropagator{groundState{p}, byDiagram}}
	p.narrowLines = true // as narrow as T²
	if p.CountsParticles(p.subject) {
		p.fermiLevelRule = byDensity{p}
	} else {
		p.steepAtFermi = p.system.Dimensions == 2
	}
}

func (p *planner) chooseDressed() {
	dressed := newDressedPropagator(p)
	p.propagator, p.w, p.diagrams = dressed, dressed.bareBubble, diagram.Dressed()
	if p.subject.Propagator == schemas.FullGW {
		p.w = dressedBubble{dressed.bareBubble, dressed}
	}
}

func (p *planner) chooseBare() (err error) {
	s := p.Screening
	if s.LocalField != "" {
		p.system = p.system.WithLocalField(interaction.LocalFieldOf(s.LocalField, p.subject), s.Probe)
		p.positiveSum = "the rate of screening.probe: test_charge"
	}
	full := rpa{planner: p}
	models := map[schemas.ScreeningModel]screeningModel{
		"": full, schemas.PlasmonPole: plasmonPole{poleFit{planner: p}}, schemas.Multipole: multipole{poleFit{planner: p}},
	}
	p.w = cmp.Or(models[s.Model], screeningModel(full))
	if s.Model != schemas.RPA {
		p.positiveSum = "gw alone, or gw+exchange with screening.model: rpa,"
	}
	softest := p.system.Medium.Phonons().Lo
	p.narrowLines = 0 < softest && softest < nearFermi // its satellite is as near to the line as its energy
	p.diagrams = map[schemas.Diagram]*diagram.Diagram{}
	for _, name := range p.AllDiagrams() {
		if p.diagrams[name], err = diagram.Lookup(name, s.Model); err != nil {
			return err
		}
	}
	p.propagator = barePropagator{groundState{p}, p.screeningByDiagram(models)}
	return nil
}

func (p *planner) chooseScattering() {
	p.further = noScattering{}
	if s := scattering.Of(p.subject); s.ImpurityWidth > 0 || s.Lambda > 0 {
		p.further = tabulatedScattering{p, s}
		if rule, is := p.fermiLevelRule.(onShell); is && s.Lambda > 0 && p.system.Energy(1, 1) != 0 {
			p.fermiLevelRule = shiftedShell{rule}
		}
	}
}

// screeningByDiagram returns the model that screens each diagram. In three dimensions, those that integrate the emission of one
// boson of the RPA share a table of that. A phonon's peak is too narrow for it.
func (p *planner) screeningByDiagram(models map[schemas.ScreeningModel]screeningModel) map[schemas.Diagram]screeningModel {
	all := map[schemas.Diagram]screeningModel{}
	_, polar := p.system.Medium.(*screening.Polar)
	for name, d := range p.diagrams {
		all[name] = models[d.Model]
		emitsOne := !d.Sampled(p.GWMethod) || d.ReadsGW
		if p.system.Dimensions == 3 && !polar && d.Model == "" && emitsOne {
			all[name] = cumulative{all[name], p}
		}
	}
	return all
}

// totalEnergies says which energies of the ground state a case gets.
type totalEnergies struct {
	fromSpectra []string // the variables that come from the formula of Galitskii and Migdal
	ofRPA       bool
	notes       []string // why one that was asked for is missing
}

func (p *planner) chooseTotalEnergies() {
	dressed, asked, t := p.subject.Propagator != "", p.Observes(schemas.Energy), &p.totals
	if !dressed && !asked {
		return
	}
	t.fromSpectra = []string{"particle_number", "total_energy"}
	t.ofRPA = !dressed && p.Screening.Model == schemas.RPA
	if asked && !t.ofRPA {
		t.notes = append(t.notes, notice.Prefix+"the table energy is that of the RPA with the bare propagator, and has no row for "+
			"this case; fermi_surface has its total_energy")
	}
	if _, polar := p.system.Medium.(*screening.Polar); polar {
		t.fromSpectra = t.fromSpectra[:1]
		t.notes = append(t.notes, notice.Prefix+"total_energy is null, for the formula of Galitskii and Migdal misses the energy "+
			"of the phonons; the table energy has that of the RPA")
	}
}

// holds reports whether an approximation has a diagram of some sort.
func (p *planner) holds(a schemas.Approximation, sort func(*diagram.Diagram) bool) bool {
	return slices.ContainsFunc(a.Diagrams(), func(d schemas.Diagram) bool { return sort(p.diagrams[d]) })
}

// hasSpectra reports whether an approximation has spectral functions, and with them roots and sums over states.
func (p *planner) hasSpectra(a schemas.Approximation) bool { return !p.holds(a, indefinite) }

func cusp(d *diagram.Diagram) bool          { return d.Cusp }
func finiteAtFermi(d *diagram.Diagram) bool { return d.FiniteAtFermi }
func indefinite(d *diagram.Diagram) bool    { return d.Indefinite }
