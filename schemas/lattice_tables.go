package schemas

// The units of a lattice.
const (
	unitEV       = "eV"
	unitWave     = "1/angstrom"
	unitVelocity = "1e6 m/s"
)

var latticeAxes = []axis{
	keyAxis("q", Real, unitWave, "momentum transfer along b1, which in a hexagonal zone is Gamma-M"),
	{"nu", unitEV, "energy transfer", []Column{{Name: "omega", Type: Real, Unit: unitEV, Meaning: "energy transfer"}}},
	keyAxis("omega", Real, unitEV, "energy from the Dirac point, or from the top of the valence band"),
	keyAxis("band", Integer, unitNone, "in graphene 1 for pi*, -1 for pi, and -2, -3 and -4 for the sigma bands, downward; "+
		"in a sheet with a gap the number from 1"),
	keyAxis("grid", Integer, unitNone, "N of the N x N grid of a lattice, or N1 of N1 x N2"),
	{"point", "", "momentum; in graphene on the path Gamma-K-M-Gamma", []Column{
		{Name: "point", Type: Text, Meaning: "Gamma, K, M, or a leg of the path and the fraction of it, such as Gamma-K 0.95; " +
			"in a sheet with a gap also X, Y, S, or two crystal coordinates"},
		coordinate("kx", "x component of the momentum; in graphene K lies at 60 degrees and M at 30"),
		coordinate("ky", "y component of the momentum"),
	}},
	keyAxis("level", Text, "", "mean_field, gw by the linearised equation, or in graphene hartree_fock"),
	{"transfer", unitNone, "index of an irreducible momentum transfer", []Column{
		coordinate("qx", "x component of the momentum transfer"),
		coordinate("qy", "y component of the momentum transfer"),
	}},
}

func coordinate(name, meaning string) Column {
	return Column{Name: name, Type: Real, Unit: unitWave, Meaning: meaning, Coordinate: name}
}

func (LatticeFamily) tables() []Table {
	table := func(name, meaning string, axisNames []string, own ...Column) Table {
		return tableOn(latticeAxes, name, meaning, axisNames, own)
	}
	hasSpectra := func(c *Campaign) bool { return c.Frequencies != nil }
	return []Table{
		table("bands", "The bands of a lattice. Each of the three energies is measured from its own Dirac point, "+
			"or its own top of the valence band.",
			[]string{"grid", "point", "band"}, results("band_",
				result{"e_mean_field", unitEV, "energy in the mean field"},
				result{"vxc", unitEV, "exchange-correlation potential of the mean field; null for the model"},
				result{"sigma_x", unitEV, "exchange self-energy"},
				result{"re_sigma_c", unitEV, "real part of the correlation self-energy at the mean-field energy"},
				result{"z", unitNone, "1/(1 - d Re Sigma_c/d omega) there"},
				result{"energy_linearised", unitEV, "quasiparticle energy from the linearised equation"},
				result{"energy_root", unitEV, "quasiparticle energy as a root of the full equation"},
				result{"inverse_lifetime", unitEV, "Z Gamma at the quasiparticle of band_spectra, where Gamma = 2 |Im Sigma|"},
				result{"inverse_lifetime_on_shell", unitEV, "Gamma at the mean-field energy"},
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
				result{"gamma_c_gamma", unitVelocity, "gamma_c towards Gamma alone; null without three of cone.momenta"},
				result{"f_gamma", unitNone, "f of that fit"},
			)...).optional("gamma_c_gamma").optional("f_gamma").onlyIf(func(c *Campaign) bool { return !hasGap(c) }),
		gapsTable(),
		table("pole_fits", "The quality of the pole fit of a lattice's W, as a mean over its elements weighted by their size. "+
			"The model rpa has none.",
			[]string{"grid", "transfer"},
			Column{Name: "misfit", Type: Real, Unit: unitNone, Variable: "pole_fit_misfit",
				Meaning: "root mean square deviation from the samples, over the largest sample"},
			Column{Name: "repaired", Type: Real, Unit: unitNone, Variable: "pole_fit_repaired",
				Meaning: "share of the residues in poles that were moved to a physical place"},
		),
		table("lattice_screening", "The head of a lattice's inverse dielectric function, at 0 and the positive frequencies.",
			[]string{"grid", "q", "nu"}, results("head_",
				result{"re_inverse_epsilon", unitNone, "real part of 1/epsilon at G = G' = 0"},
				result{"loss", unitNone, "loss function -Im 1/epsilon"},
				result{"fit_re_inverse_epsilon", unitNone, "real part of its fit by the pole model; null for rpa"},
				result{"fit_loss", unitNone, "loss function of that fit"},
			)...).onlyIf(fitsPoles),
		table("band_self_energy", "The retarded self-energy of each state of a lattice.",
			[]string{"grid", "point", "band", "omega"}, results("band_",
				result{"re_sigma", unitEV, "real part of the self-energy, exchange and correlation, without subtracting vxc"},
				result{"im_sigma", unitEV, "imaginary part of the retarded self-energy"},
			)...).sparse().onlyIf(hasSpectra),
		table("band_spectra", "The spectral function A of each state of a lattice, of unit area.",
			[]string{"grid", "point", "band", "omega"}, results("band_",
				result{"spectral", "1/eV", "mean of A over the frequency cell, at the campaign's resolution"},
			)...).sparse().onlyIf(hasSpectra),
	}
}
