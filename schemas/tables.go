package schemas

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

// ColumnType is the type of a column's values.
type ColumnType string

// The column types.
const (
	Text    ColumnType = "text"
	Integer ColumnType = "integer"
	Real    ColumnType = "real"
)

// Column is one column of a table. A key has an Axis and a result has a Variable; the other columns describe the case.
type Column struct {
	Name     string
	Type     ColumnType
	Unit     string
	Meaning  string
	Axis     string // the axis of the case file that a key runs along; keys that share one split its labels at "/"
	Variable string // the variable of the case file that a result is read from

	// Coordinate is the variable that a key is read from, where that is not the coordinate of its Axis.
	Coordinate string

	// Implied is the one label of a key whose axis a case file may lack, and that of a file from before its column.
	Implied string

	// Optional is set for a result that is null if a case file lacks its variable.
	Optional bool

	// OfCase gives a number that describes the case, or NaN if the case has none.
	OfCase func(Case) float64
	// TextOfCase gives a text that does. A file from before its column has that of the zero Case.
	TextOfCase func(Case) string
}

// Table is the flattening of the case file's variables on Axes: one row for each case and each point of the
// axes, the last axis running fastest.
type Table struct {
	Name    string
	Meaning string
	Axes    []string
	Columns []Column
	Sparse  bool // rows whose results are all null are left out

	when func(*Campaign) bool // nil if every campaign of its family has it
}

// PerCase reports whether the table is stored as one file for each case, as those with a frequency axis are.
func (t Table) PerCase() bool {
	return slices.Contains(t.Axes, "omega") || slices.Contains(t.Axes, "nu")
}

// Results returns the columns that are read from variables, errors included.
func (t Table) Results() []Column {
	return slices.DeleteFunc(slices.Clone(t.Columns), func(c Column) bool { return c.Variable == "" })
}

// LookupTable returns the table of that name.
func LookupTable(name string) (Table, bool) {
	for _, t := range Tables() {
		if t.Name == name {
			return t, true
		}
	}
	return Table{}, false
}

// Tables returns every table that an archive may hold.
func Tables() []Table {
	return slices.Concat([]Table{casesTable()}, ContinuumFamily{}.tables(), LatticeFamily{}.tables(), ImportFamily{}.tables())
}

// tables returns the tables that the campaign can have.
func (c *Campaign) tables() []Table {
	return slices.DeleteFunc(append([]Table{casesTable()}, c.Family().tables()...), func(t Table) bool {
		return t.when != nil && !t.when(c) || Observable(t.Name).Known() && !c.Observes(Observable(t.Name))
	})
}

// casesTable is the one table that every family has.
func casesTable() Table {
	return table("cases", "The parameters and physical units of each case.", nil, caseParameters()...)
}

// onlyIf returns the table for those campaigns that have something.
func (t Table) onlyIf(has func(*Campaign) bool) Table {
	t.when = has
	return t
}

func fitsPoles(c *Campaign) bool { return c.Screening.Model != RPA }

const replicasTable = "replicas"

// table puts the columns of the case and the keys of the axes before the table's own.
func table(name, meaning string, axisNames []string, own ...Column) Table {
	return tableOn(continuumAxes, name, meaning, axisNames, own)
}

func tableOn(axes []axis, name, meaning string, axisNames []string, own []Column) Table {
	columns := []Column{
		{Name: "case", Type: Text, Meaning: "name of the case"},
		{Name: "system", Type: Text, Meaning: "kind of system"},
		caseColumn("coupling", unitNone, "r_s, or alpha for the monolayer", func(c Case) float64 { return c.Coupling }),
	}
	for _, axisName := range axisNames {
		i := slices.IndexFunc(axes, func(a axis) bool { return a.name == axisName })
		for _, key := range axes[i].columns {
			key.Axis = axisName
			columns = append(columns, key)
		}
	}
	return Table{Name: name, Meaning: meaning, Axes: axisNames, Columns: append(columns, own...)}
}

func (t Table) sparse() Table {
	t.Sparse = true
	return t
}

func (t Table) optional(result string) Table {
	for i, c := range t.Columns {
		t.Columns[i].Optional = c.Optional || strings.TrimSuffix(c.Name, ErrorSuffix) == result
	}
	return t
}

type result struct{ name, unit, meaning string }

// results gives each result its column and that of its error. The prefix keeps the variables of different
// tables apart in the case file.
func results(prefix string, list ...result) []Column {
	var columns []Column
	for _, r := range list {
		value := Column{Name: r.name, Type: Real, Unit: r.unit, Meaning: r.meaning, Variable: prefix + r.name}
		twin := value
		twin.Name, twin.Variable, twin.Meaning = value.Name+ErrorSuffix, value.Variable+ErrorSuffix, "error of "+r.name
		columns = append(columns, value, twin)
	}
	return columns
}

func caseParameters() []Column {
	scales := func(c Case) Scales {
		s, _ := c.Scales() // zero if the case has none
		return s
	}
	return append([]Column{
		caseColumn("k_fermi", "1/angstrom", "Fermi momentum", func(c Case) float64 { return scales(c).KFermi }),
		caseColumn("e_fermi", "eV", "bare Fermi energy", func(c Case) float64 { return scales(c).EFermi }),
		caseColumn("cutoff", unitMomentum, "largest momentum of an interaction line", func(c Case) float64 { return c.Cutoff }),
		caseColumn("density", "cm^-d", "carrier density of a sample in d dimensions",
			func(c Case) float64 { return c.Sample.Density }),
		caseColumn("kappa", unitNone, "background dielectric constant of a sample", func(c Case) float64 { return c.Sample.Kappa }),
		caseColumn("mass", "m_e", "band mass of a sample", func(c Case) float64 { return c.Sample.Mass }),
		caseColumn("fermi_velocity", "m/s", "bare Fermi velocity", func(c Case) float64 { return scales(c).Velocity }),
		{Name: "propagator", Type: Text, Meaning: "Green's function in the diagrams",
			TextOfCase: func(c Case) string { return string(cmp.Or(c.Propagator, Bare)) }},
		caseColumn("flavours", unitNone, "states of one momentum and band: spin times valleys", Case.FlavourCount),
		{Name: "well", Type: Text, Meaning: "profile across the sheet, or none",
			TextOfCase: func(c Case) string { return string(cmp.Or(c.Layer.Well, "none")) }},
		caseColumn("well_width", unitLength, "width of a square well, or mean depth of a Fang-Howard layer",
			func(c Case) float64 { return c.ReducedLayer().WellWidth.OverKF }),
		caseColumn("gates", unitNone, "number of gates", func(c Case) float64 { return c.Layer.Gates }),
		caseColumn("gate_distance", unitLength, "distance to a gate",
			func(c Case) float64 { return c.ReducedLayer().GateDistance.OverKF }),
		caseColumn("screening_length", unitLength, "Keldysh's length in the medium",
			func(c Case) float64 { return c.ReducedLayer().ScreeningLength.OverKF }),
		caseColumn("phonon_energy", unitEnergy, "energy of the longitudinal or the surface phonon",
			func(c Case) float64 { return c.ReducedPhonon().Energy.EF }),
		mayBeZero(caseColumn("phonon_strength", unitNone, "1 - kappa_inf/kappa_0", func(c Case) float64 { return c.Phonon.Strength }),
			func(c Case) bool { return c.Phonon != Phonon{} }),
		mayBeZero(caseColumn("phonon_distance", unitLength, "distance to the phonon's surface; null if the whole medium is polar",
			func(c Case) float64 { return c.ReducedPhonon().Distance.OverKF }), func(c Case) bool { return c.Phonon.OnSurface }),
		mayBeZero(caseColumn("temperature", unitEnergy, "k_B T; below 0.001 the electrons are computed at zero",
			Case.StatedTemperature), Case.hasFermiSea),
		caseColumn("chemical_potential", unitEnergy, "that of the free electrons, from the band's edge or the Dirac point",
			func(c Case) float64 { return c.Sign() * c.ChemicalPotential() }),
		{Name: "carriers", Type: Text, Meaning: "electrons, or holes", TextOfCase: func(c Case) string { return string(c.Carriers()) }},
	}, scatteringColumns()...)
}

// caseColumn declares a parameter of the case. Zero means that the case has none.
func caseColumn(name, unit, meaning string, get func(Case) float64) Column {
	return Column{Name: name, Type: Real, Unit: unit, Meaning: meaning, OfCase: func(c Case) float64 {
		if v := get(c); v != 0 {
			return v
		}
		return math.NaN()
	}}
}

// mayBeZero returns the column with zero in place of null, for a case that has the parameter.
func mayBeZero(column Column, has func(Case) bool) Column {
	get := column.OfCase
	column.OfCase = func(c Case) float64 {
		if v := get(c); !math.IsNaN(v) || !has(c) {
			return v
		}
		return 0
	}
	return column
}

// MayExport reports whether export or observables could give the campaign a table.
func (c *Campaign) MayExport(name string) bool {
	return slices.ContainsFunc(c.tables(), func(t Table) bool { return t.Name == name }) ||
		Observable(name).Known() && c.Family() == ContinuumFamily{}
}
