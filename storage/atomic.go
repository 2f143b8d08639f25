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

// writeTemporary fills a new temporary file.
func (w *Writer) writeTemporary(target string, fill func(io.Writer) error) (*temporary, error) {
	t := &temporary{w: w, target: target}
	err := w.attempt("create", target, func() error {
		return w.inFolder(WorkDir, func() (err error) {
			t.file, err = os.OpenFile(w.locate(WorkDir+"/"+temporaryPrefix+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
			return err
		})
	})
	if err != nil {
		return nil, err
	}
	filled := false
	defer func() { // also if fill panics
		if !filled {
			t.discard()
		}
	}()
	hash := sha256.New()
	out := bufio.NewWriter(io.MultiWriter(t, hash))
	if err = fill(out); err == nil {
		err = out.Flush()
	}
	// The disk's error comes first: a library may have dropped it, or turned it into one of its own.
	if err = cmp.Or(t.err, err); err != nil {
		return nil, err
	}
	t.digest, filled = Digest(hash.Sum(nil)), true
	return t, nil
}

// Write implements [io.Writer].
func (t *temporary) Write(p []byte) (n int, err error) {
	if t.err == nil {
		t.err = t.w.attempt("write", t.target, func() error {
			n, err = t.file.Write(p)
			return err
		})
	}
	return n, t.err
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
	w.mu.Lock()
	defer w.mu.Unlock()
	for dir := name; dir != "."; {
		dir = path.Dir(dir)
		w.unsynced[dir] = true
	}
	return nil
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
