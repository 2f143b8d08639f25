package schemas

import (
	"math"
	"strings"
	"testing"
)

func parseGas(keys string) (*Campaign, error) {
	return Parse("c.yaml", []byte("systems: {kind: heg3d, rs: 4, "+keys+"}"))
}

func TestScatteringIsNamedSweptAndWrittenBack(t *testing.T) {
	c, err := parseGas(`impurity_width: [0, 60 meV], einstein_energy: 160 meV, einstein_lambda: [0, 0.3], einstein_energy_2: 0.01 eF,
	  einstein_lambda_2: 0.1, debye_energy: 158 K, debye_lambda: 0.2,
	  alpha2f: {energies: [30 meV, 0.01 eV, 0], values: [0, 0.3, 0]}`)
	if err != nil {
		t.Fatal(err)
	}
	cases := c.Cases()
	const want = "heg3d_rs4_impurity60meV_einstein160meV_lambda0.3_einstein0.01eF_lambda0.1_debye158K_lambda0.2_alpha2f-"
	if len(cases) != 4 || !strings.HasPrefix(cases[3].Name(), want) ||
		!strings.Contains(cases[0].Name(), "4_einstein160meV_lambda0_") {
		t.Fatalf("got %d cases, from %s to %s", len(cases), cases[0].Name(), cases[len(cases)-1].Name())
	}
	if got, want := cases[3].Scattering.Lambda(), 0.6+0.9*math.Log(3); math.Abs(got-want) > 1e-12 {
		t.Errorf("lambda = %v, want %v", got, want)
	}
	again, err := Parse("c.yaml", c.YAML())
	if err != nil || string(again.YAML()) != string(c.YAML()) || again.Cases()[3] != cases[3] {
		t.Errorf("%s reads back as another campaign (%v)", c.YAML(), err)
	}
}

func TestATableIsTheSameHoweverItIsWritten(t *testing.T) {
	names := map[string]bool{}
	for _, table := range []string{
		"energies: [0, 10 meV, 20 meV], values: [0, 0.1, 0.2]", "energies: [0.02 eV, 0.01 eV, 0], values: [0.2, 0.1, 0]",
		"energies: {from: 0, to: 20 meV, points: 3}, values: [0, 0.1, 0.2]",
		"energies: {from: 20 meV, to: 0, points: 3}, values: [0.2, 0.1, 0]",
	} {
		c, err := parseGas("alpha2f: {" + table + "}")
		if err != nil {
			t.Fatal(err)
		}
		names[c.Cases()[0].Name()] = true
	}
	if len(names) != 1 {
		t.Errorf("got the cases %v", names)
	}
}

func TestFaultyScatteringIsRefused(t *testing.T) {
	const digits = "0.12345678901234567"
	long := "impurity_width: " + digits + " eF, temperature: " + digits + " eF"
	for _, keys := range modeKeys {
		long += ", " + keys.energy + ": " + digits + " eF, " + keys.lambda + ": " + digits
	}
	for keys, want := range map[string]string{
		"impurity_width: 0.1":                                            "with its unit",
		"impurity_width: 400 eV":                                         "must be from 0 to 100",
		"einstein_energy: 20 meV":                                        "einstein_lambda: missing",
		"debye_lambda: 0.2":                                              "debye_energy: missing",
		"einstein_energy_2: 20 meV, einstein_lambda_2: 1":                "without a gap",
		"einstein_energy: 0.01 meV, einstein_lambda: 1":                  "must be from 0.0001 to 10",
		"einstein_energy: 20 meV, einstein_lambda: 6":                    "from 0 to 5",
		"alpha2f: a2F.dat":                                               "the keys energies, values",
		"alpha2f: {energies: [0, 20], values: [0, 1]}":                   "with its unit",
		"alpha2f: {energies: [0, 20 meV], values: [0, 1, 0]}":            "2 energies and 3 values",
		"alpha2f: {energies: [0, 20 meV], values: [0.1, 1]}":             "makes lambda infinite",
		"alpha2f: {energies: [0, 20 meV], values: [0, -1]}":              "values[1]",
		"alpha2f: {energies: [0, 20 meV], values: [0, 30]}":              "its lambda is 60",
		"alpha2f: {energies: [0, 200 eV], values: [0, 1]}":               "the last comes to",
		"alpha2f: {energies: [0, 9 K, 3 K, 20 K], values: [0, 1, 1, 0]}": "3 K is repeated or out of order",
		long: "fewer digits",
	} {
		if _, err := parseGas(keys); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", keys, err, want)
		}
	}
}
