package espresso

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"fermisea/stages/internal/crystal/xc"
)

// Pseudopotential describes the copy that pw.x puts into the save folder.
type Pseudopotential struct {
	File, SHA256   string
	CoreCorrection bool

	element string
}

// Each pattern matches the header of every version of the UPF format: an attribute, an element, or a line of text.
var (
	coreCorrection = regexp.MustCompile(`(?i)core_correction\s*(?:=\s*["']|>)\s*\.?T|\s\.?T\S*\s+Nonlinear Core Correction`)
	element        = regexp.MustCompile(`\belement\s*(?:=\s*["']|>)\s*([A-Za-z]+)|(?m)^\s*([A-Za-z]{1,2})\s+Element\s*$`)
	symbol         = regexp.MustCompile(`^[A-Za-z]{0,2}`)
)

func readPseudopotential(dir string, s species) (Pseudopotential, error) {
	p := Pseudopotential{File: filepath.Base(strings.TrimSpace(s.Pseudo)), element: symbol.FindString(s.Name)}
	text, err := os.ReadFile(filepath.Join(dir, p.File))
	header, _, _ := bytes.Cut(text, []byte("<PP_MESH")) // the tables after it are long
	p.SHA256, p.CoreCorrection = fmt.Sprintf("%x", sha256.Sum256(text)), coreCorrection.Match(header)
	if match := element.FindSubmatch(header); match != nil {
		p.element = cmp.Or(string(match[1]), string(match[2]))
	}
	return p, err
}

// readAtoms reads the atoms and their pseudopotentials.
func (s *Save) readAtoms(r *refusal, d *document) {
	out := &d.Output
	var missing error
	for _, sp := range out.Species {
		pseudo, err := readPseudopotential(s.Dir, sp)
		s.Pseudos, missing = append(s.Pseudos, pseudo), cmp.Or(missing, err)
	}
	for _, atom := range out.Structure.Atoms {
		s.Atoms = append(s.Atoms, vector(atom.At))
	}
	// A run that only finds bands says that it has not converged, too.
	if selfConsistent := d.Calculation != "nscf" && d.Calculation != "bands"; selfConsistent && out.Converged != nil &&
		!*out.Converged {
		r.add("the scf run did not converge, and saved no orbitals; raise electron_maxstep or lower mixing_beta, and run it again")
	} else if missing != nil {
		r.add("%v; pw.x copies the pseudopotential into the save folder, so copy it there from pseudo_dir", missing)
	}
}

// Elements returns the chemical elements, each once.
func (s *Save) Elements() (all []string) {
	for _, p := range s.Pseudos {
		if !slices.ContainsFunc(all, func(e string) bool { return strings.EqualFold(e, p.element) }) {
			all = append(all, p.element)
		}
	}
	return all
}

func (s *Save) ofCarbon() bool { return strings.EqualFold(strings.Join(s.Elements(), " "), "C") }

// functionals holds the names that pw.x writes: short, by their parts, and by their numbers in libxc.
var functionals = map[string]xc.Functional{
	"PZ": xc.PerdewZunger, "LDA": xc.PerdewZunger, "SLA PZ": xc.PerdewZunger, "001L 009L": xc.PerdewZunger,
	"PW": xc.PerdewWang, "SLA PW": xc.PerdewWang, "001L 012L": xc.PerdewWang,
	"PBE": xc.PBE, "SLA PW PBX PBC": xc.PBE, "SLA PW PBE PBE": xc.PBE, "101L 130L": xc.PBE,
}

func (s *Save) readTheory(r *refusal, d *document) {
	out := &d.Output
	if out.PAW || out.Ultrasoft {
		r.add("the run used %s; name a norm-conserving pseudopotential in ATOMIC_SPECIES, such as one of ONCV",
			map[bool]string{true: "PAW data", false: "an ultrasoft pseudopotential"}[out.PAW])
	}
	parts := strings.FieldsFunc(strings.ToUpper(out.Functional), func(c rune) bool { return strings.ContainsRune("-+ \n\t", c) })
	parts = slices.DeleteFunc(parts, func(part string) bool { return slices.Contains([]string{"NOGX", "NOGC", "XC", "000I"}, part) })
	var known bool
	if s.Functional, known = functionals[strings.Join(parts, " ")]; !known {
		r.add("the run used the functional %.40q, but V_xc is known only for PBE and the LDA (PZ or PW); "+
			"name such a pseudopotential in ATOMIC_SPECIES and remove input_dft", out.Functional)
	}
	if out.Hubbard != nil {
		r.add("the run has a Hubbard term; remove lda_plus_u or the HUBBARD card")
	}
	if out.Excited {
		r.add("the run has excited electrons with a chemical potential of their own; remove twochem")
	}
	if out.Bands.Spin {
		r.add("the run is spin-polarised; set nspin=1")
	}
	if out.Bands.Noncollinear {
		r.add("the run has noncollinear spin; set noncolin=.false. and lspinorb=.false. in the system namelist")
	}
}
