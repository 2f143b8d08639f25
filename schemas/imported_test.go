package schemas

import (
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func TestImportedCasesKeepTheirSettings(t *testing.T) {
	c := mustParse(t, "c.yaml", `systems:
  - {kind: imported, path: [run/nao_DS4_SIG, "./o-*.G_Sc_*"], fermi: -1142.4 meV}
  - {kind: imported, path: run/nao_DS4_SIG, fermi: 0, shift: 0, cumulant_at: Quasiparticle}
  - {kind: imported, path: spectrum.dat, format: berkeleygw, log: hp.log, shift: AUTO, cumulant_at: mean_field}
  - {kind: imported, path: sigma.csv, e_mean_field: -3, vxc: -0.5 Ry}
  - {kind: imported, path: t.csv, e_mean_field: [0.2, -100 meV, 0.2, 0], unit: hartree, scissor: 1}
  - {kind: imported, path: u.nc, temperature: [1000, 20 K]}
frequencies: {from: -300 meV, to: 0.1, points: 9}
resolution: {energy: 20 meV}`)
	var names []string
	for _, cs := range c.Cases() {
		names = append(names, strings.TrimPrefix(cs.Name(), "imported_"))
	}
	if want := []string{
		"o-G-Sc_fermi-1.1424", "run-nao-DS4-SIG_fermi-1.1424", "run-nao-DS4-SIG_fermi0_shift0_at-quasiparticle",
		"sigma-csv_e-3_vxc-6.8028465615", "spectrum-dat_berkeleygw_log-hp-log_shift-auto",
		"t-csv_unit-Ha_scissor1_e0.2to0x4", "u-nc_temperature20K", "u-nc_temperature1000K",
	}; !slices.Equal(names, want) {
		t.Errorf("the cases are %q, want %q", names, want)
	}
	if c.Frequencies[0] != -0.3 || c.Resolution.Energy != 0.02 || len(c.Spectra) != 3 || len(c.Export.Tables) != 8 {
		t.Errorf("the campaign is %s", c.YAML())
	}
	if again := mustParse(t, "c.yaml", string(c.YAML())); !reflect.DeepEqual(c, again) {
		t.Errorf("%s reads back as %s", c.YAML(), again.YAML())
	}
}

func TestImportedRefusals(t *testing.T) {
	const imported = "systems: {kind: imported, path: sigma.csv}\n"
	refusals := map[string]string{
		"systems: {kind: imported}":                                                      "systems.path: missing",
		"systems: {kind: imported, path: a, rs: 4}":                                      "imported has no rs",
		"systems: {kind: heg3d, rs: 4, fermi: 1}":                                        "heg3d has no fermi",
		"systems: {kind: imported, path: a, fermi: [1, 2]}":                              "write one energy",
		"systems: {kind: imported, path: a, fermi: 1 eF}":                                "no Fermi energy",
		"systems: {kind: imported, path: a, unit: K}":                                    "choose from eV, meV, Ha",
		"systems: {kind: imported, path: a, temperature: 3 meV}":                         "no unit of temperature",
		"systems: {kind: imported, path: a, shift: none}":                                "write auto, or an energy",
		"systems: {kind: imported, path: a, format: abinitt}":                            "abinit",
		"systems: {kind: imported, path: [a_b, a/b]}":                                    "the same name of a case",
		"systems: [{kind: imported, path: a}, {kind: heg3d, rs: 4}]":                     "a campaign of its own",
		"systems: [{kind: imported, path: a}, {kind: graphene_lattice, grid: 6}]":        "a campaign of its own",
		"systems: {kind: imported, path: a, cumulant_at: quasiparticle}\nspectra: dyson": "no effect without a cumulant",
		imported + "export: {replicas: true}":                                            "no Monte Carlo replicas",
		imported + "export: {tables: [spectra]}":                                         "state_spectra",
		imported + "spectra: cumulant_first_order":                                       "second derivative",
	}
	for _, setting := range []string{
		"momenta: 1", "approximations: gw", "diagrams: sosex", "screening: {model: rpa}", "propagator: bare", "observables: energy",
		"linearise: {eta: 0.1}", "gw_method: quadrature", "tolerance: 0.01", "seed: 2", "budget: 5000",
	} {
		refusals[imported+setting] = "has no effect on an imported self-energy"
	}
	for text, want := range refusals {
		if _, err := Parse("c.yaml", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot %v, want %q", text, err, want)
		}
	}
}

func TestOnlyAStarIsSpecialInAPattern(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "run[1]*")
	var want []string
	for _, name := range []string{"o[a]_1", "o[a]_2", "oa_3"} {
		want = append(want, filepath.Join(dir, name))
		if err := os.MkdirAll(want[len(want)-1], 0o777); err != nil {
			t.Fatal(err)
		}
	}
	c := &Campaign{Folders: [2]string{"", dir}}
	if got, err := c.LocateAll("o[a]_*"); err != nil || !slices.Equal(got, want[:2]) {
		t.Errorf("got %q and %v, want %q", got, err, want[:2])
	}
}
