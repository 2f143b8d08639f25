package response

import "math"

// bilayerOnAxis is twice bilayerPolarisation at z = ν + i0, in real arithmetic. The real part needs only the moduli of x, y
// and m. The imaginary part is the overlap integrated along the pairs, which lie on two lines and on an arc:
//
//	Im Π = (Y₂ − Y₁)/q − [(1 + Q/ν) θ_b − s θ_a]/2 + (τ − s φ)/2,   s = |1 − Q/ν|,   tan φ = tan τ/s
//
// The lines run from Y₁ to Y₂, and θ_a and θ_b are the angles under which the hole's and the electron's origin see them. The
// arc ends at the angle τ.
func bilayerOnAxis(q, nu float64) complex128 {
	Q, w := q*q, 2-nu
	R := math.Sqrt((Q+nu+2)*(Q+nu+2) - 4*Q) // at +ν it is real, and m does not cancel
	up := newBilayerModuli(q, nu, R, 0, R+(2+nu))
	R, r, rSquared := realRoot(Q+w, 2*q)
	m := R + w
	if R*w < 0 {
		m = Q * (Q - 2*nu) / (R - w)
	}
	down := newBilayerModuli(q, -nu, R, rSquared, m)

	// The factors of two that the moduli leave out cancel in both logarithms.
	rising, falling, both := up.over*down.under, up.under*down.x, up.x*down.x
	leading := math.Log(up.x * rising / (down.over * falling))
	rest := math.Log(up.over * down.over * (up.m * down.m) / (up.under * down.under * both))
	inverses := (up.re*down.x + down.re*up.x) / both
	ratio := Q / nu

	// Lengths are in units of 1/2q. The difference of the two ends is written so that it does not cancel.
	outer, inner := up.s, down.s
	lengthOverQ := min(4*Q*nu, up.sSquared) / (Q*(outer+inner) + 1e-100)
	a, b, length := math.Abs(nu-Q), nu+Q, Q*lengthOverQ
	s, cos := a/nu, w
	if 2*nu <= Q {
		cos = 1 // there is no arc
	}
	x, y := a*a+inner*outer, a*length // the direction θ_a
	damping := lengthOverQ - (1+ratio)*math.Atan2(math.Abs(b*length), b*b+inner*outer) + math.Atan2(r, cos) -
		s*math.Atan2(r*x-s*cos*y, s*cos*x+r*y)
	return complex(4*inverses-(ratio*leading+rest)/2, damping)
}

// bilayerModuli are the squared moduli of 2x, m, over/2 and under of the bilayerTerms at a real z, with Re 2x and |Im S|.
type bilayerModuli struct{ x, m, over, under, re, s, sSquared float64 }

// newBilayerModuli takes Re R, (Im R)² and Re m.
func newBilayerModuli(q, z, r, rSquared, m float64) bilayerModuli {
	Q := q * q
	d, b := Q-z, Q+z
	S, s, sSquared := realRoot(d, 2*q)
	over, under, overIm, underIm := b-S, m-Q, sSquared, rSquared // the imaginary parts are squared already
	if b*S > 0 {
		over, under, overIm, underIm = r-(2+z)+Q, b+S, rSquared, 0
	}
	size := m*m + rSquared
	over, under = size*(over*over+overIm), (under*under+underIm)*((m+Q)*(m+Q)+rSquared)
	return bilayerModuli{(d+S)*(d+S) + sSquared, size, over, under, d + S, s, sSquared}
}

// realRoot returns the real part of √(x − a) √(x + a), and the size of its imaginary part with the square of that.
func realRoot(x, a float64) (re, im, square float64) {
	square = (a - x) * (a + x)
	root := math.Sqrt(math.Abs(square))
	if square > 0 {
		return 0, root, square
	}
	return math.Copysign(root, x), 0, 0
}
