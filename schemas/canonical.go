package schemas

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// YAML returns the campaign with every default filled in. Equal campaigns give equal text, and parsing it gives
// the campaign again, except that the slurm block is left out: it says nothing about the results.
func (c *Campaign) YAML() []byte {
	var out []byte
	line := func(format string, args ...any) { out = fmt.Appendf(out, format+"\n", args...) }
	line("version: %d", formatVersion)
	line("name: %s", yamlText(c.Name))
	line("systems:")
	for _, s := range c.Systems {
		line("  - %s", s.yaml())
	}
	if c.Imports() {
		if c.Frequencies != nil {
			line("frequencies: %s", yamlNumbers(c.Frequencies, ""))
		}
		line("spectra: %s", yamlList(c.Spectra))
		line("resolution: {energy: %s}", yamlNumber(c.Resolution.Energy))
		line("export: {tables: %s}", c.yamlTables())
		return out
	}
	if l := c.Linearise; c.OnLattice() {
		if c.Frequencies != nil {
			line("frequencies: %s", yamlNumbers(c.Frequencies, ""))
			line("resolution: {energy: %s}", yamlNumber(c.Resolution.Energy))
		}
		line("approximations: %s", yamlList(c.Approximations))
		line("screening: %s", c.Screening.yaml())
		line("linearise: {eta: %s, step: %s, difference: %s}", yamlNumber(l.Eta), yamlNumber(l.Step), l.Difference)
		line("seed: %d", c.Seed)
		line("export: {tables: %s}", c.yamlTables())
		return out
	}
	unit := func(physical bool, base string) string {
		if physical {
			return base
		}
		return ""
	}
	if c.MomentaFollow {
		line("# momenta: the default ones, which reach as far as the occupied states of each case")
	} else {
		line("momenta: %s", yamlNumbers(c.Momenta, unit(c.Physical.Momenta, inOverAngstrom)))
	}
	if c.FrequenciesFollow {
		line("# frequencies: the default ones, which reach as far as the spectra of each case")
	} else {
		line("frequencies: %s", yamlNumbers(c.Frequencies, unit(c.Physical.Frequencies, inEV)))
	}
	line("approximations: %s", yamlList(c.Approximations))
	line("diagrams: %s", yamlList(c.Diagrams))
	line("spectra: %s", yamlList(c.Spectra))
	line("fermi_level: %s", c.FermiLevel)
	line("screening: %s", c.Screening.yaml())
	if c.Propagators != nil {
		line("propagator: %s", yamlList(c.Propagators))
	}
	if c.Observables != nil {
		line("observables: %s", yamlList(c.Observables))
	}
	line("gw_method: %s", c.GWMethod)
	line("tolerance: %s", yamlNumber(c.Tolerance))
	line("seed: %d", c.Seed)
	line("budget: %d", c.Budget)
	line("resolution: {energy: %s}", yamlValue(c.Resolution.Energy, unit(c.Physical.Resolution, inEV)))
	line("export: {tables: %s, replicas: %t}", c.yamlTables(), c.Export.Replicas)
	return out
}

func (s System) yaml() string {
	if s.Kind.OnLattice() {
		return s.latticeYAML()
	}
	if s.Kind == Imported {
		return s.Import.yaml()
	}
	entries := []string{"kind: " + string(s.Kind)}
	for _, p := range parameters(&s, new(Case)) {
		if values := *p.values; len(values) == 1 {
			entries = append(entries, p.key+": "+yamlValue(values[0], p.unit()))
		} else if len(values) > 1 {
			entries = append(entries, p.key+": "+yamlNumbers(values, p.unit()))
		}
	}
	if s.Wells != nil {
		entries = append(entries, "well: "+yamlList(s.Wells))
	}
	if s.Carriers != nil {
		entries = append(entries, "carriers: "+yamlList(s.Carriers))
	}
	return "{" + strings.Join(entries, ", ") + "}"
}

func (c *Campaign) yamlTables() string {
	e := c.Export
	for _, t := range c.tables() {
		if t.Name != replicasTable && !slices.Contains(e.Tables, t.Name) {
			// The replicas follow their own key, so that it alone turns them off again.
			return yamlList(slices.DeleteFunc(slices.Clone(e.Tables), func(name string) bool { return name == replicasTable }))
		}
	}
	return "all"
}

func yamlList[T ~string](list []T) string { return "[" + strings.Join(asStrings(list), ", ") + "]" }

// yamlNumbers writes more than a handful of values as a range, where one gives exactly them.
func yamlNumbers(values []float64, unit string) string {
	if len(values) > 6 {
		if r, ok := asRange(values); ok {
			spacing := ""
			if r.log {
				spacing = ", spacing: log"
			}
			return fmt.Sprintf("{from: %s, to: %s, points: %d%s}", yamlValue(r.from, unit), yamlValue(r.to, unit), r.points, spacing)
		}
	}
	texts := make([]string, len(values))
	for i, v := range values {
		texts[i] = yamlValue(v, unit)
	}
	return yamlList(texts)
}

func yamlValue(v float64, unit string) string { return strings.TrimSpace(yamlNumber(v) + " " + unit) }

// yamlNumber writes 1.0e+12 for 1e12, which readers of YAML 1.1 such as PyYAML would take for text.
func yamlNumber(v float64) string {
	mantissa, exponent, scientific := strings.Cut(formatNumber(v), "e")
	if !scientific {
		return mantissa
	}
	if !strings.Contains(mantissa, ".") {
		mantissa += ".0"
	}
	if exponent[0] != '-' {
		exponent = "+" + exponent
	}
	return mantissa + "e" + exponent
}

var (
	plainText = regexp.MustCompile(`^[A-Za-z][\w.+-]*$`)
	yamlWords = []string{"null", "true", "false", "yes", "no", "on", "off", "y", "n"}
)

func yamlText(text string) string {
	if plainText.MatchString(text) && !slices.Contains(yamlWords, strings.ToLower(text)) {
		return text
	}
	return strconv.Quote(text) // YAML knows all of Go's escapes
}
