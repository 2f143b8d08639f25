package summary

import (
	"fmt"
	"slices"

	"fermisea/internal/casefile"
	"fermisea/internal/estimate"
	"fermisea/schemas"
	"fermisea/storage"
)

// mostStates is how many states of an imported case a summary lists.
const mostStates = 16

// importedArrays names the arrays that addImported reads.
func importedArrays() (names []string) {
	for _, name := range []string{"alignment", "states", "state_quasiparticles", "state_peaks"} {
		t, _ := schemas.LookupTable(name)
		names = append(names, storage.TableArrays(t)...)
	}
	return names
}

// addImported appends the alignment of an imported case, and the quasiparticle and first satellite of its states.
func (s *Summary) addImported(f casefile.File) {
	const digits = 5
	states, methods := f.Labels("state"), f.Labels("method")
	format, _ := f.Attribute(schemas.ImportedFormat)
	shown, listed := listedStates(f), fmt.Sprint(len(states))
	if len(shown) < len(states) {
		listed += fmt.Sprintf(", of which %d are listed", len(shown))
	}
	s.Reduced.Label, s.Reduced.Columns = "format", []Column{{"fermi", "eV"}, {"delta_mu", "eV"}, {Name: "states"}}
	s.Reduced.Rows = append(s.Reduced.Rows, Row{f.Name(), format.Text,
		[]string{Format(f.At("alignment_fermi", nil)), brief(f.At("alignment_delta_mu", nil), digits), listed}})

	// The first two methods fit the terminal.
	methods = methods[:min(len(methods), 2)]
	s.Physical.Label, s.Physical.Columns = "state", []Column{{"mean field", "eV"}, {"qp root", "eV"}, {Name: "Z"}}
	for _, method := range methods {
		s.Physical.Columns = append(s.Physical.Columns, Column{"satellite", method + ", eV"})
	}
	branch := func(name string) int { return slices.Index(f.Labels("branch"), name) }
	for _, i := range shown {
		p := casefile.Point{"state": i, "branch": branch("qp")}
		bare, satellite := f.At("state_e_mean_field", p).Value, branch("hole_satellite_1")
		if f.IsParticle(i) {
			satellite = branch("particle_satellite_1")
		}
		cells := []string{fmt.Sprintf("%.4f", bare), brief(f.At("state_qp_energy", p), digits), brief(f.At("state_qp_z", p), 4)}
		for m := range methods {
			cells = append(cells, brief(f.At("state_peak_energy", p.With("branch", satellite).With("method", m)), digits))
		}
		s.Physical.Rows = append(s.Physical.Rows, Row{f.Name(), states[i], cells})
	}
}

// listedStates returns all states if they are few, and otherwise an even spread of those that have a quasiparticle.
func listedStates(f casefile.File) (shown []int) {
	count, qp := len(f.Labels("state")), slices.Index(f.Labels("branch"), "qp")
	var solved []int
	for i, root := range f.Along("state_qp_energy", "state", casefile.Point{"branch": qp}) {
		if root.Exists() {
			solved = append(solved, i)
		}
	}
	if count <= mostStates || solved == nil {
		return casefile.Spread(count, mostStates)
	}
	for _, i := range casefile.Spread(len(solved), mostStates) {
		shown = append(shown, solved[i])
	}
	return shown
}

// brief is format with at most four decimals, which is all that the files hold. An error that is null is a question mark.
func brief(e estimate.Result, most int) string {
	if e.Exists() && !(e.Err >= 0) {
		return fmt.Sprintf("%.2f(?)", e.Value)
	}
	if e.Exists() && e.Err < 2e-4 {
		return fmt.Sprintf("%.4f", e.Value)
	}
	return format(e, most)
}
