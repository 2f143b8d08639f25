package summary

import (
	"errors"
	"math"
	"strings"
	"testing"

	"fermisea/internal/casefile"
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
		if got := Format(casefile.Estimate{Value: test.value, Error: test.err}); got != test.want {
			t.Errorf("%v ± %v is %s, want %s", test.value, test.err, got, test.want)
		}
	}
}

func TestSummary(t *testing.T) {
	d := &storage.Dataset{Notes: []string{"the budget ran out"}}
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
	for name, v := range map[string]float64{"z": 0.75, "mass_ratio": 0.8, "velocity_ratio": 1.25, "delta_mu": -2, "bandwidth": math.NaN()} {
		add(name, "approximation", nil, v)
	}
	add("inverse_lifetime", "approximation branch band k", []int{1, 2, 2, 2}, 9, 9, 9, 9, 9, 9, 0.1, 0)

	// At 1e12/cm² and 1e6 m/s, ε_F is 0.11667 eV and ħ/ε_F is 5.642 fs.
	var s Summary
	s.Add(casefile.File{Case: schemas.Case{Kind: schemas.MLG, Coupling: 1, Cutoff: 10}, Dataset: d})
	s.Add(casefile.File{Case: schemas.Case{Kind: schemas.MLG, Sample: schemas.Sample{Density: 1e12, FermiVelocity: 1e6}}, Dataset: d})
	var out strings.Builder
	if err := errors.Join(s.WriteTables(&out), s.WriteWarnings(&out)); err != nil {
		t.Fatal(err)
	}
	const want = `case                         approximation  Z         m*/m      v*/v      delta_mu/eps_F  bandwidth/eps_F
mlg_alpha1_cutoff10          gw             0.750(3)  0.800(4)  1.250(5)  -2.000(8)       -
mlg_density1e12_velocity1e6  gw             0.750(3)  0.800(4)  1.250(5)  -2.000(8)       -

case                         approximation  eps_F/eV  delta_mu/eV  bandwidth/eV  v*/(1e6 m/s)  tau(k=0)/fs
mlg_density1e12_velocity1e6  gw             0.11667   -0.2333(10)  -             1.250(5)      56.4(3)

` + Legend + `
warning: mlg_alpha1_cutoff10: the budget ran out
warning: mlg_density1e12_velocity1e6: the budget ran out
`
	if out.String() != want {
		t.Errorf("got\n%s", out.String())
	}
}
