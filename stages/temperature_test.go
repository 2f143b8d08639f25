package stages

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"fermisea/schemas"
)

func TestTemperaturesAreSensible(t *testing.T) {
	t.Parallel()
	draws := 3
	if *long {
		draws = 30
	}
	for seed := range draws {
		random := rand.New(rand.NewPCG(19, uint64(seed)))
		between := func(a, b float64) float64 { return a * math.Pow(b/a, random.Float64()) }
		entry := []string{
			fmt.Sprintf("kind: heg3d, rs: %.3g, flavours: %d", between(0.02, 50), 1+random.IntN(6)),
			fmt.Sprintf("kind: heg2d, rs: %.3g", between(0.02, 30)), fmt.Sprintf("kind: mlg, alpha: %.3g, cutoff: 2", between(0.02, 3)),
		}[seed%3]
		if seed%3 > 0 {
			entry += []string{"", ", screening_length: 3 /kF",
				fmt.Sprintf(", gates: 1, gate_distance: %.3g /kF", between(0.03, 100))}[seed/3%3]
		}
		entry += fmt.Sprintf(", temperature: %.3g eF", between(1e-3, 10))
		t.Run(entry, func(t *testing.T) {
			t.Parallel()
			c := smallCampaign()
			c.Momenta, c.Frequencies, c.Spectra, c.Tolerance = []float64{0, 1}, []float64{-1e6, 0, 1e6}, normalised[:2], 3e-3
			file := compute(t, c, sample(t, "{"+entry+"}"))
			eachState(c, file, func(p place) {
				area := 0.0
				for _, p.omega = range c.Frequencies {
					area += 1e6 * file.at("broadened", p).Value
				}
				expect(t, fmt.Sprint("the area of ", p), area, 1, 3e-4)
				z, mass, n := file.at("z", p), file.at("mass_ratio", p), file.at("occupation", p)
				if !(z.Value > 0 && z.Value <= 1 && mass.Value > 0 && n.Value >= 0 && n.Value < 1+3e-4) || math.IsNaN(z.Err+mass.Err+n.Err) {
					t.Errorf("%v: Z = %v, m*/m = %v, and n = %v", p, z, mass, n)
				}
			})
		})
	}
}

// As T → 0 the first Matsubara frequency gives the parameters of the ground state, with exchange too.
func TestColdFermiLiquidIsThatOfZero(t *testing.T) {
	t.Parallel()
	c := smallCampaign()
	c.Approximations, c.Tolerance = []schemas.Approximation{"gw", "gw+exchange"}, 3e-3
	cold, zero := compute(t, c, sample(t, "{kind: heg3d, rs: 3, temperature: 0.001 eF}")), compute(t, c, subject(schemas.HEG3D, 3))
	for _, a := range c.Approximations {
		for _, name := range []string{"delta_mu", "z", "mass_ratio", "bandwidth"} {
			got, want := cold.at(name, place{approximation: string(a)}), zero.at(name, place{approximation: string(a)})
			expect(t, fmt.Sprint(a, " ", name), got.Value, want.Value, 4*math.Hypot(got.Err, want.Err)+5e-4)
		}
	}
}

// S(q, −ν) = exp(−ν/T) S(q, ν) completes the table, and the sum must be the one over the Matsubara frequencies.
func TestThermalStructureFactor(t *testing.T) {
	t.Parallel()
	const q, step, temperature = 1.2, 0.02, 0.8
	c := smallCampaign()
	c.Momenta, c.Frequencies, c.Tolerance, c.Observables = []float64{q}, nil, 0.1, []schemas.Observable{schemas.StructureFactor}
	for i := range 800 {
		c.Frequencies = append(c.Frequencies, step*float64(i))
	}
	file, sum, moment := compute(t, c, sample(t, fmt.Sprintf("{kind: heg2d, rs: 1, temperature: %v eF}", temperature))), 0.0, 0.0
	for _, nu := range c.Frequencies {
		s, balance := step*file.at("dynamic_structure_factor", place{k: q, omega: nu}).Value, math.Exp(-nu/temperature)
		if nu == 0 {
			s /= 2
		}
		sum, moment = sum+s*(1+balance), moment+nu*s*(1-balance)
	}
	expect(t, "∫ S dν", sum, file.at("structure_factor_static", place{k: q}).Value, 1e-6)
	expect(t, "∫ ν S dν", moment, q*q, 1e-6)
}

func TestWhatDivergesAtATemperatureIsNull(t *testing.T) {
	t.Parallel()
	c := smallCampaign()
	c.Momenta, c.Frequencies, c.Tolerance, c.Diagrams = []float64{1}, []float64{0, 1}, 0.1, []schemas.Diagram{schemas.SOSEX}
	file := compute(t, c, sample(t, "{kind: heg2d, rs: 1, temperature: 0.01 eF}"))
	p := place{approximation: "gw", branch: "qp", term: "sosex/total", band: 1, k: 1}
	for name, want := range map[string]bool{
		"rate": false, "shift": false, "qp_z": false, "inverse_lifetime": false, "qp_energy": true, "inverse_lifetime_on_shell": true,
	} {
		if got := file.at(name, p); got.Exists() != want {
			t.Errorf("on shell %s is %v", name, got)
		}
	}
	if p.omega = 1; !(file.at("rate", p).Value < 0) {
		t.Errorf("off shell the rate is %v", file.at("rate", p))
	}
}

// A state near the Fermi level cannot give up a large momentum, so its rate does not know how far out the cut-off lies.
func TestTheWarmRateOfGrapheneDoesNotFeelAFarCutoff(t *testing.T) {
	t.Parallel()
	for _, system := range []string{"kind: mlg, alpha: 1.5, temperature: 0.3 eF", "kind: mlg, alpha: 0.4, temperature: 0.02 eF"} {
		c := campaignAt(1e-2, 1)
		c.Frequencies = []float64{-3, -1, -0.3, 0.5, 2}
		near, far := compute(t, c, sample(t, "{"+system+", cutoff: 12}")), compute(t, c, sample(t, "{"+system+", cutoff: 1000}"))
		for _, omega := range c.Frequencies {
			p := place{term: "gw/total", band: 1, k: 1, omega: omega}
			expect(t, fmt.Sprint(system, " at ", omega), far.at("rate", p).Value, near.at("rate", p).Value, 1e-3*near.at("rate", p).Value)
		}
	}
}
