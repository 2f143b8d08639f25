package main

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"fermisea/internal/casefile"
	"fermisea/internal/codata"
	"fermisea/internal/estimate"
)

// The values here come from an independent implementation of the model.

const tableTwo = "--set=cone.momenta=[0.001, 0.002, 0.004, 0.008, 0.016, 0.032, 0.0426, 0.0851]"

var nearK = []float64{0.001, 0.004, 0.016, 0.032, 0.0851}

func solveCone(t *testing.T, grid string, more ...string) lattice {
	t.Helper()
	dir := t.TempDir()
	compute(t, onModel(dir, grid, append([]string{plasmonPole, noSmoothing, tableTwo}, more...)...)...)
	return readLattice(t, dir)
}

// secant returns the mean over some legs of that of a sum of columns, in 1e6 m/s.
func (l lattice) secant(k float64, legs []string, columns ...string) (s estimate.Result) {
	for _, leg := range legs {
		for _, column := range columns {
			depth := l.state(column, "K", -1).Value - l.state(column, fmt.Sprintf("%s at %g/A", leg, k), -1).Value
			s.Value += depth / (10 * codata.HBar * k * float64(len(legs)))
		}
	}
	return s
}

var toGamma, bothWays = []string{"Gamma-K"}, []string{"Gamma-K", "K-M"}

func TestTheSmearedCone(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		grid, smearing string
		secants        []float64
	}{
		{"120", "0", []float64{3.018, 1.543, 1.188, 1.145, 1.106}},
		{"60", "0.0136", []float64{1.772, 1.651, 1.251, 1.144, 1.103}},
		{"120", "0.0136", []float64{1.438, 1.378, 1.188, 1.145, 1.107}},
	} {
		l := solveCone(t, c.grid, "--set=cone.smearing="+c.smearing)
		for i, k := range nearK {
			l.near(fmt.Sprintf("the secant of %s with s = %s at %g", c.grid, c.smearing, k),
				l.secant(k, toGamma, "energy_linearised"), c.secants[i], 0.005)
		}
		if c.secants[0] == 1.438 {
			l.near("γ_c towards Γ", l.gw("gamma_c_gamma"), 0.921, 0.01)
			l.near("its f", l.gw("f_gamma"), 0.113, 0.01)
		}
	}
	l := solveCone(t, "120", "--set=cone.smearing=0.0136", "--set=screening.model=multipole")
	// Two implementations of a fit by ten poles need agree only within its error.
	l.near("γ_c towards Γ with ten poles", l.gw("gamma_c_gamma"), 0.808, l.gw("gamma_c_gamma").Err)
	l.near("its f", l.gw("f_gamma"), 0.146, l.gw("f_gamma").Err)
}

func TestTheResolvedCone(t *testing.T) {
	t.Parallel()
	for _, grid := range []string{"60", "120"} {
		l := solveCone(t, grid)
		for i, k := range nearK {
			l.near(fmt.Sprint("the secant of ", grid, " at ", k), l.secant(k, toGamma, "energy_linearised"),
				[]float64{1.398, 1.291, 1.188, 1.145, 1.105}[i], 0.005)
			l.near(fmt.Sprint("that of Hartree–Fock at ", k), l.secant(k, bothWays, "e_mean_field", "sigma_x"),
				[]float64{5.217, 4.464, 3.707, 3.328, 2.792}[i], 0.02)
		}
		if grid == "120" {
			l.near("γ_c", l.gw("gamma_c"), 0.787, 0.01)
			l.near("f", l.gw("f"), 0.189, 0.01)
		}
		level := casefile.Point{"level": slices.Index(l.Labels("level"), "hartree_fock")}
		l.near("the velocity of hartree_fock", l.At("cone_velocity", level),
			l.secant(0.0851, toGamma, "e_mean_field", "sigma_x").Value, 1e-3)
	}
}

// As k → 0 the secant over the bare slope rises by α/4 for each e-fold, and on shell with one pole by α/4(1 + πα/2).
func TestTheSlopesOfTheConeAreExact(t *testing.T) {
	t.Parallel()
	const alpha, bare = 2.641, 0.8283
	l := solveCone(t, "120", "--set=linearise.eta=1e-4")
	slope := func(columns ...string) estimate.Result {
		rise := l.secant(0.001, bothWays, columns...).Value - l.secant(0.002, bothWays, columns...).Value
		return estimate.Result{Value: rise / (math.Ln2 * bare)}
	}
	unscreened, screened := alpha/4, alpha/(4*(1+math.Pi*alpha/2))
	t.Logf("slopes: %.4f and %.4f", slope("sigma_x").Value, slope("sigma_x", "re_sigma_c").Value)
	l.near("the slope of Hartree–Fock", slope("sigma_x"), unscreened, 0.02*unscreened)
	l.near("that of one pole", slope("sigma_x", "re_sigma_c"), screened, 0.02*screened)
}
