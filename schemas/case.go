package schemas

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"fermisea/internal/codata"
)

// System is one entry of a campaign's systems. Every combination of its values is one case. It has either a
// Coupling or the parameters of a [Sample].
type System struct {
	Kind                                Kind
	Coupling                            []float64
	Density, Kappa, Mass, FermiVelocity []float64
	KFermi, FermiEnergy                 []float64
	Cutoff, CutoffOverAngstrom          []float64
	Carriers                            []Carriers

	Flavours, Gates                          []float64 // whole numbers
	Wells                                    []Well
	WellWidth, GateDistance, ScreeningLength Lengths

	Temperature    EnergyValues
	PhononEnergy   EnergyValues
	PhononStrength []float64
	PhononDistance Lengths
	Scattering     Scatterings

	// A lattice has one of these instead.
	Grids       []int
	GroundState GroundState

	Import Import // of an imported system
}

// Case is one system at one coupling.
type Case struct {
	Kind     Kind
	Coupling float64 // r_s, or α for the monolayer
	Cutoff   float64 // largest momentum of an interaction line, in k_F; 0 for the gas
	Sample   Sample  // zero if the case was given by its coupling
	Holes    bool    // its carriers are holes, and its results the mirror image of those of electrons

	Flavours float64 // of a gas, spin included; 0 for the usual two
	Layer    Layer
	Phonon   Phonon

	Temperature EnergyValue
	Scattering  Scattering

	Propagator Propagator // empty for the bare one

	// A lattice has one of these instead.
	Grid        int // N of the model's N × N grid
	GroundState GroundState

	Import Import // of an imported system
}

// Name returns a readable name made from the parameters alone, such as "mlg_alpha0.875_cutoff10". Every number
// keeps all its digits, so different cases have different names.
func (c Case) Name() string { return c.Kind.Family().name(c) }

// Scales are the units of a case in laboratory terms.
type Scales struct {
	KFermi   float64 // 1/Å
	EFermi   float64 // eV
	Velocity float64 // bare Fermi velocity, m/s
	Time     float64 // ħ/ε_F, fs
}

// Scales returns the physical units of the case, if it has any. A gas given by r_s alone is one of free
// electrons in vacuum. Graphene given by its coupling has no scale.
func (c Case) Scales() (Scales, bool) {
	var k, mass float64 // atomic units
	switch {
	case c.Sample != (Sample{}):
		k, mass = c.Sample.fermiMomentum(c.Kind), c.Sample.Mass
	case c.Kind.IsGas():
		k, mass = declarations[c.Kind].rsKF/c.Coupling, 1
	default:
		return Scales{}, false
	}
	k /= c.flavourScale()
	velocity := c.Sample.FermiVelocity / atomicVelocity
	energy := velocity * k
	if declarations[c.Kind].Power == 2 {
		velocity, energy = k/mass, k*k/(2*mass)
	}
	energy *= codata.Hartree
	energy = cmp.Or(c.Sample.FermiEnergy/1e3, energy) // what was stated keeps its digits
	k = cmp.Or(c.Sample.KFermi, k/codata.Bohr)
	return Scales{KFermi: k, EFermi: energy, Velocity: velocity * atomicVelocity, Time: codata.HBar / energy}, true
}

// FlavourCount returns how many states share each momentum and band.
func (c Case) FlavourCount() float64 {
	return cmp.Or(c.Flavours, float64(declarations[c.Kind].Flavours))
}

// flavourScale returns (g/2)^(1/d), by which a gas of g flavours has a smaller k_F at the same density.
func (c Case) flavourScale() float64 {
	switch {
	case c.Flavours == 0:
		return 1
	case declarations[c.Kind].Dimensions == 3:
		return steadyCbrt(c.Flavours / 2)
	}
	return math.Sqrt(c.Flavours / 2)
}

// CoulombEnergy returns e²k_F/κ in units of ε_F, which sets the strength of the interaction in the continuum.
func (c Case) CoulombEnergy() float64 {
	d := declarations[c.Kind]
	if d.Dimensions == 3 {
		return 2 * 0.521061761197848 * c.Coupling * c.flavourScale() // the same; the pole fits feel its last bit
	}
	return float64(d.Power) * c.Coupling / d.rsKF * c.flavourScale()
}

func compareCases(a, b Case) int {
	order := cmp.Or(
		cmp.Compare(slices.Index(kinds, a.Kind), slices.Index(kinds, b.Kind)),
		cmp.Compare(a.Coupling, b.Coupling), cmp.Compare(a.Stated().Cutoff, b.Stated().Cutoff), cmp.Compare(a.Grid, b.Grid),
		cmp.Compare(a.GroundState.Path, b.GroundState.Path), cmp.Compare(a.GroundState.Bands, b.GroundState.Bands),
		cmp.Compare(a.GroundState.CutoffRy, b.GroundState.CutoffRy), cmp.Compare(a.GroundState.Content, b.GroundState.Content),
		cmp.Compare(a.GroundState.choiceYAML(), b.GroundState.choiceYAML()),
		cmp.Compare(a.Layer.Well, b.Layer.Well), compareImports(a.Import, b.Import),
	)
	if order != 0 {
		return order
	}
	order = slices.CompareFunc(parameters(new(System), &a), parameters(new(System), &b), func(p, q parameter) int {
		return cmp.Compare(p.rank(), q.rank())
	})
	return cmp.Or(order, compareTables(a.Scattering.Alpha2F, b.Scattering.Alpha2F), cmp.Compare(a.Carriers(), b.Carriers()),
		cmp.Compare(slices.Index(propagators, a.Propagator), slices.Index(propagators, b.Propagator)))
}

// formatNumber returns the shortest text that reads back as v, with a bare exponent: 1e12, 2.5e-7.
func formatNumber(v float64) string {
	if size := math.Abs(v); v == 0 || size >= 1e-4 && size < 1e5 {
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	mantissa, exponent, finite := strings.Cut(strconv.FormatFloat(v, 'e', -1, 64), "e")
	if !finite {
		return mantissa
	}
	power, _ := strconv.Atoi(exponent) // FormatFloat wrote it
	return mantissa + "e" + strconv.Itoa(power)
}
