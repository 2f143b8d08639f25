// Package espresso reads the ground state of a sheet from a save folder of Quantum ESPRESSO's pw.x, in Hartree
// units. Whatever the plane-wave G0W0 could not treat rightly is refused, with the pw.x setting to change.
package espresso

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"fermisea/stages/internal/crystal/xc"
	"fermisea/stages/internal/crystal/zone"
)

const schemaFile = "data-file-schema.xml"

// A Crystal is the sort of sheet that a run must be: [Graphene] or [Gapped].
type Crystal interface {
	// read finds the frame, the grid and the points, or says why not.
	read(s *Save, r *refusal, d *document)

	// inputs says where there are inputs of pw.x that work.
	inputs() string
}

// Save describes a save folder.
type Save struct {
	Dir     string
	Version string // of pw.x

	Functional xc.Functional
	Pseudos    []Pseudopotential // by species
	Cutoff     float64           // largest |k + G|² of an orbital, which is ecutwfc in rydberg

	Cell   [3]r3.Vec // as the run has it
	Atoms  []r3.Vec
	Frame  Frame
	Height float64  // of the cell
	Points []KPoint // one of each star; for graphene in the order of Grid.Wedge

	Grid   zone.Grid // of graphene
	Mesh   zone.Mesh // of a sheet with a gap
	Filled int       // its bands below the gap

	// Asymmetry is how far rounded digits in the cell or the atoms have moved the energies of the lowest bands from
	// their symmetric means.
	Asymmetry float64

	format            format
	volume, electrons float64
	densityWaves      int
}

// Needs are what a campaign asks of a run.
type Needs struct {
	Bands  int
	Cutoff float64 // of the screened interaction
}

var errDamaged = errors.New("the file is truncated or damaged; run pw.x again, to its end")

// Open reads and checks the description of the run in dir. A refusal gives all its reasons.
func Open(dir string, crystal Crystal, needs Needs) (*Save, error) {
	path := filepath.Join(dir, schemaFile)
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s does not exist; give the folder <outdir>/<prefix>.save that pw.x 6.4 or later wrote", path)
	} else if err != nil {
		return nil, err
	}
	var d document
	if err := xml.Unmarshal(text, &d); err != nil {
		return nil, fmt.Errorf("%s: %w: %w", path, err, errDamaged)
	}
	out := &d.Output
	s := &Save{Dir: dir, Version: d.Program.Version, Cutoff: 2 * out.Basis.Cutoff, Cell: out.Structure.cell(),
		densityWaves: out.Basis.Waves, electrons: out.Bands.Electrons}
	s.Frame.FFT = [3]int{out.Basis.FFT.N1, out.Basis.FFT.N2, out.Basis.FFT.N3}
	s.volume = math.Abs(r3.Dot(s.Cell[0], r3.Cross(s.Cell[1], s.Cell[2])))
	if fft := s.Frame.FFT; len(out.Bands.Points) == 0 || len(out.Species) == 0 || !(s.Cutoff > 0 && s.Cutoff < 1e4) ||
		slices.Min(fft[:]) < 1 || float64(fft[0])*float64(fft[1])*float64(fft[2]) > 1e8 ||
		!(s.volume > 1 && s.volume < 1e9 && out.Structure.Alat > 0) {
		return nil, fmt.Errorf("%s: it describes no cell, no bands or no basis: %w", path, errDamaged)
	}

	r := &refusal{dir: dir, inputs: crystal.inputs()}
	s.readAtoms(r, &d)
	crystal.read(s, r, &d)
	s.readTheory(r, &d)
	if !out.Bands.Spin && out.Bands.Count < needs.Bands {
		r.add("the run has %d bands, but the campaign asks for %d; run pw.x with calculation='nscf' and nbnd=%[2]d, or lower bands",
			out.Bands.Count, needs.Bands)
	}
	if needs.Cutoff > s.Cutoff {
		r.add("the run has ecutwfc=%g, which is below cutoff_ry; lower that", s.Cutoff)
	}
	s.chooseFormat(r)
	if r.reasons != nil {
		return nil, r
	}
	return s, nil
}

// A refusal gathers all that is wrong with a run, since mending each takes another run of pw.x.
type refusal struct {
	dir, inputs string
	reasons     []string
}

func (r *refusal) add(format string, args ...any) {
	r.reasons = append(r.reasons, fmt.Sprintf(format, args...))
}

func (r *refusal) Error() string {
	return r.dir + " cannot be used:\n  - " + strings.Join(r.reasons, "\n  - ") +
		"\nInputs that work are scf.in and nscf.in in fermisea's " + r.inputs + "."
}
