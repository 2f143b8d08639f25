package storage

import (
	"cmp"
	"errors"
	"os"
	"path"
	"slices"
	"strings"
)

// Garbage is what an archive holds and its campaign does not need.
type Garbage struct {
	Files   []string // that go
	Thinned []string // packs that are written again, with only what is needed
	Bytes   int64    // that are freed, counting a file with another link too

	archive *Archive
	packs   []*pack
	needed  map[place]bool
}

// ErrIncomplete means that the campaign of an archive has not run to its end.
var ErrIncomplete = errors.New("is not complete")

// Garbage returns the checkpoints that the campaign does not need, and what runs have left in work/. With earlier, it also has
// the files of the earlier campaigns. It fails for an archive that is not complete, since the run that left it so may have been
// a mistake, and the checkpoints of the campaign before would go.
func (a *Archive) Garbage(earlier bool) (*Garbage, error) {
	if !a.Complete() {
		return nil, cmp.Or(a.Err(), ErrIncomplete)
	}
	g := &Garbage{archive: a, needed: map[place]bool{}}
	for _, e := range a.recorded.entries {
		if !e.Done {
			e, _ = a.Find(e.Item, ByName)
		}
		// A twin is spare only if the listed checkpoint is whole.
		places, listed := a.placesOf(e.Key), a.listedPlaces(e)
		if len(places) > 1 {
			if i := slices.IndexFunc(listed, func(at place) bool { return a.checkPlace(at) == nil }); i >= 0 {
				places = listed[i : i+1]
			}
		}
		for _, at := range places {
			g.needed[at] = true
		}
	}
	g.addCheckpoints()
	for _, file := range a.filesUnder(WorkDir) {
		if slices.ContainsFunc([]string{temporaryPrefix, "partial/", "plans/"}, func(ours string) bool {
			return strings.HasPrefix(file, WorkDir+"/"+ours)
		}) {
			g.add(file)
		}
	}
	for _, n := range a.earlierNumbers() {
		if earlier {
			for _, file := range a.below(earlierPath(n)).ownFiles() {
				g.add(earlierPath(n) + "/" + file)
			}
		}
	}
	return g, a.Err()
}

func (g *Garbage) add(file string) {
	if info, err := os.Lstat(g.archive.locate(file)); err == nil {
		g.Bytes += info.Size()
	}
	g.Files = append(g.Files, file)
}

// addCheckpoints leaves a damaged pack to the next run, which saves what it can.
func (g *Garbage) addCheckpoints() {
	a := g.archive
	for _, p := range a.allPacks() {
		spare := slices.DeleteFunc(slices.Clone(p.slots), func(s slot) bool { return g.needs(p, s) })
		switch {
		case len(spare) == len(p.slots):
			_ = p.check() // so that it has been read whole, or Err says why not
			g.add(p.path)
		case len(spare) > 0 && p.check() == nil:
			g.packs, g.Thinned = append(g.packs, p), append(g.Thinned, p.path)
			for _, s := range spare {
				g.Bytes += s.Size
			}
		}
	}
	for _, file := range a.filesUnder(checkpointsDir) {
		key, digest, ours := parseCheckpointName(path.Base(file))
		if ours && !g.needed[place{slot: slot{Key: key, Digest: digest}, file: file}] {
			g.add(file)
		}
	}
}

func (g *Garbage) needs(p *pack, s slot) bool { return g.needed[place{slot: s, pack: p}] }

// Collect removes the garbage. What a pack holds that is needed is safe in a new one first.
func (g *Garbage) Collect() error {
	a := g.archive
	w := newWriter(a.dir, a.recorded.header, nil)
	w.Fault = a.fault
	w.catalog.packs, w.catalog.places, w.catalog.current = map[Digest]*pack{}, map[Key][]place{}, true
	for _, p := range g.packs {
		w.catalog.packs[p.digest] = p
	}
	// The files go first, for a thinned pack could take the name of one of them.
	if err := a.Remove(g.Files); err != nil {
		return err
	}
	return w.repack(g.packs, g.needs)
}
