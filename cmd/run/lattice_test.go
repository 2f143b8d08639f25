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
	tinyGroundState = "../../testdata/espresso/gr.save"
	plasmonPole     = "--set=screening.model=plasmon_pole"
)

// onModel returns the arguments that run the lattice model into dir.
func onModel(dir, grids string, more ...string) []string {
	return append([]string{"--preset", "graphene-mpa-2024", "--set=systems[0].grid=" + grids, "--out", dir}, more...)
}

// onWaves does the same for a save folder of pw.x.
func onWaves(dir, save string, more ...string) []string {
	return append([]string{"../../scripts/espresso/graphene.yaml", "--set=systems[0].path=" + save, "--out", dir}, more...)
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
	start(t, "fermisea-run", onModel(dir, "[12, 24]", plasmonPole)...).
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
	inspect(t, "plot", dir, "spectral").expect(t, 2, "choose from bands, velocity, convergence")
	inspect(t, "report", dir).expect(t, 0)
	page, err := os.ReadFile(filepath.Join(dir, "report.html"))
	must(t, err)
	if figures := bytes.Count(page, []byte("<figure>")); figures != 5 || !bytes.Contains(page, []byte("109, 075120")) {
		t.Errorf("the report has %d figures instead of 5, or lacks the paper", figures)
	}
}

func TestRandomPointsErrByTheirStatedError(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	compute(t, onModel(dir, "6", plasmonPole)...)
	exact, chi2 := readLattice(t, dir).gw("gap_m"), 0.0
	seeds := strings.Fields("1 2 3 4 5 6 7 8")
	for _, seed := range seeds {
		compute(t, onModel(dir, "6", plasmonPole, "--set=screening.rule=montecarlo", "--set=screening.points=3000",
			"--set=seed="+seed)...)
		gap := readLattice(t, dir).gw("gap_m")
		pull := (gap.Value - exact.Value) / gap.Err
		chi2 += pull * pull / float64(len(seeds))
	}
	if !(chi2 > 0.2 && chi2 < 3 && exact.Err < 1e-4) {
		t.Errorf("χ² for each seed is %.2f, and the Gauss rule's error %g", chi2, exact.Err)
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
			"linearise.eta=0.1":            fromRates,
			"linearise.step=0.2":           fromRates,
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

func TestGroundStateEntersByItsContent(t *testing.T) {
	t.Parallel()
	dir, moved := t.TempDir(), filepath.Join(t.TempDir(), "moved.save")
	compute(t, onTiny(dir, tinyGroundState, plasmonPole)...)

	// These are our own numbers. If they change, so must a version in stages/internal/crystal/plan.go.
	l := readLattice(t, dir)
	l.nearAtM("sigma_x", -15.7267262, -8.6393135, 1e-6)
	l.nearAtM("re_sigma_c", 2.4687805, -2.7344490, 1e-6)
	l.near("gap_m", l.gw("gap_m"), 4.9436329, 1e-6)

	must(t, os.CopyFS(moved, os.DirFS(tinyGroundState)))
	edit := func(name string, change func([]byte) []byte) {
		data, err := os.ReadFile(filepath.Join(moved, name))
		must(t, err)
		must(t, os.WriteFile(filepath.Join(moved, name), change(data), 0o666))
	}
	edit("data-file-schema.xml",
		func(data []byte) []byte { return bytes.ReplaceAll(data, []byte(`DATE="`), []byte(`DATE="later, `)) })
	if o := compute(t, onTiny(dir, moved, plasmonPole)...); total(o.Computed) > 0 {
		t.Errorf("a copy with another date computed %v", o.Computed)
	}
	edit("wfc2.dat", func(data []byte) []byte { data[len(data)-12] ^= 1; return data }) // the last bit of a coefficient
	if o := compute(t, onTiny(dir, moved, plasmonPole, "--dry-run")...); o.Reused["screening"] != 6 || o.Reused["rates"] > 0 {
		t.Errorf("with one file changed %v is reused, not just the six other orbitals", o.Reused)
	}
	edit("wfc2.dat", func(data []byte) []byte { return data[:len(data)-100] })
	fresh := filepath.Join(t.TempDir(), "fresh")
	start(t, "fermisea-run", onTiny(fresh, moved)...).expect(t, 2, "wfc2.dat", "truncated")
	start(t, "fermisea-run", onWaves(fresh, tinyGroundState)...).expect(t, 2, "has 20 bands", "nbnd=100")
	if _, err := os.Stat(fresh); err == nil {
		t.Error("a refused run made its archive")
	}
}
