package imported

import (
	"fmt"
	"math"
	"slices"

	"fermisea/schemas"
	"fermisea/stages/internal/imported/files"
	"fermisea/stages/internal/spectrum"
)

// A diagnosis is what the warnings know of a state.
type diagnosis struct {
	files.State
	spectrum.Finding
	rateAtFermi, outside float64 // NaN if they do not exist
}

// A symptom is something that may be wrong with a state.
type symptom struct {
	has      func(diagnosis) bool
	size     func(diagnosis) float64 // nil if it has none
	cumulant bool                    // it matters to the cumulants alone
	text     string                  // takes the states, and then the worst size
}

var symptoms = []symptom{
	{
		has:  func(d diagnosis) bool { return strayShare(d.State) > 0.01 },
		size: func(d diagnosis) float64 { return 100 * strayShare(d.State) },
		text: "Im Sigma of %s follows no convention of sign, for up to %.0f%% of its weight; its size is used, so check fermi and " +
			"the columns",
	},
	{
		has: func(d diagnosis) bool { return d.Rootless },
		text: "the Dyson equation of %s has no root in the window that is the quasiparticle's; if state_peaks has no qp either, " +
			"widen the window",
	},
	{
		has: func(d diagnosis) bool { return math.IsNaN(d.outside) }, cumulant: true,
		text: "the cumulants of %s are null: the energy about which they expand is outside the window, or within 4 frequencies of " +
			"its edge; widen the window",
	},
	{
		has: func(d diagnosis) bool { return d.outside < spectrum.LeastCoupling }, size: outsideOf, cumulant: true,
		text: "the cumulants of %s are null: coupling_outside is down to %.2g, so the frequencies do not resolve the peaks of " +
			"Sigma, or its two parts are in different units",
	},
	{
		has: func(d diagnosis) bool { return spectrum.LeastCoupling <= d.outside && d.outside < -0.05 }, size: outsideOf,
		cumulant: true,
		text: "coupling_outside of %s is negative, down to %.2g: the two parts of Sigma hardly fit each other; use a finer step or a " +
			"larger broadening",
	},
	{
		has: func(d diagnosis) bool { return d.outside > 0.05 }, size: outsideOf,
		text: "coupling_outside of %s is up to %.2g: the window misses that much of the satellites; widen it on both sides, " +
			"well past the energy of the plasmons or phonons",
	},
	{
		has: func(d diagnosis) bool { return d.Unsure },
		text: "some roots or peaks of %s have a null error, for they vanish with every other frequency, a narrower window or " +
			"another delta_mu; do not rely on them",
	},
}

func outsideOf(d diagnosis) float64 { return d.outside }

// warnings says each thing once, with the worst of the states that have it.
func (p *planner) warnings(all []diagnosis) (warnings []string) {
	if text := p.fermiWarning(all); text != "" {
		warnings = append(warnings, text)
	}
	for _, s := range symptoms {
		found := slices.DeleteFunc(slices.Clone(all), func(d diagnosis) bool { return !s.has(d) })
		if len(found) == 0 || s.cumulant && slices.Equal(p.Spectra, []schemas.Method{schemas.Dyson}) {
			continue
		}
		if s.size == nil {
			warnings = append(warnings, fmt.Sprintf(s.text, subject(found[0], len(found))))
			continue
		}
		worst := found[0]
		for _, d := range found {
			if math.Abs(s.size(d)) > math.Abs(s.size(worst)) {
				worst = d
			}
		}
		warnings = append(warnings, fmt.Sprintf(s.text, subject(worst, len(found)), s.size(worst)))
	}
	return warnings
}

func subject(example diagnosis, count int) string {
	if count == 1 {
		return "the state (" + name(example.Label) + ")"
	}
	return fmt.Sprintf("%d states (such as %s)", count, name(example.Label))
}

// fermiWarning questions a Fermi level at which the states decay. A right one gives 0.002 eV, and one in Hartree 0.15 and more.
func (p *planner) fermiWarning(all []diagnosis) string {
	var rates []float64
	for _, d := range all {
		if !math.IsNaN(d.rateAtFermi) {
			rates = append(rates, d.rateAtFermi)
		}
	}
	if p.Residues && !p.Zero.Known && rates != nil && files.Median(rates) > 0.04 {
		return fmt.Sprintf("fermi may be wrong, for the median rate there is %.2g eV and should vanish: %s", files.Median(rates),
			p.Zero.Advice)
	}
	return ""
}
