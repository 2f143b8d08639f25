package storage

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"syscall"
)

// Every read and listing of an archive passes through this file. Only "no such file" tells anything of a file:
// after EIO, ESTALE or EACCES it may well be whole. Such an error is kept, and bars every removal and replacement.

// Err returns the first read or listing that has failed, as a [DamageError] that wraps [ErrUnreadable]. After
// one, what the other methods take for absent may be there.
func (f *folder) Err() error {
	if fault := f.unread.Load(); fault != nil {
		return fault
	}
	return nil
}

// look runs one operation that reads, past the seam for faults.
func (f *folder) look(op, path string, do func() error) *DamageError {
	var err error
	if f.fault != nil {
		err = f.fault(op, path)
	}
	if err == nil {
		err = do()
	}
	switch {
	case err == nil:
		return nil
	case errors.Is(err, fs.ErrNotExist):
		return f.damaged(path, errMissing)
	}
	fault := f.damaged(path, fmt.Errorf("%w: %w", ErrUnreadable, bare(err)))
	f.unread.CompareAndSwap(nil, fault)
	return fault
}

func (f *folder) damaged(path string, cause error) *DamageError {
	return &DamageError{path, cause, f}
}

// exists returns the fault of a file that is not there.
func (f *folder) exists(path string) *DamageError {
	return f.look("stat", path, func() error {
		_, err := os.Stat(f.locate(path))
		return err
	})
}

// opened is a file of the archive that is being read.
type opened struct {
	from *folder
	path string
	file *os.File
	size int64
}

func (f *folder) open(path string) (*opened, *DamageError) {
	o := &opened{from: f, path: path}
	fault := f.look("open", path, func() (err error) {
		if o.file, err = openToRead(f.locate(path)); err != nil {
			return err
		}
		info, err := o.file.Stat()
		if err != nil {
			return errors.Join(err, o.file.Close())
		}
		o.size = info.Size()
		return nil
	})
	return o, fault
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

// fill reads all of p. A file that ends before its size has not been read whole.
func (o *opened) fill(p []byte, offset int64) *DamageError {
	return o.from.look("read", o.path, func() error {
		_, err := o.file.ReadAt(p, offset)
		if errors.Is(err, io.EOF) {
			return errors.New("it ends before its size")
		}
		return err
	})
}

// ReadAt implements [io.ReaderAt].
func (o *opened) ReadAt(p []byte, offset int64) (int, error) {
	n := int(max(min(int64(len(p)), o.size-offset), 0))
	if fault := o.fill(p[:n], offset); fault != nil {
		return 0, fault
	}
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}

func (o *opened) reader() *io.SectionReader { return io.NewSectionReader(o, 0, o.size) }

// Close implements [io.Closer].
func (o *opened) Close() error { return o.file.Close() }

// readAll returns a small file that has no digest to check.
func (f *folder) readAll(path string) ([]byte, *DamageError) {
	o, fault := f.open(path)
	if fault != nil {
		return nil, fault
	}
	defer o.Close()
	data := make([]byte, o.size)
	return data, o.fill(data, 0)
}

// list returns what a folder of the archive holds, in order and without litter.
func (f *folder) list(dir string) (entries []fs.DirEntry) {
	_ = f.look("list", dir, func() (err error) { // which keeps the error
		if entries, err = os.ReadDir(f.locate(dir)); errors.Is(err, syscall.ENOTDIR) {
			return fs.ErrNotExist
		}
		return err
	})
	return slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return isLitter(e.Name()) })
}

// isLitter reports a name that a desktop, a file system or Snakemake leaves in folders unasked.
func isLitter(name string) bool {
	return strings.HasPrefix(name, "._") || slices.Contains([]string{
		".DS_Store", ".Spotlight-V100", ".TemporaryItems", ".Trashes", ".fseventsd", ".localized", "Icon\r",
		"Thumbs.db", "desktop.ini", "lost+found", ".snakemake_timestamp",
	}, name)
}

// firstUnder returns the first file below a folder that is wanted, or "". It follows no link.
func (f *folder) firstUnder(dir string, wanted func(file string) bool) string {
	for _, entry := range f.list(dir) {
		file := path.Join(dir, entry.Name())
		if entry.IsDir() {
			if found := f.firstUnder(file, wanted); found != "" {
				return found
			}
		} else if wanted(file) {
			return file
		}
	}
	return ""
}

// filesUnder lists the files below one of the archive's folders. It follows no link, not even if the folder is one.
func (f *folder) filesUnder(dir string) (files []string) {
	if target, _ := os.Readlink(f.locate(dir)); target == "" {
		f.firstUnder(dir, func(file string) bool {
			files = append(files, file)
			return false
		})
	}
	return files
}

// Remove deletes files of the archive. It refuses once a read has failed.
func (f *folder) Remove(files []string) error {
	if err := f.Err(); err != nil {
		return err
	}
	for _, file := range files {
		if err := os.Remove(f.locate(file)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return &WriteError{"remove", f.locate(file), bare(err)}
		}
		for dir := path.Dir(file); dir != "." && syscall.Rmdir(f.locate(dir)) == nil; {
			dir = path.Dir(dir)
		}
	}
	return nil
}
