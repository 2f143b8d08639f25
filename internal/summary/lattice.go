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
	gaps, _ := schemas.LookupTable("band_gaps")
	return append(storage.TableArrays(t), storage.TableArrays(gaps)...)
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

// addLattice appends the gaps or the cone of a lattice, which has physical units only.
func (s *Summary) addLattice(f casefile.File) {
	if text := groundState(f); text != "" {
		s.GroundStates = append(s.GroundStates, text)
	}
	s.Physical.Label = "level"
	s.Physical.Columns = []Column{
		{"gap at M", "eV"}, {"by roots", "eV"}, {"v", "1e6 m/s"}, {"over dk", "1/A"}, {"gamma_c", "1e6 m/s"},
		{Name: "f"}, {"k_c", "1/A"},
	}
	prefix, variables := "cone_", []string{"gap_m", "gap_m_root", "velocity", "velocity_step", "gamma_c", "f", "k_c"}
	if f.Has("gaps_gap") {
		s.Physical.Columns = []Column{{"gap", "eV"}, {"direct gap", "eV"}, {"alpha_x", "A"}, {"alpha_y", "A"}}
		prefix, variables = "gaps_", []string{"gap", "direct_gap", "polarisability_x", "polarisability_y"}
	}
	for i, level := range f.Labels("level") {
		var row []string
		for _, variable := range variables {
			e := f.At(prefix+variable, casefile.Point{"level": i})
			if e.Err < 5e-4 { // the grid's own error is larger, so more digits would mislead
				row = append(row, fmt.Sprintf("%.3f", e.Value))
			} else {
				row = append(row, Format(e))
			}
		}
		s.Physical.Rows = append(s.Physical.Rows, Row{f.Name(), level, row})
	}
}
