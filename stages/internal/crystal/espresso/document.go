package espresso

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"
)

// document is the part of the XML file that matters here.
type document struct {
	Program struct {
		Version string `xml:"VERSION,attr"`
	} `xml:"general_info>creator"`
	Calculation string `xml:"input>control_variables>calculation"`
	Output      struct {
		Converged *bool     `xml:"convergence_info>scf_conv>convergence_achieved"`
		Ultrasoft bool      `xml:"algorithmic_info>uspp"`
		PAW       bool      `xml:"algorithmic_info>paw"`
		Species   []species `xml:"atomic_species>species"`
		Structure structure `xml:"atomic_structure"`
		Basis     struct {
			GammaOnly bool    `xml:"gamma_only"`
			Cutoff    float64 `xml:"ecutwfc"`
			Waves     int     `xml:"ngm"`
			FFT       struct {
				N1 int `xml:"nr1,attr"`
				N2 int `xml:"nr2,attr"`
				N3 int `xml:"nr3,attr"`
			} `xml:"fft_grid"`
		} `xml:"basis_set"`
		Symmetries []symmetry    `xml:"symmetries>symmetry"`
		Functional string        `xml:"dft>functional"`
		Hubbard    *struct{}     `xml:"dft>dftU"`
		Excited    bool          `xml:"two_chem>twochem"`
		Bands      bandStructure `xml:"band_structure"`
	} `xml:"output"`
}

type species struct {
	Name   string `xml:"name,attr"`
	Pseudo string `xml:"pseudo_file"`
}

type structure struct {
	Alat  float64 `xml:"alat,attr"`
	Atoms []atom  `xml:"atomic_positions>atom"`
	A1    triple  `xml:"cell>a1"`
	A2    triple  `xml:"cell>a2"`
	A3    triple  `xml:"cell>a3"`
}

type atom struct {
	Species string `xml:"name,attr"`
	At      triple `xml:",chardata"`
}

// A symmetry takes x to Rx − f in crystal coordinates, with R row by row.
type symmetry struct {
	Of          string  `xml:"info"` // the crystal, or only its lattice
	Rotation    numbers `xml:"rotation"`
	Translation triple  `xml:"fractional_translation"`
}

func (s *structure) cell() [3]vector { return [3]vector{vector(s.A1), vector(s.A2), vector(s.A3)} }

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
	Points []savedPoint `xml:"ks_energies"`
}

type savedPoint struct {
	K struct {
		Weight float64 `xml:"weight,attr"`
		At     triple  `xml:",chardata"` // in 2π/alat
	} `xml:"k_point"`
	Waves    int     `xml:"npw"`
	Energies numbers `xml:"eigenvalues"`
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

type (
	vector = r3.Vec
	triple vector
)

func (t *triple) UnmarshalText(text []byte) error {
	var n numbers
	if err := n.UnmarshalText(text); err != nil {
		return err
	}
	if len(n) != 3 {
		return fmt.Errorf("a vector has %d components", len(n))
	}
	*t = triple{X: n[0], Y: n[1], Z: n[2]}
	return nil
}
