package planewave

import (
	"context"
	"slices"

	"fermisea/stages/internal/crystal/minizone"
	"fermisea/stages/internal/crystal/zone"
)

// Response is a symmetric matrix at several frequencies, by parity, element and frequency.
type Response [2][][]complex128

// degenerate is the energy below which a transition is left out.
const degenerate = 1e-5

// Polarisability returns, at the frequencies of a scheme,
//
//	χ₀(G, G') = 2/(N²V) Σ_{k,n,m} f_n (1 − f_m) ρ(G) ρ(G') 2Δ/(z² − Δ²),   Δ = e_m(k − q) − e_n(k).
func (c *Crystal) Polarisability(ctx context.Context, q zone.Point, s minizone.Scheme) (Response, error) {
	var sums [2]bubble
	z := s.Frequencies()
	for parity, waves := range c.waves {
		sums[parity] = newBubble(symmetric(len(waves)), z, s, DiracSlope*c.Grid.Spacing(), c.bandwidth())
	}
	return c.bubbleSum(ctx, q, sums)
}

// HeadsAtOnce is the number of frequencies for which the head of 1/ε holds χ₀ at one time.
const HeadsAtOnce = 192

// Head returns 1/ε − 1 at G = G' = 0, at the frequencies z.
func (c *Crystal) Head(ctx context.Context, q zone.Point, z []complex128) (head []complex128, err error) {
	v := c.interaction(q, Even)
	for some := range slices.Chunk(z, HeadsAtOnce) {
		chi, err := c.bubbleSum(ctx, q, [2]bubble{Even: newTransitions(symmetric(len(v)), some)})
		if err != nil {
			return nil, err
		}
		for i := range some {
			m := unpack(chi[Even], len(v), i)
			m.screen(v)
			head = append(head, complex(v[0], 0)*m[0][0])
		}
	}
	return head, nil
}

// bubbleSum returns χ₀ at q. It leaves out a parity that has no sum.
func (c *Crystal) bubbleSum(ctx context.Context, q zone.Point, sums [2]bubble) (chi Response, err error) {
	n, density := c.Grid.N, make([]float64, len(c.waves[Even]))
	p, weight := newPairs(c.Basis, c.levels), 2/(float64(n*n)*c.volume())
	for index, from := range c.views {
		if err := ctx.Err(); err != nil {
			return Response{}, err
		}
		k := zone.Point{I: index / n, J: index % n}
		to := c.views[c.Grid.Index(k.Sub(q))]
		filled, empty := side{from, k, 0, valence}, side{to, k.Sub(q), valence, len(to.energies) - valence}
		if c.Grid.IsDirac(filled.k) {
			filled.count++
		}
		if c.Grid.IsDirac(empty.k) {
			empty.first, empty.count = empty.first-1, empty.count+1
		}
		p.choose(filled, empty)
		p.compute(c.planes)
		for i := range filled.count {
			for j := empty.first; j < len(to.energies); j++ {
				parity, rho := p.of(i, j)
				if gap := to.energies[j] - from.energies[i]; gap > degenerate && sums[parity] != nil {
					share := weight * c.filling(filled.k, i) * (1 - c.filling(empty.k, j))
					sums[parity].add(gap, share, p.inWaves(density, parity, rho))
				}
			}
		}
	}
	for parity, sum := range sums {
		if sum != nil {
			chi[parity] = sum.Take()
		}
	}
	if q == (zone.Point{}) { // the head and the wings vanish, for the bands are orthogonal
		for g := range c.waves[Even] {
			clear(chi[Even][g*(g+1)/2])
		}
	}
	return chi, nil
}
