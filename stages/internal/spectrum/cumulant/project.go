package cumulant

import (
	"math"

	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/gemm"
)

// stencil is the number of grid points that share the weight of one frequency.
const stencil = 8

// lagrange returns the weights that interpolate at u in [0, 1] from the points −3 to 4.
func lagrange(u float64) curve.Panel {
	d0, d1, d2, d3, d4, d5, d6, d7 := u+3, u+2, u+1, u, u-1, u-2, u-3, u-4
	p01, p23, p45, p67 := d0*d1, d2*d3, d4*d5, d6*d7
	low, high := p01*p23, p45*p67
	return curve.Panel{
		d1 * p23 * high * (-1.0 / 5040), d0 * p23 * high * (1.0 / 720), p01 * d3 * high * (-1.0 / 240), p01 * d2 * high * (1.0 / 144),
		low * d5 * p67 * (-1.0 / 144), low * d4 * p67 * (1.0 / 240), low * p45 * d7 * (-1.0 / 720), low * p45 * d6 * (1.0 / 5040),
	}
}

// A comb is the frequencies centre + j·step for |j| < reach. It holds β as weights, with those of negative j at the end, such
// that Σ weights[j] f(j·step) is ∫ β(x) f(x) dx for any f that is smooth on the scale of a step, however sharp β is.
type comb struct {
	centre, step float64
	reach        int
}

func (l *level) comb(bare float64) comb {
	return comb{bare, l.period() / float64(len(l.weights)), len(l.band)}
}

// A footprint is the range of a panel on a comb, in steps.
//
// Deep inside a panel, from first to last, the weight of a tooth is the polynomial there, because the stencil has no moments up
// to its order. Only the cells at the ends need their integrals.
type footprint struct{ a, b, first, last, limit, scale float64 }

func (c comb) footprint(grid curve.Grid, panel int) (footprint, bool) {
	a, b, limit := (grid[panel]-c.centre)/c.step, (grid[panel+1]-c.centre)/c.step, float64(c.reach+stencil)
	reaches := a < b && a <= limit && b >= -limit
	return footprint{a, b, math.Ceil(a) + stencil/2, math.Floor(b) - stencil/2, limit, 1 / (b - a)}, reaches
}

// place returns where x lies on the panel, from −1 to 1.
func (f *footprint) place(x float64) float64 { return ((x - f.a) - (f.b - x)) * f.scale }

// cells yields the lower tooth of each cell at the ends.
func (f *footprint) cells(yield func(cell float64) bool) {
	for cell := max(math.Floor(f.a), -f.limit); cell < min(f.b, f.limit); cell++ {
		if cell-3 >= f.first && cell+4 <= f.last {
			cell = f.last - 4
		} else if !yield(cell) {
			return
		}
	}
}

// node returns the place and the weight of a Gauss node on the panel's part of a cell, and how the teeth share it.
func (f *footprint) node(cell float64, n int, shares *curve.Panel) (place, weight float64) {
	lo, hi := max(f.a, cell), min(f.b, cell+1)
	x := lo + (hi-lo)*gaussPoints[n]
	if hi-lo < 1 {
		*shares = lagrange(x - cell)
	} else {
		*shares = inWholeCell[n]
	}
	return f.place(x), gaussWeights[n] * (hi - lo)
}

// project sets the weights for a rate.
func (c comb) project(weights []float64, rate curve.Curve) {
	clear(weights)
	wrap, unit := len(weights)-1, c.step/(2*math.Pi)
	for i := range rate.Panels {
		f, reached := c.footprint(rate.Grid, i)
		if !reached || rate.Panels[i] == (curve.Panel{}) {
			continue
		}
		p := rate.Panels[i].Powers(unit)
		for j := max(f.first, -f.limit); j <= min(f.last, f.limit); j++ {
			weights[int(j)&wrap] += p.At(f.place(j))
		}
		for cell := range f.cells {
			var sum, shares curve.Panel
			for n := range gaussPoints {
				place, weight := f.node(cell, n, &shares)
				sum.AddScaled(weight*p.At(place), &shares)
			}
			for k, w := range &sum {
				if j := cell + float64(k-3); j < f.first || j > f.last {
					weights[int(j)&wrap] += w
				}
			}
		}
	}
}

// projectAll sets a table to the weights for several rates, with a row for each tooth.
func (c comb) projectAll(table []float64, rates curve.Bundle) {
	clear(table)
	wrap, unit := len(table)/rates.Width-1, c.step/(2*math.Pi)
	product := gemm.Sparse{Dst: table, Src: rates.Coefficients, Width: rates.Width}
	var shares, bases [len(gaussPoints)]curve.Panel
	var sums [stencil]curve.Panel
	for i := range rates.Grid.Panels() {
		f, reached := c.footprint(rates.Grid, i)
		if !reached {
			continue
		}
		for j := max(f.first, -f.limit); j <= min(f.last, f.limit); j++ {
			weights := (*curve.Panel)(product.Add(int(j)&wrap, i*curve.Order))
			*weights = curve.Panel{}
			weights.AddScaled(unit, new(curve.Basis(f.place(j))))
		}
		for cell := range f.cells {
			// The teeth are the rows of this product, and the degrees its columns.
			clear(bases[:])
			clear(sums[:])
			for n := range gaussPoints {
				place, weight := f.node(cell, n, &shares[n])
				bases[n].AddScaled(weight*unit, new(curve.Basis(place)))
			}
			gemm.Product(curve.Rows(sums[:]), stencil, curve.Order, gemm.Matrix{Values: curve.Rows(shares[:]).Values, Stride: 1},
				curve.Rows(bases[:]).Values, &overNodes)
			for k := range sums {
				if j := cell + float64(k-3); j < f.first || j > f.last {
					*product.Add(int(j)&wrap, i*curve.Order) = sums[k]
				}
			}
		}
	}
	product.Flush()
}

var overNodes = gemm.Even(len(gaussPoints), stencil, curve.Order)

// The Gauss rule of five points on [0, 1].
var (
	gaussPoints  = [5]float64{0.046910077030668004, 0.23076534494715845, 0.5, 0.76923465505284155, 0.953089922969332}
	gaussWeights = [5]float64{0.11846344252809454, 0.23931433524968324, 64.0 / 225, 0.23931433524968324, 0.11846344252809454}
)

// inWholeCell holds lagrange at those points.
var inWholeCell = func() (shares [len(gaussPoints)]curve.Panel) {
	for node, x := range gaussPoints {
		shares[node] = lagrange(x)
	}
	return shares
}()
