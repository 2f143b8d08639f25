package schemas

import (
	"slices"
	"strings"
)

// longestName leaves a file of a case room for its ending.
const longestName = 230

// sampleKeys returns the keys that together stand for the coupling.
func sampleKeys(kind Kind) []string { return declarations[kind].keys[1:4] }

func (family ContinuumFamily) readCases(entry field, kind Kind, room int) []Case {
	s := readSystem(entry, kind)
	if s.size() > float64(room) {
		entry.failTooManyCases()
	}
	if entry.failed() {
		return nil
	}
	cases := family.cases(s)
	for i := 0; i < len(cases) && !entry.failed(); i++ {
		c := cases[i]
		if !couplingLimits.contains(c.Coupling) {
			entry.failf("the sample %s has %s = %.3g, which must be %s; check the units of %s",
				c.Name(), c.Kind.CouplingKey(), c.Coupling, couplingLimits, strings.Join(sampleKeys(c.Kind), ", "))
		}
		c.checkParameters(entry)
		c.checkAlpha2F(entry.child("alpha2f"))
		if len(c.Name()) > longestName {
			entry.failf("the name %s is longer than the %d characters that its files allow; write its numbers with fewer digits",
				c.Name(), longestName)
		}
	}
	return cases
}

func readSystem(f field, kind Kind) System {
	s := System{Kind: kind}
	checkSample(f, s.Kind)
	checkCompanions(f)
	for _, p := range parameters(&s, new(Case)) {
		p.read(f.child(p.key))
	}
	s.Scattering.Alpha2F = readAlpha2F(f.child("alpha2f"))
	if well := f.child("well"); !well.absent() {
		s.Wells = chooseAll(well.someItems(), wells)
	}
	if carriers := f.child("carriers"); !carriers.absent() {
		s.Carriers = chooseAll(carriers.someItems(), carrierKinds)
	}
	switch isSample := s.Coupling == nil; {
	case kind.IsGas() && isSample:
		s.Kappa, s.Mass = orDefault(s.Kappa, 1), orDefault(s.Mass, 1)
	case kind.IsGas():
	case !isSample && s.CutoffOverAngstrom != nil:
		f.child("cutoff").failf("%v", errNoUnits(kind, inOverAngstrom, inKF))
	case !isSample:
		s.Cutoff = orDefault(s.Cutoff, defaultCutoff)
	case s.Cutoff == nil:
		s.CutoffOverAngstrom = orDefault(s.CutoffOverAngstrom, LatticeCutoff)
	}
	return s
}

// checkSample wants either the coupling or a whole sample. The gas has free electrons in vacuum to fall back
// on; for graphene any default would be a guess at the substrate.
func checkSample(f field, kind Kind) {
	given := slices.DeleteFunc(slices.Clone(fillingKeys), func(key string) bool { return f.child(key).absent() })
	var missing []string
	if len(given) == 0 {
		missing = []string{"density (or k_fermi, or fermi_energy)"}
	} else if len(given) > 1 {
		f.failf("%s each fix the density; keep one of them", strings.Join(given, " and "))
	}
	for _, key := range sampleKeys(kind)[1:] {
		if !f.child(key).absent() {
			given = append(given, key)
		} else if !kind.IsGas() {
			missing = append(missing, key)
		}
	}
	coupling, all := kind.CouplingKey(), strings.Join(sampleKeys(kind), ", ")
	switch hasCoupling := !f.child(coupling).absent(); {
	case hasCoupling && len(given) > 0:
		f.failf("%s contradicts %s; give either %s alone, or the sample (%s) that fixes it",
			coupling, strings.Join(given, " and "), coupling, all)
	case !hasCoupling && len(given) == 0:
		f.child(coupling).refuse("give %s, or the sample (%s) that fixes it", coupling, all)
	case !hasCoupling && missing != nil:
		f.failf("the sample has %s but lacks %s; add that, or give %s alone",
			strings.Join(given, " and "), strings.Join(missing, " and "), coupling)
	}
}

// checkCompanions wants the keys that go together.
func checkCompanions(f field) {
	for _, need := range append([][3]string{
		{"well", "well_width", "such as 20 nm"}, {"well_width", "well", "square or fang_howard"},
		{"gates", "gate_distance", "such as 30 nm"}, {"gate_distance", "gates", "1 or 2"},
		{"phonon_energy", "phonon_strength", "1 - kappa_inf/kappa_0"},
		{"phonon_strength", "phonon_energy", "such as 36 meV"}, {"phonon_distance", "phonon_energy", "such as 60 meV"},
	}, scatteringCompanions()...) {
		if !f.child(need[0]).absent() && f.child(need[1]).absent() {
			f.child(need[1]).refuse("%s needs it; write it too: %s", need[0], need[2])
		}
	}
}

func orDefault[T any](values []T, v T) []T {
	if len(values) == 0 {
		return []T{v}
	}
	return values
}

// size returns the number of cases, as a float because it may be beyond any integer.
func (s System) size() float64 {
	size := float64(max(len(s.Wells), 1) * max(len(s.Carriers), 1))
	for _, p := range parameters(&s, new(Case)) {
		size *= float64(max(len(*p.values), 1))
	}
	return size
}

// systems gathers the cases that differ only in their leading parameter: the coupling, or what fixes the density.
func (ContinuumFamily) systems(_ field, cases []Case) []System {
	var systems []System
	index := map[Case]int{}
	for _, c := range cases {
		rest := c.Stated()
		own := parameters(new(System), &rest)
		leading := slices.IndexFunc(own, parameter.given)
		value := *own[leading].value
		*own[leading].value = 1
		if _, seen := index[rest]; !seen {
			index[rest], systems = len(systems), append(systems, systemOf(rest, leading))
		}
		swept := parameters(&systems[index[rest]], new(Case))[leading].values
		*swept = append(*swept, value)
	}
	for _, s := range systems {
		slices.Sort(s.Density)
		slices.Sort(s.KFermi)
		slices.Sort(s.FermiEnergy)
	}
	return systems
}

// systemOf returns the system with the stated parameters of a case, but for the one at an index.
func systemOf(c Case, except int) System {
	s := System{Kind: c.Kind, Scattering: Scatterings{Alpha2F: c.Scattering.Alpha2F}}
	if c.Layer.Well != "" {
		s.Wells = []Well{c.Layer.Well}
	}
	if c.Holes {
		s.Carriers = []Carriers{Holes}
	}
	for i, p := range parameters(&s, &c) {
		if p.given() && i != except {
			*p.values = []float64{*p.value}
		}
	}
	return s
}

func (ContinuumFamily) cases(s System) []Case {
	c := Case{Kind: s.Kind, Phonon: Phonon{OnSurface: len(s.PhononDistance.NM)+len(s.PhononDistance.OverKF) > 0}}
	c.Scattering.Alpha2F = s.Scattering.Alpha2F
	var cases []Case
	for _, c.Layer.Well = range orDefault(s.Wells, "") {
		for _, carriers := range orDefault(s.Carriers, Electrons) {
			c.Holes = carriers == Holes
			cases = append(cases, c)
		}
	}
	for _, p := range parameters(&s, &c) {
		if len(*p.values) == 0 {
			continue
		}
		var product []Case
		for _, c = range cases {
			for _, *p.value = range *p.values { // which sets a field of c
				product = append(product, c)
			}
		}
		cases = product
	}
	for i, c := range cases {
		if c.Flavours == float64(declarations[c.Kind].Flavours) {
			c.Flavours = 0
		}
		cases[i] = c.derived()
	}
	return cases
}
