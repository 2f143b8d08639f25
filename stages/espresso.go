package stages

import (
	"context"
	"fmt"
	"math"
	"slices"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/crystal/planewave"
	"fermisea/stages/internal/crystal/quasiparticle"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/storage"
)

var parityNames = [2]string{planewave.Even: "even", planewave.Odd: "odd"}

// planPlaneWaves plans the first three stages on a ground state of pw.x, with one polarisability, one fit and one
// part of the self-energy for each irreducible q. It returns the task that holds the self-energies.
func (l *latticeCase) planPlaneWaves(input schemas.GroundState) (*pipeline.Task, error) {
	g, err := l.openGroundState(input)
	if err != nil {
		return nil, err
	}
	l.grid = g.save.Grid
	stops := planewave.Path(l.grid)
	for _, stop := range stops {
		l.path = append(l.path, stop.Place)
	}
	states, err := g.planStates(stops)
	if err != nil {
		return nil, err
	}
	responses := map[zone.Point]*pipeline.Task{}
	for _, q := range l.grid.Wedge() {
		responses[q] = g.planResponse(q, input.CutoffRy)
	}
	var parts []*pipeline.Task
	for _, q := range l.grid.Wedge() {
		fit := g.planFit(q, responses)
		l.fits, parts = append(l.fits, fit), append(parts, g.planSigma(q, fit, states))
	}
	return g.planSum(parts, states), nil
}

func (g *groundState) elements() float64 {
	return float64(g.basis.Elements(planewave.Even) + g.basis.Elements(planewave.Odd))
}

func transferName(what string, q zone.Point) string {
	return fmt.Sprintf("%s q=(%d, %d)", what, q.I, q.J)
}

func (g *groundState) planResponse(q zone.Point, cutoff float64) *pipeline.Task {
	z := g.scheme.Frequencies()
	t := pipeline.Task{
		Stage: "screening", Name: transferName("polarisability", q), Version: latticeResponseVersion, Needs: g.orbitals,
		Cost: 5e-9 * float64(g.grid.N*g.grid.N*g.bands) * g.elements(),
	}
	params := []pipeline.Param{countParam("i", q.I), countParam("j", q.J), numberParam("cutoff", cutoff), g.samplingParam()}
	return g.add(t, "polarisability", params, func(ctx context.Context, in pipeline.Inputs) (*storage.Dataset, error) {
		crystal, err := g.loadCrystal(ctx, in)
		if err != nil {
			return nil, err
		}
		chi, err := crystal.Polarisability(ctx, q, z)
		if err != nil {
			return nil, err
		}
		d := new(storage.Dataset)
		for parity, name := range parityNames {
			d.Add(tabular(name, appendComplex(nil, chi[parity]...), nil, len(z), 2))
		}
		return d, nil
	})
}

func (g *groundState) planFit(q zone.Point, responses map[zone.Point]*pipeline.Task) *pipeline.Task {
	t := pipeline.Task{Stage: "screening", Name: transferName("pole fit", q), Version: latticeFitVersion, Cost: 0.02 + 3e-6*g.elements()*g.polesAtWork()}
	points := []zone.Point{q}
	for _, p := range g.basis.Around(q, g.scheme.Averaging) {
		if p != q {
			points = append(points, p)
		}
	}
	for _, p := range points {
		t.Needs = append(t.Needs, responses[p])
	}
	return g.add(t, "plane-wave fit", g.schemeParams(), func(ctx context.Context, in pipeline.Inputs) (*storage.Dataset, error) {
		chi, frequencies := map[zone.Point]planewave.Response{}, len(g.scheme.Frequencies())
		for _, p := range points {
			d, err := in.Load(responses[p])
			if err != nil {
				return nil, err
			}
			var r planewave.Response
			for parity, name := range parityNames {
				r[parity] = complexRows(arrayValues(d, name), frequencies)
			}
			chi[p] = r
		}
		variants, err := g.basis.Screen(ctx, q, chi, g.scheme)
		if err != nil {
			return nil, err
		}
		d := new(storage.Dataset)
		d.Add(storage.Array{Name: "quality", Values: []float64{variants[0].Quality.Misfit, variants[0].Quality.Repaired}})
		for v, w := range variants {
			for parity := range w.Poles {
				d.Add(tabular(polesName(v, parity), w.Poles[parity], nil, 4))
			}
		}
		return d, nil
	})
}

func polesName(variant, parity int) string {
	return fmt.Sprintf("variant%d/%s", variant, parityNames[parity])
}

func (g *groundState) planSigma(q zone.Point, fit, states *pipeline.Task) *pipeline.Task {
	t := pipeline.Task{
		Stage: "rates", Name: transferName("self-energy", q), Version: latticeSigmaVersion, Needs: append([]*pipeline.Task{fit, states}, g.orbitals...),
		Cost: float64(len(g.path)) * (0.01 + 1e-8*float64(g.bands)*g.elements()*g.polesAtWork()),
	}
	return g.add(t, "plane-wave self-energy", g.linearisationParams(), func(ctx context.Context, in pipeline.Inputs) (*storage.Dataset, error) {
		crystal, err := g.loadCrystal(ctx, in)
		if err != nil {
			return nil, err
		}
		poles, err := in.Load(fit)
		if err != nil {
			return nil, err
		}
		chosen, err := in.Load(states)
		if err != nil {
			return nil, err
		}
		count := g.scheme.Count()
		variants := make([]planewave.Interaction, count)
		for v := range variants {
			variants[v].Poles = [2][]float64{arrayValues(poles, polesName(v, 0)), arrayValues(poles, polesName(v, 1))}
		}
		transfer, sigma := crystal.NewTransfer(q, variants, g.scheme), make([]quasiparticle.SelfEnergy, len(g.path)*2*count)
		for i := range g.path {
			part, err := transfer.SelfEnergies(ctx, readOrbitals(chosen, stopGroup(i)), g.linearisation)
			if err != nil {
				return nil, err
			}
			copy(sigma[2*count*i:], slices.Concat(part...))
		}
		return storeSelfEnergies(sigma), nil
	})
}

// planSum adds up the parts of all q.
func (g *groundState) planSum(parts []*pipeline.Task, states *pipeline.Task) *pipeline.Task {
	t := pipeline.Task{Stage: "hilbert", Version: latticeSigmaVersion, Needs: append(slices.Clone(parts), states), Cost: 1e-3 * float64(len(parts))}
	return g.add(t, "sum over q", nil, func(_ context.Context, in pipeline.Inputs) (*storage.Dataset, error) {
		count := g.scheme.Count()
		sigma := make([]quasiparticle.SelfEnergy, len(g.path)*2*count)
		for _, part := range parts {
			d, err := in.Load(part)
			if err != nil {
				return nil, err
			}
			for i, s := range readSelfEnergies(d) {
				sigma[i].Exchange += s.Exchange
				sigma[i].Correlation.Add(1, &s.Correlation)
			}
		}
		chosen, err := in.Load(states)
		if err != nil {
			return nil, err
		}
		for i, place := range g.path {
			energies, vxc := arrayValues(chosen, stopGroup(i)+"energy"), arrayValues(chosen, stopGroup(i)+"vxc")
			for v := range count {
				valence, conduction := &sigma[2*i*count+v], &sigma[(2*i+1)*count+v]
				valence.Energy, valence.Vxc, conduction.Energy = energies[0], vxc[0], math.NaN()
				if len(energies) > 1 {
					conduction.Energy, conduction.Vxc = energies[1], vxc[1]
				}
				if place == zone.K { // the sum over the wedge is right for a degenerate level only as a whole
					*valence = quasiparticle.Mean(valence, conduction)
					*conduction = *valence
				}
			}
		}
		return storeSelfEnergies(sigma), nil
	})
}
