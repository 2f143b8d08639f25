// Package crystal plans the five stages for a sheet on a grid of its Brillouin zone. The model of graphene's π bands, its
// plane waves, and those of a sheet with a gap each supply the first three:
//
//	screening    the polarisability; then W, averaged over mini-zones, as poles or on all frequencies
//	rates        the self-energy, in parts: by state for the model, by q for plane waves
//	hilbert      the whole self-energy of each state. Both its parts are known, so this only gathers.
//	spectra      the quasiparticle equation, linearised and in full; the spectral functions
//	observables  the bands with their errors, the gaps or the Dirac cone; the dielectric function
//
// Its checkpoints are in Hartree units, up to the spectra.
package crystal

import (
	"context"
	"math"
	"slices"

	"fermisea/internal/codata"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/crystal/minizone"
	"fermisea/stages/internal/crystal/quasiparticle"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/stages/internal/step"
	"fermisea/storage"
)

// Each version must rise when the numbers of its tasks change, also through the packages below this one.
const (
	responseVersion = 2 // orbitals and polarisabilities
	fitVersion      = 3
	sigmaVersion    = 3
	bandsVersion    = 4 // quasiparticles, spectra, observables and the case file
)

type planner struct {
	*step.Graph
	campaign      *schemas.Campaign
	scheme        minizone.Scheme
	linearisation quasiparticle.Linearisation
	description
}

// A description is what the last stages know of the model or of a ground state.
type description struct {
	bandEdges

	side      int           // N₁ of the grid
	points    []point       // at which the bands are computed
	bands     []int         // their labels
	transfers []zone.Vector // of the wedge
	along     zone.Vector   // the step of the grid along b₁
	reach     int           // how many of those stay in the zone
	spacing   float64       // between the levels of the grid

	asymmetry float64 // how far rounded digits have moved the mean field's energies
	record    []storage.Attribute
	remarks   []string

	fits []*pipeline.Task // hold the array "quality", which together covers the wedge

	// sigma plans the first three stages, and returns the task that holds the equations by place, band and variant.
	sigma func(span quasiparticle.Span) *pipeline.Task
	// head fills in the task that gives 1/ε − 1 at one q.
	head func(t *step.Task, q zone.Point, z []complex128)
}

// A point is a momentum with its name.
type point struct {
	name string
	k    zone.Vector
}

// bandEdges are where the filled bands meet the empty ones: [cones] or a [gap].
type bandEdges interface {
	// origin returns the state from which energies count, given them all, and pinned reports whether a state has that energy too.
	origin(energy func(place, band int) float64) (place, band int)
	pinned(place, band int) bool

	// levels names the levels of theory in their table.
	levels() []string
	// table returns the name of the table that describes the edges, and the tasks that it needs besides the bands. Then measure
	// fills it.
	table() (string, []*pipeline.Task)
	measure(r *step.Reader, all map[string]states, found results)

	// notes says what is missing from that table. A state may be deep: in a band, by this name, where it is sure to decay.
	notes(found results) []string
	deep(band int) (name string, is bool)

	// staticLimit returns 1/ε − 1 at ω = 0 for q → 0.
	staticLimit() float64
}

// Plan returns the graph of one case of a campaign.
func Plan(c *schemas.Campaign, cs schemas.Case) (*step.Graph, error) {
	eta := c.Linearise.Eta / codata.Hartree
	p := &planner{
		campaign: c,
		scheme: minizone.Scheme{
			Full: c.Screening.Model == schemas.RPA, Poles: c.Screening.Poles, Averaging: c.Screening.Averaging,
			RandomPoints: c.Screening.RandomPoints, Eta: eta,
		},
		linearisation: quasiparticle.Linearisation{
			Eta: eta, Step: c.Linearise.Step / codata.Hartree, Forward: c.Linearise.Difference == schemas.Forward,
		},
	}
	if p.scheme.RandomPoints > 0 {
		p.scheme.Seed = c.Seed
	}
	// These fields are in the keys of the screening; a ground state is there by its content.
	rest := cs
	rest.Kind = ""
	if cs.Kind == schemas.GrapheneLattice {
		rest.Grid = 0
		p.Graph = step.NewGraph(cs, rest)
		planModel(p, cs.Grid)
		return p.finish(), nil
	}
	g := &rest.GroundState
	g.Path, g.Content, g.Bands, g.CutoffRy, g.States, g.Points = "", "", 0, 0, [2]int{}, ""
	p.Graph = step.NewGraph(cs, rest)
	plan := p.planPlaneWaves
	if cs.Kind == schemas.SheetEspresso {
		plan = p.planSheet
	}
	if err := plan(cs.GroundState); err != nil {
		return nil, err
	}
	return p.finish(), nil
}

// keyed returns the parameters of a task, after the name of its sort.
func keyed(sort string, params ...pipeline.Param) []pipeline.Param {
	return append([]pipeline.Param{step.Text("task", sort)}, params...)
}

func (p *planner) samplingParam(frequencies int) pipeline.Param {
	if p.scheme.Full {
		return step.Number("lines", p.scheme.Eta)
	}
	return step.Number("frequencies", frequencies)
}

func (p *planner) schemeParams() []pipeline.Param {
	return []pipeline.Param{
		step.Number("poles", p.scheme.Poles), step.Text("averaging", p.scheme.Averaging),
		step.Number("points", p.scheme.RandomPoints), step.Number("seed", p.scheme.Seed),
	}
}

// smoothing returns the standard deviation σ, in eV, of the Gaussian on the self-energy of roots, lifetimes and spectra.
// Of the ripple of levels that are Δ apart it leaves exp(−2π²σ²/Δ²), and the broadening η leaves exp(−2πη/Δ). By default
//
//	σ² = Δ²/4 − ηΔ/π,
//
// so that together they leave under 1%. It is rounded to meV, for it enters keys.
func (p *planner) smoothing() float64 {
	if s := p.campaign.Screening.Smoothing; !s.Auto {
		return s.Width
	}
	spacing := p.spacing
	variance := spacing * (spacing/4 - p.linearisation.Eta/math.Pi)
	return math.Round(1000*codata.Hartree*math.Sqrt(max(variance, 0))) / 1000
}

// rootSpan returns the span of the roots and lifetimes.
func (p *planner) rootSpan() quasiparticle.Span {
	return p.linearisation.ForRoots(p.smoothing() / codata.Hartree)
}

// wideSpan returns the span of the spectra.
func (p *planner) wideSpan() quasiparticle.Span {
	return p.linearisation.Wide(p.scheme, p.smoothing()/codata.Hartree)
}

func spanParams(s quasiparticle.Span) []pipeline.Param {
	if s.InCells() {
		return []pipeline.Param{step.Number("eta", s.Eta), step.Text("span", s.Name()), step.Number("smoothing", s.Smoothing)}
	}
	return []pipeline.Param{step.Number("eta", s.Eta), step.Number("step", s.Step), step.Number("forward", s.Forward)}
}

// fitName is what becomes of the averaged W.
func (p *planner) fitName() string {
	if p.scheme.Full {
		return "contour"
	}
	return "pole fit"
}

// work returns the poles, or as many as cost the same, in one element of W by all variants.
func (p *planner) work(s quasiparticle.Span) float64 {
	each := max(p.scheme.Poles, 1)
	if s.InCells() || p.scheme.Full {
		each = 16
	}
	return float64(p.scheme.Count() * each)
}

// putEquations stores the equations by place, band and variant. A state that does not exist has a NaN energy.
func putEquations(c *step.Checkpoint, list []quasiparticle.Equation) {
	var static, correlation []float64
	for _, e := range list {
		static, correlation = append(static, e.Energy, e.Vxc, e.Exchange), append(correlation, step.Flat(e.Correlation)...)
	}
	c.PutTable("static", static, []string{"state", "energy"}, 3)
	c.PutTable("correlation", correlation, []string{"state", "entry", "part"}, len(list[0].Correlation), 2)
}

func readEquations(r *step.Reader, t *pipeline.Task) (list []quasiparticle.Equation) {
	static, correlation := step.Records[[3]float64](r.Values(t, "static")), readComplex(r, t, "correlation")
	for i := 0; i < len(static) && r.Err() == nil; i++ {
		n := len(correlation) / len(static)
		list = append(list,
			quasiparticle.Equation{Energy: static[i][0], Vxc: static[i][1], Exchange: static[i][2], Correlation: correlation[i*n:][:n]})
	}
	return list
}

// sumEquations adds up the equations of some tasks.
func sumEquations(r *step.Reader, parts []*pipeline.Task) []quasiparticle.Equation {
	sums := readEquations(r, parts[0])
	for _, part := range parts[1:] {
		for i, e := range readEquations(r, part) {
			sums[i].Add(1, e)
		}
	}
	return sums
}

// sumOverQ returns the task that adds up the parts of all q. Then arrange puts the sums, by state and variant, in a list by
// place, band and variant, with the energies and V_xc of the task states.
func (p *planner) sumOverQ(span quasiparticle.Span, states *pipeline.Task, part func(transfer int) *pipeline.Task,
	arrange func(r *step.Reader, sums, sigma []quasiparticle.Equation)) *pipeline.Task {
	return p.Task("hilbert", span.Name()+" of all q", sigmaVersion, func(t *step.Task) {
		var parts []*pipeline.Task
		for i := range p.fits {
			parts = append(parts, part(i))
		}
		t.Params, t.Needs, t.Cost = keyed("sum over q"), append(slices.Clone(parts), states), 2e-3*float64(len(parts))
		t.Run = func(_ context.Context, r *step.Reader, c *step.Checkpoint) error {
			sigma := p.absentEquations(span)
			if arrange(r, sumEquations(r, parts), sigma); r.Err() == nil {
				putEquations(c, sigma)
			}
			return r.Err()
		}
	})
}

// absentEquations returns a list by place, band and variant in which no state exists yet.
func (p *planner) absentEquations(span quasiparticle.Span) []quasiparticle.Equation {
	absent := quasiparticle.Equation{Energy: math.NaN(), Correlation: make(quasiparticle.Curve, len(span.Offsets()))}
	return slices.Repeat([]quasiparticle.Equation{absent}, len(p.points)*len(p.bands)*p.scheme.Count())
}

// state returns the variants of one state, from a list by place, band and variant.
func state[T any](p *planner, list []T, place, band int) []T {
	return list[(place*len(p.bands)+band)*p.scheme.Count():][:p.scheme.Count()]
}

func readComplex(r *step.Reader, t *pipeline.Task, name string) []complex128 {
	return step.Records[complex128](r.Values(t, name))
}

// readRows returns the rows, all of one length, of a complex array.
func readRows(r *step.Reader, t *pipeline.Task, name string, length int) [][]complex128 {
	return slices.Collect(slices.Chunk(readComplex(r, t, name), length))
}
