package schemas

import (
	"fmt"
	"slices"
	"strings"
)

// Screening chooses the dielectric function.
type Screening struct {
	Model ScreeningModel
	Poles int // of the multipole model; otherwise 0

	LocalField LocalField // empty for none
	Probe      Probe      // with a local field

	// These are for a lattice only.
	Averaging    Averaging
	RandomPoints int // of the Monte Carlo mean over the mini-zone of q = 0; 0 for the Gauss rule
	Smoothing    Smoothing
}

// ScreeningModel names a dielectric function.
type ScreeningModel string

// The dielectric functions.
const (
	RPA         ScreeningModel = "rpa"          // the full random-phase approximation
	PlasmonPole ScreeningModel = "plasmon_pole" // one real pole, fitted to it on the imaginary axis (Godby and Needs)
	Multipole   ScreeningModel = "multipole"    // several complex poles, fitted to it on two lines
)

const (
	defaultPoles = 10
	maxPoles     = 16 // beyond this, double precision no longer determines the fit

	defaultPoints = 10_000
	minPoints     = 100
	maxPoints     = 1_000_000
)

var (
	screeningKeys   = []string{"model", "poles", "local_field", "probe", "averaging", "rule", "points", "smoothing"}
	screeningModels = []ScreeningModel{RPA, PlasmonPole, Multipole}
	meanRules       = []string{"gauss", "montecarlo"}
	averagings      = []Averaging{AverageNone, AverageNoneWithCone, AverageSmooth, AverageStatic, AverageCone, AverageBlock}
)

var modelCitations = map[ScreeningModel]Citation{
	Multipole: {"The multipole fit", "Leon et al., Phys. Rev. B 104, 115157, and Phys. Rev. B 107, 155130"},
}

// readScreeningModel reads the model and its poles.
func (c *Campaign) readScreeningModel(block field, byDefault ScreeningModel) {
	s := &c.Screening
	model, poles := block.mapping(screeningKeys).child("model"), block.child("poles")
	s.Model = byDefault
	if !model.absent() {
		s.Model = choose(model, screeningModels)
	}
	switch {
	case s.Model == Multipole && poles.absent():
		s.Poles = defaultPoles
	case s.Model == Multipole:
		s.Poles = int(poles.integer(1, maxPoles))
	case !poles.absent():
		poles.failf("has no effect on the model %s; remove it, or set screening.model to multipole", s.Model)
	}
}

func (LatticeFamily) readScreening(c *Campaign, block field) {
	c.readScreeningModel(block, Multipole)
	s := &c.Screening
	s.Averaging = readAveraging(block.child("averaging"), c.Systems)
	switch rule, points := block.child("rule"), block.child("points"); {
	case !rule.absent() && choose(rule, meanRules) == "montecarlo":
		s.RandomPoints = defaultPoints
		if !points.absent() {
			s.RandomPoints = int(points.integer(minPoints, maxPoints))
		}
	case !points.absent():
		points.failf("has no effect on the Gauss rule; remove it, or set screening.rule to montecarlo")
	}
}

func readAveraging(f field, systems []System) Averaging {
	first, last := systems[0].Kind, systems[len(systems)-1].Kind
	if f.absent() {
		if first != last {
			f.refuse("%s and %s have different defaults, so write one that both have: cone or none", first, last)
		}
		return declarations[first].averagings[len(declarations[first].averagings)-1]
	}
	chosen := choose(f, averagings)
	for _, kind := range []Kind{first, last} {
		if !slices.Contains(declarations[kind].averagings, chosen) {
			f.refuse("%s does not have it; choose from %s", kind, strings.Join(asStrings(declarations[kind].averagings), ", "))
		}
	}
	return chosen
}

func (s Screening) yaml() string {
	text := "{model: " + string(s.Model)
	if s.Poles > 0 {
		text += fmt.Sprintf(", poles: %d", s.Poles)
	}
	if s.LocalField != "" {
		text += fmt.Sprintf(", local_field: %s, probe: %s", s.LocalField, s.Probe)
	}
	switch {
	case s.RandomPoints > 0:
		text += fmt.Sprintf(", averaging: %s, rule: montecarlo, points: %d, smoothing: %s", s.Averaging, s.RandomPoints, s.Smoothing)
	case s.Averaging != "":
		text += fmt.Sprintf(", averaging: %s, rule: gauss, smoothing: %s", s.Averaging, s.Smoothing)
	}
	return text + "}"
}
