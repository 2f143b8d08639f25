package main

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"fermisea/internal/casefile"
	"fermisea/internal/estimate"
)

const (
	allFrequencies = "--set=frequencies={from: -100, to: 100, points: 1001}"
	smooth         = "--set=linearise.eta=0.2"
	noSmoothing    = "--set=screening.smoothing=0"
)

// eachState calls visit for those that exist.
func (l lattice) eachState(visit func(name string, at casefile.Point)) {
	for i, point := range l.Labels("point") {
		for j := range l.Numbers("band") {
			if at := (casefile.Point{"point": i, "band": j}); l.At("band_e_mean_field", at).Exists() {
				visit(point, at)
			}
		}
	}
}

func TestLatticeSpectraHaveUnitArea(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for _, args := range [][]string{
		onModel(dir, "12", plasmonPole), onModel(dir, "12", smooth), onModel(dir, "24", fullFrequency, smooth),
		onModel(dir, "6", fullFrequency, "--set=screening.averaging=none", "--set=resolution.energy=0.5"),
		onTiny(dir, tinyGroundState, "--set=systems[0].cutoff_ry=2", smooth),
	} {
		compute(t, append(args, allFrequencies)...)
		l := readLattice(t, dir)
		l.eachState(func(name string, at casefile.Point) { l.near("the area at "+name, l.area(at), 1, 0.01) })
	}
}

func TestTheFullWIsCausal(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for _, args := range [][]string{
		onModel(dir, "12"), onModel(dir, "12", noSmoothing), onTiny(dir, tinyGroundState, "--set=systems[0].cutoff_ry=2", noSmoothing),
	} {
		compute(t, append(args, fullFrequency, allFrequencies)...)
		readLattice(t, dir).checkCausal()
	}
}

// checkCausal wants unit areas, and an Im Σ that is nowhere positive, on allFrequencies.
func (l lattice) checkCausal() {
	l.t.Helper()
	l.eachState(func(name string, at casefile.Point) {
		l.near("the area at "+name, l.area(at), 1, 0.005)
		for _, sigma := range l.Along("band_im_sigma", "omega", at) {
			if !(sigma.Value <= 0) {
				l.t.Fatalf("at %s Im Σ is %v", name, sigma)
			}
		}
	})
}

// area returns the integral of a spectrum on allFrequencies.
func (l lattice) area(at casefile.Point) (area estimate.Result) {
	for _, a := range l.Along("band_spectral", "omega", at) {
		area.Value += 0.2 * a.Value
	}
	return area
}

// Without smoothing they are 4.49, 4.47 and 4.76 eV.
func TestRootsConvergeWithTheGrid(t *testing.T) {
	t.Parallel()
	for grid, within := range map[string]float64{"24": 0.06, "36": 0.04, "60": 0.03} {
		dir := t.TempDir()
		compute(t, onModel(dir, grid)...)
		gap := readLattice(t, dir).gw("gap_m_root")
		if !(math.Abs(gap.Value-4.73) < within && gap.Err < 0.1) {
			t.Errorf("on %s the gap from the roots is %v, and on 120 it is 4.73", grid, gap)
		}
	}
}

// The bands come from one sum and the spectra from another.
func TestLatticeSpectraPeakAtTheRootsWithTheirLifetimes(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	compute(t, onModel(dir, "24", fullFrequency, smooth, noSmoothing, "--set=frequencies={from: -4, to: 4, points: 801}")...)
	l := readLattice(t, dir)
	omega := l.Numbers("omega")
	for band := range 2 {
		at := casefile.Point{"point": slices.Index(l.Labels("point"), "M"), "band": band}
		a := l.Along("band_spectral", "omega", at)
		top := slices.Index(a, slices.MaxFunc(a, func(x, y estimate.Result) int { return int(math.Copysign(1, x.Value-y.Value)) }))
		width := 0.01 * float64(len(slices.DeleteFunc(slices.Clone(a),
			func(x estimate.Result) bool { return x.Value < a[top].Value/2 })))
		l.near("the root", l.At("band_energy_root", at), omega[top], width/4)
		l.near("the inverse lifetime", l.At("band_inverse_lifetime", at), width, width/4)

		shell := at.With("omega", 200+400*band)
		l.near("Re Σ", l.At("band_re_sigma", shell), l.At("band_sigma_x", at).Value+l.At("band_re_sigma_c", at).Value, 2e-3)
		l.near("Im Σ", l.At("band_im_sigma", shell), -l.At("band_inverse_lifetime_on_shell", at).Value/2, 2e-3)
	}
}

func TestLatticeScreening(t *testing.T) {
	t.Parallel()
	one, ten, plain := t.TempDir(), t.TempDir(), t.TempDir()
	const few = "--set=frequencies={from: -5, to: 30, points: 141}"
	compute(t, onModel(one, "[6, 12]", few, plasmonPole)...)
	compute(t, onModel(ten, "[6, 12]", few)...)
	compute(t, onModel(plain, "6", few, fullFrequency, "--set=screening.averaging=none")...)
	l := readLattice(t, ten)
	l.near("1/ε(0, 0) with the cones", l.At("head_re_inverse_epsilon", nil), 0.194, 1e-3)
	l.near("1/ε(0, 0) without", readLattice(t, plain).At("head_re_inverse_epsilon", nil), 1, 0)
	for q := range l.Numbers("q") {
		for nu := range l.Numbers("nu") {
			at := casefile.Point{"q": q, "nu": nu}
			direct, fit := l.At("head_loss", at), l.At("head_fit_loss", at)
			l.near("the fitted loss", fit, direct.Value, 0.02+0.02*direct.Value+2*fit.Err)
		}
		at, pole := casefile.Point{"q": q}, readLattice(t, one)
		l.near("the static value of one pole", pole.At("head_fit_re_inverse_epsilon", at),
			l.At("head_re_inverse_epsilon", at).Value, 1e-12)
	}
	if fit := readLattice(t, plain).At("head_fit_loss", casefile.Point{"q": 1}); fit.Exists() {
		t.Errorf("without a pole model there is the fit %v", fit)
	}
	inspect(t, "table", ten, "lattice_screening", "--format", "csv").
		expect(t, 0, "grid,q,omega,re_inverse_epsilon,re_inverse_epsilon_err,loss,loss_err,fit_re_inverse_epsilon")
	inspect(t, "table", ten, "band_self_energy", "--format", "csv").expect(t, 0, "band,omega,re_sigma,re_sigma_err,im_sigma")

	out := filepath.Join(t.TempDir(), "figure.svg")
	for want, args := range map[string][]string{
		"plasmon pole, cone":   {one, ten, plain, "convergence"},
		"full frequency, none": {one, "convergence", plain},
		"at Γ-K 0.5":           {ten, "self-energy", "--point", "gamma-k 0.5", "--band", "-1"},
		"= 0.983":              {ten, "dielectric", "--q", "1", "--log"},
	} {
		inspect(t, append([]string{"plot", "--out", out}, args...)...).expect(t, 0)
		if figure, _ := os.ReadFile(out); !bytes.Contains(figure, []byte(want)) {
			t.Errorf("%q: the figure lacks %q", args, want)
		}
	}
	inspect(t, "plot", ten, "cut", "--point", "X").expect(t, 2, "the archive has Gamma, ")
	inspect(t, "plot", ten, "dielectric", "--q", "9").expect(t, 2, "from 0 to 1.475")
	inspect(t, "plot", ten, "cut", "--k", "1").expect(t, 2, "has no effect")
	inspect(t, "plot", one, ten, "bands").expect(t, 2, "got 3 arguments")
	inspect(t, "report", plain).expect(t, 0) // so coarse a grid has no velocity near K
	if page, _ := os.ReadFile(filepath.Join(plain, "report.html")); bytes.Count(page, []byte("<figure>")) != 8 {
		t.Errorf("the report has %d figures instead of 8", bytes.Count(page, []byte("<figure>")))
	}
}

// The full W is what the fit stands for, so its error must cover the distance.
func TestErrorOfTenPolesCoversTheFullResult(t *testing.T) {
	t.Parallel()
	var found [2]lattice
	for i, model := range []string{fullFrequency, "--set=screening.model=multipole"} {
		dir := t.TempDir()
		compute(t, onModel(dir, "36", model, smooth)...)
		found[i] = readLattice(t, dir)
	}
	var within, all float64
	found[0].eachState(func(_ string, at casefile.Point) {
		full, fit := found[0].At("band_energy_linearised", at), found[1].At("band_energy_linearised", at)
		if all++; math.Abs(full.Value-fit.Value) <= 2*math.Hypot(full.Err, fit.Err)+1e-12 {
			within++
		}
	})
	if t.Logf("%v of %v", within, all); within < 0.8*all {
		t.Errorf("only %v of %v energies are within two errors", within, all)
	}
}
