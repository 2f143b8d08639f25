package storage

import (
	"cmp"
	"os"
	"path/filepath"
	"sync"
)

// fullPack is the size at which a pack is closed. It bounds what gc must copy, and the memory that a damaged one takes.
const fullPack = 128 << 20

// A packer fills one pack at a time, in work/. Its checkpoints can be read at once, but outlive the process only once the
// pack is closed. Each process has its own, so none needs a lock.
type packer struct {
	mu       sync.Mutex
	pack     *pack
	file     *temporary
	partials []Key // whose sums are needless once it is closed
	err      error // after which some checkpoints are lost
}

// addCheckpoint puts one into the open pack.
func (w *Writer) addCheckpoint(key Key, digest Digest, content []byte) error {
	k := &w.packer
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.pack == nil && k.err == nil {
		if k.file, k.err = w.newTemporary(checkpointsDir); k.err == nil {
			k.pack = &pack{path: WorkDir + "/" + filepath.Base(k.file.file.Name()), check: func() *DamageError { return nil }}
		}
	}
	if k.err != nil {
		return k.err
	}
	s, err := k.pack.appendTo(k.file, key, digest, content)
	if err == nil {
		w.change(func(c *catalog) { c.places[key] = append(c.places[key], place{slot: s, pack: k.pack}) })
	}
	if err != nil || k.pack.size() >= fullPack {
		return cmp.Or(err, w.closePack())
	}
	return nil
}

// Flush closes the open pack, so that a kill loses none of the checkpoints so far.
func (w *Writer) Flush() error {
	w.packer.mu.Lock()
	defer w.packer.mu.Unlock()
	return w.closePack()
}

func (w *Writer) closePack() error {
	k := &w.packer
	if p, t := k.pack, k.file; p != nil {
		k.pack, k.file = nil, nil
		if len(p.slots) == 0 { // its first write has failed
			t.discard()
			return k.err
		}
		if k.err = t.fill(inAnyOrder(func(t *temporary) (int64, error) { return p.complete(t) })); k.err != nil {
			return k.err
		}
		p.name.Lock()
		k.err = t.publish(packPath(t.digest), nil)
		p.path, p.digest = packPath(t.digest), t.digest
		p.name.Unlock()
		w.change(func(c *catalog) { c.packs[p.digest] = p })
	}
	for ; k.err == nil && len(k.partials) > 0; k.partials = k.partials[1:] {
		_ = os.Remove(w.locate(partialPath(k.partials[0]))) // or else gc finds them
	}
	return k.err
}

// DropPartial removes the partial sums of a task that has finished, as soon as its result is safe.
func (w *Writer) DropPartial(key Key) {
	w.packer.mu.Lock()
	defer w.packer.mu.Unlock()
	w.packer.partials = append(w.packer.partials, key)
}

// repack copies the checkpoints of some packs that are whole and wanted into new ones, and then removes the old.
func (w *Writer) repack(packs []*pack, wanted func(*pack, slot) bool) error {
	for _, p := range packs {
		for _, s := range p.slots {
			if !wanted(p, s) {
				continue
			}
			content, fault := w.readSlot(p, s)
			if w.Err() != nil {
				return cmp.Or(w.Flush(), w.Err())
			} else if fault != nil {
				continue
			}
			if err := w.addCheckpoint(s.Key, s.Digest, content); err != nil {
				return err
			}
		}
	}
	if err := cmp.Or(w.Flush(), w.Sync()); err != nil {
		return err
	}
	var spare []string
	w.change(func(c *catalog) {
		for _, p := range packs {
			if c.packs[p.digest] == p { // and not its copy, which has the same name if nothing was lost
				spare = append(spare, p.path)
			}
			c.forget(p)
		}
	})
	return w.Remove(spare)
}
