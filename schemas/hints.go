package schemas

import (
	"fmt"
	"math"
	"regexp"
	"slices"

	"fermisea/internal/spelling"
)

// synonyms holds what other codes and papers call our names and keys. Spelling alone would point elsewhere.
var synonyms = map[string]string{
	"ppa": "plasmon_pole", "ppm": "plasmon_pole", "gpp": "plasmon_pole", "pp": "plasmon_pole", "godby-needs": "plasmon_pole",
	"mpa": "multipole", "full": "rpa", "ff": "rpa", "full_frequency": "rpa", "lindhard": "rpa",
	"sox": "exchange_bare", "2x": "exchange_bare", "g0w0": "gw", "scgw": "gw", "mc": "montecarlo",
	"gw+c": "cumulant", "rc": "cumulant", "retarded": "cumulant", "toc": "cumulant_time_ordered",
	"jellium": "heg3d", "3deg": "heg3d", "ueg": "heg3d", "2deg": "heg2d", "graphene": "mlg", "monolayer": "mlg", "bilayer": "blg",
	"broadening": "resolution", "smearing": "resolution", "eta": "resolution", "fwhm": "energy",
	"k": "momenta", "kpoints": "momenta", "omega": "frequencies", "energies": "frequencies",
	"accuracy": "tolerance", "samples": "budget", "method": "spectra", "methods": "spectra", "r_s": "rs",
	"n": "density", "doping": "density", "kf": "k_fermi", "k_f": "k_fermi", "ef": "fermi_energy", "e_f": "fermi_energy",
	"e_fermi": "fermi_energy", "vf": "fermi_velocity", "v_f": "fermi_velocity", "velocity": "fermi_velocity",
	"epsilon": "kappa", "t": "temperature", "holes": "carriers",
}

// suggest names the known word that another stands for, or that is near enough to be a slip.
func suggest(word string, known []string) string {
	if len(word) > 40 {
		return ""
	}
	nearest := synonyms[word]
	if !slices.Contains(known, nearest) {
		nearest = slices.MinFunc(known, func(a, b string) int { return spelling.Distance(word, a) - spelling.Distance(word, b) })
		if 2*spelling.Distance(word, nearest) > max(len(word), len(nearest)) {
			return ""
		}
	}
	return fmt.Sprintf("did you mean %q? Otherwise ", nearest)
}

const plainNumber = `([+-]?(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?)`

var typedRange = regexp.MustCompile(`^` + plainNumber + `\s*(?:-|–|—|\.\.\.?|…|:|to)\s*` + plainNumber +
	`(?::` + plainNumber + `)?$`)

// rangeRemedy says how to write what a text such as 1-5 or 1..5 means, if it is one.
func rangeRemedy(text string) (string, bool) {
	m := typedRange.FindStringSubmatch(text)
	if m == nil {
		return "", false
	}
	return fmt.Sprintf("write a list, as in [%[1]s, %[2]s], or a range, as in {from: %[1]s, to: %[2]s, points: 5}", m[1], m[2]), true
}

// Doubts returns warnings about values that are allowed, but are far more often a slip than meant.
func (c *Campaign) Doubts() (doubts []string) {
	if c.OnLattice() {
		return nil
	}
	if c.Imports() {
		return gridDoubts("frequencies", "eV", c.Frequencies, 50, "-20, to: 10")
	}
	if !c.Physical.Momenta {
		doubts = gridDoubts("momenta", "k_F", c.Momenta, 10, "0, to: 2")
	}
	if !c.Physical.Frequencies {
		doubts = append(doubts, gridDoubts("frequencies", "eps_F", c.Frequencies, 50, "-8, to: 8")...)
	}
	cases := c.Cases()
	if dense := slices.DeleteFunc(slices.Clone(cases), func(cs Case) bool { return !cs.tooDense() }); len(dense) > 0 {
		doubts = append(doubts, densityDoubt(dense))
	}
	if c.Resolution.Energy >= 1 && !c.Physical.Resolution {
		size := ""
		if scales, known := cases[0].Scales(); known {
			size = fmt.Sprintf(", which is %.3g eV in %s (%g meV would be %.3g)",
				c.Resolution.Energy*scales.EFermi, cases[0].Name(), c.Resolution.Energy, c.Resolution.Energy/1000/scales.EFermi)
		}
		doubts = append(doubts, fmt.Sprintf("resolution.energy is in units of eps_F: it blurs the spectra over %g eps_F%s",
			c.Resolution.Energy, size))
	}
	return doubts
}

// gridDoubts notices a number of points in the place of a value, as in numpy's linspace. No count is below least.
func gridDoubts(key, unit string, values []float64, least float64, usualEnds string) []string {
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

func densityDoubt(dense []Case) string {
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
