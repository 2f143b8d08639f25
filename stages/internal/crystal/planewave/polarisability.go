package planewave

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fermisea/stages/internal/crystal/contour"
	"fermisea/stages/internal/crystal/minizone"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/stages/internal/numeric/gemm"
)

// Response is a symmetric matrix at several frequencies, by parity, element and frequency.
type Response [2][][]complex128

// degenerate is the energy below which a transition is left out.
const degenerate = 1e-5

// A bubble sums ρ(G) ρ(G') 2Δ/(z² − Δ²) over the transitions of one parity.
type bubble interface {
	add(gap, weight float64, rho []float64)
	Take() [][]complex128 // by element and frequency
}

// Polarisability returns, at the frequencies of a scheme,
//
//	χ₀(G, G') = 2/(N²V) Σ_{k,n,m} f_n (1 − f_m) ρ(G) ρ(G') 2Δ/(z² − Δ²),   Δ = e_m(k − q) − e_n(k).
func (c *Crystal) Polarisability(ctx context.Context, q zone.Point, s minizone.Scheme) (Response, error) {
	var sums [2]bubble
	z := s.Frequencies()
	for parity, waves := range c.waves {
		if elements := c.Elements(Parity(parity)); s.Full {
			sums[parity] = &binned{contour.NewHistogram(z, s.Eta, DiracSlope*c.Grid.Spacing(), c.bandwidth(), elements),
				make([]float64, elements)}
		} else {
			sums[parity] = newTransitions(len(waves), z)
		}
	}
	return c.bubbleSum(ctx, q, sums)
}

// Head returns 1/ε − 1 at G = G' = 0, at the frequencies z.
func (c *Crystal) Head(ctx context.Context, q zone.Point, z []complex128) (head []complex128, err error) {
	const atOnce = 192 // frequencies
	v := c.interaction(q, Even)
	for some := range slices.Chunk(z, atOnce) {
		chi, err := c.bubbleSum(ctx, q, [2]bubble{Even: newTransitions(len(v), some)})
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

// binned is the bubble that gathers transitions by their energy first.
type binned struct {
	*contour.Histogram
	products []float64
}

func (b *binned) add(gap, weight float64, rho []float64) {
	for g, x := range rho {
		floats.ScaleTo(b.products[g*(g+1)/2:][:g+1], x, rho[:g+1])
	}
	b.Add(gap, weight, b.products)
}

// batch is how many transitions are gathered for one matrix product. Their weights then stay in the first cache.
const batch = 96

// transitions is the bubble that takes each transition at each frequency.
type transitions struct {
	squares []complex128 // z²
	columns int          // real and imaginary parts at each z, padded
	pairs   [][2]int     // the G and G' of each element
	terms   gemm.Terms

	count   int
	rho     [][batch]float64
	weights []float64 // by transition and column
	sums    []float64 // by element and column
}

func newTransitions(waves int, z []complex128) *transitions {
	t := &transitions{columns: gemm.Pad(2*len(z), gemm.Lanes), rho: make([][batch]float64, waves)}
	for _, z := range z {
		t.squares = append(t.squares, z*z)
	}
	for g := range waves {
		for h := range g + 1 {
			t.pairs = append(t.pairs, [2]int{g, h})
		}
	}
	t.terms, t.weights = gemm.Even(batch, 1, t.columns), make([]float64, batch*t.columns)
	t.sums = make([]float64, gemm.Pad(len(t.pairs), gemm.Rows)*t.columns)
	return t
}

func (t *transitions) add(gap, weight float64, rho []float64) {
	for g, x := range rho {
		t.rho[g][t.count] = x
	}
	row := t.weights[t.count*t.columns:]
	for i, square := range t.squares {
		re, im := real(square)-gap*gap, imag(square)
		scale := 2 * gap * weight / (re*re + im*im)
		row[2*i], row[2*i+1] = scale*re, -scale*im
	}
	t.count++
	if t.count == batch {
		t.flush()
	}
}

func (t *transitions) flush() {
	clear(t.weights[t.count*t.columns:])
	t.count = 0
	products := make([]float64, gemm.Rows*batch)
	for e := 0; e < len(t.pairs); e += gemm.Rows {
		for i, pair := range t.pairs[e:min(e+gemm.Rows, len(t.pairs))] {
			gemm.Multiply(products[i*batch:][:batch], t.rho[pair[0]][:], t.rho[pair[1]][:])
		}
		gemm.AddProduct(gemm.Matrix{Values: t.sums[e*t.columns:], Stride: t.columns}, gemm.Rows, t.columns,
			gemm.Matrix{Values: products, Stride: batch}, t.weights, &t.terms)
	}
}

func (t *transitions) Take() [][]complex128 {
	t.flush()
	elements := make([][]complex128, len(t.pairs))
	for e := range elements {
		for i := range t.squares {
			elements[e] = append(elements[e], complex(t.sums[e*t.columns+2*i], t.sums[e*t.columns+2*i+1]))
		}
	}
	return elements
}
