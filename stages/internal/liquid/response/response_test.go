package response

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"fermisea/stages/internal/liquid/band"
)

// The forms for the real axis are the limits of the complex ones, from which they were derived by another route.
func TestRealAxisIsTheLimitFromAbove(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, s := range []*band.Structure{band.Cone(), band.Bilayer()} {
		pi := ClosedForm(s)
		for tried := 0; tried < 20_000; {
			q, nu := math.Pow(10, 3.5*random.Float64()-2), math.Pow(10, 5.5*random.Float64()-3)
			if tried%4 == 0 { // where rounding is exact, and lines meet
				q, nu = float64(1+random.IntN(16))/4, float64(1+random.IntN(64))/4+1e-3
			}
			if s.Power == 1 && !s.InContinuum(q, nu) {
				continue
			}
			tried++
			got, want := pi.Continuum(1, q, nu), pi.Complex(1, q, complex(nu, 1e-14*nu))
			if !(cmplx.Abs(got-want) < 1e-5*cmplx.Abs(want)+1e-11) {
				t.Fatalf("%s at q = %g and ν = %g: got %g, want %g", s.Name, q, nu, got, want)
			}
		}
	}
}

// Far below the continuum the terms of a closed form cancel. A pole is fitted to the difference of the two axes there.
func TestTheAxesMeetAtZeroUpToLargeMomenta(t *testing.T) {
	for _, s := range []*band.Structure{band.Gas3D(), band.Gas2D()} {
		pi := ClosedForm(s)
		for q := 0.1; q < 1e5; q *= 1.3 {
			if got, want := real(pi.Retarded(1, q, 0)), pi.Imaginary(1, q, 1e-9*q*q); !(math.Abs(got/want-1) < 1e-8/(1+q)) {
				t.Errorf("%s at q = %g: got %.15g, want %.15g", s.Name, q, got, want)
			}
		}
	}
}

func TestTheBilayerIsFiniteOnItsKinks(t *testing.T) {
	pi := ClosedForm(band.Bilayer())
	lines, _ := pi.Kinks()
	for _, l := range lines {
		for q := l.From + 0.01; q < min(l.To, 10); q += 0.0137 {
			if x := pi.Continuum(1, q, l.At(q)); cmplx.IsNaN(x) || cmplx.IsInf(x) {
				t.Fatalf("at q = %g on %v: %g", q, l, x)
			}
		}
	}
}
