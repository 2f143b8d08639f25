package storage

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"syscall"
)

const temporaryPrefix = "fermisea-"

// fsync is a variable so that a test can see what reaches the disk, and when.
var fsync = (*os.File).Sync

// temporary is a file in work/ on its way to its name. Its own name is random, so writers need no lock.
type temporary struct {
	w      *Writer
	file   *os.File
	target string // for messages
	digest Digest
	err    error // the first that the disk gave
}

// attempt runs one operation on the disk, past the seam for faults.
func (w *Writer) attempt(op, target string, do func() error) error {
	var err error
	if w.Fault != nil {
		err = w.Fault(op, target)
	}
	if err == nil {
		err = do()
	}
	if err != nil {
		return &WriteError{op, w.locate(target), bare(err)}
	}
	return nil
}

// inFolder calls do, and makes dir if do fails for want of it. It persists a little, because another process may
// be removing empty folders.
func (w *Writer) inFolder(dir string, do func() error) error {
	err := do()
	for tries := 0; tries < 3 && errors.Is(err, fs.ErrNotExist); tries++ {
		if err = os.MkdirAll(w.locate(dir), 0o777); err == nil {
			err = do()
		}
	}
	return err
}

// newTemporary creates an empty temporary file.
func (w *Writer) newTemporary(target string) (*temporary, error) {
	t := &temporary{w: w, target: target}
	return t, w.attempt("create", target, func() error {
		return w.inFolder(WorkDir, func() (err error) {
			t.file, err = os.OpenFile(w.locate(WorkDir+"/"+temporaryPrefix+rand.Text()), os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
			return err
		})
	})
}

// writeTemporary fills a new temporary file from start to end.
func (w *Writer) writeTemporary(target string, fill func(io.Writer) error) (*temporary, error) {
	return w.fillTemporary(target, func(t *temporary) (Digest, error) {
		hash := sha256.New()
		out := bufio.NewWriter(io.MultiWriter(io.NewOffsetWriter(t, 0), hash))
		if err := fill(out); err != nil {
			return Digest{}, err
		}
		err := out.Flush()
		return Digest(hash.Sum(nil)), err
	})
}

// inAnyOrder returns a way to fill a file in any order, which reads it back for its digest.
func inAnyOrder(fill func(*temporary) (size int64, err error)) func(*temporary) (Digest, error) {
	return func(t *temporary) (Digest, error) {
		size, err := fill(t)
		if err == nil {
			err = t.w.attempt("write", t.target, func() error { return t.file.Truncate(size) })
		}
		if err != nil {
			return Digest{}, err
		}
		return digestOf(io.NewSectionReader(t, 0, size))
	}
}

func (w *Writer) fillTemporary(target string, fill func(*temporary) (Digest, error)) (*temporary, error) {
	t, err := w.newTemporary(target)
	if err == nil {
		err = t.fill(fill)
	}
	if err != nil {
		return nil, err
	}
	return t, nil
}

// fill gives the file its content and digest, or discards it.
func (t *temporary) fill(fill func(*temporary) (Digest, error)) (err error) {
	filled := false
	defer func() { // also if fill panics
		if !filled {
			t.discard()
		}
	}()
	t.digest, err = fill(t)
	// The disk's error comes first: a library may have dropped it, or turned it into one of its own.
	err = cmp.Or(t.err, err)
	filled = err == nil
	return err
}

// WriteAt implements [io.WriterAt].
func (t *temporary) WriteAt(p []byte, offset int64) (n int, err error) {
	if t.err == nil {
		t.err = t.w.attempt("write", t.target, func() error {
			n, err = t.file.WriteAt(p, offset)
			return err
		})
	}
	return n, t.err
}

// ReadAt implements [io.ReaderAt]. What lies beyond the end reads as zeros, as a hole does.
func (t *temporary) ReadAt(p []byte, offset int64) (int, error) {
	if t.err == nil {
		t.err = t.w.attempt("read back", t.target, func() error {
			n, err := t.file.ReadAt(p, offset)
			clear(p[n:])
			if errors.Is(err, io.EOF) {
				return nil
			}
			return err
		})
	}
	if t.err != nil {
		return 0, t.err
	}
	return len(p), nil
}

func (t *temporary) discard() {
	_ = t.file.Close()
	_ = os.Remove(t.file.Name()) // or else gc finds it
}

// publish syncs the file and, if allowed agrees, gives it its name.
func (t *temporary) publish(name string, allowed func() error) error {
	w := t.w
	err := w.attempt("sync", name, func() error { return cmp.Or(fsync(t.file), t.file.Close()) })
	if err == nil && allowed != nil {
		err = allowed()
	}
	if err == nil {
		err = w.attempt("rename", name, func() error {
			return w.inFolder(path.Dir(name), func() error { return os.Rename(t.file.Name(), w.locate(name)) })
		})
	}
	if err != nil {
		t.discard()
		return err
	}
	w.noteNewName(name)
	return nil
}

// noteNewName has the next [Writer.Sync] sync the folders above a path.
func (w *Writer) noteNewName(name string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for dir := name; dir != "."; {
		dir = path.Dir(dir)
		w.unsynced[dir] = true
	}
}

func bytesOf(data []byte) func(io.Writer) error {
	return func(out io.Writer) error {
		_, err := out.Write(data)
		return err
	}
}

// WriteFile puts a whole file into work/ or logs/, atomically.
func (w *Writer) WriteFile(name string, data []byte) error {
	return w.replace(name, bytesOf(data), w.Err)
}

func (w *Writer) replace(name string, fill func(io.Writer) error, allowed func() error) error {
	t, err := w.writeTemporary(name, fill)
	if err != nil {
		return err
	}
	return t.publish(name, allowed)
}

// Sync makes the names of the files written so far survive a power cut. Doing that once for many files is safe:
// a name that is lost before a manifest lists it only means that its task runs again.
func (w *Writer) Sync() error {
	w.mu.Lock()
	dirs := w.unsynced
	w.unsynced = map[string]bool{}
	w.mu.Unlock()
	for dir := range dirs {
		err := w.attempt("sync", dir, func() error {
			file, err := os.Open(w.locate(dir))
			if err != nil {
				return err
			}
			defer file.Close()
			return fsync(file)
		})
		// The folder may have been emptied since, and some network file systems cannot sync one.
		if err != nil && !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.EINVAL) && !errors.Is(err, errors.ErrUnsupported) {
			return err
		}
	}
	return nil
}
