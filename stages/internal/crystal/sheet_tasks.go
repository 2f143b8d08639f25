package crystal

import (
	"context"
	"fmt"
	"slices"

	"fermisea/pipeline"
	"fermisea/stages/internal/crystal/planewave"
	"fermisea/stages/internal/crystal/quasiparticle"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/stages/internal/numeric/poles"
	"fermisea/stages/internal/step"
)

func (s *sheet) planHead(t *step.Task, q zone.Point, z []complex128) {
	t.Params, t.Needs = append(t.Params, step.Number("cutoff", s.input.CutoffRy)), s.orbitals
	t.Cost, t.Memory = s.responseCost(len(z), len(z)), s.bytes(2*min(len(z), planewave.HeadsAtOnce))
	t.Run = s.crystal.head(q, z)
}

func (s *sheet) planResponse(q zone.Point) *pipeline.Task {
	frequencies := len(s.scheme.Frequencies())
	return s.Task("screening", transferName("polarisability", q), responseVersion, func(t *step.Task) {
		t.Params = keyed("screening", step.Number("i", q.I), step.Number("j", q.J), step.Number("cutoff", s.input.CutoffRy),
			s.samplingParam(frequencies))
		t.Needs, t.Cost, t.Memory = s.orbitals, s.responseCost(min(frequencies, 48), frequencies), s.responseBytes() // more are binned
		t.Run = func(ctx context.Context, r *step.Reader, c *step.Checkpoint) error {
			crystal, err := s.crystal.load(ctx, r)
			if err != nil {
				return err
			}
			response, err := crystal.Respond(ctx, q, s.scheme)
			c.PutTable("induced", step.Flat(response.Induced...), nil, frequencies, 2)
			c.PutTable("folded", step.Flat(response.Folded...), nil, frequencies, 2)
			return err
		}
	})
}

// around returns the tasks of the responses that the mini-zone of q needs, and the function that reads them.
func (s *sheet) around(q zone.Point) (needs []*pipeline.Task, read func(*step.Reader) planewave.Folded) {
	transfers := s.basis.Around(q)
	for _, i := range transfers {
		needs = append(needs, s.responses[i])
	}
	return needs, func(r *step.Reader) planewave.Folded {
		folded := planewave.Folded{}
		for _, i := range transfers {
			folded[i] = readRows(r, s.responses[i], "folded", len(s.scheme.Frequencies()))
		}
		return folded
	}
}

func variantName(v int) string { return fmt.Sprint("variant", v) }

// ownVariant reports whether a variant has a W of its own at q. The shell differs at Γ alone.
func (s *sheet) ownVariant(q zone.Point, v int) bool { return !s.scheme.Shell(v) || q == zone.Point{} }

func (s *sheet) planFit(transfer int) *pipeline.Task {
	q, own := s.basis.Wedge.Transfers[transfer].Point, s.responses[transfer]
	return s.Task("screening", transferName(s.fitName(), q), fitVersion, func(t *step.Task) {
		needs, read := []*pipeline.Task(nil), func(*step.Reader) planewave.Folded { return nil }
		if s.scheme.Averaging.Interpolates() {
			needs, read = s.around(q)
		}
		others := slices.DeleteFunc(needs, func(t *pipeline.Task) bool { return t == own })
		t.Params, t.Needs = keyed("sheet fit", s.schemeParams()...), append([]*pipeline.Task{own}, others...)
		t.Cost, t.Memory = s.fitCost(q), s.fitBytes()
		t.Run = func(ctx context.Context, r *step.Reader, c *step.Checkpoint) error {
			induced, folded := readRows(r, own, "induced", len(s.scheme.Frequencies())), read(r)
			for v := 0; v < s.scheme.Count() && r.Err() == nil; v++ {
				if !s.ownVariant(q, v) {
					continue
				}
				w, err := s.basis.Screen(ctx, q, induced, folded, s.scheme, v)
				if err != nil {
					return err
				}
				if c.PutTable(variantName(v), step.Flat(w.Resonant), nil, 2); v == 0 {
					c.Put("quality", step.Flat([]poles.Quality{w.Quality})...)
				}
			}
			return nil
		}
	})
}

// planSigma returns the part of one q in the self-energies, by state and variant.
func (s *sheet) planSigma(transfer int, span quasiparticle.Span) *pipeline.Task {
	q, fit := s.basis.Wedge.Transfers[transfer], s.fits[transfer]
	return s.Task("rates", transferName(span.Name(), q.Point), sigmaVersion, func(t *step.Task) {
		t.Params = keyed("sheet self-energy", append(spanParams(span), s.statesParam())...)
		t.Needs, t.Cost, t.Memory = append([]*pipeline.Task{fit}, s.orbitals...), s.sigmaCost(q, span), s.sigmaBytes()
		t.Run = func(ctx context.Context, r *step.Reader, c *step.Checkpoint) error {
			crystal, err := s.crystal.load(ctx, r)
			if err != nil {
				return err
			}
			curves, err := s.correlations(ctx, r, crystal, transfer, span)
			var exchange [][]float64
			if err == nil && !span.InCells() {
				exchange, err = crystal.Exchange(ctx, q, s.states, s.scheme)
			}
			if err != nil {
				return err
			}
			var sigma []quasiparticle.Equation
			for n := range curves[0] {
				for v := range s.scheme.Count() {
					e := quasiparticle.Equation{Correlation: curves[v][n]}
					if exchange != nil {
						e.Exchange = exchange[v][n]
					}
					sigma = append(sigma, e)
				}
			}
			putEquations(c, sigma)
			return nil
		}
	})
}

// correlations returns the part of one q in Σ_c, by variant and state. It takes as many variants at a time as the memory allows.
func (s *sheet) correlations(ctx context.Context, r *step.Reader, crystal *planewave.Sheet, transfer int,
	span quasiparticle.Span) ([][]quasiparticle.Curve, error) {
	q, curves, resonant := s.basis.Wedge.Transfers[transfer], make([][]quasiparticle.Curve, s.scheme.Count()), map[int][]complex128{}
	for v := range curves {
		if s.ownVariant(q.Point, v) {
			resonant[v] = readComplex(r, s.fits[transfer], variantName(v))
		}
		if r.Err() != nil {
			return nil, r.Err()
		}
		if len(resonant) == s.variantsAtOnce() || v+1 == len(curves) && len(resonant) > 0 {
			found, err := crystal.Correlation(ctx, q, s.states, span, s.scheme, resonant)
			if err != nil {
				return nil, err
			}
			for v, own := range found {
				curves[v] = own
			}
			clear(resonant)
		}
	}
	for v := range curves {
		if !s.ownVariant(q.Point, v) {
			curves[v] = curves[0]
		}
	}
	return curves, nil
}

// planSum adds up the parts of all q.
func (s *sheet) planSum(span quasiparticle.Span, potential *pipeline.Task) *pipeline.Task {
	part := func(transfer int) *pipeline.Task { return s.planSigma(transfer, span) }
	return s.sumOverQ(span, potential, part, func(r *step.Reader, sums, sigma []quasiparticle.Equation) {
		vxc := r.Values(potential, "vxc")
		if r.Err() != nil {
			return
		}
		for place, own := range s.states {
			energies := s.kept(s.save.Points[s.saved(own.K)])
			var level [][]quasiparticle.Equation
			for band := own.First; band < own.First+own.Count; band++ {
				variants := state(s.planner, sigma, place, band+1-s.bands[0])
				sums = sums[copy(variants, sums):]
				for v := range variants {
					variants[v].Energy, variants[v].Vxc = energies[band], vxc[0]
				}
				level, vxc = append(level, variants), vxc[1:]
				if _, end := planewave.WholeLevel(energies, band); end == band+1 {
					average(level...)
					level = nil
				}
			}
		}
	})
}
