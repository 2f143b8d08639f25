package main

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fermisea/internal/archivetest"
	"fermisea/internal/casefile"
	"fermisea/internal/estimate"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/storage"
)

const (
	tinyGroundState   = "../../testdata/espresso/gr.save"
	turnedGroundState = "../../testdata/espresso/turned.save"
	plasmonPole       = "--set=screening.model=plasmon_pole"
	fullFrequency     = "--set=screening.model=rpa"
	noSpectra         = "--set=frequencies=[]"
)

// onModel returns the arguments that run the lattice model into dir.
func onModel(dir, grids string, more ...string) []string {
	return append([]string{"--preset", "graphene-mpa-2024", "--set=systems[0].grid=" + grids, noSpectra, "--out", dir}, more...)
}

// onWaves does the same for a save folder of pw.x.
func onWaves(dir, save string, more ...string) []string {
	return append([]string{"../../scripts/espresso/graphene.yaml", "--set=systems[0].path=" + save, noSpectra, "--out", dir},
		more...)
}

func onTiny(dir, save string, more ...string) []string {
	return onWaves(dir, save, append([]string{"--set=systems[0].bands=20", "--set=systems[0].cutoff_ry=3"}, more...)...)
}

// lattice is the case file of an archive's first case.
type lattice struct {
	casefile.File
	t testing.TB
}

func readLattice(t testing.TB, dir string) lattice {
	t.Helper()
	c, err := schemas.Load(filepath.Join(dir, storage.CampaignPath))
	must(t, err)
	a, err := storage.Open(dir)
	must(t, err)
	f, err := casefile.Read(a, c.Cases()[0])
	must(t, err)
	return lattice{f, t}
}

func (l lattice) gw(column string) estimate.Result {
	return l.At("cone_"+column, casefile.Point{"level": 1})
}

// atM returns a column of the table bands for π and π*.
func (l lattice) atM(column string) []estimate.Result {
	return l.Along("band_"+column, "band", casefile.Point{"point": slices.Index(l.Labels("point"), "M")})
}

func (l lattice) near(what string, got estimate.Result, want, within float64) {
	l.t.Helper()
	if !(math.Abs(got.Value-want) <= within) {
		l.t.Errorf("%s = %.7f, want %v within %.2g", what, got.Value, want, within)
	}
}

func (l lattice) nearAtM(column string, valence, conduction, within float64) {
	l.t.Helper()
	l.near(column+" of π", l.atM(column)[0], valence, within)
	l.near(column+" of π*", l.atM(column)[1], conduction, within)
}

// The values come from an independent implementation of the model.
func TestLatticeModel(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	start(t, "fermisea-run", onModel(dir, "[12, 24]", plasmonPole, noSmoothing)...).
		expect(t, 0, "gap at M", "4.782", "4.787", "gamma_c and f are null")
	l := readLattice(t, dir)
	l.nearAtM("e_mean_field", -2, 2, 1e-7)
	l.nearAtM("sigma_x", -3.2956, 3.2956, 1e-4)
	l.nearAtM("re_sigma_c", 2.7750, -2.7750, 1e-4)
	l.nearAtM("z", 0.7511, 0.7511, 1e-4)
	l.near("velocity", l.gw("velocity"), 1.157, 1e-3)
	l.near("velocity_step", l.gw("velocity_step"), 0.0851, 1e-4)
	l.near("gap_m_root", l.gw("gap_m_root"), l.gw("gap_m").Value, 0.01) // one pole far away leaves Σ nearly linear

	inspect(t, "table", dir, "bands", "--where", "point=M", "--format", "csv").
		expect(t, 0, "case,system,coupling,grid,point,kx,ky,band,e_mean_field",
			"graphene_lattice_grid24,graphene_lattice,,24,M,1.27707")
	inspect(t, "table", dir, "pole_fits", "--format", "csv").expect(t, 0, "grid,qx,qy,misfit,repaired")
	inspect(t, "show", dir).expect(t, 0, "screening plasmon_pole and averaging cone", "4.787")
	inspect(t, "plot", dir, "spectral").
		expect(t, 2, "choose from bands, velocity, convergence, lifetime, or give the campaign frequencies")
	inspect(t, "report", dir).expect(t, 0)
	page, err := os.ReadFile(filepath.Join(dir, "report.html"))
	must(t, err)
	if figures := bytes.Count(page, []byte("<figure>")); figures != 7 || !bytes.Contains(page, []byte("109, 075120")) {
		t.Errorf("the report has %d figures instead of 7, or lacks the paper", figures)
	}
}

func TestRandomPointsErrByTheirStatedError(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	compute(t, onModel(dir, "6", plasmonPole)...)
	exact, gauss, chi2 := readLattice(t, dir).gw("gap_m"), readLattice(t, dir).atM("sigma_x")[0].Err, 0.0 // Σ_x has no fit
	seeds := strings.Fields("1 2 3 4 5 6 7 8")
	for _, seed := range seeds {
		compute(t, onModel(dir, "6", plasmonPole, "--set=screening.rule=montecarlo", "--set=screening.points=3000",
			"--set=seed="+seed)...)
		gap := readLattice(t, dir).gw("gap_m")
		pull := (gap.Value - exact.Value) / math.Sqrt(gap.Err*gap.Err-exact.Err*exact.Err) // both have the error of the fit
		chi2 += pull * pull / float64(len(seeds))
	}
	if !(chi2 > 0.2 && chi2 < 3 && gauss < 1e-4) {
		t.Errorf("χ² for each seed is %.2f, and the Gauss rule's error %g", chi2, gauss)
	}
}

func TestEachLatticeKeyRerunsJustItsStages(t *testing.T) {
	t.Parallel()
	const fromRates = "rates hilbert spectra observables"
	for _, campaign := range []func(dir string, more ...string) []string{
		func(dir string, more ...string) []string { return onModel(dir, "6", more...) },
		func(dir string, more ...string) []string { return onTiny(dir, tinyGroundState, more...) },
	} {
		dir, serial := t.TempDir(), t.TempDir()
		first := compute(t, campaign(dir)...)
		for change, want := range map[string]string{
			"seed=2":                       "",
			"frequencies=[-1, 1]":          "screening " + fromRates,
			"linearise.eta=0.1":            fromRates,
			"linearise.step=0.2":           fromRates,
			"screening.smoothing=0.3":      fromRates,
			"screening.poles=4":            "screening " + fromRates,
			"screening.model=plasmon_pole": "screening " + fromRates,
			"screening.averaging=none":     "screening " + fromRates,
			"screening.rule=montecarlo":    "screening " + fromRates,
		} {
			o := compute(t, campaign(dir, "--set", change, "--dry-run")...)
			got := slices.DeleteFunc(pipeline.Stages(), func(stage string) bool { return o.Computed[stage] == 0 })
			if strings.Join(got, " ") != want || o.Reused["screening"] == 0 {
				t.Errorf("%s runs %v and reuses %v; want the stages %q, and the polarisability kept", change, o.Computed, o.Reused, want)
			}
		}
		if o := compute(t, campaign(serial, "--workers", "1")...); total(o.Computed) != total(first.Computed) {
			t.Errorf("one worker computed %v, and several %v", o.Computed, first.Computed)
		}
		archivetest.Take(t, serial).Check(t, dir)
	}
}
