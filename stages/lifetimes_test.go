package stages

import (
	"fmt"
	"math"
	"testing"

	"fermisea/schemas"
)

// In two dimensions exchange has a dip on shell that is a hundred times narrower than the distance from k_F.
func TestSmallLifetimesAreRightForEverySeed(t *testing.T) {
	t.Parallel()
	known := memory{}
	for seed := range uint64(8) {
		c := smallCampaign()
		c.Momenta, c.Approximations, c.Seed, c.Spectra = []float64{0.99, 1.01}, []schemas.Approximation{"gw+exchange"}, seed+1, nil
		file := known.compute(t, c, subject(schemas.HEG2D, 1))
		for k, want := range map[float64]float64{1.01: 1.1563e-4, 0.99: 1.1428e-4} {
			got := file.at("inverse_lifetime_on_shell", place{approximation: "gw+exchange", branch: "qp", band: 1, k: k})
			expect(t, fmt.Sprint("seed ", seed+1, " at ", k), got.Value, want, min(5*math.Hypot(got.Err, 6e-8), 10*c.Tolerance*want))
		}
	}
}

// Towards k_F the energy is v* (k − k_F), and 1/τ is its square times a constant in three dimensions. In two, the
// constant grows by the same step with each decade. Both must hold to ten tolerances, however small the lifetime is.
func TestTheFermiLiquidLawHoldsToTheLastDecade(t *testing.T) {
	t.Parallel()
	for _, cs := range []schemas.Case{sodium, subject(schemas.HEG2D, 1), monolayer, bilayer} {
		t.Run(cs.Name(), func(t *testing.T) {
			t.Parallel()
			c := smallCampaign()
			distances := []float64{-1e-4, 1e-6, -1e-8}
			c.Momenta, c.Spectra, c.Tolerance = []float64{1 - 1e-4, 1 - 1e-8, 1 + 1e-12, 1 + 1e-6}, nil, 3e-3
			if cs.Kind.IsGas() {
				c.Approximations, c.Tolerance = []schemas.Approximation{"gw+exchange"}, 1e-3
			}
			file, p := compute(t, c, cs), place{approximation: string(c.Approximations[0]), branch: "qp", band: 1}
			velocity := 2 * file.at("velocity_ratio", p).Value
			if cs.Kind == schemas.MLG {
				velocity /= 2
			}
			var constants []float64
			for _, x := range distances {
				p.k = 1 + x
				expect(t, fmt.Sprint("E/(k − k_F) at ", x), file.at("qp_energy", p).Value/x, velocity, 5*c.Tolerance*velocity)
				expect(t, "Z", file.at("qp_z", p).Value, file.at("z", p).Value, c.Tolerance)
				rate := file.at("inverse_lifetime", p)
				expect(t, "the error of 1/τ", rate.Err/rate.Value, 0, 10*c.Tolerance/3)
				constants = append(constants, rate.Value/(x*x))
			}
			within := 10 * c.Tolerance * constants[1]
			expect(t, "the middle decade", constants[1], (constants[0]+constants[2])/2, within)
			if cs == sodium {
				expect(t, "the last decade", constants[2], constants[0], within)
			}
			p.k = 1 + 1e-12
			if rate := file.at("inverse_lifetime", p); !math.IsNaN(rate.Value) {
				t.Errorf("beyond the resolution 1/τ = %v", rate)
			}
			file.says("rounding cannot tell k = 1.000000000001 from k_F")
		})
	}
}

// In graphene ten poles leak more than the whole rate of a quasiparticle.
func TestTheErrorOfAMultipoleFitCoversTheFullScreening(t *testing.T) {
	t.Parallel()
	c := smallCampaign()
	c.Momenta, c.Frequencies, c.Tolerance = []float64{0.5}, []float64{0}, 1e-2
	full, p := compute(t, c, subject(schemas.MLG, 0.875)), qpAt(schemas.Dyson, 1, 0.5)
	c.Screening = schemas.Screening{Model: schemas.Multipole, Poles: 10}
	fit := compute(t, c, subject(schemas.MLG, 0.875))
	for _, name := range []string{"inverse_lifetime", "inverse_lifetime_on_shell", "im_sigma", "qp_energy", "z", "mass_ratio"} {
		got, want := fit.at(name, p), full.at(name, p)
		expect(t, name, got.Value, want.Value, 2*math.Hypot(got.Err, want.Err))
		expect(t, "the error of "+name, got.Err, 0, 2*math.Abs(got.Value-want.Value)+0.01)
	}
	fit.says("the fit of 10 poles leaks a rate of up to 0.0")
}
