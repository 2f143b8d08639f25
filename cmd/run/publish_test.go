package main

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"fermisea/internal/archivetest"
)

func TestAPublishedCopyIsWholeAndStaysAsItIs(t *testing.T) {
	t.Parallel()
	dir, out := t.TempDir(), filepath.Join(t.TempDir(), "data", "v1")
	compute(t, cheap(dir, "--until=rates")...)
	inspect(t, "publish", dir, out).expect(t, 1, "is not complete")
	compute(t, cheap(dir)...)
	inspect(t, "publish", dir, dir).expect(t, 1, "is not empty")
	inspect(t, "publish", dir, out).expect(t, 0)

	want, source := archivetest.Take(t, out), archivetest.Take(t, dir)
	for path, digest := range source {
		if path != "manifest.json" && want[path] != digest {
			t.Errorf("%s is not copied", path)
		}
	}
	if packs := checkpoints(out); len(packs) > 0 {
		t.Errorf("the copy has %q", packs)
	}
	checked := start(t, "sh", "-c", `cd "$0" && sha256sum --check SHA256SUMS`, out).expect(t, 0, "README.md: OK", "report.html: OK")
	if n := strings.Count(checked.stdout.String(), "OK\n"); n != len(want)-1 {
		t.Errorf("SHA256SUMS has %d of %d files", n, len(want))
	}
	inspect(t, "verify", out).expect(t, 0)
	inspect(t, "status", out).expect(t, 0, "1 of 1 case done", "Complete.")
	inspect(t, "show", out).expect(t, 0, "heg3d_rs4")
	inspect(t, "table", out, "spectra").expect(t, 0, "dyson")
	inspect(t, "plot", out, "cut", "--out", filepath.Join(dir, "cut.svg")).expect(t, 0)
	inspect(t, "diff", out, dir).expect(t, 0)
	inspect(t, "gc", out, "--yes").expect(t, 0, "Nothing to remove")
	inspect(t, "report", out).expect(t, 0, filepath.Join(out, "report.html"))
	inspect(t, "report", out, "--case=heg3d_rs4").expect(t, 2, "--out")
	for _, flags := range [][]string{nil, {"--set=seed=2"}, {"--freeze"}} {
		start(t, "fermisea-run", cheap(out, flags...)...).expect(t, 2, "published results", "another folder")
	}
	want.Check(t, out)

	again := t.TempDir()
	inspect(t, "publish", out, again).expect(t, 0)
	want.Check(t, again)

	random := rand.New(rand.NewPCG(1, 2))
	for _, path := range []string{"manifest.json", "campaign.yaml", "SHA256SUMS", "README.md", "report.html",
		"cases/heg3d_rs4.h5", "tables/cases.parquet"} {
		flipped, lacking := archivetest.Copy(t, out), archivetest.Copy(t, out)
		archivetest.FlipBit(t, filepath.Join(flipped, path), random)
		must(t, os.Remove(filepath.Join(lacking, path)))
		for _, spoiled := range []string{flipped, lacking} {
			inspect(t, "verify", spoiled).expect(t, 1, path+": ", "published copy")
			start(t, "fermisea-run", cheap(spoiled)...).expect(t, 2, "published results")
		}
	}
}

func TestPublishingAgainKeepsWhatAUserHasWritten(t *testing.T) {
	t.Parallel()
	dir, out := t.TempDir(), t.TempDir()
	compute(t, cheap(dir)...)
	inspect(t, "publish", dir, out, "--title", "A *gas*", "--author", "First Author", "--author", "<b>", "--license", "CC0-1.0").
		expect(t, 0, "Copied ")
	readme, notes := filepath.Join(out, "README.md"), filepath.Join(out, "work", "notes.txt")
	text := read(t, readme)
	if want := "# ` A *gas* `\n\nBy First Author; ` <b> `\n\nLicence of the data: CC0-1.0\n"; !strings.HasPrefix(text, want) {
		t.Errorf("the README is\n%s", text)
	}
	write(t, readme, text+"Thanks to our funders.\n")
	write(t, notes, "mine")
	inspect(t, "publish", dir, out).expect(t, 0, "README.md has been edited")
	if read(t, readme) != text+"Thanks to our funders.\n" || read(t, notes) != "mine" {
		t.Error("a user's file has changed")
	}
	inspect(t, "verify", out).expect(t, 0)
	inspect(t, "publish", dir, t.TempDir(), "--title", "two\nlines").expect(t, 2, "on one line")
}

// A link to itself cannot be opened even by root, whom no permission stops.
func TestWhatCannotBeReadIsNeitherDamagedNorDeleted(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	compute(t, cheap(dir)...)
	log, _ := filepath.Glob(filepath.Join(dir, "logs", "*.log"))
	start(t, "grep", "-E", `GOARCH=\w+ .*FMA=(true|false) libhdf5=[1-9]`, log[0]).expect(t, 0)

	want, file := archivetest.Take(t, dir), checkpoints(dir)[0]
	for _, path := range []string{file, filepath.Dir(file), filepath.Join(dir, "manifest.json"),
		filepath.Join(dir, "cases", "heg3d_rs4.h5")} {
		aside := filepath.Join(t.TempDir(), "aside")
		must(t, os.Rename(path, aside))
		must(t, os.Symlink(path, path))
		start(t, "fermisea-run", cheap(dir)...).expect(t, 1, path+": cannot be read", "Finished work is kept")
		inspect(t, "verify", dir).expect(t, 1, "could not be read", " 0 missing or damaged")
		inspect(t, "status", dir).expect(t, 1, "cannot be read")
		must(t, os.Remove(path))
		must(t, os.Rename(aside, path))
		want.Check(t, dir)
	}
}
