package stages

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/quad"
)

var (
	sodium    = subject(schemas.HEG3D, 4)
	monolayer = schemas.Case{Kind: schemas.MLG, Coupling: 0.875, Cutoff: 5}
	bilayer   = schemas.Case{Kind: schemas.BLG, Coupling: 3, Cutoff: 5}

	normalised = []schemas.Method{schemas.Dyson, schemas.Cumulant, schemas.CumulantTimeOrdered}
)

// eachState calls check for every spectrum of a case file.
func eachState(c *schemas.Campaign, file results, check func(p place)) {
	bands, _ := file.Get("band")
	for _, a := range c.Approximations {
		for _, method := range c.Spectra {
			for _, band := range bands.Values {
				for _, k := range c.Momenta {
					check(place{approximation: string(a), method: string(method), branch: "qp", band: band, k: k})
				}
			}
		}
	}
}

// Every coupling and momentum gives numbers, a spectrum of unit area, and an occupation that makes sense.
func TestExtremesAreSensible(t *testing.T) {
	t.Parallel()
	cases := []schemas.Case{
		subject(schemas.HEG3D, 0.01), subject(schemas.HEG3D, 20), subject(schemas.HEG2D, 0.01),
		subject(schemas.HEG2D, 20), monolayer, bilayer,
	}
	if *long {
		for _, cutoff := range []float64{5, 100} {
			cases = append(cases,
				schemas.Case{Kind: schemas.MLG, Coupling: 0.01, Cutoff: cutoff}, schemas.Case{Kind: schemas.MLG, Coupling: 5, Cutoff: cutoff},
				schemas.Case{Kind: schemas.BLG, Coupling: 0.1, Cutoff: cutoff}, schemas.Case{Kind: schemas.BLG, Coupling: 10, Cutoff: cutoff})
		}
	}
	for _, cs := range cases {
		t.Run(cs.Name(), func(t *testing.T) {
			t.Parallel()
			c := smallCampaign()
			// The three cells cover the whole axis, and the middle one the frequency 0.
			c.Momenta, c.Frequencies, c.Spectra, c.Tolerance = []float64{0, 1, 5}, []float64{-1e6, 0, 1e6}, normalised, 1e-2
			if cs.Kind.IsGas() || *long {
				c.Approximations = append(c.Approximations, "gw+exchange")
			}
			file := compute(t, c, cs)
			eachState(c, file, func(p place) {
				area := 0.0
				for _, p.omega = range c.Frequencies {
					area += 1e6 * file.at("broadened", p).Value
					if a := file.at("spectral", p); !(a.Value > -4*a.Err-1e-9) {
						t.Errorf("%v: A = %v", p, a)
					}
				}
				expect(t, fmt.Sprint("the area of ", p), area, 1, 3e-4)
				// A strongly coupled cone stays partly filled all the way to its cut-off.
				if n := file.at("occupation", p).Value; !(n > -1e-3 && n < 1+1e-3) ||
					(p.band > 0 && p.k == 5 && n > 0.1 && cs.Coupling*cs.Cutoff < 100) || (p.k == 0 && p.method == "dyson" && n < 0.5) {
					t.Errorf("%v: n = %v", p, n)
				}
				if z, mass := file.at("z", p).Value, file.at("mass_ratio", p).Value; !(z > 0.1 && z < 1 && mass > 0.5 && mass < 1.5) {
					t.Errorf("%v: Z = %v and m*/m = %v", p, z, mass)
				}
				if e := file.at("qp_energy", p); math.IsNaN(e.Value + e.Err) {
					t.Errorf("%v: no quasiparticle", p)
				}
			})
		})
	}
}

func TestOccupationJumpsByTheWeightOfThePole(t *testing.T) {
	t.Parallel()
	for _, cs := range []schemas.Case{sodium, subject(schemas.HEG2D, 2)} {
		c := smallCampaign()
		c.Momenta, c.Spectra = []float64{1 - 4e-5, 1 - 1e-5, 1, 1 + 1e-5, 1 + 4e-5}, []schemas.Method{schemas.Dyson, schemas.Cumulant}
		file := compute(t, c, cs)
		z := file.at("z", place{approximation: "gw"}).Value
		for method, weight := range map[string]float64{"dyson": z, "cumulant": math.Exp(1 - 1/z)} {
			var n [5]float64
			p := place{approximation: "gw", method: method, band: 1}
			for i := range n {
				p.k = c.Momenta[i]
				n[i] = file.at("occupation", p).Value
			}
			what := cs.Name() + " " + method
			// With a gapless plasmon, n(k) comes to k_F as a square root.
			below, above := 2*n[1]-n[0], 2*n[3]-n[4]
			expect(t, what+": the jump", below-above, weight, 5e-4)
			expect(t, what+": n(k_F)", n[2], (below+above)/2, 5e-4)
			p.k = 1
			expect(t, what+": the pole", file.at("pole_weight", p).Value, weight, 1e-4)
			expect(t, what+": its energy", file.at("pole_energy", p).Value, 0, 0)
		}
	}
}

func TestWeakCouplingLimits(t *testing.T) {
	t.Parallel()
	// The limits are the first order in the coupling. Their two decimal constants are integrals that have no closed
	// form: 3.353 of the Lindhard function, and −0.0174 of the cone's polarisation up to the cut-off 10.
	const coupling = 2e-4
	l3, l2, flat := math.Cbrt(4/(9*math.Pi))*coupling, coupling/math.Sqrt2, 0.5+1/math.Pi
	for kind, want := range map[schemas.Kind]struct{ z, velocity float64 }{
		schemas.HEG3D: {3.353 * l3 / (math.Pi * math.Pi), -l3 / (2 * math.Pi) * (math.Log(l3/math.Pi) + 2)},
		schemas.HEG2D: {flat * l2, -l2 / math.Pi * (math.Log(l2/2) + 2)},
		schemas.MLG:   {flat * coupling, coupling * (-(5.0/3+math.Log(coupling))/math.Pi + math.Log(10)/4 - 0.0174)},
		schemas.BLG:   {z: flat * coupling / 4},
	} {
		c := smallCampaign()
		c.Tolerance = 1e-2
		file, p := compute(t, c, subject(kind, coupling)), place{approximation: "gw"}
		expect(t, string(kind)+": 1 − Z", 1-file.at("z", p).Value, want.z, 0.002*want.z)
		if want.velocity != 0 {
			expect(t, string(kind)+": v*/v − 1", file.at("velocity_ratio", p).Value-1, want.velocity, 0.01*want.velocity)
		}
	}
}

// A second route to Z in two dimensions, which needs neither rates nor grids:
//
//	1/Z − 1 = (1/π) ∫ d²q u(q) ∫_0^∞ du [1/ε(q, iu) − 1/ε(q, 0)] Re ∂Ḡ/∂ζ,   Ḡ = 1/√(ζ − (1−q)²) √(ζ − (1+q)²)
//
// The gapless plasmon makes it converge only as the square root of the least q.
func TestZOfTheTwoDimensionalGasFromTheImaginaryAxis(t *testing.T) {
	t.Parallel()
	s, _ := screening.Of(subject(schemas.HEG2D, 4))
	goal := quad.Goal{Abs: 1e-9, Rel: 1e-9}
	inverse, _ := quad.Scalar(func(logQ float64) float64 {
		q := math.Exp(logQ)
		scale, static := math.Log(q*(2+q)), real(1/s.Epsilon(q, 0))
		sum, _ := quad.Scalar(func(logU float64) float64 {
			u := math.Exp(logU)
			a, b := complex(q*(2-q), u), complex(-q*(2+q), u)
			return u * (s.InverseImaginary(q, u) - static) * real(-(1/a+1/b)/(2*cmplx.Sqrt(a)*cmplx.Sqrt(b)))
		}, quad.Goal{Abs: goal.Abs / q / 10, Rel: goal.Rel}, scale-30, scale-4, scale, max(scale+1, scale/2+2), max(scale, 0)+25)
		return 2 * s.Radial(q) * q * sum
	}, goal, -45, -20, -5, math.Ln2, 3, 8)
	got := compute(t, smallCampaign(), subject(schemas.HEG2D, 4)).at("z", place{approximation: "gw"})
	t.Logf("Z = %.8f from the rates and %.8f from the imaginary axis", got.Value, 1/(1+inverse))
	expect(t, "Z", got.Value, 1/(1+inverse), 4*got.Err)
}

func TestSatelliteDistances(t *testing.T) {
	t.Parallel()
	for rs, dyson := range map[float64]float64{3: 1.54, 4: 1.63, 5: 1.71} {
		c := smallCampaign()
		c.Momenta, c.Spectra = []float64{0}, allMethods
		file, plasmon := compute(t, c, subject(schemas.HEG3D, rs)), 4*math.Sqrt(math.Cbrt(4/(9*math.Pi))*rs/(3*math.Pi))
		for _, method := range c.Spectra {
			qp := place{approximation: "gw", method: string(method), branch: "qp", band: 1}
			satellite := qp
			satellite.branch = "hole_satellite_1"
			want, within := 1.0, 0.05
			if method == schemas.Dyson {
				want, within = dyson, 0.01
			}
			distance := file.at("peak_energy", qp).Value - file.at("peak_energy", satellite).Value
			expect(t, fmt.Sprintf("r_s = %v, %s: the distance in plasmons", rs, method), distance/plasmon, want, within)
		}
	}
}

func TestWhatDivergesIsNullWithItsReason(t *testing.T) {
	t.Parallel()
	c := smallCampaign()
	c.Momenta, c.Frequencies, c.Tolerance = []float64{0.5, 1}, []float64{-0.5, 0.5}, 3e-2
	c.Approximations, c.Spectra = []schemas.Approximation{"gw+exchange_bare"}, []schemas.Method{schemas.Dyson, schemas.Cumulant}
	file := compute(t, c, monolayer)
	p := place{approximation: "gw+exchange_bare", method: "cumulant", branch: "qp", term: "exchange_bare/total",
		band: 1, k: 0.5, omega: -0.5}
	for _, name := range []string{"z", "mass_ratio", "qp_z", "rate", "im_sigma", "inverse_lifetime_on_shell",
		"spectral", "re_epsilon"} {
		if p.omega = -0.5; name == "re_epsilon" {
			p.omega = 0.5
		}
		if e := file.at(name, p); !math.IsNaN(e.Value) || !math.IsNaN(e.Err) {
			t.Errorf("%s = %v, want null", name, e)
		}
	}
	for _, name := range []string{"delta_mu", "rate", "re_sigma"} {
		if e := file.at(name, p); math.IsNaN(e.Value) {
			t.Errorf("%s is null", name)
		}
	}
	for _, reason := range []string{"infinitely steep", "collinear collisions",
		"the total rate is negative in band 1 at k = 0.5", "omega = q"} {
		file.says(reason)
	}
}

func TestPoleModels(t *testing.T) {
	t.Parallel()
	// Against a contour deformation, in Hartree: Σ_c at k_F and Z.
	hartree := sodium.CoulombEnergy() * sodium.CoulombEnergy() / 2
	for screening, want := range map[schemas.Screening]struct{ sigma, z, within float64 }{
		{Model: schemas.PlasmonPole}:          {-0.058693, 0.6523, 1e-4},
		{Model: schemas.Multipole, Poles: 10}: {-0.053469, 0.63668, 3e-4},
	} {
		c := smallCampaign()
		c.Screening, c.Tolerance = screening, 2e-3
		file, p := compute(t, c, sodium), place{approximation: "gw", method: "dyson", band: 1, k: 1}
		t.Logf("%s: Z = %v, bandwidth = %v", screening.Model, file.at("z", p), file.at("bandwidth", p))
		expect(t, string(screening.Model)+": Z", file.at("z", p).Value, want.z, want.within)
		expect(t, string(screening.Model)+": Σ_c", (file.at("delta_mu", p).Value-file.at("sigma_x", p).Value)/hartree,
			want.sigma, want.within/3)
		expect(t, string(screening.Model)+": the misfit", file.at("fit_misfit", p).Value, 0, 1e-2)
	}
}

// The figures of Pavlyukh et al., PRL 117, 206402, as far as they can be reproduced.
func TestTwoPlasmonSatellites(t *testing.T) {
	t.Parallel()
	c := smallCampaign()
	c.Momenta, c.Approximations, c.Tolerance, c.Budget = []float64{0}, []schemas.Approximation{"gw+exchange+two_boson"}, 3e-2, 1e7
	file, p := compute(t, c, sodium), place{approximation: "gw+exchange+two_boson", band: 1}
	expect(t, "the narrowing", 1-file.at("bandwidth", p).Value, 0.274, 0.006)
	expect(t, "Z", file.at("z", p).Value, 0.626, 0.003)
	for _, p.branch = range []string{"hole_satellite_1", "hole_satellite_2"} {
		expect(t, p.branch, file.at("qp_z", p).Value, 0.21, 0.02)
	}
	file.says("the total rate is negative")
}
