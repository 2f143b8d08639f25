package schemas

import (
	"fmt"
	"strings"

	"fermisea/internal/spelling"
)

// ContinuumFamily is the family of the gases and of doped graphene, whose results are in k_F and ε_F.
type ContinuumFamily struct{}

// About implements [Family].
func (ContinuumFamily) About() About {
	return About{
		Subject: "Self-energies, spectral functions and quasiparticles of interacting electrons",
		Units:   "Momenta are in k_F and energies in ε_F, from the Fermi level; `k_fermi` and `e_fermi` convert them to 1/Å and eV.",
		Choices: "another momentum, in eV", HasTolerance: true, citation: citeGW,
	}
}

func (ContinuumFamily) axes() []axis         { return continuumAxes }
func (ContinuumFamily) parameters() []Column { return nil }

func (ContinuumFamily) name(c Case) string {
	parts := []string{string(c.Kind)}
	stated := c.Stated()
	for _, p := range parameters(new(System), &stated) {
		if p.given() {
			parts = append(parts, p.inName+formatNumber(*p.value)+strings.Replace(p.unit(), "/", "over", 1))
		}
	}
	if table := c.Scattering.Alpha2F; table != (Alpha2F{}) {
		parts = append(parts, "alpha2f-"+table.Digest())
	}
	if c.Holes {
		parts = append(parts, "carriers-"+string(Holes))
	}
	if c.Propagator != "" {
		parts = append(parts, "propagator-"+string(c.Propagator))
	}
	return strings.Join(parts, "_")
}

func (ContinuumFamily) readScreening(c *Campaign, block field) {
	c.readScreeningModel(block, RPA)
	for _, key := range []string{"averaging", "rule", "points"} {
		if !block.child(key).absent() {
			block.child(key).failf("only a lattice has mini-zones to average over; remove it")
		}
	}
	if smoothing := block.child("smoothing"); !smoothing.absent() {
		smoothing.failf("only a lattice has the levels of a grid to smooth over; remove it, or blur the spectra with resolution.energy")
	}
}

func (ContinuumFamily) settle(c *Campaign, keys campaignFields) {
	c.FermiLevel = choose(keys.get("fermi_level"), fermiLevels)
	linearise := keys.stated("linearise")
	if !linearise.absent() {
		linearise.failf("only a lattice is linearised, and the continuum is solved in full; remove it")
	}
	if cone := keys.stated("cone"); !cone.absent() {
		cone.failf("only %s has it, and momenta chooses those of the continuum; remove it", GrapheneLattice)
	}
	if !linearise.failed() {
		c.followStates(keys.stated)
	}
}

func (ContinuumFamily) describe(c *Campaign) string {
	momenta := spelling.Counted(len(c.Momenta), "momentum", "momenta")
	frequencies := spelling.Counted(len(c.Frequencies), "frequency", "frequencies")
	if c.MomentaFollow {
		momenta = "momenta that follow each case"
	}
	if c.FrequenciesFollow {
		frequencies = "frequencies that follow each case"
	}
	return fmt.Sprintf("on %s and %s, tolerance %g, seed %d", momenta, frequencies, c.Tolerance, c.Seed)
}

func (ContinuumFamily) settingsYAML(c *Campaign) (lines []string) {
	line := func(format string, args ...any) { lines = append(lines, fmt.Sprintf(format, args...)) }
	unit := func(physical bool, base string) string {
		if physical {
			return base
		}
		return ""
	}
	if c.MomentaFollow {
		line("# momenta: the default ones, which reach as far as the occupied states of each case")
	} else {
		line("momenta: %s", yamlNumbers(c.Momenta, unit(c.Physical.Momenta, inOverAngstrom)))
	}
	if c.FrequenciesFollow {
		line("# frequencies: the default ones, which reach as far as the spectra of each case")
	} else {
		line("frequencies: %s", yamlNumbers(c.Frequencies, unit(c.Physical.Frequencies, inEV)))
	}
	line("approximations: %s", yamlList(c.Approximations))
	line("diagrams: %s", yamlList(c.Diagrams))
	line("spectra: %s", yamlList(c.Spectra))
	line("fermi_level: %s", c.FermiLevel)
	line("screening: %s", c.Screening.yaml())
	if c.Propagators != nil {
		line("propagator: %s", yamlList(c.Propagators))
	}
	if c.Observables != nil {
		line("observables: %s", yamlList(c.Observables))
	}
	line("gw_method: %s", c.GWMethod)
	line("tolerance: %s", yamlNumber(c.Tolerance))
	line("seed: %d", c.Seed)
	line("budget: %d", c.Budget)
	line("resolution: {energy: %s}", yamlValue(c.Resolution.Energy, unit(c.Physical.Resolution, inEV)))
	line("export: {tables: %s, replicas: %t}", c.yamlTables(), c.Export.Replicas)
	return lines
}

func (ContinuumFamily) systemYAML(s System) string {
	entries := []string{"kind: " + string(s.Kind)}
	for _, p := range parameters(&s, new(Case)) {
		if values := *p.values; len(values) == 1 {
			entries = append(entries, p.key+": "+yamlValue(values[0], p.unit()))
		} else if len(values) > 1 {
			entries = append(entries, p.key+": "+yamlNumbers(values, p.unit()))
		}
	}
	if table := s.Scattering.Alpha2F; table != (Alpha2F{}) {
		entries = append(entries, "alpha2f: "+table.yaml())
	}
	if s.Wells != nil {
		entries = append(entries, "well: "+yamlList(s.Wells))
	}
	if s.Carriers != nil {
		entries = append(entries, "carriers: "+yamlList(s.Carriers))
	}
	return "{" + strings.Join(entries, ", ") + "}"
}
