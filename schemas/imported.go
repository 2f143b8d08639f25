package schemas

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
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

	Scissor     Optional // by which the empty states inside G lie above the energies of the file
	Temperature Optional // in K; it picks one of those of a file

	// These are for a plain table.
	Unit       string // of its energies
	MeanFields List   // if it lacks that column: it then gives a state for each
	Vxc        Optional
}

// A List is some numbers in the order of the campaign, as a text so that cases can be compared.
type List string

func listOf(values []float64) List {
	texts := make([]string, len(values))
	for i, v := range values {
		texts[i] = yamlNumber(v)
	}
	return List(strings.Join(texts, ", "))
}

// Values returns the numbers.
func (l List) Values() (values []float64) {
	for text := range strings.SplitSeq(string(l), ", ") {
		if v, err := strconv.ParseFloat(text, 64); err == nil {
			values = append(values, v)
		}
	}
	return values
}

// Optional is a number that a campaign may leave out.
type Optional struct {
	Value float64
	Given bool
}

// ImportedFormat is the attribute by which a case file records the format that it was read from.
const ImportedFormat = "format"

// AtFermiLevel is the distance, in eV, within which an imported state is at the Fermi level: the codes round that much.
const AtFermiLevel = 1e-3

var (
	importKeys = []string{
		"path", "format", "fermi", "shift", "scissor", "temperature", "cumulant_at", "log", "unit", "e_mean_field", "vxc", "content",
	}
	shells     = []string{"mean_field", "quasiparticle"}
	tableUnits = []string{"eV", "meV", "Ha", "Ry", "cm^-1", "THz"}

	importedEnergyLimits      = interval{-1e6, 1e6, "eV"}
	importedTemperatureLimits = interval{0, 1e6, inKelvin}

	// computingKeys say how to compute a self-energy.
	computingKeys = []string{
		"momenta", "approximations", "diagrams", "screening", "propagator", "observables", "linearise", "cone", "gw_method",
		"tolerance", "seed", "budget",
	}
)

// ImportFamily is the family of the self-energies that other codes have written.
type ImportFamily struct{}

// About implements [Family].
func (ImportFamily) About() About {
	return About{
		Subject: "Spectral functions and quasiparticles of imported self-energies", Units: "Energies are in eV, from the Fermi level.",
		Inputs: "the files that the campaign names at their paths", Choices: "another state", noun: "an imported self-energy",
	}
}

func (ImportFamily) axes() []axis                       { return importedAxes }
func (ImportFamily) parameters() []Column               { return nil }
func (ImportFamily) cases(s System) []Case              { return []Case{{Kind: s.Kind, Import: s.Import}} }
func (ImportFamily) name(c Case) string                 { return string(c.Kind) + "_" + c.Import.name() }
func (ImportFamily) systemYAML(s System) string         { return s.Import.yaml() }
func (ImportFamily) readScreening(c *Campaign, _ field) { c.Screening.Model = RPA }
func (ImportFamily) settle(*Campaign, campaignFields)   {}
func (ImportFamily) describe(*Campaign) string {
	return "of imported self-energies, in eV from the Fermi level"
}

func (ImportFamily) warnings(c *Campaign) []string {
	return gridWarnings("frequencies", "eV", c.Frequencies, 50, "-20, to: 10")
}

func (ImportFamily) systems(f field, cases []Case) (systems []System) {
	checkNames(f, cases)
	for _, c := range cases {
		systems = append(systems, System{Kind: c.Kind, Import: c.Import})
	}
	return systems
}

func (ImportFamily) settingsYAML(c *Campaign) (lines []string) {
	if c.Frequencies != nil {
		lines = []string{"frequencies: " + yamlNumbers(c.Frequencies, "")}
	}
	return append(lines, "spectra: "+yamlList(c.Spectra), "resolution: {energy: "+yamlNumber(c.Resolution.Energy)+"}",
		"export: {tables: "+c.yamlTables()+"}")
}

// importedEnergy ties a key to its field, and to its part of a case's name.
type importedEnergy struct {
	key, inName string
	*Optional
}

func (m *Import) energies() []importedEnergy {
	return []importedEnergy{
		{"fermi", "fermi", &m.Fermi}, {"shift", "shift", &m.Shift}, {"scissor", "scissor", &m.Scissor}, {"vxc", "vxc", &m.Vxc},
	}
}

// readCases returns a case for each path and temperature.
func (ImportFamily) readCases(f field, _ Kind, room int) (cases []Case) {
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
	m.Unit, m.MeanFields = readTableUnit(f.child("unit")), readMeanFields(f.child("e_mean_field"))
	paths, temperatures := f.child("path").someItems(), readFileTemperatures(f.child("temperature"))
	m.Content = readContent(f.child("content"), len(paths))
	for _, item := range paths {
		m.Path = item.path("the file of the self-energy, such as nao_DS4_SIG")
		for _, m.Temperature = range temperatures {
			cases = append(cases, Case{Kind: Imported, Import: m})
		}
		if len(cases) > room {
			break
		}
	}
	return cases
}

// EnergyUnit returns the size in eV of a unit of energy, however it is spelled.
func EnergyUnit(name string) (size float64, known bool) {
	m, known := latticeFrequencies.lookup(name)
	return m.size, known && m.base == inEV
}

// readTableUnit returns the usual spelling of the unit, or nothing if there is none.
func readTableUnit(f field) string {
	if f.absent() {
		return ""
	}
	size, _ := EnergyUnit(f.text("a unit of energy"))
	for _, name := range tableUnits {
		if own, _ := EnergyUnit(name); own == size {
			return name
		}
	}
	f.refuse("choose from %s", strings.Join(tableUnits, ", "))
	return ""
}

const maxMeanFields = 10_000

// readMeanFields keeps the order and the repeats of a list, for it follows a band along its k points.
func readMeanFields(f field) List {
	if f.absent() {
		return ""
	}
	f = f.inEV()
	values := f.numbers(importedEnergyLimits, maxMeanFields)
	if _, isList := f.raw.([]any); isList && !f.failed() {
		values = nil
		for _, item := range f.items() {
			values = append(values, item.number(importedEnergyLimits))
		}
	}
	return listOf(values)
}

// readFileTemperatures returns the temperatures to take from a file, in K. Without the key, the only one is unset.
func readFileTemperatures(f field) (temperatures []Optional) {
	if f.absent() {
		return []Optional{{}}
	}
	bare, _ := f.withoutUnits(dimension{name: "temperature", choices: "K", bare: inKelvin, units: withKelvin(map[string]measure{})})
	for _, t := range bare.numbers(importedTemperatureLimits, 1000) {
		temperatures = append(temperatures, Optional{t, true})
	}
	return temperatures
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
	if m.Unit != "" {
		parts = append(parts, "unit-"+notInName.ReplaceAllString(m.Unit, ""))
	}
	for _, e := range m.energies() {
		if e.key == "vxc" && m.MeanFields != "" {
			parts = append(parts, "e"+m.MeanFields.inName())
		}
		if e.Given {
			parts = append(parts, e.inName+formatNumber(e.Value))
		} else if e.key == "shift" && m.AutoShift {
			parts = append(parts, "shift-auto")
		}
	}
	if m.Temperature.Given {
		parts = append(parts, "temperature"+formatNumber(m.Temperature.Value)+inKelvin)
	}
	if m.CumulantAtRoot {
		parts = append(parts, "at-quasiparticle")
	}
	return strings.Join(parts, "_")
}

// inName gives a list of several numbers by its ends and its length: "-0.5to0.5x41".
func (l List) inName() string {
	values := l.Values()
	if len(values) == 1 {
		return formatNumber(values[0])
	}
	return fmt.Sprintf("%sto%sx%d", formatNumber(values[0]), formatNumber(values[len(values)-1]), len(values))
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
	add(m.Temperature.Given, "temperature: "+yamlValue(m.Temperature.Value, inKelvin))
	add(m.Unit != "", "unit: "+m.Unit)
	if strings.Contains(string(m.MeanFields), ",") {
		m.MeanFields = "[" + m.MeanFields + "]"
	}
	add(m.MeanFields != "", "e_mean_field: "+string(m.MeanFields))
	add(m.CumulantAtRoot, "cumulant_at: quasiparticle")
	add(m.Content != "", fmt.Sprintf("content: %q", m.Content))
	return "{" + strings.Join(entries, ", ") + "}"
}

func compareImports(a, b Import) int {
	if a == b {
		return 0
	}
	return cmp.Or(cmp.Compare(a.Path, b.Path), cmp.Compare(a.Temperature.Value, b.Temperature.Value),
		cmp.Compare(a.yaml(), b.yaml()))
}

// readGrids first refuses the keys that would have no effect, so nothing is left to settle.
func (ImportFamily) readGrids(c *Campaign, keys campaignFields) {
	stated := keys.stated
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
	c.readInEV(keys)
}

// WithImports returns a copy of the campaign with other imports. They are put in order, each once, as when a campaign is read.
func (c *Campaign) WithImports(imports []Import) *Campaign {
	own := *c
	own.Systems = nil
	for _, m := range slices.Compact(slices.SortedFunc(slices.Values(imports), compareImports)) {
		own.Systems = append(own.Systems, System{Kind: Imported, Import: m})
	}
	return &own
}
