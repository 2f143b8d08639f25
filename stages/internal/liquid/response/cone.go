package response

import (
	"math"
	"math/cmplx"

	"fermisea/stages/internal/numeric/cmath"
	"fermisea/stages/internal/numeric/quad"
)

// mlg is the polarisation of the doped monolayer, with Ω N = 1.
type mlg struct{}

func (mlg) Kinks() ([]Line, []float64) {
	inf := math.Inf(1)
	return []Line{{B: 1, To: inf}, {B: 1, C: -2, From: 2, To: inf}, {B: -1, C: 2, To: 2}, {B: 1, C: 2, To: inf}}, []float64{1, 2}
}

// conePolarisation is the closed form of Pavlyukh et al. (PRB 102, 045121, appendix C), with
// the leading powers taken out so that nothing cancels at small q:
//
//	Π = (q²/D) { [K((2−z)/q) − K((2+z)/q)]/8 − 1/(D + z) },   D = √(z−q) √(z+q)
//	K(x) = ln y − y²/2,   y = 1/(x + √(x−1) √(x+1))
//
// It takes D and the difference of the two K.
func conePolarisation(q float64, z, d, difference complex128) complex128 {
	return cmath.Scale(q*q, cmath.Div(cmath.Scale(0.125, difference)-cmath.Div(1, d+z), d))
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

// Retarded is infinite on the line ν = q.
func (mlg) Retarded(c, q, nu float64) complex128 {
	if q == nu {
		return complex(math.Inf(1), math.Inf(1))
	}
	below := cmplx.Conj(coneK((2 - nu) / q))
	pi := cmath.Scale(c/q, conePolarisation(q, complex(nu, 0), coneRoot(q, nu), below-coneK((2+nu)/q)))
	if nu == 0 || nu <= q-2 || (nu > q && nu <= 2-q) || imag(pi) < 0 {
		return complex(real(pi), 0)
	}
	return pi
}

// coneRoot returns D on the real axis.
func coneRoot(q, nu float64) complex128 {
	d := math.Sqrt(math.Abs((nu - q) * (nu + q)))
	if nu < q {
		return complex(0, d)
	}
	return complex(d, 0)
}

// Continuum uses that there ν > q − 2, so the second K is real and one logarithm serves both. With a = 2 − ν, b = 2 + ν and
// the roots r of |a² − q²| and s of b² − q², the two y are (|a| − r)/q, or (a − ir)/q, and (b − s)/q.
func (mlg) Continuum(c, q, nu float64) complex128 {
	if nu == q {
		return 1e100 // as good as infinite, and no NaN
	}
	a, b, Q := 2-nu, 2+nu, q*q
	r, s := math.Sqrt(math.Abs((a-q)*(a+q))), math.Sqrt(max((b-q)*(b+q), 0))
	far, near, sine := b+s, math.Abs(a)+r, 0.0
	square := complex(Q, 0) // of the first y, conjugated, times near²
	if math.Abs(a) < q {
		near, sine, square = q, r, complex(2*a*a-Q, 2*a*r)
	}
	// Divisions are what limits the kernel, so each serves all that it can.
	both := 0.5 / (near * near * (far * far))
	difference := complex(math.Log(far/near)+Q*(near*near)*both, math.Atan2(sine, a)) - cmath.Scale(far*far*both, square)
	// Π/q² = [difference/8 − 1/(D + ν)]/D, and D is real or imaginary.
	d := math.Sqrt(math.Abs((nu - q) * (nu + q)))
	over, under := cmath.Scale(q*(d+nu)/8, difference)-complex(q, 0), d+nu
	if nu < q {
		over, under = complex(Q/8*imag(difference)+d, nu-Q/8*real(difference)), q
	}
	return cmath.Scale(c/(d*under), over)
}

func (mlg) Complex(c, q float64, z complex128) complex128 {
	k := func(x complex128) complex128 {
		y := 1 / (x + cmath.CutRoot(x, 1))
		return cmplx.Log(y) - y*y/2
	}
	difference := k(cmath.Scale(1/q, 2-z)) - k(cmath.Scale(1/q, 2+z))
	return cmath.Scale(c/q, conePolarisation(q, z, cmath.CutRoot(z, complex(q, 0)), difference))
}

// continued takes one logarithm for both K. With the roots A, B of (2 ∓ z)² − q² above the axis, the two q/y are 2 − z − A and
// 2 + z + B, whose angle is between 0 and 2π, and the two qy have the other signs.
func (mlg) continued(q, r float64, z complex128) (over, under complex128) {
	p, a, b := complex(q, 0), 2-z, 2+z
	A, B, D := cmath.UpperRoot((a-p)*(a+p)), cmath.UpperRoot((b-p)*(b+p)), cmath.UpperRoot((z-p)*(z+p))
	difference := cmath.LogRatio(-b-B, a-A) + complex(0, math.Pi) - cmath.Scale(r*r/2, (a+A)*(a+A)-(b-B)*(b-B))
	return cmath.Scale(q/8, difference) - cmath.Scale(r, z-D), D
}

// Imaginary returns the polarisation at z = iu, where the two K are complex conjugates.
func (mlg) Imaginary(c, q, u float64) float64 {
	x := complex(2/q, u/q)
	y := cmath.Div(1, x+cmath.Sqrt(x*x-1))
	difference := complex(0, 2*(real(y)*imag(y)-math.Atan2(imag(y), real(y))))
	return c / q * real(conePolarisation(q, complex(0, u), complex(0, math.Sqrt(q*q+u*u)), difference))
}

// Gap lies between the intraband and the interband continuum.
func (mlg) Gap(q float64) quad.Span { return quad.Span{Lo: q, Hi: 2 - q} }

func (mlg) Floor(q float64) float64 { return q - 2 }
