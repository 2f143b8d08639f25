// Package espresso reads the ground state of graphene from a save folder of Quantum ESPRESSO's pw.x, in Hartree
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
	"regexp"
	"slices"
	"strconv"
	"strings"

	"fermisea/stages/internal/crystal/zone"
)

const schemaFile = "data-file-schema.xml"

// Save describes a save folder.
type Save struct {
	Dir    string
	Grid   zone.Grid
	Height float64    // of the cell
	Origin [3]float64 // the centre of a hexagon, in crystal coordinates
	Cutoff float64    // largest |k + G|² of an orbital, which is ecutwfc in rydberg
	FFT    [3]int
	Bands  int
	Points []KPoint // one for each point of Grid.Wedge, to which it is equivalent

	Structure []float64 // the cell and the atoms, as the XML file has them

	reciprocal   [3]vector
	densityWaves int
}

// KPoint is one saved momentum.
type KPoint struct {
	zone.Point
	Energies []float64

	number int // in the name of its file
	k      vector
	waves  int
}

// Volume returns that of the cell.
func (s *Save) Volume() float64 { return s.Grid.Area() * s.Height }

// document is the part of the XML file that matters here. Its <input> repeats some of these names.
type document struct {
	Output struct {
		Ultrasoft bool     `xml:"algorithmic_info>uspp"`
		PAW       bool     `xml:"algorithmic_info>paw"`
		Pseudos   []string `xml:"atomic_species>species>pseudo_file"`
		Structure struct {
			Alat  float64   `xml:"alat,attr"`
			Atoms []numbers `xml:"atomic_positions>atom"`
			A1    numbers   `xml:"cell>a1"`
			A2    numbers   `xml:"cell>a2"`
			A3    numbers   `xml:"cell>a3"`
		} `xml:"atomic_structure"`
		Basis struct {
			GammaOnly bool    `xml:"gamma_only"`
			Cutoff    float64 `xml:"ecutwfc"`
			Waves     int     `xml:"ngm"`
			FFT       struct {
				N1 int `xml:"nr1,attr"`
				N2 int `xml:"nr2,attr"`
				N3 int `xml:"nr3,attr"`
			} `xml:"fft_grid"`
		} `xml:"basis_set"`
		Functional string        `xml:"dft>functional"`
		Hubbard    *struct{}     `xml:"dft>dftU"`
		Bands      bandStructure `xml:"band_structure"`
	} `xml:"output"`
}

type bandStructure struct {
	Spin         bool    `xml:"lsda"`
	Noncollinear bool    `xml:"noncolin"`
	Count        int     `xml:"nbnd"`
	Electrons    float64 `xml:"nelec"`
	Mesh         *struct {
		N1 int `xml:"nk1,attr"`
		N2 int `xml:"nk2,attr"`
		N3 int `xml:"nk3,attr"`
		S1 int `xml:"k1,attr"`
		S2 int `xml:"k2,attr"`
		S3 int `xml:"k3,attr"`
	} `xml:"starting_k_points>monkhorst_pack"`
	Points []struct {
		K        numbers `xml:"k_point"`
		Waves    int     `xml:"npw"`
		Energies numbers `xml:"eigenvalues"`
	} `xml:"ks_energies"`
}

// numbers is a list of finite numbers with space between them.
type numbers []float64

func (n *numbers) UnmarshalText(text []byte) error {
	for word := range strings.FieldsSeq(string(text)) {
		v, err := strconv.ParseFloat(word, 64)
		if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
			return fmt.Errorf("%.30q is no finite number", word)
		}
		*n = append(*n, v)
	}
	return nil
}

// Open reads and checks the description of the run in dir, which must have at least so many bands.
func Open(dir string, bands int) (*Save, error) {
	path := filepath.Join(dir, schemaFile)
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s does not exist; give the folder <outdir>/<prefix>.save that pw.x 6.4 or later wrote", path)
	} else if err != nil {
		return nil, err
	}
	s, pseudo, err := describe(text, bands)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	s.Dir = dir
	return s, checkPseudopotential(filepath.Join(dir, filepath.Base(pseudo)))
}

var errDamaged = errors.New("the file is truncated or damaged; run pw.x again, to its end")

func describe(text []byte, bands int) (s *Save, pseudo string, err error) {
	var d document
	if err := xml.Unmarshal(text, &d); err != nil {
		return nil, "", fmt.Errorf("%w: %w", err, errDamaged)
	}
	out := &d.Output
	fft := out.Basis.FFT
	s = &Save{Cutoff: 2 * out.Basis.Cutoff, FFT: [3]int{fft.N1, fft.N2, fft.N3}, Bands: out.Bands.Count,
		densityWaves: out.Basis.Waves}
	if len(out.Bands.Points) == 0 || !(s.Cutoff > 0 && s.Cutoff < 1e4) || slices.Min(s.FFT[:]) < 1 ||
		float64(fft.N1)*float64(fft.N2)*float64(fft.N3) > 1e8 {
		return nil, "", fmt.Errorf("it describes no bands or no basis: %w", errDamaged)
	}
	if err := checkTheory(&d); err != nil {
		return nil, "", err
	}
	cell, err := s.readStructure(&d)
	if err != nil {
		return nil, "", err
	}
	if s.Bands < bands {
		return nil, "", fmt.Errorf("the run has %d bands, but the campaign asks for %d; "+
			"run pw.x with calculation='nscf' and nbnd=%d, or lower bands",
			s.Bands, bands, bands)
	}
	return s, out.Pseudos[0], s.readPoints(&out.Bands, cell, out.Structure.Alat)
}

func checkTheory(d *document) error {
	const normConserving = "name a norm-conserving one in ATOMIC_SPECIES"
	out := &d.Output
	functional := strings.Join(strings.Fields(strings.ToUpper(strings.ReplaceAll(out.Functional, "-", " "))), " ")
	switch {
	case out.PAW:
		return errors.New("the run used PAW data, not a pseudopotential; " + normConserving)
	case out.Ultrasoft:
		return errors.New("the run used an ultrasoft pseudopotential; " + normConserving)
	case !slices.Contains([]string{"PZ", "LDA", "SLA PZ", "SLA PZ NOGX NOGC"}, functional):
		return fmt.Errorf("the run used the functional %.40q, but V_xc is known only for the LDA of Perdew and Zunger; "+
			"name a PZ pseudopotential in ATOMIC_SPECIES and remove input_dft", out.Functional)
	case out.Hubbard != nil:
		return errors.New("the run has a Hubbard term; remove lda_plus_u or the HUBBARD card")
	case out.Bands.Spin:
		return errors.New("the run is spin-polarised; set nspin=1")
	case out.Bands.Noncollinear:
		return errors.New("the run has noncollinear spin; set noncolin=.false. and lspinorb=.false. in the system namelist")
	case out.Basis.GammaOnly:
		return errors.New("the run is gamma-only; replace K_POINTS gamma by " + gridRemedy)
	}
	return nil
}

// coreCorrection matches the header of each version of the UPF format: an attribute, an element, or a line of text.
var coreCorrection = regexp.MustCompile(`(?i)core_correction\s*(?:=\s*["']|>)\s*\.?([TF])` +
	`|\s\.?([TF])\S*\s+Nonlinear Core Correction`)

func checkPseudopotential(path string) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return fmt.Errorf("%w; pw.x copies the pseudopotential into the save folder, so copy it there from pseudo_dir", err)
	}
	match := coreCorrection.FindSubmatch(text)
	if match == nil {
		return fmt.Errorf("%s does not say whether it has a core correction; "+
			"name a pseudopotential in the UPF format in ATOMIC_SPECIES", path)
	}
	if strings.EqualFold(string(match[1])+string(match[2]), "T") {
		return fmt.Errorf("%s has a nonlinear core correction; name a pseudopotential without one in ATOMIC_SPECIES", path)
	}
	return nil
}
