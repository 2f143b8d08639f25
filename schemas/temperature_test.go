package schemas

import (
	"fmt"
	"math"
	"reflect"
	"testing"
)

func TestChemicalPotential(t *testing.T) {
	for kind, values := range map[Kind]map[float64]float64{
		HEG3D: {0: 1, 0.1: 0.991641, 0.5: 0.743112, 1: -0.021461, 10: -37.3015},
		HEG2D: {1 / math.Ln2: 0},
		MLG:   {0.1: 0.983414, 0.2: 0.932690, 10: 1 / (40 * math.Ln2)},
		BLG:   {3: 1},
	} {
		at := func(t float64) float64 { return Case{Kind: kind, Temperature: EnergyValue{EF: t}}.ChemicalPotential() }
		for temperature, want := range values {
			if got := at(temperature); !(math.Abs(got-want) < 1e-6*max(1, math.Abs(want))) {
				t.Errorf("%s at %v has %v, want %v", kind, temperature, got, want)
			}
		}
		if series, integral := at(0.02-1e-12), at(0.02); math.Abs(series-integral) > 1e-10 {
			t.Errorf("%s: the series gives %v and the integral %v", kind, series, integral)
		}
	}
}

func TestTemperatures(t *testing.T) {
	const sodium = "systems: {kind: heg3d, rs: 4, temperature: %s}\n"
	for _, zero := range []string{"0", "0 K", "0.0 eF"} {
		if c := mustParse(t, "c.yaml", fmt.Sprintf(sodium, zero)); !reflect.DeepEqual(c, mustParse(t, "c.yaml", gas)) {
			t.Errorf("%s gives %s", zero, c.YAML())
		}
	}
	// The default frequencies follow the states, and others stay.
	for text, want := range map[string]string{
		fmt.Sprintf(sodium, "[0, 300 K]"):                        "heg3d_rs4_temperature300K 0.008254 -8",
		fmt.Sprintf(sodium, "20 K"):                              "heg3d_rs4_temperature20K 0 -8",
		fmt.Sprintf(sodium, "[0, 10 eF]"):                        "heg3d_rs4_temperature10eF 10 22",
		fmt.Sprintf(sodium, "31.32 eV") + "frequencies: [-8, 8]": "heg3d_rs4_temperature31320meV 10 -8",
	} {
		c := mustParse(t, "c.yaml", text)
		cs := c.Cases()[len(c.Cases())-1]
		if got := fmt.Sprintf("%s %.4g %v", cs.Name(), cs.ReducedTemperature(), c.Reduced(cs).Frequencies[0]); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
		if again := mustParse(t, "c.yaml", string(c.YAML())); !reflect.DeepEqual(again, c) {
			t.Errorf("%s\nreads back as %+v", c.YAML(), again)
		}
	}
	for text, want := range map[string]string{
		fmt.Sprintf(sodium, "-4 K"):                                         "from 0",
		"systems: {kind: graphene_lattice, grid: 6}\nfermi_level: on_shell": "has no effect",
		fmt.Sprintf(sodium, "11 eF"):                                        "to 10 eF",
		fmt.Sprintf(sodium, "300"):                                          `such as "300 K" or "0.5 eF"`,
		"systems: {kind: mlg, alpha: 1, temperature: 300 K}":                "has no physical units",
		"systems: {kind: graphene_lattice, temperature: 300 K}":             "has no temperature",
	} {
		_, err := Parse("c.yaml", []byte(text))
		wantRefusal(t, err, want)
	}
}
