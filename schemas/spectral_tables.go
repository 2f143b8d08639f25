package schemas

// The axes and results of the spectra stage, which the continuum and imported states share.

var (
	methodAxis = keyAxis("method", Text, "", "way from the self-energy to the spectrum")
	branchAxis = keyAxis("branch", Text, "", "qp, or a satellite counted outward, such as hole_satellite_1")
	poleAxis   = axis{"pole", unitNone, "index of a delta function in a spectrum", nil}
)

func spectralResults(prefix, perEnergy string) []Column {
	return results(prefix,
		result{"spectral", perEnergy, "smooth part of A at the point"},
		result{"broadened", perEnergy, "mean of A over the frequency cell, poles included, at the campaign's resolution"},
	)
}

func poleResults(prefix, energy string) []Column {
	return results(prefix+"pole_",
		result{"energy", energy, "energy of the delta function, from the Fermi level"},
		result{"weight", unitNone, "weight of the delta function"},
	)
}

func peakResults(prefix, energy, perEnergy string) []Column {
	return results(prefix+"peak_",
		result{"energy", energy, "position of the peak, from the Fermi level"},
		result{"height", perEnergy, "A at the peak"},
		result{"fwhm", energy, "full width of the peak at half its height"},
		result{"weight", unitNone, "area of A between the neighbouring minima"},
	)
}

func rootResults(prefix, energy string) []Column {
	return append(results(prefix+"qp_",
		result{"energy", energy, "energy of the root, from the Fermi level"},
		result{"z", unitNone, "1/(1 - d Re Sigma/d omega), which up to 1 is the weight of a narrow peak"},
	), results(prefix,
		result{"inverse_lifetime", energy, "Z Gamma at the root"},
		result{"inverse_lifetime_on_shell", energy, "Gamma at the bare energy"},
	)...)
}
