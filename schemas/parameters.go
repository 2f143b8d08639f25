package schemas

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

var (
	couplingLimits = interval{1e-4, 100, ""}
	reducedLengths = interval{1e-3, 1e4, inOverKF}
	phononLimits   = interval{1e-3, 1e4, inEF}
)

// A parameter is a number that describes a system in the continuum. Zero stands for one that the system lacks.
// A key whose units have several bases is a parameter for each.
type parameter struct {
	key, inName string
	limits      interval // whose unit is the base
	dimension   *dimension
	whole       bool
	mayBeZero   bool
	zeroCounts  bool       // this case has it even if it is zero
	values      *[]float64 // of the system
	value       *float64   // of the case

	// For a physical base: the limits in the case's own units, and the value there.
	reducedLimits interval
	reduced       func(Scales) float64
}

// parameters ties each key to its fields in a system and in a case, of which one may be empty. Reading, sweeping,
// ordering, naming and writing all follow this list.
func parameters(s *System, c *Case) []parameter {
	kind := cmp.Or(s.Kind, c.Kind)
	density, perArea := interval{1e5, 1e24, "cm^-2"}, &sheetDensities
	if declarations[kind].Dimensions == 3 {
		density, perArea = interval{1e8, 1e36, "cm^-3"}, &bulkDensities
	}
	all := append(make([]parameter, 0, 50),
		parameter{key: kind.CouplingKey(), inName: kind.CouplingKey(), limits: couplingLimits, values: &s.Coupling, value: &c.Coupling},
		parameter{key: "density", inName: "density", limits: density, dimension: perArea, values: &s.Density, value: &c.Sample.Density},
		parameter{key: "k_fermi", inName: "kfermi", limits: interval{1e-7, 1e4, inOverAngstrom}, dimension: &fermiMomenta,
			values: &s.KFermi, value: &c.Sample.KFermi},
		parameter{key: "fermi_energy", inName: "efermi", limits: interval{1e-6, 1e12, inMeV}, dimension: &fermiEnergies,
			values: &s.FermiEnergy, value: &c.Sample.FermiEnergy},
		parameter{key: "kappa", inName: "kappa", limits: interval{1, 1e5, ""}, values: &s.Kappa, value: &c.Sample.Kappa},
		parameter{key: "mass", inName: "mass", limits: interval{1e-4, 1e4, "electron masses"}, values: &s.Mass, value: &c.Sample.Mass},
		parameter{key: "fermi_velocity", inName: "velocity", limits: interval{1e3, 3e8, "m/s"}, dimension: &velocities,
			values: &s.FermiVelocity, value: &c.Sample.FermiVelocity},
	)
	cutoff := parameter{key: "cutoff", inName: "cutoff", limits: cutoffLimits, dimension: &momenta, values: &s.Cutoff,
		value: &c.Cutoff}
	reduced := func(Scales) float64 { return c.Cutoff }
	all = append(all, cutoff.physical(inOverAngstrom, &s.CutoffOverAngstrom, &c.Sample.Cutoff, reduced),
		cutoff, parameter{key: "flavours", inName: "flavours", limits: interval{1, 12, ""}, whole: true, values: &s.Flavours,
			value: &c.Flavours})
	all = appendLength(all, parameter{key: "well_width", inName: string(c.Layer.Well)}, &s.WellWidth, &c.Layer.WellWidth)
	all = append(all,
		parameter{key: "gates", inName: "gates", limits: interval{1, 2, ""}, whole: true, values: &s.Gates, value: &c.Layer.Gates})
	all = appendLength(all, parameter{key: "gate_distance", inName: "at"}, &s.GateDistance, &c.Layer.GateDistance)
	all = appendLength(all, parameter{key: "screening_length", inName: "keldysh"}, &s.ScreeningLength, &c.Layer.ScreeningLength)

	phonon := &c.Phonon
	all = appendEnergy(all, parameter{key: "phonon_energy", inName: "phonon", limits: phononLimits}, &s.PhononEnergy, &phonon.Energy)
	all = append(all, parameter{key: "phonon_strength", inName: "strength", limits: interval{0, 0.9999, ""},
		zeroCounts: phonon.Energy != EnergyValue{}, values: &s.PhononStrength, value: &phonon.Strength})
	all = appendLength(all, parameter{key: "phonon_distance", inName: "from", mayBeZero: true,
		zeroCounts: phonon.OnSurface && phonon.Distance == Length{}}, &s.PhononDistance, &phonon.Distance)
	all = appendEnergy(all, parameter{key: "temperature", inName: "temperature", limits: temperatureLimits, mayBeZero: true,
		dimension: &temperatures}, &s.Temperature, &c.Temperature)
	return appendScattering(all, &s.Scattering, &c.Scattering)
}

func appendLength(all []parameter, p parameter, values *Lengths, value *Length) []parameter {
	p.dimension, p.limits, p.values, p.value = &lengths, reducedLengths, &values.OverKF, &value.OverKF
	return append(all, p.physical(inNM, &values.NM, &value.NM, func(s Scales) float64 { return value.reduced(s).OverKF }), p)
}

func appendEnergy(all []parameter, p parameter, values *EnergyValues, value *EnergyValue) []parameter {
	p.dimension, p.values, p.value = cmp.Or(p.dimension, &energies), &values.EF, &value.EF
	reduced := func(s Scales) float64 { return value.reduced(s).EF }
	return append(all, p.physical(inMeV, &values.MeV, &value.MeV, reduced),
		p.physical(inKelvin, &values.Kelvin, &value.Kelvin, reduced), p)
}

// physical returns the twin of a parameter in another base.
func (p parameter) physical(base string, values *[]float64, value *float64, reduced func(Scales) float64) parameter {
	p.limits, p.reducedLimits = interval{1e-6, 1e9, base}, p.limits
	p.values, p.value, p.reduced, p.zeroCounts = values, value, reduced, false
	return p
}

// unit returns the unit that a value must carry, if any.
func (p parameter) unit() string {
	if p.dimension == nil || p.dimension.bare == p.limits.unit {
		return ""
	}
	return p.limits.unit
}

// given reports whether the case has the parameter.
func (p parameter) given() bool { return *p.value != 0 || p.zeroCounts }

// rank orders cases, those without the parameter first.
func (p parameter) rank() float64 {
	if !p.given() {
		return -1
	}
	return *p.value
}

// read sets the values of the system.
func (p parameter) read(f field) {
	if f.absent() {
		return
	}
	if p.dimension != nil {
		var base string
		if f, base = f.withoutUnits(*p.dimension); base != p.limits.unit && (base != "" || p.reduced != nil) || f.failed() {
			return
		}
	}
	limits := p.limits
	if p.mayBeZero {
		limits.min = 0
	}
	if text, _ := f.raw.(string); slices.Contains(fillingKeys, p.key) && strings.IndexAny(text, "-\u2212") == 0 {
		f.refuse("give its size, and for holes add carriers: holes")
	}
	*p.values = f.numbers(limits, maxCases)
	if i := slices.IndexFunc(*p.values, func(v float64) bool { return v != 0 && v < p.limits.min }); i >= 0 {
		f.failf("%s is too small; write 0, or a number %s", formatNumber((*p.values)[i]), p.limits)
	}
	if p.whole && slices.ContainsFunc(*p.values, func(v float64) bool { return v != math.Round(v) }) {
		f.refuse("write whole numbers %s", p.limits)
	}
}

// checkParameters refuses physical units that the case cannot convert, or that take it beyond the limits.
func (c Case) checkParameters(entry field) {
	for _, p := range parameters(new(System), &c) {
		if p.reduced == nil || *p.value == 0 {
			continue
		}
		scales, _ := c.Scales()
		value := p.reduced(scales)
		if err := c.checkConverted(p.limits.unit, value, p.reducedLimits.unit, p.reducedLimits); err != nil {
			if p.mayBeZero && 0 < value && value < p.reducedLimits.min {
				err = fmt.Errorf("%w; write 0 for one so small", err)
			}
			entry.child(p.key).failf("%v", err)
		}
	}
}
