package storage

import (
	"cmp"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"

	"fermisea/internal/parallel"
)

// No run takes finished results away. Before it removes or replaces a case file or a table, it keeps the campaign that they
// belong to in earlier/N, as a published copy whose files are hard links.

// Earlier returns the folders of the campaigns that runs have replaced, oldest first.
func (f *folder) Earlier() (dirs []string) {
	for _, n := range f.earlierNumbers() {
		dirs = append(dirs, f.locate(earlierPath(n)))
	}
	return dirs
}

func earlierPath(n int) string { return fmt.Sprint(earlierDir, "/", n) }

func (f *folder) earlierNumbers() (numbers []int) {
	for _, entry := range f.list(earlierDir) {
		if n, err := strconv.Atoi(entry.Name()); err == nil && n > 0 && entry.Name() == strconv.Itoa(n) {
			numbers = append(numbers, n)
		}
	}
	slices.Sort(numbers)
	return numbers
}

// A Replacement says what a run is about to take out of the archive's own folders.
type Replacement struct {
	Campaign []byte // the text of the campaign that goes, if that is known
	Builds   []string
	Extends  bool // the new campaign only adds to it, so its copy is kept only until that is complete

	old     manifest
	exports []Entry  // of that campaign, done if they are whole
	stale   []string // the files that must not pass for results of the new one
}

// Replaces returns what beginning with some entries would replace, or nil if no finished result is lost by it.
func (w *Writer) Replaces(entries []Entry) *Replacement {
	if r := w.replacement(entries); r.losesResults() {
		return r
	}
	return nil
}

func (r *Replacement) losesResults() bool {
	finished := exportsOf(r.exports)
	return slices.ContainsFunc(r.stale, func(file string) bool { return finished[file].Done })
}

func (w *Writer) replacement(entries []Entry) *Replacement {
	r := new(Replacement)
	if w.currentHeader().Campaign == w.header.Campaign && !slices.ContainsFunc(entries, isPending) {
		return r // and a large manifest need not be parsed
	}
	r.old, _ = w.manifest(true) // a damaged one lists nothing
	r.Campaign, r.Builds, r.Extends = w.campaignOf(r.old), r.old.builds(), r.old.Build == w.header.Build
	ours, needed := exportsOf(entries), make(map[Key]bool, len(entries))
	for _, e := range entries {
		needed[e.Key] = true
	}
	for _, e := range r.old.entries {
		now, exported := ours[e.Path]
		r.Extends = r.Extends && (exported || needed[e.Key] || e.Path == "" && e.Stage == exportStage)
		if e.Path != "" {
			r.exports = append(r.exports, e)
			if now.Key != e.Key && !now.Done {
				r.stale = append(r.stale, e.Path)
			}
		}
	}
	if r.stale != nil {
		parallel.Do(len(r.exports), func(i int) {
			if e := &r.exports[i]; e.Done {
				e.Done = w.check(e.Path, e.Digest) == nil
			} else {
				*e, _ = w.Find(e.Item, ByContent)
			}
		})
	}
	return r
}

// campaignOf returns the text of a manifest's campaign. Format 1 has it only in campaign.yaml, which a user may have edited.
func (f *folder) campaignOf(m manifest) []byte {
	if m.campaign != nil {
		return m.campaign
	}
	text, _ := f.read(CampaignPath, m.Campaign)
	return text
}

// clearAway keeps the results that are replaced, and then takes them out of the archive's own folders, with their report.
func (w *Writer) clearAway(r *Replacement) error {
	if r.stale == nil {
		return w.Err()
	}
	kept := ""
	if r.losesResults() {
		var err error
		if kept, err = w.keep(r); err != nil {
			return err
		}
		if !r.Extends {
			w.Replaced(r, w.locate(kept))
		}
	}
	finished, whole := exportsOf(r.exports), []string{}
	for _, file := range r.stale {
		if finished[file].Done {
			whole = append(whole, file)
		} else if err := w.makeRoom(file); err != nil {
			return err
		}
	}
	return cmp.Or(w.clearReport(kept), w.Remove(whole))
}

// clearReport moves the report to the earlier campaign that it shows, if there is room. An edited one is set aside.
func (w *Writer) clearReport(earlier string) error {
	switch page, exists := w.readSealed(ReportPath); {
	case !exists:
		return w.Err()
	case page == nil:
		return w.setAside(ReportPath)
	case earlier == "" || w.exists(earlier+"/"+ReportPath) == nil:
		return w.Remove([]string{ReportPath})
	}
	return w.attempt("rename", ReportPath, func() error { return os.Rename(w.locate(ReportPath), w.locate(earlier+"/"+ReportPath)) })
}

// keep returns the earlier copy that holds the finished results of a campaign, and makes one if there is none. It appears
// whole or not at all.
func (w *Writer) keep(r *Replacement) (string, error) {
	h := r.old.header
	h.Format, h.PublishedFrom = Format, r.old.checksum
	if r.Extends {
		h.KeptUntil = w.header.Campaign
	}
	numbers := w.earlierNumbers()
	for _, n := range slices.Backward(numbers) {
		if m, err := w.below(earlierPath(n)).manifest(true); err == nil && (m.KeptUntil == Digest{} || m.KeptUntil == h.KeptUntil) {
			held := exportsOf(m.entries)
			if !slices.ContainsFunc(r.exports, func(e Entry) bool { return e.Done && !w.sameFile(e, held[e.Path], n) }) {
				return earlierPath(n), w.Err()
			}
		}
	}
	draft := WorkDir + "/" + temporaryPrefix + rand.Text()
	defer func() { _ = os.RemoveAll(w.locate(draft)) }() // after a failure; it holds only links and what we wrote
	if err := cmp.Or(w.Err(), w.draftCopy(draft, h, r)); err != nil {
		return "", err
	}
	for n := slices.Max(append(numbers, 0)) + 1; ; n++ {
		err := w.attempt("rename", earlierPath(n), func() error {
			return w.inFolder(earlierDir, func() error { return os.Rename(w.locate(draft), w.locate(earlierPath(n))) })
		})
		if !errors.Is(err, fs.ErrExist) { // as it is if another run has taken that number
			w.noteNewName(earlierPath(n))
			return earlierPath(n), cmp.Or(err, w.Sync())
		}
	}
}

// sameFile reports whether the earlier copy n still holds an export as it is.
func (w *Writer) sameFile(e, held Entry, n int) bool {
	return held.Done && held.Digest == e.Digest && w.check(earlierPath(n)+"/"+e.Path, e.Digest) == nil
}

// below returns a reader of an archive inside this one.
func (f *folder) below(dir string) *folder { return &folder{dir: f.locate(dir), published: true} }

func (w *Writer) draftCopy(dir string, h header, r *Replacement) error {
	campaign := r.Campaign
	if campaign == nil { // all that is left of it is the user's edition
		campaign, _ = w.readAll(CampaignPath)
		h.Campaign = sha256.Sum256(campaign)
	}
	draft := newWriter(w.locate(dir), h, campaign)
	draft.Fault = w.Fault
	for _, e := range r.exports {
		if !e.Done {
			continue
		}
		link := func() error { return os.Link(w.locate(e.Path), draft.locate(e.Path)) }
		if draft.inFolder(path.Dir(e.Path), link) != nil { // as on a file system without links
			if err := draft.copyFrom(&w.folder, e); err != nil {
				return err
			}
		}
		draft.noteNewName(e.Path)
	}
	if err := draft.record(h, r.exports, draft.Err); err != nil {
		return err
	}
	return draft.seal(h, r.exports)
}

// dropExtended removes the copies that were kept only until the campaign which extends them is complete.
func (w *Writer) dropExtended() error {
	for _, n := range w.earlierNumbers() {
		copied := w.below(earlierPath(n))
		if copied.currentHeader().KeptUntil != w.header.Campaign {
			continue
		}
		if own := copied.ownFiles(); len(own) == len(copied.filesUnder(".")) { // a user has added and edited nothing
			spare := WorkDir + "/" + temporaryPrefix + rand.Text()
			err := w.attempt("remove", earlierPath(n), func() error {
				if err := w.inFolder(WorkDir, func() error { return os.Rename(copied.dir, w.locate(spare)) }); err != nil {
					return err
				}
				_ = os.Remove(w.locate(earlierDir)) // if it is empty
				return os.RemoveAll(w.locate(spare))
			})
			if err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
	}
	return w.Err()
}

// ownFiles returns the files of a copy that are as we wrote them, the manifest last.
func (f *folder) ownFiles() (files []string) {
	m, err := f.manifest(true)
	if err != nil || !m.isPublished() {
		return nil
	}
	sums, _ := f.sums(m.header, m.entries)
	records := []Entry{{Item{Path: CampaignPath}, true, m.Campaign}, {Item{Path: sumsPath}, true, sha256.Sum256(sums)}}
	for _, e := range append(m.entries, records...) {
		if e.Done && f.check(e.Path, e.Digest) == nil {
			files = append(files, e.Path)
		}
	}
	if page, _ := f.readSealed(ReportPath); page != nil && !slices.Contains(files, ReportPath) {
		files = append(files, ReportPath)
	}
	return append(files, ManifestPath)
}
