package storage

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"io"
	"slices"
	"sync"

	"fermisea/storage/internal/hdf5"
)

// A pack is an HDF5 file of many checkpoints, named by its SHA-256. Its array records holds each after a frame, and its table
// index says where. We read it by addresses, without libhdf5, so damage to one part costs no other: the index has a checksum of
// its own, and without it the frames tell the same.
type pack struct {
	name   sync.RWMutex // guards path, which changes when the pack is closed
	path   string
	digest Digest
	slots  []slot
	broken bool                // its index was damaged
	check  func() *DamageError // hashes the file, once
}

// A slot is a row of the index, and without its offset the frame of a checkpoint.
type slot struct {
	Key          Key
	Offset, Size int64 // within the array records
	Digest       Digest
}

var (
	slotFields = []hdf5.Field{{Name: "key", Bytes: 16}, {Name: "offset", Bytes: 8}, {Name: "size", Bytes: 8},
		{Name: "sha256", Bytes: 32}}
	frameMark = []byte("\x89fermis\n")
)

// A trailer ends a pack, after the end of what libhdf5 knows.
type trailer struct {
	Address, Size int64 // of the index
	Digest        Digest
}

const (
	slotSize    = 64
	frameSize   = 8 + slotSize
	trailerSize = 48
)

func packPath(digest Digest) string { return checkpointsDir + "/" + digest.String() + checkpointExt }

func littleEndian[T slot | []slot | trailer](to []byte, value T) []byte {
	to, _ = binary.Append(to, binary.LittleEndian, value) // these have a fixed size
	return to
}

// appendTo writes a checkpoint behind the others in the file of a pack.
func (p *pack) appendTo(file io.WriterAt, key Key, digest Digest, content []byte) (slot, error) {
	s := slot{key, p.size() + frameSize, int64(len(content)), digest}
	if _, err := file.WriteAt(littleEndian(slices.Clone(frameMark), s), hdf5.Block+p.size()); err != nil {
		return s, err
	}
	_, err := file.WriteAt(content, hdf5.Block+s.Offset)
	if err == nil {
		p.slots = append(p.slots, s)
	}
	return s, err
}

// size returns the bytes of the records.
func (p *pack) size() int64 {
	if len(p.slots) == 0 {
		return 0
	}
	last := p.slots[len(p.slots)-1]
	return last.Offset + last.Size
}

// complete makes the file of a pack an HDF5 file, and returns its size.
func (p *pack) complete(file hdf5.Medium) (int64, error) {
	index := littleEndian(nil, p.slots)
	end := trailer{Size: int64(len(index)), Digest: sha256.Sum256(index)}
	size, err := hdf5.BuildAround(file, func(f *hdf5.File) {
		f.Adopt("records", (p.size()/hdf5.Block+1)*hdf5.Block)
		end.Address = f.CreateTable("index", slotFields, index)
	})
	if err == nil {
		_, err = file.WriteAt(littleEndian(nil, end), size)
	}
	return size + trailerSize, err
}

// openPack reads the index of a pack. It returns nil if the file cannot be read, or has gone.
func (f *folder) openPack(digest Digest) *pack {
	p := &pack{path: packPath(digest), digest: digest}
	p.check = sync.OnceValue(func() *DamageError { return f.check(p.path, digest) })
	o, fault := f.open(p.path)
	if fault != nil {
		return nil
	}
	defer o.Close()
	if p.slots, fault = readIndex(o); fault == nil && p.slots == nil {
		p.slots, fault = scanFrames(o)
		p.broken = true
	}
	if fault != nil {
		return nil
	}
	return p
}

// readIndex returns nothing if the index is damaged.
func readIndex(o *opened) ([]slot, *DamageError) {
	if o.size < trailerSize {
		return nil, nil
	}
	var end trailer
	text := make([]byte, trailerSize)
	if fault := o.fill(text, o.size-trailerSize); fault != nil {
		return nil, fault
	}
	_, _ = binary.Decode(text, binary.LittleEndian, &end) // it has the size
	if end.Size <= 0 || end.Address < 0 || end.Size > o.size-end.Address {
		return nil, nil
	}
	text = make([]byte, end.Size)
	if fault := o.fill(text, end.Address); fault != nil || sha256.Sum256(text) != end.Digest {
		return nil, fault
	}
	slots := make([]slot, len(text)/slotSize)
	for i := range slots {
		slots[i] = decodeSlot(text[i*slotSize:])
	}
	return slots, nil
}

func decodeSlot(row []byte) slot {
	return slot{Key(row), int64(binary.LittleEndian.Uint64(row[16:])), int64(binary.LittleEndian.Uint64(row[24:])), Digest(row[32:])}
}

// scanFrames finds the checkpoints that are whole in a pack without an index.
func scanFrames(o *opened) (slots []slot, fault *DamageError) {
	rest := make([]byte, o.size)
	if fault := o.fill(rest, 0); fault != nil {
		return nil, fault
	}
	for {
		_, rest, _ = bytes.Cut(rest, frameMark)
		if len(rest) < slotSize {
			return slots, nil
		}
		s, content := decodeSlot(rest), rest[slotSize:]
		if 0 <= s.Size && s.Size <= int64(len(content)) && sha256.Sum256(content[:s.Size]) == s.Digest {
			s.Offset = o.size - int64(len(content)) - hdf5.Block
			slots, rest = append(slots, s), content[s.Size:]
		}
	}
}

// readSlot returns a checkpoint of a pack, if it has its SHA-256.
func (f *folder) readSlot(p *pack, s slot) ([]byte, *DamageError) {
	p.name.RLock()
	o, fault := f.open(p.path)
	p.name.RUnlock()
	if fault != nil {
		return nil, fault
	}
	defer o.Close()
	if s.Offset < 0 || s.Size < 0 || s.Size > o.size-hdf5.Block-s.Offset {
		return nil, f.damaged(o.path, errMismatch)
	}
	content := make([]byte, s.Size)
	if fault := o.fill(content, hdf5.Block+s.Offset); fault != nil {
		return nil, fault
	}
	if sha256.Sum256(content) != s.Digest {
		return nil, f.damaged(o.path, errMismatch)
	}
	return content, nil
}
