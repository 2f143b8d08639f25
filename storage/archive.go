package storage

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"

	"fermisea/internal/parallel"
)

// Archive reads an archive, finished or not, and returns nothing that it has not verified.
type Archive struct {
	folder
	recorded manifest
	exports  map[string]int // path -> index in recorded.entries
}

// Open reads an archive's manifest. If that is damaged or cannot be read, the error is a [DamageError].
func Open(dir string) (*Archive, error) {
	a := &Archive{folder: folder{dir: dir}, exports: map[string]int{}}
	info, err := os.Stat(dir)
	if err == nil && !info.IsDir() {
		err = syscall.ENOTDIR
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w: %w", dir, ErrNotArchive, bare(err))
	}
	a.recorded, err = a.manifest(true)
	a.published = a.holdsPublished(a.recorded.header, err == nil)
	switch {
	case err == nil:
	case errors.Is(err, ErrNewerFormat) || a.published || a.holdsArchive(a.recorded.header) || a.Err() != nil:
		return nil, cmp.Or(a.Err(), err)
	default:
		return nil, fmt.Errorf("%s: %w: it has no %s of ours; give the folder that fermisea-run wrote",
			dir, ErrNotArchive, ManifestPath)
	}
	for i, e := range a.recorded.entries {
		if e.Path != "" {
			a.exports[e.Path] = i
		}
	}
	return a, nil
}

// Builds returns every version of fermisea that has computed in the archive, in the order of their first runs.
func (a *Archive) Builds() []string { return a.recorded.builds() }

// Has reports whether the archive's campaign asks for a case file or table.
func (a *Archive) Has(path string) bool {
	_, ok := a.exports[path]
	return ok
}

// export returns the entry of a case file or table. A run may have written it since the manifest.
func (a *Archive) export(path string) (Entry, error) {
	i, ok := a.exports[path]
	if !ok {
		return Entry{}, fmt.Errorf("%s: %w", path, ErrNotListed)
	}
	e := a.recorded.entries[i]
	if !e.Done {
		if e, _ = a.Find(e.Item, ByName); !e.Done {
			return e, cmp.Or(a.Err(), fmt.Errorf("%s: %w; see fermisea-inspect status", path, ErrUnfinished))
		}
	}
	return e, nil
}

// ReadFile returns the verified content of [CampaignPath], a case file or a table. The error is a
// [DamageError], or wraps [ErrNotListed] or [ErrUnfinished].
func (a *Archive) ReadFile(path string) ([]byte, error) {
	digest := a.recorded.Campaign
	if path != CampaignPath {
		e, err := a.export(path)
		if err != nil {
			return nil, err
		}
		digest = e.Digest
	}
	data, fault := a.read(path, digest)
	if fault != nil {
		return nil, fault
	}
	return data, nil
}

// Campaign returns the text of the archive's campaign, also if a user has edited campaign.yaml since.
func (a *Archive) Campaign() ([]byte, error) {
	if a.recorded.campaign != nil {
		return a.recorded.campaign, nil
	}
	return a.ReadFile(CampaignPath)
}

// ReadCase returns a verified case file, or fails like [Archive.ReadFile]. If arrays are named, it reads only
// those of them that exist.
func (a *Archive) ReadCase(caseName string, arrays ...string) (*Dataset, error) {
	e, err := a.export(CasePath(caseName))
	if err != nil {
		return nil, err
	}
	return a.Load(e, arrays...)
}

// Complete reports whether every task of the campaign has finished. It does not look for damage.
func (a *Archive) Complete() bool {
	return !slices.ContainsFunc(a.recorded.entries, func(e Entry) bool {
		if !e.Done {
			e, _ = a.Find(e.Item, ByName)
		}
		return !e.Done
	})
}

// Entries returns what the campaign needs. An entry is done if its files are there, whatever they hold.
func (a *Archive) Entries() []Entry {
	entries := slices.Clone(a.recorded.entries)
	parallel.Do(len(entries), func(i int) {
		if a.published {
			entries[i].Done = a.exists(entries[i].Path) == nil
		} else if !entries[i].Done || !a.holds(entries[i]) {
			entries[i], _ = a.Find(entries[i].Item, ByName)
		}
	})
	return entries
}

// holds reports whether the files of a finished entry are there. Unlike Find, it need not read a receipt.
func (a *Archive) holds(e Entry) bool {
	if len(a.listedPlaces(e)) == 0 {
		return false
	}
	return e.Path == "" || a.exists(e.Path) == nil
}

// Verdict is the outcome of [Archive.Verify].
type Verdict struct {
	Whole    int            // files that match their SHA-256
	Faults   []*DamageError // files that are missing, do not match or cannot be read
	Pending  int            // results that no run has written yet
	Unlisted []string       // files that look like results but are not this campaign's
}

// Verify checks every file that the campaign needs against its SHA-256.
func (a *Archive) Verify() Verdict {
	v := Verdict{Whole: 1} // the manifest
	var mu sync.Mutex
	count := func(fault *DamageError) {
		mu.Lock()
		defer mu.Unlock()
		if fault != nil {
			v.Faults = append(v.Faults, fault)
		} else {
			v.Whole++
		}
	}
	count(a.check(CampaignPath, a.recorded.Campaign))
	var pending, lost atomic.Int64
	checkCheckpoint := func(e Entry) {
		switch places := a.listedPlaces(e); {
		case len(places) == 0:
			lost.Add(1)
		case places[0].pack == nil:
			count(a.holdsWhole(e))
		}
	}
	parallel.Do(len(a.recorded.entries), func(i int) {
		e := a.recorded.entries[i]
		if !e.Done {
			var faults []*DamageError
			if e, faults = a.Find(e.Item, ByName); len(faults) > 0 && !isPackPath(faults[0].Path) {
				count(faults[0])
			}
		}
		if !e.Done {
			pending.Add(1)
			return
		}
		if !a.published {
			checkCheckpoint(e)
		}
		if e.Path != "" {
			count(a.check(e.Path, e.Digest))
		}
	})
	v.Pending = int(pending.Load())
	if a.published {
		count(a.checkSums())
	}
	damaged, packs := a.damagedPacks(a.recorded.entries)
	v.Whole += packs - len(damaged)
	for _, p := range damaged {
		count(p.check())
	}
	if n := lost.Load(); n > 0 && len(damaged) == 0 && a.Err() == nil {
		count(a.damaged(checkpointsDir, fmt.Errorf("%w: %d of them, with the file that held them", errMissing, n)))
	}
	for _, file := range slices.Concat(a.filesUnder(casesDir), a.filesUnder(tablesDir)) {
		if ext := path.Ext(file); (ext == ".h5" || ext == ".parquet") && !a.Has(file) {
			v.Unlisted = append(v.Unlisted, file)
		}
	}
	if fault := a.unread.Load(); fault != nil && !slices.Contains(v.Faults, fault) { // a folder
		v.Faults = append(v.Faults, fault)
	}
	slices.SortFunc(v.Faults, func(x, y *DamageError) int { return strings.Compare(x.Path, y.Path) })
	return v
}
