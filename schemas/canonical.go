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
	lines := []string{fmt.Sprint("version: ", formatVersion), "name: " + yamlText(c.Name), "systems:"}
	for _, s := range c.Systems {
		lines = append(lines, "  - "+c.Family().systemYAML(s))
	}
	return []byte(strings.Join(append(lines, c.Family().settingsYAML(c)...), "\n") + "\n")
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
