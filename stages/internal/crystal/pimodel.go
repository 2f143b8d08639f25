package crystal

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"fermisea/internal/codata"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/crystal/pimodel"
	"fermisea/stages/internal/crystal/quasiparticle"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/stages/internal/numeric/poles"
	"fermisea/stages/internal/step"
)

// Sizes of the model's tasks.
const (
	momentaPerTask = 64
	placesPerTask  = 6
)

// A model plans the first three stages of the lattice model.
type model struct{ cones }

// planModel describes the lattice model, and plans its screening.
func planModel(of *planner, n int) {
	p := model{cones{of, pimodel.NewGrid(n), pimodel.Path(of.campaign.Cone.Momenta...), pimodel.Slope}}
	p.description = p.describe(-1, 1)
	var responses, fits []*pipeline.Task
	z := p.scheme.Frequencies()
	for momenta := range slices.Chunk(pimodel.Momenta(p.grid), momentaPerTask) {
		responses = append(responses, p.modelResponse(len(responses), momenta, z))
	}
	for variant := range p.scheme.Count() {
		fits = append(fits, p.modelFit(variant, responses, len(z)))
	}
	p.fits = fits[:1]
	p.sigma = func(span quasiparticle.Span) *pipeline.Task { return p.modelBands(span, responses[0], fits) }
	p.head = func(t *step.Task, q zone.Point, z []complex128) {
		t.Params, t.Cost = append(t.Params, step.Number("grid", n)), 2e-9*float64(len(z)*(n*n+1000))
		t.Run = func(_ context.Context, _ *step.Reader, c *step.Checkpoint) error {
			c.Put("head", step.Flat(pimodel.NewPolariser(p.grid, z).Head(q))...)
			return nil
		}
	}
}

func (p model) modelResponse(part int, momenta []zone.Point, z []complex128) *pipeline.Task {
	return p.Task("screening", fmt.Sprintf("polarisability, part %d", part+1), responseVersion, func(t *step.Task) {
		t.Params = keyed("model polarisability", step.Number("grid", p.grid.N), p.samplingParam(len(z)), step.Number("part", part))
		t.Cost = 2e-9 * float64(len(momenta)*(min(len(z), 32)*p.grid.N*p.grid.N+len(z)*1000))
		t.Run = func(ctx context.Context, _ *step.Reader, c *step.Checkpoint) error {
			var samples, bare []float64
			polariser := pimodel.NewPolariser(p.grid, z)
			if p.scheme.Full {
				polariser.Bin(p.scheme.Eta)
			}
			for i := 0; i < len(momenta) && ctx.Err() == nil; i++ {
				r := polariser.At(momenta[i])
				samples, bare = append(samples, step.Flat(r.Head, r.Rest[0], r.Rest[1], r.Rest[2])...), append(bare, r.Bare[:]...)
			}
			c.PutTable("samples", samples, []string{"q", "function", "frequency", "part"}, 4, len(z), 2)
			c.PutTable("bare", bare, []string{"q", "element"}, 3)
			return ctx.Err()
		}
	})
}

func (p model) modelFit(variant int, needs []*pipeline.Task, frequencies int) *pipeline.Task {
	return p.Task("screening", fmt.Sprintf("%s, variant %d", p.fitName(), variant), fitVersion, func(t *step.Task) {
		t.Params, t.Needs = keyed("model fit", append(p.schemeParams(), step.Number("variant", variant))...), needs
		t.Cost = float64(p.grid.N*p.grid.N) * (1e-5 + float64(frequencies)*(5e-8+1.5e-10*float64(p.scheme.RandomPoints)))
		t.Run = func(ctx context.Context, r *step.Reader, c *step.Checkpoint) error {
			responses := readResponses(r, frequencies, needs...)
			if r.Err() != nil {
				return r.Err()
			}
			s, err := pimodel.Screen(ctx, p.grid, responses, p.scheme.Variant(variant))
			if err != nil {
				return err
			}
			var resonant, bare []float64
			var quality []poles.Quality
			for _, w := range s.Wedge {
				resonant, bare, quality = append(resonant, step.Flat(w.Resonant)...), append(bare, w.Bare[:]...), append(quality, w.Quality)
			}
			c.PutTable("resonant", resonant, []string{"q", "element", "number", "part"}, 3, len(s.Wedge[0].Resonant)/3, 2)
			c.PutTable("bare", bare, []string{"q", "element"}, 3)
			c.PutTable("quality", step.Flat(quality), []string{"q", "measure"}, 2)
			if p.scheme.Averaging == schemas.AverageNoneWithCone {
				c.Put("corrected", step.Flat(s.Corrected)...)
			}
			return nil
		}
	})
}

func readResponses(r *step.Reader, frequencies int, parts ...*pipeline.Task) (responses []pimodel.Response) {
	for _, part := range parts {
		rows := readRows(r, part, "samples", frequencies)
		for _, bare := range step.Records[[3]float64](r.Values(part, "bare")) {
			responses, rows = append(responses, pimodel.Response{Head: rows[0], Rest: [3][]complex128(rows[1:]), Bare: bare}), rows[4:]
		}
	}
	return responses
}

// modelBands gathers the valence states, and adds their mirror images. The first response has all q near Γ.
func (p model) modelBands(span quasiparticle.Span, first *pipeline.Task, fits []*pipeline.Task) *pipeline.Task {
	return p.Task("hilbert", span.Name()+" of both bands", sigmaVersion, func(t *step.Task) {
		t.Params = keyed("both bands")
		var parts [][]*pipeline.Task
		for places := range slices.Chunk(p.path, placesPerTask) {
			terms := []*pipeline.Task{p.modelSigma(places, span, fits)}
			if p.campaign.Cone.Resolved {
				terms = append(terms, p.modelTip(places, span, first))
			}
			parts, t.Needs = append(parts, terms), append(t.Needs, terms...)
		}
		t.Run = func(_ context.Context, r *step.Reader, c *step.Checkpoint) error {
			var all []quasiparticle.Equation
			for _, terms := range parts {
				for valence := range slices.Chunk(sumEquations(r, terms), p.scheme.Count()) {
					all = append(all, valence...)
					for _, e := range valence {
						all = append(all, e.Mirror())
					}
				}
			}
			if r.Err() == nil {
				putEquations(c, all)
			}
			return nil
		}
	})
}

// momenta returns the momentum of each place, and the parameter that names the places.
func (p model) momenta(places []zone.Place) (momenta []zone.Vector, param pipeline.Param) {
	var names []string
	for _, place := range places {
		momenta, names = append(momenta, p.grid.At(place)), append(names, place.Name())
	}
	return momenta, step.Text("places", strings.Join(names, ", "))
}

// byVariant stores what one variant after another gives for some places.
func (p model) byVariant(c *step.Checkpoint, places int, sigma func(variant int) ([]quasiparticle.Equation, error)) error {
	all := make([]quasiparticle.Equation, places*p.scheme.Count())
	for variant := range p.scheme.Count() {
		found, err := sigma(variant)
		if err != nil {
			return err
		}
		for i, e := range found {
			all[i*p.scheme.Count()+variant] = e
		}
	}
	putEquations(c, all)
	return nil
}

func (p model) modelTip(places []zone.Place, span quasiparticle.Span, response *pipeline.Task) *pipeline.Task {
	return p.Task("rates", span.Name()+" near q = 0, from "+places[0].Name(), sigmaVersion, func(t *step.Task) {
		momenta, named := p.momenta(places)
		t.Params = keyed("resolved cells", slices.Concat(spanParams(span), p.schemeParams(), []pipeline.Param{named})...)
		t.Needs, t.Cost = []*pipeline.Task{response}, 0.05*p.work(span)
		t.Run = func(ctx context.Context, r *step.Reader, c *step.Checkpoint) error {
			responses := readResponses(r, len(p.scheme.Frequencies()), response)
			if r.Err() != nil {
				return r.Err()
			}
			return p.byVariant(c, len(places), func(variant int) ([]quasiparticle.Equation, error) {
				return pimodel.Resolve(ctx, p.grid, responses, momenta, span, p.scheme, variant)
			})
		}
	})
}

func (p model) modelSigma(places []zone.Place, span quasiparticle.Span, fits []*pipeline.Task) *pipeline.Task {
	return p.Task("rates", span.Name()+" from "+places[0].Name(), sigmaVersion, func(t *step.Task) {
		momenta, named := p.momenta(places)
		t.Params = keyed("model self-energy", append(spanParams(span), named, step.Number("smearing", p.campaign.Cone.Smearing))...)
		t.Needs, t.Reads = fits, []string{"resonant", "bare", "corrected"}
		t.Cost = float64(len(places)*p.grid.N*p.grid.N) * (1e-6 + 4e-8*p.work(span))
		if span.InCells() {
			t.Cost *= 5
		}
		t.Run = func(ctx context.Context, r *step.Reader, c *step.Checkpoint) error {
			return p.byVariant(c, len(places), func(variant int) ([]quasiparticle.Equation, error) {
				s := p.readScreening(r, fits[variant])
				if r.Err() != nil {
					return nil, r.Err()
				}
				return s.SelfEnergies(ctx, momenta, span, p.scheme, variant)
			})
		}
	})
}

func (p model) readScreening(r *step.Reader, fit *pipeline.Task) pimodel.Screening {
	s := pimodel.Screening{Grid: p.grid, Smearing: p.campaign.Cone.Smearing / codata.Hartree}
	resonant := readComplex(r, fit, "resonant")
	if p.scheme.Averaging == schemas.AverageNoneWithCone {
		s.Corrected = readComplex(r, fit, "corrected")
	}
	bare := step.Records[[3]float64](r.Values(fit, "bare"))
	for i, b := range bare {
		n := len(resonant) / len(bare)
		s.Wedge = append(s.Wedge, pimodel.Interaction{Bare: b, Resonant: resonant[i*n:][:n]})
	}
	return s
}
