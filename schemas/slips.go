package schemas

import (
	"fmt"
	"math"
	"slices"
)

// Some values are allowed, but are far more often a slip than meant. They draw a warning.

func (ContinuumFamily) warnings(c *Campaign) (warnings []string) {
	if !c.Physical.Momenta {
		warnings = gridWarnings("momenta", "k_F", c.Momenta, 10, "0, to: 2")
	}
	if !c.Physical.Frequencies {
		warnings = append(warnings, gridWarnings("frequencies", "eps_F", c.Frequencies, 50, "-8, to: 8")...)
	}
	cases := c.Cases()
	if dense := slices.DeleteFunc(slices.Clone(cases), func(cs Case) bool { return !cs.tooDense() }); len(dense) > 0 {
		warnings = append(warnings, densityWarning(dense))
	}
	if c.Resolution.Energy >= 1 && !c.Physical.Resolution {
		size := ""
		if scales, known := cases[0].Scales(); known {
			size = fmt.Sprintf(", which is %.3g eV in %s (%g meV would be %.3g)",
				c.Resolution.Energy*scales.EFermi, cases[0].Name(), c.Resolution.Energy, c.Resolution.Energy/1000/scales.EFermi)
		}
		warnings = append(warnings, fmt.Sprintf("resolution.energy is in units of eps_F: it blurs the spectra over %g eps_F%s",
			c.Resolution.Energy, size))
	}
	return warnings
}

// gridWarnings notices a number of points in the place of a value, as in numpy's linspace. No count is below least.
func gridWarnings(key, unit string, values []float64, least float64, usualEnds string) []string {
	n := len(values)
	if n == 0 || values[n-1] < least || values[n-1] != math.Trunc(values[n-1]) {
		return nil
	}
	switch last := formatNumber(values[n-1]); {
	case n == 1:
		return []string{fmt.Sprintf("%s is the one value %s %s; for that many, write {from: %s, points: %[2]s}",
			key, last, unit, usualEnds)}
	case n == 3 && values[2] > 2*max(math.Abs(values[0]), math.Abs(values[1])):
		return []string{fmt.Sprintf("%s is the three values %s, %s and %s %s; "+
			"for a range, write {from: %[2]s, to: %[3]s, points: %[4]s}",
			key, formatNumber(values[0]), formatNumber(values[1]), last, unit)}
	}
	return nil
}

// tooDense reports whether a sample is beyond any real one: a Fermi energy above that of every metal, more than
// an electron for each atom of a sheet, or a cone that is filled further than graphene's band is one.
func (c Case) tooDense() bool {
	scales, _ := c.Scales()
	switch {
	case c.Sample.Density == 0:
		return false
	case declarations[c.Kind].Dimensions == 3:
		return scales.EFermi > 20
	}
	return scales.EFermi > 3 || c.Sample.Density >= 1e15
}

func densityWarning(dense []Case) string {
	c, unit, factor := dense[0], "m^2", 1e4
	if declarations[c.Kind].Dimensions == 3 {
		unit, factor = "m^3", 1e6
	}
	others := ""
	if len(dense) > 1 {
		others = fmt.Sprintf(", the first of %d such cases,", len(dense))
	}
	scales, _ := c.Scales()
	return fmt.Sprintf("%s%s has eps_F = %.3g eV, because density is per c%s; if %s was per %[4]s, write %[6]s",
		c.Name(), others, scales.EFermi, unit, formatNumber(c.Sample.Density), formatNumber(roundTo(c.Sample.Density/factor, 12)))
}
