package stages

import (
	"math"
	"slices"
	"strings"
	"testing"

	"fermisea/internal/notice"
	"fermisea/schemas"
)

// says wants a warning or a note with these words.
func (r results) says(words string) {
	r.t.Helper()
	if !slices.ContainsFunc(r.Notes, func(note string) bool { return strings.Contains(note, words) }) {
		r.t.Errorf("nothing says %q: %q", words, r.Notes)
	}
}

func (r results) warnings() []string {
	return slices.DeleteFunc(slices.Clone(r.Notes), func(note string) bool { return strings.HasPrefix(note, notice.Prefix) })
}

func TestOrdinaryGasesEndWithoutAWarning(t *testing.T) {
	t.Parallel()
	cases := map[string][]schemas.Case{"quick": {sodium}, "sodium": {sodium}}
	if *long {
		for _, rs := range []float64{0.3, 1, 2.07, 3.3, 5.6, 10} {
			cases["sodium"] = append(cases["sodium"], subject(schemas.HEG3D, rs), subject(schemas.HEG2D, rs))
		}
	}
	for preset, subjects := range cases {
		c, err := schemas.LoadPreset(preset)
		if err != nil {
			t.Fatal(err)
		}
		for _, cs := range subjects {
			t.Run(preset+" "+cs.Name(), func(t *testing.T) {
				t.Parallel()
				file := compute(t, c, cs)
				if warnings := file.warnings(); len(warnings) > 0 {
					t.Errorf("it warns: %q", warnings)
				}
				for _, name := range []string{"rate", "spectral", "broadened", "occupation"} {
					if values, _ := file.Get(name); slices.ContainsFunc(values.Values, math.IsNaN) {
						t.Errorf("%s has nulls", name)
					}
				}
			})
		}
	}
}

func TestAShortBudgetIsReported(t *testing.T) {
	t.Parallel()
	c := smallCampaign()
	c.Approximations, c.Budget, c.Tolerance = []schemas.Approximation{"gw+exchange"}, 1e5, 1e-4
	file := compute(t, c, sodium)
	for _, words := range []string{"exchange: the budget of 100000 samples", "times the tolerance in its rates",
		"in mass_ratio", "raise budget"} {
		file.says(words)
	}
	if n := len(file.warnings()); n != 1 {
		t.Errorf("got %d warnings", n)
	}
}

func TestTheVertexIsCalledADiagnostic(t *testing.T) {
	t.Parallel()
	c := smallCampaign()
	c.Approximations, c.Diagrams = []schemas.Approximation{"gw"}, []schemas.Diagram{schemas.Vertex}
	c.Momenta, c.Spectra, c.Budget = []float64{0.5}, nil, 1e5
	compute(t, c, sodium).says("vertex: this diagram is a diagnostic")
}

func TestDiagramsOfTheGasRefuseGraphene(t *testing.T) {
	c := smallCampaign()
	c.Diagrams = []schemas.Diagram{schemas.TwoBoson}
	if _, err := planCase(c, monolayer); err == nil || !strings.Contains(err.Error(), "gas only") {
		t.Errorf("got %v", err)
	}
}
