package screening

import (
	"math"
	"math/cmplx"
	"slices"

	"fermisea/internal/estimate"
	"fermisea/stages/internal/liquid/response"
	"fermisea/stages/internal/numeric/cmath"
	"fermisea/stages/internal/numeric/quad"
)

// Energy returns the bare energy ξ of a state, from the chemical potential of the free electrons.
func (w *Screened) Energy(band int, k float64) float64 {
	return w.Dispersion(band, k) + w.offset
}

// State returns the band and the momentum at the bare energy ξ. The band may not exist.
func (w *Screened) State(xi float64) (band int, k float64) {
	return w.InverseDispersion(xi - w.offset)
}

// Cold returns the same system at zero temperature, without its tables.
func (w *Screened) Cold() *Screened {
	return New(w.Structure, w.Flavours, w.interaction, response.ClosedForm(w.Structure))
}

// WithThermal returns a copy that has the tables which the rates need at a temperature.
func (w *Screened) WithThermal(polarisation [][]float64, plasmon *DampedMode) *Screened {
	copied := *w
	copied.Thermal, copied.Damped = w.Thermal.With(w.Cutoff, polarisation), plasmon
	copied.response = copied.Thermal
	return &copied
}

// WarmEpsilon returns ε(q, ν) at a temperature, and its error. A gas that has its table takes it from there, unless that would
// miss a relative accuracy, as it does beside the plasmon.
func (w *Screened) WarmEpsilon(q, nu, accuracy float64) (epsilon complex128, err float64) {
	if table := w.Thermal.Gas; table != nil {
		x := cmath.Scale(w.charge(q)/w.Area(q), response.WarmGas(*table, q, nu))
		if err = w.Thermal.TableAccuracy() * cmplx.Abs(x); err < accuracy*cmplx.Abs(1+x) {
			return complex(1+real(x), max(imag(x), 0)), err
		}
	}
	epsilon = w.Epsilon(q, nu)
	return epsilon, response.Accuracy * cmplx.Abs(epsilon-1)
}

// radius returns the momentum of the states at the bare energy ξ, or zero below the bands.
func (w *Screened) radius(xi float64) float64 {
	if band, k := w.State(xi); slices.Contains(w.Bands, band) {
		return k
	}
	return 0
}

// thermalExchange returns Σ_x = −Σ_s' ∫ d^dq u(q) F f(ξ_s'(k − q)), with the Fermi function f.
func (w *Screened) thermalExchange(band int, k float64) float64 {
	t, goal := w.Temperature, quad.Goal{Abs: 1e-12 * w.Radial(1), Rel: 1e-11}
	var radii []float64 // of the Fermi step
	for _, n := range []float64{-36, -8, 0, 8, 36} {
		radii = append(radii, w.radius(n*t+max(-w.Thermal.Level, 0)))
	}
	end := w.Cutoff
	if len(w.Bands) == 1 {
		end = k + radii[len(radii)-1]
	}
	momenta := []float64{0, end, min(k, end)}
	for _, p := range radii {
		momenta = append(momenta, min(math.Abs(k-p), end), min(k+p, end))
	}
	slices.Sort(momenta)
	sum, _ := quad.Scalar(func(q float64) float64 {
		if w.Dimensions == 3 {
			return 4 * math.Pi * w.Radial(q) * meanFermi(w.Energy(1, k+q)/t, 4*k*q/t)
		}
		angles := []float64{0, math.Pi}
		for _, p := range radii {
			if cos := (k*k + q*q - p*p) / (2 * k * q); math.Abs(cos) < 1 {
				angles = append(angles, math.Acos(cos))
			}
		}
		slices.Sort(angles)
		filled, _ := quad.Scalar(func(angle float64) (filled float64) {
			sin, cos := math.Sincos(angle)
			k1 := math.Hypot(k-q*cos, q*sin)
			for _, final := range w.Bands {
				filled += w.Overlaps(band*final, (k-q*cos)/k1).First / (math.Exp(w.Energy(final, k1)/t) + 1)
			}
			return filled
		}, quad.Goal{Abs: 1e-12, Rel: goal.Rel}, angles...)
		return 2 * w.Radial(q) * filled
	}, goal, momenta...)
	return -sum
}

// meanFermi returns the mean of the Fermi function over the energies from top − width to top, both over T.
func meanFermi(top, width float64) float64 {
	if width > 1 {
		softplus := func(x float64) float64 { return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x))) }
		return (softplus(width-top) - softplus(-top)) / width
	}
	width = max(width, 1e-20)
	return math.Log1p(math.Expm1(width)/(math.Exp(top)+1)) / width
}

// OverMatsubara returns Σ f(n) over n ≥ 0, for a term that falls at least as 1/n² once the frequency 2πTn is above an
// energy. All but the first terms are an integral, by the formula of Euler and Maclaurin.
func (w *Screened) OverMatsubara(f func(n float64) float64, energy float64, goal quad.Goal) estimate.Result {
	const terms = 16
	var sum, last, before float64
	for n := range terms {
		before, last = last, f(float64(n))
		sum += last
	}
	next := f(terms)
	from := math.Log(terms - 0.5)
	knee := max(math.Log(energy/(2*math.Pi*w.Temperature)), from)
	term := func(logN float64) float64 { n := math.Exp(logN); return n * f(n) }
	rest, err := quad.Scalar(term, goal, from, knee, knee+8)
	return estimate.Result{
		Value: sum + rest + term(knee+8) + (next-last)/24,
		Err:   math.Hypot(err, (next-2*last+before)/(85*terms)), // the next term of the formula, for a fall as 1/n²
	}
}
