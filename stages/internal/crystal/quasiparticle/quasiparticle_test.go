package quasiparticle

import (
	"math"
	"math/cmplx"
	"testing"

	"pgregory.net/rapid"
)

var fine = Linearisation{Eta: 1e-5, Step: 1e-4}

func TestSumAgreesWithTheFormula(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		level, filled := rapid.Float64Range(-1, 1).Draw(t, "level"), rapid.Bool().Draw(t, "filled")
		energy := complex(rapid.Float64Range(0.001, 1).Draw(t, "pole"), -0.001)
		l := Linearisation{Eta: 0.002, Step: 0.004, Forward: rapid.Bool().Draw(t, "forward")}
		s := NewSum(l, -0.1)
		s.Add(level, filled, []float64{real(energy), imag(energy), 0.3, 0.1}, []float64{2})
		c := s.Curve()
		for i, offset := range l.Offsets() {
			want := 2 * (0.3 + 0.1i) / (complex(-0.1+offset-level, l.Eta) - energy)
			if filled {
				want = 2 * (0.3 + 0.1i) / (complex(-0.1+offset-level, -l.Eta) + energy)
			}
			if got := complex(c.Re[i], c.Im[i]); cmplx.Abs(got/want-1) > 3e-6 {
				t.Fatalf("entry %d: got %v, want %v", i, got, want)
			}
		}
	})
}

// With Σ_c = r/(ω − p) the equation is a quadratic.
func TestOnePole(t *testing.T) {
	const e, exchange, r, p = -0.1, -0.09, 0.02, -0.4
	sum := NewSum(fine, e)
	sum.Add(p+0.25, true, []float64{0.25, 0, r, 0}, []float64{1})
	s := Equation{Energy: e, Exchange: exchange - 0.5, Vxc: -0.5, Correlation: sum.Curve()}
	got := fine.Solve(&s)
	z := 1 / (1 + r/((e-p)*(e-p)))
	root := (e + exchange + p + math.Sqrt((e+exchange-p)*(e+exchange-p)+4*r)) / 2
	if math.Abs(got.Z-z) > 1e-6 || math.Abs(got.Linearised-e-z*(exchange+r/(e-p))) > 1e-7 {
		t.Errorf("got %+v, want Z = %v", got, z)
	}
	if !(math.Abs(got.Root-root) <= got.RootError && got.RootError < 1e-4) {
		t.Errorf("got %+v, want the root %v", got, root)
	}

	image := fine.Solve(&Equation{Energy: -e, Exchange: -exchange, Correlation: s.Correlation.Mirror()})
	if math.Abs(image.Linearised+got.Linearised) > 1e-14 || math.Abs(image.Root+got.Root) > 1e-14 {
		t.Errorf("the mirror image of %+v is %+v", got, image)
	}
}

func TestWhatDoesNotExistIsNaN(t *testing.T) {
	if got := fine.Solve(&Equation{Exchange: 2 * Window}); !math.IsNaN(got.Root) || got.Linearised != 2*Window {
		t.Errorf("beyond the window: %+v", got)
	}
	sum := NewSum(fine, 0.3)
	sum.Add(0.1, false, []float64{0.2, 0, 0.01, 0}, []float64{1})
	if got := fine.Solve(&Equation{Energy: 0.3, Correlation: sum.Curve()}); !math.IsNaN(got.Z) || !math.IsNaN(got.Linearised) {
		t.Errorf("on a pole: %+v", got)
	}
}
