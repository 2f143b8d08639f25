package figure

import (
	"slices"
	"strings"

	"fermisea/schemas"
)

// Kinds returns every kind of figure. The continuum, the lattices and imported states have some of the same name.
func Kinds() []Kind { return slices.Concat(continuumKinds(), latticeKinds(), importedKinds()) }

// Lookup returns the kind of a name, and of several the one whose variable that sort of system may have.
func Lookup(name string, system schemas.Kind) (Kind, bool) {
	kinds, variables := Kinds(), system.Variables()
	own := slices.DeleteFunc(Kinds(), func(k Kind) bool {
		return !slices.ContainsFunc(variables, func(v schemas.Variable) bool { return v.Name == k.needs })
	})
	kinds = append(own, kinds...)
	if i := slices.IndexFunc(kinds, func(k Kind) bool { return k.Name == name }); i >= 0 {
		return kinds[i], true
	}
	return Kind{}, false
}

// The options of every map, and of what a spectrometer sees.
const (
	ofMap        = " log linear z "
	ofExperiment = " approximation method energy-resolution momentum-resolution temperature k-across contrast bright-angle data "
)

func continuumKinds() []Kind {
	with := func(options string) []string { return strings.Fields("case units " + options) }
	return []Kind{
		{"arpes", "What photoemission sees: the occupied spectrum of all bands, with the resolution of an experiment",
			with(ofExperiment + ofMap), "broadened", nil, nil, wholeMap{}},
		{"mdc", "What photoemission sees at one energy: the momentum distribution curve",
			with(ofExperiment + "energy log"), "broadened", nil, nil, alongMomentum{}},
		{"edc", "What photoemission sees at one momentum: the energy distribution curve",
			with(ofExperiment + "k log"), "broadened", nil, nil, alongEnergy{}},
		{"spectral", "The spectral function of one band over momentum and energy",
			with("approximation method band raw no-overlay" + ofMap), "spectral", spectralMap, nil, nil},
		{"cut", "The spectral function at one momentum; an arrow is a delta peak, with its weight",
			with("approximation method band k log broadened"), "spectral", cut, nil, nil},
		{"loss", "The loss function, with the undamped modes", with("raw no-overlay" + ofMap), "k", lossMap, nil, nil},
		{"rates", "The rate of each diagram and channel at one momentum", with("diagram band k log"), "rate", rates, nil, nil},
		{"rates-map", "The rate of each diagram over momentum and energy", with("diagram band raw" + ofMap), "rate", ratesMap, nil, nil},
		{"self-energy", "The self-energy at one momentum; the Dyson roots lie on the dotted line",
			with("approximation band k"), "re_sigma", selfEnergy, nil, nil},
		{"self-energy-map", "The self-energy over momentum and energy",
			with("approximation band raw" + ofMap), "re_sigma", selfEnergyMap, nil, nil},
		{"dispersion", "Energies and weights of the quasiparticle and its satellites",
			with("approximation method band"), "qp_energy", dispersion, nil, nil},
		{"occupation", "The momentum distribution", with("approximation method band log"), "occupation", occupation, nil, nil},
		{"lifetime", "The inverse lifetime of the quasiparticle", with("approximation band log"), "inverse_lifetime", lifetime, nil, nil},
		{"mean-free-path", "The mean free path in a gas", with("approximation"), "mean_free_path", meanFreePath, nil, nil},
		{"structure-factor", "The static and the dynamic structure factor", with("raw no-overlay"), "structure_factor_static",
			structureFactor, nil, nil},
		{"density-of-states", "The density of states, over that of the free gas at its Fermi level",
			with("approximation method log"), "density_ratio", densityOfStates, nil, nil},
		{"trend", "Z, mass and velocity against the coupling, or what else was swept; with --branch, the distance of that satellite",
			strings.Fields("system approximation branch method band k units"), "z", nil, trend, nil},
		{"energy", "The energies and the compressibility of the RPA, likewise", []string{"system"}, "exchange_energy", nil,
			groundEnergy, nil},
	}
}

func latticeKinds() []Kind {
	with := func(options string) []string { return strings.Fields("case " + options) }
	return []Kind{
		{"bands", "The bands along Γ–K–M–Γ, their shifts and their quasiparticle weights", with(""), "band_z", latticeBands, nil, nil},
		{"velocity", "The secant velocity of the valence band near K, and the hyperbolic model of its mean over both directions",
			with(""), "cone_velocity", velocity, nil, nil},
		{"convergence", "The gap at M and the velocity against the grid", []string{"system"}, "cone_gap_m", nil, convergence, nil},
		{"static", "The static inverse dielectric function along Γ–M", with(""), "head_loss", staticScreening, nil, nil},
		{"dielectric", "The inverse dielectric function at one momentum, computed directly and from its fit",
			with("q log"), "head_loss", dielectric, nil, nil},
		{"loss", "The loss function along Γ–M", with("raw" + ofMap), "head_loss", latticeLossMap, nil, nil},
		{"self-energy", "The self-energy at one point; the quasiparticles lie on the dotted lines",
			with("point band"), "band_re_sigma", latticeSelfEnergy, nil, nil},
		{"cut", "The spectral function at one point", with("point band log"), "band_spectral", latticeCut, nil, nil},
		{"spectral", "The spectral function along Γ–K–M–Γ", with("band raw" + ofMap), "band_spectral", latticeSpectralMap, nil, nil},
		{"lifetime", "The inverse lifetime of each state", with("band log"), "band_inverse_lifetime", latticeLifetime, nil, nil},
	}
}

func importedKinds() []Kind {
	with := func(options string) []string { return strings.Fields("case band spin " + options) }
	return []Kind{
		{"spectral", "The spectral function along the file's k points, summed over the bands", with("method no-overlay" + ofMap),
			"state_spectral", importedSpectralMap, nil, nil},
		{"self-energy-map", "The self-energy of one imported band along the file's k points", with(ofMap), "state_re_sigma",
			importedSelfEnergyMap, nil, nil},
		{"dispersion", "Energies and weights of the quasiparticles and first satellites", with("method"), "state_qp_energy",
			importedDispersion, nil, nil},
		{"lifetime", "The inverse lifetime of each state", with("log"), "state_inverse_lifetime", importedLifetime, nil, nil},
		{"cut", "The spectral function of one state, by each method", with("kpoint method log broadened"), "state_spectral",
			importedCut, nil, nil},
		{"self-energy", "The self-energy of one state; the Dyson roots lie on the dotted line", with("kpoint"), "state_re_sigma",
			importedSelfEnergy, nil, nil},
	}
}
