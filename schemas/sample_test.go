package schemas

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

const doped = "systems: {kind: mlg, kappa: 2.5, fermi_velocity: 0.83e6, "

// A sample that states the k_F or the ε_F of another is the same sample, and its campaign reads back.
func TestThreeWaysToFillABand(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		medium := rapid.SampledFrom([]string{
			"kind: heg2d, mass: 0.4, kappa: 5", "kind: heg2d, flavours: 4, mass: 0.2, kappa: 7", "kind: blg, mass: 0.033, kappa: 3",
			"kind: mlg, kappa: 4, fermi_velocity: 6 eV A, carriers: holes", "kind: heg3d, mass: 0.3, kappa: 9, flavours: 12",
		}).Draw(t, "medium")
		exponent := rapid.Float64Range(11, 13).Draw(t, "exponent")
		if strings.Contains(medium, "heg3d") {
			exponent *= 1.5
		}
		only := func(filling string) Case {
			c, err := Parse("c.yaml", []byte("systems: {"+medium+", "+filling+"}"))
			if err != nil {
				t.Fatal(err)
			}
			if again, err := Parse("c.yaml", c.YAML()); err != nil || !reflect.DeepEqual(again, c) {
				t.Fatalf("%s reads back as %+v, %v", c.YAML(), again, err)
			}
			return c.Cases()[0]
		}
		want := only(fmt.Sprint("density: ", math.Pow(10, exponent)))
		scales, _ := want.Scales()
		for _, got := range []Case{only(fmt.Sprint("k_fermi: ", scales.KFermi, " /A")),
			only(fmt.Sprint("fermi_energy: ", scales.EFermi, " eV"))} {
			own, _ := got.Scales()
			for i, ratio := range []float64{
				got.Sample.Density / want.Sample.Density, got.Coupling / want.Coupling, (1 + got.Cutoff) / (1 + want.Cutoff),
				own.KFermi / scales.KFermi, own.EFermi / scales.EFermi,
			} {
				if !(math.Abs(ratio-1) < 1e-9) {
					t.Fatalf("quantity %d of %s is %v times that of %s", i, got.Name(), ratio, want.Name())
				}
			}
		}
	})
}

// At 1e12/cm², k_F is 0.0177245/Å.
func TestTheCutoffOfASampleIsAMomentum(t *testing.T) {
	for keys, want := range map[string]string{
		"density: 1e12":                 "26.235 cutoff0.465overA",
		"density: 1e10":                 "262.35 cutoff0.465overA",
		"density: 1e8":                  "1000 cutoff0.465overA",
		"k_fermi: 0.3 /A":               "2 cutoff0.465overA",
		"density: 1e12, cutoff: 10":     "10 cutoff10",
		"density: 1e12, cutoff: 17 /nm": "95.912 cutoff1.7overA",
	} {
		c := mustParse(t, "c.yaml", doped+keys+"}").Cases()[0]
		_, named, _ := strings.Cut(c.Name(), "cutoff")
		if got := fmt.Sprintf("%.5g cutoff%s", c.Cutoff, named); got != want {
			t.Errorf("%s: got %s, want %s", keys, got, want)
		}
	}
}

func TestRefusalsOfAFilling(t *testing.T) {
	for text, want := range map[string]string{
		doped + "density: 1e12, k_fermi: 0.02 /A}":           "density and k_fermi each fix the density",
		doped + "k_fermi: 0.02}":                             `such as "0.07 /A"`,
		doped + "fermi_energy: 1 eF}":                        "eF is no unit of energy",
		doped + "density: -1e12}":                            "for holes add carriers: holes",
		doped + "fermi_energy: -200 meV}":                    "for holes add carriers: holes",
		doped + "density: 1e12, carriers: positrons}":        "electrons",
		doped + "density: 1e9, cutoff: 1.7 /A}":              "from 2 to 1000",
		doped + "kf: 0.02 /A}":                               "k_fermi",
		"systems: {kind: mlg, alpha: 1, cutoff: 1 /A}":       "has no physical units",
		"systems: {kind: heg3d, rs: 4, k_fermi: 1 /A}":       "rs contradicts k_fermi",
		"systems: {kind: graphene_lattice, carriers: holes}": "has no carriers",
	} {
		_, err := Parse("c.yaml", []byte(text))
		wantRefusal(t, err, want)
	}
}

func TestAnUnknownKeyGetsThoseOfItsKind(t *testing.T) {
	_, err := Parse("c.yaml", []byte("systems: {kind: heg3d, rs: 4, fermi_level_shift: 1}"))
	wantRefusal(t, err, "fermi_energy")
	for _, foreign := range []string{"cutoff", "grid", "e_mean_field"} {
		if strings.Contains(err.Error(), foreign) {
			t.Errorf("it offers %s: %v", foreign, err)
		}
	}
}

func TestDefaultGridsFollowTheCase(t *testing.T) {
	const oxide = "systems: {kind: heg3d, density: 5e18, mass: 0.7, kappa: 5.8, phonon_energy: 108 meV, phonon_strength: 0.87"
	grids := func(text string) *Campaign {
		c := mustParse(t, "c.yaml", text)
		if again := mustParse(t, "c.yaml", string(c.YAML())); !reflect.DeepEqual(again, c) {
			t.Errorf("%s\nreads back as %+v", c.YAML(), again)
		}
		return c.Reduced(c.Cases()[0])
	}
	electrons, holes := grids(oxide+"}").Frequencies, grids(oxide+", carriers: holes}").Frequencies
	if phonon := 108 / 15.2; electrons[0] > -3*phonon || !slices.Equal(holes, mirrored(electrons)) || !slices.IsSorted(electrons) {
		t.Errorf("electrons reach from %v to %v, and holes from %v", electrons[0], electrons[len(electrons)-1], holes[0])
	}
	if stated := grids(oxide + ", carriers: holes}\nfrequencies: [-3, 1]").Frequencies; !slices.Equal(stated, []float64{-3, 1}) {
		t.Errorf("stated frequencies became %v", stated)
	}
	hot := grids("systems: {kind: heg2d, rs: 2, temperature: 5 eF}").Momenta
	if !slices.Contains(hot, 1) || slices.Max(hot) < math.Sqrt(7*5) {
		t.Errorf("the momenta of a hot gas are %v", hot)
	}
}

func TestAPoleModelDefaultsToGW(t *testing.T) {
	for _, model := range []string{"plasmon_pole", "multipole"} {
		got := mustParse(t, "c.yaml", gas+"screening: {model: "+model+"}").Approximations
		if !slices.Equal(got, []Approximation{"gw"}) {
			t.Errorf("%s has %v", model, got)
		}
	}
}
