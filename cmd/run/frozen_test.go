package main

import (
	"os"
	"path/filepath"
	"testing"

	"fermisea/internal/archivetest"
)

// Each archive in testdata was written once, by the first build of its format. Its checkpoints may have been
// outdated since by new algorithms, so nothing here expects them to be reused.
func TestFrozenArchivesOpenVerifyAndExtend(t *testing.T) {
	t.Parallel()
	frozen, _ := filepath.Glob("../../testdata/archives/format-*")
	archives := map[string]struct{ table, row, plot, extension, newCase string }{
		"format-1": {"fermi_surface", "heg3d_rs4,heg3d,4,gw,-1.7913864960953167,", "cut", "rs=[2, 4]", "heg3d_rs2,"},
		"format-1-monolayer": {"fermi_surface", "_cutoff10,mlg,0.54692281591,gw,-2.558619979863506,", "cut",
			"kappa=[4, 5]", "_kappa5_"},
		"format-1-lattice": {"dirac_cone", "_grid6,graphene_lattice,,6,gw,4.798251870356258,", "bands", "grid=[6, 12]", "_grid12,"},
	}
	if len(frozen) != len(archives) {
		t.Fatalf("this test does not know all of %q", frozen)
	}
	for _, original := range frozen {
		dir, published, want := archivetest.Copy(t, original), t.TempDir(), archives[filepath.Base(original)]
		inspect(t, "publish", dir, published).expect(t, 0)
		for _, archive := range []string{dir, published} {
			inspect(t, "verify", archive).expect(t, 0)
			inspect(t, "status", archive).expect(t, 0, "1 of 1 case done", "Complete.")
			inspect(t, "gc", archive).expect(t, 0, "Nothing to remove")
			inspect(t, "show", archive).expect(t, 0, "frozen: 1 case")
			inspect(t, "table", archive, want.table, "--format", "csv").expect(t, 0, want.row)
			inspect(t, "plot", archive, want.plot, "--out", filepath.Join(t.TempDir(), "plot.svg")).expect(t, 0)
		}
		if want.plot == "cut" {
			inspect(t, "table", dir, "spectra", "--format", "csv").expect(t, 0, ",gw,dyson,1,0.5,")
		}

		old := checkpoints(dir)
		compute(t, filepath.Join(dir, "campaign.yaml"), "--out", dir, "--set", "systems[0]."+want.extension)
		inspect(t, "verify", dir).expect(t, 0)
		inspect(t, "status", dir).expect(t, 0, "2 of 2 cases done")
		inspect(t, "table", dir, want.table, "--format", "csv").expect(t, 0, want.newCase)
		for _, file := range old {
			if _, err := os.Stat(file); err != nil {
				t.Errorf("extending the archive lost a checkpoint: %v", err)
			}
		}
	}
}
