// Package crystal plans the five stages for graphene on a grid of its Brillouin zone. The model of the π bands and
// the plane waves each supply the first three:
//
//	screening    the polarisability; then W, averaged over mini-zones and fitted with poles
//	rates        the self-energy, in parts: by state for the model, by q for plane waves
//	hilbert      the whole self-energy of each state. Poles need no transform, so this only gathers.
//	spectra      the quasiparticle equation, linearised and in full
//	observables  the bands with their errors, the gap and the Dirac cone
//
// Its checkpoints are in Hartree units.
package crystal

import (
	"slices"

	"fermisea/internal/codata"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/crystal/minizone"
	"fermisea/stages/internal/crystal/quasiparticle"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/stages/internal/step"
)

// Each version must rise when the numbers of its tasks change, also through the packages below this one.
const (
	responseVersion = 1 // orbitals and polarisabilities
	fitVersion      = 1
	sigmaVersion    = 1
	bandsVersion    = 1 // quasiparticles, observables and the case file
)

type planner struct {
	*step.Graph
	scheme        minizone.Scheme
	linearisation quasiparticle.Linearisation
	grid          zone.Grid
	path          []zone.Place
	fits          []*pipeline.Task // hold the array "quality", which together covers the wedge
}

// Plan returns the graph of one case of a campaign.
func Plan(c *schemas.Campaign, cs schemas.Case) (*step.Graph, error) {
	p := &planner{
		scheme: minizone.Scheme{Poles: c.Screening.Poles, Averaging: c.Screening.Averaging, RandomPoints: c.Screening.RandomPoints},
		linearisation: quasiparticle.Linearisation{
			Eta: c.Linearise.Eta / codata.Hartree, Step: c.Linearise.Step / codata.Hartree,
			Forward: c.Linearise.Difference == schemas.Forward,
		},
	}
	if p.scheme.RandomPoints > 0 {
		p.scheme.Seed = c.Seed
	}
	// These fields are in the keys of the screening; a ground state is there by its content.
	rest := cs
	if rest.Kind = ""; cs.Kind == schemas.GrapheneLattice {
		rest.Grid = 0
		p.Graph = step.NewGraph(cs, rest)
		return p.finish(p.planModel(cs.Grid)), nil
	}
	rest.GroundState.Path, rest.GroundState.Bands, rest.GroundState.CutoffRy = "", 0, 0
	p.Graph = step.NewGraph(cs, rest)
	sigma, err := p.planPlaneWaves(cs.GroundState)
	if err != nil {
		return nil, err
	}
	return p.finish(sigma), nil
}

// keyed returns the parameters of a task, after the name of its sort.
func keyed(sort string, params ...pipeline.Param) []pipeline.Param {
	return append([]pipeline.Param{step.Text("task", sort)}, params...)
}

func (p *planner) samplingParam() pipeline.Param {
	return step.Number("frequencies", len(p.scheme.Frequencies()))
}

func (p *planner) schemeParams() []pipeline.Param {
	return []pipeline.Param{
		step.Number("poles", p.scheme.Poles), step.Text("averaging", p.scheme.Averaging),
		step.Number("points", p.scheme.RandomPoints), step.Number("seed", p.scheme.Seed),
	}
}

func (p *planner) linearisationParams() []pipeline.Param {
	l := p.linearisation
	return []pipeline.Param{step.Number("eta", l.Eta), step.Number("step", l.Step), step.Number("forward", l.Forward)}
}

// polesAtWork counts those of all variants, for the costs of tasks.
func (p *planner) polesAtWork() float64 { return float64(p.scheme.Count() * max(p.scheme.Poles, 1)) }

// putEquations takes them by place, band (valence first) and variant. A state that does not exist has a NaN energy.
func putEquations(c *step.Checkpoint, list []quasiparticle.Equation) {
	c.PutTable("sigma", step.Flat(list), []string{"state", "entry"}, 3+2*quasiparticle.Entries)
}

func readEquations(r *step.Reader, t *pipeline.Task) []quasiparticle.Equation {
	return step.Records[quasiparticle.Equation](r.Values(t, "sigma"))
}

// readComplex returns the rows, all of one length, of a complex array.
func readComplex(r *step.Reader, t *pipeline.Task, name string, length int) [][]complex128 {
	return slices.Collect(slices.Chunk(step.Records[complex128](r.Values(t, name)), length))
}
