// Package liquid plans the five stages for an electron liquid in the continuum, with one file for each.
// Momenta are in k_F and energies in ε_F throughout, and frequencies are measured from the Fermi level.
package liquid

import (
	"fmt"
	"slices"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/diagram"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/spectrum"
	"fermisea/stages/internal/step"
)

// The algorithm versions. Raise one whenever its stage's numbers change, so that old
// checkpoints are computed anew. A change to one diagram raises that diagram's own.
const (
	screeningVersion = 2
	ratesVersion     = 2
	hilbertVersion   = 2
	caseFileVersion  = 2
)

// Plan returns the graph of one case of a campaign.
func Plan(c *schemas.Campaign, cs schemas.Case) (*step.Graph, error) {
	// These fields are in the keys of the screening, or act only through the coupling.
	rest := cs
	rest.Kind, rest.Coupling, rest.Cutoff = "", 0, 0
	rest.Sample.Density, rest.Sample.Kappa, rest.Sample.Mass, rest.Sample.FermiVelocity = 0, 0, 0, 0
	sys, err := screening.Of(cs)
	if err != nil {
		return nil, err
	}
	p := &planner{spectrum.Planner{Graph: step.NewGraph(cs, rest), Campaign: c}, cs, sys, map[schemas.Diagram]*diagram.Diagram{}}
	for _, name := range c.AllDiagrams() {
		if p.diagrams[name], err = diagram.Lookup(name, c.Screening.Model); err != nil {
			return nil, err
		}
		if name.GasOnly() && !cs.Kind.IsGas() {
			return nil, fmt.Errorf("%s exists for the electron gas only", name)
		}
	}
	return p.caseFile(), nil
}

// A planner makes the tasks of one case of a continuum system. Each stage's methods
// ask for the tasks that they need, so the graph holds just what the case file calls
// for: the momenta 0 and k_F among them, whether the campaign lists those or not.
type planner struct {
	spectrum.Planner
	subject  schemas.Case
	system   *screening.Screened
	diagrams map[schemas.Diagram]*diagram.Diagram
}

// holds reports whether an approximation has a diagram of some sort.
func (p *planner) holds(a schemas.Approximation, sort func(*diagram.Diagram) bool) bool {
	return slices.ContainsFunc(a.Diagrams(), func(d schemas.Diagram) bool { return sort(p.diagrams[d]) })
}

func cusp(d *diagram.Diagram) bool  { return d.Cusp }
func leaky(d *diagram.Diagram) bool { return d.Leaky }
