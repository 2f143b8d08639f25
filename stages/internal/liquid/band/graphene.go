package band

import (
	"math"

	"fermisea/stages/internal/numeric/cmath"
	"fermisea/stages/internal/numeric/quad"
)

// Doped graphene has two chiral bands ±k^J (Pavlyukh, Stefanucci and van Leeuwen, PRB 102, 045121).
type (
	mlg struct{}
	blg struct{}
)

// Cone returns the Dirac cones of the monolayer.
func Cone() *Structure { return &Structure{mlg{}, "Cone", 2, []int{1, -1}, 1, 1} }

// Bilayer returns the parabolas of the bilayer's two-band model.
func Bilayer() *Structure { return &Structure{blg{}, "Bilayer", 2, []int{1, -1}, 2, 2} }

// PropagatorSlope differentiates Ḡ = (ρ − 1)/(2k), ρ = r(ζ + k)/r(ζ − k), r(c) = √(c−q) √(c+q), ζ = 1 + iu.
func (mlg) PropagatorSlope(k, q, u float64) float64 {
	far, near, p := complex(1+k, u), complex(1-k, u), complex(q, 0)
	rho := cmath.Div(cmath.Sqrt(far-p)*cmath.Sqrt(far+p), cmath.Sqrt(near-p)*cmath.Sqrt(near+p))
	logSlope := cmath.Div(far, (far-p)*(far+p)) + cmath.Div(near, (near-p)*(near+p))
	return real(rho*(cmath.Scale(k, logSlope)-1)+1) / (2 * k * k)
}

func (mlg) Reach(band int, nu float64) quad.Span {
	if band > 0 {
		return quad.Span{Lo: nu, Hi: nu + 2}
	}
	return quad.Span{Lo: max(2-nu, 0), Hi: nu}
}

// Pair samples a hyperbola (hole in the upper band) or an ellipse (lower band) whose
// foci are q apart. The measure is |k_hole| |k_electron| dτ/ρ, with ρ = √|q² − ν²|.
func (mlg) Pair(band int, q, nu float64, electron quad.Span, t float64) Pair {
	rho := math.Sqrt(math.Abs((q - nu) * (q + nu)))
	if rho == 0 {
		return Pair{}
	}
	if band < 0 {
		cos, sin, jacobian := quad.Arc((2+2*electron.Lo-nu)/q, (2+2*electron.Hi-nu)/q, t)
		return Pair{nu * cos / 2, rho * sin / 2, (nu*nu - q*q*cos*cos) / 2 * jacobian / rho}
	}
	sinh := func(cosh float64) float64 { return math.Sqrt(max(cosh, 1)*max(cosh, 1) - 1) }
	lo, hi := sinh((2-nu)/q), sinh((2+nu)/q)
	s := lo + t*(hi-lo)
	cosh := math.Sqrt(1 + s*s)
	return Pair{nu * cosh / 2, rho * s / 2, (q*q*cosh*cosh - nu*nu) / 2 * (hi - lo) / (cosh * rho)}
}

func (mlg) Lower(band int, q, nu float64) quad.Span {
	if band > 0 {
		return quad.Span{Lo: (q - nu) / 2, Hi: unbounded}
	}
	return quad.Span{Lo: -(nu + q) / 2, Hi: (q - nu) / 2}
}

// PairAt has cosh τ = 1 + x on the hyperbola and cos τ = x − 1 on the ellipse, with x = 2·above/q.
func (mlg) PairAt(band int, q, nu, above float64) Pair {
	rho, x := math.Sqrt(math.Abs((q-nu)*(q+nu)))+1e-100, 2*above/q
	cos, sin := x+float64(band), math.Sqrt(max(x*(2+float64(band)*x), 1e-14))
	return Pair{nu * cos / 2, rho * sin / 2, math.Abs(q*q*cos*cos-nu*nu) / (q * sin * rho)}
}

// PropagatorSlope differentiates Ḡ = 1/T(ζ) + {[T(ζ) − T(−ζ)]/ζ − 2}/(4k²), ζ = 1 + iu.
func (blg) PropagatorSlope(k, q, u float64) float64 {
	zeta := complex(1, u)
	upper, upperSlope := parabolicRoot(complex(0, u), k, q)
	lower, lowerSlope := parabolicRoot(complex(-2, -u), k, q)
	chiral := cmath.Div(upper*(cmath.Scale(k, upperSlope)-2)-lower*(cmath.Scale(k, lowerSlope)-2), zeta) + 4
	return real(chiral)/(4*k*k*k) - real(cmath.Div(upperSlope, upper))
}

func (blg) Reach(band int, nu float64) quad.Span {
	if band > 0 {
		return parabolicReach(nu)
	}
	square := 2 * nu
	if nu < 2 {
		square = nu - 1
	}
	switch root := math.Sqrt(square); {
	case nu <= 1:
		return quad.Span{}
	case nu < 2:
		return quad.Span{Lo: 1 - root, Hi: 1 + root}
	default:
		return quad.Span{Hi: root}
	}
}

// Pair samples two lines across q (hole in the upper band), or an arc of the circle
// of radius √(2ν − q²)/2 with the measure dτ/4 (lower band).
func (blg) Pair(band int, q, nu float64, electron quad.Span, t float64) Pair {
	if band > 0 {
		return parabolicPair(q, nu, t)
	}
	if 2*nu <= q*q {
		return Pair{}
	}
	r := math.Sqrt(2*nu-q*q) / 2
	cos, sin, jacobian := quad.Arc((1+electron.Lo-nu/2)/(q*r), (1+electron.Hi-nu/2)/(q*r), t)
	return Pair{r * cos, r * sin, jacobian / 2}
}

func (blg) Lower(band int, q, nu float64) quad.Span {
	if band > 0 {
		return parabolicLower(q, nu)
	}
	swing := q * math.Sqrt(max(2*nu-q*q, 0))
	return quad.Span{Lo: -(nu + swing) / 2, Hi: -(nu - swing) / 2}
}

func (blg) PairAt(band int, q, nu, above float64) Pair {
	if band > 0 {
		return parabolicPairAt(q, nu, above)
	}
	r := math.Sqrt(max(2*nu-q*q, 1e-100)) / 2
	x := above / (q * r)
	sin := math.Sqrt(max(x*(2-x), 1e-14))
	return Pair{r * (x - 1), r * sin, 0.5 / (q * r * sin)}
}
