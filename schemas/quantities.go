package schemas

import (
	"cmp"
	"fmt"
	"slices"

	"fermisea/internal/codata"
)

// Length is in one of two units, as the campaign gave it. The other field is zero.
type Length struct {
	NM     float64
	OverKF float64 // in 1/k_F
}

// Lengths are the values of a swept [Length], all in one of its units.
type Lengths struct{ NM, OverKF []float64 }

// EnergyValue is in one of three units, as the campaign gave it. The other fields are zero.
type EnergyValue struct{ MeV, Kelvin, EF float64 }

// EnergyValues are the values of a swept [EnergyValue], all in one of its units.
type EnergyValues struct{ MeV, Kelvin, EF []float64 }

func (l Length) reduced(s Scales) Length { return Length{OverKF: cmp.Or(l.OverKF, l.NM*10*s.KFermi)} }

func (e EnergyValue) reduced(s Scales) EnergyValue {
	if eV := cmp.Or(e.MeV/1e3, e.Kelvin*codata.Boltzmann); eV != 0 {
		return EnergyValue{EF: roundTo(eV/s.EFermi, 12)}
	}
	return e
}

// Physical says which grids a campaign of the continuum has in 1/Å or eV, and not in k_F or ε_F.
type Physical struct{ Momenta, Frequencies, Resolution bool }

// Reduced returns the campaign with its grids in the k_F and ε_F of one case.
func (c *Campaign) Reduced(cs Case) *Campaign {
	scales, _ := cs.Scales()
	over := func(values []float64, unit float64, physical bool) []float64 {
		if !physical {
			return values
		}
		reduced := make([]float64, len(values))
		for i, v := range values {
			reduced[i] = roundTo(v/unit, 12)
		}
		return slices.Compact(reduced)
	}
	r := *c
	r.Momenta = over(c.Momenta, scales.KFermi, c.Physical.Momenta)
	r.Frequencies = over(c.Frequencies, scales.EFermi, c.Physical.Frequencies)
	r.Resolution.Energy = over([]float64{c.Resolution.Energy}, scales.EFermi, c.Physical.Resolution)[0]
	if c.MomentaFollow {
		r.Momenta = cs.defaultMomenta()
	}
	if c.FrequenciesFollow {
		r.Frequencies = r.window(cs).frequencies(r.Frequencies)
	}
	r.Physical, r.MomentaFollow, r.FrequenciesFollow = Physical{}, false, false
	return &r
}

// outline is Reduced for the two ends of each grid, which is all that a check of every case needs. A default grid is
// within every limit, and stays as it is.
func (c *Campaign) outline(cs Case) *Campaign {
	ends := func(values []float64) []float64 {
		if len(values) < 3 {
			return values
		}
		return []float64{values[0], values[len(values)-1]}
	}
	r := *c
	r.Momenta, r.Frequencies = ends(c.Momenta), ends(c.Frequencies)
	r.MomentaFollow, r.FrequenciesFollow = false, false
	return r.Reduced(cs)
}

// readGrids reads the momenta, the frequencies and the resolution of the continuum.
func (ContinuumFamily) readGrids(c *Campaign, keys campaignFields) {
	get := keys.get
	anySize := func(limits interval, physical bool, base string) interval {
		if physical {
			return interval{limits.min * 1e6, limits.max * 1e6, base} // checkGrids has the limits of each case
		}
		return limits
	}
	f, base := get("momenta").withoutUnits(momenta)
	c.Physical.Momenta = base != inKF
	c.Momenta = f.numbers(anySize(momentumLimits, c.Physical.Momenta, base), maxMomenta)
	f, base = get("frequencies").withoutUnits(frequencies)
	c.Physical.Frequencies = base != inEF
	c.Frequencies = f.numbers(anySize(frequencyLimits, c.Physical.Frequencies, base), maxFrequencies)
	f, base = get("resolution.energy").withoutUnits(frequencies)
	c.Physical.Resolution = base != inEF
	c.Resolution.Energy = f.number(anySize(resolutionLimits, c.Physical.Resolution, base))
}

// checkGrids refuses physical units that a case cannot convert, or that take it beyond the limits.
func (c *Campaign) checkGrids(cs Case, get func(key string) field) {
	if c.Physical == (Physical{}) {
		return
	}
	r := c.outline(cs)
	for _, grid := range []struct {
		key, base, reduced string
		physical           bool
		ends               []float64
		limits             interval
	}{
		{"momenta", inOverAngstrom, inKF, c.Physical.Momenta, r.Momenta, momentumLimits},
		{"frequencies", inEV, inEF, c.Physical.Frequencies, r.Frequencies, frequencyLimits},
		{"resolution.energy", inEV, inEF, c.Physical.Resolution, []float64{r.Resolution.Energy}, resolutionLimits},
	} {
		for _, end := range grid.ends {
			if err := cs.checkConverted(grid.base, end, grid.reduced, grid.limits); grid.physical && err != nil {
				get(grid.key).failf("%v", err)
			}
		}
	}
}

// checkConverted says why a value in a physical base, which has come to so much in the case's own, cannot be used.
func (c Case) checkConverted(base string, value float64, own string, limits interval) error {
	if _, hasUnits := c.Scales(); !hasUnits {
		return errNoUnits(c.Kind, base, own)
	}
	if !limits.contains(value) {
		return fmt.Errorf("it comes to %.3g %s in %s, which must be %s", value, own, c.Name(), limits)
	}
	return nil
}

func errNoUnits(kind Kind, base, own string) error {
	return fmt.Errorf("it is in %s, but %s given by its coupling has no physical units; write it in %s, or give the sample",
		base, kind, own)
}

// ParseMomentum reads one as a campaign does. It is in 1/Å if physical is set, and else in k_F. An error starts with the name.
func ParseMomentum(name, text string) (k float64, physical bool, err error) {
	f, base := field{name, text, &err}.withoutUnits(momenta)
	_, k = f.decimal("a momentum, such as 0.5 or 0.05/A")
	return k, base != inKF, err
}

// ParseEnergy likewise reads an energy or a temperature, which needs its unit. It is in eV if physical is set, and else in ε_F.
func ParseEnergy(name, text string) (energy float64, physical bool, err error) {
	f, base := field{name, text, &err}.withoutUnits(energies)
	_, energy = f.decimal("an energy, such as " + energies.example)
	if eV, physical := map[string]float64{inMeV: 1e-3, inKelvin: codata.Boltzmann}[base]; physical {
		return energy * eV, true, err
	}
	return energy, false, err
}
