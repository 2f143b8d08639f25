package response

import (
	"math"

	"fermisea/stages/internal/numeric/cmath"
)

// bilayerOnAxis is bilayerPolarisation at z = ν + i0, in real arithmetic. The real part needs only the moduli of x, y and
// m. The imaginary part is the overlap integrated along the pairs, which lie on two lines and on an arc:
//
//	Im Π = (Y₂ − Y₁)/q − [(1 + Q/ν) θ_b − s θ_a]/2 + (τ − s φ)/2,   s = |1 − Q/ν|,   tan φ = tan τ/s
//
// The lines run from Y₁ to Y₂, and θ_a and θ_b are the angles under which the hole's and the electron's origin see them. The
// arc ends at the angle τ.
func bilayerOnAxis(q, nu float64) complex128 {
	Q := q * q
	up, down := newBilayerModuli(q, nu), newBilayerModuli(q, -nu)
	leading := math.Log(up.x * up.over * down.under / (down.x * down.over * up.under))
	rest := math.Log(up.over * down.over * up.m * down.m / (256 * up.under * down.under * up.x * down.x))
	ratio := Q / nu

	// Lengths are in units of 1/2q. The difference of the two ends is written so that it does not cancel.
	outer, inner := up.s, down.s
	length := min(4*Q*nu, outer*outer) / (outer + inner + 1e-100)
	a, b, s := math.Abs(nu-Q), nu+Q, math.Abs(nu-Q)/nu
	cos := 2 - nu
	if 2*nu <= Q {
		cos = 1 // there is no arc
	}
	x, y := a*a+inner*outer, a*length // the direction θ_a
	damping := length/Q - (1+ratio)*math.Atan2(b*length, b*b+inner*outer) + math.Atan2(down.r, cos) -
		s*math.Atan2(down.r*x-s*cos*y, s*cos*x+down.r*y)
	return cmath.Scale(0.5, complex(2*(up.inverse+down.inverse)-(ratio*leading+rest)/2, damping))
}

// bilayerModuli are the squared moduli of the bilayerTerms at a real z, with Re 1/x, |Im S| and |Im R|.
type bilayerModuli struct{ x, m, over, under, inverse, s, r float64 }

func newBilayerModuli(q, z float64) bilayerModuli {
	Q := q * q
	d, b, w := Q-z, Q+z, 2+z
	S, s := realRoot(d, 2*q)
	R, r := realRoot(b+2, 2*q)
	m := R + w
	if R*w < 0 {
		m = Q * (b + z) / (R - w)
	}
	over, under := (b-S)*(b-S)+s*s, (m-Q)*(m-Q)+r*r
	if b*S > 0 {
		over, under = (R-w+Q)*(R-w+Q)+r*r, (b+S)*(b+S)
	}
	x, size := ((d+S)*(d+S)+s*s)/4, m*m+r*r
	return bilayerModuli{x, size, 4 * size * over, under * ((m+Q)*(m+Q) + r*r), (d + S) / (2 * x), s, r}
}

// realRoot returns the real part of √(x − a) √(x + a), and the size of its imaginary part.
func realRoot(x, a float64) (re, im float64) {
	square := (x - a) * (x + a)
	root := math.Sqrt(math.Abs(square))
	if square < 0 {
		return 0, root
	}
	return math.Copysign(root, x), 0
}
