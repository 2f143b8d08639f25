package schemas

import (
	"fmt"
	"slices"
)

// Cone says how the lattice model treats the tip of the Dirac cone. Its zero value leaves that to the grid.
type Cone struct {
	Momenta  []float64 // further distances from K in 1/Å, ascending
	Resolved bool      // the mini-zones near q = 0 are integrated node by node, in place of a smearing
	Smearing float64   // of the Fermi–Dirac occupations in the self-energy, in eV
}

const maxConeMomenta = 32

var (
	coneKeys           = []string{"momenta", "smearing"}
	coneMomentumLimits = interval{1e-4, 0.265, "1/A from K"}
	coneSmearingLimits = interval{0, 1, "eV (or resolved)"}
)

func (c *Campaign) readCone(f field) {
	if f.absent() {
		return
	}
	if slices.ContainsFunc(c.Systems, func(s System) bool { return s.Kind != GrapheneLattice }) {
		f.failf("only %s has it, since plane waves have no orbitals off their grid; remove it", GrapheneLattice)
		return
	}
	if momenta := f.mapping(coneKeys).child("momenta"); !momenta.absent() {
		c.Cone.Momenta = slices.Compact(slices.Sorted(slices.Values(momenta.numbers(coneMomentumLimits, maxConeMomenta))))
	}
	if smearing := f.child("smearing"); !smearing.absent() && smearing.raw != "resolved" {
		c.Cone.Smearing = smearing.number(coneSmearingLimits)
	} else if c.Cone.Resolved = true; !c.Screening.Averaging.Interpolates() {
		f.failf("resolved needs W inside the mini-zones, and the averaging %s has none; write screening.averaging: cone, "+
			"or give cone.smearing in eV", c.Screening.Averaging)
	}
}

// yaml returns its line of a campaign, if it needs one.
func (c Cone) yaml() []string {
	smearing, momenta := yamlNumber(c.Smearing), ""
	if c.Resolved {
		smearing = "resolved"
	}
	if c.Momenta != nil {
		momenta = "momenta: " + yamlNumbers(c.Momenta, "") + ", "
	} else if !c.Resolved && c.Smearing == 0 {
		return nil
	}
	return []string{fmt.Sprintf("cone: {%ssmearing: %s}", momenta, smearing)}
}
