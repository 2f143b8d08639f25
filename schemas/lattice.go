package schemas

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// LatticeFamily is the family of a crystal, undoped graphene or a sheet with a gap, on a grid of its Brillouin zone.
type LatticeFamily struct{}

// About implements [Family].
func (LatticeFamily) About() About {
	return About{
		Subject: "Quasiparticle bands of a crystalline sheet", Units: "Energies are in eV and momenta in 1/Å.",
		Inputs: "any ground state that the campaign names at its path", Choices: "another point", noun: "a lattice", citation: citeGW,
	}
}

func (LatticeFamily) axes() []axis                { return latticeAxes }
func (LatticeFamily) warnings(*Campaign) []string { return nil }

func (LatticeFamily) parameters() []Column {
	return []Column{
		caseColumn("bands", unitNone, "number of bands of a plane-wave case",
			func(c Case) float64 { return float64(c.GroundState.Bands) }),
		caseColumn("cutoff_ry", "Ry", "cutoff of the screening of a plane-wave case",
			func(c Case) float64 { return c.GroundState.CutoffRy }),
	}
}

func (LatticeFamily) describe(c *Campaign) string {
	return fmt.Sprintf("with screening %s and averaging %s", c.Screening.Model, c.Screening.Averaging)
}

// GroundState is a run of pw.x, and how much of it is used.
type GroundState struct {
	Path     string // of the save folder, as the campaign gives it; see [Campaign.Locate]
	Bands    int
	CutoffRy float64 // of the plane waves of the screened interaction
	Content  string  // the digest that its files must have, if any

	// What a sheet with a gap computes, unless they are zero.
	States [2]int // the first and the last band, from 1
	Points Points
}

// The attributes by which a case file records its ground state. Lengths are in Å, and the cut-off in rydberg.
const (
	Program               = "program"
	Functional            = "functional"
	Pseudopotential       = "pseudopotential"
	PseudopotentialSHA256 = "pseudopotential_sha256"
	CoreCorrection        = "core_correction"
	OrbitalCutoff         = "ecutwfc"
	Cell                  = "cell"
	Atoms                 = "atoms"

	// Of a sheet with a gap: its elements, the N2 of its grid, its filled bands, and how many of its first points form a path.
	Elements    = "elements"
	SecondGrid  = "second_grid"
	FilledBands = "filled_bands"
	PathPoints  = "path_points"
)

// Linearise says how the quasiparticle equation of a lattice is linearised.
type Linearise struct {
	Eta        float64 // broadening of the self-energy, in eV
	Step       float64 // of its finite difference, in eV
	Difference Difference
}

// Difference names a finite difference at the mean-field energy e.
type Difference string

// The finite differences.
const (
	Central Difference = "central" // from e − step/2 to e + step/2
	Forward Difference = "forward" // from e to e + step
)

// Smoothing is the Gaussian with which a lattice's self-energy is convolved for its roots, lifetimes and spectra.
type Smoothing struct {
	Auto  bool    // as much as hides the levels of each grid, in place of Width
	Width float64 // the standard deviation in eV; 0 for none
}

// String spells it as a campaign does.
func (s Smoothing) String() string {
	if s.Auto {
		return "auto"
	}
	return yamlNumber(s.Width)
}

const (
	maxGrid         = 360
	minBands        = 8
	maxBands        = 2000
	maxGroundStates = 40 // values of each parameter, which keeps their product below maxCases
	defaultBands    = 100
	defaultCutoffRy = 5

	maxLatticeFrequencies = 20_001
)

var (
	lineariseKeys = []string{"eta", "step", "difference"}
	differences   = []Difference{Central, Forward}

	cutoffRyLimits  = interval{1, 20, "Ry"}
	etaLimits       = interval{1e-4, 1, "eV"}
	stepLimits      = interval{1e-4, 1, "eV"}
	smoothingLimits = interval{0, 2, "eV (or auto)"}

	latticeFrequencyLimits  = interval{-100, 100, "eV (from the Dirac point, or the top of the valence band)"}
	latticeResolutionLimits = interval{0, 100, "eV (FWHM)"}

	// continuumKeys have no meaning on a lattice, for these reasons.
	continuumKeys = [][2]string{
		{"momenta", "its bands are computed along a path through the zone, or at the points of its system"},
		{"gw_method", "screening.rule chooses between Gauss and Monte Carlo"},
		{"tolerance", "its accuracy is set by the grid and by screening.poles"},
		{"budget", "screening.points is the number of Monte Carlo points"},
	}
)

func (LatticeFamily) readCases(f field, kind Kind, _ int) (cases []Case) {
	if kind == GrapheneLattice {
		if f.child("grid").absent() {
			f.child("grid").refuse("give the N of the N x N grid, such as 24 or [12, 24]")
		}
		for _, n := range f.child("grid").numbers(interval{6, maxGrid, "(a multiple of 6)"}, maxGrid) {
			if below := 6 * math.Floor(n/6); n != below {
				f.child("grid").failf("got %g; K and M lie on the grid only for a multiple of 6, so write %g or %g", n, below, below+6)
			}
			cases = append(cases, Case{Kind: kind, Grid: int(n)})
		}
		return cases
	}
	bands, cutoffs := []float64{defaultBands}, []float64{defaultCutoffRy}
	if given := f.child("bands"); !given.absent() {
		bands = given.numbers(interval{minBands, maxBands, "(bands)"}, maxGroundStates)
	}
	if given := f.child("cutoff_ry"); !given.absent() {
		cutoffs = given.numbers(cutoffRyLimits, maxGroundStates)
	}
	paths := f.child("path").someItems()
	if len(paths) > maxGroundStates {
		f.child("path").failf("got %d values; the limit is %d", len(paths), maxGroundStates)
		return nil
	}
	content := readContent(f.child("content"), len(paths))
	states, points := readStates(f.child("states")), readPoints(f.child("points"))
	for _, item := range paths {
		path := item.path("the save folder of pw.x, such as out/gr.save")
		for _, n := range bands {
			if n != math.Floor(n) {
				f.child("bands").failf("got %g; write a whole number", n)
			}
			for _, cutoff := range cutoffs {
				cases = append(cases, Case{Kind: kind, GroundState: GroundState{path, int(n), cutoff, content, states, points}})
			}
		}
	}
	return cases
}

// systems gathers the grids of the model into one system, and gives each ground state its own.
func (LatticeFamily) systems(f field, cases []Case) (systems []System) {
	checkNames(f, cases)
	if n := len(cases); n > 0 && cases[0].Kind != SheetEspresso && cases[n-1].Kind == SheetEspresso {
		f.failf("%s and %s have different tables; give each a campaign of its own", cases[0].Kind, SheetEspresso)
	}
	for _, c := range cases {
		switch {
		case c.Kind != GrapheneLattice:
			systems = append(systems, System{Kind: c.Kind, GroundState: c.GroundState})
		case systems == nil:
			systems = []System{{Kind: c.Kind, Grids: []int{c.Grid}}}
		default:
			systems[0].Grids = append(systems[0].Grids, c.Grid)
		}
	}
	return systems
}

func (LatticeFamily) cases(s System) []Case {
	if s.Kind != GrapheneLattice {
		return []Case{{Kind: s.Kind, GroundState: s.GroundState}}
	}
	cases := make([]Case, len(s.Grids))
	for i, n := range s.Grids {
		cases[i] = Case{Kind: s.Kind, Grid: n}
	}
	return cases
}

// name is "graphene_lattice_grid24", or "graphene_espresso_out-gr_bands100_cutoff5" for the path out/gr.save.
func (LatticeFamily) name(c Case) string {
	if c.Kind == GrapheneLattice {
		return fmt.Sprintf("%s_grid%d", c.Kind, c.Grid)
	}
	g := c.GroundState
	return fmt.Sprintf("%s_%s_bands%d_cutoff%s%s",
		c.Kind, pathInName(strings.TrimSuffix(g.Path, ".save"), 80), g.Bands, formatNumber(g.CutoffRy), g.choiceInName())
}

// readGrids leaves the frequencies nil, which means no spectra, for an absent key or an empty list.
func (LatticeFamily) readGrids(c *Campaign, keys campaignFields) {
	f := keys.stated("frequencies")
	if list, isList := f.raw.([]any); !f.absent() && (!isList || len(list) > 0) {
		c.Frequencies = f.inEV().numbers(latticeFrequencyLimits, maxLatticeFrequencies)
	}
	c.readInEV(keys)
}

// readInEV reads the resolution of a family whose energies are in eV, and which has no Fermi sea.
func (c *Campaign) readInEV(keys campaignFields) {
	c.Resolution.Energy = keys.get("resolution.energy").inEV().number(latticeResolutionLimits)
	if f := keys.stated("fermi_level"); !f.absent() {
		f.failf("has no effect on %s, for it is the convention of a warm gas; remove it", c.Systems[0].Kind)
	}
}

// inEV returns energies of a lattice or an import as bare numbers.
func (f field) inEV() field {
	bare, base := f.withoutUnits(latticeFrequencies)
	if base != inEV {
		f.failf("this kind of system has no Fermi energy for the unit eF; write %s", latticeFrequencies.choices)
	}
	return bare
}

func (LatticeFamily) settle(c *Campaign, keys campaignFields) {
	get := keys.stated
	if get("spectra").absent() {
		c.Spectra = []Method{Dyson}
	}
	for _, key := range continuumKeys {
		if !get(key[0]).absent() {
			get(key[0]).failf("has no effect on a lattice, for %s; remove it", key[1])
		}
	}
	if !get("approximations").absent() && !slices.Equal(c.Approximations, []Approximation{"gw"}) {
		get("approximations").failf("a lattice has gw only; write [gw]")
	}
	if slices.ContainsFunc(c.Diagrams, func(d Diagram) bool { return d != GW }) {
		get("diagrams").failf("a lattice has gw only; remove the others")
	}
	c.Approximations, c.Diagrams, c.Momenta = []Approximation{"gw"}, nil, nil
	if resolution := get("resolution"); c.Frequencies == nil && !resolution.absent() {
		resolution.failf("has no effect on a lattice without spectra; remove it, or give frequencies")
	}

	c.Linearise = Linearise{Eta: 0.01, Step: 0.1, Difference: Central}
	c.Screening.Smoothing = readSmoothing(get("screening").child("smoothing"))
	c.readCone(get("cone"))
	block := get("linearise")
	if block.absent() {
		return
	}
	if eta := block.mapping(lineariseKeys).child("eta"); !eta.absent() {
		c.Linearise.Eta = eta.number(etaLimits)
	}
	if step := block.child("step"); !step.absent() {
		c.Linearise.Step = step.number(stepLimits)
	}
	if difference := block.child("difference"); !difference.absent() {
		c.Linearise.Difference = choose(difference, differences)
	}
}

func readSmoothing(f field) Smoothing {
	if f.absent() || f.raw == "auto" {
		return Smoothing{Auto: true}
	}
	return Smoothing{Width: f.number(smoothingLimits)}
}

func (LatticeFamily) settingsYAML(c *Campaign) (lines []string) {
	if c.Frequencies != nil {
		lines = []string{"frequencies: " + yamlNumbers(c.Frequencies, ""),
			"resolution: {energy: " + yamlNumber(c.Resolution.Energy) + "}"}
	}
	l := c.Linearise
	return append(append(lines, c.Cone.yaml()...), "approximations: "+yamlList(c.Approximations), "screening: "+c.Screening.yaml(),
		fmt.Sprintf("linearise: {eta: %s, step: %s, difference: %s}", yamlNumber(l.Eta), yamlNumber(l.Step), l.Difference),
		fmt.Sprint("seed: ", c.Seed), "export: {tables: "+c.yamlTables()+"}")
}

func (LatticeFamily) systemYAML(s System) string {
	if g := s.GroundState; s.Kind != GrapheneLattice {
		text := fmt.Sprintf("{kind: %s, path: %s, bands: %d, cutoff_ry: %s", s.Kind, yamlText(g.Path), g.Bands, yamlNumber(g.CutoffRy))
		if text += g.choiceYAML(); g.Content != "" {
			text += fmt.Sprintf(", content: %q", g.Content)
		}
		return text + "}"
	}
	return fmt.Sprintf("{kind: %s, grid: %s}", s.Kind, strings.ReplaceAll(fmt.Sprint(s.Grids), " ", ", "))
}
