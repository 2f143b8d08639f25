package stages

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"fermisea/internal/archivetest"
	"fermisea/internal/casefile"
	"fermisea/internal/estimate"
	"fermisea/schemas"
)

const importedFiles = "../testdata/imported/"

func importedCampaign(t *testing.T, path, keys, settings string) *schemas.Campaign {
	t.Helper()
	c, err := schemas.Parse("c.yaml", fmt.Appendf(nil, "systems: {kind: imported, path: %q, %s}\n%s", path, keys, settings))
	archivetest.Must(t, err)
	return c
}

// importFile returns the case file of a self-energy, given the further keys of its system and of its campaign.
func importFile(t *testing.T, path, keys, settings string) casefile.File {
	t.Helper()
	c := importedCampaign(t, path, keys, settings)
	return casefile.File{Case: c.Cases()[0], Dataset: compute(t, c, c.Cases()[0]).Dataset}
}

// importedPoint finds a state, a method and a branch by their labels.
func importedPoint(f casefile.File, state, method, branch string) casefile.Point {
	return casefile.Point{
		"state": slices.Index(f.Labels("state"), state), "method": slices.Index(f.Labels("method"), method),
		"branch": slices.Index(f.Labels("branch"), branch),
	}
}

func writeTable(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "sigma.csv")
	archivetest.Must(t, os.WriteFile(path, []byte(text), 0o666))
	return path
}

func parsed(text string) float64 {
	x, _ := strconv.ParseFloat(text, 64) // an empty cell is zero
	return x
}

func TestImportedReferences(t *testing.T) {
	t.Parallel()
	text, err := os.ReadFile(importedFiles + "expected.csv")
	archivetest.Must(t, err)
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	archivetest.Must(t, err)
	cases := map[[2]string]casefile.File{}
	for _, row := range rows[1:] {
		system := [2]string{row[0], strings.NewReplacer("{", "", "}", "", ":", ": ").Replace(row[1])}
		if cases[system].Dataset == nil {
			cases[system] = importFile(t, importedFiles+system[0], system[1], "frequencies: {from: -30, to: 30, points: 61}")
		}
		f := cases[system]
		table, _ := schemas.LookupTable(row[2])
		column := table.Columns[slices.IndexFunc(table.Columns, func(c schemas.Column) bool { return c.Name == row[3] })]
		p := importedPoint(f, "k"+row[6]+"/b"+row[7]+"/s"+row[8], row[4], row[5])
		got, what := f.At(column.Variable, p.With("omega", slices.Index(f.Numbers("omega"), parsed(row[9])))), fmt.Sprint(row[:10])
		expect(t, what, got.Value, parsed(row[10]), parsed(row[11]))
		if theirs := parsed(row[12]); theirs > parsed(row[11]) && !(theirs/2 < got.Err && got.Err < 2*theirs) {
			t.Errorf("%s has the error %.2g, want about %g", what, got.Err, theirs)
		}
	}
}

// Without a shift, Dyson's spectrum and roots are those that the codes print themselves.
func TestImportedDysonIsThatOfTheCode(t *testing.T) {
	t.Parallel()
	sodium := importFile(t, importedFiles+"abinit/nao_DS4_SIG", "fermi: -1.1424, shift: 0", "spectra: dyson")
	text, err := os.ReadFile(importedFiles + "abinit/nao_DS4_SIG")
	archivetest.Must(t, err)
	var misses []float64
	for i, a := range sodium.Along("state_spectral", "omega", nil) {
		row := strings.Fields(strings.SplitN(string(text), "\n", i+4)[i+2])
		expect(t, "omega", sodium.Numbers("omega")[i], parsed(row[0])+1.1424, 1e-9)
		if theirs := parsed(row[3]); theirs > 0 {
			misses = append(misses, math.Abs(a.Value/theirs-1))
		}
	}
	slices.Sort(misses)
	expect(t, "the median miss of ABINIT's A", misses[len(misses)/2], 0, 1e-4)

	silicon := importFile(t, importedFiles+"berkeleygw/spectrum.dat", "fermi: 6.118446, shift: 0", "spectra: dyson")
	for state, eqp1 := range []float64{6.100726, 9.333442} { // which interpolates linearly over 0.5 eV
		root := silicon.At("state_qp_energy", casefile.Point{"state": state})
		expect(t, "BerkeleyGW's Eqp1", root.Value+6.118446, eqp1, 2e-3)
	}
}

// Our own gas, written as a plain table with ε_F for the eV, comes back as it was.
func TestGasReturnsThroughATable(t *testing.T) {
	t.Parallel()
	c, err := schemas.Parse("gas.yaml", []byte(`{systems: {kind: heg3d, rs: 4}, approximations: gw, momenta: [0.5, 1, 1.4],
		frequencies: {from: -12, to: 12, points: 4801}, spectra: [dyson, cumulant, cumulant_time_ordered]}`))
	archivetest.Must(t, err)
	gas := casefile.File{Dataset: compute(t, c, c.Cases()[0]).Dataset}
	text := []byte("kpoint e_mean_field omega re_sigma im_sigma\n")
	for ik, k := range c.Momenta {
		re, im := gas.Along("re_sigma", "omega", casefile.Point{"k": ik}), gas.Along("im_sigma", "omega", casefile.Point{"k": ik})
		for i, omega := range c.Frequencies {
			text = fmt.Appendln(text, ik+1, k*k-1, omega, re[i].Value, im[i].Value)
		}
	}
	back := importFile(t, writeTable(t, string(text)), "", "")
	expect(t, "delta_mu", back.At("alignment_delta_mu", nil).Value, gas.At("delta_mu", nil).Value, 1e-5)
	for ik, k := range c.Momenta {
		p := casefile.Point{"k": ik, "state": ik}
		expect(t, fmt.Sprint("E at ", k), back.At("state_qp_energy", p).Value, gas.At("qp_energy", p).Value, 1e-5)
		expect(t, fmt.Sprint("Z at ", k), back.At("state_qp_z", p).Value, gas.At("qp_z", p).Value, 1e-4)
		for im, method := range c.Spectra {
			ours, theirs := gas.Along("spectral", "omega", p.With("method", im)),
				back.Along("state_spectral", "omega", p.With("method", im))
			distance := 0.0
			for i, omega := range c.Frequencies {
				if omega != 0 { // where the state at k_F has its pole
					distance += 0.005 * math.Abs(ours[i].Value-theirs[i].Value)
				}
			}
			expect(t, fmt.Sprint("∫|ΔA| of ", method, " at ", k), distance, 0, []float64{1e-5, 3e-3, 3e-3}[im])
		}
	}
}

// A model is a state with one boson on each side, as the rows of a table.
type model struct {
	bare, static   float64
	from, to, step float64 // with the defaults −20, 20 and 0.05
	im             func(omega, im float64) float64
}

func modelTable(t *testing.T, states ...model) string {
	t.Helper()
	text := []byte("band,e_mean_field,omega,re_sigma,im_sigma\n")
	for n, m := range states {
		for i := 0.0; cmp.Or(m.from, -20)+i*cmp.Or(m.step, 0.05) < cmp.Or(m.to, 20)+1e-9; i++ {
			omega := cmp.Or(m.from, -20) + i*cmp.Or(m.step, 0.05)
			sigma := 5/complex(omega-m.bare+5, 0.2) + 5/complex(omega-m.bare-5, 0.2) // which vanishes on shell
			im := imag(sigma)
			if m.im != nil {
				im = m.im(omega, im)
			}
			text = fmt.Appendf(text, "%d,%g,%g,%g,%g\n", n+1, m.bare, omega, real(sigma)+m.static, im)
		}
	}
	return writeTable(t, string(text))
}

// bareTable returns three columns without names.
func bareTable(t *testing.T) string {
	t.Helper()
	var text []byte
	for omega := -10.0; omega < 5; omega += 0.1 {
		sigma := 5 / complex(omega+5, 0.3)
		text = fmt.Appendln(text, omega, real(sigma), imag(sigma))
	}
	return writeTable(t, string(text))
}

func TestImportedAlignment(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		states []model
		want   estimate.Result
	}{
		// The model's Δ(0) is its static part plus 0.398 ξ.
		"metal": {[]model{{bare: -0.1, static: -0.5}, {bare: 0.3, static: 0.3}, {bare: -0.5, static: 2}},
			estimate.Result{Value: -0.3, Err: 0.24}},
		"insulator": {
			[]model{{bare: 0, static: -0.2}, {bare: -5e-4, static: -0.2}, {bare: 0.6, static: 0.5}},
			estimate.Result{Value: -0.2 + 0.7*2.5e-4/0.60025, Err: 3.9e-4},
		},
		"degenerate hole": {[]model{{bare: -0.5, static: 0.1}, {bare: -0.5, static: 0.3}, {bare: 1.5, static: 0.2}},
			estimate.Result{Value: 0.2, Err: 0.1}},
		"particles": {[]model{{bare: 0.25, static: 0.4}, {bare: 0.5, static: 0.4}},
			estimate.Result{Value: 0.4, Err: 0.05}},
		"one state, which may be local": {[]model{{bare: 0.25, static: 0.4}}, estimate.Result{Value: 0.4998, Err: 0.0998}},
		"neither":                       {[]model{{bare: -2, static: 0.4}}, estimate.Result{}},
	} {
		f := importFile(t, modelTable(t, c.states...), "", "spectra: dyson\nfrequencies: 0")
		got := f.At("alignment_delta_mu", nil)
		expect(t, name, got.Value, c.want.Value, 2e-4)
		expect(t, name+", its error", got.Err, c.want.Err, 2e-4)
	}
}

// Each of the three conventions of sign gives the same results, and no warning.
func TestImportedSignIsNeverTrusted(t *testing.T) {
	t.Parallel()
	var sums []float64
	for _, sign := range []func(omega, im float64) float64{
		nil, func(_, im float64) float64 { return -im }, func(omega, im float64) float64 { return math.Copysign(im, -omega) },
	} {
		f := importFile(t, modelTable(t, model{bare: -0.5, im: sign}), "shift: 0", "frequencies: [-5, 4]")
		if sums = append(sums, fingerprintOf("", f.Dataset).Sum); sums[0] != sums[len(sums)-1] || f.Notes != nil {
			t.Errorf("the sums are %v, and the warnings %q", sums, f.Notes)
		}
	}
}

func TestImportedWarnings(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		state    model
		warning  string
		cumulant bool
	}{
		{model{bare: -2}, "no state lies within 1 eV", true},
		{model{from: -2, to: 2}, "coupling_outside of the state (kpoint 1, band 1) is up to 0.4", true},
		{model{from: -0.15}, "within 4 frequencies of its edge", false},
		{model{bare: -0.9, from: -0.5}, "outside the window", false},
		{model{im: func(_, im float64) float64 { return 2 * im }}, "in different units", false},
		{model{im: func(_, im float64) float64 { return 1.2 * im }}, "hardly fit each other", true},
		{model{im: func(omega, im float64) float64 { return math.Copysign(im, omega) }}, "no convention of sign, for up to 50%", true},
		{model{bare: -2, static: -30}, "has no root in the window", true},
		{model{from: -7}, "have a null error", true},
	} {
		f := importFile(t, modelTable(t, c.state), "", "frequencies: [-1, 1]")
		if !strings.Contains(strings.Join(f.Notes, "\n"), c.warning) {
			t.Errorf("the warnings %q lack %q", f.Notes, c.warning)
		}
		if got := f.At("state_spectral", casefile.Point{"method": 1}); got.Exists() != c.cumulant {
			t.Errorf("%s: the cumulant is %v", c.warning, got)
		}
	}
}

func TestImportedRefusals(t *testing.T) {
	t.Parallel()
	for _, c := range [][3]string{
		{"abinit/nao_DS4_SIG", "", `"Fermi (or HOMO) energy" in the .abo`},
		{"abinit/nao_DS4_SIG", "", "changes sign between -1.12 and -1.00 eV"},
		{"berkeleygw/spectrum.dat", "", `"Valence max"`},
		{"berkeleygw/spectrum.dat", "fermi: 6, log: other.log", "log: other.log does not exist"},
		{"abinit/o-*", "", "no file matches"},
		{"abinit/nao_DS4_SIG", "fermi: -0.04198", "fermi is -0.04198 eV, but Im Sigma changes sign between -1.12 and -1.00 eV"},
		{"abinit/alo_DS4_SIG", "fermi: 8.25750 Ha", "changes sign between 8.00 and 8.50 eV"},
		{"abinit/shiftedo_DS4_SIG", "fermi: 0.20304 Ha",
			`couples like an occupied one; give the top of the valence band, which is "fermi: 5.8270"`},
		{"abinit/shiftedo_DS4_SIG", "fermi: 6.2",
			`lies in the gap, for Im Sigma vanishes below it; give the top of the valence band, which is "fermi: 5.8270"`},
		{"berkeleygw/spectrum.dat", "fermi: 5.9", `"fermi: 6.1184"`},
		{"berkeleygw/spectrum.dat", "fermi: 6.118446, scissor: 1", "the files give the energies inside G themselves"},
		{"yambo/o-gw.G_Sc_band_*", "",
			`"Valence Band Max" of Yambo's report; the highest state here that couples like an occupied one is at -0.3395`},
		{"abinit/spinoro_DS4_SIG", "fermi: 0.27264 Ha, shift: 0", "nspinor 2"},
		{"abinit/scissoro_DS4_SIG", "fermi: 0.21800 Ha", "set scissor to that of the run"},
		{"tables/polaron.dat", "e_mean_field: 0, fermi: 0, vxc: 0, temperature: 4", "has none; remove it"},
		{"tables/matsubara.dat", "e_mean_field: 0.4, vxc: 1.25", "imaginary axis"},
		{"tables/thousands.csv", "", "thousands.csv:2: -2,000 may have a decimal mark or one that groups thousands"},
		{"tables/thousands-de.csv", "", "thousands-de.csv:2: -2.000 may have a decimal mark"},
		{"tables/one-unit.csv", "", "one-unit.csv:2: "},
		{"tables/ha-in-header-comment.csv", "", "ha-in-header-comment.csv:1: the line speaks of Ha"},
		{"tables/title-mev.csv", "", "title-mev.csv:1: the line speaks of meV"},
		{"abinit/nao_DS4_SIG", "fermi: 0, content: 0123456789abcdef0123456789abcdef", "another self-energy than the campaign names"},
	} {
		campaign := importedCampaign(t, importedFiles+c[0], c[1], "")
		if _, err := planCase(campaign, campaign.Cases()[0]); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s, %s: got %v, want %q", c[0], c[1], err, c[2])
		}
	}
}

// The default frequencies span all windows at the finest step, and a state is null outside its own.
func TestImportedFrequencies(t *testing.T) {
	t.Parallel()
	f := importFile(t, modelTable(t, model{from: -10, to: 2, step: 0.1}, model{bare: 3, from: -3, to: 12, step: 0.25}), "", "")
	omega := f.Numbers("omega")
	if len(omega) != 221 || omega[0] != -10 || omega[101] != 0.1 || omega[220] != 12 {
		t.Fatalf("the frequencies are %v", omega)
	}
	for i, w := range omega {
		p := casefile.Point{"omega": i}
		if f.At("state_re_sigma", p).Exists() != (w <= 2) || f.At("state_spectral", p).Exists() != (w <= 2) ||
			!f.At("state_spectral", p.With("method", 1)).Exists() {
			t.Errorf("at %g the wrong results exist", w)
		}
	}
}
