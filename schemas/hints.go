package schemas

import (
	"fmt"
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
