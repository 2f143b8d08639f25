// Package files reads the self-energies that other codes write. Every energy is in eV, on the file's own axis.
package files

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"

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

	// For a table that lacks these columns; nil if the campaign does not give them.
	MeanField, Vxc *float64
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

// Contents is all that the files of a case hold.
type Contents struct {
	Format   schemas.Format
	States   []State  // by k point, band and spin
	Digest   string   // 32 hexadecimal digits, of every file that was read
	Warnings []string // they name no path, so that equal files give equal archives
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
	if in.Format, err = recognize(r.Paths[0], r.Format); err != nil {
		return nil, err
	}
	if err := in.checkSettings(); err != nil {
		return nil, err
	}
	code := codeOf(in.Format)
	in.collector = newCollector(code.remedies)
	if err := code.read(in); err != nil {
		return nil, err
	}
	states, err := in.finish(r.Paths[0])
	if err != nil {
		return nil, err
	}
	return &Contents{Format: in.Format, States: states, Digest: fmt.Sprintf("%.16x", in.digest.Sum(nil)), Warnings: in.warnings}, nil
}

// A reader holds what the files of a case have given so far.
type reader struct {
	Request
	*collector
	size   int64
	digest hash.Hash
}

// A code is what differs between the formats.
type code struct {
	file string // what the user knows it as
	read func(*reader) error
	remedies
}

func codeOf(format schemas.Format) code {
	switch format {
	case schemas.ABINIT:
		return code{"ABINIT's _SIG file", (*reader).abinit, remedies{
			few:   "run ABINIT with a larger nfreqsp",
			twice: "ABINIT writes five digits, so run it with a smaller nfreqsp",
			sharp: "run ABINIT with gwcalctyp 2",
		}}
	case schemas.BerkeleyGW:
		return code{"BerkeleyGW's spectrum.dat", (*reader).berkeleyGW, remedies{
			few:   "run Sigma with a larger max_frequency_eval or a smaller delta_frequency_eval",
			twice: "join only runs that differ in nothing but their states or windows",
			sharp: "run Epsilon and Sigma with frequency_dependence 2, and a larger max_frequency_eval",
		}}
	case schemas.Yambo:
		return code{"Yambo's G_Sc_band file", (*reader).yambo, remedies{
			few:   "run Yambo with a larger GEnSteps",
			twice: "run Yambo with a smaller GEnSteps",
			sharp: "run Yambo with a GDmRnge above 0",
		}}
	case schemas.EPW:
		return code{"EPW's specfun_sup file", (*reader).epw, remedies{
			few:   "run EPW with a larger nw_specfun",
			twice: "give each temperature a file of its own, or run EPW with a smaller nw_specfun",
			sharp: "run EPW with a larger fsthick, or with k points nearer to the Fermi level",
		}}
	}
	return code{"a plain table", (*reader).table, remedies{
		few:   "give more rows for each state",
		twice: "remove one row, or tell the states apart by the columns kpoint, band and spin",
		sharp: "fill the column im_sigma",
	}}
}

// checkSettings refuses the settings that would have no effect.
func (r *reader) checkSettings() error {
	path, file := r.Paths[0], codeOf(r.Format).file
	switch {
	case len(r.Paths) > 1 && r.Format != schemas.Yambo:
		return fmt.Errorf("path matches %d files, and %s is %s; only Yambo's files join into one case, "+
			"so name one file, or list them in path for a case each", len(r.Paths), path, file)
	case r.Log != "" && r.Format != schemas.BerkeleyGW:
		return fmt.Errorf("log is for BerkeleyGW only, and %s is %s; remove log", path, file)
	}
	return cmp.Or(r.checkConstant(meanField, r.MeanField), r.checkConstant(vxc, r.Vxc))
}

func (r *reader) checkConstant(q quantity, value *float64) error {
	switch {
	case value == nil:
		return nil
	case r.Format != schemas.PlainTable:
		return fmt.Errorf("%s is for a plain table only, and %s is %s; remove %[1]s", q, r.Paths[0], codeOf(r.Format).file)
	case !plausible(*value):
		return fmt.Errorf("%s: got %g; give an energy in eV, within ±%g", q, *value, MaxEnergy)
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
