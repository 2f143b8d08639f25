package screening

import (
	"math"
	"slices"

	"fermisea/internal/estimate"
	"fermisea/stages/internal/numeric/quad"
)

// The ground state of a gas, from its polarisation on the imaginary axis. Energies are for each electron, in ε_F.

const groundAccuracy = 1e-9

// ExchangeEnergy returns e_x = (Ω/2) ∫ dq q^(d−1) u(q) [S₀(q) − 1], with the structure factor S₀ of the free gas.
func (w *Screened) ExchangeEnergy() estimate.Result {
	value, err := quad.Scalar(func(q float64) float64 {
		x := q / 2
		free := x * (3 - x*x) / 2
		if w.Dimensions == 2 {
			free = 2 / math.Pi * (math.Asin(x) + x*math.Sqrt(1-x*x))
		}
		return w.Sphere() / 2 * w.Radial(q) * (free - 1)
	}, quad.Goal{Rel: groundAccuracy}, 0, 1e-4, 1e-3, 1e-2, 0.1, 1, 2)
	return estimate.Result{Value: value, Err: max(err, 1e-14*math.Abs(value))}
}

// CorrelationEnergy returns e_c of the RPA (Gell-Mann and Brueckner, Phys. Rev. 106, 364 (1957)), with the electrons' part X of
// ε:
//
//	e_c = d/(2π g) ∫ dq q^(d−1) ∫_0^∞ du [ln(1 + X/ε_b) − X]   at ν = iu
func (w *Screened) CorrelationEnergy() estimate.Result {
	// Without a phonon, what lies above the last break falls as 1/q^d at least, and with one as 1/q.
	breaks := []float64{math.Log(w.Scale()) - 20, math.Log(w.Scale()) - 7, math.Ln2, 3, 8, 16, 32}
	var spread float64
	value, err := quad.Scalar(func(logQ float64) float64 {
		q := math.Exp(logQ)
		inner := w.overImaginary(q, func(u float64) float64 {
			x, medium := w.response.Imaginary(w.charge(q), q, u), w.Medium.Susceptibility(q, -u*u)
			y := x / (1 + medium)
			rest := math.Log1p(y) - y
			if y < 1e-3 {
				rest = -y * y * (1./2 - y*(1./3-y*(1./4-y/5)))
			}
			return rest - y*medium
		})
		spread = max(spread, inner.Err*q*w.Area(q))
		return inner.Value * q * w.Area(q)
	}, quad.Goal{Rel: groundAccuracy}, breaks...)
	return estimate.Result{Value: value, Err: math.Hypot(err, spread)}.Times(float64(w.Dimensions) / (2 * math.Pi * w.Flavours))
}

// overImaginary integrates a function that falls at least as 1/u² over the imaginary frequencies at q.
func (w *Screened) overImaginary(q float64, f func(u float64) float64) estimate.Result {
	breaks := []float64{math.Log(q * (q + 2)), math.Log(w.PlasmaFrequency(q))}
	if phonon := w.Medium.Phonons().Hi; phonon > 0 {
		breaks = append(breaks, math.Log(phonon))
	}
	slices.Sort(breaks)
	lo, hi := breaks[0], breaks[len(breaks)-1]
	value, err := quad.Scalar(func(logU float64) float64 { u := math.Exp(logU); return u * f(u) },
		quad.Goal{Rel: groundAccuracy}, slices.Concat([]float64{lo - 30, lo - 5}, breaks, []float64{hi + 5, hi + 30})...)
	return estimate.Result{Value: value, Err: max(err, 1e-12*math.Abs(value))}
}

// perElectron returns the factor 2q²/(π ω_p²) from X to the response of the density, for each electron.
func (w *Screened) perElectron(q float64) float64 {
	return 2 / math.Pi * math.Pow(q/w.PlasmaFrequency(q), 2)
}

// StaticStructure returns the structure factor S(q), by the fluctuation-dissipation theorem:
//
//	S(q) = 2q²/(π ω_p²) ∫_0^∞ du X/[1 + (1 − G) X/ε_b]   at ν = iu
//
// At a temperature the integral is the trapezoidal sum over the Matsubara frequencies.
func (w *Screened) StaticStructure(q float64) estimate.Result {
	oneMinusG := w.oneMinusG(q)
	density := func(u float64) float64 {
		x := w.response.Imaginary(w.charge(q), q, u)
		return x / (1 + oneMinusG*x/(1+w.Medium.Susceptibility(q, -u*u)))
	}
	if step := 2 * math.Pi * w.Temperature; step > 0 {
		sum := w.OverMatsubara(func(n float64) float64 { return density(step * n) }, q*(q+2)+w.PlasmaFrequency(q), quad.Goal{Rel: 1e-7})
		sum.Value -= density(0) / 2
		sum.Err = math.Hypot(sum.Err, 1e-7*sum.Value)
		return sum.Times(step * w.perElectron(q))
	}
	return w.overImaginary(q, density).Times(w.perElectron(q))
}

// DynamicStructure returns S(q, ν) in 1/ε_F, without the undamped modes. It is the imaginary part of that integrand at a real ν,
// times 1 + N(ν).
func (w *Screened) DynamicStructure(q, nu float64) float64 {
	bose := 1.0
	if w.Temperature > 0 {
		nu = max(nu, 1e-7*min(w.Temperature, q)) // the product has a limit
		bose = -1 / math.Expm1(-nu/w.Temperature)
	}
	x := w.response.Retarded(w.charge(q), q, nu)
	if imag(x) == 0 {
		return 0
	}
	return bose * w.perElectron(q) * imag(x/(1+complex(w.oneMinusG(q)/(1+w.Medium.Susceptibility(q, nu*nu)), 0)*x))
}
