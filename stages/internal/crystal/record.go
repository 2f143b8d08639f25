package crystal

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"fermisea/internal/codata"
	"fermisea/internal/notice"
	"fermisea/schemas"
	"fermisea/stages/internal/crystal/espresso"
	"fermisea/storage"
)

// recordOf returns the attributes by which a case file says what ground state it was computed from.
func recordOf(s *espresso.Save) []storage.Attribute {
	inAngstrom := func(vectors []r3.Vec) string {
		var texts []string
		for _, v := range vectors {
			v = r3.Scale(codata.Bohr, v)
			texts = append(texts, strings.ReplaceAll(fmt.Sprintf("%.6f %.6f %.6f", v.X, v.Y, v.Z), "-0.000000", "0.000000"))
		}
		return strings.Join(texts, ", ")
	}
	var files, digests []string
	for _, p := range s.Pseudos {
		if !slices.Contains(digests, p.SHA256) {
			files, digests = append(files, p.File), append(digests, p.SHA256)
		}
	}
	return []storage.Attribute{
		{Name: schemas.Program, Text: strings.TrimSpace("pw.x " + s.Version)},
		{Name: schemas.Functional, Text: string(s.Functional)},
		{Name: schemas.Pseudopotential, Text: strings.Join(files, ", ")},
		{Name: schemas.PseudopotentialSHA256, Text: strings.Join(digests, ", ")},
		{Name: schemas.CoreCorrection, Text: fmt.Sprint(hasCoreCorrection(s))},
		{Name: schemas.OrbitalCutoff, Number: s.Cutoff},
		{Name: schemas.Cell, Text: inAngstrom(s.Cell[:])},
		{Name: schemas.Atoms, Text: inAngstrom(s.Atoms)},
	}
}

// remarksOn returns what the user should know about a ground state.
func remarksOn(s *espresso.Save) (remarks []string) {
	if hasCoreCorrection(s) {
		remarks = append(remarks, notice.Prefix+"the pseudopotential has a core correction; vxc is that of the valence density alone, "+
			"so exchange and correlation with the core stay those of the mean field")
	}
	if meV := 1000 * s.Asymmetry * codata.Hartree; meV > 1 {
		remarks = append(remarks, fmt.Sprintf("the cell or the atoms are not quite symmetric, which moves energies by up to %.2g meV; "+
			"the errors include that, and more digits in the input of pw.x remove it", meV))
	}
	return remarks
}

func hasCoreCorrection(s *espresso.Save) bool {
	return slices.ContainsFunc(s.Pseudos, func(p espresso.Pseudopotential) bool { return p.CoreCorrection })
}
