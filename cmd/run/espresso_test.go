package main

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"syscall"
	"testing"
	"time"

	"fermisea/internal/casefile"
	"fermisea/internal/estimate"

	"golang.org/x/sys/cpu"
)

var groundStates = flag.String("ground-states", "", "keep real runs of pw.x and ABINIT in this `folder`, and test against them")

// groundState returns the save folder for a grid, and runs pw.x if it is not there yet.
func groundState(t testing.TB, grid int) string {
	t.Helper()
	if *groundStates == "" {
		t.Skip("needs pw.x: make test-espresso, bench-lattice or bench-abinit")
	}
	dir := filepath.Join(*groundStates, fmt.Sprint("pw-", grid))
	start(t, "../../scripts/ground-state", "../../scripts/espresso", strconv.Itoa(grid), dir).expect(t, 0)
	return filepath.Join(dir, "out", "gr.save")
}

// The gaps are those of table I of Phys. Rev. B 109, 075120. The rest comes from an independent implementation, on
// the same ground state.
func TestRealGraphene(t *testing.T) {
	dir, save := t.TempDir(), groundState(t, 12)
	for _, c := range []struct {
		model                              string
		valence, conduction, velocity, gap float64
		within                             float64
	}{{"plasmon_pole", 1.875, -3.526, 1.165, 4.88, 0.05}, {"multipole", 1.862, -3.507, 1.084, 4.54, 0.1}} {
		compute(t, onWaves(dir, save, "--set=screening.model="+c.model, "--set=frequencies=0")...)
		l := readLattice(t, dir)
		l.near("LDA gap", l.At("cone_gap_m", nil), 4.00, 0.005)
		l.nearAtM("vxc", -13.7916, -13.1875, 1e-3)
		l.nearAtM("sigma_x", -15.847, -8.700, 0.02)
		l.nearAtM("re_sigma_c", c.valence, c.conduction, 0.02)
		l.near("velocity", l.gw("velocity"), c.velocity, 0.01)
		l.near("1/ε on the first shell", l.At("head_re_inverse_epsilon", casefile.Point{"q": 1}), 0.4027, 2e-4)
		l.near("gap", l.gw("gap_m"), c.gap, c.within)
		t.Logf("%s: gap %.3f eV, Σ_x %.3f, Σ_c %.3f", c.model, l.gw("gap_m").Value, l.atM("sigma_x"), l.atM("re_sigma_c"))
	}
}

// The gap comes from an independent implementation of the causal interpolation.
func TestRealFullWIsCausal(t *testing.T) {
	dir, save := t.TempDir(), groundState(t, 12)
	compute(t, onWaves(dir, save, "--set=systems[0].bands=40", "--set=systems[0].cutoff_ry=3", "--set=linearise.difference=central",
		fullFrequency, allFrequencies)...)
	l := readLattice(t, dir)
	l.checkCausal()
	l.near("the gap", l.gw("gap_m"), 4.613, 0.01) // its ground state has 40 Ry, and this one 60
}

// A build that fuses multiplications and additions, and a processor that cannot, must both find every checkpoint.
func TestRealKeysDoNotDependOnRounding(t *testing.T) {
	save, fusing := groundState(t, 12), filepath.Join(t.TempDir(), "run")
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		t.Skip("needs a processor for GOAMD64=v3")
	}
	start(t, "env", "GOAMD64=v3", "go", "build", "-buildvcs=false", "-o", fusing, ".").expect(t, 0)
	for _, campaign := range [][]string{
		onWaves(t.TempDir(), save),
		onModel(t.TempDir(), "12"),
		cheap(t.TempDir(), "--set=systems=[{kind: heg3d, density: {from: 1e22, to: 1e23, points: 200, spacing: log}}, "+
			"{kind: mlg, density: 1e12, kappa: [1.1, 3.7], fermi_velocity: 1.1e6}, "+
			"{kind: blg, density: [1e12, 3e12], kappa: 2.5, mass: 0.033}]"),
	} {
		keys := func(command ...string) (all []byte) {
			start(t, command[0], slices.Concat(command[1:], campaign, []string{"--freeze"})...).expect(t, 0)
			all, err := os.ReadFile(filepath.Join(campaign[slices.Index(campaign, "--out")+1], "manifest.json"))
			must(t, err)
			return all
		}
		ours := filepath.Join(bin, "fermisea-run")
		if want := keys(ours); !bytes.Equal(keys(fusing), want) || !bytes.Equal(keys("env", "GODEBUG=cpu.fma=off", ours), want) {
			t.Errorf("%q: the keys differ", campaign)
		}
	}
}

// timed runs a command to its end, reports what it took, and returns its CPU seconds.
func timed(b *testing.B, name string, command *exec.Cmd) float64 {
	b.Helper()
	began := time.Now()
	if out, err := command.CombinedOutput(); err != nil {
		b.Fatalf("%v: %v\n%s", command, err, out[max(len(out)-2000, 0):])
	}
	seconds := (command.ProcessState.UserTime() + command.ProcessState.SystemTime()).Seconds()
	b.ReportMetric(time.Since(began).Seconds(), name+"-s")
	b.ReportMetric(seconds, name+"-cpu-s")
	if usage, ok := command.ProcessState.SysUsage().(*syscall.Rusage); ok {
		b.ReportMetric(float64(usage.Maxrss)/1024, name+"-MiB")
	}
	return seconds
}

func ours(b *testing.B, args []string) *exec.Cmd {
	return exec.CommandContext(b.Context(), filepath.Join(bin, "fermisea-run"), args...)
}

// BenchmarkLattice runs ten poles, the full W, and ten poles with spectra, from an empty folder to the finished archive.
func BenchmarkLattice(b *testing.B) {
	b.Run("model60", func(b *testing.B) {
		for b.Loop() {
			timed(b, "run", ours(b, onModel(b.TempDir(), "60")))
		}
	})
	for name, settings := range map[string][]string{
		"poles": nil, "full": {fullFrequency}, "spectra": {"--set=frequencies={from: -40, to: 30, points: 701}"},
	} {
		b.Run("model120-"+name, func(b *testing.B) {
			for b.Loop() {
				timed(b, "run", ours(b, onModel(b.TempDir(), "120", append(settings, "--set=linearise.eta=0.05")...)))
			}
		})
		b.Run("espresso12-"+name, func(b *testing.B) {
			save := groundState(b, 12)
			for b.Loop() {
				timed(b, "run", ours(b, onWaves(b.TempDir(), save, settings...)))
			}
		})
	}
}

// abinitRow is a row of ABINIT's results: band, E0, Vxc, SigX, SigC, Z, dSigC/dE, Sig, E − E0 and E.
var abinitRow = regexp.MustCompile(`(?m)^ +[45]( +-?\d+\.\d+){9}$`)

// abinitIn runs the ground state of some inputs in a folder, unless it is there, and returns what makes a command for the others.
func abinitIn(b *testing.B, dir, inputs string) func(input string) *exec.Cmd {
	abinit := func(input string) *exec.Cmd {
		command := exec.CommandContext(b.Context(), "abinit", input+".abi")
		command.Dir, command.Env = dir, append(os.Environ(), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1")
		_ = os.Remove(filepath.Join(dir, input+".abo")) // if it is there, ABINIT writes to another name
		return command
	}
	if _, err := os.Stat(filepath.Join(dir, "abinit-groundo_DS2_WFK")); err != nil {
		must(b, os.RemoveAll(dir))
		must(b, os.CopyFS(dir, os.DirFS(inputs)))
		timed(b, "ground", abinit("abinit-ground"))
	}
	return abinit
}

// BenchmarkABINIT compares the two programs after their ground states, on one core: the plasmon pole on 6 × 6, not
// averaged. They differ in the pseudopotential and in the cell of q = 0. ABINIT corrects two states, and we thirty.
func BenchmarkABINIT(b *testing.B) {
	save, dir := groundState(b, 6), filepath.Join(*groundStates, "abinit")
	abinit := abinitIn(b, dir, "../../scripts/espresso")
	for b.Loop() {
		archive := b.TempDir()
		theirs := timed(b, "abinit", abinit("abinit-gw"))
		args := onWaves(archive, save, plasmonPole, "--set=screening.averaging=none", "--workers=1")
		b.ReportMetric(theirs/timed(b, "ours", ours(b, args)), "times-faster")

		output, err := os.ReadFile(filepath.Join(dir, "abinit-gw.abo"))
		must(b, err)
		rows := abinitRow.FindAllString(string(output), -1)
		if len(rows) != 2 {
			b.Fatalf("ABINIT's output has %d rows of results", len(rows))
		}
		var unused float64
		var vxc, exchange, correlation, z, energy [2]float64
		for i, row := range rows {
			_, err := fmt.Sscan(row, &unused, &unused, &vxc[i], &exchange[i], &correlation[i], &z[i], &unused,
				&unused, &unused, &energy[i])
			must(b, err)
		}
		l := readLattice(b, archive)
		for column, c := range map[string]struct {
			abinit [2]float64
			within float64
		}{"vxc": {vxc, 0.02}, "sigma_x": {exchange, 0.1}, "re_sigma_c": {correlation, 0.06}, "z": {z, 0.005}} {
			l.nearAtM(column, c.abinit[0], c.abinit[1], c.within)
			b.Logf("%s: ours %.3f %.3f, ABINIT %.3f", column, l.atM(column)[0].Value, l.atM(column)[1].Value, c.abinit)
		}
		l.near("ABINIT's gap", estimate.Result{Value: energy[1] - energy[0]}, l.gw("gap_m").Value, 0.2)
		b.Logf("gap: ours %.3f, ABINIT %.3f", l.gw("gap_m").Value, energy[1]-energy[0])
	}
}
