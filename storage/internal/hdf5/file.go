// Package hdf5 binds the few calls of libhdf5 that the archive needs. Files are built and parsed through Go's
// readers and writers, so libhdf5 never touches the disk, and takes no file lock. A damaged file can crash it,
// so the caller verifies the bytes first, or works in a process of its own. Equal calls give equal bytes.
//
// Methods return no errors. The first failure is kept, and [Build] or [Parse] returns it.
package hdf5

// #cgo pkg-config: hdf5
// #include "glue.h"
import "C"

import (
	"cmp"
	"fmt"
	"io"
	"runtime"
	"slices"
	"sync"
	"unsafe"
)

// library serialises every use of libhdf5, which may be built without thread safety.
var library sync.Mutex

var tuneAllocator = sync.OnceFunc(func() { C.fs_tune_allocator() })

// noFile is the name of every file. Should libhdf5 look for it on disk, it cannot exist there.
const noFile = "/dev/null/image"

const (
	byCreation = C.H5P_CRT_ORDER_TRACKED | C.H5P_CRT_ORDER_INDEXED

	// H5F_ACC_RDONLY and H5F_ACC_TRUNC, which are macros that cgo cannot read.
	accessReadOnly = 0
	accessTruncate = 2
)

// File is an open file with a flat list of arrays. It is valid only within [Build] or [Parse].
type File struct {
	Object // the root group
	err    error
	ids    []C.hid_t        // to close, last first
	texts  []unsafe.Pointer // to free
	text   C.hid_t          // the type of UTF-8 strings of any length
}

// Build writes the file that fill makes, and returns its size. Its last bytes may be zeros that were not written.
func Build(out Medium, fill func(*File)) (size int64, err error) { return build(out, false, fill) }

// BuildAround is [Build] for a file that starts with [File.Adopt].
func BuildAround(out Medium, fill func(*File)) (size int64, err error) { return build(out, true, fill) }

func build(out Medium, aligned bool, fill func(*File)) (size int64, err error) {
	err = session(func(f *File) {
		current.from, current.to = out, out
		creation := f.own(C.H5Pcreate(C.H5P_CLS_FILE_CREATE_ID_g))
		f.check(C.H5Pset_obj_track_times(creation, false))
		f.check(C.H5Pset_link_creation_order(creation, byCreation))
		f.check(C.H5Pset_attr_creation_order(creation, byCreation))
		access := f.access(0)
		f.check(C.H5Pset_libver_bounds(access, C.H5F_LIBVER_V110, C.H5F_LIBVER_V110))
		if aligned {
			f.check(C.H5Pset_alignment(access, Block, Block))
		}
		f.openRoot(C.H5Fcreate(f.cString(noFile), accessTruncate, creation, access))
		fill(f)
		f.release() // the size is final only once the file is closed
		size = int64(C.fs_length())
	})
	return size, err
}

// Parse lets read look at a file of that size.
func Parse(file io.ReaderAt, size int64, read func(*File)) error {
	return session(func(f *File) {
		current.from = file
		f.openRoot(C.H5Fopen(f.cString(noFile), accessReadOnly, f.access(size)))
		if f.err == nil {
			read(f)
		}
	})
}

func (f *File) access(size int64) C.hid_t {
	access := f.own(C.H5Pcreate(C.H5P_CLS_FILE_ACCESS_ID_g))
	f.check(C.fs_use_driver(access, C.haddr_t(size)))
	return access
}

// Version returns the release of libhdf5.
func Version() string {
	var major, minor, release C.uint
	_ = session(func(*File) { C.H5get_libversion(&major, &minor, &release) }) // zeros tell of a failure
	return fmt.Sprintf("%d.%d.%d", major, minor, release)
}

// session runs work alone and on one thread, because libhdf5 keeps its error stack by thread.
func session(work func(*File)) error {
	library.Lock()
	defer library.Unlock()
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()

	tuneAllocator()
	f := &File{}
	defer func() {
		f.release()
		current.from, current.to, current.err = nil, nil, nil
	}()
	f.check(C.H5open())
	f.check(C.H5Eset_auto2(C.H5E_DEFAULT, nil, nil))
	f.text = f.own(C.H5Tcopy(C.H5T_C_S1_g))
	f.check(C.H5Tset_size(f.text, C.H5T_VARIABLE))
	f.check(C.H5Tset_cset(f.text, C.H5T_CSET_UTF8))
	work(f)
	return cmp.Or(current.err, f.err)
}

func (f *File) openRoot(file C.hid_t) {
	f.Object = Object{f, f.own(C.H5Gopen2(f.own(file), f.cString("/"), C.H5P_DEFAULT))}
}

// succeeded keeps the cause of the first failure.
func (f *File) succeeded(ok bool) bool {
	if !ok && f.err == nil {
		f.err = fmt.Errorf("hdf5: %s", C.GoString(C.fs_error()))
	}
	return f.err == nil
}

func (f *File) check(status C.herr_t) bool { return f.succeeded(status >= 0) }

// own closes id at the end of the session.
func (f *File) own(id C.hid_t) C.hid_t {
	f.succeeded(id >= 0)
	if id >= 0 {
		f.ids = append(f.ids, id)
	}
	return id
}

// cString returns a copy of s that lives to the end of the session.
func (f *File) cString(s string) *C.char {
	text := C.CString(s)
	f.texts = append(f.texts, unsafe.Pointer(text))
	return text
}

func (f *File) release() {
	for _, id := range slices.Backward(f.ids) {
		f.succeeded(C.H5Idec_ref(id) >= 0)
	}
	for _, text := range f.texts {
		C.free(text)
	}
	f.ids, f.texts = nil, nil
}

// name calls get twice, as libhdf5 wants: for the length of a name, and then for the name.
func (f *File) name(get func(buffer *C.char, size C.size_t) C.ssize_t) string {
	n := get(nil, 0)
	if !f.succeeded(n >= 0) {
		return ""
	}
	buffer := make([]C.char, n+1)
	f.succeeded(get(&buffer[0], C.size_t(len(buffer))) >= 0)
	return C.GoString(&buffer[0])
}
