package main

import (
	"bufio"
	"bytes"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fermisea/internal/archivetest"
	"fermisea/internal/casefile"
	"fermisea/internal/estimate"
	"fermisea/schemas"
	"fermisea/storage"
)

var abinitArchive = flag.String("abinit-archive", "", "the archive that make abinit wrote")

// withSilicon returns a folder with ABINIT's files for silicon under run, and the campaign si.yaml.
func withSilicon(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	must(t, os.CopyFS(filepath.Join(dir, "run"), os.DirFS("../../testdata/imported/abinit")))
	must(t, os.WriteFile(filepath.Join(dir, "si.yaml"),
		[]byte("systems: {kind: imported, path: run/sio_DS4_SIG, fermi: 5.8302}"), 0o666))
	return dir
}

func TestImportEntersByItsContent(t *testing.T) {
	t.Parallel()
	dir, elsewhere := withSilicon(t), t.TempDir()
	campaign, archive := filepath.Join(dir, "si.yaml"), filepath.Join(dir, "results", "si")
	runIn(t, dir, "si.yaml").expect(t, 0, "k2/b5/s1", "1.1604")
	finished := archivetest.Take(t, archive)

	// A job finds the files from anywhere, beside the campaign.
	frozen := runIn(t, elsewhere, campaign, "--out", "jobs", "--freeze").expect(t, 0).stdout.String()
	for _, line := range strings.Split(strings.TrimSpace(frozen), "\n")[1:] {
		fields := strings.Split(line, "\t")
		runIn(t, t.TempDir(), "--plan", fields[4], "--shard", fields[1]).expect(t, 0)
	}
	finished.Check(t, filepath.Join(elsewhere, "jobs"))

	must(t, os.CopyFS(filepath.Join(dir, "moved"), os.DirFS(filepath.Join(dir, "run"))))
	if o := compute(t, campaign, "--out", archive, "--set=systems[0].path=moved/sio_DS4_SIG", "--dry-run"); total(o.Computed) > 0 {
		t.Errorf("a copy computes %v", o.Computed)
	}
	for _, setting := range []string{"fermi=5.9", "shift=0", "cumulant_at=quasiparticle"} {
		if o := compute(t, campaign, "--out", archive, "--set=systems[0]."+setting, "--dry-run"); o.Reused["observables"] > 0 {
			t.Errorf("%s reuses %v", setting, o.Reused)
		}
	}

	companion := filepath.Join(dir, "run", "sio_DS4_GW")
	data, err := os.ReadFile(companion)
	must(t, err)
	must(t, os.WriteFile(companion, bytes.Replace(data, []byte("-6.3334"), []byte("-6.3335"), 1), 0o666))
	if o := compute(t, campaign, "--out", archive, "--dry-run"); total(o.Reused) > 0 {
		t.Errorf("with another companion file %v is reused", o.Reused)
	}
	runIn(t, dir, "results/si/campaign.yaml").expect(t, 2, "another self-energy than the campaign names")
	must(t, os.Remove(companion))
	runIn(t, dir, "si.yaml").expect(t, 2, "sio_DS4_GW")
	finished.Check(t, archive)
}

func TestImportIsInspectedLikeAnyArchive(t *testing.T) {
	t.Parallel()
	dir := withSilicon(t)
	at := func(name string) string { return filepath.Join(dir, name) }
	compute(t, at("si.yaml"), "--out", at("a"))
	inspect(t, "show", at("a")).expect(t, 0, "abinit", "-0.3015")
	inspect(t, "table", at("a"), "state_quasiparticles", "--where=kpoint=2", "--where=band=5", "--units=ev").expect(t, 0, "1.160")
	for _, kind := range []string{"spectral", "self-energy-map", "dispersion", "lifetime", "cut", "self-energy"} {
		inspect(t, "plot", at("a"), kind, "--band=4", "--out", at(kind+".svg")).expect(t, 0)
		if svg, _ := os.ReadFile(at(kind + ".svg")); !bytes.Contains(svg, []byte("band 4")) {
			t.Errorf("%s does not show that band", kind)
		}
	}
	inspect(t, "plot", at("a"), "cut", "--kpoint=2", "--band=4").expect(t, 2, "--band: got 4; kpoint 2 has 5, 6")
	inspect(t, "plot", at("a"), "loss").expect(t, 2, "imported has no figure loss")

	inspect(t, "publish", at("a"), at("copy")).expect(t, 0)
	if page, _ := os.ReadFile(at("copy/report.html")); bytes.Count(page, []byte("<img")) != 14 {
		t.Errorf("the report has %d figures", bytes.Count(page, []byte("<img")))
	}
	inspect(t, "diff", at("a"), at("copy")).expect(t, 0, "the largest difference is 0 errors")
	compute(t, at("si.yaml"), "--out", at("b"), "--set=resolution.energy=1")
	inspect(t, "diff", at("a"), at("b")).expect(t, 1, "state_spectra.broadened", "state=k")
}

// Photoemission finds sodium's satellite one plasmon, 5.7 eV, below the band. The cumulant puts it there, and Dyson's
// equation half as far again (Aryasetiawan, Hedin and Karlsson 1996).
func TestABINITGivesSodiumItsSatellite(t *testing.T) {
	if *abinitArchive == "" {
		t.Skip("needs ABINIT: make test-abinit")
	}
	a, err := storage.Open(*abinitArchive)
	must(t, err)
	c, err := schemas.Load(filepath.Join(*abinitArchive, storage.CampaignPath))
	must(t, err)
	both, err := casefile.ReadAll(a, c.Cases())
	must(t, err)
	for _, f := range both {
		for method, want := range []float64{1.5 * 5.7, 5.7, 5.7} {
			p := casefile.Point{"method": method}
			satellite := f.At("state_peak_energy", p.With("branch", slices.Index(f.Labels("branch"), "hole_satellite_1")))
			if distance := f.At("state_peak_energy", p).Value - satellite.Value; !(math.Abs(distance-want) < 0.3) {
				t.Errorf("%s: by %s the satellite lies %g eV below the band", f.Name(), c.Spectra[method], distance)
			}
		}
	}
	for _, variable := range []string{"state_e_mean_field", "state_correction", "state_qp_energy", "state_qp_z"} {
		text, binary := both[0].Along(variable, "state", nil), both[1].Along(variable, "state", nil)
		agree := func(a, b estimate.Result) bool { return math.Abs(a.Value-b.Value) < 2e-3 }
		if len(text) != 6 || !slices.EqualFunc(text, binary, agree) {
			t.Errorf("%s is %v from _SIG, and %v from _SIGRES.nc", variable, text, binary)
		}
	}
}

// On a path of EPW most states are outside the window.
func TestTheSummaryListsStatesThatHaveResults(t *testing.T) {
	t.Parallel()
	const system = "--set=systems={kind: imported, path: ../../testdata/imported/tables/impurities.dat, " +
		"e_mean_field: {from: -4, to: 3.8, points: 40}}"
	start(t, "fermisea-run", system, "--set=spectra=dyson", "--out", t.TempDir()).
		expect(t, 0, "40, of which 3 are listed", "k20/b1/s1", "k21/b1/s1", "k22/b1/s1")
}

// manyStates writes a table of a metal with ten bands, and returns its campaign. Each state has a window of its own, a
// plasmon on each side, and a rate that vanishes at the Fermi level.
func manyStates(t testing.TB, states, frequencies int) string {
	t.Helper()
	dir, random := t.TempDir(), rand.New(rand.NewPCG(1, 2))
	file, err := os.Create(filepath.Join(dir, "sigma.csv"))
	must(t, err)
	w := bufio.NewWriter(file)
	fmt.Fprintln(w, "kpoint,band,e_mean_field,omega,re_sigma,im_sigma")
	for s := range states {
		bare, plasmon := float64(s%10)-5+random.Float64(), 12+random.Float64()
		for i := range frequencies {
			omega := bare - 30 + 60*float64(i)/float64(frequencies-1)
			var sigma complex128
			for _, pole := range []complex128{complex(min(bare, 0)-plasmon, -1), complex(max(bare, 0)+plasmon, -1)} {
				sigma += 25 / (complex(omega, 0) - pole)
			}
			fmt.Fprintf(w, "%d,%d,%.4f,%.5f,%.6f,%.6f\n", s/10+1, s%10+1, bare, omega, real(sigma),
				imag(sigma)*omega*omega/(omega*omega+4))
		}
	}
	must(t, w.Flush())
	must(t, file.Close())
	must(t, os.WriteFile(filepath.Join(dir, "many.yaml"), []byte("systems: {kind: imported, path: sigma.csv}"), 0o666))
	return filepath.Join(dir, "many.yaml")
}

// BenchmarkImported runs the defaults, with all three methods, from an empty folder to the finished archive.
func BenchmarkImported(b *testing.B) {
	for _, states := range []int{1000, 10_000} {
		b.Run(fmt.Sprint(states), func(b *testing.B) {
			campaign := manyStates(b, states, 1000)
			for b.Loop() {
				dir := b.TempDir()
				timed(b, "run", ours(b, []string{campaign, "--out", dir, "--workers=2"}))
				reportSize(b, dir)
			}
		})
	}
}
