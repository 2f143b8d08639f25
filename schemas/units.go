package schemas

import (
	"cmp"
	"maps"
	"math"
	"regexp"
	"strings"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"

	"fermisea/internal/codata"
)

// A dimension is what a value with a unit measures. Each unit is a multiple of a base, in which a campaign keeps the value.
// Only the scales of a case could convert one base to another.
type dimension struct {
	name, example, choices string
	bare                   string // the base of a bare number; empty if that is refused
	units                  map[string]measure
}

type measure struct {
	size float64
	base string
}

// The bases.
const (
	inNM, inOverKF       = "nm", "/kF"
	inEV, inMeV, inEF    = "eV", "meV", "eF"
	inKelvin             = "K"
	inOverAngstrom, inKF = "/A", "kF"
)

var (
	lengths = dimension{name: "length", example: `"20 nm" or "2 /kF"`, choices: "nm, A, bohr, um or /kF", units: map[string]measure{
		"nm": {1, inNM}, "a": {0.1, inNM}, "bohr": {codata.Bohr / 10, inNM}, "um": {1e3, inNM}, "/kf": {1, inOverKF},
	}}
	momenta = dimension{name: "momentum", choices: "kF, /A or /nm", bare: inKF,
		units: with(waveNumbers(), "kf", measure{1, inKF})}
	fermiMomenta = dimension{name: "momentum", example: `"0.07 /A"`, choices: "/A, /nm, /bohr, /um, /cm or /m", units: waveNumbers()}

	frequencies        = dimension{name: "energy", choices: "eF, " + energyChoices, bare: inEF, units: reducibleEnergies(1, inEV)}
	latticeFrequencies = dimension{name: "energy", choices: energyChoices, bare: inEV, units: reducibleEnergies(1, inEV)}
	fermiEnergies      = dimension{name: "energy", example: `"30 meV"`, choices: energyChoices, units: energyUnits(1e3, inMeV)}
	energies           = dimension{name: "energy", example: `"36 meV", "300 K" or "0.5 eF"`, choices: "eF, K, mK, " + energyChoices,
		units: withKelvin(reducibleEnergies(1e3, inMeV))}
	temperatures = dimension{name: "temperature", example: `"300 K" or "0.5 eF"`, choices: energies.choices, units: energies.units}
	velocities   = dimension{name: "velocity", choices: "m/s, cm/s, km/s, eV A or eV nm", bare: "m/s", units: velocityUnits()}

	sheetDensities = densities("density in a sheet", "2", 1e-4)
	bulkDensities  = densities("density in a volume", "3", 1e-6)
)

const energyChoices = "eV, meV, Ha, Ry, cm^-1 or THz"

// energyUnits returns the units of the laboratory for a base of which so many make one eV. A wave number stands for hc/λ,
// and a frequency for hν.
func energyUnits(perEV float64, base string) map[string]measure {
	const planck = 2 * math.Pi * codata.HBar // eV fs
	return map[string]measure{
		"ev": {perEV, base}, "mev": {perEV / 1e3, base}, "uev": {perEV / 1e6, base},
		"ha": {perEV * codata.Hartree, base}, "ry": {perEV * codata.Hartree / 2, base},
		"thz": {perEV * planck / 1e3, base}, "ghz": {perEV * planck / 1e6, base},
		"/cm": {perEV * planck * codata.LightSpeed / 1e13, base},
	}
}

// reducibleEnergies is energyUnits with ε_F.
func reducibleEnergies(perEV float64, base string) map[string]measure {
	return with(energyUnits(perEV, base), "ef", measure{1, inEF})
}

func withKelvin(units map[string]measure) map[string]measure {
	for name, size := range map[string]float64{"mk": 1e-3, "k": 1, "kk": 1e3, "megak": 1e6} {
		units[name] = measure{size, inKelvin}
	}
	return units
}

func with(units map[string]measure, name string, m measure) map[string]measure {
	units[name] = m
	return units
}

func waveNumbers() map[string]measure {
	return map[string]measure{
		"/a": {1, inOverAngstrom}, "/nm": {0.1, inOverAngstrom}, "/bohr": {1 / codata.Bohr, inOverAngstrom},
		"/um": {1e-4, inOverAngstrom}, "/cm": {1e-8, inOverAngstrom}, "/m": {1e-10, inOverAngstrom},
	}
}

// velocityUnits also has the slope ħv of a band, as photoemission gives it.
func velocityUnits() map[string]measure {
	const base, slope = "m/s", 1e5 / codata.HBar
	units := map[string]measure{"eva": {slope, base}, "evnm": {10 * slope, base}, "mevnm": {slope / 100, base}}
	for length, size := range map[string]float64{"m": 1, "cm": 0.01, "km": 1e3} {
		units[length+"/s"], units[length+"s-1"] = measure{size, base}, measure{size, base}
	}
	return units
}

func densities(name, power string, perMetre float64) dimension {
	base := "cm^-" + power
	return dimension{name: name, choices: base + " or m^-" + power, bare: base,
		units: map[string]measure{"/cm" + power: {1, base}, "/m" + power: {perMetre, base}}}
}

var (
	// withUnit splits a value after its number, whose exponent has digits.
	withUnit = regexp.MustCompile(`(?i)^([+\x{2212}-]?[\d_.,]+(?:[ed][+\x{2212}-]?\d+)?) ?((?:[\pL/]|1 ?/).*)?$`)
	inverse  = regexp.MustCompile(`^(\pL+)-(?:1|([23]))$`)

	unitDecorations = strings.NewReplacer(" ", "", "_", "", "^", "", "*", "", "·", "", "⋅", "", "{", "", "}", "", "(", "", ")", "",
		"\u2212", "-")
	unitSynonyms = strings.NewReplacer("angstroms", "a", "angstrom", "a", "ang", "a", "å", "a", "μ", "u", "hartree", "ha",
		"rydberg", "ry", "epsf", "ef", "εf", "ef", "kelvin", "k", "1/", "/")
)

// lookup finds a unit however it is spelled: 1/nm, nm^-1 and /NM are one.
func (d dimension) lookup(unit string) (measure, bool) {
	if unit = norm.NFKC.String(unit); unit == "MK" { // the one unit whose capital matters, in warm dense matter
		unit = "megakelvin"
	}
	unit = unitSynonyms.Replace(unitDecorations.Replace(strings.ToLower(unit)))
	if m, known := d.units[unit]; known {
		return m, true
	}
	m, known := d.units[inverse.ReplaceAllString(unit, "/$1$2")]
	return m, known
}

// withoutUnits returns a value, or a list or range of them, as bare numbers in one base, and that base. Zero needs no unit.
func (f field) withoutUnits(d dimension) (bare field, base string) {
	convert := func(item field) any {
		number, own := item.inBase(d)
		if base != "" && own != "" && own != base {
			item.refuse("do not mix %s with %s in one key", own, base)
		}
		base = cmp.Or(own, base)
		return number
	}
	bare = f
	switch raw := f.raw.(type) {
	case map[string]any:
		ends := maps.Clone(raw)
		ends["from"], ends["to"] = convert(f.mapping(rangeKeys).child("from")), convert(f.child("to"))
		bare.raw = ends
	case []any:
		items := make([]any, len(raw))
		for i, item := range f.items() {
			items[i] = convert(item)
		}
		bare.raw = items
	default:
		bare.raw = convert(f)
	}
	return bare, cmp.Or(base, d.bare)
}

// inBase returns one value without its unit. What is no number is left for the reader of numbers to refuse.
func (f field) inBase(d dimension) (number any, base string) {
	want := "a number with its unit, such as " + d.example
	text, _ := f.raw.(string)
	text = withExponent(width.Fold.String(strings.Join(strings.Fields(text), " ")))
	parts := withUnit.FindStringSubmatch(text)
	_, isRange := rangeRemedy(strings.ToLower(text))
	switch {
	case f.failed() || isRange:
		return f.raw, ""
	case parts != nil && parts[2] == "" && strings.Trim(parts[1], "+-0.") == "":
		return f.raw, ""
	case parts == nil || parts[2] == "":
		if d.bare == "" {
			f.refuse("write %s", want)
		}
		return f.raw, d.bare
	}
	m, known := d.lookup(parts[2])
	if !known {
		f.refuse("%.20s is no unit of %s; write %s", parts[2], d.name, d.choices)
	}
	f.raw = parts[1]
	if _, v := f.decimal("a number before the unit"); m.size != 1 {
		return formatNumber(roundTo(v*m.size, 12)), m.base
	}
	return f.raw, m.base
}
