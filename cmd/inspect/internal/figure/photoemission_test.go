package figure

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"fermisea/cmd/inspect/internal/chart"
	"fermisea/cmd/inspect/internal/photoemission"
	"fermisea/internal/casefile"
	"fermisea/internal/codata"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages"
	"fermisea/storage"
)

func parse(t *testing.T, text string, overrides ...string) *schemas.Campaign {
	t.Helper()
	c, err := schemas.Parse("test.yaml", []byte(text), overrides...)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func panelOf(t *testing.T, name string, c *schemas.Campaign, f casefile.File, s Selection) chart.Panel {
	t.Helper()
	kind, _ := Lookup(name, f.Kind)
	s.Band = 1
	drawn, err := kind.Draw(c, []casefile.File{f}, s)
	if err != nil {
		t.Fatal(err)
	}
	return drawn.Columns[0][0]
}

func valuesOf(s chart.Series) (values []float64) {
	for _, e := range s.Y {
		values = append(values, e.Value)
	}
	return values
}

// freeCone returns a case whose spectra are δ(ω ∓ k + 1), blurred by the campaign's resolution.
func freeCone(c *schemas.Campaign) casefile.File {
	edges, bands := schemas.CellEdges(c.Frequencies), []float64{1, -1}
	a := storage.Array{Name: "broadened", Axes: []string{"band", "k", "omega"}, Shape: []int{2, len(c.Momenta), len(c.Frequencies)}}
	for _, band := range bands {
		for _, k := range c.Momenta {
			below := func(omega float64) float64 {
				return math.Erf((omega-band*k+1)/(c.Resolution.Energy+1e-9)*math.Sqrt(4*math.Ln2)) / 2
			}
			for j := range c.Frequencies {
				a.Values = append(a.Values, (below(edges[j+1])-below(edges[j]))/(edges[j+1]-edges[j]))
			}
		}
	}
	errs := a
	errs.Name += schemas.ErrorSuffix
	return casefile.File{Case: c.Cases()[0], Dataset: &storage.Dataset{Arrays: []storage.Array{
		a, errs, {Name: "band", Values: bands}, {Name: "k", Values: c.Momenta}, {Name: "omega", Values: c.Frequencies},
		{Name: "method", Labels: []string{"cumulant"}}, {Name: "approximation", Labels: []string{"gw"}},
	}}}
}

// For free electrons on a cone the intensity is a single integral, over the momentum that the electron really had.
func TestPhotoemissionOfAFreeCone(t *testing.T) {
	const cone = "{systems: {kind: mlg, alpha: 1}, frequencies: {from: -4, to: 2, points: 1201}}"
	const width, spread = 0.12, 0.08
	normal := func(x, fwhm float64) float64 {
		return math.Exp(-4*math.Ln2*x*x/(fwhm*fwhm)) * math.Sqrt(4*math.Ln2/math.Pi) / fwhm
	}
	for _, c := range []struct {
		energy, temperature float64
		resolution          string
	}{{-0.43, 0, "0"}, {-1, 0, "0"}, {-2.2, 0, "0"}, {0, 0, "0"}, {0.05, 0, "0"}, {0.1, 0.05, "0"}, {-0.43, 0, "0.1"}} {
		campaign := parse(t, cone, "resolution.energy="+c.resolution)
		curve := panelOf(t, "mdc", campaign, freeCone(campaign), Selection{
			Energies: []Quantity{{Value: c.energy}}, FermiTemperature: &Quantity{Value: c.temperature},
			EnergyResolution: &Quantity{Value: width}, MomentumResolution: &Quantity{Value: spread},
		}).Series[0]
		want := make([]float64, len(curve.X))
		for i, k := range curve.X {
			for p := -1.9995; p < 2; p += 1e-3 {
				for _, xi := range []float64{math.Abs(p) - 1, -math.Abs(p) - 1} {
					want[i] += 1e-3 * normal(k-p, spread) * normal(c.energy-xi, width) / (1 + math.Exp(xi/c.temperature))
				}
			}
		}
		if miss := floats.Distance(valuesOf(curve), want, math.Inf(1)) / floats.Max(want); !(miss < 0.02) || curve.X[0] != -2 {
			t.Errorf("%+v: from k = %v, the curve is off by %.3f of its height", c, curve.X[0], miss)
		}
	}
}

func compute(t *testing.T, c *schemas.Campaign, dir string) casefile.File {
	t.Helper()
	work, err := pipeline.Survey(t.Context(), stages.Plan(c), pipeline.Options{Dir: dir, Build: "test", Workers: 2})
	if err == nil {
		err = work.Run(t.Context())
	}
	if err != nil {
		t.Fatal(err)
	}
	a, err := storage.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	f, err := casefile.Read(a, c.Cases()[0])
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// The default step in momentum must do for graphene: the cone crosses twice, and twice the momenta change little.
func TestGrapheneShowsItsConeAndItsPlasmaron(t *testing.T) {
	const graphene = `{systems: {kind: mlg, alpha: 0.875}, momenta: {from: 0, to: 1.2, points: 25}, approximations: gw,
		spectra: dyson, frequencies: {from: -3, to: 0.5, points: 351}, tolerance: 1e-2, export: {tables: []}}`
	dir, coarse, fine := t.TempDir(), parse(t, graphene), parse(t, graphene, "momenta.points=49")
	f, s := compute(t, coarse, dir), Selection{Y: []float64{-2.5, 0.2}}
	got, want := panelOf(t, "arpes", coarse, f, s).Map, panelOf(t, "arpes", fine, compute(t, fine, dir), s).Map

	centre := got.Values[len(got.X)/2]
	for branch, name := range f.Labels("branch") {
		if energy := f.At("peak_energy", casefile.Point{"branch": branch}).Value; name == "qp" || name == "hole_satellite_1" {
			near := floats.NearestIdx(got.Y, energy)
			if top := near - 60 + floats.MaxIdx(centre[near-60:near+60]); math.Abs(got.Y[top]-energy) > 0.01 || centre[top] < 2 {
				t.Errorf("%s is at %v, and the picture has %v at %v", name, energy, centre[top], got.Y[top])
			}
		}
	}
	var missed, whole float64
	for i := range got.X {
		missed, whole = missed+floats.Distance(got.Values[i], want.Values[i], 1), whole+floats.Sum(want.Values[i])
	}
	if t.Logf("twice the momenta move %.1f%% of the intensity", 100*missed/whole); !(missed < 0.02*whole) {
		t.Error("that is too much")
	}
}

// At the computed momenta nothing is interpolated, so a cut has the cell means of the run, but for the edges of Σ that the
// frequencies do not resolve.
func TestDysonsSignalIsTheSpectrumOfTheRun(t *testing.T) {
	t.Parallel()
	const scattering = "impurity_width: 0.03 eF, einstein_energy: 0.205 eF, einstein_lambda: 0.4, " +
		"debye_energy: 0.1 eF, debye_lambda: 0.3"
	for _, system := range []string{
		"heg3d, rs: 4", "mlg, alpha: 0.5, cutoff: 3, carriers: holes, " + scattering, "blg, rs: 1, cutoff: 3, " + scattering,
		"heg2d, rs: 2, temperature: 0.5 eF, carriers: holes, " + scattering,
	} {
		c := parse(t, `{momenta: [0.4, 1, 1.3], frequencies: {from: -4, to: 4, points: 1601}, approximations: gw, spectra: dyson,
			tolerance: 3e-3, export: {tables: []}}`, "systems={kind: "+system+"}")
		f := compute(t, c, t.TempDir())
		for band := range f.Numbers("band") {
			for i, k := range c.Momenta {
				got, moved := photoemission.Of(f, 0, 0, 0).Cut(band, k, 0), 0.0
				for j, want := range f.Along("broadened", "omega", casefile.Point{"band": band, "k": i}) {
					moved += 0.005 * math.Abs(got[j]-want.Value)
				}
				if !(moved < 0.01) {
					t.Errorf("%s, band %d, k = %v: %.4f of the weight lies elsewhere", system, band, k, moved)
				}
			}
		}
	}
}

func TestHalfTheMomentaMoveLittleOfDysonsIntensity(t *testing.T) {
	t.Parallel()
	for system, energies := range map[string][]float64{
		"mlg, density: 1e13, kappa: 4, fermi_velocity: 0.83e6":                               {-3, 0.2},
		"heg2d, density: 1e13, mass: 0.5, flavours: 4, kappa: 2.5, screening_length: 16.6 A": {-8, 0.2},
		"heg3d, rs: 4":    {-4, 0.2},
		"mlg, alpha: 0.2": {-3, 0.2}, "mlg, alpha: 2": {-3, 0.2},
	} {
		const settings = `{momenta: {from: 0, to: 1.5, points: 31}, approximations: gw, spectra: dyson, export: {tables: []}}`
		dir, entry := t.TempDir(), "systems={kind: "+system+", impurity_width: 0.02 eF}"
		fine, coarse := parse(t, settings, entry), parse(t, settings, entry, "momenta.points=16")
		s := Selection{Y: energies, EnergyResolution: new(Quantity), MomentumResolution: new(Quantity)}
		want := panelOf(t, "arpes", fine, compute(t, fine, dir), s).Map
		got := panelOf(t, "arpes", coarse, compute(t, coarse, dir), s).Map
		var missed, whole float64
		for i := range got.X {
			missed, whole = missed+floats.Distance(got.Values[i], want.Values[i], 1), whole+floats.Sum(want.Values[i])
		}
		if t.Logf("%s: half the momenta move %.2f%% of the intensity", system, 100*missed/whole); !(missed < 0.02*whole) {
			t.Error("that is too much")
		}
	}
}

func TestATrendDrawsTheDistanceOfASatellite(t *testing.T) {
	c := parse(t, fewStates, "systems={kind: heg3d, density: 2.6e22}")
	f := compute(t, c, t.TempDir())
	got := panelOf(t, "trend", c, f, Selection{Branch: "hole_satellite_1", Units: MeV}).Series[0].Y[0].Value
	if plasmon := 5990.0; !(math.Abs(got/plasmon-1) < 0.05) { // Dyson's lies half as far again
		t.Errorf("it is %v meV, and the plasmon has %v", got, plasmon)
	}
}

func TestATitleShowsWhatWasTyped(t *testing.T) {
	for system, want := range map[string]string{
		"heg3d, rs: 4, temperature: 0":                      "$r$_{s} = 4",
		"heg2d, density: 2e12, mass: 0.5, temperature: 4 K": "$n$ = 2 × 10^{12} cm^{−2}; $m$ = 0.5 $m$_{e}; $T$ = 4 K",
		"mlg, k_fermi: 0.07 /A, kappa: 1, fermi_velocity: 1e6, impurity_width: 60 meV": "$k$_{F} = 0.07 Å^{−1}; $κ$ = 1; " +
			"$v$ = 10^{6} m/s; $Γ$_{i} = 60 meV",
	} {
		if got := strings.Join(asTyped(parse(t, "systems: {kind: "+system+"}").Cases()[0]), "; "); got != want {
			t.Errorf("%s has the title %s", system, got)
		}
	}
}

// ħω_p = ħ √(ne²/ε₀κm), which is √(4πn/κm) in atomic units, whatever the valleys.
func TestPlasmonUnitIsThePlasmaEnergy(t *testing.T) {
	c := parse(t, "systems: {kind: heg3d, density: 1e19, kappa: 12, mass: 0.3, flavours: [2, 12]}")
	const bohr = codata.Bohr * 1e-8 // cm
	want := math.Sqrt(4*math.Pi*1e19*bohr*bohr*bohr/(12*0.3)) * codata.Hartree
	for _, cs := range c.Cases() {
		v := view{File: casefile.File{Case: cs, Dataset: &storage.Dataset{Arrays: []storage.Array{{Name: "k"}}}},
			Selection: Selection{Units: Plasmon}}
		scales, _ := cs.Scales()
		if err := v.selectUnits(); err != nil || math.Abs(scales.EFermi/v.energy.factor/want-1) > 1e-9 {
			t.Errorf("%s: the unit is %v eV, want %v (%v)", cs.Name(), scales.EFermi/v.energy.factor, want, err)
		}
	}
}
