package stages

import (
	"fmt"
	"math"
	"testing"

	"fermisea/schemas"
)

const (
	polarSheet = "{kind: heg2d, density: 1e11, kappa: 5.2, mass: 0.7, phonon_energy: 100 meV, phonon_strength: 0.98}"
	warmMoS2   = "{kind: heg2d, density: 2e12, mass: 0.5, flavours: 4, kappa: 2.5, screening_length: 16.6 A, temperature: 300 K}"
)

// campaignAt returns the small campaign at some momenta.
func campaignAt(tolerance float64, momenta ...float64) *schemas.Campaign {
	c := smallCampaign()
	c.Tolerance, c.Momenta = tolerance, momenta
	return c
}

var ofGW = place{approximation: "gw"}

// Most of its weight is in the phonon's satellites, hundreds of ε_F away.
func TestAPolaronKeepsItsName(t *testing.T) {
	t.Parallel()
	file, p := compute(t, campaignAt(3e-3, 1), sample(t, polarSheet)), qpAt(schemas.Dyson, 1, 1)
	expect(t, "the root", file.at("qp_energy", p).Value, 0, 1e-6)
	expect(t, "its Z", file.at("qp_z", p).Value, 0.343, 1e-3)
	expect(t, "its peak", file.at("peak_energy", p).Value, 0, 1e-6)
}

func TestTheBandwidthIsThatOfTheQuasiparticle(t *testing.T) {
	t.Parallel()
	for entry, want := range map[string]float64{
		"{kind: heg2d, rs: 33, flavours: 4, phonon_energy: 524 eF, phonon_strength: 0.9999}": 0.736,
		"{kind: mlg, alpha: 0.3, cutoff: 200}":                                               1.087,
		"{kind: mlg, alpha: 0.3, cutoff: 500}":                                               1.096,
	} {
		expect(t, entry, compute(t, campaignAt(3e-3, 0), sample(t, entry)).at("bandwidth", ofGW).Value, want, 2e-3)
	}
}

// Hot states emit and absorb plasmons, whose two humps outweigh the line between them.
func TestAHotStateIsNotItsSatellites(t *testing.T) {
	t.Parallel()
	for _, kelvin := range []int{20, 100, 300} {
		cs := sample(t, fmt.Sprintf("{kind: heg2d, density: 1e11, kappa: 12.9, mass: 0.067, temperature: %d K}", kelvin))
		expect(t, cs.Name(), compute(t, campaignAt(1e-2, 0), cs).at("bandwidth", ofGW).Value, 1, 0.05)
	}

	cs := sample(t, "{kind: heg2d, density: 2e12, kappa: 4, mass: 0.45, flavours: 4, temperature: 300 K}")
	file := compute(t, campaignAt(1e-2, 0, 0.8, 1), cs)
	bottom := file.at("qp_energy", qpAt(schemas.Dyson, 1, 0)).Value
	for _, k := range []float64{0.8, 1} {
		expect(t, fmt.Sprint("MoS₂ at ", k), file.at("qp_energy", qpAt(schemas.Dyson, 1, k)).Value-bottom, k*k, 0.05)
	}
}

func TestTheSharpPeakOfHotGraphene(t *testing.T) {
	t.Parallel()
	cs := sample(t, "{kind: mlg, density: 2e10, kappa: 4, fermi_velocity: 1e6, temperature: 300 K, cutoff: 10}")
	expect(t, "the peak", compute(t, campaignAt(1e-2, 0), cs).at("peak_energy", qpAt(schemas.Dyson, 1, 0)).Value, -0.245, 3e-3)
}

// At the bottom of the band the rate of this sum is negative, and the state has no peak.
func TestNoQuasiparticleIsNullWithTheReason(t *testing.T) {
	t.Parallel()
	c := campaignAt(1e-2, 0)
	c.Approximations = []schemas.Approximation{"gw+sosex"}
	file := compute(t, c, sodium)
	if got := file.at("bandwidth", place{approximation: "gw+sosex"}); got.Exists() {
		t.Errorf("the bandwidth is %v", got)
	}
	file.says("bandwidth is null, because")
	file.says("the negative area of A")
}

// Just above k_F the satellites of a sheet are a wing without a maximum. The line does not gain their weight.
func TestTheCumulantsLineHasOneWeightAcrossTheFermiSurface(t *testing.T) {
	t.Parallel()
	c := campaignAt(3e-3, 0.946, 1, 1.009, 1.072)
	c.Spectra = []schemas.Method{schemas.Cumulant}
	file := compute(t, c, sample(t, "{kind: heg2d, density: 2e13, mass: 0.5, flavours: 4, kappa: 2.5, screening_length: 16.6 A}"))
	pole := math.Exp(1 - 1/file.at("z", ofGW).Value)
	for _, k := range c.Momenta {
		expect(t, fmt.Sprint("the weight at ", k), file.at("peak_weight", qpAt(schemas.Cumulant, 1, k)).Value, pole, 0.3*pole)
	}
}

// Beyond the plasmon's threshold Re Σ rises through the root.
func TestZIsNeverAboveOne(t *testing.T) {
	t.Parallel()
	file, p := compute(t, campaignAt(3e-3, 3), subject(schemas.HEG2D, 2)), qpAt(schemas.Dyson, 1, 3)
	if z := file.at("qp_z", p); z.Exists() || !file.at("qp_energy", p).Exists() {
		t.Errorf("Z is %v, at the root %v", z, file.at("qp_energy", p))
	}
	file.says("is above 1 there, and no weight")
}

// The shift is a thousand times the scale of the quasiparticle, and must still be resolved there.
func TestAreaUnderALargeShift(t *testing.T) {
	t.Parallel()
	c := campaignAt(0.02, 1.5)
	c.Frequencies = []float64{-1e6, 0, 1e6}
	file := compute(t, c, sample(t, "{kind: heg2d, rs: 4.08, screening_length: 0.00152 /kF, gates: 2, gate_distance: 3.27 /kF, "+
		"phonon_energy: 1890 eF, phonon_strength: 0.9}"))
	p, area := qpAt(schemas.Dyson, 1, 1.5), 0.0
	for _, p.omega = range c.Frequencies {
		area += 1e6 * file.at("broadened", p).Value
	}
	expect(t, "the area", area, 1, 1e-3)
	expect(t, "the narrow peak", file.at("peak_weight", p.on("hole_satellite_1")).Value, 0.296, 3e-3)
}

// The δμ on shell puts the root of k_F on a break of the shift, whose step must not send the search the wrong way.
func TestAWarmStateOnShellIsItsOwnQuasiparticle(t *testing.T) {
	t.Parallel()
	c, qp := smallCampaign(), place{approximation: "gw", method: "dyson", branch: "qp", band: 1, k: 1}
	c.Tolerance, c.FermiLevel = 0.01, schemas.OnShell
	for _, entry := range []string{"rs: 3, temperature: 0.1 eF", "rs: 1, temperature: 0.3 eF", "rs: 5, temperature: 0.03 eF"} {
		gas := sample(t, "{kind: heg3d, "+entry+"}")
		expect(t, entry, compute(t, c, gas).at("qp_energy", qp).Value, 1-gas.ChemicalPotential(), 1e-5)
	}
}
