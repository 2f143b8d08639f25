package schemas

import (
	"cmp"
	"math"
)

// Scattering is what impurities and non-polar phonons add to the self-energy. It is zero for none.
type Scattering struct {
	ImpurityWidth                         EnergyValue // Γ_i = −2 Im Σ
	Einstein, Einstein2, Einstein3, Debye PhononMode
	Alpha2F                               Alpha2F
}

// PhononMode is an Einstein mode or a Debye spectrum. It is zero for none.
type PhononMode struct {
	Energy EnergyValue
	Lambda float64
}

// Scatterings are the values of a swept [Scattering]. The modes are in the order of [Scattering.Modes].
type Scatterings struct {
	ImpurityWidth EnergyValues
	Energies      [len(modeKeys)]EnergyValues
	Lambdas       [len(modeKeys)][]float64
	Alpha2F       Alpha2F
}

// modeKeys are the keys of each mode's energy and coupling, and its word in the name of a case.
var modeKeys = [...]struct{ energy, lambda, inName, title string }{
	{"einstein_energy", "einstein_lambda", "einstein", "an Einstein mode"},
	{"einstein_energy_2", "einstein_lambda_2", "einstein", "a second Einstein mode"},
	{"einstein_energy_3", "einstein_lambda_3", "einstein", "a third Einstein mode"},
	{"debye_energy", "debye_lambda", "debye", "a Debye spectrum"},
}

var scatteringKeys = []string{
	"impurity_width", "einstein_energy", "einstein_lambda", "einstein_energy_2", "einstein_lambda_2", "einstein_energy_3",
	"einstein_lambda_3", "debye_energy", "debye_lambda", "alpha2f",
}

var (
	impurityLimits = interval{0, 100, inEF}
	modeLimits     = interval{1e-4, 10, inEF}
	lambdaLimits   = interval{0, 5, ""}
)

// Modes returns the three Einstein modes and then the Debye spectrum.
func (s *Scattering) Modes() [len(modeKeys)]*PhononMode {
	return [...]*PhononMode{&s.Einstein, &s.Einstein2, &s.Einstein3, &s.Debye}
}

// Lambda returns the coupling of all phonons, λ = 2 ∫ α²F dν/ν.
func (s Scattering) Lambda() float64 {
	lambda := s.Alpha2F.Lambda()
	for _, mode := range s.Modes() {
		lambda += mode.Lambda
	}
	return lambda
}

// ReducedScattering returns the scattering in ε_F.
func (c Case) ReducedScattering() Scattering {
	s := c.Scattering
	if s == (Scattering{}) {
		return s
	}
	scales, _ := c.Scales()
	s.ImpurityWidth, s.Alpha2F = s.ImpurityWidth.reduced(scales), s.Alpha2F.reduced(scales)
	for _, mode := range s.Modes() {
		mode.Energy = mode.Energy.reduced(scales)
	}
	return s
}

// HighestPhonon returns the top of α²F in ε_F, or zero if no non-polar phonon is coupled.
func (c Case) HighestPhonon() (highest float64) {
	s := c.ReducedScattering()
	if energies, _ := s.Alpha2F.Points(); s.Alpha2F.Lambda() > 0 {
		highest = energies[len(energies)-1]
	}
	for _, mode := range s.Modes() {
		if mode.Lambda > 0 {
			highest = max(highest, mode.Energy.EF)
		}
	}
	return highest
}

// scatteringReach returns how far the scattering spreads a spectrum to either side, in ε_F. A Lorentzian has 90% of its weight
// within three widths, and a mode adds a ladder of some λ rungs.
func (c Case) scatteringReach() float64 {
	lambda := c.Scattering.Lambda()
	width := c.ReducedScattering().ImpurityWidth.EF + 2*math.Pi*lambda*c.StatedTemperature()
	return 3*width + c.HighestPhonon()*10*lambda
}

func appendScattering(all []parameter, values *Scatterings, s *Scattering) []parameter {
	all = appendEnergy(all, parameter{key: "impurity_width", inName: "impurity", limits: impurityLimits, mayBeZero: true},
		&values.ImpurityWidth, &s.ImpurityWidth)
	for i, mode := range s.Modes() {
		keys := modeKeys[i]
		all = appendEnergy(all, parameter{key: keys.energy, inName: keys.inName, limits: modeLimits}, &values.Energies[i], &mode.Energy)
		all = append(all, parameter{key: keys.lambda, inName: "lambda", limits: lambdaLimits,
			zeroCounts: mode.Energy != EnergyValue{}, values: &values.Lambdas[i], value: &mode.Lambda})
	}
	return all
}

// scatteringCompanions lists the keys that need another, with an example of that.
func scatteringCompanions() (needs [][3]string) {
	for _, keys := range modeKeys {
		needs = append(needs, [3]string{keys.energy, keys.lambda, "the coupling, such as 0.3"},
			[3]string{keys.lambda, keys.energy, "such as 160 meV"})
	}
	const inOrder = "the modes are numbered without a gap"
	return append(needs, [3]string{"einstein_energy_2", "einstein_energy", inOrder},
		[3]string{"einstein_energy_3", "einstein_energy_2", inOrder})
}

func scatteringColumns() []Column {
	columns := []Column{mayBeZero(caseColumn("impurity_width", unitEnergy, "full width -2 Im Sigma that impurities add",
		func(c Case) float64 { return c.ReducedScattering().ImpurityWidth.EF }), Case.hasFermiSea)}
	for i, keys := range modeKeys {
		mode := func(c Case) PhononMode { return *new(c.ReducedScattering()).Modes()[i] }
		columns = append(columns,
			caseColumn(keys.energy, unitEnergy, "energy of "+keys.title, func(c Case) float64 { return mode(c).Energy.EF }),
			mayBeZero(caseColumn(keys.lambda, unitNone, "its coupling", func(c Case) float64 { return mode(c).Lambda }),
				func(c Case) bool { return mode(c) != PhononMode{} }))
	}
	return append(columns, mayBeZero(caseColumn("total_lambda", unitNone, "coupling of all these phonons and of alpha2f",
		func(c Case) float64 { return c.Scattering.Lambda() }), Case.hasFermiSea))
}

func (c Case) hasFermiSea() bool { return declarations[c.Kind].Dimensions > 0 }

func compareTables(a, b Alpha2F) int {
	return cmp.Or(cmp.Compare(a.unit, b.unit), cmp.Compare(a.points, b.points))
}
