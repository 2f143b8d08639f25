package schemas

import (
	"fmt"
	"strings"
	"testing"
)

func TestCombinationsPageIsInStep(t *testing.T) {
	page := `# What combines with what

<!-- Written by: make generate -->

Any settings of a [campaign](campaign.md) go together, except these. A campaign that has such a pair is refused before any work,
with the reason. [campaign.md](campaign.md#diagrams) says which diagrams may be summed, and which keys the other kinds lack.

| This | does not go with | because |
|---|---|---|
`
	for _, k := range conflicts {
		page += fmt.Sprintf("| %s | %s | %s |\n", k.one.name, k.other.name, k.reason)
	}
	checkGenerated(t, "../docs/combinations.md", page)
}

// Each line of the table is the first to refuse some campaign.
func TestEveryConflictIsRefused(t *testing.T) {
	const phonon, well = "phonon_energy: 1 eF, phonon_strength: 0.1", "well_width: 2 /kF, well: "
	systems := []string{
		"heg3d, rs: 4", "heg3d, rs: 11, flavours: 2", "heg3d, rs: 1, flavours: 4", "heg3d, rs: 1, " + phonon, "mlg, alpha: 1",
		"mlg, alpha: 1, phonon_energy: 400 eF, phonon_strength: 0.1", "heg3d, rs: 4, temperature: 300 K",
		"heg3d, rs: 4, temperature: 300 K, " + phonon,
		"heg3d, rs: 4, impurity_width: 1 meV",
		"graphene_lattice, grid: 6", "imported, path: sigma.csv", "heg2d, rs: 1, screening_length: 1 nm, " + well + "square",
		"heg2d, rs: 1, gates: 2, gate_distance: 1 nm, " + well + "fang_howard",
		"heg2d, rs: 1, gates: 2, gate_distance: 0.5 /kF, " + well + "square",
		"heg2d, rs: 1, phonon_distance: 0, " + phonon + ", " + well + "square",
		"heg2d, rs: 1, phonon_distance: 0, gates: 1, gate_distance: 1 nm, " + phonon,
	}
	settings := []string{
		"screening: {model: rpa}", "approximations: gw+sosex", "spectra: cumulant_time_ordered", "spectra: cumulant_first_order",
		"", "approximations: gw+two_boson", "diagrams: exchange_plasmon_pole", "diagrams: psd", "propagator: gw0", "spectra: cumulant",
		"screening: {model: multipole}", "screening: {local_field: qmc}", "screening: {local_field: lda, model: plasmon_pole}",
		"screening: {model: rpa, averaging: static}", "screening: {model: rpa, averaging: smooth}",
		"gw_method: montecarlo", "momenta: 11", "observables: energy", "observables: structure_factor",
		"observables: density_of_states\nfrequencies: 2000", "observables: density_of_states\nfrequencies: 20",
	}
	var messages strings.Builder
	for _, system := range systems {
		for i, one := range settings {
			for _, other := range settings[:i+1] {
				_, err := Parse("c.yaml", fmt.Appendf(nil, "systems: {kind: %s}\n%s\n%s", system, one, other))
				fmt.Fprintln(&messages, err)
			}
		}
	}
	for _, k := range conflicts {
		if !strings.Contains(messages.String(), k.reason+"; "+k.remedy) {
			t.Errorf("no campaign is refused because %s", k.reason)
		}
	}
}
