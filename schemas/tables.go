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

	// Only lattices have it, or only imported cases. Neither have any other table but cases.
	Lattice, Imported bool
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
func Tables() []Table { return slices.Concat(continuumTables(), latticeTables(), importedTables()) }

// tables returns those that the campaign can have.
func (c *Campaign) tables() []Table {
	return slices.DeleteFunc(Tables(), func(t Table) bool {
		ofFit := t.Name == "screening_fit" || t.Name == "pole_fits"
		foreign := t.Lattice != c.OnLattice() || t.Imported != c.Imports()
		return foreign && t.Name != "cases" || ofFit && c.Screening.Model == RPA ||
			t.Lattice && t.PerCase() && c.Frequencies == nil ||
			Observable(t.Name).Known() && !c.Observes(Observable(t.Name))
	})
}

func continuumTables() []Table {
	return []Table{
		table("cases", "The parameters and physical units of each case.", nil, caseParameters()...),
		table("screening", "The dielectric function, at the positive momenta and the frequencies from 0 up.",
			[]string{"q", "nu"}, results("",
				result{"re_epsilon", unitNone, "real part of the dielectric function"},
				result{"im_epsilon", unitNone, "imaginary part of the dielectric function"},
				result{"loss", unitNone, "loss function -Im 1/epsilon, without the delta function of an undamped plasmon"},
				result{
					"dynamic_structure_factor", unitSpectral,
					"S(q, omega) of one electron, likewise; null unless observables has structure_factor",
				},
			)...).optional("dynamic_structure_factor"),
		table("plasmons", "The undamped plasmon, or its branches with a phonon. At a temperature, the highest zero of re_epsilon.",
			[]string{"mode", "q"}, results("plasmon_",
				result{"energy", unitEnergy, "plasmon energy"},
				result{"weight", unitEnergy, "weight of the plasmon in -Im(1/epsilon)/pi"},
				result{"width", unitEnergy, "half width of the plasmon; zero at zero temperature"},
			)...).sparse(),
		table("screening_fit", "How well a pole model fits the inverse dielectric function. Only a campaign with a pole model has it.",
			[]string{"q"}, results("fit_",
				result{"misfit", unitNone, "root mean square of fit - samples, over the largest sample"},
				result{"repaired", unitNone, "share of the weight in poles that had to be moved to a physical place"},
			)...).sparse(),
		table("exchange", "The Hartree-Fock self-energy.",
			[]string{"band", "k"}, results("",
				result{"sigma_x", unitEnergy, "exchange self-energy"},
			)...),
		table("rates", "What each diagram and channel adds to the self-energy.",
			[]string{"term", "band", "k", "omega"}, results("",
				result{"rate", unitEnergy, "rate Gamma = -2 Im Sigma"},
				result{"shift", unitEnergy, "the term's part of Re Sigma, without sigma_x"},
			)...),
		table("self_energy", "The retarded self-energy of each approximation.",
			[]string{"approximation", "band", "k", "omega"}, results("",
				result{"re_sigma", unitEnergy, "real part of the self-energy, with sigma_x and without subtracting delta_mu"},
				result{"im_sigma", unitEnergy, "imaginary part of the retarded self-energy"},
			)...),
		table("spectra", "The spectral function A, of unit area.",
			[]string{"approximation", "method", "band", "k", "omega"}, spectralResults("", unitSpectral)...),
		table("poles", "The delta functions of A.",
			[]string{"approximation", "method", "band", "k", "pole"}, poleResults("", unitEnergy)...).sparse(),
		table("peaks", "The quasiparticle and the satellites, as maxima of A.",
			[]string{"approximation", "method", "branch", "band", "k"}, peakResults("", unitEnergy, unitSpectral)...).sparse(),
		table("quasiparticles", "The roots of the Dyson equation.",
			[]string{"approximation", "branch", "band", "k"}, slices.Concat(rootResults("", unitEnergy), results("",
				result{"mean_free_path", unitLength, "bare velocity over that Gamma, for qp in a gas; null where it is infinite"},
			))...).sparse(),
		table("occupation", "The momentum distribution.",
			[]string{"approximation", "method", "band", "k"}, results("",
				result{"occupation", unitNone, "weight of A, poles included, under the Fermi function"},
			)...),
		table("fermi_surface", "The Fermi-liquid parameters.",
			[]string{"approximation"}, results("",
				result{"delta_mu", unitEnergy, "shift of the chemical potential, Re Sigma on shell at k_F"},
				result{"z", unitNone, "quasiparticle weight at the Fermi surface"},
				result{"mass_ratio", unitNone, "effective mass over the bare mass"},
				result{"velocity_ratio", unitNone, "Fermi velocity over the bare one"},
				result{"bandwidth", unitEnergy, "quasiparticle energy at k_F minus that at k = 0"},
				result{
					"total_energy", unitEnergy,
					"Galitskii-Migdal energy per particle; null unless the propagator is dressed or observables has energy",
				},
				result{"particle_number", unitNone, "integral of the occupation, over that of the free gas; null likewise"},
				result{"delta_mu_dyson", unitEnergy, "the delta_mu that Dyson's spectra and roots use; in a warm gas it gives the density"},
				result{"delta_mu_cumulant", unitEnergy, "the delta_mu that the cumulant uses; in a warm gas it gives the density"},
			)...).optional("delta_mu_dyson").optional("delta_mu_cumulant"),
		table(string(Energy), "The ground state of a gas in the RPA, for each electron. It needs observables: [energy].",
			nil, results("",
				result{"exchange_energy", unitEnergy, "exchange energy"},
				result{"correlation_energy", unitEnergy, "correlation energy; with a phonon, the polaron's shift included"},
				result{"compressibility_ratio", unitNone, "compressibility of the free gas over that of this one, K0/K"},
			)...).sparse(),
		table(string(StructureFactor), "The static structure factor of a gas. It needs observables: [structure_factor].",
			[]string{"q"}, results("structure_factor_",
				result{"static", unitNone, "S(q), which tends to 1 at large q"},
			)...),
		table(string(DensityOfStates), "The density of states of a gas. It needs observables: [density_of_states].",
			[]string{"approximation", "method", "omega"}, results("",
				result{"density_ratio", unitNone, "integral of A over all momenta, over that of the free gas at its Fermi level"},
			)...),
		table(replicasTable, "The rates of each Monte Carlo replica, for fits that need the correlations.",
			[]string{"replica", "term", "band", "k", "omega"},
			Column{Name: "rate", Type: Real, Unit: unitEnergy, Meaning: "rate of one replica", Variable: "rate_replicas"},
			Column{Name: "shift", Type: Real, Unit: unitEnergy, Meaning: "shift of one replica", Variable: "shift_replicas"},
		),
	}
}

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
	return []Column{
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
			Case.StatedTemperature),
			func(c Case) bool { return c.Kind.InContinuum() }),
		caseColumn("chemical_potential", unitEnergy, "that of the free electrons, from the band's edge or the Dirac point",
			func(c Case) float64 { return c.Sign() * c.ChemicalPotential() }),
		{Name: "carriers", Type: Text, Meaning: "electrons, or holes", TextOfCase: func(c Case) string { return string(c.Carriers()) }},
	}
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
