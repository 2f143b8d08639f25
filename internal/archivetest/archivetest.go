// Package archivetest helps tests compare archives and damage them.
package archivetest

import (
	"crypto/sha256"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// Snapshot is the digest of each file of an archive, by its path. It leaves out the folders in which equal
// archives may differ. The manifest stands for the checkpoints, since it has the digest of each.
type Snapshot map[string][sha256.Size]byte

// Take reads an archive. A folder that does not exist is an empty one.
func Take(t testing.TB, dir string) Snapshot {
	t.Helper()
	s := Snapshot{}
	if _, err := os.Stat(dir); err != nil {
		return s
	}
	Must(t, fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if slices.Contains([]string{"work", "logs", "checkpoints", "earlier", "set-aside"}, path) {
			return fs.SkipDir
		}
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := os.ReadFile(filepath.Join(dir, path))
		s[path] = sha256.Sum256(data)
		return err
	}))
	return s
}

// Packs returns the paths of an archive's packs.
func Packs(dir string) []string {
	packs, _ := fs.Glob(os.DirFS(dir), "checkpoints/*.h5") // the pattern is well formed
	return packs
}

// Paths returns the files in order.
func (s Snapshot) Paths() []string { return slices.Sorted(maps.Keys(s)) }

// Check fails the test unless the archive in dir has exactly these files.
func (s Snapshot) Check(t testing.TB, dir string) {
	t.Helper()
	got := Take(t, dir)
	for path, digest := range s {
		if _, ok := got[path]; !ok {
			t.Fatalf("%s is missing", path)
		} else if got[path] != digest {
			t.Fatalf("%s differs", path)
		}
	}
	for path := range got {
		if _, ok := s[path]; !ok {
			t.Fatalf("%s should not be there", path)
		}
	}
}

// Copy returns a copy of an archive in a temporary folder. Its files have new times.
func Copy(t testing.TB, dir string) string {
	t.Helper()
	clone := filepath.Join(t.TempDir(), "copy")
	Must(t, os.CopyFS(clone, os.DirFS(dir)))
	return clone
}

// FlipBit changes one random bit of a file.
func FlipBit(t testing.TB, file string, random *rand.Rand) {
	t.Helper()
	data, err := os.ReadFile(file)
	Must(t, err)
	data[random.IntN(len(data))] ^= 1 << random.IntN(8)
	Must(t, os.WriteFile(file, data, 0o666))
}

// Must ends the test if there is an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// CheckKept fails the test unless the archive in dir, or one of its earlier copies, has these results with their campaign.
func (s Snapshot) CheckKept(t testing.TB, dir string) {
	t.Helper()
	earlier, _ := fs.Glob(os.DirFS(dir), "earlier/*") // the pattern is well formed
	for _, folder := range append(earlier, ".") {
		got := Take(t, filepath.Join(dir, folder))
		if !slices.ContainsFunc(s.Paths(), func(path string) bool { return path != "manifest.json" && got[path] != s[path] }) {
			return
		}
	}
	t.Fatalf("a finished campaign is neither in %s nor in %q", dir, earlier)
}
