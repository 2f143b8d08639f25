package spectrum

import (
	"math"
	"slices"

	"fermisea/stages/internal/numeric/curve"
)

// A Term is a part of the self-energy that does not come from the electrons. Its shift vanishes at the Fermi level, but its rate
// need not.
type Term struct {
	Rate, Shift curve.Family
	Temperature float64 // which it feels even if the electrons do not
	Softest     float64 // the least energy on which it changes
}

// A termOf is a member's share of a [Term], with the rate that the electrons had without it.
type termOf struct {
	shift, ownRate curve.Curve
	dampsAtFermi   bool
}

// Add adds a term to every member of a state.
func (s *Sampled) Add(t Term) {
	onSurface, core := s.Central().onFermiSurface() && !s.Cusp, s.Central().core()
	sum := func(part func(*SelfEnergy) curve.Curve, term curve.Family) curve.Family {
		own := curve.Family{Grid: part(s.Central()).Grid}
		for _, member := range s.Members {
			own.Members = append(own.Members, part(member).Panels)
		}
		return curve.Sum(own, term)
	}
	if onSurface {
		for _, member := range s.Members {
			member.straighten(core)
		}
	}
	rates, shifts := sum((*SelfEnergy).wholeRate, t.Rate), sum(func(m *SelfEnergy) curve.Curve { return m.Shift }, t.Shift)
	for m, member := range s.Members {
		member.term = &termOf{t.Shift.Raw(m), member.Rate, t.Temperature > 0 || t.Rate.Mean().At(0) > 1e-12*t.Rate.Mean().At(t.Softest)}
		member.Rate, member.Shift, member.Temperature = rates.Raw(m), shifts.Raw(m), t.Temperature
		member.LowestPhonon = 10 * min(core, t.Softest/100) // Z alone describes the term only that far
	}
}

// straighten gives the state at k_F the shift that δμ and Z give it, up to some distance from the Fermi level. A line that is
// narrower than the error of the grid would else lie beside that level.
func (s *SelfEnergy) straighten(reach float64) {
	_, z := FermiLevel(s.Rate)
	outer := slices.DeleteFunc(slices.Clone(s.Shift.Grid), func(omega float64) bool { return math.Abs(omega) <= reach })
	straight := curve.Curve{Grid: curve.NewGrid(append(outer, -reach, reach)...)}
	for i := range straight.Grid.Panels() {
		shift := s.Shift.At
		if straight.Grid[i] < 0 && straight.Grid[i+1] > 0 {
			shift = func(omega float64) float64 { return (1-1/z)*omega - s.Static }
		}
		straight.Panels = append(straight.Panels, curve.Sample(shift, straight.Grid[i], straight.Grid[i+1]))
	}
	s.Shift = straight
}
