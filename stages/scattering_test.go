package stages

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"fermisea/schemas"
)

func TestScatteringReferences(t *testing.T) {
	t.Parallel()
	checkReferences(t, readReferences(t, "scattering"), 1e-3)
}

func bothMethods(momenta, frequencies []float64) *schemas.Campaign {
	c := campaignAt(1e-3, momenta...)
	c.Spectra, c.Frequencies = []schemas.Method{schemas.Dyson, schemas.Cumulant}, frequencies
	return c
}

func evenly(from, step float64, n int) (points []float64) {
	for i := range n {
		points = append(points, from+step*float64(i))
	}
	return points
}

func TestScatteringRecomputesNoRate(t *testing.T) {
	t.Parallel()
	keys := func(entry string) (all []string) {
		plan, _ := memory{}.plan(t, bothMethods([]float64{0.5}, []float64{-1, 1}), sample(t, entry))
		known := lineages{}
		for _, task := range plan.Tasks {
			if slices.Contains([]string{"screening", "rates", "hilbert"}, task.Stage) {
				all = append(all, known.of(task))
			}
		}
		return slices.Sorted(slices.Values(all))
	}
	for _, system := range []string{"kind: heg3d, rs: 4", "kind: blg, rs: 2", "kind: heg2d, rs: 2, temperature: 0.5 eF"} {
		scattering := ", impurity_width: 0.1 eF, debye_energy: 0.1 eF, debye_lambda: 1, " +
			"alpha2f: {energies: [0, 0.1 eF], values: [0, 1]}}"
		if plain := keys("{" + system + "}"); plain == nil || !slices.Equal(plain, keys("{"+system+scattering)) {
			t.Errorf("%s has other rates with scattering", system)
		}
	}
}

// However narrow, the line at k_F lies at the Fermi level, with the width Z Γ_i for Dyson and Γ_i for the cumulant.
func TestImpuritiesGiveTheFermiSurfaceItsWidth(t *testing.T) {
	t.Parallel()
	for _, system := range []string{"kind: heg3d, rs: 4", "kind: heg2d, rs: 2", "kind: mlg, alpha: 0.5", "kind: blg, rs: 2"} {
		c, known := bothMethods([]float64{1}, []float64{-1, 1}), memory{}
		clean := known.compute(t, c, sample(t, "{"+system+"}"))
		for _, width := range []float64{1e-6, 1e-3} {
			entry := fmt.Sprintf("{%s, impurity_width: %g eF, einstein_energy: 0.05 eF, einstein_lambda: 0.4}", system, width)
			file, root := known.compute(t, c, sample(t, entry)), qpAt(schemas.Dyson, 1, 1)
			own := clean.at("z", ofGW).Value
			z := 1 / (1/own + 0.4)
			expect(t, entry+": delta_mu", file.at("delta_mu", ofGW).Value, clean.at("delta_mu", ofGW).Value, 0)
			expect(t, entry+": z", file.at("z", ofGW).Value, z, 1e-12)
			expect(t, entry+": mass", file.at("mass_ratio", ofGW).Value, clean.at("mass_ratio", ofGW).Value*(1+0.4*own), 1e-12)
			expect(t, entry+": the root", file.at("qp_energy", root).Value, 0, 1e-4*width)
			expect(t, entry+": its z", file.at("qp_z", root).Value, z, 1e-5)
			expect(t, entry+": its width", file.at("inverse_lifetime", root).Value, z*width, 1e-4*width)
			expect(t, entry+": its peak", file.at("peak_fwhm", root).Value, z*width, 3e-3*width)
			expect(t, entry+": the cumulant's", file.at("peak_fwhm", qpAt(schemas.Cumulant, 1, 1)).Value, width, 3e-3*width)
		}
	}
}

func TestImpuritiesConvolveTheCumulantWithALorentzian(t *testing.T) {
	t.Parallel()
	const width, step = 0.3, 0.005
	c, known := bothMethods([]float64{0.4}, evenly(-20, step, 6001)), memory{}
	clean := known.compute(t, c, sample(t, "{kind: heg3d, rs: 4}"))
	dirty := known.compute(t, c, sample(t, "{kind: heg3d, rs: 4, impurity_width: 0.3 eF}"))
	means, _ := clean.Get("broadened")
	for j := 2000; j < 5000; j += 37 {
		p, sum := qpAt(schemas.Cumulant, 1, 0.4), 0.0
		p.omega = c.Frequencies[j]
		for i, a := range means.Values[len(c.Frequencies):] {
			x := p.omega - c.Frequencies[i]
			sum += a * step * width / (2 * math.Pi * (x*x + width*width/4))
		}
		expect(t, fmt.Sprint("A at ", p.omega), dirty.at("spectral", p).Value, sum, 5e-4*max(sum, 0.1))
	}
}

// At k_F the cumulant of one mode is λ(φ(t) − 1), where φ is the transform of ω₀/2ω² beyond ±ω₀. So n phonons have the Poisson
// weight, and the shape of n such convolved. The electrons hardly interact here.
func TestAnEinsteinModeGivesAPoissonLadder(t *testing.T) {
	t.Parallel()
	const lambda, energy = 0.1, 0.2
	c := bothMethods([]float64{1}, []float64{0.1, 0.25, 0.5, 1})
	file := compute(t, c, sample(t, "{kind: heg3d, rs: 0.0001, einstein_energy: 0.2 eF, einstein_lambda: 0.1}"))
	p := qpAt(schemas.Cumulant, 1, 1)
	expect(t, "the pole", file.at("pole_weight", p).Value, math.Exp(-lambda), 2e-4)
	one := func(omega float64) float64 {
		if math.Abs(omega) < energy {
			return 0
		}
		return energy / (2 * omega * omega)
	}
	for _, p.omega = range c.Frequencies {
		two := quad.Fixed(func(x float64) float64 { return (one(p.omega-energy/x) + one(p.omega+energy/x)) / 2 }, 0, 1, 20000, nil, 0)
		three := lambda * lambda * lambda / 6 // about, since that shape is below 1 here
		want := math.Exp(-lambda) * (lambda*one(p.omega) + lambda*lambda/2*two)
		expect(t, fmt.Sprint("A at ", p.omega), file.at("spectral", p).Value, want, three+1e-4)
	}
}

func TestTheSelfEnergyHoldsTheScatteringAndTheRatesDoNot(t *testing.T) {
	t.Parallel()
	c, known := bothMethods([]float64{0.5}, []float64{-0.3, -0.2, 0.1}), memory{}
	const system = "{kind: mlg, alpha: 0.5, carriers: holes"
	clean := known.compute(t, c, sample(t, system+"}"))
	file := known.compute(t, c, sample(t, system+", impurity_width: 0.1 eF, einstein_energy: 0.2 eF, einstein_lambda: 0.5}"))
	for omega, added := range map[float64]complex128{
		-0.3: complex(0.05*math.Log(5), -0.05-0.05*math.Pi), 0.1: complex(-0.05*math.Log(3), -0.05),
	} {
		p := place{approximation: "gw", term: "gw/total", band: -1, k: 0.5, omega: omega}
		for name, want := range map[string]float64{"re_sigma": real(added), "im_sigma": imag(added), "rate": 0, "shift": 0} {
			expect(t, fmt.Sprint(name, " at ", omega), file.at(name, p).Value-clean.at(name, p).Value, want, 1e-6)
		}
	}
	if at := file.at("re_sigma", place{approximation: "gw", band: 1, k: 0.5, omega: -0.2}); at.Exists() {
		t.Errorf("Re Sigma is %v where it diverges", at)
	}
}

// Too cold for the electrons, a temperature still lets a soft phonon damp the Fermi surface.
func TestThePhononsFeelAnyTemperature(t *testing.T) {
	t.Parallel()
	cs := sample(t, "{kind: heg3d, rs: 4, temperature: 0.0005 eF, einstein_energy: 0.0005 eF, einstein_lambda: 0.5}")
	got := compute(t, bothMethods([]float64{1}, []float64{-1, 1}), cs).at("inverse_lifetime_on_shell", qpAt(schemas.Dyson, 1, 1))
	expect(t, "the rate", got.Value, 0.850918*2*math.Pi*0.5*0.0005, 1e-8)
}

func TestTheBandwidthOfAWarmConeCountsFromItsRoot(t *testing.T) {
	t.Parallel()
	cs := sample(t, "{kind: mlg, alpha: 0.3, cutoff: 2, temperature: 0.3 eF, einstein_energy: 0.4 eF, einstein_lambda: 1}")
	file := compute(t, campaignAt(3e-2, 0, 1), cs)
	root := func(k float64) float64 { return file.at("qp_energy", qpAt(schemas.Dyson, 1, k)).Value }
	expect(t, "bandwidth", file.at("bandwidth", ofGW).Value, root(1)-root(0), 1e-12)
}
