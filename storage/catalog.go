package storage

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
	"sync"

	"fermisea/internal/parallel"
)

// A place holds a checkpoint: a slot of a pack or, from format 1, a file of its own.
type place struct {
	slot
	pack *pack
	file string
}

// A catalog knows where the checkpoints of an archive are. It lists the folder once, until it is told to do so again.
type catalog struct {
	mu      sync.RWMutex
	current bool
	packs   map[Digest]*pack
	places  map[Key][]place
	loose   map[string]bool // the files of format 1
}

// Refresh makes the next look-ups see what other processes have written since the last ones, and forgets
// a read that failed.
func (f *folder) Refresh() {
	f.catalog.mu.Lock()
	defer f.catalog.mu.Unlock()
	f.catalog.current = false
	f.unread.Store(nil)
}

// placesOf returns the checkpoints that bear a key, in the order of their digests. They differ only if processors that round
// differently ran the same task, or if one is of format 1.
func (f *folder) placesOf(key Key) (places []place) {
	f.withCatalog(func(c *catalog) { places = slices.Clone(c.places[key]) })
	slices.SortStableFunc(places, func(a, b place) int { return bytes.Compare(a.Digest[:], b.Digest[:]) })
	return places
}

// allPacks returns the closed packs, in the order of their names.
func (f *folder) allPacks() (packs []*pack) {
	f.withCatalog(func(c *catalog) { packs = slices.Collect(maps.Values(c.packs)) })
	slices.SortFunc(packs, func(a, b *pack) int { return strings.Compare(a.path, b.path) })
	return packs
}

func (f *folder) withCatalog(use func(*catalog)) {
	c := &f.catalog
	c.mu.RLock()
	if c.current {
		defer c.mu.RUnlock()
		use(c)
		return
	}
	c.mu.RUnlock()
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.current {
		f.listCheckpoints()
	}
	use(c)
}

// listCheckpoints adds the files that are new to the catalog. A pack never changes, so each index is read once.
func (f *folder) listCheckpoints() {
	c := &f.catalog
	if c.places == nil {
		c.packs, c.places, c.loose = map[Digest]*pack{}, map[Key][]place{}, map[string]bool{}
	}
	var digests []Digest
	f.firstUnder(checkpointsDir, func(file string) bool {
		if digest, is := parsePackPath(file); is && c.packs[digest] == nil {
			digests = append(digests, digest)
		} else if key, digest, is := parseCheckpointName(path.Base(file)); is && !c.loose[file] {
			c.loose[file] = true
			c.places[key] = append(c.places[key], place{slot: slot{Key: key, Digest: digest}, file: file})
		}
		return false
	})
	packs := make([]*pack, len(digests))
	parallel.Do(len(packs), func(i int) { packs[i] = f.openPack(digests[i]) })
	for _, p := range slices.DeleteFunc(packs, func(p *pack) bool { return p == nil }) {
		c.packs[p.digest] = p
		for _, s := range p.slots {
			c.places[s.Key] = append(c.places[s.Key], place{slot: s, pack: p})
		}
	}
	c.current = true
}

// change edits the catalog for what this process has written or removed.
func (f *folder) change(edit func(*catalog)) {
	f.withCatalog(func(*catalog) {})
	f.catalog.mu.Lock()
	defer f.catalog.mu.Unlock()
	edit(&f.catalog)
}

// forget takes a pack out of the catalog.
func (c *catalog) forget(p *pack) {
	if c.packs[p.digest] == p {
		delete(c.packs, p.digest)
	}
	for _, s := range p.slots {
		c.places[s.Key] = slices.DeleteFunc(c.places[s.Key], func(at place) bool { return at.pack == p })
	}
}

// readPlace returns a checkpoint that has its SHA-256.
func (f *folder) readPlace(at place) ([]byte, *DamageError) {
	if at.pack == nil {
		return f.read(at.file, at.Digest)
	}
	return f.readSlot(at.pack, at.slot)
}

// checkPlace returns the fault of a checkpoint. One in a damaged pack may still be whole.
func (f *folder) checkPlace(at place) *DamageError {
	if at.pack == nil {
		return f.check(at.file, at.Digest)
	}
	if at.pack.check() == nil {
		return nil
	}
	_, fault := f.readSlot(at.pack, at.slot)
	return fault
}

// holdsWhole returns nil if some place has the checkpoint of a finished entry.
func (f *folder) holdsWhole(e Entry) *DamageError {
	fault := f.damaged(checkpointsDir, errMissing)
	for _, at := range f.listedPlaces(e) {
		if fault = f.checkPlace(at); fault == nil {
			break
		}
	}
	return fault
}

// listedPlaces returns the copies of the very checkpoint that a finished entry has.
func (f *folder) listedPlaces(e Entry) []place {
	digest := e.checkpointDigest()
	return slices.DeleteFunc(f.placesOf(e.Key), func(at place) bool { return at.Digest != digest })
}

// damagedPacks returns the packs that are not whole, among those that have no index or hold the key of one of some entries.
func (f *folder) damagedPacks(entries []Entry) (damaged []*pack, checked int) {
	wanted := make(map[Key]bool, len(entries))
	for _, e := range entries {
		wanted[e.Key] = true
	}
	packs := slices.DeleteFunc(f.allPacks(), func(p *pack) bool {
		return !p.broken && !slices.ContainsFunc(p.slots, func(s slot) bool { return wanted[s.Key] })
	})
	parallel.Do(len(packs), func(i int) { _ = packs[i].check() }) // which keeps its verdict
	checked = len(packs)
	return slices.DeleteFunc(packs, func(p *pack) bool { return p.check() == nil }), checked
}

// Depth says how closely a file is looked at.
type Depth bool

// The depths.
const (
	ByName    Depth = false // trust a checkpoint that an index lists, and a file that is there
	ByContent Depth = true  // check its SHA-256
)

// Find looks for an item's result in the files themselves. It also returns the files that claim to hold the
// result but do not, or cannot be read.
func (f *folder) Find(it Item, depth Depth) (Entry, []*DamageError) {
	var faults []*DamageError
	for _, at := range f.placesOf(it.Key) {
		e, fault := f.follow(it, at, depth)
		if fault == nil {
			return e, faults
		}
		if !errors.Is(fault, errMissing) {
			faults = append(faults, fault)
		}
	}
	return Entry{Item: it}, faults
}

// follow goes from a checkpoint to the result: the checkpoint itself, or the export that it is the receipt of.
func (f *folder) follow(it Item, at place, depth Depth) (Entry, *DamageError) {
	e := Entry{it, true, at.Digest}
	switch {
	case it.Path == "" && depth == ByName:
		return e, nil
	case it.Path == "":
		return e, f.checkPlace(at)
	}
	text, fault := f.readPlace(at)
	if fault != nil {
		return e, fault
	}
	var receipt manifestLine
	if json.Unmarshal(text, &receipt) != nil || receipt.Path != it.Path || receipt.Key != it.Key {
		return e, f.damaged(checkpointsDir, fmt.Errorf("damaged: the checkpoint %s is no receipt for %s", it.Key, it.Path))
	}
	e.Digest = receipt.SHA256
	if depth == ByContent {
		return e, f.check(it.Path, e.Digest)
	}
	return e, f.exists(it.Path)
}

// loadCheckpoint returns the dataset of an entry that is no export, from the first place that has it whole.
func (f *folder) loadCheckpoint(e Entry, arrays []string) (*Dataset, error) {
	fault := f.damaged(checkpointsDir, errMissing)
	for _, at := range f.listedPlaces(e) {
		var content []byte
		if content, fault = f.readPlace(at); fault != nil {
			continue
		}
		if at.pack == nil {
			return decode(content, arrays...)
		}
		return unmarshal(content, arrays)
	}
	return nil, fault
}
