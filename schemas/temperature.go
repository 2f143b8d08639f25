package schemas

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"
)

var temperatureLimits = interval{1e-3, 10, inEF}

// ReducedTemperature returns k_B T in ε_F.
func (c Case) ReducedTemperature() float64 {
	scales, _ := c.Scales()
	return c.Temperature.reduced(scales).EF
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
	case !c.Kind.InContinuum():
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
		if mu -= step; math.Abs(step) < 1e-9 {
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

// frame returns the whole numbers by which the default frequencies are stretched and then raised, to follow the spectra of a
// hot gas. These lie around the bare energies, and Debye's screening gives them the variance T e² q_D, in a sheet about
// twice that.
func (c Case) frame() (stretch, drift float64) {
	t := c.ReducedTemperature()
	if !c.Kind.IsGas() || t < 0.5 {
		return 1, 0
	}
	charge := c.FlavourCount() * c.CoulombEnergy() / max(t, 1)
	debye := charge
	if c.Kind == HEG3D {
		debye = math.Sqrt(2 * charge / (3 * math.Pi))
	}
	return math.Ceil(3 * math.Sqrt(t*c.CoulombEnergy()*debye) / 8), math.Round(1 - c.ChemicalPotential())
}

// followStates lets the frequencies do so unless the campaign states them.
func (c *Campaign) followStates(stated field) {
	c.FrequenciesFollow = stated.absent() && slices.ContainsFunc(c.Cases(), func(cs Case) bool {
		stretch, drift := cs.frame()
		return stretch != 1 || drift != 0
	})
}
