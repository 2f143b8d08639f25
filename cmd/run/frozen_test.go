package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"fermisea/internal/archivetest"
)

// A frozenArchive says what one of those in testdata holds, and how to extend it.
type frozenArchive struct {
	table, row, plot string
	extension        string // overrides that add a case, one on each line
	newCase          string // a part of its name
}

// newFrequencies makes the old case read its checkpoints again, for as long as their algorithms are current.
const newFrequencies = "\nfrequencies=[-1, 1]"

const addAnImport = "systems=[{kind: imported, path: berkeleygw/spectrum.dat, fermi: 6.118446}, " +
	"{kind: imported, path: abinit/sio_DS4_SIG, fermi: 5.8302}]" + newFrequencies

var frozenArchives = map[string]frozenArchive{
	"format-1": {"fermi_surface", "heg3d_rs4,heg3d,4,gw,-1.7913864960953167,", "cut", "systems[0].rs=[2, 4]", "heg3d_rs2,"},
	"format-1-monolayer": {"fermi_surface", "_cutoff10,mlg,0.54692281591,gw,-2.558619979863506,", "cut",
		"systems[0].kappa=[4, 5]", "_kappa5_"},
	"format-1-lattice": {"dirac_cone", "_grid6,graphene_lattice,,6,gw,4.798251870356258,", "bands",
		"systems[0].grid=[6, 12]", "_grid12,"},
	"format-1-phonon": {"fermi_surface", "heg2d_rs1_phonon2eF_strength0.2,heg2d,1,gw,-1.2620803507583918,", "cut",
		"systems[0].phonon_strength=[0, 0.2]" + newFrequencies, "_strength0,"},
	"format-1-temperature": {"fermi_surface", "heg3d_rs4_temperature0.5eF,heg3d,4,gw,-1.793187102930219,", "cut",
		"systems[0].temperature=[0, 0.5 eF]" + newFrequencies, "heg3d_rs4,"},
	"format-1-dressed": {"fermi_surface", "heg3d_rs4_propagator-g0w0,heg3d,4,gw,-1.669748404882894,", "cut",
		"propagator=[bare, g0w0]" + newFrequencies, "heg3d_rs4,"},
	"format-1-imported": {"state_quasiparticles", "_fermi6.118446,imported,,1,5,1,qp,3.2326343336457364,", "cut",
		addAnImport, "imported_abinit-sio-DS4-SIG_"},

	"format-2": {"fermi_surface", "heg3d_rs4,heg3d,4,gw,-1.7913842463511676,", "cut", "systems[0].rs=[2, 4]", "heg3d_rs2,"},
	"format-2-lattice": {"dirac_cone", "_grid6,graphene_lattice,,6,gw,4.798251870356263,", "bands",
		"systems[0].grid=[6, 12]", "_grid12,"},
	"format-2-imported": {"state_quasiparticles", "_fermi6.118446,imported,,1,5,1,qp,3.2326343336457364,", "cut",
		addAnImport, "imported_abinit-sio-DS4-SIG_"},
}

// Each archive in testdata was written once, by a released build. Its checkpoints may have been outdated since by new
// algorithms, so nothing here expects them to be reused.
func TestFrozenArchivesOpenVerifyAndExtend(t *testing.T) {
	t.Parallel()
	frozen, _ := filepath.Glob("../../testdata/archives/format-*")
	if len(frozen) != len(frozenArchives) {
		t.Fatalf("this test does not know all of %q", frozen)
	}
	for _, original := range frozen {
		t.Run(filepath.Base(original), func(t *testing.T) {
			t.Parallel()
			dir, want := archivetest.Copy(t, original), frozenArchives[filepath.Base(original)]
			want.checkReading(t, dir)
			want.checkExtending(t, dir)
		})
	}
}

// checkReading publishes the archive, and reads both it and the copy.
func (want frozenArchive) checkReading(t *testing.T, dir string) {
	t.Helper()
	published := t.TempDir()
	inspect(t, "publish", dir, published).expect(t, 0)
	for _, archive := range []string{dir, published} {
		inspect(t, "verify", archive).expect(t, 0)
		inspect(t, "status", archive).expect(t, 0, "1 of 1 case done", "Complete.")
		inspect(t, "gc", archive).expect(t, 0, "Nothing to remove")
		inspect(t, "show", archive).expect(t, 0, "frozen: 1 case")
		inspect(t, "table", archive, want.table, "--format", "csv").expect(t, 0, want.row)
		inspect(t, "plot", archive, want.plot, "--out", filepath.Join(t.TempDir(), "plot.svg")).expect(t, 0)
	}
	if want.table == "fermi_surface" { // a case of the continuum
		inspect(t, "table", dir, "spectra", "--format", "csv").expect(t, 0, ",gw,dyson,1,0.5,")
	}
}

// checkExtending adds a case. It runs in the folder from which the path of the import starts.
func (want frozenArchive) checkExtending(t *testing.T, dir string) {
	t.Helper()
	old, results := checkpoints(dir), archivetest.Take(t, dir)
	args := []string{filepath.Join(dir, "campaign.yaml"), "--out", dir}
	for override := range strings.SplitSeq(want.extension, "\n") {
		args = append(args, "--set", override)
	}
	runIn(t, "../../testdata/imported", args...).expect(t, 0)
	inspect(t, "verify", dir).expect(t, 0)
	inspect(t, "status", dir).expect(t, 0, "2 of 2 cases done")
	inspect(t, "table", dir, want.table, "--format", "csv").expect(t, 0, want.newCase)
	results.CheckKept(t, dir)
	for _, file := range old {
		if _, err := os.Stat(file); err != nil {
			t.Errorf("extending the archive lost a checkpoint: %v", err)
		}
	}
}

// This screening has kept its algorithm since it was frozen. Once that changes, another stage or archive must stand here.
func TestCheckpointsOfFormat1AreReused(t *testing.T) {
	t.Parallel()
	dir := archivetest.Copy(t, "../../testdata/archives/format-1-phonon")
	results := archivetest.Take(t, dir)
	if o := compute(t, filepath.Join(dir, "campaign.yaml"), "--out", dir); o.Reused["screening"] == 0 {
		t.Errorf("got %+v", o)
	}
	inspect(t, "verify", dir).expect(t, 0)
	inspect(t, "gc", dir, "--yes").expect(t, 0)
	inspect(t, "verify", dir).expect(t, 0)
	inspect(t, "history", dir).expect(t, 0, "earlier/1")
	results.CheckKept(t, dir)
}
