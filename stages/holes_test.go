package stages

import (
	"math"
	"strings"
	"testing"

	"fermisea/schemas"
)

// Each result of holes is that of electrons in the other band at −ω, with the sign that an energy or an occupation takes.
func TestHolesAreTheImageOfElectrons(t *testing.T) {
	t.Parallel()
	same, opposite := func(x float64) float64 { return x }, func(x float64) float64 { return -x }
	images := map[string]func(float64) float64{
		"sigma_x": opposite, "shift": opposite, "re_sigma": opposite, "delta_mu": opposite, "delta_mu_dyson": opposite,
		"delta_mu_cumulant": opposite, "qp_energy": opposite, "peak_energy": opposite,
		"rate": same, "im_sigma": same, "spectral": same, "broadened": same, "z": same, "mass_ratio": same, "bandwidth": same,
		"qp_z": same, "inverse_lifetime": same, "peak_weight": same, "peak_fwhm": same,
		"occupation": func(n float64) float64 { return 1 - n },
	}
	for _, keys := range []string{"kind: mlg, alpha: 0.8, cutoff: 3", "kind: heg3d, rs: 3, temperature: 0.3 eF"} {
		c, known := campaignAt(3e-2, 0, 0.6), memory{}
		c.Frequencies, c.Spectra = []float64{-2.2, -0.6, 1.4}, normalised[:2]
		electrons := known.compute(t, c, sample(t, "{"+keys+"}"))
		c.Frequencies = []float64{-1.4, 0.6, 2.2}
		cs := sample(t, "{"+keys+", carriers: holes}")
		holes, found := known.compute(t, c, cs), map[string]bool{}
		eachState(c, holes, func(p place) {
			p.term = "gw/total"
			for _, p.branch = range []string{"qp", "particle_satellite_1"} {
				for _, p.omega = range c.Frequencies {
					image := p
					image.omega, image.branch = -p.omega, strings.Replace(p.branch, "particle", "hole", 1)
					image.band = p.band * float64(cs.CarrierBand())
					for name, of := range images {
						got, want := holes.at(name, p), electrons.at(name, image)
						if found[name] = found[name] || got.Exists(); got.Exists() != want.Exists() || math.Abs(got.Value-of(want.Value)) > 1e-12 {
							t.Errorf("%s, %s at %v: holes have %v, and electrons %v", keys, name, p, got, want)
						}
					}
				}
			}
		})
		for name, exists := range found {
			if !exists {
				t.Errorf("%s: %s is null throughout", keys, name)
			}
		}
	}
}

func TestTheDiracPointOfHolesIsAboveTheFermiLevel(t *testing.T) {
	t.Parallel()
	c := campaignAt(1e-2, 0, 1)
	file := compute(t, c, sample(t, "{kind: mlg, alpha: 0.875, carriers: holes}"))
	expect(t, "the Dirac point", file.at("peak_energy", qpAt(schemas.Dyson, -1, 0)).Value, 1.0864, 2e-3)
	expect(t, "the lower band at k_F", file.at("qp_energy", qpAt(schemas.Dyson, -1, 1)).Value, 0, 1e-9)
}
