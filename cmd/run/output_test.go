package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"html"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

func TestJSONAlwaysHasItsLists(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for _, flags := range [][]string{{"--dry-run"}, {"--freeze"}, {"--until=screening"}, nil} {
		run := start(t, "fermisea-run", cheap(dir, append(flags, "--json")...)...).expect(t, 0)
		var printed map[string]any
		must(t, json.Unmarshal(run.stdout.Bytes(), &printed))
		for field := range reflect.TypeFor[outcome]().Fields() {
			name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			if _, isList := printed[name].([]any); field.Type.Kind() == reflect.Slice && !isList {
				t.Errorf("with %q, %s is %v and no list", flags, name, printed[name])
			}
		}
	}
}

func TestUsersTextStaysText(t *testing.T) {
	t.Parallel()
	const name, path = "x <img src=x> [a](b)", "=1+$(id)_{a}$<b>,.csv"
	dir := t.TempDir()
	table := []byte("omega,re_sigma,im_sigma,<i>unknown\n")
	for omega := -5.0; omega < 5; omega += 0.25 {
		table = fmt.Appendf(table, "%g,%g,%g,0\n", omega, -0.1*omega, -0.01*omega*omega)
	}
	must(t, os.WriteFile(filepath.Join(dir, path), table, 0o666))
	runIn(t, dir, "--out=archive", "--set=name="+name, "--set=spectra=dyson",
		fmt.Sprintf("--set=systems=[{kind: imported, path: %q, e_mean_field: -1, shift: 0}]", path)).expect(t, 0)
	archive, published := filepath.Join(dir, "archive"), filepath.Join(dir, "published")
	inspect(t, "publish", archive, published).expect(t, 0)
	read := func(file string) string {
		text, err := os.ReadFile(filepath.Join(published, file))
		must(t, err)
		return string(text)
	}

	if title, _, _ := strings.Cut(read("README.md"), "\n"); title != "# ` "+name+" `" {
		t.Errorf("the README's title is %s", title)
	}
	page := read("report.html")
	for _, tag := range []string{"img src=x", "b", "i"} { // from the name, the path, and the warning about the column
		if strings.Contains(page, "<"+tag+">") || !strings.Contains(page, "&lt;"+tag+"&gt;") {
			t.Errorf("the report does not show <%s> as text", tag)
		}
	}
	inspect(t, "plot", published, "cut", "--out", filepath.Join(published, "cut.svg")).expect(t, 0)
	if !strings.Contains(read("cut.svg"), ">"+html.EscapeString(path)) {
		t.Error("the title of the figure does not start with the path")
	}
	// A spreadsheet would take a cell that starts as the path does for a formula.
	rows, err := csv.NewReader(&inspect(t, "table", archive, "states", "--format=csv").expect(t, 0).stdout).ReadAll()
	must(t, err)
	if cell := rows[1][0]; !strings.HasPrefix(cell, "imported_1-id-a-b-csv_") {
		t.Errorf("the cell of the case is %q", cell)
	}
}

// A line of a path must not end the here-document of a script, for the shell would then run the rest.
func TestPrintedScriptsKeepAPathThatHoldsTheirDelimiter(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "a\nSCRIPT\nb")
	o := compute(t, cheap(dir, "--executor=slurm", "--dry-run")...)
	start(t, "sh", "-ec", "sbatch() { cat; }\n"+o.Scripts).expect(t, 0, "--plan '"+dir)
}

func TestListOfShardsRefusesAPathThatWouldSplitItsRows(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "two\nlines")
	start(t, "fermisea-run", cheap(dir, "--freeze")...).expect(t, 2, "add --json")
	if o := compute(t, cheap(dir, "--freeze")...); !strings.HasPrefix(o.Plan, dir) {
		t.Errorf("the plan is %q", o.Plan)
	}
}
