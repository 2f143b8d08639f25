package storage

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"sync"
)

// Writer adds the results of one campaign to an archive. Many goroutines may use it, and many processes may
// each have their own.
type Writer struct {
	// Fault, if set, is asked before each operation on the disk, and an error from it fails the operation.
	// Tests use it to stand in for a full or broken disk.
	Fault func(op, path string) error

	folder
	header   header
	found    header // of the manifest that was there at first
	campaign []byte
	previous func() manifest // as it was when first needed

	mu       sync.Mutex
	unsynced map[string]bool // folders with new names
}

// NewWriter prepares to write a campaign, given as the text of campaign.yaml, into dir. It changes nothing on
// disk. It fails unless dir is absent, empty or an archive in a format that this build writes.
func NewWriter(dir, build string, campaign []byte) (*Writer, error) {
	w := &Writer{
		folder: folder{dir: dir}, campaign: campaign, unsynced: map[string]bool{},
		header: header{product, Format, build, sha256.Sum256(campaign)},
	}
	w.previous = sync.OnceValue(func() manifest {
		m, _ := w.manifest(true)
		return m
	})
	// The listing comes first: a second run may be creating the archive, and it starts with the manifest.
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: %w: %w", dir, ErrNotArchive, bare(err))
	}
	if w.isBlank(entries) {
		return w, nil
	}
	if w.found = w.currentHeader(); w.found.Format > Format {
		_, err := w.manifest(false)
		return nil, err
	}
	if !w.holdsArchive(w.found) {
		return nil, fmt.Errorf("%s: %w, and not empty: it holds %s; choose a new or empty folder", dir, ErrNotArchive, entries[0].Name())
	}
	return w, nil
}

func (w *Writer) currentHeader() header {
	file, err := openToRead(w.locate(ManifestPath))
	if err != nil {
		return header{}
	}
	defer file.Close()
	return readHeader(file)
}

// stillOurs fails if the manifest has become that of another run, whose exports must not be overwritten.
func (w *Writer) stillOurs() error {
	if w.currentHeader() == w.header {
		return nil
	}
	if _, err := w.manifest(false); err != nil && !errors.Is(err, ErrNewerFormat) {
		return nil // a damaged manifest is nobody's
	}
	return fmt.Errorf("%s: %w; the checkpoints of this run are kept", w.dir, ErrTakenOver)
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

// Discard removes those files of an item that do not match their digests, so that nobody trusts their names.
func (w *Writer) Discard(it Item) error {
	w.listings.Delete(shelf{it.Stage, it.Key[0]}) // another run may have mended them already
	defer w.listings.Delete(shelf{it.Stage, it.Key[0]})
	e, faults := w.Find(it, ByContent)
	var files []string
	for _, fault := range faults {
		if !e.Done || fault.Path != e.file() { // an export need match only one of its receipts
			files = append(files, fault.Path)
		}
	}
	return w.Remove(files)
}

// Begin makes the archive this campaign's. It writes the manifest and campaign.yaml where they differ, and
// removes the case files and tables that an earlier campaign exported and this one would not.
func (w *Writer) Begin(entries []Entry) error {
	var stale []string
	err := w.record(entries, func() error {
		stale = w.staleExports(entries)
		// Another campaign that has begun since the entries were looked up may have removed their files.
		if w.currentHeader() != w.found {
			if err := w.stillOurs(); err != nil {
				return err
			}
		}
		return w.Remove(stale) // before the switch, so that no kill leaves them without a record
	})
	if err != nil {
		return err
	}
	// A run of the earlier campaign may have written more until the switch. What we export too, we overwrite.
	ours := exportsOf(entries)
	return w.Remove(slices.DeleteFunc(stale, func(path string) bool { return ours[path].Path != "" }))
}

// Finish brings the manifest up to date, unless another campaign has begun in the meantime.
func (w *Writer) Finish(entries []Entry) error {
	if err := w.record(entries, w.stillOurs); err != nil {
		return err
	}
	for _, e := range entries { // one that began at the same instant has removed its share by now
		if e.Done && e.Path != "" {
			if _, err := os.Stat(w.locate(e.Path)); err != nil {
				return cmp.Or(w.stillOurs(), error(damaged(e.Path, err)))
			}
		}
	}
	return nil
}

// record calls atSwitch just before a new manifest takes its name. Both new files are written by then, so a full
// disk leaves the archive as it was.
func (w *Writer) record(entries []Entry, atSwitch func() error) error {
	var campaign *temporary
	checksum, err := writeManifest(io.Discard, w.header, entries)
	if err == nil && w.check(CampaignPath, w.header.Campaign) != nil {
		campaign, err = w.writeTemporary(CampaignPath, bytesOf(w.campaign))
	}
	if err != nil {
		return err
	}
	if m, unreadable := w.manifest(false); unreadable != nil || m.checksum != checksum {
		if err = w.Sync(); err == nil { // first the files, then the manifest that lists them
			err = w.replace(ManifestPath, func(out io.Writer) error {
				_, err := writeManifest(out, w.header, entries)
				return err
			}, atSwitch)
		}
	}
	switch {
	case campaign == nil:
	case err != nil:
		campaign.discard()
	default:
		err = campaign.publish(CampaignPath, w.stillOurs)
	}
	if err != nil {
		return err
	}
	return w.Sync()
}

func exportsOf(entries []Entry) map[string]Entry {
	exports := map[string]Entry{}
	for _, e := range entries {
		if e.Path != "" {
			exports[e.Path] = e
		}
	}
	return exports
}

// staleExports returns the files of the manifest's campaign that must not pass for results of this one.
func (w *Writer) staleExports(entries []Entry) []string {
	var stale []string
	ours := exportsOf(entries)
	m, _ := w.manifest(true)
	for _, old := range m.entries {
		if now := ours[old.Path]; old.Path != "" && now.Key != old.Key && !now.Done {
			stale = append(stale, old.Path)
		}
	}
	return stale
}

// publishExport takes a file back if a campaign that has no use for it began while it was being renamed.
func (w *Writer) publishExport(file *temporary, path string) error {
	if err := file.publish(path, w.stillOurs); err != nil {
		return err
	}
	err := w.stillOurs()
	if err != nil {
		if m, unreadable := w.manifest(true); unreadable == nil && exportsOf(m.entries)[path].Path == "" {
			return cmp.Or(w.remove(path), err)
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
	return w.StageFile(it, func(out io.Writer) error { return encode(out, d, origin, it.Path != "") })
}

// StageFile writes whatever fill does as the item's result.
func (w *Writer) StageFile(it Item, fill func(io.Writer) error) (*Staged, error) {
	if !isStageName(it.Stage) || it.Path != "" && !isExportPath(it.Path) {
		return nil, fmt.Errorf("the archive has no place for the stage %q with the path %q", it.Stage, it.Path)
	}
	file, err := w.writeTemporary(cmp.Or(it.Path, it.folder()+"/"+it.Key.String()), fill)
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
	return e, w.replace(receipt, bytesOf(e.receipt()), nil)
}
