package crystal

import (
	"cmp"
	"context"
	"fmt"
	"slices"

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

// planModel plans the first three stages of the lattice model, and returns the task that holds the self-energies.
func (p *planner) planModel(n int) *pipeline.Task {
	p.grid, p.path = pimodel.NewGrid(n), pimodel.Path()
	var responses, fits, parts []*pipeline.Task
	for momenta := range slices.Chunk(pimodel.Momenta(p.grid), momentaPerTask) {
		responses = append(responses, p.modelResponse(len(responses), momenta))
	}
	for variant := range p.scheme.Count() {
		fits = append(fits, p.modelFit(variant, responses))
	}
	p.fits = fits[:1]
	for places := range slices.Chunk(p.path, placesPerTask) {
		parts = append(parts, p.modelSigma(len(parts), places, fits))
	}
	return p.Task("hilbert", "both bands", sigmaVersion, func(t *step.Task) {
		t.Params, t.Needs = keyed("both bands"), parts
		t.Run = func(_ context.Context, r *step.Reader, c *step.Checkpoint) error {
			var all []quasiparticle.Equation
			for _, part := range parts {
				for valence := range slices.Chunk(readEquations(r, part), p.scheme.Count()) {
					all = append(all, valence...)
					for _, s := range valence {
						all = append(all, quasiparticle.Equation{Energy: -s.Energy, Exchange: -s.Exchange, Correlation: s.Correlation.Mirror()})
					}
				}
			}
			putEquations(c, all)
			return nil
		}
	})
}

func (p *planner) modelResponse(part int, momenta []zone.Point) *pipeline.Task {
	return p.Task("screening", fmt.Sprintf("polarisability, part %d", part+1), responseVersion, func(t *step.Task) {
		z := p.scheme.Frequencies()
		t.Params = keyed("model polarisability", step.Number("grid", p.grid.N), p.samplingParam(), step.Number("part", part))
		t.Cost = 2e-9 * float64(len(momenta)*len(z)*(p.grid.N*p.grid.N+1000))
		t.Run = func(ctx context.Context, _ *step.Reader, c *step.Checkpoint) error {
			var samples, bare []float64
			polariser := pimodel.NewPolariser(p.grid, z)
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

func (p *planner) modelFit(variant int, needs []*pipeline.Task) *pipeline.Task {
	return p.Task("screening", fmt.Sprintf("pole fit, variant %d", variant), fitVersion, func(t *step.Task) {
		t.Params, t.Needs = keyed("model fit", append(p.schemeParams(), step.Number("variant", variant))...), needs
		t.Cost = float64(p.grid.N*p.grid.N) * (1e-5 + 3e-9*float64(p.scheme.RandomPoints))
		t.Run = func(ctx context.Context, r *step.Reader, c *step.Checkpoint) error {
			var responses []pimodel.Response
			for _, need := range needs {
				rows := readComplex(r, need, "samples", len(p.scheme.Frequencies()))
				for _, bare := range step.Records[[3]float64](r.Values(need, "bare")) {
					responses, rows = append(responses, pimodel.Response{Head: rows[0], Rest: [3][]complex128(rows[1:]), Bare: bare}), rows[4:]
				}
			}
			if r.Err() != nil {
				return r.Err()
			}
			s, err := pimodel.Screen(ctx, p.grid, responses, p.scheme.Variant(variant))
			if err != nil {
				return err
			}
			var fitted, bare []float64
			var quality []poles.Quality
			for _, w := range s.Wedge {
				fitted, bare, quality = append(fitted, w.Poles...), append(bare, w.Bare[:]...), append(quality, w.Quality)
			}
			c.PutTable("poles", fitted, []string{"q", "element", "pole", "number"}, 3, len(s.Wedge[0].Poles)/12, 4)
			c.PutTable("bare", bare, []string{"q", "element"}, 3)
			c.PutTable("quality", step.Flat(quality), []string{"q", "measure"}, 2)
			if p.scheme.Averaging == schemas.AverageNoneWithCone {
				c.Put("corrected", s.Corrected...)
			}
			return nil
		}
	})
}

func (p *planner) modelSigma(part int, places []zone.Place, fits []*pipeline.Task) *pipeline.Task {
	return p.Task("rates", "self-energy from "+places[0].Name(), sigmaVersion, func(t *step.Task) {
		t.Params = keyed("model self-energy", append(p.linearisationParams(), step.Number("part", part))...)
		t.Needs, t.Reads = fits, []string{"poles", "bare", "corrected"}
		t.Cost = float64(len(places)*p.grid.N*p.grid.N) * (1e-6 + 4e-8*p.polesAtWork())
		t.Run = func(ctx context.Context, r *step.Reader, c *step.Checkpoint) error {
			sigma := make([]quasiparticle.Equation, len(places)*len(fits))
			for variant, fit := range fits {
				s, fitted := pimodel.Screening{Grid: p.grid}, r.Values(fit, "poles")
				if p.scheme.Averaging == schemas.AverageNoneWithCone {
					s.Corrected = r.Values(fit, "corrected")
				}
				bare := step.Records[[3]float64](r.Values(fit, "bare"))
				for i, b := range bare {
					n := len(fitted) / len(bare)
					s.Wedge = append(s.Wedge, pimodel.Interaction{Bare: b, Poles: fitted[i*n:][:n]})
				}
				for i, place := range places {
					if err := cmp.Or(r.Err(), ctx.Err()); err != nil {
						return err
					}
					sigma[i*len(fits)+variant] = s.SelfEnergy(p.grid.At(place), p.linearisation)
				}
			}
			putEquations(c, sigma)
			return nil
		}
	})
}
