package system

import (
	"math"
	"math/cmplx"

	"fermisea/schemas"
	"fermisea/stages/internal/quad"
)

// blg is doped bilayer graphene in the two-band model: parabolas ±k², with λ = r_s/2.
type blg struct{ graphene }

// BLG returns the bilayer at r_s = coupling.
func BLG(coupling, cutoff float64) *System {
	g := graphene{lambda: coupling / 2, cutoff: cutoff, power: 2}
	return g.system(blg{g}, schemas.BLG, coupling, append(parabolicKinks(),
		Line{A: 1, B: -2, C: 2, To: math.Inf(1)},
		Line{A: 1, B: 2, C: 2, To: math.Inf(1)},
		Line{A: 0.5, From: 2, To: math.Inf(1)},
		Line{A: 1, To: math.Inf(1)},
	))
}

// bilayerHalf returns p(z) in Π(q, z) = p(z) + p(−z), the intraband, interband and
// undoped parts of Pavlyukh et al. (PRB 102, 045121, eqs. 71 to 75) in one expression:
//
//	p = 2/(d + S) − ln(m/4)/2 − [d ln((d+S)/2) + b ln(2mt/(m+Q))]/(2z)
//	Q = q²,  d = Q − z,  b = Q + z,  S = √(d−2q) √(d+2q),  R = √(b+2−2q) √(b+2+2q)
//	m = R + 2 + z,  t = (b − S)/(m − Q)
//
// Where m or t would cancel, it uses an equal form that does not.
func bilayerHalf(q float64, z complex128) complex128 {
	Q, twice := complex(q*q, 0), complex(2*q, 0)
	d, b, w := Q-z, Q+z, 2+z
	S, R := cutRoot(d, twice), cutRoot(b+2, twice)
	m := R + w
	if abs2(m) < abs2(R-w) {
		m = div(Q*(b+z), R-w)
	}
	over, under := b-S, m-Q
	if abs2(b-S) < abs2(b+S) {
		over, under = R-w+Q, b+S
	}
	// The three logarithms have only two different factors, so two serve for their moduli.
	x0, x1, x2 := scale(0.25, m), scale(0.5, d+S), div(2*m*over, under*(m+Q))
	first := complex(math.Log(abs2(x1)*abs2(x2))/2, arg(x1)+arg(x2))
	second := complex(math.Log(abs2(x0)*abs2(x2)/abs2(x1))/2, arg(x0)+arg(x2)-arg(x1))
	return div(1, x1) - scale(0.5, div(Q*first, z)+second)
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
// in the rounding error of the closed form, and the limit is the better one.
func bilayerLimit(q float64, z complex128) (complex128, bool) {
	if scale := 1e4 * (q + q*q); abs2(z) < scale*scale || abs2(z-2) < scale*scale {
		return 0, false
	}
	return complex(q*q/2, 0) * div(cmplx.Log(2+z)-cmplx.Log(2-z)-div(4, z), z), true
}

const (
	slowest = 1e-7  // below slowest·q² the closed form loses digits as 1/|z|, and Π is linear in z
	above   = 1e-40 // an imaginary part that only picks the branches
)

// Epsilon is 1 + (q_TF/q) Π.
func (g blg) Epsilon(q, nu float64) complex128 {
	if nu == 0 {
		return complex(1+g.screening()/q*bilayerStatic(q), 0)
	}
	e := g.Continuum(q, nu)
	if pi, ok := bilayerLimit(q, complex(nu, above)); ok {
		e = 1 + scale(g.screening()/q, pi)
	}
	interband := q * q / 2
	if q < 2 {
		interband = q*(q-2) + 2
	}
	if imag(e) < 0 || (nu <= interband && (nu <= q*(q-2) || nu >= q*(q+2))) {
		return complex(real(e), 0)
	}
	return e
}

func (g blg) Continuum(q, nu float64) complex128 {
	x := max(nu, slowest*q*q)
	if math.Abs(x-q*q) < 1e-14*x {
		x *= 1 + 2e-14 // two logarithms diverge on this line, and their difference does not
	}
	pi := bilayerHalf(q, complex(x, above)) + bilayerHalf(q, complex(-x, -above))
	return 1 + scale(g.screening()/q, complex(real(pi), imag(pi)*nu/x))
}

func (g blg) EpsilonComplex(q float64, z complex128) complex128 {
	pi, ok := bilayerLimit(q, z)
	if !ok {
		pi = bilayerHalf(q, z) + bilayerHalf(q, -z)
	}
	return 1 + scale(g.screening()/q, pi)
}

func (g blg) EpsilonImaginary(q, u float64) float64 {
	return real(g.EpsilonComplex(q, complex(0, max(u, slowest*q*q))))
}

// Gap lies between the intraband and the interband continuum.
func (blg) Gap(q float64) quad.Span { return quad.Span{Lo: q * (q + 2), Hi: q*(q-2) + 2} }

// PropagatorSlope differentiates Ḡ = 1/T(ζ) + {[T(ζ) − T(−ζ)]/ζ − 2}/(4k²), ζ = 1 + iu.
func (blg) PropagatorSlope(q, u float64) float64 {
	zeta := complex(1, u)
	upper, upperSlope := parabolicRoot(complex(0, u), q)
	lower, lowerSlope := parabolicRoot(complex(-2, -u), q)
	chiral := div(upper*(upperSlope-2)-lower*(lowerSlope-2), zeta) + 4
	return real(chiral)/4 - real(div(upperSlope, upper))
}

func (blg) Reach(band int, nu float64) quad.Span {
	switch {
	case band > 0:
		return parabolicReach(nu)
	case nu <= 1:
		return quad.Span{}
	case nu < 2:
		return quad.Span{Lo: 1 - math.Sqrt(nu-1), Hi: 1 + math.Sqrt(nu-1)}
	}
	return quad.Span{Hi: math.Sqrt(2 * nu)}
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
