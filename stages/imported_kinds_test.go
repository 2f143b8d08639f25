package stages

import (
	"compress/gzip"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fermisea/internal/archivetest"
	"fermisea/internal/casefile"
)

// unpacked returns the path of one of the files in testdata, which it unpacks if it is a netCDF file.
func unpacked(t *testing.T, name string) string {
	t.Helper()
	if !strings.HasSuffix(name, ".nc") {
		return importedFiles + name
	}
	packed, err := os.Open(importedFiles + name + ".gz")
	archivetest.Must(t, err)
	defer packed.Close()
	r, err := gzip.NewReader(packed)
	archivetest.Must(t, err)
	data, err := io.ReadAll(r)
	archivetest.Must(t, err)
	path := filepath.Join(t.TempDir(), filepath.Base(name))
	archivetest.Must(t, os.WriteFile(path, data, 0o666))
	return path
}

// The values are those that the codes print, the roots of a formula, or a cumulant that was summed directly on a uniform grid.
func TestEachKindOfRunGivesItsEnergies(t *testing.T) {
	t.Parallel()
	type value struct {
		variable, state, method, branch string
		want, within                    float64
	}
	root := func(state string, want, within float64) value {
		return value{"state_qp_energy", state, "", "qp", want, within}
	}
	cumulant := func(state, branch string, want, within float64) value {
		return value{"state_peak_energy", state, "cumulant", branch, want, within}
	}
	withScissor := []value{cumulant("k1/b5/s1", "qp", 3.06, 0.01), cumulant("k1/b5/s1", "particle_satellite_1", 23.7, 0.1)}
	good := []value{root("k1/b1/s1", -2, 1e-3), {"state_qp_z", "k1/b1/s1", "", "qp", 0.792, 1e-3}}
	for system, values := range map[[2]string][]value{
		{"abinit/shiftedo_DS4_SIG", "fermi: 5.8270"}: {
			root("k1/b4/s1", 0, 1e-3), {"state_peak_energy", "k1/b4/s1", "cumulant_time_ordered", "hole_satellite_1", -20.65, 0.2},
		},
		{"yambo/o-gw.G_Sc_band_*", "fermi: -0.339502"}: {
			{"alignment_delta_mu", "", "", "", 0.7675, 1e-3}, root("k1/b4/s1", 0, 1e-3), root("k3/b5/s1", 1.5205, 1e-3),
		},
		{"abinit/spinoro_DS4_SIGRES.nc", "shift: 0"}: {
			root("k1/b5/s1", 0.602, 1e-3), root("k1/b8/s1", 0.602, 1e-3), {"state_qp_z", "k1/b6/s1", "", "qp", 0.82, 5e-3},
		},
		{"abinit/scissoro_DS4_SIG", "fermi: 0.21800 Ha, scissor: 1"}: withScissor,
		{"abinit/scissoro_DS4_SIGRES.nc", ""}: append(withScissor,
			value{"alignment_fermi", "", "", "", 5.9321, 1e-4}),
		{"abinit/alo_DS4_SIG", "fermi: 8.2575"}: {root("k1/b1/s1", -11.47, 0.01)},
		{"abinit/epho_SIGEPH.nc", "temperature: 20 K"}: {
			root("k1/b4/s1", 0.1023, 2e-4), root("k1/b5/s1", 2.3582, 2e-4), {"state_correction", "k1/b4/s1", "", "", 0.1948, 2e-4},
			{"alignment_fermi", "", "", "", 6.304522, 1e-6}, {"alignment_temperature", "", "", "", 20, 0},
		},
		{"abinit/epho_SIGEPH.nc", "temperature: 400"}: {root("k1/b4/s1", 0.1370, 2e-4), root("k1/b5/s1", 2.3624, 2e-4)},
		{"tables/polaron.dat", "e_mean_field: 0, fermi: -2"}: {
			cumulant("k1/b1/s1", "qp", 1.731, 1e-3), cumulant("k1/b1/s1", "particle_satellite_1", 1.795, 1e-3),
			cumulant("k1/b1/s1", "particle_satellite_2", 1.8615, 1e-3),
		},
		{"tables/polaron.dat", "e_mean_field: 0"}: {
			{"state_occupied", "k1/b1/s1", "", "", 0, 0},
			{"state_peak_energy", "k1/b1/s1", "cumulant_time_ordered", "particle_satellite_1", 0.064, 2e-3},
		},
		{"tables/kink.csv", ""}: {
			{"alignment_delta_mu", "", "", "", 0, 0}, root("k1/b1/s1", -0.01354, 2e-5), root("k2/b1/s1", -0.03404, 2e-5),
			{"state_qp_z", "k1/b1/s1", "", "qp", 0.443, 1e-3}, {"state_occupied", "k1/b1/s1", "", "", 1, 0},
		},
		{"tables/impurities.dat", "e_mean_field: 0"}: {
			{"state_peak_height", "k1/b1/s1", "cumulant_time_ordered", "qp", 1 / (0.1 * math.Pi), 0.03},
		},
		{"tables/good.csv", ""}:                         good,
		{"tables/ha-in-header-comment.csv", "unit: Ha"}: good,
	} {
		f := importFile(t, unpacked(t, system[0]), system[1], "frequencies: 0")
		for _, v := range values {
			expect(t, fmt.Sprint(system, v), f.At(v.variable, importedPoint(f, v.state, v.method, v.branch)).Value, v.want, v.within)
		}
	}
}

func TestAStateOutsideItsWindowHasNoQuasiparticle(t *testing.T) {
	t.Parallel()
	f := importFile(t, importedFiles+"epw/specfun_sup.elself.10.000K", "", "frequencies: 0")
	for state, has := range map[string]bool{"k24/b2/s1": true, "k25/b2/s1": false} {
		if peak := f.At("state_peak_energy", importedPoint(f, state, "dyson", "qp")); peak.Exists() != has {
			t.Errorf("%s has the peak %v", state, peak)
		}
	}
}

// An Einstein mode with λ = 1.2 gives m*/m = 2.2, whichever states are imported, and however.
func TestALocalSelfEnergyKeepsItsMass(t *testing.T) {
	t.Parallel()
	const mode, lambda = 0.06, 1.2
	sigma := func(omega float64) complex128 {
		z := complex(omega, 0.001)
		return lambda * mode / 2 * (cmplx.Log(mode-z) - cmplx.Log(mode+z))
	}
	rows := func(prefix string, from float64) (text []byte) {
		for omega := from; omega < 0.3; omega += 0.0005 {
			text = fmt.Appendf(text, "%s %.5f %g %g\n", prefix, omega, real(sigma(omega)), imag(sigma(omega)))
		}
		return text
	}
	const named = "kpoint e_mean_field omega re_sigma im_sigma\n"
	for name, c := range map[string]struct{ table, keys string }{
		"one state":      {string(rows("", -0.3)), "e_mean_field: -0.03"},
		"a list":         {string(rows("", -0.3)), "e_mean_field: [-30 meV, 0.1, 0.02, -2]"},
		"two grids":      {named + string(rows("1 -0.03", -0.3)) + string(rows("2 -0.08", -0.2502)), ""},
		"on either side": {named + string(rows("1 -0.03", -0.3)) + string(rows("2 0.2", -0.2502)), ""},
	} {
		f := importFile(t, writeTable(t, c.table), c.keys, "spectra: dyson\nfrequencies: 0")
		root := f.At("state_qp_energy", importedPoint(f, "k1/b1/s1", "", "qp")).Value
		expect(t, name, root-real(sigma(root)), -0.03, 1e-5)
	}
}

// Without its sign, a table shows the top of a valence band only by its coupling.
func TestATableOnTheWrongSideOfItsZero(t *testing.T) {
	t.Parallel()
	text := []byte("e_mean_field omega re_sigma im_sigma\n")
	for omega := -20.0; omega < 20; omega += 0.1 {
		sigma := 10/complex(omega+6, 0.3) + 2/complex(omega-9, 0.3)
		text = fmt.Appendln(text, 0.4, omega, real(sigma), imag(sigma))
	}
	path := writeTable(t, string(text))
	c := importedCampaign(t, path, "", "")
	if _, err := planCase(c, c.Cases()[0]); err == nil ||
		!strings.Contains(err.Error(), `"fermi: 0.4000" if that state is it, or "fermi: 0"`) {
		t.Errorf("got %v", err)
	}
	for keys, warns := range map[string]bool{"fermi: 0": true, "fermi: 0.4": false} {
		notes := importFile(t, path, keys, "spectra: dyson\nfrequencies: 0").Notes
		if slices.ContainsFunc(notes, func(note string) bool { return strings.Contains(note, "couples like") }) != warns {
			t.Errorf("with %s the warnings are %q", keys, notes)
		}
	}
}

func TestEachTemperatureOfAFileIsACase(t *testing.T) {
	t.Parallel()
	c := Resolve(importedCampaign(t, unpacked(t, "abinit/epho_SIGEPH.nc"), "", "spectra: dyson\nfrequencies: 0"))
	known, widths := memory{}, map[float64]float64{}
	for _, cs := range Resolve(c).Cases() {
		f := casefile.File{Dataset: known.compute(t, c, cs).Dataset}
		widths[cs.Import.Temperature.Value] = f.At("state_inverse_lifetime", importedPoint(f, "k1/b4/s1", "", "qp")).Value
	}
	if len(widths) != 2 || !(widths[400] > widths[20] && widths[20] > 0) {
		t.Errorf("by temperature the widths are %v", widths)
	}
}
