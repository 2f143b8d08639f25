package cumulant

import (
	"math"

	"fermisea/stages/internal/numeric/curve"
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

// project sets weights so that Σ weights[j] f(j·step) is ∫ β(x) f(x) dx for any f that is smooth on the scale of a
// step, however sharp β is. It covers |j| < reach, and keeps negative j at the end.
func project(weights []float64, rate curve.Curve, bare, step float64, reach int) {
	clear(weights)
	wrap, limit := len(weights)-1, float64(reach+stencil)
	for i := range rate.Panels {
		a, b := (rate.Grid[i]-bare)/step, (rate.Grid[i+1]-bare)/step
		if a >= b || a > limit || b < -limit || rate.Panels[i] == (curve.Panel{}) {
			continue
		}
		panel, scale, unit := &rate.Panels[i], 1/(b-a), step/(2*math.Pi)
		density := func(x float64) float64 { return panel.At(((x-a)-(b-x))*scale) * unit }

		// Deep inside a panel the weight of a point is the polynomial there, because the
		// stencil has no moments up to its order. Only the ends need their integrals.
		first, last := math.Ceil(a)+stencil/2, math.Floor(b)-stencil/2
		for j := max(first, -limit); j <= min(last, limit); j++ {
			weights[int(j)&wrap] += density(j)
		}
		for cell := max(math.Floor(a), -limit); cell < min(b, limit); cell++ {
			if cell-3 >= first && cell+4 <= last {
				cell = last - 4
				continue
			}
			lo, hi := max(a, cell), min(b, cell+1)
			var sum curve.Panel
			for node, x := range gaussPoints {
				x = lo + (hi-lo)*x
				shares := &inWholeCell[node]
				if hi-lo < 1 {
					shares = new(lagrange(x - cell))
				}
				sum.AddScaled(gaussWeights[node]*(hi-lo)*density(x), shares)
			}
			for k, w := range sum {
				if j := cell + float64(k-3); j < first || j > last {
					weights[int(j)&wrap] += w
				}
			}
		}
	}
}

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
