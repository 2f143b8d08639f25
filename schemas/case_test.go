package schemas

import (
	"math"
	"testing"
)

// The expected values are worked out in SI units, which the code does not use.
func TestCasesInPhysicalUnits(t *testing.T) {
	const (
		hbar     = 1.054571817e-34
		charge   = 1.602176634e-19
		electron = 9.1093837015e-31
		coulomb  = charge * charge / (4 * math.Pi * 8.8541878128e-12)
		bohr     = hbar * hbar / (electron * coulomb)
	)
	parabolic := func(k, mass float64) Scales {
		energy := hbar * hbar * k * k / (2 * mass * electron)
		return Scales{k * 1e-10, energy / charge, hbar * k / (mass * electron), hbar / energy * 1e15}
	}
	kGraphene := math.Sqrt(math.Pi * 1e16)
	for _, test := range []struct {
		system, name string
		coupling     float64
		scales       Scales
	}{
		{"kind: heg3d, rs: 4", "heg3d_rs4", 4, parabolic(math.Cbrt(9*math.Pi/4)/(4*bohr), 1)},
		{"kind: heg2d, rs: 0.15", "heg2d_rs0.15", 0.15, parabolic(math.Sqrt2/(0.15*bohr), 1)},
		{
			"kind: heg3d, density: 2.65e22", "heg3d_density2.65e22_kappa1_mass1",
			math.Cbrt(3/(4*math.Pi*2.65e28)) / bohr, parabolic(math.Cbrt(3*math.Pi*math.Pi*2.65e28), 1),
		},
		{
			"kind: heg2d, density: 1e11, kappa: 12.9, mass: 0.067", "heg2d_density1e11_kappa12.9_mass0.067",
			1 / math.Sqrt(math.Pi*1e15) / (bohr * 12.9 / 0.067), parabolic(math.Sqrt(2*math.Pi*1e15), 0.067),
		},
		{
			"kind: blg, density: 1e12, kappa: 2.5, mass: 0.033", "blg_density1e12_kappa2.5_mass0.033_cutoff0.465overA",
			4 * 0.033 / (2.5 * kGraphene * bohr), parabolic(kGraphene, 0.033),
		},
		{
			"kind: mlg, density: 1e12, kappa: 2.5, fermi_velocity: 1e6", "mlg_density1e12_kappa2.5_velocity1e6_cutoff0.465overA",
			coulomb / (2.5 * hbar * 1e6), Scales{kGraphene * 1e-10, hbar * 1e6 * kGraphene / charge, 1e6, 1e9 / kGraphene},
		},
		{"kind: mlg, alpha: 0.875", "mlg_alpha0.875_cutoff10", 0.875, Scales{}},
		{"kind: blg, rs: 3, cutoff: 5", "blg_rs3_cutoff5", 3, Scales{}},
	} {
		c := mustParse(t, "c.yaml", "systems: {"+test.system+"}").Cases()[0]
		got, known := c.Scales()
		if c.Name() != test.name || known != (test.scales != Scales{}) {
			t.Errorf("%s: name %s, scales known: %t", test.system, c.Name(), known)
		}
		for i, pair := range [][2]float64{
			{c.Coupling, test.coupling},
			{got.KFermi, test.scales.KFermi},
			{got.EFermi, test.scales.EFermi},
			{got.Velocity, test.scales.Velocity},
			{got.Time, test.scales.Time},
		} {
			if !(math.Abs(pair[0]-pair[1]) <= 1e-8*pair[1]) {
				t.Errorf("%s: quantity %d is %v, want %v", test.system, i, pair[0], pair[1])
			}
		}
	}
}

func TestSamplesOfOneCouplingStayApart(t *testing.T) {
	cases := mustParse(t, "c.yaml", "systems: {kind: mlg, density: [1e12, 2e12], kappa: 2.5, fermi_velocity: 1e6}").Cases()
	if len(cases) != 2 || cases[0].Coupling != cases[1].Coupling || cases[0].Name() == cases[1].Name() {
		t.Errorf("got %+v", cases)
	}
}
