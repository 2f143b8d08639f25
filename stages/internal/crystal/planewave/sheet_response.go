package planewave

import (
	"context"
	"slices"

	"fermisea/stages/internal/crystal/minizone"
	"fermisea/stages/internal/crystal/zone"
)

// A SheetResponse is the screening at one point of the grid, by element of the [hermitian] form and frequency.
type SheetResponse struct {
	Induced [][]complex128 // W − v
	Folded  [][]complex128 // the polarisability per area of the waves normal to the sheet, with all others folded in
}

// polarisability returns, by element and frequency,
//
//	χ₀(G, G') = 2/(NV) Σ_{k,v,c} ρ(G)* ρ(G') 2Δ/(z² − Δ²),   Δ = e_c(k − q) − e_v(k).
func (s *Sheet) polarisability(ctx context.Context, q zone.Point, sum bubble) ([][]complex128, error) {
	p, rho, weight := s.newPairs(s.levels), make([]float64, 4*len(s.waves)), 2/(float64(s.Mesh.Count())*s.volume())
	for index, from := range s.images {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		k := s.Mesh.At(index)
		empty := s.images[s.Mesh.Index(k.Sub(q))].energies[s.Filled:]
		p.choose(run{k, 0, s.Filled}, run{k.Sub(q), s.Filled, len(empty)})
		p.compute(s.planes)
		for n, filled := range from.energies[:s.Filled] {
			for m, level := range empty {
				p.inWaves(rho, n, m)
				if q == (zone.Point{}) { // the bands are orthogonal
					hermitian(len(s.waves)).set(rho, 0, 0, 0)
				}
				sum.add(level-filled, weight, rho)
			}
		}
	}
	return sum.Take(), nil
}

// Respond returns the screening at q, at the frequencies of a scheme.
func (s *Sheet) Respond(ctx context.Context, q zone.Point, scheme minizone.Scheme) (SheetResponse, error) {
	z, n := scheme.Frequencies(), len(s.waves)
	least, most := s.transitions()
	chi, err := s.polarisability(ctx, q, newBubble(hermitian(n), z, scheme, least, most))
	if err != nil {
		return SheetResponse{}, err
	}
	r, m, v := SheetResponse{chi, minizone.NewBlock(s.levels*s.levels, len(z))}, newSquare(n), s.interaction(q)
	others := slices.Concat(make([]float64, s.levels), v[s.levels:])
	for f := 0; f < len(z) && ctx.Err() == nil; f++ {
		m.setHermitian(chi, f)
		m.screen(others)
		for e, samples := range r.Folded {
			samples[f] = complex(s.Height, 0) * m.element(e/s.levels, e%s.levels)
		}
		m.screen(v[:s.levels])
		m.sandwich(v)
		for e, samples := range r.Induced {
			samples[f] = m.element(e/n, e%n)
		}
	}
	return r, ctx.Err()
}

// Head returns 1/ε − 1 at G = G' = 0, at the frequencies z.
func (s *Sheet) Head(ctx context.Context, q zone.Point, z []complex128) (head []complex128, err error) {
	v, m := s.interaction(q), newSquare(len(s.waves))
	for some := range slices.Chunk(z, HeadsAtOnce) {
		chi, err := s.polarisability(ctx, q, newTransitions(hermitian(len(v)), some))
		if err != nil {
			return nil, err
		}
		for f := range some {
			m.setHermitian(chi, f)
			m.screen(v)
			head = append(head, complex(v[0], 0)*m[0][0])
		}
	}
	return head, nil
}
