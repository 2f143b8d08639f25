package stages

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"fermisea/internal/casefile"
	"fermisea/schemas"
	"fermisea/stages/internal/numeric/curve"
)

// The references pin Σ and ε. These tests hold every other column to its definition in terms of those two.

// A fileAt is a case file at one point of its axes.
type fileAt struct {
	casefile.File
	point casefile.Point
}

func (f fileAt) value(name string) float64 { return f.At(name, f.point).Value }

func (f fileAt) with(axis string, index int) fileAt { return fileAt{f.File, f.point.With(axis, index)} }

func (f fileAt) row(name, axis string) (values []float64) {
	for _, e := range f.Along(name, axis, f.point) {
		values = append(values, e.Value)
	}
	return values
}

func (f fileAt) curve(name, axis string) curve.Curve {
	return curve.Monotone(f.Numbers(axis), f.row(name, axis))
}

// checkLiquid takes a gas with the momenta 0, 0.4 and 1.
func checkLiquid(t *testing.T, file casefile.File) {
	f := fileAt{file, casefile.Point{"term": len(file.Labels("term")) - 1}} // the total
	mu, z := f.value("delta_mu_dyson"), f.value("z")
	expect(t, "m*/m times v*/v", f.value("mass_ratio")*f.value("velocity_ratio"), 1, 1e-12)
	expect(t, "bandwidth", f.value("bandwidth"), f.with("k", 2).value("qp_energy")-f.value("qp_energy"), 1e-6)
	if atFermi := f.with("k", 2); f.ReducedTemperature() == 0 {
		expect(t, "δμ of Dyson", mu, f.value("delta_mu"), 0)
		expect(t, "δμ of the cumulant", f.value("delta_mu_cumulant"), mu, 0)
		pole := floats.MaxIdx(atFermi.row("pole_weight", "pole"))
		expect(t, "the pole of k_F", atFermi.with("pole", pole).value("pole_energy"), 0, 0)
		expect(t, "its weight", atFermi.with("pole", pole).value("pole_weight"), z, 1e-9)
	}

	f = f.with("k", 1)
	omega, xi := f.Numbers("omega"), 0.4*0.4-f.ChemicalPotential()
	re, im, a := f.curve("re_sigma", "omega"), f.curve("im_sigma", "omega"), f.row("spectral", "omega")
	occupation, means := 0.0, f.row("broadened", "omega")
	for i, w := range omega {
		occupation += means[i] * (omega[1] - omega[0]) / (1 + math.Exp(w/cmp.Or(f.ReducedTemperature(), 1e-9)))
	}
	expect(t, "n(k)", f.value("occupation"), occupation, 0.01)
	for i := 7; i < len(omega); i += 100 {
		at := f.with("omega", i)
		sigma := complex(at.value("re_sigma"), at.value("im_sigma"))
		expect(t, "Re Σ", real(sigma), f.value("sigma_x")+at.value("shift"), 1e-9)
		expect(t, "Im Σ", imag(sigma), -at.value("rate")/2, 1e-9)
		expect(t, "A", a[i], -imag(1/(complex(omega[i]-xi+mu, 0)-sigma))/math.Pi, 1e-6)
		expect(t, "the mean of the replicas", floats.Sum(valuesAlongFirst(at, "rate_replicas"))/curve.Replicas, at.value("rate"), 1e-3)
		expect(t, "that of their shifts", floats.Sum(valuesAlongFirst(at, "shift_replicas"))/curve.Replicas, at.value("shift"), 1e-9)
	}
	root, weight := f.value("qp_energy"), f.value("qp_z")
	expect(t, "Re 1/G at the root", root-xi+mu-re.At(root), 0, 1e-3)
	expect(t, "Z", weight, 1/(1-re.Slope(root)), 0.01)
	expect(t, "1/τ", f.value("inverse_lifetime"), -2*weight*im.At(root), 1e-3)
	expect(t, "Γ on shell", f.value("inverse_lifetime_on_shell"), -2*im.At(xi), 1e-3)
	if path := f.value("mean_free_path"); !math.IsNaN(path) {
		expect(t, "the mean free path times Γ", path*f.value("inverse_lifetime_on_shell"), 2*0.4, 1e-9)
		checkPeak(t, omega, a, f.value("peak_energy"), f.value("peak_height"), f.value("peak_fwhm"), f.value("peak_weight"))
	}
	checkScreening(t, f)
}

// valuesAlongFirst returns a variable without errors along its first axis.
func valuesAlongFirst(f fileAt, name string) (values []float64) {
	a, _ := f.Get(name)
	offset, stride := 0, len(a.Values)/a.Shape[0]
	for i, n := range a.Shape {
		offset = offset*n + f.point[a.Axes[i]]
	}
	for i := range a.Shape[0] {
		values = append(values, a.Values[offset+i*stride])
	}
	return values
}

// checkPeak finds the highest peak of a sampled spectrum again.
func checkPeak(t *testing.T, omega, a []float64, energy, height, fwhm, weight float64) {
	t.Helper()
	step, top := omega[1]-omega[0], floats.MaxIdx(a)
	expect(t, "the place of the peak", energy, omega[top], step)
	expect(t, "its height", height/a[top], 1, 0.01)
	outward := func(way int, goesOn func(next int) bool) (i int) {
		for i = top; 0 <= i+way && i+way < len(a) && goesOn(i+way); {
			i += way
		}
		return i
	}
	high := func(i int) bool { return a[i] > height/2 }
	expect(t, "its width", fwhm, float64(outward(1, high)-outward(-1, high)+1)*step, step)
	from, to := outward(-1, func(i int) bool { return a[i] <= a[i+1] }), outward(1, func(i int) bool { return a[i] <= a[i-1] })
	expect(t, "its area", weight, step*floats.Sum(a[from:to+1]), 0.03)
}

// checkScreening takes the first momentum transfer.
func checkScreening(t *testing.T, f fileAt) {
	re, im := f.curve("re_epsilon", "nu"), f.curve("im_epsilon", "nu")
	for i := 7; i < len(f.Numbers("nu")); i += 50 {
		at := f.with("nu", i)
		loss := -imag(1 / complex(at.value("re_epsilon"), at.value("im_epsilon")))
		expect(t, "the loss", at.value("loss"), loss, 1e-9*(1+loss))
	}
	for mode := range max(len(f.Labels("mode")), 1) {
		if at := f.with("mode", mode); !math.IsNaN(at.value("plasmon_energy")) {
			energy, weight := at.value("plasmon_energy"), at.value("plasmon_weight")
			expect(t, "Re ε at a mode", re.At(energy), 0, 0.01)
			expect(t, "its weight times ∂ε/∂ν", weight*re.Slope(energy), 1, 0.02)
			expect(t, "its half width", at.value("plasmon_width"), weight*im.At(energy), 1e-5)
		}
	}
	if f.Has("fit_misfit") { // one pole has two parameters for two samples
		expect(t, "the misfit", f.value("fit_misfit"), 0, 1e-9)
		expect(t, "the share that was repaired", f.value("fit_repaired"), 0, 0)
	}
}

// checkLattice takes the model with one pole.
func checkLattice(t *testing.T, file casefile.File) {
	bands := file.Numbers("band")
	state := func(point string, band float64) fileAt {
		return fileAt{file, casefile.Point{"point": slices.Index(file.Labels("point"), point), "band": slices.Index(bands, band)}}
	}
	shift := func(f fileAt) float64 {
		return f.value("band_z") * (f.value("band_sigma_x") + f.value("band_re_sigma_c"))
	}
	below, above, dirac := state("M", -1), state("M", 1), state("K", -1)
	expect(t, "the mean field's gap at M", above.value("band_e_mean_field")-below.value("band_e_mean_field"), 4.00, 0.005)
	expect(t, "the linearised energy", below.value("band_energy_linearised"),
		below.value("band_e_mean_field")+shift(below)-shift(dirac), 1e-9)
	gw := fileAt{file, casefile.Point{"level": 1}}
	expect(t, "the gap", gw.value("cone_gap_m"), above.value("band_energy_linearised")-below.value("band_energy_linearised"), 1e-9)
	expect(t, "that of the roots", gw.value("cone_gap_m_root"), above.value("band_energy_root")-below.value("band_energy_root"),
		1e-9)

	// The hyperbolic model gives back the secant of the valence band, as a mean over both ways from K.
	const corner, inEVAngstrom = 1.7028, 6.58212 // |K|, and 1e6 m/s
	k, depth := corner/10, -(state("Gamma-K 0.9", -1).value("band_energy_linearised")+state("K-M 0.2",
		-1).value("band_energy_linearised"))/2
	model := gw.value("cone_gamma_c") * (1 + gw.value("cone_f")/2*(math.Acosh(2*gw.value("cone_k_c")/k)+0.5))
	expect(t, "the secant of the model over that of the band", model/(depth/k/inEVAngstrom), 1, 0.005)

	// One pole has two parameters for two samples, so only the elements that were repaired miss theirs.
	misfit, _ := file.Get("pole_fit_misfit")
	repaired, _ := file.Get("pole_fit_repaired")
	for i, share := range repaired.Values {
		expect(t, "the misfit of one pole", misfit.Values[i], share/2, share/2+1e-9)
	}
}

// checkImport takes a hole at −2 eV with Σ = 0.3 + 5/(x + 5 + 0.2i) + 5/(x − 5 + 0.2i), x = ω + 2, from −20 to 20 eV.
func checkImport(t *testing.T, file casefile.File) {
	f := fileAt{file, casefile.Point{}}
	sigma := func(omega float64) complex128 { return 0.3 + 5/complex(omega+7, 0.2) + 5/complex(omega-3, 0.2) }
	expect(t, "the lower edge", f.value("state_omega_min"), -20, 1e-9)
	expect(t, "the upper edge", f.value("state_omega_max"), 20, 1e-9)
	expect(t, "Γ at the Fermi level", f.value("state_rate_at_fermi"), -2*imag(sigma(0)), 1e-6)
	expect(t, "Γ on shell", f.value("state_inverse_lifetime_on_shell"), -2*imag(sigma(-2)), 1e-6)
	omega, a := f.Numbers("omega"), f.row("state_spectral", "omega")
	checkPeak(t, omega, a, f.value("state_peak_energy"), f.value("state_peak_height"), f.value("state_peak_fwhm"),
		f.value("state_peak_weight"))
	// The window lacks the bosons' tails β = 5 × 0.2/(π x²), each of which holds ∫ β dx/x² beyond an edge.
	expect(t, "the coupling outside", f.value("state_coupling_outside"), 2/(3*math.Pi)*(1/(18.0*18*18)+1/(22.0*22*22)), 2e-5)
	expect(t, "the area of the cells' means", floats.Sum(f.row("state_broadened", "omega"))/floats.Sum(a), 1, 1e-4)
	for i, name := range []string{"state_k1", "state_k2", "state_k3"} {
		expect(t, name, f.value(name), []float64{0.5, 0.25, 0.125}[i], 0)
	}
}

func TestColumnsObeyTheirDefinitions(t *testing.T) {
	t.Parallel()
	for _, v := range variants {
		t.Run(v.name, func(t *testing.T) {
			t.Parallel()
			c, err := schemas.Parse(v.name+".yaml", []byte(v.campaign(t)))
			if err != nil {
				t.Fatal(err)
			}
			file := casefile.File{Case: c.Cases()[0], Dataset: compute(t, c, c.Cases()[0]).Dataset}
			v.check(t, file)
			v.checkCoverage(t, file)
		})
	}
}
