package schemas

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"
)

var temperatureLimits = interval{0, 10, inEF}

// LeastTemperature is the temperature below which the electrons are computed in their ground state, in ε_F. The corrections of
// a Fermi liquid go as T², and would be lost in the tightest tolerance.
const LeastTemperature = 1e-3

// StatedTemperature returns k_B T of the sample, in ε_F.
func (c Case) StatedTemperature() float64 {
	scales, _ := c.Scales()
	return c.Temperature.reduced(scales).EF
}

// ReducedTemperature returns k_B T of the calculation, in ε_F: the stated one, or zero below [LeastTemperature].
func (c Case) ReducedTemperature() float64 {
	if t := c.StatedTemperature(); t >= LeastTemperature {
		return t
	}
	return 0
}

// FermiLevel names a convention for the chemical potential of a warm gas.
type FermiLevel string

// The conventions.
const (
	ByDensity FermiLevel = "density"  // the spectra of each method hold all the particles
	OnShell   FermiLevel = "on_shell" // Hedin's: δμ = Re Σ(k_F, ξ)
)

var fermiLevels = []FermiLevel{ByDensity, OnShell}

// Degenerate is the temperature, in ε_F, up to which δμ is that on shell in either convention. Another would take the
// sharp state at k_F off the Fermi level, to mend the density by less than 1%.
const Degenerate = 0.1

// CountsParticles reports whether the chemical potential of a case comes from its density.
func (c *Campaign) CountsParticles(cs Case) bool {
	return c.FermiLevel != OnShell && cs.Kind.IsGas() && cs.ReducedTemperature() > Degenerate
}

// ChemicalPotential returns μ₀ of the free electrons at the case's density and temperature, in ε_F from the bottom of
// the band or the Dirac point. With the Fermi function f it solves
//
//	(d/J) ∫₀^∞ de e^(d/J − 1) [f(e − μ₀) − f(e + μ₀)] = 1
//
// where only graphene has the holes of the second term.
func (c Case) ChemicalPotential() float64 {
	t, d := c.ReducedTemperature(), declarations[c.Kind]
	x := math.Pi * math.Pi * t * t
	switch {
	case d.Dimensions == 0: // it has no Fermi sea
		return 0
	case t == 0 || c.Kind == BLG:
		return 1
	case c.Kind == HEG2D:
		return 1 + t*math.Log(-math.Expm1(-1/t))
	case t < 0.02 && c.Kind == MLG:
		return math.Sqrt(1 - x/3)
	case t < 0.02:
		return 1 - x*(1./12+x*(1./80+x*247./25920)) // Sommerfeld's series
	}
	power, mu, top := 2*float64(d.Dimensions)/float64(d.Power), 1.0, math.Sqrt(1+40*t)
	for range 30 { // Newton's method for ln n in the gas, and for n in graphene, which are nearly linear when hot
		var n, slope float64
		for i, root := range gaussRule()[0] { // e = root²
			root *= top
			weight := gaussRule()[1][i] * top * power * math.Pow(root, power-1)
			electrons, holes := 1/(math.Exp((root*root-mu)/t)+1), 0.0
			if d.Chirality > 0 {
				holes = 1 / (math.Exp((root*root+mu)/t) + 1)
			}
			n, slope = n+weight*(electrons-holes), slope+weight*(electrons*(1-electrons)+holes*(1-holes))/t
		}
		step := n * math.Log(n) / slope
		if d.Chirality > 0 {
			step = (n - 1) / slope
		}
		mu -= step
		if math.Abs(step) < 1e-9 {
			break
		}
	}
	return mu
}

var gaussRule = sync.OnceValue(func() [2][]float64 {
	rule := [2][]float64{make([]float64, 400), make([]float64, 400)}
	quad.Legendre{}.FixedLocations(rule[0], rule[1], 0, 1)
	return rule
})
