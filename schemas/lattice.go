package schemas

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// OnLattice reports whether the campaign's systems do. It never holds both sorts.
func (c *Campaign) OnLattice() bool { return len(c.Systems) > 0 && c.Systems[0].Kind.OnLattice() }

// GroundState is a run of pw.x, and how much of it is used.
type GroundState struct {
	Path     string // of the save folder, as the campaign gives it; see [Campaign.Locate]
	Bands    int
	CutoffRy float64 // of the plane waves of the screened interaction
	Content  string  // the digest that its files must have, if any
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

	latticeFrequencyLimits  = interval{-100, 100, "eV (from the Dirac point)"}
	latticeResolutionLimits = interval{0, 100, "eV (FWHM)"}

	// continuumKeys have no meaning on a lattice, for these reasons.
	continuumKeys = [][2]string{
		{"momenta", "its bands are computed along Gamma-K-M-Gamma"},
		{"gw_method", "screening.rule chooses between Gauss and Monte Carlo"},
		{"tolerance", "its accuracy is set by the grid and by screening.poles"},
		{"budget", "screening.points is the number of Monte Carlo points"},
	}
)

// readLatticeCases returns the cases of an entry of systems.
func readLatticeCases(f field, kind Kind) (cases []Case) {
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
	for _, item := range paths {
		path := item.path("the save folder of pw.x, such as out/gr.save")
		for _, n := range bands {
			if n != math.Floor(n) {
				f.child("bands").failf("got %g; write a whole number", n)
			}
			for _, cutoff := range cutoffs {
				cases = append(cases, Case{Kind: kind, GroundState: GroundState{path, int(n), cutoff, content}})
			}
		}
	}
	return cases
}

func (s System) latticeCases() []Case {
	if s.Kind == GrapheneEspresso {
		return []Case{{Kind: s.Kind, GroundState: s.GroundState}}
	}
	cases := make([]Case, len(s.Grids))
	for i, n := range s.Grids {
		cases[i] = Case{Kind: s.Kind, Grid: n}
	}
	return cases
}

// latticeName is "graphene_lattice_grid24", or "graphene_espresso_out-gr_bands100_cutoff5" for the path out/gr.save.
func (c Case) latticeName() string {
	if c.Kind == GrapheneLattice {
		return fmt.Sprintf("%s_grid%d", c.Kind, c.Grid)
	}
	g := c.GroundState
	return fmt.Sprintf("%s_%s_bands%d_cutoff%s",
		c.Kind, pathInName(strings.TrimSuffix(g.Path, ".save"), 80), g.Bands, formatNumber(g.CutoffRy))
}

// readLatticeFrequencies returns nil, which means no spectra, for an absent key or an empty list.
func readLatticeFrequencies(f field) []float64 {
	if list, isList := f.raw.([]any); f.absent() || isList && len(list) == 0 {
		return nil
	}
	return f.inEV().numbers(latticeFrequencyLimits, maxLatticeFrequencies)
}

// inEV returns energies of a lattice or an import as bare numbers.
func (f field) inEV() field {
	bare, base := f.withoutUnits(latticeFrequencies)
	if base != inEV {
		f.failf("this kind of system has no Fermi energy for the unit eF; write %s", latticeFrequencies.choices)
	}
	return bare
}

// settleLattice refuses the keys that a lattice cannot honour, and replaces the defaults of the continuum. get
// returns a key as absent unless the campaign states it.
func (c *Campaign) settleLattice(get func(key string) field) {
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

func (s System) latticeYAML() string {
	if g := s.GroundState; s.Kind == GrapheneEspresso {
		text := fmt.Sprintf("{kind: %s, path: %s, bands: %d, cutoff_ry: %s", s.Kind, yamlText(g.Path), g.Bands, yamlNumber(g.CutoffRy))
		if g.Content != "" {
			text += fmt.Sprintf(", content: %q", g.Content)
		}
		return text + "}"
	}
	return fmt.Sprintf("{kind: %s, grid: %s}", s.Kind, strings.ReplaceAll(fmt.Sprint(s.Grids), " ", ", "))
}
