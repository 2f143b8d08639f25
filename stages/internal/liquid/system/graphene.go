package system

import (
	"math"
	"slices"

	"fermisea/schemas"
	"fermisea/stages/internal/numeric/quad"
)

// graphene holds what the doped monolayer and bilayer share: two chiral bands ±k^J,
// four flavours, and v(q) = 2πλ/q up to a cut-off. The model is that of Pavlyukh,
// Stefanucci and van Leeuwen, PRB 102, 045121 (2020).
type graphene struct {
	lambda, cutoff float64
	power          int
}

// screening returns q_TF = 4λ/J, with which ε = 1 + (q_TF/q) Π.
func (g graphene) screening() float64 { return 4 * g.lambda / float64(g.power) }

func (g graphene) system(m Medium, kind schemas.Kind, coupling float64, kinks []Line) *System {
	return &System{
		Medium: m, Kind: kind, Coupling: coupling,
		Dimensions: 2, Bands: []int{1, -1}, Power: g.power, Chirality: g.power, Degeneracy: 4,
		Coulomb: g.lambda / (2 * math.Pi), Cutoff: g.cutoff, Screening: g.screening(),
		Kinks: kinks, Thresholds: []float64{1, 2},
	}
}

// Exchange returns Σ_x = −Σ_s' ∫_{q<k_c} d²q u(q) n_s'(k−q) F_ss'. The overlaps with the
// two bands add up to one, so this is −λ k_c plus the integral over the empty states.
// The constant −λ(1 + k_c)/2 is kept. Quadrature serves every k, also where the
// cut-off clips the Fermi disc and no closed form holds.
func (g graphene) Exchange(band int, k float64) float64 {
	goal := quad.Goal{Abs: 1e-11, Rel: 1e-11}
	overlaps := System{Chirality: g.power}
	ray := func(phi float64) float64 {
		sin, cos := math.Sincos(phi)
		breaks := []float64{0, g.cutoff}
		for _, q := range append(quad.Quadratic(nil, 1, -2*k*cos, k*k-1), k*cos) {
			breaks = append(breaks, min(max(q, 0), g.cutoff))
		}
		slices.Sort(breaks)
		sum, _ := quad.Scalar(func(q float64) float64 {
			k1 := math.Hypot(k-q*cos, q*sin)
			if k1 <= 1 {
				return 0
			}
			return overlaps.Overlaps(band, (k-q*cos)/k1).First
		}, goal, breaks...)
		return sum
	}
	angles := []float64{0, math.Pi / 2, math.Pi}
	if k > 1 {
		angles = append(angles, math.Asin(1/k)) // the ray touches the Fermi circle
	}
	if cos := (k*k + g.cutoff*g.cutoff - 1) / (2 * k * g.cutoff); math.Abs(cos) < 1 {
		angles = append(angles, math.Acos(cos)) // the ray ends on it
	}
	slices.Sort(angles)
	empty, _ := quad.Scalar(ray, goal, angles...)
	return g.lambda * (empty/math.Pi - g.cutoff)
}
