package storage

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
)

// folder is the reading half of an archive, which [Archive] and [Writer] share. It is safe for concurrent use.
type folder struct {
	dir      string
	listings sync.Map // shelf -> func() map[Key][]Digest
}

// shelf is one folder of checkpoints.
type shelf struct {
	stage  string
	prefix byte
}

// Dir returns the archive's folder.
func (f *folder) Dir() string { return f.dir }

func (f *folder) locate(path string) string { return filepath.Join(f.dir, filepath.FromSlash(path)) }

// names lists a folder of the archive. One that cannot be listed holds nothing that a reader could use.
func (f *folder) names(path string) []string {
	dir, err := openToRead(f.locate(path))
	if err != nil {
		return nil
	}
	defer dir.Close()
	names, _ := dir.Readdirnames(0)
	slices.Sort(names)
	return names
}

// candidates returns the digests of the checkpoints that bear the item's key. There are several only if
// processors that round differently ran the same task at once. Each folder is listed once.
func (f *folder) candidates(it Item) []Digest {
	at := shelf{it.Stage, it.Key[0]}
	listing, ok := f.listings.Load(at)
	if !ok {
		listing, _ = f.listings.LoadOrStore(at, sync.OnceValue(func() map[Key][]Digest {
			found := map[Key][]Digest{}
			for _, name := range f.names(it.folder()) {
				if key, digest, ok := parseCheckpointName(name); ok {
					found[key] = append(found[key], digest)
				}
			}
			return found
		}))
	}
	return listing.(func() map[Key][]Digest)()[it.Key] //nolint:forcetypeassert // nothing else is stored
}

// Refresh makes the next look-ups see what other processes have written since the last ones.
func (f *folder) Refresh() { f.listings.Clear() }

// Depth says how closely a file is looked at.
type Depth bool

// The depths.
const (
	ByName    Depth = false // trust a file that is there
	ByContent Depth = true  // check its SHA-256
)

// Find looks for an item's result in the files themselves. It also returns the files that claim to hold the
// result but do not.
func (f *folder) Find(it Item, depth Depth) (Entry, []*DamageError) {
	var faults []*DamageError
	for _, digest := range f.candidates(it) {
		e, fault := f.follow(it, digest, depth)
		if fault == nil {
			return e, faults
		}
		if !errors.Is(fault, errMissing) {
			faults = append(faults, fault)
		}
	}
	return Entry{Item: it}, faults
}

// follow goes from a checkpoint to the result: the checkpoint itself, or the export that it is the receipt of.
func (f *folder) follow(it Item, checkpoint Digest, depth Depth) (Entry, *DamageError) {
	e := Entry{it, true, checkpoint}
	if it.Path != "" {
		text, fault := f.read(it.checkpointPath(checkpoint), checkpoint)
		if fault != nil {
			return e, fault
		}
		var receipt manifestLine
		if json.Unmarshal(text, &receipt) != nil || receipt.Path != it.Path || receipt.Key != it.Key {
			return e, damaged(it.checkpointPath(checkpoint), fmt.Errorf("damaged: it is no receipt for %s", it.Path))
		}
		e.Digest = receipt.SHA256
	}
	switch {
	case depth == ByContent:
		return e, f.check(e.file(), e.Digest)
	case it.Path != "":
		if _, err := os.Stat(f.locate(it.Path)); err != nil {
			return e, damaged(it.Path, err)
		}
	}
	return e, nil
}

// read returns a file's content if it has the digest.
func (f *folder) read(path string, want Digest) ([]byte, *DamageError) {
	file, err := openToRead(f.locate(path))
	if err != nil {
		return nil, damaged(path, err)
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, damaged(path, err)
	}
	size := info.Size()
	if size > 1<<28 { // a size that may itself be the damage does not get memory on trust
		if fault := f.check(path, want); fault != nil {
			return nil, fault
		}
	}
	data := make([]byte, size)
	if _, err := file.ReadAt(data, 0); err != nil {
		return nil, damaged(path, err)
	}
	if sha256.Sum256(data) != want {
		return nil, damaged(path, errMismatch)
	}
	return data, nil
}

var buffers = sync.Pool{New: func() any { return new([1 << 17]byte) }}

// check hashes a file without holding it in memory.
func (f *folder) check(path string, want Digest) *DamageError {
	file, err := openToRead(f.locate(path))
	if err != nil {
		return damaged(path, err)
	}
	defer file.Close()
	buffer := buffers.Get().(*[1 << 17]byte) //nolint:forcetypeassert // nothing else is stored
	defer buffers.Put(buffer)
	hash := sha256.New()
	if _, err := io.CopyBuffer(hash, struct{ io.Reader }{file}, buffer[:]); err != nil {
		return damaged(path, err)
	}
	if Digest(hash.Sum(nil)) != want {
		return damaged(path, errMismatch)
	}
	return nil
}

// openToRead is os.Open without its attempt to make the file pollable, which costs as much as hashing a small
// checkpoint does.
func openToRead(path string) (*os.File, error) {
	for {
		fd, err := syscall.Open(path, syscall.O_RDONLY|syscall.O_CLOEXEC, 0)
		if err == nil {
			return os.NewFile(uintptr(fd), path), nil
		}
		if !errors.Is(err, syscall.EINTR) {
			return nil, err
		}
	}
}

// Load returns a verified result. If arrays are named, it reads only those of them that exist.
func (f *folder) Load(e Entry, arrays ...string) (*Dataset, error) {
	image, fault := f.read(e.file(), e.Digest)
	if fault != nil {
		return nil, fault
	}
	d, err := decode(image, arrays...)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", e.file(), err)
	}
	return d, nil
}

// manifest reads the manifest. The error is a [DamageError] unless it wraps [ErrNewerFormat].
func (f *folder) manifest(withEntries bool) (manifest, error) {
	file, err := openToRead(f.locate(ManifestPath))
	if err != nil {
		return manifest{}, damaged(ManifestPath, err)
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return manifest{}, damaged(ManifestPath, err)
	}
	m, err := readManifest(file, info.Size(), withEntries)
	switch {
	case errors.Is(err, ErrNewerFormat):
		return m, fmt.Errorf("%s: %w: its %s gives format %d, and this fermisea reads up to %d; use a later version (or, if you know that file to be damaged, delete it and run again)",
			f.dir, err, ManifestPath, m.Format, Format)
	case err != nil:
		return manifest{header: m.header}, damaged(ManifestPath, err)
	}
	return m, nil
}

// holdsArchive tells an archive whose manifest is lost from a folder of something else.
func (f *folder) holdsArchive(h header) bool {
	if h.Product == product {
		return true
	}
	found := false
	_ = filepath.WalkDir(f.locate(checkpointsDir), func(_ string, entry fs.DirEntry, err error) error {
		if err == nil {
			_, _, found = parseCheckpointName(entry.Name())
		}
		if found {
			return fs.SkipAll
		}
		return nil
	})
	return found
}

// isBlank reports whether a folder with these entries is empty, but for the traces of a run that has not
// written its first manifest.
func (f *folder) isBlank(entries []fs.DirEntry) bool {
	foreign := func(name string) bool { return !strings.HasPrefix(name, temporaryPrefix) }
	for _, entry := range entries {
		ours := entry.Name() == WorkDir && entry.IsDir() && !slices.ContainsFunc(f.names(WorkDir), foreign)
		if !ours && entry.Name() != "lost+found" {
			return false
		}
	}
	return true
}
