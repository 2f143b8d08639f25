package storage

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"syscall"
)

// Published reports whether the archive is a published copy: the results, without their checkpoints.
func (a *Archive) Published() bool { return a.published }

// Checksum returns the SHA-256 of the manifest, which stands for every file. A published copy gives its archive's.
func (a *Archive) Checksum() Digest { return cmp.Or(a.recorded.PublishedFrom, a.recorded.checksum) }

// holdsPublished knows a published copy also when its manifest is not whole.
func (f *folder) holdsPublished(h header, whole bool) bool {
	if whole {
		return h.isPublished()
	}
	return f.exists(sumsPath) == nil && f.exists(CampaignPath) == nil && !f.holdsCheckpoints()
}

// Publish copies the campaign, case files and tables of a complete archive into dir, and verifies each on the way. It adds a
// report and a README, both with their [Seal], a manifest and SHA256SUMS. The folder must be empty, or hold the same copy or
// an attempt at it. A report or README that a user has edited there stays, and Publish returns its path. It tells progress of
// each file that is done.
func (a *Archive) Publish(dir string, report, readme []byte, progress func(done, all int)) (kept []string, err error) {
	campaign, err := a.Campaign()
	if err != nil {
		return nil, err
	}
	var entries []Entry
	for _, e := range a.recorded.entries {
		if isExportPath(e.Path) {
			if e, err = a.export(e.Path); err != nil {
				return nil, err
			}
			entries = append(entries, e)
		}
	}
	h := a.recorded.header
	h.Format, h.PublishedFrom, h.KeptUntil = Format, a.Checksum(), Digest{}
	w := newWriter(dir, h, campaign)
	lacking, err := w.admitCopy(entries)
	if err != nil {
		return nil, err
	}
	documents := map[string][]byte{ReportPath: report, readmePath: readme}
	for _, path := range []string{ReportPath, readmePath} {
		e := Entry{Item{Stage: exportStage, Path: path}, true, sha256.Sum256(documents[path])}
		if page, exists := w.readSealed(path); exists && page == nil {
			e.Digest, _ = w.digestOf(path)
			kept = append(kept, path)
		} else {
			lacking = append(lacking, e)
		}
		entries = append(entries, e)
	}
	// The manifest comes first, so that a copy that was cut short says what it lacks, and can be taken up.
	err = w.record(h, entries, w.Err)
	for i := 0; i < len(lacking) && err == nil; i++ {
		if document, is := documents[lacking[i].Path]; is {
			err = w.WriteFile(lacking[i].Path, document)
		} else {
			err = w.copyFrom(&a.folder, lacking[i])
		}
		progress(i+1, len(lacking))
	}
	if err != nil {
		return nil, err
	}
	return kept, w.seal(h, entries)
}

// admitCopy returns the entries that the folder of a copy lacks. It refuses one in which anything would be overwritten.
func (w *Writer) admitCopy(entries []Entry) (lacking []Entry, err error) {
	if file := w.anyFile(); file != "" && w.currentHeader().PublishedFrom != w.header.PublishedFrom {
		return nil, cmp.Or(w.Err(), fmt.Errorf("%s is not empty: it holds %s; choose a new or empty folder", w.dir, file))
	}
	for _, e := range append(slices.Clip(entries), Entry{Item{Path: CampaignPath}, true, w.header.Campaign}) {
		switch fault := w.check(e.Path, e.Digest); {
		case fault == nil:
		case errors.Is(fault, errMismatch):
			return nil, fmt.Errorf("%s has been changed since it was published; move it away, or choose another folder", w.locate(e.Path))
		case e.Path != CampaignPath:
			lacking = append(lacking, e)
		}
	}
	return lacking, w.Err()
}

// seal ends a copy with SHA256SUMS, and removes our own traces from work/.
func (w *Writer) seal(h header, entries []Entry) error {
	sums, fault := w.sums(h, entries)
	if fault != nil {
		return fault
	}
	if err := w.WriteFile(sumsPath, sums); err != nil {
		return err
	}
	traces := slices.DeleteFunc(w.filesUnder(WorkDir),
		func(file string) bool { return !strings.HasPrefix(file, WorkDir+"/"+temporaryPrefix) })
	err := w.Remove(traces)
	_ = syscall.Rmdir(w.locate(WorkDir)) // unless it is a user's
	return cmp.Or(err, w.Sync())
}

func (w *Writer) copyFrom(source *folder, e Entry) error {
	o, fault := source.open(e.Path)
	if fault != nil {
		return fault
	}
	defer o.Close()
	t, err := w.writeTemporary(e.Path, func(out io.Writer) error {
		_, err := io.Copy(out, o.reader())
		return err
	})
	if err != nil {
		return err
	}
	if t.digest != e.Digest {
		t.discard()
		return source.damaged(e.Path, errMismatch)
	}
	return t.publish(e.Path, w.Err)
}

// sums returns the text of SHA256SUMS, which follows from the manifest.
func (f *folder) sums(h header, entries []Entry) ([]byte, *DamageError) {
	digest, fault := f.digestOf(ManifestPath)
	records := []Entry{{Item{Path: ManifestPath}, true, digest}, {Item{Path: CampaignPath}, true, h.Campaign}}
	var text []byte
	for _, e := range slices.Concat(records, entries) {
		if e.Done {
			text = fmt.Appendf(text, "%s  %s\n", e.Digest, e.Path)
		}
	}
	return text, fault
}

func (a *Archive) checkSums() *DamageError {
	sums, fault := a.sums(a.recorded.header, a.recorded.entries)
	if fault != nil {
		return fault
	}
	return a.check(sumsPath, sha256.Sum256(sums))
}
