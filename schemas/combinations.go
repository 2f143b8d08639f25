package schemas

import (
	"fmt"
	"slices"
)

// A conflict is two features that do not go together. The list of them makes both the refusals and docs/combinations.md.
type conflict struct {
	key            string // that the message points to
	one, other     feature
	reason, remedy string
}

const grapheneApart = "give graphene a campaign of its own"

var conflicts = []conflict{
	{"systems", withWell, withKeldysh, "they are two models of one thickness", "keep one of them"},
	{"systems", withFangHoward, withTwoGates, "the layer has no end, so a second gate would cut through it",
		"write gates: 1, or well: square"},
	{"systems", withSquareWell, withGateInWell, "the gate would lie inside the well, from whose centre the distance counts",
		"move it further out"},
	{"systems", withSquareWell, withSurfaceInWell, "the surface would lie inside the well, from whose centre the distance counts",
		"move it further out"},
	{"systems", withSurface, withGates, "the images of a surface mode in a gate are not worked out",
		"leave phonon_distance out, which makes the whole medium polar"},
	{"systems", withHighPhonon, withGraphene, "its peak among the interband pairs is too narrow to integrate", "check the units"},

	{"approximations", withDiagram(Diagram.GasOnly), withGraphene, "it exists for the electron gas only", grapheneApart},
	{"screening.model", withDiagram(Diagram.GasOnly), withPoleModel, "it needs the full screening",
		"write rpa, or leave that diagram out"},
	{"spectra", withCumulant, withPoleModel, "a pole fit leaks rate across the Fermi level, where a cumulant divides by omega^2",
		"write [dyson], or use the model rpa of the continuum"},
	{"spectra", withCumulant, withLattice, "its self-energy is broadened", "write [dyson]"},
	{"spectra", usingMethod(CumulantFirstOrder), withImported, "it needs a second derivative of the data", "write cumulant"},
	{"gw_method", withMonteCarlo, withMultipole, "gw is then a sum over poles, and nothing is left to sample", "write quadrature"},

	{"screening.averaging", averagedBy(AverageNoneWithCone, AverageStatic), withFullScreening,
		"it adds the cones at zero frequency alone, which only a pole fit can feel", "with the model rpa write cone"},
	{"screening.averaging", averagedBy(AverageSmooth), withFullScreening,
		"its W is not causal, which only a pole fit repairs", "with the model rpa write cone"},

	{"propagator", withDiagram(among(PSD)), withoutG0W0, "it is a square of amplitudes only with the propagator g0w0",
		"write that alone, or leave psd out"},
	{"propagator", withDressed, withoutHEG3D, "its integrals over angles are those of a parabola in three dimensions", "write bare"},
	{"screening.model", withDressed, withPoleModel, "it needs the full screening, for a pole model has no pairs to damp it",
		"write rpa"},
	{"propagator", withDiagram(beyond(GW, PSD)), withDressed, "that holds part of the second order already, which would count twice",
		"write gw, or psd with the propagator g0w0"},
	{"spectra", withCumulant, withDressed, "it would count again the satellites that the propagator holds", "write [dyson]"},
	{"gw_method", withMonteCarlo, withDressed, "gw is then a convolution on a grid, and nothing is sampled", "write quadrature"},
	{"momenta", withDressed, momentaAbove(MostDressedMomentum), "its grid does not resolve such states", "keep below that"},

	{"screening.local_field", withLocalField, withGraphene, "it is known for the electron gas only", grapheneApart},
	{"screening.local_field", withLocalField, withPoleModel, "the pole models are fits to the RPA", "write the model rpa"},
	{"screening.local_field", withLocalField, withDiagram(beyond(GW)),
		"it stands for the diagrams beyond gw, and would count them twice", "keep one of the two"},
	{"screening.local_field", withLocalField, withDressed, "it is fitted for the bare propagator", "keep one of the two"},
	{"screening.local_field", withLocalField, withPhonon, "it is that of an instantaneous interaction", "keep one of the two"},
	{"screening.local_field", withFittedField, withRealSample, "it is fitted to the ideal gas of two flavours", "write hubbard"},
	{"screening.local_field", withFittedField, couplingAbove(10), "it gives a spurious mode from rs = 13 on", "write hubbard"},

	{"screening.model", withPhonon, withPoleModel, "the fits have no place for the coupled branches", "write rpa"},
	{"approximations", withPhonon, withDiagram(among(ExchangePlasmonPole)), "one pole cannot stand for the coupled branches",
		"write exchange"},
	{"approximations", withPhonon, withDiagram(Diagram.GasOnly), "it is worked out for one undamped mode only",
		"write gw or gw+exchange, whose cumulant has the further satellites"},
	{"propagator", withPhonon, withDressed, "its grid of frequencies holds one undamped mode only", "write bare"},

	{"systems", withHeat, withPhonon, "its branches are then damped, and are not worked out", "keep one of the two"},
	{"screening.model", withHeat, withPoleModel, "a fit has no pairs for a state to absorb", "write rpa"},
	{"screening.local_field", withHeat, withLocalField, "the fits are those of the ground state", "keep one of the two"},
	{"propagator", withHeat, withDressed, "its loop is that of the ground state", "write bare"},
	{"approximations", withHeat, withDiagram(beyond(GW, Exchange, ExchangeBare, SOSEX)),
		"it is worked out for the ground state only",
		"write gw or gw+exchange"},
	{"approximations", withHeat, withBareSum, "its rate is minus infinity on shell, so there is no delta_mu and no spectrum",
		"write gw+exchange, or list it under diagrams"},
	{"spectra", withHeat, usingMethod(CumulantTimeOrdered), "a state has no side of the Fermi level of its own", "write cumulant"},
	{"spectra", withHeat, usingMethod(CumulantFirstOrder), "it needs the slope of the rate on shell, which a sheet lacks",
		"write cumulant"},
	{"gw_method", withHeat, withMonteCarlo, "the plasmon's pole is taken out by quadrature", "write quadrature"},
	{"observables", withHeat, observing(Energy, DensityOfStates), "it is worked out for the ground state only", "leave it out"},

	{"propagator", withDressed, withScattering, "its loop holds the self-energy of the electrons alone", "write bare"},
	{"spectra", usingMethod(CumulantTimeOrdered, CumulantFirstOrder), withScattering,
		"it splits the rate at the Fermi level, where theirs need not vanish", "write dyson or cumulant"},
	{"observables", observing(Energy, DensityOfStates), withScattering, "their rate never ends, so a sum over momenta diverges",
		"leave it out"},

	{"observables", observing(observables...), withGraphene, "it is defined for the electron gas only", grapheneApart},
	{"observables", observing(Energy, DensityOfStates), withMultipole, "the rate of that fit leaks across the Fermi level",
		"write rpa or plasmon_pole"},
	{"observables", observing(Energy), withLocalField, "the total energy is not defined with one", "keep one of the two"},
	{"observables", observing(StructureFactor), withPoleModel, "it is that of the full screening", "write the model rpa"},
	{"observables", observing(StructureFactor), withDressed, "it is that of the bare bubble", "write the propagator bare"},
	{"observables", observing(DensityOfStates), frequenciesAbove(1000), "it would need states beyond the largest momentum",
		"keep below that"},
	{"observables", observing(DensityOfStates), both(withDressed, frequenciesAbove(15)),
		"it would need states that the grid does not resolve", "keep below that"},
}

// Check says why the campaign cannot be computed for a case. The error is an [*Error].
func (c *Campaign) Check(cs Case) error {
	if key, problem := c.conflict(cs, c.AllDiagrams()); key != "" {
		return &Error{File: c.Name, Key: key, Problem: problem}
	}
	return nil
}

// conflict returns the first that a case has, with the campaign's diagrams.
func (c *Campaign) conflict(cs Case, diagrams []Diagram) (key, problem string) {
	r := &request{c.outline(cs), cs, diagrams}
	for _, k := range conflicts {
		if one := k.one.in(r); one != "" {
			if other := k.other.in(r); other != "" {
				if k.key == "approximations" && (slices.Contains(c.Diagrams, Diagram(one)) || slices.Contains(c.Diagrams, Diagram(other))) {
					k.key = "diagrams"
				}
				return k.key, fmt.Sprintf("%s does not go with %s: %s; %s", one, other, k.reason, k.remedy)
			}
		}
	}
	return "", ""
}
