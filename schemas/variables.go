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

// Parameters returns the scalars that start a case file: the columns of the table cases, and those of a ground state.
func Parameters(kind Kind) []Column {
	return append(casesTable().Columns, kind.Family().parameters()...)
}

// Variables returns everything else that a case file of the kind may hold: the axes, then each result followed by its error.
func (k Kind) Variables() (all []Variable) {
	axes, tables := k.Family().axes(), k.Family().tables()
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
