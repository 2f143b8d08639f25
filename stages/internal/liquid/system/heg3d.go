package system

import (
	"math"
	"math/cmplx"

	"fermisea/schemas"
	"fermisea/stages/internal/numeric/quad"
)

// heg3d is the three-dimensional electron gas, with λ = 1/k_F = (4/9π)^(1/3) r_s in atomic units.
type heg3d struct{ lambda float64 }

// HEG3D returns the three-dimensional gas at r_s = coupling. It has no cut-off.
func HEG3D(coupling, _ float64) *System {
	lambda := 0.521061761197848 * coupling
	return &System{
		Medium: heg3d{lambda}, Kind: schemas.HEG3D, Coupling: coupling,
		Dimensions: 3, Bands: []int{1}, Power: 2, Degeneracy: 2,
		Coulomb: lambda / (math.Pi * math.Pi), Cutoff: math.Inf(1), Screening: math.Sqrt(4 * lambda / math.Pi),
		Hartree: 2 * lambda * lambda, Kinks: parabolicKinks(), Thresholds: []float64{1},
	}
}

// Beyond seriesFrom the closed form of T cancels, and seriesTerms of its series reach rounding level.
const (
	seriesFrom  = 6
	seriesTerms = 10
)

// lindhardSeries holds the coefficients of T(x) = Σ 4 x^(1−2n)/(4n² − 1).
var lindhardSeries = func() (c [seriesTerms]float64) {
	for i := range c {
		c[i] = 4 / float64(4*(i+1)*(i+1)-1)
	}
	return c
}()

// lindhard returns the real part of T(x) = 2x + (1 − x²) ln((x+1)/(x−1)).
func lindhard(x float64) float64 {
	if math.Abs(x) == 1 {
		return 2 * x
	}
	return 2*x + (1-x)*(1+x)*math.Log(math.Abs((x+1)/(x-1)))
}

// lindhardQuotient returns [T(b) − T(a)]/(a − b) for large a = 1/x and b = 1/y. The two nearly
// cancel, so x − y is taken out of each term of the series.
func lindhardQuotient(x, y complex128) complex128 {
	sum, quotient, power := complex(0, 0), complex(1, 0), y
	for _, c := range lindhardSeries {
		sum += scale(c, quotient)
		quotient, power = x*x*quotient+(x+y)*power, power*y*y
	}
	return x * y * sum
}

// Epsilon is Lindhard's function (Pavlyukh et al., PRB 102, 045121, eqs. 42 and 43):
//
//	ε = 1 + λ/(π q³) [T(a) − T(b)],   a, b = (ν/q ± q)/2
func (g heg3d) Epsilon(q, nu float64) complex128 {
	if a, b := (nu/q+q)/2, (nu/q-q)/2; b > seriesFrom {
		return 1 - complex(g.lambda/(math.Pi*q*q), 0)*lindhardQuotient(complex(1/a, 0), complex(1/b, 0))
	}
	return g.Continuum(q, nu)
}

func (g heg3d) Continuum(q, nu float64) complex128 {
	r := 1 / q
	a, b, strength := (nu*r+q)/2, (nu*r-q)/2, g.lambda*r*r*r
	return complex(1+strength/math.Pi*(lindhard(a)-lindhard(b)), strength*min(nu, max((1-b)*(1+b), 0)))
}

func (g heg3d) EpsilonComplex(q float64, z complex128) complex128 {
	a, b := scale(0.5/q, z)+complex(q/2, 0), scale(0.5/q, z)-complex(q/2, 0)
	if abs2(b) > seriesFrom*seriesFrom {
		return 1 - scale(g.lambda/(math.Pi*q*q), lindhardQuotient(1/a, 1/b))
	}
	t := func(x complex128) complex128 { return 2*x + (1-x*x)*cmplx.Log((x+1)/(x-1)) }
	return 1 + scale(g.lambda/(math.Pi*q*q*q), t(a)-t(b))
}

// EpsilonImaginary is the same function at ν = iu, where T(a) − T(b) = 2 Re T(a).
func (g heg3d) EpsilonImaginary(q, u float64) float64 {
	x, y := q/2, u/(2*q)
	var t float64
	if x*x+y*y > seriesFrom*seriesFrom {
		w, sum := div(1, complex(x, y)), complex(0, 0)
		for i := seriesTerms - 1; i >= 0; i-- {
			sum = sum*w*w + complex(lindhardSeries[i], 0)
		}
		t = real(sum * w)
	} else {
		modulus := math.Log1p(4*x/((x-1)*(x-1)+y*y)) / 2
		t = 2*x + (1-x*x+y*y)*modulus - 2*x*y*math.Atan2(2*y, x*x+y*y-1)
	}
	return 1 + 2*g.lambda/(math.Pi*q*q*q)*t
}

// Gap reaches from the continuum to beyond the bound that the f-sum rule sets, with ω_p² = 16λ/(3π).
func (g heg3d) Gap(q float64) quad.Span {
	return quad.Span{Lo: q * (q + 2), Hi: q*(q+2) + 8*math.Sqrt(g.lambda/(3*math.Pi))}
}

// Exchange is Σ_x = −(4λ/π) [1/2 + (1 − k²)/(4k) ln|(1+k)/(1−k)|] = −λ T(k)/(πk).
func (g heg3d) Exchange(_ int, k float64) float64 {
	if k < 1e-4 {
		return -4 * g.lambda / math.Pi * (1 - k*k/3)
	}
	return -g.lambda * lindhard(k) / (math.Pi * k)
}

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
	x, inner, outer := parabolicRing(q, nu)
	return Pair{x, math.Sqrt(inner + t*(outer-inner)), math.Pi * (outer - inner) / q / 2}
}
