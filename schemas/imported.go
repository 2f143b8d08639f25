package schemas

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Import is a self-energy that another code has written, and how to take it. Its energies are in eV.
type Import struct {
	Path    string // as the campaign gives it; see [Campaign.LocateAll]
	Format  Format // empty to tell it from the content
	Log     string // of BerkeleyGW, unless that lies beside the file
	Content string // the digest that its files must have, if any

	Fermi          Optional // the mean field's Fermi level, on the file's axis
	Shift          Optional // δμ
	AutoShift      bool     // δμ comes from the states at the Fermi level, whatever the format's default
	CumulantAtRoot bool     // the cumulants expand about the quasiparticle, and not about the mean-field energy

	MeanField, Vxc Optional // for a table that lacks these columns
}

// Optional is a number that a campaign may leave out.
type Optional struct {
	Value float64
	Given bool
}

// ImportedFormat is the attribute by which a case file records the format that it was read from.
const ImportedFormat = "format"

// HighestHole is the energy, in eV, up to which an imported state is occupied. The top of a valence band must be.
const HighestHole = 1e-3

var (
	importKeys = []string{"path", "format", "fermi", "shift", "cumulant_at", "log", "e_mean_field", "vxc", "content"}
	shells     = []string{"mean_field", "quasiparticle"}

	importedEnergyLimits = interval{-1e6, 1e6, "eV"}

	// computingKeys say how to compute a self-energy.
	computingKeys = []string{
		"momenta", "approximations", "diagrams", "screening", "propagator", "observables", "linearise", "gw_method",
		"tolerance", "seed", "budget",
	}
)

// Imports reports whether the campaign's systems are imported. It then holds no other kind.
func (c *Campaign) Imports() bool { return len(c.Systems) > 0 && c.Systems[0].Kind == Imported }

// importedEnergy ties a key to its field, and to its part of a case's name.
type importedEnergy struct {
	key, inName string
	*Optional
}

func (m *Import) energies() []importedEnergy {
	return []importedEnergy{
		{"fermi", "fermi", &m.Fermi}, {"shift", "shift", &m.Shift}, {"e_mean_field", "e", &m.MeanField}, {"vxc", "vxc", &m.Vxc},
	}
}

// readImportedCases returns the cases of an entry of systems: one for each path.
func readImportedCases(f field) (cases []Case) {
	var m Import
	if format := f.child("format"); !format.absent() {
		m.Format = choose(format, formats)
	}
	if at := f.child("cumulant_at"); !at.absent() {
		m.CumulantAtRoot = choose(at, shells) == "quasiparticle"
	}
	if log := f.child("log"); !log.absent() {
		m.Log = log.path("the log of BerkeleyGW's Sigma, such as sigma_hp.log")
	}
	for _, e := range m.energies() {
		given := f.child(e.key)
		switch text, isText := given.raw.(string); {
		case given.absent():
		case !isText:
			given.refuse("write one energy; for several, give each a system of its own")
		case e.key == "shift" && strings.EqualFold(strings.TrimSpace(text), "auto"):
			m.AutoShift = true
		case e.key == "shift" && !strings.ContainsAny(text, "0123456789"):
			given.refuse("write auto, or an energy such as 0")
		default:
			*e.Optional = Optional{given.inEV().number(importedEnergyLimits), true}
		}
	}
	paths := f.child("path").someItems()
	m.Content = readContent(f.child("content"), len(paths))
	for _, item := range paths {
		m.Path = item.path("the file of the self-energy, such as nao_DS4_SIG")
		cases = append(cases, Case{Kind: Imported, Import: m})
	}
	return cases
}

// name is "nao-DS4-SIG_fermi-1.1424" for that path and that Fermi level.
func (m Import) name() string {
	parts := []string{pathInName(m.Path, 70)}
	if m.Format != "" {
		parts = append(parts, string(m.Format))
	}
	if m.Log != "" {
		parts = append(parts, "log-"+pathInName(m.Log, 30))
	}
	for _, e := range m.energies() {
		if e.Given {
			parts = append(parts, e.inName+formatNumber(e.Value))
		} else if e.key == "shift" && m.AutoShift {
			parts = append(parts, "shift-auto")
		}
	}
	if m.CumulantAtRoot {
		parts = append(parts, "at-quasiparticle")
	}
	return strings.Join(parts, "_")
}

func (m Import) yaml() string {
	entries := []string{"kind: " + string(Imported), "path: " + yamlText(m.Path)}
	add := func(has bool, entry string) {
		if has {
			entries = append(entries, entry)
		}
	}
	add(m.Format != "", "format: "+string(m.Format))
	add(m.Log != "", "log: "+yamlText(m.Log))
	for _, e := range m.energies() {
		add(e.Given, e.key+": "+yamlNumber(e.Value))
	}
	add(m.AutoShift, "shift: auto")
	add(m.CumulantAtRoot, "cumulant_at: quasiparticle")
	add(m.Content != "", fmt.Sprintf("content: %q", m.Content))
	return "{" + strings.Join(entries, ", ") + "}"
}

func compareImports(a, b Import) int {
	if a == b {
		return 0
	}
	return cmp.Or(cmp.Compare(a.Path, b.Path), cmp.Compare(a.yaml(), b.yaml()))
}

// settleImported refuses the keys that would have no effect, and replaces the defaults of the continuum. stated returns
// a key as absent unless the campaign states it.
func (c *Campaign) settleImported(stated func(key string) field) {
	for _, key := range computingKeys {
		if !stated(key).absent() {
			stated(key).failf("has no effect on an imported self-energy, which is computed already; remove it")
		}
	}
	c.Approximations, c.Diagrams = nil, nil
	if frequencies := stated("frequencies"); !frequencies.absent() {
		c.Frequencies = frequencies.inEV().numbers(importedEnergyLimits, maxFrequencies)
	}
	if stated("spectra").absent() {
		c.Spectra = []Method{Dyson, Cumulant, CumulantTimeOrdered}
	}
	if slices.Equal(c.Spectra, []Method{Dyson}) &&
		slices.ContainsFunc(c.Systems, func(s System) bool { return s.Import.CumulantAtRoot }) {
		stated("spectra").failf("cumulant_at has no effect without a cumulant; add one, or remove that key")
	}
}
