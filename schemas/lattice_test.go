package schemas

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
)

const (
	onModel = "systems: {kind: graphene_lattice, grid: [24, 12]}\n"
	digest  = "01010101010101010101010101010101"
	onWaves = "systems: {kind: graphene_espresso, path: ./out/gr.save/}\n"
)

func TestLatticeAndPoleDefaults(t *testing.T) {
	for _, c := range []struct {
		text      string
		overrides []string
		want      string
	}{
		{onModel, nil, "graphene_lattice_grid12 {multipole 10 cone 0} {0.01 0.1 central} [gw] [dyson]"},
		{onModel, []string{"screening.poles=4", "linearise.difference=forward"},
			"graphene_lattice_grid12 {multipole 4 cone 0} {0.01 0.1 forward} [gw] [dyson]"},
		{onModel + "screening: {model: plasmon_pole, rule: montecarlo}", nil,
			"graphene_lattice_grid12 {plasmon_pole 0 cone 10000} {0.01 0.1 central} [gw] [dyson]"},
		{onWaves + "export: {tables: bands}", nil,
			"graphene_espresso_out-gr_bands100_cutoff5 {multipole 10 block 0} {0.01 0.1 central} [gw] [dyson]"},
		{onModel + "frequencies: [-1, 2]\nresolution: {energy: 0.1}\nscreening: {model: rpa}", nil,
			"graphene_lattice_grid12 {rpa 0 cone 0} {0.01 0.1 central} [gw] [dyson]"},
		{onWaves + "frequencies: [1]", []string{"frequencies=[]", "systems[0].content=" + digest},
			"graphene_espresso_out-gr_bands100_cutoff5 {multipole 10 block 0} {0.01 0.1 central} [gw] [dyson]"},
		{gas + "screening: {model: multipole}", nil, "heg3d_rs4 {multipole 10  0} {0 0 } [gw] [dyson]"},
	} {
		got, err := Parse("c.yaml", []byte(c.text), c.overrides...)
		if err != nil {
			t.Fatal(err)
		}
		s := got.Screening
		text := fmt.Sprintf("%s {%s %d %s %d} %v %v %v", got.Cases()[0].Name(), s.Model, s.Poles, s.Averaging, s.RandomPoints,
			got.Linearise, got.Approximations, got.Spectra)
		if text != c.want {
			t.Errorf("%s\ngot  %s\nwant %s", c.text, text, c.want)
		}
		if again := mustParse(t, "c.yaml", string(got.YAML())); !reflect.DeepEqual(again, got) {
			t.Errorf("%s\nreads back as %+v", got.YAML(), again)
		}
	}
}

func TestSmoothing(t *testing.T) {
	for text, want := range map[string]Smoothing{
		"":                          {Auto: true},
		"linearise: {eta: 0.1}":     {Auto: true},
		"screening: {smoothing: 0}": {},
		"screening: {smoothing: 0.3, rule: montecarlo}":       {Width: 0.3},
		"screening: {smoothing: auto}\nlinearise: {eta: 0.1}": {Auto: true},
	} {
		got := mustParse(t, "c.yaml", onModel+text)
		if again := mustParse(t, "c.yaml", string(got.YAML())); got.Screening.Smoothing != want || !reflect.DeepEqual(again, got) {
			t.Errorf("%s\ngot %v, which reads back as %v; want %v", text, got.Screening.Smoothing, again.Screening.Smoothing, want)
		}
	}
}

func TestLatticeAndPoleRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"systems: {kind: graphene_lattice, grid: 20}": "grid: got 20; " +
			"K and M lie on the grid only for a multiple of 6, so write 18 or 24",
		"systems: {kind: graphene_lattice, grid: 0}":                                       "from 6 to 360",
		"systems: {kind: graphene_lattice}":                                                "grid: missing",
		"systems: {kind: graphene_lattice, grid: 6, rs: 1}":                                "graphene_lattice has no rs",
		"systems: {kind: graphene_espresso}":                                               "path: missing; write the save folder",
		"systems: {kind: graphene_espresso, path: a, bands: 50.5}":                         "write a whole number",
		"systems: {kind: graphene_espresso, path: [a/b, a-b]}":                             "give the same name",
		"systems: [{kind: graphene_lattice, grid: 6}, {kind: heg2d, rs: 1}]":               "a campaign of its own",
		"systems: [{kind: graphene_lattice, grid: 6}, {kind: graphene_espresso, path: a}]": "different defaults",
		onModel + "screening: {poles: 17}":                                                 "from 1 to 16",
		onModel + "screening: {poles: 0}":                                                  "from 1 to 16",
		onModel + "screening: {model: rpa, averaging: static}":                             "with the model rpa write cone",
		onModel + "screening: {model: rpa, averaging: smooth}":                             "with the model rpa write cone",
		onModel + "screening: {smoothing: 3}":                                              "from 0 to 2 eV (or auto)",
		onModel + "screening: {smoothing: none}":                                           "from 0 to 2 eV (or auto)",
		gas + "screening: {smoothing: 0.1}":                                                "only a lattice",
		onModel + "screening: {model: rpa}\nspectra: [cumulant]":                           "its self-energy is broadened",
		onModel + "resolution: {energy: 0.1}":                                              "or give frequencies",
		onModel + "frequencies: [0, 500]":                                                  "from -100 to 100 eV",
		onModel + "export: {tables: [band_spectra]}":                                       "choose from all, cases, bands",
		"systems: {kind: graphene_espresso, path: a, content: 12ab}":                       "the 32 digits",
		"systems: {kind: graphene_espresso, path: [a, b], content: " + digest + "}":        "names one ground state",
		onModel + "screening: {model: plasmon_pole, poles: 2}":                             "poles: has no effect",
		onModel + "screening: {averaging: block}":                                          "graphene_lattice does not have it",
		onWaves + "screening: {averaging: smooth}":                                         "choose from none, cone, block",
		onModel + "screening: {points: 1000}":                                              "set screening.rule to montecarlo",
		onModel + "linearise: {eta: 0}":                                                    "linearise.eta",
		onModel + "linearise: {steps: 1}":                                                  `did you mean "step"`,
		onModel + "momenta: [1]":                                                           "momenta: has no effect on a lattice",
		onModel + "approximations: [gw+exchange]":                                          "gw only",
		onModel + "diagrams: [sosex]":                                                      "gw only",
		onModel + "export: {tables: [rates]}":                                              "choose from all, cases, bands",
		onModel + "export: {replicas: true}":                                               "no Monte Carlo replicas",
		onModel + "spectra: [cumulant]":                                                    "leaks rate across the Fermi level",
		gas + "screening: {model: plasmon_pole}\nspectra: [dyson, cumulant_first_order]":   "leaks rate across the Fermi level",
		gas + "screening: {model: plasmon_pole}\ndiagrams: [two_boson]":                    "it needs the full screening",
		gas + "screening: {model: multipole}\ngw_method: montecarlo":                       "nothing is left to sample",
		gas + "screening: {poles: 4}":                                                      "set screening.model to multipole",
		gas + "screening: {averaging: cone}":                                               "only a lattice",
		gas + "cone: {momenta: 0.01}":                                                      "only graphene_lattice",
		onModel + "cone: {momenta: 0.5}":                                                   "cone.momenta",
		onModel + "cone: {momenta: 0.01}\nscreening: {averaging: none}":                    "resolved needs W inside",
		gas + "linearise: {eta: 0.1}":                                                      "only a lattice",
		gas + "approximations: [gw+exchange+exchange_plasmon_pole]":                        "counts a process twice",
	} {
		if _, err := Parse("c.yaml", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot %v, want %q", text, err, want)
		}
	}
}
