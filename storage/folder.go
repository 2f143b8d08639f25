package storage

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"path"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
)

// folder is the reading half of an archive, which [Archive] and [Writer] share. It is safe for concurrent use.
type folder struct {
	dir       string
	published bool
	fault     func(op, path string) error // see [Writer.Fault]
	catalog   catalog
	unread    atomic.Pointer[DamageError] // see Err
}

// Dir returns the archive's folder.
func (f *folder) Dir() string { return f.dir }

func (f *folder) locate(path string) string { return filepath.Join(f.dir, filepath.FromSlash(path)) }

// read returns a file's content if it has the digest.
func (f *folder) read(path string, want Digest) ([]byte, *DamageError) {
	o, fault := f.open(path)
	if fault != nil {
		return nil, fault
	}
	defer o.Close()
	return o.whole(want)
}

func (o *opened) whole(want Digest) ([]byte, *DamageError) {
	if o.size > 1<<28 { // a size that may itself be the damage does not get memory on trust
		if fault := o.check(want); fault != nil {
			return nil, fault
		}
	}
	data := make([]byte, o.size)
	if fault := o.fill(data, 0); fault != nil {
		return nil, fault
	}
	if sha256.Sum256(data) != want {
		return nil, o.from.damaged(o.path, errMismatch)
	}
	return data, nil
}

// check hashes a file without holding it in memory.
func (f *folder) check(path string, want Digest) *DamageError {
	o, fault := f.open(path)
	if fault != nil {
		return fault
	}
	defer o.Close()
	return o.check(want)
}

// digestOf returns the SHA-256 that a file has.
func (f *folder) digestOf(path string) (Digest, *DamageError) {
	o, fault := f.open(path)
	if fault != nil {
		return Digest{}, fault
	}
	defer o.Close()
	digest, err := digestOf(o.reader())
	fault, _ = errors.AsType[*DamageError](err)
	return digest, fault
}

func (o *opened) check(want Digest) *DamageError {
	digest, err := digestOf(o.reader())
	if fault, failed := errors.AsType[*DamageError](err); failed || digest == want {
		return fault
	}
	return o.from.damaged(o.path, errMismatch)
}

var buffers = sync.Pool{New: func() any { return new([1 << 17]byte) }}

func digestOf(r io.Reader) (Digest, error) {
	buffer := buffers.Get().(*[1 << 17]byte) //nolint:forcetypeassert // nothing else is stored
	defer buffers.Put(buffer)
	hash := sha256.New()
	_, err := io.CopyBuffer(hash, r, buffer[:])
	return Digest(hash.Sum(nil)), err
}

// Load returns a verified result. If arrays are named, it reads only those of them that exist.
func (f *folder) Load(e Entry, arrays ...string) (*Dataset, error) { return f.load(e, arrays, false) }

// LoadInParts is like Load, but may leave large arrays on disk, without Values. A [TableWriter] reads
// them block by block, until the dataset is closed.
func (f *folder) LoadInParts(e Entry, arrays ...string) (*Dataset, error) {
	return f.load(e, arrays, true)
}

func (f *folder) load(e Entry, arrays []string, inParts bool) (d *Dataset, err error) {
	if e.Path == "" {
		return f.loadCheckpoint(e, arrays)
	}
	o, fault := f.open(e.Path)
	if fault != nil {
		return nil, fault
	}
	var file *io.SectionReader
	inParts = inParts && o.size > memoryBytes
	if o.size > memoryBytes {
		file, fault = o.reader(), o.check(e.Digest)
	} else {
		var data []byte
		data, fault = o.whole(e.Digest)
		file = io.NewSectionReader(bytes.NewReader(data), 0, o.size)
	}
	if fault != nil {
		err = fault
	} else if d, err = parse(file, arrays, inParts); err != nil && !errors.Is(err, ErrUnreadable) {
		err = fmt.Errorf("%s: %w", e.Path, err)
	}
	if err == nil && inParts {
		d.file = o
		return d, nil
	}
	return d, cmp.Or(err, o.Close())
}

// manifest reads the manifest. The error is a [DamageError] unless it wraps [ErrNewerFormat].
func (f *folder) manifest(withEntries bool) (manifest, error) {
	o, fault := f.open(ManifestPath)
	if fault != nil {
		return manifest{}, fault
	}
	defer o.Close()
	m, err := readManifest(o, o.size, withEntries)
	switch {
	case errors.Is(err, ErrNewerFormat):
		return m, fmt.Errorf("%s: %w: its %s gives format %d, and this fermisea reads up to %d; "+
			"use a later version (or, if you know that file to be damaged, delete it and run again)",
			f.dir, err, ManifestPath, m.Format, Format)
	case errors.Is(err, ErrUnreadable):
		return manifest{}, f.Err()
	case err != nil:
		return manifest{header: m.header}, f.damaged(ManifestPath, err)
	}
	return m, nil
}

// currentHeader returns as much of the manifest's header as is there, unverified.
func (f *folder) currentHeader() header {
	o, fault := f.open(ManifestPath)
	if fault != nil {
		return header{}
	}
	defer o.Close()
	h, _ := readHeader(o.reader()) // Err has a failed read
	return h
}

// holdsArchive tells an archive whose manifest is lost from a folder of something else.
func (f *folder) holdsArchive(h header) bool { return h.Product == product || f.holdsCheckpoints() }

func (f *folder) holdsCheckpoints() bool {
	return f.firstUnder(checkpointsDir, func(file string) bool {
		_, _, isLoose := parseCheckpointName(path.Base(file))
		return isLoose || isPackPath(file)
	}) != ""
}

// anyFile returns a file of the folder, or "" if it is blank. Empty folders do not count, nor do the traces of
// a run that has not written its first manifest.
func (f *folder) anyFile() string {
	return f.firstUnder(".", func(file string) bool { return !strings.HasPrefix(file, WorkDir+"/"+temporaryPrefix) })
}
