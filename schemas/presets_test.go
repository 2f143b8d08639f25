package schemas

import (
	"bytes"
	"testing"
)

// Whatever the preset accepts must mean the same without its name.
func TestDefaultCampaignIsTheDefaultPreset(t *testing.T) {
	for _, overrides := range [][]string{
		nil,
		{"systems[0].rs=[2, 3]", "momenta.points=81", "name=denser"},
		{"systems=[{kind: heg2d, rs: [1, 2]}]", "name=sheet"},
		{"seed=2", "tolerance=1e-4", "frequencies.from=-10", "approximations[1]=gw+sosex"},
	} {
		got, err := LoadDefault(overrides...)
		if err != nil {
			t.Fatal(err)
		}
		want, err := LoadPreset(DefaultPreset, overrides...)
		if err != nil {
			t.Fatal(err)
		}
		if !bytes.Equal(got.YAML(), want.YAML()) {
			t.Errorf("with %q the default campaign is\n%s\nand the preset\n%s", overrides, got.YAML(), want.YAML())
		}
	}
}
