package response

import (
	"math"

	"fermisea/stages/internal/numeric/cmath"
	"fermisea/stages/internal/numeric/quad"
)

// parabola holds what the gas has in any dimension.
type parabola struct{}

// Kinks are the edges of the continuum, and the line below which the Pauli principle blocks part of it.
func (parabola) Kinks() ([]Line, []float64) {
	return []Line{{A: 1, B: 2, To: math.Inf(1)}, {A: 1, B: -2, From: 2, To: math.Inf(1)}, {A: -1, B: 2, To: 2}}, []float64{1}
}

func (parabola) Gap(q float64) quad.Span { return quad.Span{Lo: q * (q + 2), Hi: math.Inf(1)} }

func (parabola) Floor(q float64) float64 { return q * (q - 2) }

// heg3d is Lindhard's function (Pavlyukh et al., PRB 102, 045121, eqs. 42 and 43), with Ω N = 1/π:
//
//	Π = [T(a) − T(b)]/(4q),   a, b = (ν/q ± q)/2
type heg3d struct{ parabola }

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

// Lindhard returns the real part of T(x) = 2x + (1 − x²) ln((x+1)/(x−1)).
func Lindhard(x float64) float64 {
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
		sum += cmath.Scale(c, quotient)
		quotient, power = x*x*quotient+(x+y)*power, power*y*y
	}
	return x * y * sum
}

func (g heg3d) Retarded(c, q, nu float64) complex128 {
	if a, b := (nu/q+q)/2, (nu/q-q)/2; math.Abs(b) > seriesFrom {
		return cmath.Scale(-c/(4*math.Pi*q*q), lindhardQuotient(complex(1/a, 0), complex(1/b, 0)))
	}
	return g.Continuum(c, q, nu)
}

func (heg3d) Continuum(c, q, nu float64) complex128 {
	r := 1 / q
	a, b, size := (nu*r+q)/2, (nu*r-q)/2, c/4*r*r*r
	return complex(size/math.Pi*(Lindhard(a)-Lindhard(b)), size*min(nu, max((1-b)*(1+b), 0)))
}

// arguments returns a and b at a complex frequency, given r = 1/q.
func (parabola) arguments(q, r float64, z complex128) (a, b complex128) {
	return cmath.Scale(r/2, z) + complex(q/2, 0), cmath.Scale(r/2, z) - complex(q/2, 0)
}

func (g heg3d) Complex(c, q float64, z complex128) complex128 {
	if a, b := g.arguments(q, 1/q, z); cmath.Abs2(b) > seriesFrom*seriesFrom {
		return cmath.Scale(-c/(4*math.Pi*q*q), lindhardQuotient(1/a, 1/b))
	}
	return cmath.Scale(c, g.continued(q, 1/q, z))
}

func (g heg3d) continued(q, r float64, z complex128) complex128 {
	a, b := g.arguments(q, r, z)
	logarithms := (1-a)*(1+a)*cmath.LogRatio(a+1, a-1) - (1-b)*(1+b)*cmath.LogRatio(b+1, b-1)
	return cmath.Scale(r*r*r/(4*math.Pi), complex(2*q, 0)+logarithms)
}

// Imaginary returns the polarisation at ν = iu, where T(a) − T(b) = 2 Re T(a).
func (heg3d) Imaginary(c, q, u float64) float64 {
	x, y := q/2, u/(2*q)
	var t float64
	if x*x+y*y > seriesFrom*seriesFrom {
		w := cmath.Inv(complex(x, y))
		s := w * w // the terms of lindhardSeries, which a kernel cannot loop over
		sum := 4.0/143 + s*(4.0/195+s*(4.0/255+s*(4.0/323+cmath.Scale(4.0/399, s))))
		t = real(w * (4.0/3 + s*(4.0/15+s*(4.0/35+s*(4.0/63+s*(4.0/99+s*sum))))))
	} else {
		modulus := math.Log1p(4*x/((x-1)*(x-1)+y*y)) / 2
		t = 2*x + (1-x*x+y*y)*modulus - 2*x*y*math.Atan2(2*y, x*x+y*y-1)
	}
	return c / (2 * math.Pi * q * q * q) * t
}

// heg2d is Stern's function (Pavlyukh et al., PRB 102, 045121), with Ω N = 1/2. Each region has a form in which
// nothing cancels.
//
//	Π = [H(a) − H(b)]/q,   H(x) = 1/(x + √(x−1) √(x+1)),   a, b = (ν/q ± q)/2
type heg2d struct{ parabola }

func (g heg2d) Retarded(c, q, nu float64) complex128 {
	a, b := (nu/q+q)/2, (nu/q-q)/2
	if math.Abs(b) < 1 {
		return g.Continuum(c, q, nu)
	}
	ra, rb := math.Sqrt((a-1)*(a+1)), math.Sqrt((b-1)*(b+1))
	h := 1/(a+ra) + 1/(rb-b)
	if b > 0 {
		h = -q * (1 + (a+b)/(ra+rb)) / ((a + ra) * (b + rb))
	}
	return complex(c/(2*q*q)*h, 0)
}

func (heg2d) Continuum(c, q, nu float64) complex128 {
	r := 1 / q
	a, b := (nu*r+q)/2, (nu*r-q)/2
	ra, rb := math.Sqrt(math.Abs((a-1)*(a+1))), math.Sqrt(math.Abs((b-1)*(b+1)))
	h := complex(q, nu/(ra+rb))
	if a >= 1 {
		h = complex(q-ra, rb)
	}
	return cmath.Scale(c/2*r*r, h)
}

func (g heg2d) continued(q, r float64, z complex128) complex128 {
	a, b := g.arguments(q, r, z)
	return cmath.Scale(r*r/2, complex(q, 0)-cmath.UpperRoot((a-1)*(a+1))+cmath.UpperRoot((b-1)*(b+1)))
}

func (g heg2d) Complex(c, q float64, z complex128) complex128 {
	a, b := g.arguments(q, 1/q, z)
	ra, rb := cmath.CutRoot(a, 1), cmath.CutRoot(b, 1)
	return cmath.Scale(-c/(2*q), (1+(a+b)/(ra+rb))/((a+ra)*(b+rb)))
}

// Imaginary returns the polarisation at ν = iu, where H(a) − H(b) = 2 Re H(a).
func (heg2d) Imaginary(c, q, u float64) float64 {
	a := complex(q/2, u/(2*q))
	return c / (q * q) * real(cmath.Inv(a+cmath.Sqrt(a*a-1)))
}
