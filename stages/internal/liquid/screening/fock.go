package screening

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"fermisea/stages/internal/liquid/interaction"
	"fermisea/stages/internal/liquid/response"
	"fermisea/stages/internal/numeric/quad"
)

// Exchange returns the exchange self-energy of a state, in ε_F:
//
//	Σ_x = −Σ_s' ∫ d^dq u(q) n_s'(k − q) F_ss'
//
// For the Coulomb gas that is −πc T(k)/k in three dimensions, and −4c f(k) in two, with c = q^(d−1) u. Here f = E(k) up to
// k = 1 and k [E(1/k) − (1 − 1/k²) K(1/k)] above, for complete elliptic integrals of modulus k (Pavlyukh et al., PRB 102,
// 045121, eq. 37, whose prefactor is half of this).
func (w *Screened) Exchange(band int, k float64) float64 {
	_, coulomb := w.interaction.(interaction.Coulomb)
	switch c := w.Radial(1); {
	case w.Temperature > 0:
		return w.thermalExchange(band, k)
	case !coulomb || !math.IsInf(w.Cutoff, 1):
		return w.integrateExchange(band, k)
	case w.Dimensions == 3 && k < 1e-4:
		return -4 * math.Pi * c * (1 - k*k/3)
	case w.Dimensions == 3:
		return -math.Pi * c * response.Lindhard(k) / k
	case k <= 1:
		return -4 * c * mathext.CompleteE(k*k)
	default: // CompleteB(m) is [E − (1 − m) K]/m without the cancellation.
		return -4 * c * mathext.CompleteB(1/(k*k)) / k
	}
}

// integrateExchange returns Σ_x as an integral along rays of q. The overlaps with two bands add up to one, so a filled lower band
// leaves the integral of u, less that over the empty states. Its constant part is kept.
func (w *Screened) integrateExchange(band int, k float64) float64 {
	goal, below, end := quad.Goal{Abs: 1e-11 * w.Radial(1), Rel: 1e-11}, float64(len(w.Bands)-1), w.Cutoff
	if below == 0 {
		end = min(end, k+1)
	}
	ray := func(angle float64) float64 {
		sin, cos := math.Sincos(angle)
		breaks := []float64{0, end}
		for _, q := range append(quad.Quadratic(nil, 1, -2*k*cos, k*k-1), k*cos) {
			breaks = append(breaks, min(max(q, 0), end))
		}
		slices.Sort(breaks)
		sum, _ := quad.Scalar(func(q float64) float64 {
			k1, holes := math.Hypot(k-q*cos, q*sin), below
			if k1 <= 1 {
				holes--
			}
			return holes * w.Radial(q) * w.Overlaps(band, (k-q*cos)/k1).First
		}, goal, breaks...)
		if w.Dimensions == 3 {
			sum *= math.Pi * sin
		}
		return 2 * sum
	}
	angles := []float64{0, math.Pi / 2, math.Pi}
	if k > 1 {
		angles = append(angles, math.Asin(1/k)) // the ray touches the Fermi surface
	}
	if cos := (k*k + end*end - 1) / (2 * k * end); math.Abs(cos) < 1 {
		angles = append(angles, math.Acos(cos)) // the ray ends on it
	}
	slices.Sort(angles)
	upper, _ := quad.Scalar(ray, goal, angles...)
	all, _ := quad.Scalar(w.Radial, goal, 0, end)
	return upper - below*w.Sphere()*all
}
