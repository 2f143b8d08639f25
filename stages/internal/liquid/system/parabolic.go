package system

import (
	"math"

	"fermisea/stages/internal/numeric/quad"
)

// parabolicKinks are the edges of the continuum of a band k², and the line below
// which the Pauli principle blocks part of it.
func parabolicKinks() []Line {
	return []Line{
		{A: 1, B: 2, To: math.Inf(1)},
		{A: 1, B: -2, From: 2, To: math.Inf(1)},
		{A: -1, B: 2, To: 2},
	}
}

// parabolicReach solves q² − 2q < ν < q² + 2q for q.
func parabolicReach(nu float64) quad.Span {
	hi := math.Sqrt(1+nu) + 1
	return quad.Span{Lo: nu / hi, Hi: hi}
}

// parabolicRing returns the bounds on Y² for a pair inside a band k². Energy
// conservation fixes X = ν/(2q); the hole lies inside the Fermi surface and the electron outside.
func parabolicRing(q, nu float64) (x, inner, outer float64) {
	x = nu / q / 2
	outer = max(1-(x-q/2)*(x-q/2), 0)
	return x, max(outer-nu, 0), outer
}

// parabolicPair samples those pairs in two dimensions, with the measure dY/(2q) on both sides.
func parabolicPair(q, nu, t float64) Pair {
	x, inner, outer := parabolicRing(q, nu)
	lo, hi := math.Sqrt(inner), math.Sqrt(outer)
	return Pair{x, lo + t*(hi-lo), (hi - lo) / q}
}

// parabolicReaches returns 1 − (k − q)² and 1 − (k + q)², without cancellation close to k_F.
func parabolicReaches(k, q float64) (along, against float64) {
	return (q - (k - 1)) * (1 + k - q), -(q + (k - 1)) * (1 + k + q)
}

// parabolicRoot returns T = √(c − (k−q)²) √(c − (k+q)²) and ∂ln T/∂k, given c − 1.
// 1/T is the mean of 1/(c − |k − q|²) over a circle.
func parabolicRoot(offset complex128, k, q float64) (t, logSlope complex128) {
	along, against := parabolicReaches(k, q)
	a, b := offset+complex(along, 0), offset+complex(against, 0)
	return sqrt(a) * sqrt(b), -(div(complex(k-q, 0), a) + div(complex(k+q, 0), b))
}
