package spectrum

import (
	"strings"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/step"
)

// A Source is the self-energies of some states that one task solves, wherever they came from. It is all that spectra
// and quasiparticles see. Its energies count from the Fermi level, in a unit in which its features are of order one.
type Source struct {
	Approximation string
	K             float64
	Bands         []int
	Sampled       bool // its states have replicas

	// Tables names a source whose states are each a [Table], and are numbered by its Bands. Its family says what is
	// wrong with them, since only that knows their names.
	Tables string

	// Each method may have a chemical potential of its own. The roots have Dyson's.
	Needs func(schemas.Method) []*pipeline.Task
	Read  func(r *step.Reader, method schemas.Method, band int) *State // from the results of Needs
}

// A SelfEnergy is the retarded self-energy of one state: Σ − δμ = Static + Shift − i Rate/2.
type SelfEnergy struct {
	Rate, Shift curve.Curve
	Bare        float64 // the state's energy ξ without interaction
	Static      float64 // Σ_x − δμ

	Temperature float64
	Softest     float64 // the least energy of a phonon, or zero

	// Leaky is set if the rate comes from complex poles or a table. It is then not zero at the
	// Fermi level, and may have either sign where it should be.
	Leaky bool

	window  *window // of a [Table]
	outside float64 // the cumulant's ∫ β/x² that Rate lacks
}

// A State is the self-energy of one band and momentum, once for each member of the jackknife.
type State struct {
	Members []*SelfEnergy

	Cusp            bool // the rate at k_F rises as |ω|, so there is no Z
	InfiniteOnShell bool // the rate diverges at the bare energy
	OnCusp          bool // δμ pins a root to the bare energy, where Re Σ is infinitely steep
	Unresolved      bool // rounding cannot tell the state from that at k_F, which stands in for it

	repeats  *repeats // of a [Table], in place of further members
	branches []branch // of the Dyson spectrum, once they are known
}

// name returns that of a task of the source.
func (s Source) name(method string) string {
	if s.Tables != "" {
		return strings.TrimSpace(method + " " + s.Tables)
	}
	return strings.TrimSpace(s.Approximation+" "+method) + " k=" + step.Spell(s.K)
}
