package interaction

import (
	"math"

	"gonum.org/v1/gonum/diff/fd"

	"fermisea/schemas"
)

// A LocalField is the static G(q) of the gas, for q in k_F. An electron feels the induced charge through (1 − G) v.
type LocalField func(q float64) float64

// LocalFieldOf returns the local field G(q) of a gas. Hubbard's is v(√(1 + q²))/(g v(q)), and the LDA's is A q^(d−1).
func LocalFieldOf(name schemas.LocalField, c schemas.Case) LocalField {
	u, power := Of(c), float64(c.Kind.Declaration().Dimensions-1)
	if name == schemas.Hubbard {
		return func(q float64) float64 {
			far := math.Hypot(1, q)
			return u.Charge(far) / u.Charge(q) * math.Pow(q/far, power) / c.FlavourCount()
		}
	}
	fit := fit3D
	if power == 1 {
		fit = fit2D
	}
	a, g := fit(c.Coupling, c.CoulombEnergy()/2)
	if name == schemas.LDA {
		return func(q float64) float64 { return a * math.Pow(q, power) }
	}
	return g
}

// derivatives returns a correlation energy e, r_s e' and r_s² e”.
func derivatives(e func(rs float64) float64, rs float64) (value, first, second float64) {
	scaled := func(x float64) float64 { return e(x * rs) }
	return e(rs), fd.Derivative(scaled, 1, &fd.Settings{Formula: fd.Central, Step: 1e-5}),
		fd.Derivative(scaled, 1, &fd.Settings{Formula: fd.Central2nd, Step: 1e-3})
}

// fit3D returns A and the G of Kaplan and Kukkonen (arXiv:2303.08626), which joins A q² to C q² + B. The correlation
// energy, in Hartree, is that of Perdew and Wang (1992).
func fit3D(rs, lambda float64) (float64, LocalField) {
	e, first, second := derivatives(func(rs float64) float64 {
		const h = 0.031091
		x := math.Sqrt(rs)
		return -2 * h * (1 + 0.21370*rs) * math.Log1p(1/(2*h*x*(7.5957+x*(3.5876+x*(1.6382+x*0.49294)))))
	}, rs)
	x := math.Sqrt(rs)
	a, c := 0.25+math.Pi*lambda/12*(2*first-second), -math.Pi*lambda/2*(e+first)
	b, sixth := (1+x*(2.15+0.435*rs))/(3+x*(1.57+0.409*rs)), 0.0155766*math.Exp(-0.422624*rs)-0.00451760
	edge := math.Exp(3.516054 * 1.015830)
	return a, func(q float64) float64 {
		q2 := q * q
		near := (edge - 1) / (math.Exp(3.516054*q2*q2/16) + edge - 2)
		return near*q2*(a+sixth*q2*q2) + (1-near)*(c*q2+b)
	}
}

// fit2D returns A and the G of Davoudi, Polini, Giuliani and Tosi (Phys. Rev. B 64, 153101), which joins A q to C q + B.
// The correlation energy, in Hartree, is that of Attaccalite et al. (2002).
func fit2D(rs, lambda float64) (float64, LocalField) {
	e, first, second := derivatives(func(rs float64) float64 {
		below := rs * (1.0022 - 0.02069*math.Sqrt(rs) + rs*(0.33997+0.01747*rs))
		return -0.1925 + rs*(0.0863136+rs*(0.0572384+0.003362975*rs))*math.Log1p(1/below)
	}, rs)
	a, b, c := 1/math.Pi+lambda/4*(first-second), 1-0.5/(1+rs*(1.372+0.0830*rs)), -lambda*(e+first)
	r := rs / 10
	gain, decay := math.Exp(r), (0.1598+0.8931*math.Pow(r, 0.9218))/(1+0.8793*math.Pow(r, 0.9218))
	p2, p4 := r*(0.5824*r-0.4272), r*(0.2960-1.003*r*math.Sqrt(r)+0.9466*r*r)
	return a, func(q float64) float64 {
		q2 := q * q
		hump := q2 * (p2 + q2*(p4+q2*r*r*(0.0131*q2-0.0585))) * math.Exp(-decay*q2)
		return a*q*(gain/math.Hypot(1, a*gain*q/b)+(1-gain)*math.Exp(-q2/4)) - c*q*math.Expm1(-q2) + hump
	}
}
