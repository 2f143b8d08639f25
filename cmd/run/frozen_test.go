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
	if len(frozen) == 0 {
		t.Fatal("there is no frozen archive")
	}
	for _, original := range frozen {
		dir := archivetest.Copy(t, original)
		inspect(t, "verify", dir).expect(t, 0)
		inspect(t, "status", dir).expect(t, 0, "1 of 1 case done", "Complete.")
		inspect(t, "gc", dir).expect(t, 0, "Nothing to remove")
		inspect(t, "show", dir).expect(t, 0, "heg3d_rs4")
		for _, table := range []string{"fermi_surface", "spectra"} {
			inspect(t, "table", dir, table, "--format", "csv").expect(t, 0, "heg3d_rs4,heg3d,4,gw,")
		}

		old := checkpoints(dir)
		compute(t, filepath.Join(dir, "campaign.yaml"), "--out", dir, "--set", "systems=[{kind: heg3d, rs: [2, 4]}]")
		inspect(t, "verify", dir).expect(t, 0)
		inspect(t, "table", dir, "fermi_surface", "--format", "csv").expect(t, 0, "heg3d_rs2,", "heg3d_rs4,")
		for _, file := range old {
			if _, err := os.Stat(file); err != nil {
				t.Errorf("extending the archive lost a checkpoint: %v", err)
			}
		}
	}
}
