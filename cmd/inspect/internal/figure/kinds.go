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

const readingRoots = "The spectrum has a peak where the real part crosses the dotted line. " +
	"Im Σ there sets its width."

func continuumKinds() []Kind {
	with := func(options string) []string { return strings.Fields("case units " + options) }
	return []Kind{
		{"arpes", "What photoemission sees: the ARPES map",
			"Colour is the intensity at each momentum and energy: the spectral function of all bands, cut off by the Fermi " +
				"function and blurred by the resolution that is stated. The band that reaches the Fermi level is the quasiparticle, " +
				"and its copies below are satellites.",
			with(ofExperiment + ofMap), "broadened", ofSignal{wholeMap{}}},
		{"mdc", "What photoemission sees at one energy: the momentum distribution curve (MDC)",
			"The intensity against the momentum. It peaks where a band crosses that energy.",
			with(ofExperiment + "energy log"), "broadened", ofSignal{alongMomentum{}}},
		{"edc", "What photoemission sees at one momentum: the energy distribution curve (EDC)",
			"The intensity against the energy. It ends at the Fermi level, at zero.",
			with(ofExperiment + "k log"), "broadened", ofSignal{alongEnergy{}}},
		{"spectral", "The spectral function A(k, ω) of one band",
			"Colour is the chance to remove (ω < 0) or add (ω > 0) an electron. The dotted line is the band without interaction. " +
				"Rings mark delta peaks and the solutions of Dyson's equation.",
			with("approximation method band raw no-overlay" + ofMap), "spectral", ofCase(spectralMap)},
		{"cut", "The spectral function at one momentum",
			"The quasiparticle is the peak near the energy without interaction. The others are satellites, which can be taller. " +
				"An arrow is a delta peak, labelled with its weight.",
			with("approximation method band k log broadened"), "spectral", ofCase(cut)},
		{"loss", "The loss function −Im 1/ε(q, ω)",
			"Colour shows what an electron can excite: the broad region is electron-hole pairs, and the line is the plasmon or " +
				"another sharp mode.",
			with("raw no-overlay" + ofMap), "k", ofCase(lossMap)},
		{"rates", "The scattering rate Γ = −2 Im Σ at one momentum",
			"Each panel is one diagram. The black line is its total, and dashed lines are the kinds of final state. A negative " +
				"rate is interference, which lowers that of gw.",
			with("diagram band k log"), "rate", ofCase(rates)},
		{"rates-map", "The scattering rate of each diagram over momentum and energy",
			"Colour is Γ = −2 Im Σ. On a scale from blue to red, blue is negative.",
			with("diagram band raw" + ofMap), "rate", ofCase(ratesMap)},
		{"self-energy", "The self-energy at one momentum",
			readingRoots,
			with("approximation band k"), "re_sigma", ofCase(selfEnergy)},
		{"self-energy-map", "The self-energy over momentum and energy",
			"The real part says how far the interaction moves a state, and −Im Σ how much it broadens it.",
			with("approximation band raw" + ofMap), "re_sigma", ofCase(selfEnergyMap)},
		{"dispersion", "The dispersion of the quasiparticle and its satellites",
			"The energies, beside the band without interaction, and below them the weights Z. Lines are the quasiparticle, and " +
				"dots are satellites.",
			with("approximation method band"), "qp_energy", ofCase(dispersion)},
		{"occupation", "The momentum distribution n(k)",
			"The occupation of each state. In the ground state it jumps at k_F by the quasiparticle's weight.",
			with("approximation method band log"), "occupation", ofCase(occupation)},
		{"lifetime", "The linewidth ħ/τ of the quasiparticle",
			"Solid lines are ZΓ at the quasiparticle's energy. Dashed lines, on shell, are Γ at the energy without interaction.",
			with("approximation band log"), "inverse_lifetime", ofCase(lifetime)},
		{"mean-free-path", "The inelastic mean free path in a gas",
			"How far an electron travels before it scatters: its bare velocity over its rate Γ.",
			with("approximation"), "mean_free_path", ofCase(meanFreePath)},
		{"structure-factor", "The static and the dynamic structure factor",
			"The density fluctuations at each momentum, in all and by their energy. The line on the map is the plasmon.",
			with("raw no-overlay"), "structure_factor_static", ofCase(structureFactor)},
		{"density-of-states", "The density of states",
			"The spectral function summed over all momenta, over that of the free gas at its Fermi level. The dotted line is the " +
				"free gas.",
			with("approximation method log"), "density_ratio", ofCase(densityOfStates)},
		{"trend", "Z, mass and velocity against what was swept",
			"Each point is one case. Z is the quasiparticle's weight at the Fermi surface, and the ratios are to the values " +
				"without interaction.",
			strings.Fields("system approximation branch method band k units"), "z", ofAll(trend)},
		{"energy", "The ground-state energy and the compressibility in the RPA, against what was swept",
			"The exchange and correlation energies are those of one electron. K₀/K is the compressibility of the free gas over " +
				"that of this one.",
			[]string{"system"}, "exchange_energy", ofAll(groundEnergy)},
	}
}

func latticeKinds() []Kind {
	with := func(options string) []string { return strings.Fields("case " + options) }
	return []Kind{
		{"bands", "The band structure along a path such as Γ–K–M–Γ",
			"The bands of the mean field are dashed. Dots are GW from the linearised equation, and rings its full solution. Below " +
				"are the shifts and the weights Z.",
			with(""), "band_z", ofCase(latticeBands)},
		{"velocity", "The velocity of graphene's valence band near K",
			"The energy over the distance from the Dirac point, in both directions. The interaction steepens the cone, most of " +
				"all near K.",
			with(""), "cone_velocity", ofCase(velocity)},
		{"convergence", "The convergence of the GW gap, and for graphene of the velocity",
			"Each point is one case. The converged value lies at zero on the horizontal axis.",
			[]string{"system"}, "level", ofAll(convergence)},
		{"static", "The static inverse dielectric function against the momentum",
			"1/ε is 1 without screening, and 0 for the perfect screening of a metal.",
			with(""), "head_loss", ofCase(staticScreening)},
		{"dielectric", "The inverse dielectric function at one momentum",
			"Peaks of −Im 1/ε are plasmons. A dashed line is the fit by poles that the self-energy uses.",
			with("q log"), "head_loss", ofCase(dielectric)},
		{"loss", "The loss function over momentum and energy",
			"Colour is −Im 1/ε, as electron energy loss spectroscopy sees it. Bright ridges are plasmons.",
			with("raw" + ofMap), "head_loss", ofCase(latticeLossMap)},
		{"self-energy", "The self-energy at one point of the zone",
			readingRoots,
			with("point band"), "band_re_sigma", ofCase(latticeSelfEnergy)},
		{"cut", "The spectral function at one point of the zone",
			"Each band has its quasiparticle near its mean-field energy, and the rest of the weight is in satellites.",
			with("point band log"), "band_spectral", ofCase(latticeCut)},
		{"spectral", "The spectral function along the path through the zone",
			"Colour is A(k, ω), summed over the bands. Bright lines are the quasiparticle bands.",
			with("band raw" + ofMap), "band_spectral", ofCase(latticeSpectralMap)},
		{"lifetime", "The linewidth ħ/τ of each state",
			"Against the energy in the mean field: ZΓ at the quasiparticle's energy, and below it Γ on shell, at the mean-field " +
				"energy.",
			with("band log"), "band_inverse_lifetime", ofCase(latticeLifetime)},
	}
}

func importedKinds() []Kind {
	with := func(options string) []string { return strings.Fields("case band spin " + options) }
	return []Kind{
		{"spectral", "The spectral function along the file's k points",
			"Colour is A(k, ω), summed over the bands. Dots are the energies of the mean field.",
			with("method no-overlay" + ofMap), "state_spectral", ofCase(importedSpectralMap)},
		{"self-energy-map", "The imported self-energy of one band along the file's k points",
			"The real part says how far the interaction moves a state, and |Im Σ| how much it broadens it.",
			with(ofMap), "state_re_sigma", ofCase(importedSelfEnergyMap)},
		{"dispersion", "The dispersion of the quasiparticles and first satellites",
			"Their energies by each method, beside those of the mean field, and below them their weights.",
			with("method"), "state_qp_energy", ofCase(importedDispersion)},
		{"lifetime", "The linewidth ħ/τ of each state",
			"Dots are ZΓ at the quasiparticle's energy. Rings, on shell, are Γ at the mean-field energy.",
			with("log"), "state_inverse_lifetime", ofCase(importedLifetime)},
		{"cut", "The spectral function of one state, by each method",
			"The quasiparticle lies near the mean-field energy. Dyson's equation and the cumulants differ most in the satellites.",
			with("kpoint method log broadened"), "state_spectral", ofCase(importedCut)},
		{"self-energy", "The imported self-energy of one state",
			readingRoots,
			with("kpoint"), "state_re_sigma", ofCase(importedSelfEnergy)},
	}
}
