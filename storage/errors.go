package storage

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
)

var (
	// ErrNotArchive means that a folder holds something other than an archive.
	ErrNotArchive = errors.New("not a fermisea archive")
	// ErrNewerFormat means that a later version of fermisea wrote the archive.
	ErrNewerFormat = errors.New("the archive has a newer format")
	// ErrNotListed means that the archive's campaign does not ask for a file.
	ErrNotListed = errors.New("not part of this archive")
	// ErrUnfinished means that the archive's campaign asks for a file that no run has written yet.
	ErrUnfinished = errors.New("not written yet, because the run is unfinished")
	// ErrTakenOver means that a run of another campaign or build has started in the same folder.
	ErrTakenOver = errors.New("a run of another campaign or build has taken over the archive")
	// ErrUnreadable means that the disk did not give a file or a listing. It says nothing of the content.
	ErrUnreadable = errors.New("cannot be read")
	// ErrPublished means that a folder holds a published copy, which no run may change.
	ErrPublished = errors.New("it holds published results")

	errMissing  = errors.New("missing")
	errMismatch = errors.New("damaged: its content does not match its SHA-256")
)

// DamageError reports a file that is missing, unreadable or not what was written.
type DamageError struct {
	Path  string // within the archive
	Cause error

	in *folder
}

// Error names the file, the fault and the remedy.
func (e *DamageError) Error() string {
	switch {
	case e.in != nil && errors.Is(e.Cause, ErrUnreadable):
		return fmt.Sprintf("%s: %v", e.in.locate(e.Path), e.Cause)
	case e.InPublishedCopy():
		return fmt.Sprintf("%s: %v; fetch the published copy again", e.Path, e.Cause)
	}
	return fmt.Sprintf("%s: %v; fermisea-run rebuilds it", e.Path, e.Cause)
}

// InPublishedCopy reports a file that no run can rebuild.
func (e *DamageError) InPublishedCopy() bool { return e.in != nil && e.in.published }

// InUnknownPack reports a checkpoint that is gone, with no trace of the file that held it.
func (e *DamageError) InUnknownPack() bool { return e.Path == checkpointsDir }

// Unwrap returns the cause.
func (e *DamageError) Unwrap() error { return e.Cause }

// WriteError reports that the disk refused a file. What was written before is whole.
type WriteError struct {
	Op    string // "create", "write", "read back", "sync", "rename" or "remove"
	Path  string // where the file was to go
	Cause error
}

// Error names the operation, the path and the cause.
func (e *WriteError) Error() string { return fmt.Sprintf("cannot %s %s: %v", e.Op, e.Path, e.Cause) }

// Unwrap returns the cause.
func (e *WriteError) Unwrap() error { return e.Cause }

// bare drops the path from an error of package os, for messages that name a better one.
func bare(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	if e, ok := errors.AsType[*os.LinkError](err); ok {
		return e.Err
	}
	return err
}
