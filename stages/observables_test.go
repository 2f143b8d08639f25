package stages

import (
	"fmt"
	"math"
	"testing"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/screening"
)

func TestObservablesOfTheGas(t *testing.T) {
	t.Parallel()
	// e_x, e_c, K₀/K and S(k_F), from an independent calculation.
	for entry, want := range map[string][4]float64{
		"kind: heg3d, rs: 4": {-0.995155, -0.406655, 0.24251, 0.410846},
		"kind: heg3d, rs: 1, phonon_energy: 0.6 eF, phonon_strength: 0.4": {-0.248789, -0.117577, 0.84706, 0.588316},
		"kind: heg2d, rs: 2": {-1.200422, -0.648440, -0.00643, 0.339649},
		"kind: heg2d, rs: 2, well: square, well_width: 1.5 /kF, gates: 1, gate_distance: 2 /kF": {-0.719820, -0.277241, 0.46920,
			0.375416},
	} {
		c := smallCampaign()
		c.Momenta, c.Tolerance, c.Observables = []float64{1}, 0.1, []schemas.Observable{schemas.Energy, schemas.StructureFactor}
		file := compute(t, c, sample(t, "{"+entry+"}"))
		for i, name := range []string{"exchange_energy", "correlation_energy", "compressibility_ratio", "structure_factor_static"} {
			expect(t, entry+": "+name, file.at(name, place{k: 1}).Value, want[i], []float64{1e-6, 1e-6, 1e-5, 1e-6}[i])
		}
	}
}

// δμ comes from the rates on the real axis, with all their branches, and the energy from the imaginary axis.
func TestDeltaMuIsTheDerivativeOfTheEnergy(t *testing.T) {
	t.Parallel()
	entries := []string{
		"kind: heg3d, density: %v, kappa: 5, mass: 0.4, flavours: 4, phonon_energy: 30 meV, phonon_strength: 0.7",
		"kind: heg2d, density: %v m^-2, kappa: 60, mass: 2, well: fang_howard, well_width: 2 A, phonon_energy: 1 eV, " +
			"phonon_strength: 0.3, phonon_distance: 0",
	}
	for _, entry := range entries {
		const density, step = 1e19, 1e-3
		c := smallCampaign()
		mu := compute(t, c, sample(t, fmt.Sprintf("{"+entry+"}", density))).at("delta_mu", place{approximation: "gw"})
		perVolume := func(n float64) float64 { // in the units of the middle density
			cs := sample(t, fmt.Sprintf("{"+entry+"}", n*density))
			w, _ := screening.Of(cs) // nil ends the test at once
			return math.Pow(n, 1+2/float64(w.Dimensions)) * (w.ExchangeEnergy().Value + w.CorrelationEnergy().Value)
		}
		expect(t, entry, mu.Value, (perVolume(1+step)-perVolume(1-step))/(2*step), min(4*mu.Err, 1e-4)+1e-6)
	}
}

func TestMeanFreePath(t *testing.T) {
	t.Parallel()
	c := smallCampaign()
	c.Momenta = []float64{1, 1.5, 3}
	file, at := compute(t, c, subject(schemas.HEG3D, 4)), place{approximation: "gw", branch: "qp", band: 1, k: 1}
	if path := file.at("mean_free_path", at); path.Exists() {
		t.Errorf("at k_F it is %v", path)
	}
	for k, want := range map[float64]float64{1.5: 16.4658, 3: 3.11365} {
		at.k = k
		expect(t, "l", file.at("mean_free_path", at).Value, want, 1e-4*want)
	}
}

// Beyond the end of the plasmon, and with no phonon, the continuum has all the weight.
func TestTheDynamicStructureFactorAddsUpToTheStaticOne(t *testing.T) {
	t.Parallel()
	const q, step = 1.5, 0.005
	c := smallCampaign()
	c.Momenta, c.Frequencies, c.Tolerance, c.Observables = []float64{q}, nil, 0.1, []schemas.Observable{schemas.StructureFactor}
	c.Screening.LocalField, c.Screening.Probe = schemas.QMC, schemas.TestCharge
	for nu := step / 2; nu < q*(q+2); nu += step {
		c.Frequencies = append(c.Frequencies, nu)
	}
	file, sum, moment := compute(t, c, subject(schemas.HEG3D, 2)), 0.0, 0.0
	for _, nu := range c.Frequencies {
		s := file.at("dynamic_structure_factor", place{k: q, omega: nu}).Value
		sum, moment = sum+step*s, moment+step*nu*s
	}
	expect(t, "∫ S dν", sum, file.at("structure_factor_static", place{k: q}).Value, 1e-5)
	expect(t, "∫ ν S dν", moment, q*q, 1e-4)
}

// The density of states is Z m*/m at the Fermi level, and below it holds the particles that the occupation counts.
func TestDensityOfStates(t *testing.T) {
	t.Parallel()
	const step = 0.01
	for kind, rs := range map[schemas.Kind]float64{schemas.HEG3D: 4, schemas.HEG2D: 1} {
		c := smallCampaign()
		c.Frequencies, c.Spectra, c.Tolerance = nil, []schemas.Method{schemas.Dyson, schemas.Cumulant}, 5e-3
		c.Observables = []schemas.Observable{schemas.Energy, schemas.DensityOfStates}
		for i := -2500; i <= 0; i++ {
			c.Frequencies = append(c.Frequencies, step*float64(i))
		}
		file, p := compute(t, c, subject(kind, rs)), place{approximation: "gw", method: "dyson"}
		got, want := file.at("density_ratio", p), file.at("z", p).Value*file.at("mass_ratio", p).Value
		expect(t, "N/N₀ at the Fermi level", got.Value, want, min(4*got.Err, 2e-3))
		// The occupation is Dyson's, and a cumulant puts a little more or less below the Fermi level.
		for method, within := range map[string]float64{"dyson": 2e-3, "cumulant": 1e-2} {
			number := 0.0
			for _, omega := range c.Frequencies {
				weight := float64(kind.Declaration().Dimensions) / 2 * step
				if omega == 0 {
					weight /= 2
				}
				number += weight * file.at("density_ratio", place{approximation: "gw", method: method, omega: omega}).Value
			}
			expect(t, fmt.Sprint(kind, " ", method, ": the particles"), number, file.at("particle_number", p).Value, within)
		}
	}
}

// G0W0 does not conserve particles, but at r_s = 1 it misses by little, and its energy is close to that of the RPA.
func TestTheEnergyOfGWIsNearThatOfTheRPA(t *testing.T) {
	t.Parallel()
	c, gw := smallCampaign(), place{approximation: "gw"}
	c.Tolerance, c.Observables = 0.01, []schemas.Observable{schemas.Energy}
	file := compute(t, c, subject(schemas.HEG3D, 1))
	rpa := 0.6 + file.at("exchange_energy", gw).Value + file.at("correlation_energy", gw).Value
	expect(t, "N", file.at("particle_number", gw).Value, 1, 1e-3)
	expect(t, "E", file.at("total_energy", gw).Value, rpa, 5e-3)
	polar := compute(t, c, sample(t, "{kind: heg3d, rs: 1, phonon_energy: 0.6 eF, phonon_strength: 0.4}"))
	expect(t, "N with a phonon", polar.at("particle_number", gw).Value, 1, 5e-3)
}
