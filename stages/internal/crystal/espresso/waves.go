package espresso

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// Waves are functions in a basis of plane waves.
type Waves struct {
	Basis        []Miller
	Coefficients [][]complex128 // of each function
}

// OrbitalsFile returns the path of the orbitals at one of Points.
func (s *Save) OrbitalsFile(p KPoint) string {
	return filepath.Join(s.Dir, fmt.Sprint("wfc", p.number, s.format.extension))
}

// DensityFile returns the path of the density.
func (s *Save) DensityFile() string {
	return filepath.Join(s.Dir, "charge-density"+s.format.extension)
}

// chooseFormat goes by the files that are there, for the XML file does not say.
func (s *Save) chooseFormat(r *refusal) {
	present := slices.DeleteFunc(slices.Clone(formats), func(f format) bool {
		names := []string{"charge-density", "wfc1"}
		return !slices.ContainsFunc(names, func(name string) bool {
			_, err := os.Stat(filepath.Join(s.Dir, name+f.extension))
			return err == nil
		})
	})
	s.format = append(present, formats[0])[0]
	if len(present) > 1 {
		r.add("it has both .dat and .hdf5 files, of two builds of pw.x; empty outdir, and run scf and nscf with one of them")
	}
}

// ReadFile replaces the buffer's content by that of one of the binary files. They are large and many, and filling
// the same memory again is far cheaper than getting new.
func ReadFile(buffer *bytes.Buffer, path string) error {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s does not exist; run pw.x again, to its end, with disk_io='low'", path)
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

var errStale = fmt.Errorf("its momentum, cell, basis or number of bands is not that of %s: "+
	"the file is damaged or left from another run; empty outdir, and run pw.x again for scf and then nscf", schemaFile)

// Orbitals decodes the lowest bands from the content of OrbitalsFile, on our axes. Each has Σ|c|² = 1.
func (s *Save) Orbitals(p KPoint, data []byte, bands int) (Waves, error) {
	w, err := s.orbitals(p, data, bands)
	if err != nil {
		return Waves{}, fmt.Errorf("%s: %w", s.OrbitalsFile(p), err)
	}
	return w, nil
}

func (s *Save) orbitals(p KPoint, data []byte, bands int) (w Waves, err error) {
	c, err := s.format.orbitals(data)
	if err != nil {
		return w, err
	}
	if c.k != nil && !same(c.k, p.k) || len(c.functions) != len(p.order) {
		return w, errStale
	}
	if w.Basis, err = s.basis(c, p.waves, p.k, s.Cutoff); err != nil {
		return w, err
	}
	phases := make([]complex128, len(w.Basis))
	for i, m := range w.Basis {
		w.Basis[i], phases[i] = s.Frame.ours(m)
	}
	for _, band := range p.order[:bands] {
		orbital, norm := coefficients(c.functions[band])
		if !(math.Abs(norm-1) < 1e-6) {
			return w, fmt.Errorf("band %d has the norm %g: %w", band+1, norm, errDamaged)
		}
		for i, phase := range phases {
			orbital[i] *= phase
		}
		w.Coefficients = append(w.Coefficients, orbital)
	}
	return w, nil
}

// Density decodes the content of DensityFile, on pw.x's axes: n(r) = Σ n(G) exp(iG·r). It has no core charge.
func (s *Save) Density(data []byte) (Waves, error) {
	w, err := s.density(data)
	if err != nil {
		return Waves{}, fmt.Errorf("%s: %w", s.DensityFile(), err)
	}
	return w, nil
}

func (s *Save) density(data []byte) (w Waves, err error) {
	c, err := s.format.density(data)
	if err != nil {
		return w, err
	}
	if len(c.functions) != 1 {
		return w, errStale
	}
	if w.Basis, err = s.basis(c, s.densityWaves, vector{}, math.Inf(1)); err != nil {
		return w, err
	}
	n, norm := coefficients(c.functions[0])
	// No component of a positive function exceeds its mean.
	mean, zero := s.electrons/s.volume, slices.Index(w.Basis, Miller{})
	if zero < 0 || !(math.Abs(real(n[zero])/mean-1) < 1e-5 && norm <= float64(len(n))*mean*mean) {
		return w, fmt.Errorf("it is no density of %g electrons: %w", s.electrons, errDamaged)
	}
	return Waves{w.Basis, [][]complex128{n}}, nil
}

// basis decodes the Miller indices, of which there must be so many, all different and within the cut-off.
func (s *Save) basis(c content, waves int, k vector, cutoff float64) ([]Miller, error) {
	f := &s.Frame
	if len(c.millers) != 12*waves || !slices.EqualFunc(c.cell[:], f.reciprocal[:], same) {
		return nil, errStale
	}
	basis, seen := make([]Miller, waves), make([]bool, f.FFT[0]*f.FFT[1]*f.FFT[2])
	for i := range basis {
		m, fits := &basis[i], true
		for axis := range m {
			m[axis] = integer(c.millers[12*i+4*axis:])
			fits = fits && 2*max(m[axis], -m[axis]) < f.FFT[axis]
		}
		if !fits || r3.Norm2(r3.Add(k, f.Wave(*m))) > cutoff*(1+1e-5) || seen[f.Index(*m)] {
			return nil, fmt.Errorf("the plane wave %v is beyond the cut-off, or there twice: %w", *m, errDamaged)
		}
		seen[f.Index(*m)] = true
	}
	return basis, nil
}

func coefficients(record []byte) (c []complex128, norm float64) {
	c = make([]complex128, len(record)/16)
	for i := range c {
		re, im := float(record[16*i:]), float(record[16*i+8:])
		c[i] = complex(re, im)
		norm += re*re + im*im
	}
	return c, norm
}

// same reports whether the bytes start with the vector.
func same(b []byte, v vector) bool {
	return len(b) >= 24 && r3.Norm(r3.Sub(vector{X: float(b), Y: float(b[8:]), Z: float(b[16:])}, v)) < 1e-7
}

func integer(b []byte) int   { return int(int32(binary.LittleEndian.Uint32(b))) }
func float(b []byte) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(b)) }
