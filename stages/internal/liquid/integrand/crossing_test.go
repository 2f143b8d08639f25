package integrand

import (
	"math"
	"math/rand/v2"
	"testing"

	"fermisea/stages/internal/check"
	"fermisea/stages/internal/liquid/band"
)

// The values are from an independent program, and agree with sums over the angles at a small regulator.
func TestKernelsOfTheCrossedDiagram(t *testing.T) {
	for i, s := range []*band.Structure{band.Gas3D(), band.Gas2D()} {
		m := func(k, w, q1, e1, q2, e2 float64) float64 {
			return Crossed(s, Process{K: k, Omega: w - 1}, Boson{q1, math.Abs(w - e1), 1}, Boson{q2, math.Abs(w - e2), 1}) / (2 * math.Pi)
		}
		check.Near(t, "M of a particle", m(1.5, 3, 0.8, 2.4, 0.7, 2.2), []float64{0.06495303, -0.01319927}[i], 1e-8)
		check.Near(t, "M of a hole", m(0.5, -4, 0.6, -2, 0.7, -1.5), []float64{0.12320967, 0.12067233}[i], 1e-8)
		l := leg{k: 1.2, z: 2, q: 0.9, gamma: 0.4, delta: 0.3}
		check.Near(t, "Y", l.loop(s, 0.5), []float64{-0.78485165, 0.00546807}[i], 1e-8)
		check.Near(t, "the bare Y", l.bare(s), []float64{-0.36658427, -0.31518323}[i], 1e-8)
	}
}

// The term δ(V) is written for the first boson on its shell, but must not tell the two apart: [Steeper] relies on that.
func TestTheTermOnShellIsSymmetric(t *testing.T) {
	random, found := rand.New(rand.NewPCG(1, 2)), 0
	for range 2000 {
		p := Process{K: 2 * random.Float64(), Omega: 8*random.Float64() - 2}
		first, second := Boson{2 * random.Float64(), random.Float64(), 1}, Boson{Nu: random.Float64(), Weight: 1}
		c := p.cross(first, second)
		if low, high := c.coplanar(); c.ta() > 0 && c.tb() > 0 && c.p2 > 0 {
			for _, second.Q = range []float64{low, high} {
				check.Near(t, "V", p.cross(first, second).gram(), 0, 1e-11)
				one, other := CrossedOnShell(p, first, second, 0) > 0, CrossedOnShell(p, second, first, 0) > 0
				if one != other {
					t.Errorf("%+v, %v and %v: it holds in one order only", p, first, second)
				}
				if one {
					found++
				}
			}
		}
	}
	if found < 50 {
		t.Errorf("only %d points have the term", found)
	}
}
