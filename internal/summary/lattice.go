package summary

import (
	"fmt"

	"fermisea/internal/casefile"
	"fermisea/schemas"
	"fermisea/storage"
)

// latticeArrays names the arrays that addLattice reads.
func latticeArrays() []string {
	t, _ := schemas.LookupTable("dirac_cone")
	return storage.TableArrays(t)
}

func groundState(f casefile.File) string {
	get := func(name string) storage.Attribute {
		a, _ := f.Attribute(name)
		return a
	}
	if get(schemas.Functional).Text == "" {
		return ""
	}
	core := ""
	if get(schemas.CoreCorrection).Text == "true" {
		core = " with a core correction"
	}
	return fmt.Sprintf("%s is from %s: functional %s, pseudopotential %s%s, ecutwfc %g Ry, cell %s (angstrom).", f.Name(),
		get(schemas.Program).Text, get(schemas.Functional).Text, get(schemas.Pseudopotential).Text, core,
		get(schemas.OrbitalCutoff).Number, get(schemas.Cell).Text)
}

// addLattice appends the gap and the cone of a lattice, which has physical units only.
func (s *Summary) addLattice(f casefile.File) {
	if text := groundState(f); text != "" {
		s.GroundStates = append(s.GroundStates, text)
	}
	s.Physical.Label = "level"
	s.Physical.Columns = []Column{
		{"gap at M", "eV"}, {"by roots", "eV"}, {"v", "1e6 m/s"}, {"over dk", "1/A"}, {"gamma_c", "1e6 m/s"},
		{Name: "f"}, {"k_c", "1/A"},
	}
	for i, level := range f.Labels("level") {
		var row []string
		for _, variable := range []string{"gap_m", "gap_m_root", "velocity", "velocity_step", "gamma_c", "f", "k_c"} {
			e := f.At("cone_"+variable, casefile.Point{"level": i})
			if e.Err < 5e-4 { // the grid's own error is larger, so more digits would mislead
				row = append(row, fmt.Sprintf("%.3f", e.Value))
			} else {
				row = append(row, Format(e))
			}
		}
		s.Physical.Rows = append(s.Physical.Rows, Row{f.Name(), level, row})
	}
}
