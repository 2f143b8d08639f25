package schemas

var importedAxes = []axis{
	{"state", "", "state of an imported self-energy, such as k1/b4/s1", []Column{
		stateKey("kpoint", "number of the k point in the imported file"),
		stateKey("band", "number of the band there"),
		stateKey("spin", "1 or 2"),
	}},
	keyAxis("omega", Real, unitEV, "energy from the Fermi level"),
	methodAxis, branchAxis, poleAxis,
}

func stateKey(name, meaning string) Column {
	return Column{Name: name, Type: Integer, Unit: unitNone, Meaning: meaning, Coordinate: name}
}

func (ImportFamily) tables() []Table {
	table := func(name, meaning string, axisNames []string, own ...Column) Table {
		return tableOn(importedAxes, name, meaning, axisNames, own)
	}
	return []Table{
		table("alignment", "Where the zero of an imported case lies: the energy on the file's axis is omega + fermi + delta_mu.",
			nil, results("alignment_",
				result{"fermi", unitEV, "Fermi level of the mean field, on the file's axis"},
				result{"delta_mu", unitEV, "shift of the chemical potential"},
				result{"temperature", "K", "that of the self-energy, if its file says"},
			)...).optional("temperature"),
		table("states", "The states of an imported self-energy.",
			[]string{"state"}, results("state_",
				result{"k1", unitNone, "first coordinate of the k point, as the file gives it"},
				result{"k2", unitNone, "second coordinate"},
				result{"k3", unitNone, "third coordinate"},
				result{"e_mean_field", unitEV, "energy in the mean field, from its Fermi level"},
				result{"correction", unitEV, "Re Sigma - V_xc at that energy"},
				result{"omega_min", unitEV, "lower edge of the state's window"},
				result{"omega_max", unitEV, "its upper edge"},
				result{"rate_at_fermi", unitEV, "Gamma = 2 |Im Sigma| at the Fermi level"},
				result{"coupling_outside", unitNone, "the cumulant's coupling a that lies beyond the window"},
				result{"occupied", unitNone, "1 if the state is a hole, whose own satellites lie below it, and 0 for a particle"},
			)...).optional("occupied"),
		table("state_self_energy", "The retarded self-energy of each imported state. It is null outside the state's window.",
			[]string{"state", "omega"}, results("state_",
				result{"re_sigma", unitEV, "Re Sigma - V_xc, without subtracting delta_mu"},
				result{"im_sigma", unitEV, "imaginary part of the retarded self-energy"},
			)...),
		table("state_spectra", "The spectral function A of each imported state. That of a cumulant has the area exp(-a).",
			[]string{"state", "method", "omega"}, spectralResults("state_", "1/eV")...),
		table("state_poles", "The delta functions of that A.",
			[]string{"state", "method", "pole"}, poleResults("state_", unitEV)...).sparse(),
		table("state_peaks", "The quasiparticle and the satellites of each imported state, as maxima of A.",
			[]string{"state", "method", "branch"}, peakResults("state_", unitEV, "1/eV")...).sparse(),
		table("state_quasiparticles", "The roots of the Dyson equation of each imported state.",
			[]string{"state", "branch"}, rootResults("state_", unitEV)...).sparse(),
	}
}
