// Validation rewrites the tables of docs/validation.md from fresh runs. Run it through make validation.
//
//	validation FERMISEA-RUN RESULTS PAGE
package main

import (
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"fermisea/schemas"
	"fermisea/storage"
)

// A campaign is an archive that was computed for the page.
type campaign struct{ *storage.Archive }

// run computes the preset sodium with other settings, or finds it done.
func run(name string, settings ...string) campaign {
	dir := filepath.Join(os.Args[2], name)
	args := []string{"--out", dir, "--set", "name=" + name, "--set", "frequencies=0"}
	for _, s := range settings {
		args = append(args, "--set", s)
	}
	command := exec.Command(os.Args[1], args...)
	command.Stderr = os.Stderr
	check(command.Run())
	archive, err := storage.Open(dir)
	check(err)
	return campaign{archive}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// A result is a value with its error.
type result struct{ value, err float64 }

// get returns a variable of a case at the given labels, and at the first point of its other axes.
func (c campaign) get(caseName, variable string, labels ...string) result {
	file, err := c.ReadCase(caseName)
	check(err)
	values, _ := file.Get(variable)
	errors, _ := file.Get(variable + schemas.ErrorSuffix)
	offset := 0
	for i, name := range values.Axes {
		axis, _ := file.Get(name)
		index := slices.IndexFunc(axis.Labels, func(label string) bool { return slices.Contains(labels, label) })
		if index < 0 && axis.Labels != nil {
			return result{math.NaN(), math.NaN()}
		}
		offset = offset*values.Shape[i] + max(index, 0)
	}
	return result{values.Values[offset], errors.Values[offset]}
}

// String gives the error in the last digit, or five decimals where those are all right.
func (r result) String() string {
	switch {
	case math.IsNaN(r.value):
		return ""
	case r.err < 5e-6:
		return fmt.Sprintf("%.5f", r.value)
	}
	digits := min(max(int(-math.Floor(math.Log10(r.err))), 0), 5)
	return fmt.Sprintf("%.*f(%.0f)", digits, r.value, math.Ceil(r.err*math.Pow10(digits)))
}

// A table is Markdown in the making.
type table struct{ strings.Builder }

func newTable(header ...string) *table {
	t := &table{}
	t.row(header...)
	t.WriteString(strings.Repeat("|---", len(header)) + "|\n")
	return t
}

func (t *table) row(cells ...string) { t.WriteString("| " + strings.Join(cells, " | ") + " |\n") }

func main() {
	log.SetFlags(0)
	if len(os.Args) != 4 {
		log.Fatal("usage: validation FERMISEA-RUN RESULTS PAGE")
	}
	page, err := os.ReadFile(os.Args[3])
	check(err)
	for name, t := range map[string]*table{"limits": limits(), "heg3d": gas3D(), "heg2d": gas2D(),
		"two-boson": twoBoson(), "satellites": satellites()} {
		place := regexp.MustCompile(`(?s)<!-- ` + name + ` -->\n.*?<!-- end -->`)
		if !place.Match(page) {
			log.Fatalf("%s has no place for the table %s", os.Args[3], name)
		}
		page = place.ReplaceAllLiteral(page, []byte("<!-- "+name+" -->\n"+t.String()+"<!-- end -->"))
	}
	check(os.WriteFile(os.Args[3], page, 0o600))
}
