package interaction

import (
	"math"

	"fermisea/schemas"
)

// Of returns the interaction of a case.
func Of(c schemas.Case) Interaction {
	if c.Layer == (schemas.Layer{}) {
		return layerOf(c).Coulomb
	}
	return layerOf(c)
}

func layerOf(c schemas.Case) layer {
	point, l := Coulomb{Energy: c.CoulombEnergy(), Limit: c.Cutoff}, c.ReducedLayer()
	return layer{point, l.Well, l.WellWidth.OverKF, int(l.Gates), l.GateDistance.OverKF, l.ScreeningLength.OverKF}
}

// A layer is a sheet with a rigid profile, between grounded gates. Its lengths are in 1/k_F.
type layer struct {
	Coulomb
	well     schemas.Well
	width    float64
	gates    int
	distance float64
	keldysh  float64
}

// Charge returns e²(q): the charge of a point times Φ = Φ₀/(1 + r₀qΦ₀), which includes the layer's own polarisability (Keldysh,
// 1979).
func (l layer) Charge(q float64) float64 {
	f := l.gated(q)
	return l.Energy * f / (1 + l.keldysh*q*f)
}

// gated solves Poisson's equation with the images in the gates, at the distance D. The factors do not multiply:
//
//	Φ₀ = Φ_w − M² e^(−2qD) for one gate,   Φ₀ = Φ_w − M² (1 − tanh qD) for two
func (l layer) gated(q float64) float64 {
	// Under a gate the terms cancel to first order, and below this momentum more is lost to rounding than to a straight line.
	if least := 1e-7 / (l.width + l.distance); l.gates > 0 && q < least {
		return l.gated(least) * q / least
	}
	own, outside := l.profile(q)
	switch image := outside * outside; l.gates {
	case 1:
		return own - image
	case 2:
		return own - 2*image/(1+math.Exp(-2*q*l.distance))
	}
	return own
}

// profile returns, for the density ρ(z) of the well, Φ_w = ∫∫ ρ ρ' e^(−q|z − z'|) and M e^(−qD) = ∫ ρ e^(−q|z − D|).
func (l layer) profile(q float64) (own, outside float64) {
	switch x := q * l.width; l.well {
	case schemas.Square:
		const c = 4 * math.Pi * math.Pi
		phi := 0.5 - x*(1./6-x*(1./24-x*(1./120-x*(1./720-x/5040)))) // (e^(−x) − 1 + x)/x²
		if x > 0.02 {
			phi = (math.Expm1(-x) + x) / (x * x)
		}
		if l.gates > 0 { // M alone would overflow
			outside = -math.Expm1(-x) / x * c / (x*x + c) * math.Exp(x/2-q*l.distance)
		}
		return (3*x + 2*c*(x+c*phi)/(x*x+c)) / (x*x + c), outside
	case schemas.FangHoward:
		x /= 3
		m := 1 / ((1 + x) * (1 + x) * (1 + x))
		return (8 + x*(9+3*x)) / 8 * m, m * math.Exp(-q*l.distance)
	}
	return 1, math.Exp(-q * l.distance)
}
