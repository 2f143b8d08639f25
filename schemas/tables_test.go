package schemas

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
)

func TestDeclarationsAreWhole(t *testing.T) {
	declared := map[string]bool{}
	for _, table := range Tables() {
		for _, c := range table.Results() {
			if declared[c.Variable] {
				t.Errorf("variable %s is declared twice", c.Variable)
			}
			declared[c.Variable] = true
		}
		var names []string
		for _, c := range table.Columns {
			if slices.Contains(names, c.Name) || c.Meaning == "" || (c.Unit == "") != (c.Type == Text) {
				t.Errorf("column %s.%s is declared twice, or lacks its meaning or unit", table.Name, c.Name)
			}
			names = append(names, c.Name)
		}
		if !slices.Equal(names[:3], []string{"case", "system", "coupling"}) {
			t.Errorf("%s starts with %v", table.Name, names[:3])
		}
	}
}

// The page is written by hand down to its marker, and from the declarations below it.
func TestTablesPageIsInStep(t *testing.T) {
	const path, marker = "../docs/tables.md", "<!-- The rest is written by: make generate -->\n"
	current, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	head, _, _ := strings.Cut(string(current), marker)
	page := []byte(head + marker)
	line := func(format string, args ...any) { page = fmt.Appendf(page, format+"\n", args...) }
	unit := func(u string) string { return cmp.Or(u, string(Text)) }

	line("\n## Keys\n\n| Column | Unit | Meaning | Axis of the case file |\n|---|---|---|---|")
	for _, c := range Tables()[0].Columns[:3] {
		line("| `%s` | %s | %s | |", c.Name, unit(c.Unit), c.Meaning)
	}
	for i, axes := range [][]axis{continuumAxes, latticeAxes, importedAxes} {
		if i > 0 {
			line("\nThose of %s are:\n\n| Column | Unit | Meaning | Axis of the case file |\n|---|---|---|---|",
				[]string{1: "a lattice", 2: "an imported case"}[i])
		}
		for _, a := range axes {
			for _, c := range a.columns {
				line("| `%s` | %s | %s | `%s` |", c.Name, unit(c.Unit), c.Meaning, a.name)
			}
		}
	}
	for _, table := range Tables() {
		keys := "`case`"
		for _, c := range table.Columns {
			if c.Axis != "" {
				keys += ", `" + c.Name + "`"
			}
		}
		if table.Axes != nil {
			keys += ". Axes: `" + strings.Join(table.Axes, "`, `") + "`"
		}
		if table.Sparse {
			keys += ". Sparse"
		}
		line("\n## %s\n\n%s\nKeys: %s.\n\n| Column | Unit | Meaning |\n|---|---|---|", table.Name, table.Meaning, keys)
		for _, c := range table.Columns[3:] {
			name := "`" + c.Name + "`"
			if c.Variable != "" && c.Variable != c.Name {
				name += " (`" + c.Variable + "`)"
			}
			if c.Axis == "" && !strings.HasSuffix(c.Name, ErrorSuffix) {
				line("| %s | %s | %s |", name, c.Unit, strings.ReplaceAll(c.Meaning, "|", `\|`))
			}
		}
	}
	checkGenerated(t, path, string(page))
}

func TestCampaignPageIsInStep(t *testing.T) {
	data, err := os.ReadFile("../docs/campaign.md")
	if err != nil {
		t.Fatal(err)
	}
	page := string(data)
	names := slices.Concat(campaignKeys, systemKeys, asStrings(kinds), asStrings(diagrams), asStrings(methods))
	for _, p := range Presets() {
		names = append(names, p.Name)
	}
	for _, name := range names {
		if !strings.Contains(page, "`"+name+"`") {
			t.Errorf("the page does not mention %s", name)
		}
	}
	for line := range strings.Lines(strings.TrimSpace(defaults)) {
		key, value, _ := strings.Cut(strings.TrimSpace(line), ": ")
		if !strings.Contains(page, fmt.Sprintf("| `%s` | `%s` |", key, value)) {
			t.Errorf("the page does not give the default of %s as %s", key, value)
		}
	}
	for _, block := range strings.Split(page, "```yaml\n")[1:] {
		example, _, _ := strings.Cut(block, "```")
		mustParse(t, "example.yaml", example)
	}
}
