package storage

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"slices"
)

// Published reports whether the archive is a published copy: the results, without their checkpoints.
func (a *Archive) Published() bool { return a.published }

// Checksum returns that of the manifest, which stands for every file. A published copy gives its archive's.
func (a *Archive) Checksum() Digest { return cmp.Or(a.recorded.PublishedFrom, a.recorded.checksum) }

// holdsPublished knows a published copy also when its manifest is not whole.
func (f *folder) holdsPublished(h header, whole bool) bool {
	if whole {
		return h.isPublished()
	}
	return f.exists(sumsPath) == nil && f.exists(CampaignPath) == nil && !f.holdsCheckpoints()
}

// Publish copies the campaign, case files and tables of a complete archive into dir, and verifies each on the
// way. It adds a report, a README, a manifest and SHA256SUMS. The folder must be empty, or hold an earlier
// attempt at the same copy.
func (a *Archive) Publish(dir string, report, readme []byte) error {
	campaign, err := a.ReadFile(CampaignPath)
	if err != nil {
		return err
	}
	documents := map[string][]byte{ReportPath: report, readmePath: readme}
	var entries []Entry
	for _, e := range a.recorded.entries {
		if isExportPath(e.Path) {
			if e, err = a.export(e.Path); err != nil {
				return err
			}
			entries = append(entries, e)
		}
	}
	for _, path := range []string{ReportPath, readmePath} {
		entries = append(entries, Entry{Item{Stage: exportStage, Path: path}, true, sha256.Sum256(documents[path])})
	}
	h := a.recorded.header
	h.PublishedFrom = a.Checksum()
	w := newWriter(dir, h, campaign)
	if file := w.anyFile(); file != "" && w.currentHeader().PublishedFrom != h.PublishedFrom {
		return cmp.Or(w.Err(), fmt.Errorf("%s is not empty: it holds %s; choose a new or empty folder", dir, file))
	}
	// The manifest comes first, so that a copy that was cut short says what it lacks, and can be taken up.
	if err := w.record(h, entries, w.Err); err != nil {
		return err
	}
	for _, e := range entries {
		if document, ok := documents[e.Path]; ok {
			err = w.WriteFile(e.Path, document)
		} else if w.check(e.Path, e.Digest) != nil {
			err = w.copyFrom(&a.folder, e)
		}
		if err != nil {
			return err
		}
	}
	sums, fault := w.sums(h, entries)
	if fault != nil {
		return fault
	}
	if err := w.WriteFile(sumsPath, sums); err != nil {
		return err
	}
	return cmp.Or(w.Remove(w.filesUnder(WorkDir)), w.Remove([]string{WorkDir}), w.Sync())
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
	o, fault := f.open(ManifestPath)
	if fault != nil {
		return nil, fault
	}
	defer o.Close()
	digest, err := digestOf(o.reader())
	records := []Entry{{Item{Path: ManifestPath}, true, digest}, {Item{Path: CampaignPath}, true, h.Campaign}}
	var text []byte
	for _, e := range slices.Concat(records, entries) {
		text = fmt.Appendf(text, "%s  %s\n", e.Digest, e.Path)
	}
	fault, _ = errors.AsType[*DamageError](err)
	return text, fault
}

func (a *Archive) checkSums() *DamageError {
	sums, fault := a.sums(a.recorded.header, a.recorded.entries)
	if fault != nil {
		return fault
	}
	return a.check(sumsPath, sha256.Sum256(sums))
}
