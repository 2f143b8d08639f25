package stages

import (
	"context"
	"fmt"
	"slices"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/crystal/pimodel"
	"fermisea/stages/internal/crystal/quasiparticle"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/storage"
)

// Sizes of the model's tasks.
const (
	momentaPerTask = 64
	placesPerTask  = 6
)

// planModel plans the first three stages of the lattice model, and returns the task that holds the self-energies.
func (l *latticeCase) planModel(n int) *pipeline.Task {
	l.grid, l.path = pimodel.NewGrid(n), pimodel.Path()
	var responses, fits, parts []*pipeline.Task
	for momenta := range slices.Chunk(pimodel.Momenta(l.grid), momentaPerTask) {
		responses = append(responses, l.modelResponse(len(responses), momenta))
	}
	for variant := range l.scheme.Count() {
		fits = append(fits, l.modelFit(variant, responses))
	}
	l.fits = fits[:1]
	for places := range slices.Chunk(l.path, placesPerTask) {
		parts = append(parts, l.modelSigma(len(parts), places, fits))
	}
	return l.add(pipeline.Task{Stage: "hilbert", Version: latticeSigmaVersion, Needs: parts, Cost: 1e-3},
		"both bands", nil, func(_ context.Context, in pipeline.Inputs) (*storage.Dataset, error) {
			var all []quasiparticle.SelfEnergy
			for _, part := range parts {
				d, err := in.Load(part)
				if err != nil {
					return nil, err
				}
				for valence := range slices.Chunk(readSelfEnergies(d), l.scheme.Count()) {
					all = append(all, valence...)
					for _, s := range valence {
						all = append(all, quasiparticle.SelfEnergy{Energy: -s.Energy, Exchange: -s.Exchange, Correlation: s.Correlation.Mirror()})
					}
				}
			}
			return storeSelfEnergies(all), nil
		})
}

func (l *latticeCase) modelResponse(part int, momenta []zone.Point) *pipeline.Task {
	z := l.scheme.Frequencies()
	t := pipeline.Task{
		Stage: "screening", Name: fmt.Sprintf("polarisability, part %d", part+1), Version: latticeResponseVersion,
		Cost: 2e-9 * float64(len(momenta)*len(z)*(l.grid.N*l.grid.N+1000)),
	}
	params := []pipeline.Param{countParam("grid", l.grid.N), l.samplingParam(), countParam("part", part)}
	return l.add(t, "model polarisability", params, func(ctx context.Context, _ pipeline.Inputs) (*storage.Dataset, error) {
		var samples, bare []float64
		p := pimodel.NewPolariser(l.grid, z)
		for _, q := range momenta {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			r := p.At(q)
			samples, bare = appendComplex(samples, r.Head, r.Rest[0], r.Rest[1], r.Rest[2]), append(bare, r.Bare[:]...)
		}
		d := new(storage.Dataset)
		d.Add(tabular("samples", samples, []string{"q", "function", "frequency", "part"}, 4, len(z), 2))
		d.Add(tabular("bare", bare, []string{"q", "element"}, 3))
		return d, nil
	})
}

func (l *latticeCase) modelFit(variant int, needs []*pipeline.Task) *pipeline.Task {
	t := pipeline.Task{
		Stage: "screening", Name: fmt.Sprintf("pole fit, variant %d", variant), Version: latticeFitVersion, Needs: needs,
		Cost: float64(l.grid.N*l.grid.N) * (1e-5 + 3e-9*float64(l.scheme.RandomPoints)),
	}
	params := append(l.schemeParams(), countParam("variant", variant))
	return l.add(t, "model fit", params, func(ctx context.Context, in pipeline.Inputs) (*storage.Dataset, error) {
		var responses []pimodel.Response
		for _, need := range needs {
			d, err := in.Load(need)
			if err != nil {
				return nil, err
			}
			rows := complexRows(arrayValues(d, "samples"), len(l.scheme.Frequencies()))
			for bare := range slices.Chunk(arrayValues(d, "bare"), 3) {
				responses, rows = append(responses, pimodel.Response{Head: rows[0], Rest: [3][]complex128(rows[1:]), Bare: [3]float64(bare)}), rows[4:]
			}
		}
		s, err := pimodel.Screen(ctx, l.grid, responses, l.scheme.Variant(variant))
		if err != nil {
			return nil, err
		}
		var poles, bare, quality []float64
		for _, w := range s.Wedge {
			poles, bare, quality = append(poles, w.Poles...), append(bare, w.Bare[:]...), append(quality, w.Quality.Misfit, w.Quality.Repaired)
		}
		d := new(storage.Dataset)
		d.Add(tabular("poles", poles, []string{"q", "element", "pole", "number"}, 3, len(s.Wedge[0].Poles)/12, 4))
		d.Add(tabular("bare", bare, []string{"q", "element"}, 3))
		d.Add(tabular("quality", quality, []string{"q", "measure"}, 2))
		if l.scheme.Averaging == schemas.AverageNoneWithCone {
			d.Add(storage.Array{Name: "corrected", Values: s.Corrected})
		}
		return d, nil
	})
}

func (l *latticeCase) modelSigma(part int, places []zone.Place, fits []*pipeline.Task) *pipeline.Task {
	t := pipeline.Task{
		Stage: "rates", Name: "self-energy from " + places[0].Name(), Version: latticeSigmaVersion, Needs: fits,
		Reads: []string{"poles", "bare", "corrected"}, Cost: float64(len(places)*l.grid.N*l.grid.N) * (1e-6 + 4e-8*l.polesAtWork()),
	}
	params := append(l.linearisationParams(), countParam("part", part))
	return l.add(t, "model self-energy", params, func(ctx context.Context, in pipeline.Inputs) (*storage.Dataset, error) {
		sigma := make([]quasiparticle.SelfEnergy, len(places)*len(fits))
		for variant, fit := range fits {
			d, err := in.Load(fit)
			if err != nil {
				return nil, err
			}
			s := pimodel.Screening{Grid: l.grid, Corrected: arrayValues(d, "corrected")}
			bare, poles := arrayValues(d, "bare"), arrayValues(d, "poles")
			for row := range slices.Chunk(poles, 3*len(poles)/len(bare)) {
				s.Wedge = append(s.Wedge, pimodel.Interaction{Bare: [3]float64(bare[3*len(s.Wedge):]), Poles: row})
			}
			for i, place := range places {
				if err := ctx.Err(); err != nil {
					return nil, err
				}
				sigma[i*len(fits)+variant] = s.SelfEnergy(l.grid.At(place), l.linearisation)
			}
		}
		return storeSelfEnergies(sigma), nil
	})
}
