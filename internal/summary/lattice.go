package summary

import (
	"fmt"
	"slices"

	"fermisea/internal/casefile"
	"fermisea/schemas"
	"fermisea/storage"
)

// latticeArrays returns those that addLattice reads.
func latticeArrays() []string {
	t, _ := schemas.LookupTable("dirac_cone")
	return storage.TableArrays(t)
}

// addLattice appends the gap and the cone of a lattice, which has physical units only.
func (s *Summary) addLattice(f casefile.File) {
	plain := func(variable string) string { return fmt.Sprintf("%.3f", f.At(variable, nil).Value) }
	s.Physical.Header = []string{
		"case", "level", "gap at M/eV", "by roots/eV", "v/(1e6 m/s)", "over dk*A", "gamma_c/(1e6 m/s)", "f", "k_c*A",
	}
	for i, level := range f.Labels("level") {
		at := func(variables ...string) (cells []string) {
			for _, variable := range variables {
				e := f.At("cone_"+variable, casefile.Point{"level": i})
				e.Error = max(e.Error, 1e-4) // the grid's own error is never smaller, so more digits would mislead
				cells = append(cells, Format(e))
			}
			return cells
		}
		s.Physical.Rows = append(s.Physical.Rows, slices.Concat(
			[]string{f.Name(), level}, at("gap_m", "gap_m_root", "velocity"), []string{plain("cone_velocity_step")},
			at("gamma_c", "f"), []string{plain("cone_k_c")},
		))
	}
}
