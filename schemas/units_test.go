package schemas

import (
	"fmt"
	"math"
	"reflect"
	"testing"
)

func TestUnitsAreReadAsMeant(t *testing.T) {
	const bulk, cone = "systems: {kind: heg3d, kappa: 10, density: %s}",
		"systems: {kind: mlg, density: 1e12, kappa: 2, fermi_velocity: %s}"
	const lattice = "systems: {kind: graphene_lattice, grid: 6}\nfrequencies: %s"
	for text, spellings := range map[string][]string{
		bulk: {"1e18", "1e18 cm^-3", "1e18cm-3", "1E18 /cm3", "1e18 1/cm^3", "1e18 cm⁻³", "1e24 m^-3", "1d24 M**-3",
			"10¹⁸ cm⁻³", "10¹⁸", "1×10¹⁸ cm⁻³", "10 x 10^17 cm^-3", "10^18", "100·10**16/cm3"},
		cone: {"1e6", "1e6 m/s", "1000000M/S", "1e6 m s^-1", "10⁶ m/s", "1e8 cm/s", "10³ km/s", "6.582119569 eV A",
			"0.6582119569 eV·nm"},
		"systems: {kind: heg2d, kappa: 10, density: %s}": {"[1e11, 2e11]", "[1e15 m^-2, 2e11]",
			"{from: 1e11 cm^-2, to: 2e15 /m2, points: 2}"},
		gas + "momenta: %s":              {"[0, 0.5]", "[0 kF, 0.5 k_F]", "[0, 0.5KF]"},
		gas + "momenta:  %s":             {"[0, 0.5 /A]", "[0 /nm, 5 1/nm]", "[0, 5nm^-1]", "[0, 0.5/Å]", "[0, 0.5 Å⁻¹]"},
		gas + "frequencies: %s":          {"[-2, 1]", "[-2 eF, 1]", "[−2eF, 1 E_F]"},
		gas + "frequencies:  %s":         {"{from: -2 eV, to: 0, points: 9}", "{from: -2000meV, to: 0 EV, points: 9}"},
		gas + "resolution: {energy: %s}": {"27.211386246 eV", "1 Ha", "2 Ry", "1 hartree"},
		lattice:                          {"[-1, 2]", "[-1 eV, 2000 meV]"},

		sheet + "phonon_strength: 0.1\n  phonon_energy: %s": {"36 meV", "0.036eV", "36 MEV", "3.6×10⁻² eV", "36000 µeV"},
		sheet + "screening_length: %s":                      {"100 nm", "10² nm", "10^2nm", "10³ Å", "１００ nm"},
		sheet + "temperature: %s":                           {"100 K", "10² K", "10⁵ mK", "0.1 kK", "1e-4 MK"},
		gas + "frequencies:   %s":                           {"[-1 eV, 0]", "[-10³ meV, 0]", "[−10³ meV, 0]"},
		gas + "tolerance: %s":                               {"1e-2", "10⁻²", "10^-2"},
	} {
		want := mustParse(t, "c.yaml", fmt.Sprintf(text, spellings[0]))
		for _, spelling := range spellings[1:] {
			if got := mustParse(t, "c.yaml", fmt.Sprintf(text, spelling)); !reflect.DeepEqual(got, want) {
				t.Errorf("%s gives\n%s", spelling, got.YAML())
			}
		}
		if again := mustParse(t, "c.yaml", string(want.YAML())); !reflect.DeepEqual(again, want) {
			t.Errorf("%s\nreads back as %+v", want.YAML(), again)
		}
	}
}

// 1 cm⁻¹ is 0.12398420 meV, and 1 THz is 4.1356677 meV.
func TestPhononsInTheUnitsOfSpectroscopy(t *testing.T) {
	for text, want := range map[string]float64{"1000 cm^-1": 123.98420, "1000 /cm": 123.98420, "10 THz": 41.356677} {
		c := mustParse(t, "c.yaml", sheet+"phonon_strength: 0.1\n  phonon_energy: "+text).Cases()[0]
		if got := c.Phonon.Energy.MeV; math.Abs(got/want-1) > 1e-7 {
			t.Errorf("%s is %v meV, want %v", text, got, want)
		}
	}
}

// Sodium has k_F = 0.906671/Å and ε_F = 3.13201 eV, and half its r_s doubles the first.
func TestEachCaseConvertsTheGrids(t *testing.T) {
	c := mustParse(t, "c.yaml", "systems: {kind: heg3d, rs: [2, 4]}\nmomenta: 0.906671 /A\nfrequencies: -3.13201 eV\n"+
		"resolution: {energy: 313.201 meV}")
	for i, want := range []string{"[0.5] [-0.25] 0.025", "[1] [-1] 0.1"} {
		r := c.Reduced(c.Cases()[i])
		if got := fmt.Sprintf("%.5g %.5g %.5g", r.Momenta, r.Frequencies, r.Resolution.Energy); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestZeroIsAValueOfAPhonon(t *testing.T) {
	c := mustParse(t, "c.yaml", sheet+"phonon_energy: 400 K\n  phonon_strength: [0, 0.2]\n  phonon_distance: [0, 3 A]")
	var names []string
	for _, cs := range c.Cases() {
		names = append(names, cs.Name()[len("heg2d_rs2_phonon400K_"):])
	}
	const want = "[strength0_from0overkF strength0_from0.3nm strength0.2_from0overkF strength0.2_from0.3nm]"
	if got := fmt.Sprint(names); got != want || !reflect.DeepEqual(mustParse(t, "c.yaml", string(c.YAML())), c) {
		t.Errorf("got %s from\n%s", got, c.YAML())
	}
}

func TestUnitRefusals(t *testing.T) {
	const cone, polar = "systems: {kind: mlg, alpha: 1}\n", sheet + "phonon_strength: 0.1\n  phonon_energy: "
	for text, want := range map[string]string{
		cone + "momenta: 0.1 /A":                      "momenta: it is in /A, but mlg given by its coupling has no physical units",
		cone + "frequencies: [0, 1 meV]":              "frequencies: it is in eV",
		cone + "resolution: {energy: 1 meV}":          "resolution.energy: it is in eV",
		gas + "momenta: 3 nm":                         "nm is no unit of momentum",
		gas + "momenta: 100 /A":                       "it comes to 110 kF in heg3d_rs4",
		gas + "frequencies: 300 K":                    "K is no unit of energy",
		gas + "frequencies: [-8, 1 eV]":               "do not mix eV with eF",
		"systems: {kind: heg2d, density: 1e18 cm^-3}": "cm^-3 is no unit of density in a sheet",
		"systems: {kind: heg3d, rs: 4 bohr}":          "write a number",
		polar + "36":                                  `such as "36 meV", "300 K" or "0.5 eF"`,
		polar + "36² meV":                             "write a number",
		polar + "3½ meV":                              "write a number",
		polar + "36 nm":                               "nm is no unit of energy",
		polar + "0.01 meV":                            "must be from 0.001 to 10000 eF",
		polar + "0 eF":                                "from 0.001",
		sheet + "phonon_energy: 1 eF":                 "phonon_strength: missing",

		polar + "1 eF\n  phonon_distance: 1e-5 /kF":                     "write 0, or",
		sheet + "phonon_strength: 1\n  phonon_energy: 1 eF":             "from 0 to 0.9999",
		"systems: {kind: graphene_lattice, grid: 6}\nfrequencies: 1 eF": "no Fermi energy",
	} {
		_, err := Parse("c.yaml", []byte(text))
		wantRefusal(t, err, want)
	}
}
