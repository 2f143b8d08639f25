package main

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fermisea/internal/casefile"
	"fermisea/internal/estimate"
)

// boronNitride returns the save folder of hBN on 6 × 6, and runs ld1.x and pw.x if it is not there yet.
func boronNitride(t testing.TB) string {
	t.Helper()
	if *groundStates == "" {
		t.Skip("needs pw.x: make test-espresso")
	}
	dir := filepath.Join(*groundStates, "hbn-6")
	start(t, "../../scripts/ground-state", "../../scripts/hbn", "6", dir).expect(t, 0)
	return filepath.Join(dir, "out", "bn.save")
}

// scf runs scf.in of a folder, with its atoms and with replacements, and returns the save folder.
func scf(t *testing.T, inputs string, replacements ...string) string {
	t.Helper()
	if *groundStates == "" {
		t.Skip("needs pw.x: make test-espresso")
	}
	read := func(path string) string {
		text, err := os.ReadFile(path)
		must(t, err)
		return string(text)
	}
	dir := t.TempDir()
	atoms, err := filepath.Glob(filepath.Join("../..", inputs, "*.ld1.in"))
	must(t, err)
	for _, atom := range atoms {
		feed(t, dir, "ld1.x", read(atom))
	}
	feed(t, dir, "pw.x", strings.NewReplacer(replacements...).Replace(read(filepath.Join("../..", inputs, "scf.in"))))
	saves, err := filepath.Glob(filepath.Join(dir, "out", "*.save"))
	must(t, err)
	return saves[0]
}

func onSheet(dir, save, keys string, more ...string) []string {
	return append([]string{fmt.Sprintf("--set=systems=[{kind: sheet_espresso, path: %q, %s}]", save, keys), "--out", dir}, more...)
}

func solveSheet(t *testing.T, save, keys string, more ...string) lattice {
	t.Helper()
	dir := t.TempDir()
	compute(t, onSheet(dir, save, keys, more...)...)
	return readLattice(t, dir)
}

func (l lattice) state(column, point string, band float64) estimate.Result {
	return l.At("band_"+column, casefile.Point{
		"point": slices.Index(l.Labels("point"), point), "band": slices.Index(l.Numbers("band"), band),
	})
}

func (l lattice) gap(column string) estimate.Result {
	return l.At("gaps_"+column, casefile.Point{"level": 1})
}

const asInABINIT = "bands: 40, cutoff_ry: 5, states: [1, 5], points: [[1/3, 1/3], [1/2, 0], [0, 0]]"

// The first five columns are ABINIT's, on the same pseudopotentials. Its mean of v at q = 0 makes Σ_x of every filled state
// 0.038 eV lower. The averaged values come from an independent implementation.
func TestRealBoronNitride(t *testing.T) {
	save := boronNitride(t)
	plain := solveSheet(t, save, asInABINIT, plasmonPole, "--set=screening.averaging=none", "--set=frequencies=0")
	averaged := solveSheet(t, save, asInABINIT, plasmonPole)
	for _, s := range []struct {
		point                               string
		band, e, vxc, x, c, z, meanX, meanC float64
	}{
		{"K", 4, 0, -16.418, -19.793 + 0.038, 1.785, 0.849, -19.753, 2.388},
		{"K", 5, 4.542, -11.070, -5.640, -2.510, 0.870, -5.685, -3.101},
		{"M", 4, -0.952, -15.471, -19.144 + 0.038, 1.858, 0.846, -19.123, 2.474},
		{"M", 5, 4.650, -11.094, -5.903, -2.288, 0.876, -5.943, -2.878},
		{"Gamma", 3, -1.411, -18.185, -22.773 + 0.038, 2.797, 0.850, -22.740, 3.420},
		{"Gamma", 5, 4.655, -3.884, -1.365, -1.251, 0.944, -1.350, -1.667},
	} {
		near := func(l lattice, column string, want, within float64) {
			l.near(fmt.Sprint(column, " at ", s.point, " of band ", s.band), l.state(column, s.point, s.band), want, within)
		}
		near(plain, "e_mean_field", s.e, 0.005)
		near(plain, "vxc", s.vxc, 0.005)
		near(plain, "sigma_x", s.x, 0.005)
		near(plain, "re_sigma_c", s.c, 0.005)
		near(plain, "z", s.z, 0.003)
		near(averaged, "sigma_x", s.meanX, 0.02)
		near(averaged, "re_sigma_c", s.meanC, 0.02)
	}
	plain.near("1/ε at (1/6, 0)", plain.At("head_re_inverse_epsilon", casefile.Point{"q": 1}), 0.65376, 1e-4)
	plain.near("1/ε at (1/2, 0)", plain.At("head_re_inverse_epsilon", casefile.Point{"q": 3}), 0.82244, 1e-4)
	averaged.near("the direct gap", averaged.gap("direct_gap"), 7.232, 0.02)

	// The gap is from K to Γ, where a nearly free state lies. The zone of a hexagonal sheet has K at 4π/3a.
	size := func(name string) estimate.Result {
		x, _ := averaged.Get("gaps_" + name + "_kx")
		y, _ := averaged.Get("gaps_" + name + "_ky")
		return estimate.Result{Value: math.Hypot(x.Values[1], y.Values[1])}
	}
	averaged.near("the gap", averaged.gap("gap"), averaged.state("energy_linearised", "Gamma", 5).Value, 1e-9)
	averaged.near("the momentum of the valence band's top", size("valence"), 4*math.Pi/7.5, 1e-6)
	averaged.near("that of the direct gap", size("direct"), 4*math.Pi/7.5, 1e-6)
	averaged.near("that of the conduction band's bottom", size("conduction"), 0, 1e-9)

	// It screens alike in all directions, and ε(q) − 1 stays below 2παq, its tangent at q = 0.
	alpha := averaged.gap("polarisability_x")
	averaged.near("α along y", averaged.gap("polarisability_y"), alpha.Value, 1e-6)
	if secant := (1/0.65376 - 1) / (2 * math.Pi * plain.Numbers("q")[1]); !(secant < alpha.Value) {
		t.Errorf("α = %v is below the secant, %v", alpha, secant)
	}
}

func TestRealSheetPolesAgreeWithTheFullW(t *testing.T) {
	const keys = "bands: 40, cutoff_ry: 3, states: [4, 5], points: [1/3, 1/3]"
	save, dir := boronNitride(t), t.TempDir()
	full := solveSheet(t, save, keys, fullFrequency)
	compute(t, onSheet(dir, save, strings.Replace(keys, "40", "[40, 50]", 1),
		"--set=frequencies={from: -20, to: 20, points: 81}")...)
	poles := readLattice(t, dir)
	poles.near("the gap", poles.gap("gap"), full.gap("gap").Value, 0.02)

	inspect(t, "report", dir).expect(t, 0)
	page, err := os.ReadFile(filepath.Join(dir, "report.html"))
	must(t, err)
	for _, caption := range []string{"The convergence of the GW gap", "The loss function", "The self-energy"} {
		if !bytes.Contains(page, []byte("<figcaption><strong>"+caption)) {
			t.Errorf("the report lacks the figure %q", caption)
		}
	}
}

// A second choice in the same archive must not be answered from the checkpoints of the first.
func TestRealSheetFollowsItsChoice(t *testing.T) {
	save, dir := boronNitride(t), t.TempDir()
	for _, choice := range []string{"states: [4, 5], points: [1/3, 1/3]", "states: [4, 5], points: [1/2, 0]",
		"states: [1, 5], points: [1/2, 0]"} {
		keys := "bands: 20, cutoff_ry: 2, " + choice
		compute(t, onSheet(dir, save, keys, plasmonPole)...)
		again, fresh := readLattice(t, dir), solveSheet(t, save, keys, plasmonPole)
		if got, want := again.Along("band_z", "band", nil), fresh.Along("band_z", "band", nil); !slices.Equal(got, want) {
			t.Errorf("%s: Z = %v, and in a new archive %v", choice, got, want)
		}
	}
}

// Phosphorene has a glide plane and a screw axis, and hBN no centre of inversion.
func TestRealSymmetriesChangeNoBand(t *testing.T) {
	for inputs, smaller := range map[string][]string{
		"testdata/phosphorene": nil,
		"scripts/hbn":          {"ecutwfc=40.0", "ecutwfc=25.0", "nbnd=4", "nbnd=24", "conv_thr", "diago_full_acc=.true., conv_thr"},
	} {
		t.Run(inputs, func(t *testing.T) {
			t.Parallel()
			const keys = "bands: 20, cutoff_ry: 2, points: [[0, 0], [1/2, 0], [1/6, 1/2]]"
			with := solveSheet(t, scf(t, inputs, smaller...), keys, plasmonPole)
			without := solveSheet(t, scf(t, inputs, append(smaller, "ibrav", "nosym=.true., ibrav")...), keys, plasmonPole)
			for point := range 3 {
				for _, column := range []string{"band_sigma_x", "band_re_sigma_c", "band_energy_linearised"} {
					at := casefile.Point{"point": point}
					for band, want := range with.Along(column, "band", at) {
						without.near(fmt.Sprint(column, point, band), without.Along(column, "band", at)[band], want.Value, 2e-3)
					}
				}
			}
		})
	}
}

func TestRealSheetRefusalGivesEveryReason(t *testing.T) {
	save := scf(t, "scripts/hbn", "ecutwfc=40.0", "ecutwfc=15.0", "1.0d-11", "1.0d-4", "c=10.0", "c=3.5", "nbnd=4", "nbnd=10",
		"6 6 1 0 0 0", "4 4 1 1 1 0")
	start(t, "fermisea-run", onSheet(t.TempDir(), save, "bands: 40")...).
		expect(t, 2, "make the cell at least", "the grid of k is shifted", "the run has 10 bands")
}

func TestGrapheneIsNoSheetWithAGap(t *testing.T) {
	start(t, "fermisea-run", onSheet(t.TempDir(), "../../testdata/espresso/gr.save", "bands: 8")...).
		expect(t, 2, "write kind: graphene_espresso")
}

// BenchmarkABINITOnASheet compares the two programs for the same states of hBN. The smoothed self-energy, which our roots and
// lifetimes take by default, has no counterpart in ABINIT.
func BenchmarkABINITOnASheet(b *testing.B) {
	save := boronNitride(b)
	abinit := abinitIn(b, filepath.Join(*groundStates, "abinit-hbn"), "../../scripts/hbn")
	for b.Loop() {
		theirs := timed(b, "abinit", abinit("abinit-gw"))
		for _, smoothing := range []string{"0", "auto"} {
			args := onSheet(b.TempDir(), save, asInABINIT, plasmonPole, "--set=screening.averaging=none", "--workers=1",
				"--set=screening.smoothing="+smoothing)
			b.ReportMetric(theirs/timed(b, "smoothing-"+smoothing, ours(b, args)), "smoothing-"+smoothing+"-times-faster")
		}
	}
}
