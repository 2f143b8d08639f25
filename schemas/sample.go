package schemas

import (
	"math"

	"fermisea/internal/codata"
)

const bohrCentimetre, atomicVelocity = codata.Bohr * 1e-8, codata.Velocity * 1e6 // cm, m/s

// Sample is a system as the laboratory knows it. A parameter that the system does not have is zero.
type Sample struct {
	Density       float64 // carriers per cm³ in three dimensions, per cm² in two
	Kappa         float64 // dielectric constant of the background
	Mass          float64 // band mass, in electron masses
	FermiVelocity float64 // bare velocity of the monolayer, in m/s

	// A campaign may state one of these, from which the density then follows.
	KFermi      float64 // 1/Å
	FermiEnergy float64 // the bare one, in meV

	Cutoff float64 // in 1/Å, if that of the case follows from it
}

// fillingKeys are the three ways to say how far the band of a sample is filled.
var fillingKeys = []string{"density", "k_fermi", "fermi_energy"}

// Carriers names what a system is doped with.
type Carriers string

// The carriers.
const (
	Electrons Carriers = "electrons"
	Holes     Carriers = "holes"
)

var carrierKinds = []Carriers{Electrons, Holes}

// Carriers returns what the case is doped with.
func (c Case) Carriers() Carriers {
	if c.Holes {
		return Holes
	}
	return Electrons
}

// Sign returns +1 for electrons and −1 for holes: the factor from the energy of a carrier to that of an electron.
func (c Case) Sign() float64 {
	if c.Holes {
		return -1
	}
	return 1
}

// CarrierBand returns the band that crosses the Fermi level: the lower one of graphene with holes, and otherwise +1.
func (c Case) CarrierBand() int {
	if c.Holes && !c.Kind.IsGas() {
		return -1
	}
	return 1
}

const (
	// defaultCutoff is the cut-off of graphene given by its coupling, which has no length but 1/k_F.
	defaultCutoff = 10

	// LatticeCutoff is the default of a sample of graphene, in 1/Å. A cone that is cut there has the exchange
	// self-energy of the honeycomb lattice.
	LatticeCutoff = 0.465
)

var cutoffLimits = interval{2, 1000, inKF}

// derived returns the case with what follows from its sample: the density, the coupling, and the cut-off in k_F.
func (c Case) derived() Case {
	if c.Coupling != 0 {
		return c
	}
	if c.Sample.Density == 0 {
		c.Sample.Density = c.densityOfFilling()
	}
	c.Coupling = c.Sample.coupling(c.Kind)
	if scales, _ := c.Scales(); c.Sample.Cutoff != 0 {
		c.Cutoff = roundTo(c.Sample.Cutoff/scales.KFermi, 12)
	}
	if c.Sample.Cutoff == LatticeCutoff { // a default must not be refused
		c.Cutoff = min(max(c.Cutoff, cutoffLimits.min), cutoffLimits.max)
	}
	return c
}

// Stated returns the case without what follows from its sample.
func (c Case) Stated() Case {
	if c.Sample != (Sample{}) {
		c.Coupling = 0
	}
	if c.Sample.KFermi != 0 || c.Sample.FermiEnergy != 0 {
		c.Sample.Density = 0
	}
	if c.Sample.Cutoff != 0 {
		c.Cutoff = 0
	}
	return c
}

// densityOfFilling returns n = g k_F²/4π or g k_F³/6π², per cm² or cm³, of a sample that states its k_F or its ε_F.
func (c Case) densityOfFilling() float64 {
	s, d := c.Sample, declarations[c.Kind]
	k, energy := s.KFermi*codata.Bohr, s.FermiEnergy/1e3/codata.Hartree
	switch {
	case k != 0:
	case d.Power == 1:
		k = energy * atomicVelocity / s.FermiVelocity
	default:
		k = math.Sqrt(2 * s.Mass * energy)
	}
	k /= bohrCentimetre
	if d.Dimensions == 3 {
		return c.FlavourCount() * k * k * k / (6 * math.Pi * math.Pi)
	}
	return c.FlavourCount() * k * k / (4 * math.Pi)
}

// fermiMomentum returns k_F in 1/bohr, for the usual flavours.
func (s Sample) fermiMomentum(kind Kind) float64 {
	d := declarations[kind]
	if d.Dimensions == 3 {
		return steadyCbrt(6*math.Pi*math.Pi/float64(d.Flavours)*s.Density) * bohrCentimetre
	}
	return math.Sqrt(4*math.Pi/float64(d.Flavours)*s.Density) * bohrCentimetre
}

// coupling returns α = 1/(κv) for a cone and r_s ∝ m/(κ k_F) for a parabola, in atomic units.
func (s Sample) coupling(kind Kind) float64 {
	if declarations[kind].Power == 1 {
		return atomicVelocity / (s.Kappa * s.FermiVelocity)
	}
	return declarations[kind].rsKF * s.Mass / (s.Kappa * s.fermiMomentum(kind))
}
