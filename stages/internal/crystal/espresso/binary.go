package espresso

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"
)

// Miller is a reciprocal lattice vector, in units of b1, b2 and b3.
type Miller [3]int

// Waves are functions in a basis of plane waves, with the origin moved to the centre of a hexagon.
type Waves struct {
	Basis        []Miller
	Coefficients [][]complex128 // of each function
}

// OrbitalsFile returns the path of the orbitals at one of Points.
func (s *Save) OrbitalsFile(p KPoint) string {
	return filepath.Join(s.Dir, fmt.Sprintf("wfc%d.dat", p.number))
}

// DensityFile returns the path of the density.
func (s *Save) DensityFile() string { return filepath.Join(s.Dir, "charge-density.dat") }

// ReadFile replaces the buffer's content by that of one of the binary files. They are large and many, and filling
// the same memory again is far cheaper than getting new.
func ReadFile(buffer *bytes.Buffer, path string) error {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return missing(path)
	} else if err != nil {
		return err
	}
	defer file.Close()
	buffer.Reset()
	if info, err := file.Stat(); err == nil {
		buffer.Grow(int(info.Size()) + bytes.MinRead)
	}
	_, err = buffer.ReadFrom(file)
	return err
}

func missing(path string) error {
	other := strings.TrimSuffix(path, ".dat") + ".hdf5"
	if _, err := os.Stat(other); err == nil {
		return fmt.Errorf("%s is in the HDF5 format, which is not read; use a pw.x configured without --with-hdf5, "+
			"such as Debian's", other)
	}
	return fmt.Errorf("%s does not exist; run pw.x again, to its end, with disk_io='low'", path)
}

var errStale = errors.New("the file is left from another run; empty outdir, and run pw.x again for scf and then nscf")

// Orbitals decodes the lowest bands from the content of OrbitalsFile. Each has Σ|c|² = 1.
func (s *Save) Orbitals(p KPoint, data []byte, bands int) (Waves, error) {
	w, err := s.orbitals(p, &records{data: data}, bands)
	if err != nil {
		return Waves{}, fmt.Errorf("%s: %w", s.OrbitalsFile(p), err)
	}
	return w, nil
}

func (s *Save) orbitals(p KPoint, r *records, bands int) (Waves, error) {
	head, sizes, cell := r.next(44), r.next(16), r.next(72)
	if r.err != nil {
		return Waves{}, r.err
	}
	waves, components, saved := integer(sizes[4:]), integer(sizes[8:]), integer(sizes[12:])
	if !same(vectorOf(head[4:]), p.k) || integer(head[32:]) != 0 || waves != p.waves || components != 1 ||
		saved != s.Bands || !s.sameCell(cell) {
		return Waves{}, fmt.Errorf("its momentum, cell, basis or number of bands is not that of %s: %w", schemaFile, errStale)
	}
	basis, phases := s.basis(r, waves, p.k, s.Cutoff)
	w := Waves{Basis: basis}
	for band := 0; band < saved && r.err == nil; band++ {
		record := r.next(16 * waves)
		if r.err != nil || band >= bands {
			continue
		}
		c, norm := coefficients(record, phases)
		if !(math.Abs(norm-1) < 1e-6) {
			return Waves{}, fmt.Errorf("band %d has the norm %g: %w", band+1, norm, errDamaged)
		}
		w.Coefficients = append(w.Coefficients, c)
	}
	return w, r.end()
}

// Density decodes the content of DensityFile: n(r) = Σ n(G) exp(iG·r).
func (s *Save) Density(data []byte) (Waves, error) {
	w, err := s.density(&records{data: data})
	if err != nil {
		return Waves{}, fmt.Errorf("%s: %w", s.DensityFile(), err)
	}
	return w, nil
}

func (s *Save) density(r *records) (Waves, error) {
	head, cell := r.next(12), r.next(72)
	if r.err != nil {
		return Waves{}, r.err
	}
	waves := integer(head[4:])
	if integer(head) != 0 || waves != s.densityWaves || integer(head[8:]) != 1 || !s.sameCell(cell) {
		return Waves{}, fmt.Errorf("its cell, basis or spin is not that of %s: %w", schemaFile, errStale)
	}
	basis, phases := s.basis(r, waves, vector{}, math.Inf(1))
	record := r.next(16 * waves)
	if err := r.end(); err != nil {
		return Waves{}, err
	}
	n, norm := coefficients(record, phases)
	var electrons float64
	for i, m := range basis {
		if m == (Miller{}) {
			electrons = real(n[i]) * s.Volume()
		}
	}
	// No component of a positive function exceeds its mean.
	if !(math.Abs(electrons-8) < 1e-4 && norm <= float64(waves)*math.Pow(8/s.Volume(), 2)) {
		return Waves{}, fmt.Errorf("it is no density of 8 electrons: %w", errDamaged)
	}
	return Waves{basis, [][]complex128{n}}, nil
}

// basis reads the Miller indices, and returns with them the phases that move the origin.
func (s *Save) basis(r *records, waves int, k vector, cutoff float64) ([]Miller, []complex128) {
	record := r.next(12 * waves)
	if r.err != nil {
		return nil, nil
	}
	basis, phases := make([]Miller, waves), make([]complex128, waves)
	for i := range basis {
		g, angle, fits := k, 0.0, true
		for axis := range 3 {
			m := integer(record[12*i+4*axis:])
			basis[i][axis] = m
			g = r3.Add(g, r3.Scale(float64(m), s.reciprocal[axis]))
			angle += 2 * math.Pi * float64(m) * s.Origin[axis]
			fits = fits && 2*max(m, -m) <= s.FFT[axis]
		}
		if !fits || r3.Norm2(g) > cutoff*(1+slack) {
			r.err = fmt.Errorf("the plane wave %v is beyond the cut-off: %w", basis[i], errDamaged)
			return nil, nil
		}
		phases[i] = cmplx.Rect(1, angle)
	}
	return basis, phases
}

func coefficients(record []byte, phases []complex128) (c []complex128, norm float64) {
	c = make([]complex128, len(phases))
	for i, phase := range phases {
		re, im := float(record[16*i:]), float(record[16*i+8:])
		c[i] = complex(re, im) * phase
		norm += re*re + im*im
	}
	return c, norm
}

func (s *Save) sameCell(record []byte) bool {
	return same(vectorOf(record), s.reciprocal[0]) && same(vectorOf(record[24:]), s.reciprocal[1]) &&
		same(vectorOf(record[48:]), s.reciprocal[2])
}

func same(a, b vector) bool    { return r3.Norm(r3.Sub(a, b)) < 1e-7 }
func integer(b []byte) int     { return int(int32(binary.LittleEndian.Uint32(b))) }
func float(b []byte) float64   { return math.Float64frombits(binary.LittleEndian.Uint64(b)) }
func vectorOf(b []byte) vector { return vector{X: float(b), Y: float(b[8:]), Z: float(b[16:])} }

// records reads a sequential Fortran file, in which each record stands between two copies of its length. Records are
// views of the data, so no length can make it allocate. The first fault is kept.
type records struct {
	data  []byte
	count int
	err   error
}

// next returns the next record, which must have the given size.
func (r *records) next(size int) []byte {
	r.count++
	switch {
	case r.err != nil:
	case size <= 0 || len(r.data)-8 < size:
		r.err = fmt.Errorf("it ends within record %d: %w", r.count, errDamaged)
	case integer(r.data) != size || integer(r.data[4+size:]) != size:
		r.err = fmt.Errorf("record %d is not marked as %d bytes long: %w", r.count, size, errDamaged)
	default:
		record := r.data[4 : 4+size]
		r.data = r.data[8+size:]
		return record
	}
	return nil
}

func (r *records) end() error {
	if r.err == nil && len(r.data) > 0 {
		return fmt.Errorf("%d bytes follow the last record: %w", len(r.data), errDamaged)
	}
	return r.err
}
