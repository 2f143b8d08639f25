package summary

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"fermisea/internal/casefile"
	"fermisea/internal/estimate"
	"fermisea/schemas"
	"fermisea/storage"
)

func TestFormat(t *testing.T) {
	for _, test := range []struct {
		value, err float64
		want       string
	}{
		{0.636681, 4e-4, "0.6367(4)"},
		{0.636681, 4.1e-4, "0.6367(5)"},
		{-1.791432, 1.23e-4, "-1.79143(13)"},
		{1.0387654321, 1e-13, "1.038765(1)"},
		{1234.5, 56, "1234(56)"},
		{0.001, 0.3, "0.0(3)"},
		{0, 1e-300, "0.000000000000(1)"},
		{0.5, 0, "0.5"},
		{math.NaN(), 0, "-"},
	} {
		if got := Format(estimate.Result{Value: test.value, Err: test.err}); got != test.want {
			t.Errorf("%v ± %v is %s, want %s", test.value, test.err, got, test.want)
		}
	}
}

func TestSummary(t *testing.T) {
	d := &storage.Dataset{Notes: []string{"the budget ran out"},
		Attributes: []storage.Attribute{{Name: schemas.LostSamples, Number: 3}}}
	d.Add(storage.Array{Name: "approximation", Labels: []string{"gw"}})
	d.Add(storage.Array{Name: "branch", Labels: []string{"hole_satellite_1", "qp"}})
	d.Add(storage.Array{Name: "band", Values: []float64{-1, 1}})
	d.Add(storage.Array{Name: "k", Values: []float64{0, 1}})
	add := func(name, axes string, shape []int, values ...float64) {
		errs := make([]float64, len(values))
		for i, v := range values {
			errs[i] = math.Abs(v) / 250
		}
		d.Add(storage.Array{Name: name, Axes: strings.Fields(axes), Shape: shape, Values: values})
		d.Add(storage.Array{Name: name + "_err", Axes: strings.Fields(axes), Shape: shape, Values: errs})
	}
	for name, v := range map[string]float64{"z": 0.75, "mass_ratio": 0.8, "velocity_ratio": 1.25,
		"delta_mu": -2, "bandwidth": math.NaN()} {
		add(name, "approximation", nil, v)
	}
	add("inverse_lifetime", "approximation branch band k", []int{1, 2, 2, 2}, 9, 9, 9, 9, 9, 9, 0.1, 0)

	// At 1e12/cm² and 1e6 m/s, ε_F is 0.11667 eV and ħ/ε_F is 5.642 fs.
	var s Summary
	s.Add(casefile.File{Case: schemas.Case{Kind: schemas.MLG, Coupling: 1, Cutoff: 10}, Dataset: d})
	s.Add(casefile.File{Case: schemas.Case{Kind: schemas.MLG, Coupling: 0.5,
		Sample: schemas.Sample{Density: 1e12, FermiVelocity: 1e6}},
		Dataset: d})
	var out strings.Builder
	if err := errors.Join(s.WriteTables(&out), s.WriteWarnings(&out)); err != nil {
		t.Fatal(err)
	}
	const want = `      Z         m*/m      v*/v      delta_mu   bandwidth
                                    eps_F      eps_F
mlg_alpha1_cutoff10
  gw  0.750(3)  0.800(4)  1.250(5)  -2.000(8)  -
mlg_density1e12_velocity1e6
  gw  0.750(3)  0.800(4)  1.250(5)  -2.000(8)  -

      eps_F    delta_mu     bandwidth  v*        tau(k=0)
      eV       eV           eV         1e6 m/s   fs
mlg_density1e12_velocity1e6 (alpha = 0.5)
  gw  0.11667  -0.2333(10)  -          1.250(5)  56.4(3)

Parentheses give the error in the last digits; - is a value that does not exist.
These are of Dyson's quasiparticle; the table peaks also has the cumulant's.
note: mlg_alpha1_cutoff10, mlg_density1e12_velocity1e6: 3 samples were lost to rounding; the errors cover that
warning: mlg_alpha1_cutoff10, mlg_density1e12_velocity1e6: the budget ran out
`
	if out.String() != want {
		t.Errorf("got\n%s", out.String())
	}

	momenta, _ := d.Get("k")
	momenta.Values[0] = 0.25
	s.Add(casefile.File{Case: schemas.Case{Kind: schemas.HEG2D, Coupling: 1}, Dataset: d})
	if got := s.Physical.Columns[4].Name; got != "tau(lowest k)" {
		t.Errorf("the lifetimes at k = 0 and 0.25 stand under %s", got)
	}
}

func TestTablesFitTheTerminal(t *testing.T) {
	table := Table{Columns: slices.Repeat([]Column{{"bandwidth", "eps_F"}}, 7)}
	for _, label := range []string{"gw", "gw+exchange_plasmon_pole+two_boson+two_boson_uncrossed"} {
		table.Rows = append(table.Rows,
			Row{"blg_density1.25e12_kappa2.45_mass0.033_cutoff10", label, slices.Repeat([]string{"-12.3456(12)"}, 7)})
	}
	text := strings.Join(table.blocks(), "")
	for line := range strings.Lines(text + (&Summary{liquid: true}).Legend()) {
		if len(strings.TrimSuffix(line, "\n")) > Width {
			t.Errorf("too wide: %s", line)
		}
	}
	if n := strings.Count(text, "-12.3456(12)"); n != 14 {
		t.Errorf("%d of 14 values are there:\n%s", n, text)
	}
}
