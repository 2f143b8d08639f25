// Package liquid plans the five stages for an electron liquid in the continuum, with one file for each.
// Momenta are in k_F and energies in ε_F throughout, and frequencies are measured from the Fermi level.
package liquid

import (
	"slices"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/diagram"
	"fermisea/stages/internal/liquid/interaction"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum"
	"fermisea/stages/internal/step"
)

// The algorithm versions. Raise one whenever its stage's numbers change, so that old
// checkpoints are computed anew. A change to one diagram raises that diagram's own.
const (
	screeningVersion = 6
	ratesVersion     = 6
	hilbertVersion   = 5
	energyVersion    = 2
	thermalVersion   = 4
	groundVersion    = 2
	structureVersion = 3
	caseFileVersion  = 5
)

// Plan returns the graph of one case of a campaign.
func Plan(c *schemas.Campaign, cs schemas.Case) (*step.Graph, error) {
	// These fields are in the keys of the screening or of the ladder, or act only through the coupling.
	rest := cs
	rest.Kind, rest.Coupling, rest.Cutoff, rest.Propagator, rest.Sample = "", 0, 0, "", schemas.Sample{}
	rest.Holes = false // only the case file tells them from electrons
	rest.Layer, rest.Phonon = cs.ReducedLayer(), cs.ReducedPhonon()
	rest.Temperature = schemas.EnergyValue{EF: cs.ReducedTemperature()}
	if err := c.Check(cs); err != nil {
		return nil, err
	}
	sys, err := screening.Of(cs)
	if err != nil {
		return nil, err
	}
	if s := c.Screening; s.LocalField != "" {
		sys = sys.WithLocalField(interaction.LocalFieldOf(s.LocalField, cs), s.Probe)
	}
	p := &planner{Planner: spectrum.Planner{Graph: step.NewGraph(cs, rest), Campaign: c.Reduced(cs)}, subject: cs, system: sys}
	p.exported, p.Frequencies, p.energies = p.Frequencies, c.CarrierFrequencies(cs), c.EnergyTransfers(cs)
	p.Points = len(p.Momenta) * len(p.Frequencies) * len(sys.Bands) * len(c.Approximations)
	if sys.Temperature > 0 {
		p.lines, p.diagrams = thermalLines{bareLines{p}}, diagram.Thermal()
		return p.caseFile(), nil
	}
	if cs.Propagator != "" {
		p.lines, p.diagrams = newDressedLines(p), diagram.Dressed()
		return p.caseFile(), nil
	}
	p.lines, p.diagrams = bareLines{p}, map[schemas.Diagram]*diagram.Diagram{}
	for _, name := range c.AllDiagrams() {
		if p.diagrams[name], err = diagram.Lookup(name, c.Screening.Model); err != nil {
			return nil, err
		}
	}
	return p.caseFile(), nil
}

// A planner makes the tasks of one case of a continuum system. Each stage's methods
// ask for the tasks that they need, so the graph holds just what the case file calls
// for: the momenta 0 and k_F among them, whether the campaign lists those or not.
type planner struct {
	spectrum.Planner
	lines
	subject  schemas.Case
	exported []float64 // the frequencies of the case file; the planner's own are those of the carriers
	energies []float64 // the energy transfers of the screening
	system   *screening.Screened
	diagrams map[schemas.Diagram]*diagram.Diagram
}

// lines plans all that depends on the propagator. The later stages see only these tasks.
type lines interface {
	dielectric(q float64) *pipeline.Task
	exchange(k float64) *pipeline.Task
	rates(name schemas.Diagram, k float64) *pipeline.Task
	slope(name schemas.Diagram, k float64) *pipeline.Task

	// readExchange returns Σ_x for each member, from the task exchange.
	readExchange(r *step.Reader, band int, k float64) curve.Values
}

// bareLines does so for the bare propagator.
type bareLines struct{ *planner }

// holds reports whether an approximation has a diagram of some sort.
func (p *planner) holds(a schemas.Approximation, sort func(*diagram.Diagram) bool) bool {
	return slices.ContainsFunc(a.Diagrams(), func(d schemas.Diagram) bool { return sort(p.diagrams[d]) })
}

func cusp(d *diagram.Diagram) bool  { return d.Cusp }
func leaky(d *diagram.Diagram) bool { return d.Leaky }
