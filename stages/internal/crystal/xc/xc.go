// Package xc holds the exchange-correlation functionals of ground states without spin, in Hartree units. They are
// written out here, since libxc would be one more library to link for three formulas.
package xc

import "math"

// Functional names an exchange-correlation functional, as pw.x does.
type Functional string

// The functionals.
const (
	PerdewZunger Functional = "PZ"  // the LDA of Phys. Rev. B 23, 5048
	PerdewWang   Functional = "PW"  // the LDA of Phys. Rev. B 45, 13244
	PBE          Functional = "PBE" // Perdew, Burke and Ernzerhof, Phys. Rev. Lett. 77, 3865
)

// Below these pw.x takes the potential, and its gradient correction, as zero. The vacuum around a sheet lies there.
const (
	leastDensity         = 1e-10
	leastDensityGradient = 1e-6
	leastSigma           = 1e-10
)

// Potential returns the two derivatives of the energy density e(n, σ), σ = |∇n|², that make up
//
//	v_xc = ∂e/∂n − ∇·(2 ∂e/∂σ ∇n).
//
// A Fourier series may dip below zero. As in pw.x, its magnitude then counts.
func (f Functional) Potential(n, sigma float64) (dn, dsigma float64) {
	if n = math.Abs(n); n <= leastDensity {
		return 0, 0
	}
	exchange, rs := -math.Cbrt(3*n/math.Pi), math.Cbrt(3/(4*math.Pi*n))
	if f == PerdewZunger {
		return exchange + perdewZunger(rs), 0
	}
	ec, vc := perdewWang(rs)
	if f == PerdewWang || n <= leastDensityGradient || sigma <= leastSigma {
		return exchange + vc, 0
	}
	xn, xsigma := pbeExchange(n, sigma)
	cn, csigma := pbeCorrelation(n, sigma, ec, vc)
	return exchange + vc + xn + cn, xsigma + csigma
}

// perdewZunger returns the correlation potential v_c (Perdew and Zunger, Phys. Rev. B 23, 5048 (1981), appendix C).
func perdewZunger(rs float64) float64 {
	if rs < 1 {
		const a, b, c, d = 0.0311, -0.048, 0.002, -0.0116
		return (a+2*c*rs/3)*math.Log(rs) + b - a/3 + (2*d-c)*rs/3
	}
	const gamma, beta1, beta2 = -0.1423, 1.0529, 0.3334
	x := 1 + beta1*math.Sqrt(rs) + beta2*rs
	return gamma * (1 + 7*beta1*math.Sqrt(rs)/6 + 4*beta2*rs/3) / (x * x)
}

// perdewWang returns the correlation energy of one electron, and v_c = ε_c − (r_s/3) dε_c/dr_s:
//
//	ε_c = −2A (1 + α₁ r_s) ln(1 + 1/Q),   Q = 2A (β₁ r_s^½ + β₂ r_s + β₃ r_s^(3/2) + β₄ r_s²)
func perdewWang(rs float64) (ec, vc float64) {
	const a, alpha, beta1, beta2, beta3, beta4 = 0.031091, 0.21370, 7.5957, 3.5876, 1.6382, 0.49294
	x := math.Sqrt(rs)
	q := 2 * a * x * (beta1 + x*(beta2+x*(beta3+x*beta4)))
	slope := a * x * (beta1 + x*(2*beta2+x*(3*beta3+4*x*beta4))) // r_s dQ/dr_s
	log := math.Log1p(1 / q)
	ec = -2 * a * (1 + alpha*rs) * log
	return ec, ec + 2*a/3*(alpha*rs*log-(1+alpha*rs)*slope/(q*(q+1)))
}

const beta = 0.06672455060314922

// pbeExchange returns the derivatives of what the gradient adds to exchange (Perdew, Burke and Ernzerhof, Phys. Rev. Lett. 77,
// 3865 (1996), eq. 14):
//
//	e = n ε_x [κ − κ/(1 + μs²/κ)],   ε_x = −3k_F/4π,   s = |∇n|/(2k_F n)
func pbeExchange(n, sigma float64) (dn, dsigma float64) {
	const kappa, mu = 0.804, beta * math.Pi * math.Pi / 3
	kF := math.Cbrt(3 * math.Pi * math.Pi * n)
	ex, s2 := -3*kF/(4*math.Pi), sigma/(4*kF*kF*n*n)
	d := 1 + mu*s2/kappa
	gain, slope := kappa-kappa/d, mu*s2/(d*d) // and s² times its derivative by s²
	return ex * (4*gain - 8*slope) / 3, n * ex * slope / sigma
}

// pbeCorrelation returns the derivatives of what the gradient adds to correlation, given ε_c and v_c of the gas:
//
//	e = n γ ln[1 + (β/γ) t² (1 + At²)/(1 + At² + A²t⁴)],   A = (β/γ)/(exp(−ε_c/γ) − 1),   t² = |∇n|² π/(16 k_F n²)
func pbeCorrelation(n, sigma, ec, vc float64) (dn, dsigma float64) {
	const gamma = (1 - math.Ln2) / (math.Pi * math.Pi)
	t2, growth := sigma*math.Pi/(16*math.Cbrt(3*math.Pi*math.Pi*n)*n*n), math.Expm1(-ec/gamma)
	y := beta / gamma / growth * t2
	d := 1 + y + y*y
	argument := 1 + beta/gamma*t2*(1+y)/d
	// The derivatives of e/n by ln t² and by ln A.
	byT, byA := beta*t2*(1+2*y)/(d*d*argument), -beta*t2*y*y*(2+y)/(d*d*argument)
	return gamma*math.Log(argument) - 7*byT/3 + byA*(growth+1)/growth*(vc-ec)/gamma, n * byT / sigma
}
