package schemas

import (
	"fmt"
	"slices"
	"strings"
)

// A request is one case of a campaign, with the grids in its own units.
type request struct {
	*Campaign
	Case
	diagrams []Diagram
}

// A feature is something that a request may have.
type feature struct {
	name string
	in   func(*request) string // how the request spells it, or nothing
}

// plain returns a feature that is always called by its name.
func plain(name string, has func(*request) bool) feature {
	return spelled(name, func(*request) string { return strings.ReplaceAll(name, "`", "") }, has)
}

func spelled(name string, spelling func(*request) string, has func(*request) bool) feature {
	return feature{name, func(r *request) string {
		if !has(r) {
			return ""
		}
		return spelling(r)
	}}
}

// ofCase returns a feature whose message names the case.
func ofCase(name string, has func(*request) bool) feature {
	return spelled(name, func(r *request) string { return strings.ReplaceAll(name, "`", "") + ", as in " + r.Case.Name() }, has)
}

// oneOf returns the feature of having any of some names.
func oneOf[T ~string](prefix string, names []T, have func(*request) []T) feature {
	return feature{prefix + "`" + strings.Join(asStrings(names), "`, `") + "`", func(r *request) string {
		if i := slices.IndexFunc(names, func(name T) bool { return slices.Contains(have(r), name) }); i >= 0 {
			return prefix + string(names[i])
		}
		return ""
	}}
}

func both(a, b feature) feature {
	return plain(a.name+" and "+b.name, func(r *request) bool { return a.in(r) != "" && b.in(r) != "" })
}

func among(some ...Diagram) func(Diagram) bool {
	return func(d Diagram) bool { return slices.Contains(some, d) }
}

func beyond(some ...Diagram) func(Diagram) bool {
	return func(d Diagram) bool { return !slices.Contains(some, d) }
}

func diagramsThat(are func(Diagram) bool) []Diagram {
	return slices.DeleteFunc(slices.Clone(diagrams), func(d Diagram) bool { return !are(d) })
}

func withDiagram(of func(Diagram) bool) feature {
	return oneOf("", diagramsThat(of), func(r *request) []Diagram { return r.diagrams })
}

func usingMethod(some ...Method) feature {
	return oneOf("", some, func(r *request) []Method { return r.Spectra })
}

func observing(some ...Observable) feature {
	return oneOf("the observable ", some, func(r *request) []Observable { return r.Observables })
}

func momentaAbove(most float64) feature {
	return plain(fmt.Sprintf("momenta above %g k_F", most), func(r *request) bool { return exceeds(r.Momenta, most) })
}

func frequenciesAbove(most float64) feature {
	return plain(fmt.Sprintf("frequencies above %g eps_F", most), func(r *request) bool { return exceeds(r.Frequencies, most) })
}

func exceeds(grid []float64, most float64) bool { return len(grid) > 0 && slices.Max(grid) > most }

func couplingAbove(most float64) feature {
	return ofCase(fmt.Sprintf("`rs` above %g", most), func(r *request) bool { return r.Coupling > most })
}

func kindOf(r *request) string         { return string(r.Kind) }
func modelOf(r *request) string        { return "the model " + string(r.Screening.Model) }
func fieldsOf(r *request) []LocalField { return []LocalField{r.Screening.LocalField} }

var (
	withGraphene = spelled("graphene", kindOf, func(r *request) bool { return !r.Kind.IsGas() })
	withLattice  = spelled("a lattice", kindOf, func(r *request) bool { return r.Kind.Family() == LatticeFamily{} })
	withImported = plain("an imported self-energy", func(r *request) bool { return r.Kind == Imported })
	withoutHEG3D = spelled("any system but `heg3d`", kindOf, func(r *request) bool { return r.Kind != HEG3D })

	withWell       = plain("`well`", func(r *request) bool { return r.Layer.Well != "" })
	withSquareWell = plain("a `square` well", func(r *request) bool { return r.Layer.Well == Square })
	withFangHoward = plain("`fang_howard`", func(r *request) bool { return r.Layer.Well == FangHoward })
	withKeldysh    = plain("`screening_length`", func(r *request) bool { return r.Layer.ScreeningLength != Length{} })
	withGates      = plain("`gates`", func(r *request) bool { return r.Layer.Gates > 0 })
	withTwoGates   = plain("two gates", func(r *request) bool { return r.Layer.Gates == 2 })
	withHeat       = plain("a temperature", func(r *request) bool { return r.ReducedTemperature() > 0 })
	withPhonon     = plain("a phonon", func(r *request) bool { return r.Phonon != Phonon{} })
	withSurface    = plain("`phonon_distance`", func(r *request) bool { return r.Phonon.OnSurface })
	withHighPhonon = ofCase("a phonon above 300 eps_F", func(r *request) bool { return r.ReducedPhonon().Energy.EF > 300 })
	withRealSample = ofCase("`flavours` or a form factor", func(r *request) bool { return r.Flavours != 0 || r.Layer != Layer{} })
	withGateInWell = ofCase("a `gate_distance` below half of `well_width`", func(r *request) bool {
		return r.Layer.Gates > 0 && r.ReducedLayer().GateDistance.OverKF < r.ReducedLayer().WellWidth.OverKF/2
	})
	withSurfaceInWell = ofCase("a `phonon_distance` below half of `well_width`", func(r *request) bool {
		return r.Phonon.OnSurface && r.ReducedPhonon().Distance.OverKF < r.ReducedLayer().WellWidth.OverKF/2
	})

	withScattering = plain("impurities or non-polar phonons", func(r *request) bool { return r.Scattering != Scattering{} })

	withPoleModel   = spelled("a pole model", modelOf, func(r *request) bool { return r.Screening.Model != RPA })
	withMultipole   = spelled("the model `multipole`", modelOf, func(r *request) bool { return r.Screening.Model == Multipole })
	withLocalField  = plain("a local field", func(r *request) bool { return r.Screening.LocalField != "" })
	withFittedField = oneOf("the local field ", []LocalField{LDA, QMC}, fieldsOf)
	withMonteCarlo  = plain("`montecarlo`", func(r *request) bool { return r.GWMethod == MonteCarlo })
	withCumulant    = usingMethod(methods[1:]...)
	withBareSum     = oneOf("a sum with ", []Diagram{ExchangeBare, SOSEX}, func(r *request) (summed []Diagram) {
		for _, a := range r.Approximations {
			summed = append(summed, a.Diagrams()...)
		}
		return summed
	})
	withDressed = plain("a dressed propagator", func(r *request) bool { return r.Propagator != "" })
	withoutG0W0 = plain("another propagator than `g0w0`", func(r *request) bool { return r.Propagator != G0W0 })
)
