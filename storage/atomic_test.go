package storage

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// A power cut keeps only what was synced. So a file must be synced before it takes its name, and its
// folders before a manifest that lists it takes its own.
func TestFilesAndFoldersReachTheDiskBeforeTheManifest(t *testing.T) {
	dir := t.TempDir()
	var synced []os.FileInfo
	wasSynced := func(name string) bool {
		info, err := os.Stat(filepath.Join(dir, name))
		return err == nil && slices.ContainsFunc(synced,
			func(s os.FileInfo) bool { return os.SameFile(s, info) && (s.IsDir() || s.Size() == info.Size()) })
	}
	defer func(original func(*os.File) error) { fsync = original }(fsync)
	fsync = func(file *os.File) error {
		info, err := file.Stat()
		if _, unnamed := os.Stat(file.Name()); unnamed != nil {
			t.Errorf("%s was renamed before it was synced", file.Name())
		}
		synced = append(synced, info)
		return err
	}
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	w, err := NewWriter(dir, "test", []byte("campaign"))
	must(err)
	entry := Entry{Item: Item{"rates", Key{1}, ""}}
	must(w.Begin([]Entry{entry}))
	synced = nil
	staged, err := w.Stage(entry.Item, &Dataset{Arrays: []Array{{Name: "x", Values: []float64{1}}}}, "test")
	must(err)
	entry, err = staged.Commit()
	must(err)

	must(w.Flush())
	pack, asked := w.allPacks()[0].path, false
	w.Fault = func(op, name string) error {
		for path := pack; op == "rename" && name == ManifestPath && path != "."; path = filepath.Dir(path) {
			if asked = true; !wasSynced(path) {
				t.Errorf("the manifest lists %s, but %s is not on the disk", pack, path)
			}
		}
		if op == "rename" {
			synced = slices.DeleteFunc(synced, os.FileInfo.IsDir) // the archive's folder is about to change
		}
		return nil
	}
	must(w.Finish([]Entry{entry}))
	if !asked || !wasSynced(ManifestPath) || !wasSynced(".") {
		t.Error("the manifest or its name is not on the disk")
	}
}
