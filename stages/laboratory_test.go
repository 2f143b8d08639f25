package stages

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	gauss "gonum.org/v1/gonum/integrate/quad"

	"fermisea/schemas"
)

// A specimen is a sample as a laboratory might have it: some fixed keys, and numbers whose keys hold their units.
type specimen struct {
	fixed   string
	numbers map[string]float64
}

func (s specimen) String() string {
	entries := []string{s.fixed}
	for _, key := range slices.Sorted(maps.Keys(s.numbers)) {
		name, unit, _ := strings.Cut(key, " ")
		entries = append(entries, strings.TrimSpace(fmt.Sprintf("%s: %.4g %s", name, s.numbers[key], unit)))
	}
	return "{" + strings.Join(entries, ", ") + "}"
}

// moved returns the specimen with one number smaller by 5%.
func (s specimen) moved(key string) specimen {
	s.numbers = maps.Clone(s.numbers)
	s.numbers[key] *= 0.95
	return s
}

// drawSpecimen takes the four kinds in turn, and draws until the campaign accepts a sample and its neighbours.
func drawSpecimen(seed int) specimen {
	random := rand.New(rand.NewPCG(30, uint64(seed)))
	between := func(a, b float64) float64 { return a * math.Pow(b/a, random.Float64()) }
	for {
		s := []specimen{
			{"kind: heg3d", map[string]float64{"density": between(1e17, 1e22), "mass": between(0.05, 1.5), "kappa": between(2, 15)}},
			{fmt.Sprint("kind: heg2d, flavours: ", 2+2*random.IntN(2)),
				map[string]float64{"density": between(5e10, 3e13), "mass": between(0.05, 0.8), "kappa": between(2, 15)}},
			{"kind: mlg", map[string]float64{"density": between(1e10, 5e13), "fermi_velocity": between(8e5, 1.1e6),
				"kappa": between(1.1, 10)}},
			{"kind: blg", map[string]float64{"density": between(1e11, 1e13), "mass": between(0.03, 0.045), "kappa": between(1.1, 10)}},
		}[seed%4]
		if seed%4 >= 2 && random.IntN(2) == 0 {
			s.numbers["cutoff"] = between(3, 1000)
		}
		if seed%4 > 0 && random.IntN(3) == 0 {
			s.fixed, s.numbers["gate_distance nm"] = fmt.Sprint(s.fixed, ", gates: ", 1+random.IntN(2)), between(2, 100)
		}
		if random.IntN(2) == 0 {
			s.numbers["temperature K"] = between(10, 400)
		}
		if random.IntN(2) == 0 {
			s.numbers["phonon_energy meV"], s.numbers["phonon_strength"] = between(20, 200), between(0.1, 0.98)
		}
		refused := func(key string) bool {
			_, err := schemas.Parse("sample.yaml", []byte("systems: ["+s.String()+", "+s.moved(key).String()+"]"))
			return err != nil
		}
		if !slices.ContainsFunc(slices.Collect(maps.Keys(s.numbers)), refused) {
			return s
		}
	}
}

func TestLaboratorySamples(t *testing.T) {
	t.Parallel()
	draws := 8
	if *long {
		draws = 120
	}
	for seed := range draws {
		s := drawSpecimen(seed)
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			t.Log(s)
			c, cs, known := campaignAt(1e-2, 0, 0.5, 1, 1.4), sample(t, s.String()), memory{}
			if cs.Kind.IsGas() {
				c.Spectra = normalised[:2]
			}
			file := known.compute(t, c, cs)
			checkRootsAreOnTheirPeaks(t, c, file)
			checkTheFermiSurface(t, cs, file)
			checkTheDefaultWindow(t, s, c, file)
			checkTheBandwidthIsContinuous(t, s, file)
			if c.CountsParticles(cs) {
				for method, held := range particlesOf(t, known, c, cs) {
					expect(t, "the particles of "+string(method), held, 1, 0.01)
				}
			}
		})
	}
}

func checkRootsAreOnTheirPeaks(t *testing.T, c *schemas.Campaign, file results) {
	t.Helper()
	eachState(c, file, func(p place) {
		root, peak := file.at("qp_energy", p), file.at("peak_energy", p)
		if p.method != "dyson" || !root.Exists() {
			return
		}
		width := file.at("peak_fwhm", p)
		if !width.Exists() { // a satellite begins above half its height
			width = file.at("inverse_lifetime", p)
		}
		if !(math.Abs(root.Value-peak.Value) <= width.Value+3*(root.Err+peak.Err)+1e-9) || file.at("qp_z", p).Value > 1 {
			t.Errorf("%v: the root is at %v with Z = %v, and the peak at %v with the width %v", p, root, file.at("qp_z", p), peak, width)
		}
	})
}

func checkTheFermiSurface(t *testing.T, cs schemas.Case, file results) {
	t.Helper()
	if p := qpAt(schemas.Dyson, 1, 1); cs.ReducedTemperature() == 0 {
		z := file.at("z", p)
		expect(t, "the root at k_F", file.at("qp_energy", p).Value, 0, 1e-6)
		expect(t, "its Z", file.at("qp_z", p).Value, z.Value, 3*z.Err+1e-3*z.Value)
	}
}

// checkTheDefaultWindow wants the quasiparticle of each occupied state inside it, with the first peak below and one phonon.
func checkTheDefaultWindow(t *testing.T, s specimen, c *schemas.Campaign, file results) {
	t.Helper()
	defaults, err := schemas.Parse("sample.yaml", []byte("systems: "+s.String()))
	if err != nil {
		t.Fatal(err)
	}
	cs := defaults.Cases()[0]
	omega := defaults.Reduced(cs).Frequencies
	eachState(c, file, func(p place) {
		qp := file.at("peak_energy", p).Value
		for what, energy := range map[string]float64{
			"qp": qp, "its phonon": qp - cs.ReducedPhonon().Energy.EF,
			"its satellite": file.at("peak_energy", p.on("hole_satellite_1")).Value,
		} {
			if energy < omega[0] || energy > omega[len(omega)-1] {
				t.Errorf("%v: %s is at %v, and the window is from %v to %v", p, what, energy, omega[0], omega[len(omega)-1])
			}
		}
	})
}

// checkTheBandwidthIsContinuous allows it to change in proportion to a parameter. Another branch would be a boson away.
func checkTheBandwidthIsContinuous(t *testing.T, s specimen, file results) {
	t.Helper()
	own := file.at("bandwidth", ofGW)
	for key := range s.numbers {
		other := compute(t, campaignAt(1e-2, 0), sample(t, s.moved(key).String())).at("bandwidth", ofGW)
		if math.Abs(other.Value-own.Value) > 0.05*own.Value+3*(own.Err+other.Err) {
			t.Errorf("with 5%% less of %s the bandwidth goes from %v to %v", key, own, other)
		}
	}
}

// particlesOf returns d ∫ k^(d−1) dk n(k) for each method, by another rule than the one that fixed δμ.
func particlesOf(t *testing.T, known memory, c *schemas.Campaign, cs schemas.Case) map[schemas.Method]float64 {
	t.Helper()
	const points = 24
	d, scale := float64(cs.Kind.Declaration().Dimensions), math.Sqrt(1+cs.ReducedTemperature())
	x, weights, own := make([]float64, points), make([]float64, points), *c
	gauss.Legendre{}.FixedLocations(x, weights, 0, 1)
	momentum := func(x float64) float64 { return scale * x / math.Sqrt(1-x) }
	own.Momenta = nil
	for _, x := range x {
		own.Momenta = including(own.Momenta, min(momentum(x), 100))
	}
	file, sums := known.compute(t, &own, cs), map[schemas.Method]float64{}
	for i, x := range x {
		k, jacobian := min(momentum(x), 100), scale*(1-x/2)/math.Pow(1-x, 1.5)
		for _, method := range c.Spectra {
			sums[method] += weights[i] * jacobian * d * math.Pow(k, d-1) * file.at("occupation", qpAt(method, 1, k)).Value
		}
	}
	return sums
}

// Its lines are eight times as wide as the temperature.
func TestWarmMoS2HoldsItsElectrons(t *testing.T) {
	t.Parallel()
	c, cs, known := campaignAt(1e-2, 1), sample(t, warmMoS2), memory{}
	c.Spectra = normalised[:2]
	known.compute(t, c, cs).says("cumulant would miscount the particles by up to 39%")
	for method, held := range particlesOf(t, known, c, cs) {
		expect(t, string(method), held, 1, 0.005)
	}
	c.FermiLevel = schemas.OnShell
	expect(t, "on shell", particlesOf(t, known, c, cs)[schemas.Cumulant], 0.610, 0.005)
}

// At r_s = 24.5 a third of the electrons lie beyond all that the temperature reaches.
func TestADiluteWarmGasHoldsItsElectrons(t *testing.T) {
	t.Parallel()
	c := campaignAt(3e-2, 1)
	c.Spectra = normalised[:2]
	for method, held := range particlesOf(t, memory{}, c, sample(t, "{kind: heg2d, rs: 24.5, temperature: 0.42 eF}")) {
		expect(t, string(method), held, 1, 0.003)
	}
}

func TestTheDefaultFrequenciesHoldAPolaron(t *testing.T) {
	t.Parallel()
	for _, entry := range []string{
		"{kind: heg3d, density: 5e18, mass: 0.7, kappa: 5.8, phonon_energy: 108 meV, phonon_strength: 0.87}", polarSheet,
	} {
		c, err := schemas.Parse("c.yaml", []byte("{momenta: [0, 1], approximations: gw, tolerance: 1e-2, systems: "+entry+"}"))
		if err != nil {
			t.Fatal(err)
		}
		file := compute(t, c, c.Cases()[0])
		omega, _ := file.Get("omega")
		eachState(c, file, func(p place) {
			area := 0.0
			for i := 1; i < len(omega.Values)-1; i++ {
				p.omega = omega.Values[i]
				area += file.at("broadened", p).Value * (omega.Values[i+1] - omega.Values[i-1]) / 2
			}
			expect(t, fmt.Sprint(entry, p), area, 1, 0.05)
		})
	}
}

// The velocity of a sample rises as the logarithm of k_c/k_F.
func TestGraphenesVelocityFollowsItsDensity(t *testing.T) {
	t.Parallel()
	for density, want := range map[string]float64{"1e10": 1.13e6, "1e12": 1.02e6} {
		cs := sample(t, "{kind: mlg, kappa: 2.5, fermi_velocity: 0.83e6, density: "+density+"}")
		expect(t, density, 0.83e6*compute(t, campaignAt(1e-2, 1), cs).at("velocity_ratio", ofGW).Value, want, 0.01e6)
	}
}

func TestACryostatIsZeroTemperature(t *testing.T) {
	t.Parallel()
	c, known := campaignAt(1e-2, 1), memory{}
	cold := known.compute(t, c, sample(t, "{kind: heg3d, rs: 4, temperature: 20 K}"))
	expect(t, "Z", cold.at("z", ofGW).Value, known.compute(t, c, sodium).at("z", ofGW).Value, 0)
	cold.says("the electrons are computed at zero")
}

func TestADensityOfStatesThatMissesTheToleranceSaysSo(t *testing.T) {
	t.Parallel()
	c := campaignAt(1e-3, 1)
	c.Frequencies, c.Spectra = []float64{1.5, 1.65, 1.8}, []schemas.Method{schemas.Cumulant}
	c.Observables = []schemas.Observable{schemas.DensityOfStates}
	compute(t, c, sample(t, "{kind: heg2d, density: 5e10, kappa: 12.9, mass: 0.067, well: square, well_width: 23 nm, gates: 1, "+
		"gate_distance: 24.5 nm}")).says("the density of states of cumulant misses the tolerance at 3 of 3")
}
