package schemas

import (
	"strings"
	"testing"
)

func TestDoubts(t *testing.T) {
	for text, want := range map[string]string{
		gas + "momenta: [0, 2, 21]":        "the three values 0, 2 and 21 k_F; for a range, write {from: 0, to: 2, points: 21}",
		gas + "momenta: 41":                "the one value 41 k_F; for that many, write {from: 0, to: 2, points: 41}",
		gas + "frequencies: [-8, 8, 1601]": "write {from: -8, to: 8, points: 1601}",
		gas + "resolution: {energy: 30}":   "94 eV in heg3d_rs4 (30 meV would be 0.00958)",

		"systems: [{kind: mlg, density: 1e16, kappa: 2.5, fermi_velocity: 1e6}]": "eps_F = 11.7 eV, " +
			"because density is per cm^2; if 1e16 was per m^2, write 1e12",
		"systems: [{kind: heg3d, density: [2.5e28, 3e28]}]":                 "the first of 2 such cases, has eps_F = 3.52e+04 eV",
		"systems: [{kind: heg2d, density: 1e15, mass: 0.067, kappa: 12.9}]": "if 1e15 was per m^2, write 1e11",

		gas + "momenta: [0, 1, 2]": "", gas + "momenta: [10, 20, 30]": "", gas + "momenta: 3": "",
		gas + "resolution: {energy: 0.1}":                                    "",
		"systems: [{kind: heg3d, density: 1.8e23}, {kind: heg3d, rs: 0.01}]": "",
	} {
		c, err := Parse("c.yaml", []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		if got := c.Warnings(); len(got) > 1 || (want == "") != (got == nil) || !strings.Contains(strings.Join(got, ""), want) {
			t.Errorf("%s\ngot %q, want %q", text, got, want)
		}
	}
	for _, p := range Presets() {
		if c, err := LoadPreset(p.Name); err != nil || c.Warnings() != nil {
			t.Errorf("the preset %s is in doubt: %v", p.Name, err)
		}
	}
}
