package stages

import (
	"fmt"
	"math"
	"testing"

	"fermisea/schemas"
)

var allMethods = []schemas.Method{schemas.Dyson, schemas.Cumulant, schemas.CumulantTimeOrdered, schemas.CumulantFirstOrder}

// qpAt returns the place of the quasiparticle of gw.
func qpAt(method schemas.Method, band, k float64) place {
	return place{approximation: "gw", method: string(method), branch: "qp", band: band, k: k}
}

func (p place) on(branch string) place {
	p.branch = branch
	return p
}

// At the Dirac point the rate vanishes on shell. That leaves a bump beside the bare energy, which is no branch.
func TestTheQuasiparticleAtTheDiracPoint(t *testing.T) {
	t.Parallel()
	for _, alpha := range []float64{0.2, 0.875, 2.2} {
		c := smallCampaign()
		c.Momenta, c.Frequencies, c.Tolerance = []float64{0}, []float64{-1}, 3e-3
		file, p := compute(t, c, subject(schemas.MLG, alpha)), qpAt(schemas.Dyson, 1, 0)
		for _, branch := range []string{"qp", "hole_satellite_1"} {
			expect(t, fmt.Sprint(alpha, ": the peak of ", branch), file.at("peak_energy", p.on(branch)).Value,
				file.at("qp_energy", p.on(branch)).Value, 0.02)
		}
		expect(t, "the weight of the quasiparticle", file.at("peak_weight", p).Value, file.at("qp_z", p).Value, 0.04)
		if bump := file.at("peak_energy", p.on("particle_satellite_1")).Value; bump < 0 {
			t.Errorf("α = %v: a satellite lies at %v, between the quasiparticle and the Fermi level", alpha, bump)
		}
		p.term, p.omega = "gw/total", -1
		expect(t, "the lifetime on shell", file.at("inverse_lifetime_on_shell", p).Value, 0, 0)
		expect(t, "the rate on shell", file.at("rate", p).Value, 0, 1e-15)
		if alpha == 0.875 {
			expect(t, "its energy", file.at("peak_energy", p).Value, -1.0864, 1e-3)
		}
	}
}

// Far above the plasmon's threshold the branch that comes from k_F has no weight left.
func TestAFadedBranchGivesUpItsName(t *testing.T) {
	t.Parallel()
	c := smallCampaign()
	c.Momenta = []float64{2, 3}
	file, p := compute(t, c, subject(schemas.HEG2D, 2)), qpAt(schemas.Dyson, 1, 3)
	expect(t, "the root", file.at("qp_energy", p).Value, 9.84, 0.01)
	expect(t, "its peak", file.at("peak_energy", p).Value, 9.84, 0.2)
	scales, _ := subject(schemas.HEG2D, 2).Scales()
	expect(t, "τ in fs", scales.Time/file.at("inverse_lifetime", p).Value, 0.03, 0.005)
	// Before that it keeps the name, although the other root has three times its Z.
	expect(t, "the root at k = 2", file.at("qp_energy", qpAt(schemas.Dyson, 1, 2)).Value, 2.686, 0.01)
}

// In the lower band the quasiparticle loses its root around k = 0.5. The plasmaron must not take its name there.
func TestOneBranchKeepsOneName(t *testing.T) {
	t.Parallel()
	c := smallCampaign()
	c.Momenta, c.Tolerance = []float64{0.4, 0.5, 0.6}, 3e-3
	file := compute(t, c, subject(schemas.MLG, 0.875))
	for i, k := range c.Momenta {
		p := qpAt(schemas.Dyson, -1, k)
		expect(t, "the plasmaron", file.at("qp_energy", p.on("hole_satellite_1")).Value, []float64{-2.045, -2.154, -2.273}[i], 0.005)
		expect(t, "its peak", file.at("peak_energy", p.on("hole_satellite_1")).Value, -1.55-1.25*k, 0.02)
		expect(t, "the peak of the quasiparticle", file.at("peak_energy", p).Value, -0.99-1.32*k, 0.02)
		if root := file.at("qp_energy", p).Value; math.IsNaN(root) != (k == 0.5) ||
			math.IsNaN(file.at("inverse_lifetime_on_shell", p).Value) {
			t.Errorf("at k = %v the quasiparticle's root is %v, or it has no lifetime on shell", k, root)
		}
	}
	file.says("its peak has no root")
}

// Along k the name passes outward, from the Fermi level, and never back. Roots stay on the peak of their name.
func TestBranchesAreContinuous(t *testing.T) {
	t.Parallel()
	for _, cs := range []schemas.Case{subject(schemas.HEG3D, 2.7), subject(schemas.HEG2D, 0.8), subject(schemas.HEG2D, 3)} {
		c := smallCampaign()
		c.Momenta, c.Tolerance = nil, 1e-2
		for i := range 41 {
			c.Momenta = append(c.Momenta, float64(i)*0.087)
		}
		file, jumps := compute(t, c, cs), 0
		for i, k := range c.Momenta[1:] {
			p := qpAt(schemas.Dyson, 1, k)
			peak, root := file.at("peak_energy", p).Value, file.at("qp_energy", p).Value
			step := peak - file.at("peak_energy", qpAt(schemas.Dyson, 1, c.Momenta[i])).Value
			if bare := k*k - c.Momenta[i]*c.Momenta[i]; step > 1.6*bare+0.01 {
				jumps++
			} else if !(step > 0.4*bare-0.01) {
				t.Errorf("%s: the quasiparticle falls back by %v at k = %v", cs.Name(), step, k)
			}
			if width := file.at("inverse_lifetime", p).Value; !(math.Abs(root-peak) < width+1e-3) || file.at("qp_z", p).Value < 0.05 {
				t.Errorf("%s, k = %v: the root is at %v and the peak at %v", cs.Name(), k, root, peak)
			}
		}
		if jumps > 2 || jumps > 0 && cs.Kind == schemas.HEG3D {
			t.Errorf("%s: the name passes on %d times", cs.Name(), jumps)
		}
	}
}

// At the threshold of one plasmon the rate has an edge, with a little maximum and at some couplings a root.
func TestThePlasmaronIsTheFirstSatelliteAtEveryCoupling(t *testing.T) {
	t.Parallel()
	for rs := 1.25; rs < 12; rs *= 1.11 {
		for _, cs := range []schemas.Case{subject(schemas.HEG3D, rs), subject(schemas.HEG2D, rs)} {
			c := smallCampaign()
			c.Momenta, c.Tolerance = []float64{0, 0.1, 0.2}, 1e-2
			file := compute(t, c, cs)
			for _, k := range c.Momenta {
				p := qpAt(schemas.Dyson, 1, k).on("hole_satellite_1")
				weight, z := file.at("peak_weight", p).Value, file.at("qp_z", p).Value
				if !(weight > 0.15) || z < 0.15 || k == 0 && math.IsNaN(z) {
					t.Errorf("%s, k = %v: the first satellite has the weight %v and Z = %v", cs.Name(), k, weight, z)
				}
			}
		}
	}
}

// A peak that is a million times narrower than its distance from the Fermi level is one peak, with all its weight.
func TestNarrowPeaksKeepTheirWeight(t *testing.T) {
	t.Parallel()
	for _, cs := range []schemas.Case{sodium, subject(schemas.MLG, 0.875), subject(schemas.BLG, 3)} {
		c := smallCampaign()
		c.Momenta, c.Spectra, c.Tolerance = []float64{0.999, 0.9999}, []schemas.Method{schemas.Cumulant}, 1e-2
		file := compute(t, c, cs)
		weight := math.Exp(1 - 1/file.at("z", ofGW).Value) // of the pole at k_F
		if cs == sodium {
			weight = 0.61 // its wing of pairs is a detail, which the peak keeps
		}
		for _, k := range c.Momenta {
			p := qpAt(schemas.Cumulant, 1, k)
			expect(t, fmt.Sprint(cs.Name(), " at ", k), file.at("peak_weight", p).Value, weight, 0.01)
			for _, branch := range []string{"hole_satellite_1", "particle_satellite_1"} {
				e := file.at("peak_energy", p.on(branch)).Value
				if math.Abs(e) < 1e-3 || cs == sodium && !(math.Abs(math.Abs(e)-1.88) < 0.01) {
					t.Errorf("%s at %v: %s lies at %v", cs.Name(), k, branch, e)
				}
			}
		}
	}
}

func TestSatellitesAtTheFermiSurface(t *testing.T) {
	t.Parallel()
	c := smallCampaign()
	c.Frequencies, c.Spectra = []float64{-1.89, -1.88, -1.87, -1.86}, normalised[1:]
	file := compute(t, c, sodium)
	// The pairs end with a step at the pole, which is no satellite. The plasmon is one, from 1.881 on.
	expect(t, "the satellite", file.at("peak_energy", qpAt(schemas.CumulantTimeOrdered, 1, 1).on("hole_satellite_1")).Value,
		-1.881, 2e-3)
	p := qpAt(schemas.Cumulant, 1, 1)
	p.omega = -1.86
	background := file.at("spectral", p).Value
	for _, p.omega = range []float64{-1.88, -1.87} {
		a := file.at("spectral", p)
		expect(t, fmt.Sprint("A at ", p.omega), a.Value, background, 1e-4)
		expect(t, "its error", a.Err, 0, 1e-4)
	}
	expect(t, "the background", background, 0.0153, 1e-4)
}

func TestPeaksOfTheFirstOrderCumulant(t *testing.T) {
	t.Parallel()
	c := smallCampaign()
	c.Momenta, c.Spectra = []float64{0.99}, allMethods
	// Its Lorentzian has unit weight and the width Γ, so it is as high as Dyson's.
	file, p := compute(t, c, subject(schemas.HEG2D, 2)), qpAt(schemas.CumulantFirstOrder, 1, 0.99)
	height := file.at("peak_height", qpAt(schemas.Dyson, 1, 0.99)).Value
	expect(t, "the height", file.at("peak_height", p).Value, height, 0.01*height)
	expect(t, "its error", file.at("peak_height", p).Err, 0, 0.01*height)
	expect(t, "the weight", file.at("peak_weight", p).Value, 1, 0.02)

	// The satellite has its own area, and not the negative tail beyond it.
	c.Momenta = []float64{0}
	file, p = compute(t, c, subject(schemas.HEG3D, 1)), qpAt(schemas.CumulantFirstOrder, 1, 0).on("hole_satellite_1")
	expect(t, "the satellite", file.at("peak_weight", p).Value,
		file.at("peak_weight", qpAt(schemas.Cumulant, 1, 0).on("hole_satellite_1")).Value, 0.04)
}
