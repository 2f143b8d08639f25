package storage

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"syscall"
)

// Writer adds the results of one campaign to an archive. Many goroutines may use it, and many processes may
// each have their own.
type Writer struct {
	// Fault, if set, is asked before each operation on the disk, and an error from it fails the operation.
	// Tests use it to stand in for a full or broken disk.
	Fault func(op, path string) error

	folder
	header   header
	found    owner // of the manifest that was there at first
	campaign []byte
	previous func() manifest // as it was when first needed

	mu       sync.Mutex
	unsynced map[string]bool // folders with new names
}

// NewWriter prepares to write a campaign, given as the text of campaign.yaml, into dir. It changes nothing on
// disk. It fails unless dir is absent, empty or an archive in a format that this build writes.
func NewWriter(dir, build string, campaign []byte) (*Writer, error) {
	w := newWriter(dir, header{owner: owner{product, Format, build, sha256.Sum256(campaign)}, Builds: []string{build}}, campaign)
	if err := w.admit(); err != nil {
		return nil, err
	}
	return w, nil
}

func newWriter(dir string, h header, campaign []byte) *Writer {
	w := &Writer{folder: folder{dir: dir}, header: h, campaign: campaign, unsynced: map[string]bool{}}
	w.fault = func(op, path string) error {
		if w.Fault == nil {
			return nil
		}
		return w.Fault(op, path)
	}
	w.previous = sync.OnceValue(func() manifest {
		m, _ := w.manifest(true)
		return m
	})
	return w
}

// admit refuses a folder that a run must leave alone.
func (w *Writer) admit() error {
	if info, err := os.Stat(w.dir); err == nil && !info.IsDir() || errors.Is(err, syscall.ENOTDIR) {
		return fmt.Errorf("%s: %w: %w", w.dir, ErrNotArchive, syscall.ENOTDIR)
	}
	// The listing comes first: a second run may be creating the archive, and it starts with the manifest.
	file := w.anyFile()
	if file == "" {
		return w.Err()
	}
	m, err := w.manifest(false)
	w.found = m.owner
	switch {
	case errors.Is(err, ErrNewerFormat):
	case w.holdsPublished(m.header, err == nil):
		err = fmt.Errorf("%s: %w, which a run would replace; compute into another folder, "+
			"and compare the two with fermisea-inspect diff", w.dir, ErrPublished)
	case !w.holdsArchive(m.header):
		err = fmt.Errorf("%s: %w, and not empty: it holds %s; choose a new or empty folder", w.dir, ErrNotArchive, file)
	default:
		err = nil // the run mends a damaged manifest
	}
	return cmp.Or(w.Err(), err)
}

// stillOurs fails if the manifest has become that of another run, whose exports must not be overwritten, or if
// a read has failed.
func (w *Writer) stillOurs() error {
	if w.currentHeader().owner == w.header.owner {
		return w.Err()
	}
	if _, err := w.manifest(false); err != nil && !errors.Is(err, ErrNewerFormat) {
		return w.Err() // a damaged manifest is nobody's
	}
	return cmp.Or(w.Err(), fmt.Errorf("%s: %w; the checkpoints of this run are kept", w.dir, ErrTakenOver))
}

// Previous returns the entries of the manifest that an earlier run left, and its verified campaign, if any.
func (w *Writer) Previous() (entries []Entry, campaign []byte) {
	m := w.previous()
	campaign, _ = w.read(CampaignPath, m.Campaign)
	return m.entries, campaign
}

// Lost returns the file that an entry of an earlier manifest lacks, if it is not whole.
func (w *Writer) Lost(e Entry) *DamageError {
	fault := w.check(e.checkpoint())
	if fault == nil && e.Path != "" {
		fault = w.check(e.Path, e.Digest)
	}
	return fault
}

// CheckRecords returns the fault of the manifest or of campaign.yaml, if the archive exists and has one.
func (w *Writer) CheckRecords() *DamageError {
	m, err := w.manifest(false)
	if fault, ok := errors.AsType[*DamageError](err); ok {
		if w.holdsArchive(m.header) {
			return fault
		}
		return nil
	}
	return w.check(CampaignPath, m.Campaign)
}

// Discard removes those files of an item that it has read whole and found to have another SHA-256, so that nobody
// trusts their names.
func (w *Writer) Discard(it Item) error {
	w.listings.Delete(shelf{it.Stage, it.Key[0]}) // another run may have mended them already
	defer w.listings.Delete(shelf{it.Stage, it.Key[0]})
	e, faults := w.Find(it, ByContent)
	var files []string
	for _, fault := range faults {
		// An export need match only one of its receipts.
		if errors.Is(fault, errMismatch) && (!e.Done || fault.Path != e.file()) {
			files = append(files, fault.Path)
		}
	}
	return w.Remove(files)
}

// publishExport takes a file back if a campaign that has no use for it began while it was being renamed.
func (w *Writer) publishExport(file *temporary, path string) error {
	if err := file.publish(path, w.stillOurs); err != nil {
		return err
	}
	err := w.stillOurs()
	if err != nil {
		if m, unreadable := w.manifest(true); unreadable == nil && exportsOf(m.entries)[path].Path == "" {
			return cmp.Or(w.Remove([]string{path}), err)
		}
	}
	return err
}

// Staged is a result that is written but not yet part of the archive. Staging keeps a processor busy and
// committing mostly waits for the disk, so a caller may overlap the two.
type Staged struct {
	item Item
	file *temporary
}

// Stage writes a dataset as the item's checkpoint or case file. Origin tells a person what made it.
func (w *Writer) Stage(it Item, d *Dataset, origin string) (*Staged, error) {
	forSharing := it.Path != ""
	if !d.OnDisk() {
		return w.StageFile(it, func(out io.Writer) error { return encode(out, d, origin, forSharing) })
	}
	return w.stage(it, func(target string) (*temporary, error) {
		return w.buildTemporary(target, func(t *temporary) (int64, error) { return build(t, d, origin, forSharing) })
	})
}

// StageFile writes whatever fill does as the item's result.
func (w *Writer) StageFile(it Item, fill func(io.Writer) error) (*Staged, error) {
	return w.stage(it, func(target string) (*temporary, error) { return w.writeTemporary(target, fill) })
}

func (w *Writer) stage(it Item, write func(target string) (*temporary, error)) (*Staged, error) {
	if !isStageName(it.Stage) || it.Path != "" && !isExportPath(it.Path) {
		return nil, fmt.Errorf("the archive has no place for the stage %q with the path %q", it.Stage, it.Path)
	}
	file, err := write(cmp.Or(it.Path, it.folder()+"/"+it.Key.String()))
	if err != nil {
		return nil, err
	}
	return &Staged{it, file}, nil
}

// Commit makes the result part of the archive.
func (s *Staged) Commit() (Entry, error) {
	w, e := s.file.w, Entry{s.item, true, s.file.digest}
	if e.Path == "" {
		return e, s.file.publish(e.file(), nil)
	}
	// Of an export and its receipt, a file that is whole already is left alone.
	if w.check(e.Path, e.Digest) == nil {
		s.file.discard()
	} else if err := w.publishExport(s.file, e.Path); err != nil {
		return e, err
	}
	receipt, digest := e.checkpoint()
	if w.check(receipt, digest) == nil {
		return e, nil
	}
	return e, w.replace(receipt, bytesOf(e.receipt()), w.Err)
}
