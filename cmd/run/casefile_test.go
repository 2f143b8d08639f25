package main

import (
	"math"
	"slices"
	"testing"

	"fermisea/storage"
)

// Away from k_F, a spectrum need have no delta function.
func TestCaseFilesSayWhatTheyAreAndHaveTheSameVariables(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	compute(t, cheap(dir, "--set=momenta=0.3",
		"--set=systems=[{kind: heg3d, rs: 4}, {kind: heg2d, rs: 4}, {kind: mlg, alpha: 0.5}]")...)
	a, err := storage.Open(dir)
	must(t, err)
	var first []string
	for _, c := range []struct {
		name, system             string
		coupling, kFermi, eFermi float64
	}{
		{"heg3d_rs4", "heg3d", 4, 0.906671, 3.13200},
		{"heg2d_rs4", "heg2d", 4, 0.668119, 1.70071},
		{"mlg_alpha0.5_cutoff10", "mlg", 0.5, math.NaN(), math.NaN()},
	} {
		d, err := a.ReadCase(c.name)
		must(t, err)
		var names []string
		for _, array := range d.Arrays {
			names = append(names, array.Name)
		}
		if first == nil {
			first = names
		}
		if !slices.Equal(names, first) || !slices.Contains(names, "pole_weight") {
			t.Errorf("%s has the variables %q, and the first case %q", c.name, names, first)
		}
		for name, want := range map[string]string{"case": c.name, "system": c.system} {
			if got, _ := d.Get(name); !slices.Equal(got.Labels, []string{want}) {
				t.Errorf("%s: %s is %q", c.name, name, got.Labels)
			}
		}
		for name, want := range map[string]float64{"coupling": c.coupling, "k_fermi": c.kFermi, "e_fermi": c.eFermi} {
			if got, _ := d.Get(name); math.Abs(got.Values[0]/want-1) > 1e-5 || math.IsNaN(want) != math.IsNaN(got.Values[0]) {
				t.Errorf("%s: %s is %v, want %v", c.name, name, got.Values, want)
			}
		}
	}
}
