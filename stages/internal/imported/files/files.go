// Package files reads the self-energies that other codes write. Every energy is in eV, on the file's own axis.
package files

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"

	"gonum.org/v1/gonum/floats"

	"fermisea/schemas"
)

// The limits of a case.
const (
	MaxBytes       = 2 << 30 // of all its files
	MaxStates      = 100_000
	MinFrequencies = 8       // in a state
	MaxFrequencies = 200_000 // in a state
	MaxSamples     = 30_000_000
	MaxLine        = 1 << 20 // bytes
	MaxEnergy      = 1e6     // eV
)

// A Request says what to read.
type Request struct {
	Paths  []string       // one file, or the matches of a pattern
	Format schemas.Format // empty to tell it from the content
	Log    string         // of BerkeleyGW; empty for sigma_hp.log beside the file

	Temperature *float64 // in K, of a file that has several

	// These are for a plain table, and are empty if the campaign does not give them.
	Unit       string
	MeanFields []float64
	Vxc        *float64
}

// A Label tells the states of a case apart.
type Label struct{ KPoint, Band, Spin int }

// A State is the diagonal self-energy of one state, at its own ascending frequencies.
type State struct {
	Label
	K         [3]float64 // NaN where the file does not say
	MeanField float64
	Omega     []float64
	Re        []float64 // Re Σ_xc − V_xc
	Im        []float64 // with the sign that the file gives it
}

// Raise moves the mean-field energy of a state, and leaves its Dyson equation as it is.
func (s *State) Raise(by float64) {
	s.MeanField += by
	floats.AddConst(-by, s.Re)
}

// Contents is all that the files of a case hold.
type Contents struct {
	Format   schemas.Format
	States   []State  // by k point, band and spin
	Digest   string   // 32 hexadecimal digits, of every file that was read
	Warnings []string // they name no path, so that equal files give equal archives
	Facts
}

// Facts is what the files say about all their states.
type Facts struct {
	Theory      Theory
	Zero        Zero
	Scissor     Scissor
	Temperature *float64 // in K; nil if the files do not say

	// Residues is set if Im Σ is a sum of residues. It is then positive up to the highest occupied level inside G, negative
	// from the lowest empty one, and zero between them.
	Residues bool
}

// A Theory says what a self-energy is that of.
type Theory int

// The theories.
const (
	AnyTheory Theory = iota // of a plain table
	GW
	Phonons
)

// Zero is what the files say about the Fermi level, which for an insulator is the top of the valence band.
type Zero struct {
	Level  float64 // on the file's axis
	Known  bool    // the files fix it; otherwise Level is a default
	Advice string  // where to find it, if there is no default
}

// Scissor is what the files say about the empty levels inside G, which a run may have raised.
type Scissor struct {
	Included bool    // the mean-field energies are those inside G
	Size     float64 // of what the reader has added to make them so
	Evidence string  // what shows that they are not, if anything does
}

// Read reads and checks the files of a case.
func Read(r Request) (*Contents, error) {
	if len(r.Paths) == 0 {
		return nil, errors.New("path names no file")
	} else if len(r.Paths) > MaxStates {
		return nil, fmt.Errorf("path matches %d files, above the limit of %d states; split the case", len(r.Paths), MaxStates)
	}
	in := &reader{Request: r, digest: sha256.New()}
	if err := in.measure(r.Paths...); err != nil {
		return nil, err
	}
	var err error
	if in.code, err = recognize(r.Paths[0], r.Format); err != nil {
		return nil, err
	}
	if err := in.checkSettings(); err != nil {
		return nil, err
	}
	in.collector, in.facts = newCollector(in.code.remedies), in.code.facts
	if err := in.code.read(in); err != nil {
		return nil, err
	}
	if r.Temperature != nil && in.facts.Temperature == nil {
		return nil, fmt.Errorf("temperature picks among those of ABINIT's _SIGEPH.nc, and %s has none; remove it", r.Paths[0])
	}
	states, err := in.finish(r.Paths[0])
	if err != nil {
		return nil, err
	}
	if in.code.format == schemas.PlainTable {
		err = checkRealAxis(r.Paths[0], states)
	}
	return &Contents{in.code.format, states, fmt.Sprintf("%.16x", in.digest.Sum(nil)), in.warnings, in.facts}, err
}

// A reader holds what the files of a case have given so far.
type reader struct {
	Request
	*collector
	code   code
	facts  Facts
	size   int64
	digest hash.Hash
}

// checkSettings refuses the settings that would have no effect.
func (r *reader) checkSettings() error {
	path, file := r.Paths[0], r.code.file
	switch {
	case len(r.Paths) > 1 && r.code.format != schemas.Yambo:
		return fmt.Errorf("path matches %d files, and %s is %s; only Yambo's files join into one case, "+
			"so name one file, or list them in path for a case each", len(r.Paths), path, file)
	case r.Log != "" && r.code.format != schemas.BerkeleyGW:
		return fmt.Errorf("log is for BerkeleyGW only, and %s is %s; remove log", path, file)
	}
	for _, key := range []struct {
		name  string
		given bool
	}{{"unit", r.Unit != ""}, {"e_mean_field", r.MeanFields != nil}, {"vxc", r.Vxc != nil}} {
		if key.given && r.code.format != schemas.PlainTable {
			return fmt.Errorf("%s is for a plain table only, and %s is %s; remove %[1]s", key.name, path, file)
		}
	}
	return nil
}

// measure counts files against MaxBytes, before any of them is read.
func (r *reader) measure(paths ...string) error {
	for _, path := range paths {
		size, err := sizeOf(path)
		if err != nil {
			return err
		}
		if r.size += size; r.size > MaxBytes {
			return fmt.Errorf("%s brings the files of the case to %d bytes, above the limit of %d GiB; split the states "+
				"among several cases", path, r.size, MaxBytes>>30)
		}
	}
	return nil
}

// scan has parse read a file to its end, and adds the file to the digest, with what its name has told.
func (r *reader) scan(path string, named Label, parse func(*text) error) error {
	t, err := open(path)
	if err != nil {
		return err
	}
	defer t.file.Close()
	if err := parse(t); err != nil || t.err != nil {
		return cmp.Or(t.err, err)
	}
	fmt.Fprintf(r.digest, "%d %d %d %x\n", named.KPoint, named.Band, named.Spin, t.hash.Sum(nil))
	return nil
}
