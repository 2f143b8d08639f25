package storage

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
)

// A file that is not what we wrote may have rotted, or a user may have edited it. We cannot tell, so none is ever
// overwritten or removed.

// setAside moves a file into set-aside/N, for the first N that lacks its path.
func (w *Writer) setAside(file string) error {
	if err := w.Err(); err != nil {
		return err
	}
	for n := 1; ; n++ {
		target := fmt.Sprint(asideDir, "/", n, "/", file)
		if w.exists(target) == nil {
			continue
		}
		err := w.attempt("rename", target, func() error {
			return w.inFolder(path.Dir(target), func() error { return os.Rename(w.locate(file), w.locate(target)) })
		})
		if errors.Is(err, fs.ErrNotExist) { // another run has moved it
			return w.Err()
		} else if err == nil {
			w.noteNewName(target)
			w.Told(fmt.Sprintf("%s is not as fermisea wrote it, and is kept as %s", file, w.locate(target)))
		}
		return err
	}
}

// makeRoom sets a file aside if it is there and has none of some digests.
func (w *Writer) makeRoom(file string, ours ...Digest) error {
	digest, fault := w.digestOf(file)
	for _, own := range ours {
		if fault == nil && digest == own {
			return nil
		}
	}
	if fault != nil {
		return w.Err()
	}
	return w.setAside(file)
}

// Seal ends a page of HTML or Markdown with a comment that holds its SHA-256, by which we know it to be unedited.
func Seal(page []byte) []byte {
	return fmt.Appendf(page, "\n<!-- SHA-256 of all above: %x -->\n", sha256.Sum256(page))
}

// readSealed returns a page that is there and unedited. Otherwise it reports whether the file exists.
func (f *folder) readSealed(file string) (page []byte, exists bool) {
	page, fault := f.readAll(file)
	if fault != nil {
		return nil, false
	}
	if body := len(page) - len(Seal(nil)); body < 0 || !bytes.Equal(page, Seal(bytes.Clone(page[:body]))) {
		return nil, true
	}
	return page, true
}

// Report returns the archive's report, if it has one that is unedited. A run takes away one that it outdates.
func (a *Archive) Report() []byte {
	page, _ := a.readSealed(ReportPath)
	return page
}

// SetAsideEditedReport makes room for a new report, and tells where the old one has gone if it was not ours.
func (a *Archive) SetAsideEditedReport(told func(note string)) error {
	if page, exists := a.readSealed(ReportPath); !exists || page != nil {
		return a.Err()
	}
	w := newWriter(a.dir, a.recorded.header, nil)
	w.Told = told
	return w.setAside(ReportPath)
}
