package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"fermisea/internal/archivetest"
)

func read(t testing.TB, file string) string {
	t.Helper()
	text, err := os.ReadFile(file)
	must(t, err)
	return string(text)
}

func write(t testing.TB, file, text string) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(file), 0o777))
	must(t, os.WriteFile(file, []byte(text), 0o666))
}

func TestAChangedCampaignSaysWhatDiffersAndKeepsTheOldResults(t *testing.T) {
	t.Parallel()
	original := t.TempDir()
	compute(t, cheap(original, cases(2))...)
	inspect(t, "report", original, "--case=heg3d_rs2").expect(t, 0)
	want := archivetest.Take(t, original)
	for set, said := range map[string]string{
		"screening.local_field=lda":    "screening.local_field from its default to lda",
		"screening.model=plasmon_pole": "screening.model from rpa to plasmon_pole",
		"tolerance=0.04":               "tolerance from",
		"momenta=[0.25]":               "momenta from",
		"frequencies=[-1, 1]":          "frequencies from",
		"spectra=[cumulant]":           "spectra from",
		"export.tables=[cases]":        "export.tables from all to [cases]",
		"systems[0].rs=4":              "without heg3d_rs2",
	} {
		t.Run(set, func(t *testing.T) {
			t.Parallel()
			dir := archivetest.Copy(t, original)
			kept, args := filepath.Join(dir, "earlier", "1"), cheap(dir, cases(2), "--set", set)
			start(t, "fermisea-run", append(args, "--dry-run")...).expect(t, 0, "would be kept in", said)
			want.Check(t, dir)
			start(t, "fermisea-run", args...).expect(t, 0, "kept in "+kept, said)
			want.CheckKept(t, dir) // with its report
			if _, err := os.Stat(filepath.Join(dir, "report.html")); err == nil {
				t.Error("the old report stays beside the new tables")
			}
			inspect(t, "history", dir).expect(t, 0, kept, " MB", said)
			inspect(t, "gc", dir, "--yes").expect(t, 0)
			inspect(t, "gc", dir, "--earlier").expect(t, 0, "Would remove")
			inspect(t, "verify", kept).expect(t, 0)
			inspect(t, "show", kept).expect(t, 0, "heg3d_rs2")
			inspect(t, "gc", dir, "--earlier", "--yes").expect(t, 0, "Removed")
			inspect(t, "history", dir).expect(t, 0, "No campaign")
			inspect(t, "verify", dir).expect(t, 0)
		})
	}
}

func TestAnImportThatIsOverwrittenStaysInTheEarlierCopy(t *testing.T) {
	t.Parallel()
	here := t.TempDir()
	table := func(shift string) {
		text := "omega re_sigma im_sigma\n"
		for _, omega := range []string{"-4", "-3", "-2", "-1", "0", "1", "2", "3", "4"} {
			text += omega + " " + shift + " -0.5\n"
		}
		write(t, filepath.Join(here, "sigma.dat"), text)
	}
	write(t, filepath.Join(here, "mine.yaml"), "systems: {kind: imported, path: sigma.dat, e_mean_field: -1, fermi: 0}\n")
	table("0.1")
	runIn(t, here, "mine.yaml", "--out", "a").expect(t, 0)
	dir := filepath.Join(here, "a")
	want := archivetest.Take(t, dir)
	table("0.2")
	runIn(t, here, "mine.yaml", "--out", "a").expect(t, 0, "kept in a/earlier/1", "input files")
	must(t, os.Remove(filepath.Join(here, "sigma.dat")))
	want.CheckKept(t, dir)
	inspect(t, "plot", filepath.Join(dir, "earlier", "1"), "cut", "--out", filepath.Join(here, "cut.svg")).expect(t, 0)
}

func TestAMistypedRunAndGCLoseNothing(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	compute(t, cheap(dir)...)
	want := archivetest.Take(t, dir)
	compute(t, cheap(dir, "--set=systems[0].rs=40", "--until=screening")...)
	inspect(t, "gc", dir, "--yes").expect(t, 1, "is not complete")
	want.CheckKept(t, dir)
	if o := compute(t, cheap(dir)...); total(o.Computed) > 0 {
		t.Errorf("going back has computed %v", o.Computed)
	}
	want.Check(t, dir)
}

func TestWhatAUserWritesIntoAnArchiveStays(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	compute(t, cheap(dir)...)
	campaign, report := filepath.Join(dir, "campaign.yaml"), filepath.Join(dir, "report.html")
	text := "# For the second figure.\n" + read(t, campaign)
	write(t, campaign, text)
	said := start(t, "fermisea-run", campaign, "--out", dir).expect(t, 0, "(0 tasks computed").stderr.String()
	compute(t, cheap(dir)...)
	if strings.Contains(said, "damaged") || read(t, campaign) != text {
		t.Errorf("the run said %q, and left\n%s", said, read(t, campaign))
	}
	inspect(t, "verify", dir).expect(t, 0)

	write(t, campaign, text+"# And the third.\n")
	write(t, report, "my page")
	inspect(t, "report", dir).expect(t, 0, "set-aside")
	start(t, "fermisea-run", cheap(dir, "--set=seed=2")...).expect(t, 0, "set-aside")
	if read(t, filepath.Join(dir, "set-aside", "1", "campaign.yaml")) != text+"# And the third.\n" ||
		read(t, filepath.Join(dir, "set-aside", "1", "report.html")) != "my page" {
		t.Error("a user's file has changed")
	}
}

func TestReuseTakesAColleaguesWork(t *testing.T) {
	t.Parallel()
	mine, yours, dir := t.TempDir(), t.TempDir(), t.TempDir()
	compute(t, cheap(mine, "--set=systems[0].rs=2")...)
	compute(t, cheap(yours)...)
	if o := compute(t, cheap(dir, cases(2), "--reuse", mine, "--reuse", yours)...); total(o.Computed) > 0 {
		t.Errorf("merging has computed %v", o.Computed)
	}
	inspect(t, "verify", dir).expect(t, 0)
	compute(t, cheap(yours, "--set=tolerance=0.04")...)
	start(t, "fermisea-run", cheap(dir, "--reuse", filepath.Join(yours, "earlier", "1"))...).expect(t, 2, "without checkpoints")
	start(t, "fermisea-run", cheap(dir, "--reuse", t.TempDir())...).expect(t, 2, "--reuse")
}

func TestACaseIsAFewFiles(t *testing.T) {
	t.Parallel()
	count := func(args ...string) (files int) {
		dir := t.TempDir()
		compute(t, append(args, "--out", dir)...)
		must(t, filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() {
				files++
			}
			return err
		}))
		return files
	}
	if one := count("--preset=quick"); one > 20 {
		t.Errorf("an archive of one case with every table has %d files", one)
	}
	if each := float64(count(cheapFile, cases(12))-count(cheapFile, cases(2))) / 10; each > 6 {
		t.Errorf("a cheap case takes %v files", each)
	}
}
