package schemas

// The units of a lattice.
const (
	unitEV       = "eV"
	unitWave     = "1/angstrom"
	unitVelocity = "1e6 m/s"
)

var latticeAxes = []axis{
	keyAxis("grid", Integer, unitNone, "N of the N x N grid of a lattice"),
	{"point", "", "momentum on the path Gamma-K-M-Gamma", []Column{
		{Name: "point", Type: Text, Meaning: "Gamma, K, M, or a leg of the path and the fraction of it, such as Gamma-K 0.95"},
		coordinate("kx", "x component of the momentum; K lies at 60 degrees and M at 30"),
		coordinate("ky", "y component of the momentum"),
	}},
	keyAxis("level", Text, "", "mean_field, or gw by the linearised equation"),
	{"transfer", unitNone, "index of an irreducible momentum transfer", []Column{
		coordinate("qx", "x component of the momentum transfer"),
		coordinate("qy", "y component of the momentum transfer"),
	}},
}

func coordinate(name, meaning string) Column {
	return Column{Name: name, Type: Real, Unit: unitWave, Meaning: meaning, Coordinate: name}
}

func latticeTables() []Table {
	tables := []Table{
		table("bands", "The pi bands of a lattice. Each of the three energies is measured from its own Dirac point.",
			[]string{"grid", "point", "band"}, results("band_",
				result{"e_mean_field", unitEV, "energy in the mean field"},
				result{"vxc", unitEV, "exchange-correlation potential of the mean field; null for the model"},
				result{"sigma_x", unitEV, "exchange self-energy"},
				result{"re_sigma_c", unitEV, "real part of the correlation self-energy at the mean-field energy"},
				result{"z", unitNone, "1/(1 - d Re Sigma_c/d omega) there"},
				result{"energy_linearised", unitEV, "quasiparticle energy from the linearised equation"},
				result{"energy_root", unitEV, "quasiparticle energy as a root of the full equation"},
			)...).sparse(),
		table("dirac_cone", "The gap at M and the Dirac cone of a lattice.",
			[]string{"grid", "level"}, results("cone_",
				result{"gap_m", unitEV, "distance from pi to pi* at M"},
				result{"gap_m_root", unitEV, "the same from the roots of the full equation"},
				result{"velocity", unitVelocity, "secant of the valence band from K towards Gamma"},
				result{"velocity_step", unitWave, "length of that secant"},
				result{"gamma_c", unitVelocity, "velocity scale of the hyperbolic model of the cone"},
				result{"f", unitNone, "strength of the logarithm in that model"},
				result{"k_c", unitWave, "cut-off of that model, on which gamma_c depends"},
			)...),
		table("pole_fits", "The quality of the pole fit of a lattice's W, as a mean over its elements weighted by their size.",
			[]string{"grid", "transfer"},
			Column{Name: "misfit", Type: Real, Unit: unitNone, Variable: "pole_fit_misfit",
				Meaning: "root mean square deviation from the samples, over the largest sample"},
			Column{Name: "repaired", Type: Real, Unit: unitNone, Variable: "pole_fit_repaired",
				Meaning: "share of the residues in poles that were moved to a physical place"},
		),
	}
	for i := range tables {
		tables[i].Lattice = true
	}
	return tables
}
