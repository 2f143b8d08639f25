package storage

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"sync"
	"syscall"
)

// Writer adds the results of one campaign to an archive. Many goroutines may use it, and many processes may
// each have their own.
type Writer struct {
	// Fault, if set, is asked before each operation on the disk, and an error from it fails the operation.
	// Tests use it to stand in for a full or broken disk.
	Fault func(op, path string) error

	// Told is given a line for the user whenever a file is set aside, and Replaced is told where the results of the campaign
	// before have gone.
	Told     func(note string)
	Replaced func(r *Replacement, dir string)

	folder
	packer   packer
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
	w.Told, w.Replaced = func(string) {}, func(*Replacement, string) {}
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
	return m.entries, w.campaignOf(m)
}

// Lost returns the file that an entry of an earlier manifest lacks, if it is not whole.
func (w *Writer) Lost(e Entry) *DamageError {
	fault := w.holdsWhole(e)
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
	if w.check(CampaignPath, w.header.Campaign) == nil { // a user's edition, which is now run
		return nil
	}
	return w.check(CampaignPath, m.Campaign)
}

// DamagedPacks returns the faults of the packs that some entries need.
func (w *Writer) DamagedPacks(entries []Entry) (faults []*DamageError) {
	damaged, _ := w.damagedPacks(entries)
	for _, p := range damaged {
		faults = append(faults, p.check())
	}
	return faults
}

// Mend clears away what has been read whole and found to have another SHA-256, so that nobody trusts its name. The checkpoints
// of a pack that are whole go into a new one.
func (w *Writer) Mend(entries []Entry, faults []*DamageError) error {
	if len(faults) == 0 {
		return nil
	}
	var loose []string
	for _, fault := range faults {
		if _, _, is := parseCheckpointName(path.Base(fault.Path)); is && errors.Is(fault, errMismatch) {
			loose = append(loose, fault.Path)
		}
	}
	damaged, _ := w.damagedPacks(entries)
	return cmp.Or(w.repack(damaged, func(*pack, slot) bool { return true }), w.Remove(loose))
}

// Borrow copies a checkpoint that another archive has whole into this one.
func (w *Writer) Borrow(from *Archive, e Entry) (Entry, error) {
	d, err := from.Load(e)
	if err != nil {
		return e, fmt.Errorf("%s: %w", from.dir, err)
	}
	staged, err := w.Stage(e.Item, d, "")
	if err != nil {
		return e, err
	}
	return staged.Commit()
}

// publishExport takes a file back if a campaign that has no use for it began while it was being renamed.
func (w *Writer) publishExport(file *temporary, path string) error {
	allowed := func() error {
		if err := w.stillOurs(); err != nil {
			return err
		}
		return w.makeRoom(path, file.digest)
	}
	if err := file.publish(path, allowed); err != nil {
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
	w       *Writer
	entry   Entry
	content []byte     // of its checkpoint
	file    *temporary // of an export
}

// Stage prepares a dataset as the item's checkpoint, or writes it as a case file. Origin tells a person what made that.
func (w *Writer) Stage(it Item, d *Dataset, origin string) (*Staged, error) {
	switch {
	case it.Path == "" && isStageName(it.Stage):
		content, err := marshal(d)
		return &Staged{w: w, entry: Entry{it, true, sha256.Sum256(content)}, content: content}, err
	case d.OnDisk():
		return w.stageExport(it, func() (*temporary, error) {
			return w.fillTemporary(it.Path, inAnyOrder(func(t *temporary) (int64, error) { return build(t, d, origin, true) }))
		})
	}
	return w.StageFile(it, func(out io.Writer) error { return encode(out, d, origin, true) })
}

// StageFile writes whatever fill does as the item's export.
func (w *Writer) StageFile(it Item, fill func(io.Writer) error) (*Staged, error) {
	return w.stageExport(it, func() (*temporary, error) { return w.writeTemporary(it.Path, fill) })
}

func (w *Writer) stageExport(it Item, write func() (*temporary, error)) (*Staged, error) {
	if it.Stage != exportStage || !isExportPath(it.Path) {
		return nil, fmt.Errorf("the archive has no place for the stage %q with the path %q", it.Stage, it.Path)
	}
	file, err := write()
	if err != nil {
		return nil, err
	}
	e := Entry{it, true, file.digest}
	return &Staged{w, e, e.receipt(), file}, nil
}

// Commit makes the result part of the archive. Its checkpoint outlives the process from the next [Writer.Flush] on.
func (s *Staged) Commit() (Entry, error) {
	w, e := s.w, s.entry
	if s.file != nil { // of an export and its receipt, one that is whole already is left alone
		if w.check(e.Path, e.Digest) == nil {
			s.file.discard()
		} else if err := w.publishExport(s.file, e.Path); err != nil {
			return e, err
		}
		if w.holdsWhole(e) == nil {
			return e, nil
		}
	}
	return e, w.addCheckpoint(e.Key, e.checkpointDigest(), s.content)
}
