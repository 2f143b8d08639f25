package schemas

import (
	"math"
	"slices"
)

// The default grids. They are the same for every ordinary case, and grow where a case has states or satellites beyond
// them. All that enters them is rounded coarsely, so that no key depends on the last bit of a function.

// The default grids of an ordinary case end at these, in k_F and ε_F, and have so many steps.
const (
	usualMomentum, momentumSteps = 2, 40
	usualFrequency               = 8
)

// defaultMomenta returns momenta that reach the energy μ₀ + 7T, beyond which lie under 1% of the carriers. Their step
// keeps k_F among them.
func (c Case) defaultMomenta() []float64 {
	end := c.lastOccupied()
	steps := []float64{0.05, 0.1, 0.2, 0.25, 0.5, 1}
	step := steps[len(steps)-1]
	if i := slices.IndexFunc(steps, func(step float64) bool { return momentumSteps*step >= end }); i >= 0 {
		step = steps[i]
	}
	count := math.Ceil(end/step - 1e-9)
	return numberRange{to: count * step, points: int(count) + 1}.nodes()
}

// lastOccupied returns the end of the default momenta, before it is rounded up to a step.
func (c Case) lastOccupied() float64 {
	t := c.ReducedTemperature()
	k := 1 + 7*t // μ₀ is at most 1, and dear to compute
	if k > usualMomentum {
		k = max(c.ChemicalPotential(), 0) + 7*t
	}
	if declarations[c.Kind].Power == 2 {
		k = math.Sqrt(k)
	}
	return max(roundTo(k, 3), usualMomentum)
}

// A window says how the default frequencies are made to hold the spectra of a case, in the energies of its carriers.
// The usual ones are stretched and raised, and then go on in growing steps until they hold all from lowest to highest.
type window struct {
	stretch, drift  float64 // whole numbers
	lowest, highest float64
	sign            float64 // −1 mirrors them, for holes
}

// window returns the default grids of a case, for a campaign whose momenta are in k_F.
func (c *Campaign) window(cs Case) window {
	w := window{sign: cs.Sign()}
	w.stretch, w.drift = cs.thermalFrame()
	last := c.Momenta[len(c.Momenta)-1]
	top := 1.5 * last // a cone, with room for the logarithm of its velocity
	if declarations[cs.Kind].Power == 2 {
		top = last * last
	}
	bottom := 0.0
	if !cs.Kind.IsGas() {
		bottom = -top
	}
	below, above := cs.satelliteReach()
	spread := cs.scatteringReach()
	below, above = below+spread, above+spread
	level, half := 1-w.drift, w.stretch*usualFrequency
	w.lowest = -withTail(level-bottom+below, half-w.drift)
	w.highest = withTail(top-level+above, half+w.drift)
	if c.Observes(DensityOfStates) {
		w.highest = min(w.highest, 0.9*mostDensityFrequency(cs))
	}
	return w
}

// withTail returns where a wing ends that starts at an edge and must hold the satellites up to some energy. A spectrum has
// long tails beyond those, and the wing's steps are wide, so it goes three times as far.
func withTail(satellites, edge float64) float64 {
	return edge + 3*roundTo(max(satellites-edge, 0), 2)
}

// mostDensityFrequency returns the frequency, in ε_F, up to which the density of states can be had.
func mostDensityFrequency(cs Case) float64 {
	if cs.Propagator != "" {
		return 15
	}
	return 1000
}

// thermalFrame returns the whole numbers by which the default frequencies are stretched and then raised, to follow the
// spectra of a hot gas. These lie around the bare energies, and Debye's screening gives them the variance T e² q_D, in a
// sheet about twice that.
func (c Case) thermalFrame() (stretch, drift float64) {
	t := c.ReducedTemperature()
	if !c.Kind.IsGas() || t < 0.5 {
		return 1, 0
	}
	charge := c.FlavourCount() * c.CoulombEnergy() / max(t, 1)
	debye := charge
	if c.Kind == HEG3D {
		debye = math.Sqrt(2 * charge / (3 * math.Pi))
	}
	return math.Ceil(3 * math.Sqrt(t*c.CoulombEnergy()*debye) / usualFrequency), math.Round(1 - c.ChemicalPotential())
}

// satelliteReach returns how far the satellites lie below and above a bare state, in ε_F. Plasmons reach a few times their
// energy, and pairs a multiple of the Coulomb energy E_C; the factors are such that a gas has about 90% of its weight within.
// A polar mode adds a ladder of some α rungs, with Fröhlich's coupling α = s E_C/(2√ω₀).
func (c Case) satelliteReach() (below, above float64) {
	coulomb, flavours := c.CoulombEnergy(), c.FlavourCount()
	switch c.Kind {
	case HEG3D:
		below, above = 3*math.Sqrt(4*flavours*coulomb/(3*math.Pi)), 1.15*coulomb*math.Sqrt(flavours/2)
	case HEG2D:
		below, above = 2*math.Sqrt(flavours*coulomb), 1.7*coulomb*math.Sqrt(flavours/2)
	case MLG:
		below, above = 2+coulomb+2*c.ReducedTemperature(), 5*coulomb+2*c.ReducedTemperature()
	default:
		below, above = 2+2*c.ReducedTemperature(), 2+coulomb+2*c.ReducedTemperature()
	}
	if p := c.ReducedPhonon(); p.Strength > 0 {
		alpha := p.Strength * coulomb / (2 * math.Sqrt(p.Energy.EF))
		below, above = below+p.Energy.EF*(1.2+alpha/2), above+p.Energy.EF*(1.2+alpha)
	}
	return below, above
}

// wingGrowth is the share of its distance from the usual grid by which a step grows.
const wingGrowth = 0.01

// frequencies returns the default ones, given those of an ordinary case.
func (w window) frequencies(usual []float64) []float64 {
	core := make([]float64, len(usual))
	for i, omega := range usual {
		core[i] = roundTo(float64(w.stretch*omega)+w.drift, 12)
	}
	step := roundTo(core[1]-core[0], 6)
	below := wing(-core[0], -w.lowest, step)
	all := slices.Concat(mirrored(below), core, wing(core[len(core)-1], w.highest, step))
	if w.sign < 0 {
		return mirrored(all)
	}
	return all
}

// wing returns ascending frequencies from just above a start to just beyond an end, in steps that grow from the first.
func wing(start, end, first float64) (frequencies []float64) {
	for steps := 0.0; start+float64(steps*first) < end; {
		steps += 1 + math.Floor(wingGrowth*steps)
		frequencies = append(frequencies, roundTo(start+float64(steps*first), 12))
	}
	return frequencies
}

// mirrored returns −ω for some ascending ω, again ascending.
func mirrored(frequencies []float64) []float64 {
	image := make([]float64, len(frequencies))
	for i, omega := range frequencies {
		image[len(image)-1-i] = 0 - omega
	}
	return image
}

// CarrierFrequencies returns the frequencies of a case in the energies of its carriers, at which it is computed.
func (c *Campaign) CarrierFrequencies(cs Case) []float64 {
	if cs.Holes {
		return mirrored(c.Reduced(cs).Frequencies)
	}
	return c.Reduced(cs).Frequencies
}

// EnergyTransfers returns the energies at which the screening of a case is exported, in ε_F: its frequencies from 0 up.
// The default ones do not follow the states there, but reach as far as the bosons.
func (c *Campaign) EnergyTransfers(cs Case) []float64 {
	all := c.Reduced(cs).Frequencies
	if c.FrequenciesFollow {
		bosons, _ := cs.satelliteReach()
		all = window{stretch: 1, highest: roundTo(bosons, 2)}.frequencies(c.Frequencies)
	}
	first, _ := slices.BinarySearch(all, 0)
	return all[first:]
}

// followStates lets the grids that the campaign does not state follow its cases, if any needs that.
func (c *Campaign) followStates(stated func(key string) field) {
	cases := c.Cases()
	c.MomentaFollow = stated("momenta").absent() &&
		slices.ContainsFunc(cases, func(cs Case) bool { return cs.lastOccupied() > usualMomentum })
	c.FrequenciesFollow = stated("frequencies").absent() && (c.MomentaFollow || slices.ContainsFunc(cases, func(cs Case) bool {
		w := c.outline(cs).window(cs)
		return w.stretch != 1 || w.drift != 0 || w.lowest < -usualFrequency || w.highest > usualFrequency
	}))
}
