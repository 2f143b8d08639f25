package response

import (
	"math"
	"math/cmplx"

	"fermisea/stages/internal/liquid/band"
	"fermisea/stages/internal/numeric/cmath"
	"fermisea/stages/internal/numeric/quad"
)

// blg is the polarisation of the doped bilayer in the two-band model, with Ω N = 1/2.
type blg struct{}

func (blg) Kinks() ([]Line, []float64) {
	inf := math.Inf(1)
	intraband, _ := parabola{}.Kinks()
	interband := []Line{{1, -2, 2, 0, inf}, {1, 2, 2, 0, inf}, {0.5, 0, 0, 2, inf}, {1, 0, 0, 0, inf}}
	return append(intraband, interband...), []float64{1, 2}
}

// bilayerPolarisation returns Π(q, z) for Re z ≥ 0 and Im z > 0: the intraband, interband and undoped
// parts of Pavlyukh et al. (PRB 102, 045121, eqs. 71 to 75) in one expression. With Q = q², and ± for ±z,
//
//	Π = 1/x₊ + 1/x₋ − [(Q/z − 1) ln(x₊/y₋) + (Q/z + 1) ln(y₊/x₋) + ln(m₊m₋/16)]/2
func bilayerPolarisation(q float64, z complex128) complex128 {
	up, down := newBilayerTerms(q, z), newBilayerTerms(q, -z)
	first, second := up.x*down.under*cmplx.Conj(down.over), up.over*cmplx.Conj(up.under*down.x)
	// The three logarithms have only two different factors, so two serve for their moduli.
	rising := cmath.Abs2(up.x) * cmath.Abs2(down.under) * cmath.Abs2(up.over)
	falling := cmath.Abs2(down.x) * cmath.Abs2(up.under) * cmath.Abs2(down.over)
	even := cmath.Abs2(up.over) * cmath.Abs2(down.over) * cmath.Abs2(up.m) * cmath.Abs2(down.m)
	odd := 256 * cmath.Abs2(up.under) * cmath.Abs2(down.under) * cmath.Abs2(up.x) * cmath.Abs2(down.x)
	leading := complex(math.Log(rising/falling)/2, cmath.Arg(first)+cmath.Arg(second))
	rest := complex(math.Log(even/odd)/2, cmath.Arg(second)-cmath.Arg(first)+cmath.Arg(up.m*down.m))
	return cmath.Div(up.x+down.x, up.x*down.x) - cmath.Scale(0.5, cmath.Div(cmath.Scale(q*q, leading), z)+rest)
}

// bilayerTerms are x, m and y = over/under at one z:
//
//	x = (d + S)/2,  m = R + 2 + z,  y = 2m (b − S)/(m² − Q²)
//	d = Q − z,  b = Q + z,  S = √(d−2q) √(d+2q),  R = √(b+2−2q) √(b+2+2q)
type bilayerTerms struct{ x, m, over, under complex128 }

// newBilayerTerms uses, where m or y would cancel, an equal form that does not.
func newBilayerTerms(q float64, z complex128) bilayerTerms {
	Q, twice := complex(q*q, 0), complex(2*q, 0)
	d, b, w := Q-z, Q+z, 2+z
	S, R := cmath.CutRoot(d, twice), cmath.CutRoot(b+2, twice)
	m := R + w
	if real(R*cmplx.Conj(w)) < 0 {
		m = cmath.Div(Q*(b+z), R-w)
	}
	over, under := b-S, m-Q
	if real(b*cmplx.Conj(S)) > 0 {
		over, under = R-w+Q, b+S
	}
	return bilayerTerms{cmath.Scale(0.5, d+S), m, 2 * m * over, under * (m + Q)}
}

// bilayerStatic returns the limit of Π(q, z) for z → 0.
func bilayerStatic(q float64) float64 {
	u := math.Sqrt(1 + q*q*q*q/4)
	pi := u - math.Log((1+u)/2)
	if q > 2 {
		y := math.Sqrt(q*q - 4)
		pi += 2*math.Log((q+y)/2) - (2+q*q)*y/(2*q)
	}
	return pi
}

// bilayerLimit returns Π(q, z) for q → 0. It reports whether q is so small that Π is lost
// in the rounding error of the closed form, and the limit is the better one. Relative to Π, the
// error of the limit is q²/|z|², and that of the closed form 10⁻¹⁶ |z|/q² below |z| = 1.
func bilayerLimit(q float64, z complex128) (complex128, bool) {
	least, square := 1e4*(q+q*q), cmath.Abs2(z)
	if square < least*least*math.Sqrt(math.Sqrt(min(square, 1))) || cmath.Abs2(z-2) < least*least {
		return 0, false
	}
	return complex(q*q/2, 0) * cmath.Div(cmath.LogRatio(2+z, 2-z)-cmath.Div(4, z), z), true
}

const (
	slowest = 1e-7  // below slowest·q² the closed form loses digits as 1/|z|, and Π is linear in z
	slow    = 1e-5  // below this energy Im Π is too small beside that rounding, and has a form of its own
	above   = 1e-40 // an imaginary part that only picks the branches
)

func (g blg) Retarded(c, q, nu float64) complex128 {
	if nu == 0 {
		return complex(c/2/q*bilayerStatic(q), 0)
	}
	pi, ok := bilayerLimit(q, complex(nu, above))
	pi = cmath.Scale(c/2/q, pi)
	if !ok {
		pi = g.Continuum(c, q, nu)
	}
	interband := q * q / 2
	if q < 2 {
		interband = q*(q-2) + 2
	}
	if imag(pi) < 0 || (nu <= interband && (nu <= q*(q-2) || nu >= q*(q+2))) {
		return complex(real(pi), 0)
	}
	return pi
}

func (blg) Continuum(c, q, nu float64) complex128 {
	x := max(nu, slowest*q*q)
	if min(math.Abs(x-q*q), math.Abs(2*x-q*q)) < 1e-14*x {
		x *= 1 + 2e-14 // logarithms diverge on these lines
	}
	pi := bilayerOnAxis(q, x)
	damping := imag(pi) * nu / x
	if nu < slow {
		damping = 2 * bilayerDamping(q, nu)
	}
	return cmath.Scale(c/4/q, complex(real(pi), damping))
}

// bilayerDamping returns Im Π to first order in ν: that of a plain parabola, times the overlap
// cos²θ of the two ends of a chord q of the Fermi circle.
func bilayerDamping(q, nu float64) float64 {
	_, inner, outer := band.Ring(q, nu)
	cos := 1 - q*q/2
	return cos * cos * min(nu, outer) / (q * (math.Sqrt(inner) + math.Sqrt(outer) + 1e-300))
}

func (blg) Complex(c, q float64, z complex128) complex128 {
	pi, ok := bilayerLimit(q, z)
	if !ok {
		pi = bilayerPolarisation(q, z)
	}
	return cmath.Scale(c/2/q, pi)
}

func (g blg) Imaginary(c, q, u float64) float64 {
	return real(g.Complex(c, q, complex(0, max(u, slowest*q*q))))
}

// Gap lies between the intraband and the interband continuum.
func (blg) Gap(q float64) quad.Span { return quad.Span{Lo: q * (q + 2), Hi: q*(q-2) + 2} }

func (blg) Floor(q float64) float64 { return q * min(q-2, q/2) }
