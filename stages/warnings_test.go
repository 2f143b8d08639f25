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

// What a sum with the vertex does not define is null, with the reason, and the rest is there.
func TestASumWithTheVertexHasNoSpectra(t *testing.T) {
	t.Parallel()
	c := smallCampaign()
	c.Approximations = []schemas.Approximation{"gw+vertex"}
	c.Observables = []schemas.Observable{schemas.Energy, schemas.DensityOfStates}
	c.Momenta, c.Spectra, c.Tolerance, c.Budget = []float64{0, 0.5}, []schemas.Method{schemas.Dyson}, 0.1, 1e6
	file := compute(t, c, sodium)
	file.says("gw+vertex: its spectra, roots, bandwidth and sums over states are null")
	file.says("vertex: the shift is null at k = 0")
	at := place{approximation: "gw+vertex", term: "vertex/total", method: "dyson", band: 1, omega: c.Frequencies[0]}
	for _, at.k = range c.Momenta {
		moving := at.k > 0
		for name, want := range map[string]bool{"rate": true, "im_sigma": true, "shift": moving, "re_sigma": moving,
			"delta_mu": true, "z": true, "mass_ratio": true, "spectral": false, "bandwidth": false, "total_energy": false} {
			if got := file.at(name, at); got.Exists() != want {
				t.Errorf("%s at k = %v is %v", name, at.k, got)
			}
		}
	}
}

func TestDiagramsOfTheGasRefuseGraphene(t *testing.T) {
	c := smallCampaign()
	c.Diagrams = []schemas.Diagram{schemas.TwoBoson}
	if _, err := planCase(c, monolayer); err == nil || !strings.Contains(err.Error(), "gas only") {
		t.Errorf("got %v", err)
	}
}
