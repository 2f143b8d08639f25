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
			with(ofExperiment + ofMap), "broadened", ofSignal{wholeMap{}}},
		{"mdc", "What photoemission sees at one energy: the momentum distribution curve",
			with(ofExperiment + "energy log"), "broadened", ofSignal{alongMomentum{}}},
		{"edc", "What photoemission sees at one momentum: the energy distribution curve",
			with(ofExperiment + "k log"), "broadened", ofSignal{alongEnergy{}}},
		{"spectral", "The spectral function of one band over momentum and energy",
			with("approximation method band raw no-overlay" + ofMap), "spectral", ofCase(spectralMap)},
		{"cut", "The spectral function at one momentum; an arrow is a delta peak, with its weight",
			with("approximation method band k log broadened"), "spectral", ofCase(cut)},
		{"loss", "The loss function, with the undamped modes", with("raw no-overlay" + ofMap), "k", ofCase(lossMap)},
		{"rates", "The rate of each diagram and channel at one momentum", with("diagram band k log"), "rate", ofCase(rates)},
		{"rates-map", "The rate of each diagram over momentum and energy", with("diagram band raw" + ofMap), "rate", ofCase(ratesMap)},
		{"self-energy", "The self-energy at one momentum; the Dyson roots lie on the dotted line",
			with("approximation band k"), "re_sigma", ofCase(selfEnergy)},
		{"self-energy-map", "The self-energy over momentum and energy",
			with("approximation band raw" + ofMap), "re_sigma", ofCase(selfEnergyMap)},
		{"dispersion", "Energies and weights of the quasiparticle and its satellites",
			with("approximation method band"), "qp_energy", ofCase(dispersion)},
		{"occupation", "The momentum distribution", with("approximation method band log"), "occupation", ofCase(occupation)},
		{"lifetime", "The inverse lifetime of the quasiparticle", with("approximation band log"), "inverse_lifetime", ofCase(lifetime)},
		{"mean-free-path", "The mean free path in a gas", with("approximation"), "mean_free_path", ofCase(meanFreePath)},
		{"structure-factor", "The static and the dynamic structure factor", with("raw no-overlay"), "structure_factor_static",
			ofCase(structureFactor)},
		{"density-of-states", "The density of states, over that of the free gas at its Fermi level",
			with("approximation method log"), "density_ratio", ofCase(densityOfStates)},
		{"trend", "Z, mass and velocity against the coupling, or what else was swept; with --branch, the distance of that satellite",
			strings.Fields("system approximation branch method band k units"), "z", ofAll(trend)},
		{"energy", "The energies and the compressibility of the RPA, likewise", []string{"system"}, "exchange_energy",
			ofAll(groundEnergy)},
	}
}

func latticeKinds() []Kind {
	with := func(options string) []string { return strings.Fields("case " + options) }
	return []Kind{
		{"bands", "The bands along a path such as Γ–K–M–Γ, their shifts and their weights Z", with(""), "band_z", ofCase(latticeBands)},
		{"velocity", "The secant velocity of the valence band near K, and the hyperbolic model of its mean over both directions",
			with(""), "cone_velocity", ofCase(velocity)},
		{"convergence", "The gap against the bands, the cut-off and the grid; for graphene also the velocity", []string{"system"},
			"level", ofAll(convergence)},
		{"static", "The static inverse dielectric function against the momentum", with(""), "head_loss", ofCase(staticScreening)},
		{"dielectric", "The inverse dielectric function at one momentum, computed directly and from its fit",
			with("q log"), "head_loss", ofCase(dielectric)},
		{"loss", "The loss function against the momentum", with("raw" + ofMap), "head_loss", ofCase(latticeLossMap)},
		{"self-energy", "The self-energy at one point; the quasiparticles lie on the dotted lines",
			with("point band"), "band_re_sigma", ofCase(latticeSelfEnergy)},
		{"cut", "The spectral function at one point", with("point band log"), "band_spectral", ofCase(latticeCut)},
		{"spectral", "The spectral function along that path", with("band raw" + ofMap), "band_spectral", ofCase(latticeSpectralMap)},
		{"lifetime", "The inverse lifetime of each state", with("band log"), "band_inverse_lifetime", ofCase(latticeLifetime)},
	}
}

func importedKinds() []Kind {
	with := func(options string) []string { return strings.Fields("case band spin " + options) }
	return []Kind{
		{"spectral", "The spectral function along the file's k points, summed over the bands", with("method no-overlay" + ofMap),
			"state_spectral", ofCase(importedSpectralMap)},
		{"self-energy-map", "The self-energy of one imported band along the file's k points", with(ofMap), "state_re_sigma",
			ofCase(importedSelfEnergyMap)},
		{"dispersion", "Energies and weights of the quasiparticles and first satellites", with("method"), "state_qp_energy",
			ofCase(importedDispersion)},
		{"lifetime", "The inverse lifetime of each state", with("log"), "state_inverse_lifetime", ofCase(importedLifetime)},
		{"cut", "The spectral function of one state, by each method", with("kpoint method log broadened"), "state_spectral",
			ofCase(importedCut)},
		{"self-energy", "The self-energy of one state; the Dyson roots lie on the dotted line", with("kpoint"), "state_re_sigma",
			ofCase(importedSelfEnergy)},
	}
}
