package band

import (
	"math"

	"fermisea/stages/internal/numeric/cmath"
	"fermisea/stages/internal/numeric/quad"
)

type (
	heg3d struct{}
	heg2d struct{}
)

// Gas3D returns the parabola of the three-dimensional gas.
func Gas3D() *Structure { return &Structure{heg3d{}, "Gas3D", 3, []int{1}, 2, 0} }

// Gas2D returns the parabola of the two-dimensional gas.
func Gas2D() *Structure { return &Structure{heg2d{}, "Gas2D", 2, []int{1}, 2, 0} }

// PropagatorSlope differentiates Ḡ = ln[(ζ − (k−q)²)/(ζ − (k+q)²)]/(4kq), ζ = 1 + iu.
func (heg3d) PropagatorSlope(k, q, u float64) float64 {
	a, b := parabolicReaches(k, q)
	logarithm := math.Log((a*a+u*u)/(b*b+u*u)) / 2
	if excess := 8 * k * q * ((1-k)*(1+k) - q*q) / (b*b + u*u); excess > -0.5 {
		logarithm = math.Log1p(excess) / 2
	}
	return (2*(k+q)*b/(b*b+u*u) - 2*(k-q)*a/(a*a+u*u) - logarithm/k) / (4 * k * q)
}

func (heg3d) Reach(_ int, nu float64) quad.Span { return parabolicReach(nu) }

// Pair samples a ring across q, with the measure π dY²/(2q).
func (heg3d) Pair(_ int, q, nu float64, _ quad.Span, t float64) Pair {
	x, inner, outer := Ring(q, nu)
	return Pair{x, math.Sqrt(inner + t*(outer-inner)), math.Pi * (outer - inner) / q / 2}
}

func (heg3d) Lower(_ int, q, nu float64) quad.Span { return parabolicLower(q, nu) }

func (heg3d) PairAt(_ int, q, nu, above float64) Pair {
	return Pair{nu / q / 2, math.Sqrt(above), math.Pi / q / 2}
}

// PropagatorSlope differentiates Ḡ = 1/T(1 + iu).
func (heg2d) PropagatorSlope(k, q, u float64) float64 {
	t, logSlope := parabolicRoot(complex(0, u), k, q)
	return -real(cmath.Div(logSlope, t))
}

func (heg2d) Reach(_ int, nu float64) quad.Span { return parabolicReach(nu) }

func (heg2d) Pair(_ int, q, nu float64, _ quad.Span, t float64) Pair { return parabolicPair(q, nu, t) }

func (heg2d) Lower(_ int, q, nu float64) quad.Span { return parabolicLower(q, nu) }

func (heg2d) PairAt(_ int, q, nu, above float64) Pair { return parabolicPairAt(q, nu, above) }

func parabolicLower(q, nu float64) quad.Span {
	return quad.Span{Lo: (nu/q - q) * (nu/q - q) / 4, Hi: unbounded}
}

func parabolicPairAt(q, nu, above float64) Pair {
	y := math.Sqrt(above)
	return Pair{nu / q / 2, y, 0.5 / (q * y)}
}

// parabolicReach solves q² − 2q < ν < q² + 2q for q.
func parabolicReach(nu float64) quad.Span {
	hi := math.Sqrt(1+nu) + 1
	return quad.Span{Lo: nu / hi, Hi: hi}
}

// Ring returns the bounds on Y² for a pair inside a band k². Energy
// conservation fixes X = ν/(2q); the hole lies inside the Fermi surface and the electron outside.
func Ring(q, nu float64) (x, inner, outer float64) {
	x = nu / q / 2
	outer = max(1-(x-q/2)*(x-q/2), 0)
	return x, max(outer-nu, 0), outer
}

// parabolicPair samples the pairs of a parabola in two dimensions, with the measure dY/(2q) on both sides.
func parabolicPair(q, nu, t float64) Pair {
	x, inner, outer := Ring(q, nu)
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
	return cmath.Sqrt(a) * cmath.Sqrt(b), -(cmath.Div(complex(k-q, 0), a) + cmath.Div(complex(k+q, 0), b))
}
