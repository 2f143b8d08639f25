package system

import (
	"math"
	"math/cmplx"

	"fermisea/schemas"
	"fermisea/stages/internal/numeric/quad"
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

// bilayerPolarisation returns Π(q, z) for Re z ≥ 0 and Im z > 0: the intraband, interband and undoped
// parts of Pavlyukh et al. (PRB 102, 045121, eqs. 71 to 75) in one expression. With Q = q², and ± for ±z,
//
//	Π = 1/x₊ + 1/x₋ − [(Q/z − 1) ln(x₊/y₋) + (Q/z + 1) ln(y₊/x₋) + ln(m₊m₋/16)]/2
func bilayerPolarisation(q float64, z complex128) complex128 {
	up, down := newBilayerTerms(q, z), newBilayerTerms(q, -z)
	first, second := up.x*down.under*cmplx.Conj(down.over), up.over*cmplx.Conj(up.under*down.x)
	// The three logarithms have only two different factors, so two serve for their moduli.
	rising, falling := abs2(up.x)*abs2(down.under)*abs2(up.over), abs2(down.x)*abs2(up.under)*abs2(down.over)
	even := abs2(up.over) * abs2(down.over) * abs2(up.m) * abs2(down.m)
	odd := 256 * abs2(up.under) * abs2(down.under) * abs2(up.x) * abs2(down.x)
	leading := complex(math.Log(rising/falling)/2, arg(first)+arg(second))
	rest := complex(math.Log(even/odd)/2, arg(second)-arg(first)+arg(up.m*down.m))
	return div(up.x+down.x, up.x*down.x) - scale(0.5, div(scale(q*q, leading), z)+rest)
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
	S, R := cutRoot(d, twice), cutRoot(b+2, twice)
	m := R + w
	if real(R*cmplx.Conj(w)) < 0 {
		m = div(Q*(b+z), R-w)
	}
	over, under := b-S, m-Q
	if real(b*cmplx.Conj(S)) > 0 {
		over, under = R-w+Q, b+S
	}
	return bilayerTerms{scale(0.5, d+S), m, 2 * m * over, under * (m + Q)}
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
	if scale := 1e4 * (q + q*q); abs2(z) < scale*scale*math.Pow(min(abs2(z), 1), 0.25) || abs2(z-2) < scale*scale {
		return 0, false
	}
	return complex(q*q/2, 0) * div(cmplx.Log(2+z)-cmplx.Log(2-z)-div(4, z), z), true
}

const (
	slowest = 1e-7  // below slowest·q² the closed form loses digits as 1/|z|, and Π is linear in z
	slow    = 1e-5  // below this energy Im Π is too small beside that rounding, and has a form of its own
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
	pi := bilayerPolarisation(q, complex(x, above))
	damping := imag(pi) * nu / x
	if nu < slow {
		damping = bilayerDamping(q, nu)
	}
	return 1 + scale(g.screening()/q, complex(real(pi), damping))
}

// bilayerDamping returns Im Π to first order in ν: that of a plain parabola, times the overlap
// cos²θ of the two ends of a chord q of the Fermi circle.
func bilayerDamping(q, nu float64) float64 {
	_, inner, outer := parabolicRing(q, nu)
	cos := 1 - q*q/2
	return cos * cos * min(nu, outer) / (q * (math.Sqrt(inner) + math.Sqrt(outer) + 1e-300))
}

func (g blg) EpsilonComplex(q float64, z complex128) complex128 {
	pi, ok := bilayerLimit(q, z)
	if !ok {
		pi = bilayerPolarisation(q, z)
	}
	return 1 + scale(g.screening()/q, pi)
}

func (g blg) EpsilonImaginary(q, u float64) float64 {
	return real(g.EpsilonComplex(q, complex(0, max(u, slowest*q*q))))
}

// Gap lies between the intraband and the interband continuum.
func (blg) Gap(q float64) quad.Span { return quad.Span{Lo: q * (q + 2), Hi: q*(q-2) + 2} }

// PropagatorSlope differentiates Ḡ = 1/T(ζ) + {[T(ζ) − T(−ζ)]/ζ − 2}/(4k²), ζ = 1 + iu.
func (blg) PropagatorSlope(k, q, u float64) float64 {
	zeta := complex(1, u)
	upper, upperSlope := parabolicRoot(complex(0, u), k, q)
	lower, lowerSlope := parabolicRoot(complex(-2, -u), k, q)
	chiral := div(upper*(scale(k, upperSlope)-2)-lower*(scale(k, lowerSlope)-2), zeta) + 4
	return real(chiral)/(4*k*k*k) - real(div(upperSlope, upper))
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
