package schemas

import "slices"

// Units. Momenta are in k_F and energies in ε_F, with ħ = 1.
const (
	unitNone     = "1"
	unitMomentum = "k_F"
	unitLength   = "1/k_F"
	unitEnergy   = "eps_F"
	unitSpectral = "1/eps_F"
)

// ErrorSuffix turns the name of a result into the name of its error.
const ErrorSuffix = "_err"

// The attributes of a case file that count what had to be put right. The errors cover each of them.
const (
	ClippedValues  = "clipped_values"  // came out slightly below zero, cannot be, and are given as zero
	UnsteadyValues = "unsteady_values" // do not exist for some replica, so their error is their own size
	LostSamples    = "lost_samples"    // Monte Carlo samples that rounding spoiled
)

// Variable is one array of a case file. A variable whose only axis is its own name is that axis's coordinate.
// NaN stands for a value that does not exist.
type Variable struct {
	Name    string
	Axes    []string
	Unit    string // empty for labels
	Meaning string
}

// axis is a dimension of the case file, and the key columns that it becomes in a table.
type axis struct {
	name, unit, meaning string
	columns             []Column
}

func keyAxis(name string, typ ColumnType, unit, meaning string) axis {
	return axis{name, unit, meaning, []Column{{Name: name, Type: typ, Unit: unit, Meaning: meaning}}}
}

var continuumAxes = []axis{
	keyAxis("q", Real, unitMomentum, "momentum transfer"),
	{"nu", unitEnergy, "energy transfer", []Column{{Name: "omega", Type: Real, Unit: unitEnergy, Meaning: "energy transfer"}}},
	keyAxis("k", Real, unitMomentum, "momentum"),
	keyAxis("omega", Real, unitEnergy, "energy from the Fermi level"),
	keyAxis("band", Integer, unitNone, "1 for the conduction band, -1 for the valence band of graphene"),
	poleAxis,
	keyAxis("replica", Integer, unitNone, "index of an independent Monte Carlo replica"),
	keyAxis("approximation", Text, "", "diagrams of the self-energy, joined by +"),
	methodAxis, branchAxis,
	{"mode", "", "branch of the undamped modes; only a case with a phonon has this axis", []Column{
		{Name: "branch", Type: Text, Meaning: "plasmon, or with a phonon lower, upper or phonon", Implied: string(PlasmonBranch)},
	}},
	{"term", "", "diagram and channel, such as gw/pair", []Column{
		{Name: "diagram", Type: Text, Meaning: "term of the self-energy"},
		{Name: "channel", Type: Text, Meaning: "final states of the diagram, or total for their sum"},
	}},
}

// Parameters returns the scalars that start a case file: the columns of the table cases, and those of a ground state.
func Parameters(kind Kind) []Column {
	columns := table("", "", nil, caseParameters()...).Columns
	if kind.OnLattice() {
		columns = append(columns,
			caseColumn("bands", unitNone, "number of bands of a plane-wave case",
				func(c Case) float64 { return float64(c.GroundState.Bands) }),
			caseColumn("cutoff_ry", "Ry", "cutoff of the screening of a plane-wave case",
				func(c Case) float64 { return c.GroundState.CutoffRy }))
	}
	return columns
}

// Variables returns everything else that a case file may hold: the axes, then each result followed by its error. A name
// that several kinds have is given as the continuum has it.
func Variables() []Variable {
	seen := map[string]bool{}
	return slices.DeleteFunc(variables(slices.Concat(continuumAxes, latticeAxes, importedAxes), Tables()), func(v Variable) bool {
		again := seen[v.Name]
		seen[v.Name] = true
		return again
	})
}

// Variables returns those that a case file of the kind may hold.
func (k Kind) Variables() []Variable {
	if k.OnLattice() {
		return variables(latticeAxes, latticeTables())
	}
	if k == Imported {
		return variables(importedAxes, importedTables())
	}
	return variables(continuumAxes, continuumTables())
}

func variables(axes []axis, tables []Table) (all []Variable) {
	for _, a := range axes {
		all = append(all, Variable{a.name, []string{a.name}, a.unit, a.meaning})
		for _, c := range a.columns {
			if c.Coordinate != "" {
				all = append(all, Variable{c.Coordinate, []string{a.name}, c.Unit, c.Meaning})
			}
		}
	}
	for _, t := range tables {
		for _, c := range t.Results() {
			all = append(all, Variable{c.Variable, slices.Clone(t.Axes), c.Unit, c.Meaning})
		}
	}
	return all
}
