// Package xc holds the exchange-correlation potentials of ground states, in Hartree units.
package xc

import "math"

// PerdewZunger returns v_xc at the density n, in the parametrisation of Perdew and Zunger.
func PerdewZunger(n float64) float64 {
	if n <= 1e-10 {
		return 0
	}
	exchange, rs := -math.Cbrt(3*n/math.Pi), math.Cbrt(3/(4*math.Pi*n))
	if rs < 1 {
		const a, b, c, d = 0.0311, -0.048, 0.002, -0.0116
		return exchange + (a+2*c*rs/3)*math.Log(rs) + b - a/3 + (2*d-c)*rs/3
	}
	const gamma, beta1, beta2 = -0.1423, 1.0529, 0.3334
	x := 1 + beta1*math.Sqrt(rs) + beta2*rs
	return exchange + gamma*(1+7*beta1*math.Sqrt(rs)/6+4*beta2*rs/3)/(x*x)
}
