package dressed

import (
	"context"
	"math"
	"slices"

	"fermisea/internal/parallel"
	"fermisea/stages/internal/liquid/screening"
)

// Spectra are the spectral functions A(k, ω) of a propagator, ready to be convolved.
type Spectra struct {
	*Grid
	// Defect is how far the area of any spectrum was from 1, up to three k_F, before it was normalised.
	Defect float64

	sides      [2]family // A d(p²), transformed
	occupation family    // n d(p²)
}

func (g *Grid) newRows(n int) [][]complex128 {
	return slices.Collect(slices.Chunk(make([]complex128, n*g.slots), g.slots))
}

// each calls work for every index up to n, on all cores.
func (g *Grid) each(n int, work func(t *transformer, i int)) {
	const atOnce = 64
	parallel.Do((n+atOnce-1)/atOnce, func(block int) {
		t := g.newTransformer()
		for i := block * atOnce; i < min((block+1)*atOnce, n); i++ {
			work(t, i)
		}
	})
}

// Spectra integrates A over every cell of momentum and frequency.
func (g *Propagator) Spectra() *Spectra {
	n := len(g.cells) - 1
	blank := func() family { return family{g.cells, make([][]complex128, n)} }
	s, defects := &Spectra{Grid: g.Grid, sides: [2]family{blank(), blank()}, occupation: blank()}, make([]float64, n)
	g.each(n, func(t *transformer, j int) {
		shares, area := g.shares(j)
		if g.cells[j] < 3 {
			defects[j] = math.Abs(area - 1)
		}
		var below float64
		for side, own := range shares {
			below = 0
			for i := range own {
				own[i] = own[i].times(g.cells[j+1]*g.cells[j+1] - g.cells[j]*g.cells[j])
				below += own[i].weight
			}
			s.sides[side].rows[j] = t.forward(own)
		}
		s.occupation.rows[j] = []complex128{complex(below, 0)} // the holes came last
	})
	s.Defect = slices.Max(defects)
	return s
}

// SelfEnergy returns the rows of Σ at some momenta, one after the other. W is that of the RPA, or else that of the
// spectra's own bubble. In three dimensions
//
//	∫ d³q u(q) f(|k − q|) = (π/k) ∫ dq q u(q) [F(k + q) − F(|k − q|)],   F = ∫ f d(p²).
//
// Σ_x and Γ take the same cells of q, for their infinite slopes at k_F must cancel.
func (s *Spectra) SelfEnergy(ctx context.Context, w *screening.Screened, ownBubble bool, momenta []float64) ([]float64, error) {
	n := len(s.transfers) - 1
	bare, bosons := family{s.transfers, make([][]complex128, n)}, family{s.transfers, make([][]complex128, n)}
	centres, epsilon := make([]float64, n), make([][]complex128, n)
	for i := range centres {
		centres[i] = middle(s.transfers, i)
	}
	if ownBubble {
		epsilon = s.Epsilon(ctx, w, centres)
	}
	s.each(n, func(t *transformer, i int) {
		if !ownBubble {
			epsilon[i] = s.rpa(w, centres[i])
		}
		shares, coupling := s.bosons(epsilon[i]), math.Pi*centres[i]*w.Potential(centres[i])
		for j := range shares {
			shares[j] = shares[j].times(coupling)
		}
		epsilon[i], bosons.rows[i], bare.rows[i] = nil, t.forward(shares), []complex128{complex(coupling, 0)}
	})

	table, transforms := make([]float64, len(momenta)*(1+2*len(s.Nodes))), s.newRows(len(momenta))
	rows := s.Rows(table)
	convolve(ctx, transforms, momenta, bare, s.occupation, 0, 1)
	for i, row := range rows {
		row[0] = -real(transforms[i][0])
	}
	for side, spectra := range s.sides {
		low := s.levels[4].slot // few cells of q reach these levels
		convolve(ctx, transforms, momenta, bosons, spectra, 0, low)
		convolve(ctx, transforms, momenta, bosons, spectra, low, s.slots)
		s.each(len(rows), func(t *transformer, i int) {
			t.backward(rows[i].rate(side), transforms[i], 2*math.Pi)
			s.continueCore(rows[i].rate(side), 2)
		})
	}
	return table, ctx.Err()
}
