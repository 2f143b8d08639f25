package stages

import (
	"cmp"
	"encoding/csv"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"fermisea/schemas"
)

var long = flag.Bool("long", false, "run the long forms of the physics checks")

// A reference is a value from an independent calculation; see testdata/reference/README.md.
type reference struct {
	place
	subject      schemas.Case
	screening    schemas.Screening
	fermiLevel   schemas.FermiLevel
	variable     string
	value, error float64
}

func (r reference) String() string {
	return fmt.Sprintf("%s %s %v", r.subject.Name(), r.variable, r.place)
}

func readReferences(t testing.TB, name string) (all []reference) {
	t.Helper()
	file, err := os.Open(filepath.Join("..", "testdata", "reference", name+".csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	number := func(s string) float64 { x, _ := strconv.ParseFloat(s, 64); return x }
	for _, row := range rows[1:] {
		r := reference{subject: subject(schemas.Kind(row[2]), number(row[3])), value: number(row[8]), error: number(row[9])}
		r.band, r.k, r.omega = number(row[5]), number(row[6]), number(row[7])
		if i := slices.Index(rows[0], "propagator"); i >= 0 {
			r.subject.Propagator = schemas.Propagator(row[i])
		}
		if i := slices.Index(rows[0], "keys"); i >= 0 {
			if row[3] != "" {
				row[i] = r.subject.Kind.CouplingKey() + ": " + row[3] + ", " + row[i]
			}
			r.subject = sample(t, fmt.Sprintf("{kind: %s, %s}", row[2], row[i]))
			r.screening.LocalField, r.screening.Probe = schemas.LocalField(row[i+1]), schemas.Probe(row[i+2])
		}
		table, _ := schemas.LookupTable(row[0])
		r.variable = table.Columns[slices.IndexFunc(table.Columns, func(c schemas.Column) bool { return c.Name == row[1] })].Variable
		switch first, second, _ := strings.Cut(row[4], "/"); row[0] {
		case "rates":
			r.term = row[4]
		case "plasmons":
			r.branch = row[4]
		case "quasiparticles":
			r.approximation, r.branch = first, second
		default:
			r.approximation, r.method = first, second
		}
		all = append(all, r)
	}
	return all
}

func including[T cmp.Ordered](list []T, item T) []T {
	list = append(list, item)
	slices.Sort(list)
	return slices.Compact(list)
}

// campaignFor returns a campaign that computes all the references of one case.
func campaignFor(references []reference, tolerance float64) *schemas.Campaign {
	c := smallCampaign()
	c.FermiLevel = references[0].fermiLevel
	c.Tolerance, c.Screening.LocalField, c.Screening.Probe = tolerance, references[0].screening.LocalField,
		references[0].screening.Probe
	for _, r := range references {
		c.Momenta, c.Frequencies = including(c.Momenta, r.k), including(c.Frequencies, r.omega)
		if diagram, _, _ := strings.Cut(r.term, "/"); diagram != "" {
			c.Diagrams = including(c.Diagrams, schemas.Diagram(diagram))
		}
		if r.approximation != "" {
			c.Approximations = including(c.Approximations, schemas.Approximation(r.approximation))
		}
		if r.variable == "total_energy" {
			c.Observables = []schemas.Observable{schemas.Energy}
		}
		if r.method != "" {
			c.Spectra = including(c.Spectra, schemas.Method(r.method))
		}
	}
	return c
}

// promises lists what the tolerance t promises: an error below factor·t·max(|value|, floor).
var promises = []struct {
	factor, floor float64
	variables     []string
}{
	{1, 1, []string{"delta_mu", "delta_mu_dyson", "delta_mu_cumulant", "bandwidth", "qp_energy", "pole_energy", "re_sigma",
		"total_energy"}},
	{10, 0.1, []string{"spectral", "broadened"}},
}

// allowed returns the error that the tolerance promises, with room for that of the reference.
func (r reference) allowed(tolerance float64) float64 {
	if strings.HasPrefix(r.term, "vertex/") { // its scale is the rate of gw, which is of order 1
		return tolerance*max(math.Abs(r.value), 1) + 3*r.error
	}
	for _, promise := range promises {
		if slices.Contains(promise.variables, r.variable) {
			return promise.factor*tolerance*max(math.Abs(r.value), promise.floor) + 3*r.error
		}
	}
	return tolerance*max(math.Abs(r.value), 0.1) + 3*r.error
}

// checkReferences wants every value within the tolerance, and 95% within four combined errors.
func checkReferences(t *testing.T, references []reference, tolerance float64) {
	t.Helper()
	total, covered, known := len(references), 0, memory{}
	if total == 0 {
		t.Fatal("no references")
	}
	for len(references) > 0 {
		cs, screening := references[0].subject, references[0].screening
		same := func(r reference) bool { return r.subject == cs && r.screening == screening }
		own := slices.DeleteFunc(slices.Clone(references), func(r reference) bool { return !same(r) })
		references = slices.DeleteFunc(references, same)
		if cs.Propagator == "" { // only the rungs of a ladder share their tasks
			clear(known)
		}
		file := known.compute(t, campaignFor(own, tolerance), cs)
		for _, r := range own {
			got := file.at(r.variable, r.place)
			expect(t, r.String(), got.Value, r.value, r.allowed(tolerance))
			if math.Abs(got.Value-r.value) <= 4*math.Hypot(got.Err, r.error) && got.Err <= r.allowed(tolerance) {
				covered++
			} else {
				t.Logf("%s = %.8g ± %.1g, but the reference is %.8g ± %.1g", r, got.Value, got.Err, r.value, r.error)
			}
		}
	}
	if float64(covered) < 0.95*float64(total) {
		t.Errorf("only %d of %d references are within their error bars", covered, total)
	}
}

func without(references []reference, drop func(reference) bool) []reference {
	return slices.DeleteFunc(references, drop)
}

func sampled(r reference) bool {
	return strings.Contains(r.approximation, "+") || (r.term != "" && !strings.HasPrefix(r.term, "gw/"))
}

func TestGasReferences(t *testing.T) {
	t.Parallel()
	checkReferences(t, readReferences(t, "electron-gas"), 1e-3)
}

func TestGasReferencesAtTightTolerance(t *testing.T) {
	t.Parallel()
	checkReferences(t, without(readReferences(t, "electron-gas"), sampled), 1e-4)
}

func TestGrapheneReferences(t *testing.T) {
	t.Parallel()
	checkReferences(t, without(readReferences(t, "graphene"), func(r reference) bool {
		central := r.subject.Coupling == 0.875 || r.subject.Coupling == 3
		return !*long && !(central && (r.k == 0 || r.k == 0.4 || r.k == 1 && !sampled(r)))
	}), 1e-3)
}

func TestSecondOrderReferences(t *testing.T) {
	t.Parallel()
	references, tolerance := append(readReferences(t, "two-boson"), readReferences(t, "second-order")...), 1e-3
	if !*long {
		references, tolerance = without(references, func(r reference) bool {
			return r.k != 0.5 && r.k != 0 || r.subject.Kind == schemas.HEG2D && r.approximation != ""
		}), 5e-3
	}
	checkReferences(t, references, tolerance)
}

func TestSampleReferences(t *testing.T) {
	t.Parallel()
	checkReferences(t, without(readReferences(t, "samples"), func(r reference) bool {
		return !*long && !r.subject.Kind.IsGas() && sampled(r)
	}), 1e-3)
}

func TestThermalReferences(t *testing.T) {
	t.Parallel()
	references, tolerance := readReferences(t, "temperature"), 1e-3
	for i := range references {
		references[i].fermiLevel = schemas.OnShell
	}
	if !*long {
		references, tolerance = without(references, func(r reference) bool {
			switch {
			case r.subject.Kind.IsGas():
				return sampled(r) && r.subject.Coupling != 4
			case r.subject.Kind == schemas.BLG: // every run computes k_F, so these rows cost least
				return r.k != 1
			}
			return !sampled(r) && (r.subject.Coupling != 0.5 || r.k != 1)
		}), 3e-3
	}
	checkReferences(t, references, tolerance)
}

func TestLaboratoryReferences(t *testing.T) {
	t.Parallel()
	checkReferences(t, readReferences(t, "laboratory"), 1e-3)
}

func positive(r reference) bool { return r.approximation == "psd" || r.term == "psd/total" }

func TestDressedReferences(t *testing.T) {
	t.Parallel()
	references, tolerance := without(readReferences(t, "dressed"), positive), 2e-3
	if !*long {
		references, tolerance = without(references, func(r reference) bool { return r.subject.Coupling != 4 }), 5e-3
	}
	checkReferences(t, references, tolerance)
}

func TestPSDReferences(t *testing.T) {
	t.Parallel()
	tolerance := 4e-2
	if *long {
		tolerance = 2e-2
	}
	checkReferences(t, without(readReferences(t, "dressed"), func(r reference) bool { return !positive(r) }), tolerance)
}
