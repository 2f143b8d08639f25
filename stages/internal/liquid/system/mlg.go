package system

import (
	"math"
	"math/cmplx"

	"fermisea/schemas"
	"fermisea/stages/internal/numeric/quad"
)

// mlg is doped monolayer graphene: Dirac cones ±k, with λ = α = 1/(κ v).
type mlg struct{ graphene }

// MLG returns the monolayer at α = coupling.
func MLG(coupling, cutoff float64) *System {
	g := graphene{lambda: coupling, cutoff: cutoff, power: 1}
	return g.system(mlg{g}, schemas.MLG, coupling, []Line{
		{B: 1, To: math.Inf(1)},
		{B: 1, C: -2, From: 2, To: math.Inf(1)},
		{B: -1, C: 2, To: 2},
		{B: 1, C: 2, To: math.Inf(1)},
	})
}

// conePolarisation is the closed form of Pavlyukh et al. (PRB 102, 045121, appendix C), with
// the leading powers taken out so that nothing cancels at small q:
//
//	Π = (q²/D) { [K((2−z)/q) − K((2+z)/q)]/8 − 1/(D + z) },   D = √(z−q) √(z+q)
//	K(x) = ln y − y²/2,   y = 1/(x + √(x−1) √(x+1))
//
// It takes D and the difference of the two K.
func conePolarisation(q float64, z, d, difference complex128) complex128 {
	return scale(q*q, div(scale(0.125, difference)-div(1, d+z), d))
}

// coneK returns K(x + i0) for real x.
func coneK(x float64) complex128 {
	r := math.Sqrt(math.Abs((x - 1) * (x + 1)))
	if math.Abs(x) < 1 {
		return complex(0.5-x*x, x*r-math.Atan2(r, x))
	}
	inverse := math.Abs(x) + r
	k := -math.Log(inverse) - 0.5/(inverse*inverse)
	if x < 0 {
		return complex(k, -math.Pi)
	}
	return complex(k, 0)
}

// Epsilon is 1 + (q_TF/q) Π. It is infinite on the line ν = q.
func (g mlg) Epsilon(q, nu float64) complex128 {
	if q == nu {
		return complex(math.Inf(1), math.Inf(1))
	}
	e := g.Continuum(q, nu)
	if nu == 0 || nu <= q-2 || (nu > q && nu <= 2-q) || imag(e) < 0 {
		return complex(real(e), 0)
	}
	return e
}

func (g mlg) Continuum(q, nu float64) complex128 {
	d := complex(math.Sqrt(math.Abs((nu-q)*(nu+q))), 0)
	if nu < q {
		d = complex(0, real(d))
	}
	below := coneK((2 - nu) / q)
	return 1 + scale(g.screening()/q, conePolarisation(q, complex(nu, 0), d, cmplx.Conj(below)-coneK((2+nu)/q)))
}

func (g mlg) EpsilonComplex(q float64, z complex128) complex128 {
	k := func(x complex128) complex128 {
		y := 1 / (x + cutRoot(x, 1))
		return cmplx.Log(y) - y*y/2
	}
	return 1 + scale(g.screening()/q, conePolarisation(q, z, cutRoot(z, complex(q, 0)), k(scale(1/q, 2-z))-k(scale(1/q, 2+z))))
}

// EpsilonImaginary is the same function at z = iu, where the two K are complex conjugates.
func (g mlg) EpsilonImaginary(q, u float64) float64 {
	x := complex(2/q, u/q)
	y := div(1, x+sqrt(x*x-1))
	difference := complex(0, 2*(real(y)*imag(y)-math.Atan2(imag(y), real(y))))
	return 1 + g.screening()/q*real(conePolarisation(q, complex(0, u), complex(0, math.Hypot(q, u)), difference))
}

// Gap lies between the intraband and the interband continuum.
func (mlg) Gap(q float64) quad.Span { return quad.Span{Lo: q, Hi: 2 - q} }

// PropagatorSlope differentiates Ḡ = (ρ − 1)/(2k), ρ = r(ζ + k)/r(ζ − k), r(c) = √(c−q) √(c+q), ζ = 1 + iu.
func (mlg) PropagatorSlope(k, q, u float64) float64 {
	far, near, p := complex(1+k, u), complex(1-k, u), complex(q, 0)
	rho := div(sqrt(far-p)*sqrt(far+p), sqrt(near-p)*sqrt(near+p))
	logSlope := div(far, (far-p)*(far+p)) + div(near, (near-p)*(near+p))
	return real(rho*(scale(k, logSlope)-1)+1) / (2 * k * k)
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
