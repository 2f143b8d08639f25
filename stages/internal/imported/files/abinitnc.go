package files

import (
	"crypto/sha256"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"fermisea/stages/internal/imported/netcdf"
)

// abinitNetCDF reads ABINIT's _SIGRES.nc, _SIGEPH.nc or _GWR.nc, which it tells apart by their variables.
func (r *reader) abinitNetCDF() error {
	path := r.Paths[0]
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	digest := sha256.New()
	if _, err := io.Copy(digest, file); err != nil {
		return err
	}
	fmt.Fprintf(r.digest, "%x\n", digest.Sum(nil))
	nc, err := netcdf.Read(file, slices.Compact(slices.Sorted(slices.Values(
		slices.Concat(groundStateVariables, sigresVariables, sigephVariables(), gwrVariables)))))
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	f := &ncFile{File: nc, reader: r, at: place{path: path}}
	switch {
	case nc.Has("kptgw"):
		err = f.readSIGRES()
	case nc.Has("e0_kcalc"):
		err = f.readGWR()
	case nc.Has("kTmesh"):
		err = f.readSIGEPH()
	default:
		return fmt.Errorf("%s is a netCDF or HDF5 file, but not ABINIT's _SIGRES.nc, _SIGEPH.nc or _GWR.nc; for Yambo's ndb.G, %s; "+
			"write any other self-energy as a plain table", path, giveGSc)
	}
	if nc.Err != nil {
		return f.at.errorf("%w", nc.Err)
	}
	return err
}

// An ncFile is one of ABINIT's netCDF files while it is read. Its File keeps the first fault.
type ncFile struct {
	*netcdf.File
	*reader
	at place
}

const anyLength = netcdf.Any

// addState adds a state, given its samples in eV.
func (f *ncFile) addState(label Label, k [3]float64, meanField float64, samples []sample) error {
	if f.Err != nil {
		return f.Err
	}
	s, err := f.state(f.at, label, k, meanField)
	for i := 0; err == nil && i < len(samples); i++ {
		x := samples[i]
		if !plausible(max(math.Abs(meanField), math.Abs(x.omega), math.Abs(x.re), math.Abs(x.im))) {
			return f.at.errorf("an energy of a state (%s) is beyond the limit of ±%g eV; check the run that wrote it",
				label.describe(), MaxEnergy)
		}
		err = f.add(s, f.at, x)
	}
	return err
}

// samplesOf returns the samples of a state, up to the first beyond the limit.
func samplesOf(count int, at func(i int) sample) []sample {
	samples := make([]sample, min(count, MaxFrequencies+1))
	for i := range samples {
		samples[i] = at(i)
	}
	return samples
}

func vectorAt(a netcdf.Array, i int) [3]float64 {
	return [3]float64{a.At(i, 0), a.At(i, 1), a.At(i, 2)}
}

var groundStateVariables = []string{"eigenvalues", "occupations", "number_of_states", "fermi_energy"}

// bands holds the levels of the ground state on its irreducible k points.
type bands struct {
	spins, points int
	levels        netcdf.Array // by spin, k point and band, in Hartree
	counts        netcdf.Array // of the bands, by spin and k point
	filled        [][]int      // likewise, those that are over half full
}

func (f *ncFile) bands() *bands {
	b := &bands{levels: f.Get("eigenvalues", anyLength, anyLength, anyLength)}
	b.spins, b.points = b.levels.Shape[0], b.levels.Shape[1]
	if b.spins > 2 {
		f.Failf("it has %d spins", b.spins)
	}
	b.counts = f.Get("number_of_states", b.spins, b.points)
	occupations := f.Get("occupations", b.levels.Shape...)
	full := 0.0
	b.each(f, func(spin, k, band int) { full = max(full, occupations.At(spin, k, band)) })
	for range b.spins {
		b.filled = append(b.filled, make([]int, b.points))
	}
	b.each(f, func(spin, k, band int) {
		if occupations.At(spin, k, band) > full/2 {
			b.filled[spin][k]++
		}
	})
	return b
}

// each visits every level.
func (b *bands) each(f *ncFile, visit func(spin, k, band int)) {
	for spin := range b.spins {
		for k := 0; k < b.points && f.Err == nil; k++ {
			for band := range min(b.counts.Int(spin, k), b.levels.Shape[2]) {
				visit(spin, k, band)
			}
		}
	}
}

// edges returns the top of the valence band and the bottom of the conduction band, given the energy of each level. They
// exist if every k point has equally many bands filled.
func (b *bands) edges(f *ncFile, energy func(spin, k, band int) float64) (top, bottom float64, exist bool) {
	top, bottom, exist = math.Inf(-1), math.Inf(1), true
	b.each(f, func(spin, k, band int) {
		exist = exist && b.filled[spin][k] == b.filled[spin][0]
		if band < b.filled[spin][k] {
			top = max(top, energy(spin, k, band))
		} else {
			bottom = min(bottom, energy(spin, k, band))
		}
	})
	return top, bottom, exist && !math.IsInf(top, 0) && top <= bottom
}

// level returns a level of the ground state in eV.
func (b *bands) level(spin, k, band int) float64 { return hartree * b.levels.At(spin, k, band) }

// zero returns the Fermi level of a GW run, given the energy of each level inside its G. That of a metal moves with the nearest
// level, if the run has updated them.
func (b *bands) zero(f *ncFile, energy func(spin, k, band int) float64) Zero {
	if top, _, insulates := b.edges(f, energy); insulates {
		return Zero{Level: top, Known: true}
	}
	fermi, nearest, moved := hartree*f.Get("fermi_energy").At(), math.Inf(1), 0.0
	b.each(f, func(spin, k, band int) {
		if level := b.level(spin, k, band); math.Abs(level-fermi) < nearest {
			nearest, moved = math.Abs(level-fermi), energy(spin, k, band)-level
		}
	})
	return Zero{Level: fermi + moved, Known: true}
}
