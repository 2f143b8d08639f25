package spectrum

import (
	"errors"
	"math"
	"slices"
	"testing"

	"fermisea/schemas"
	"fermisea/stages/internal/curve"
)

func expect(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s = %.8g, want %.8g within %.2g", what, got, want, within)
	}
}

// boxes returns the self-energy of a rate that is constant between breaks.
func boxes(bare float64, breaks []float64, rates ...float64) *SelfEnergy {
	f := curve.NewFamily(breaks, curve.FirstReplica)
	for i, rate := range rates {
		f.Members[0][i][0] = rate
	}
	return &SelfEnergy{Rate: f.Mean(), Shift: curve.Hilbert(f, 1e-7, 1).Mean(), Bare: bare}
}

// oneBoson returns a hole at −1 with β = a Ω² δ(x + Ω), which also decays with a half width.
func oneBoson(a, omega, width float64) *SelfEnergy {
	const thin, wide = 1e-7, 1e6
	edge := -1 - omega
	return boxes(-1, []float64{-wide, -1e3, -30, edge - thin, edge + thin, 0, 30, 1e3, wide},
		2*width, 2*width, 2*width, math.Pi*a*omega*omega/thin, 2*width, 2*width, 2*width, 2*width)
}

func solve(t *testing.T, method schemas.Method, s *SelfEnergy) Spectrum {
	t.Helper()
	spectrum, err := NewSolver(method, 1e-3).Solve(s, Full)
	if err != nil {
		t.Fatal(err)
	}
	return spectrum
}

func lorentzian(x, width float64) float64 { return width / math.Pi / (x*x + width*width) }

func TestCumulantOfOneBosonIsPoisson(t *testing.T) {
	const omega, width = 1.5, 0.03
	for _, a := range []float64{0.3, 2.5} {
		s := solve(t, schemas.Cumulant, oneBoson(a, omega, width))
		for x := -12.0; x < 5; x += 0.0731 {
			var density, below float64
			for n := 0.0; n < 25; n++ {
				weight, offset := math.Exp(-a)*math.Pow(a, n)/math.Gamma(n+1), x-(-1+(a-n)*omega)
				density, below = density+weight*lorentzian(offset, width), below+weight*(0.5+math.Atan(offset/width)/math.Pi)
			}
			expect(t, "A", s.At(x), density, 1e-3*max(density, 0.1))
			expect(t, "the weight below", Below(s, x), below, 1e-4)
		}
	}
}

func TestPeaksOfAPoissonLadder(t *testing.T) {
	const a, omega, width = 0.5, 1.5, 0.03
	peaks, _ := Peaks(solve(t, schemas.Cumulant, oneBoson(a, omega, width)), -1)
	if len(peaks) < 5 || len(peaks) > 6 {
		t.Fatalf("got %d peaks, but five weights are above 0.001, and the sixth has the wings", len(peaks))
	}
	for n := range 3 {
		p := peaks[len(peaks)-1-n]
		weight := math.Exp(-a) * math.Pow(a, float64(n)) / math.Gamma(float64(n)+1)
		expect(t, "energy", p.Energy, -1+(a-float64(n))*omega, 1e-4)
		expect(t, "fwhm", p.FWHM, 2*width, 5e-4)
		expect(t, "height", p.Height, weight/(math.Pi*width), 0.01)
		expect(t, "weight", p.Weight, weight, 0.01)
	}
}

func TestDysonOfOneBosonHasTwoPoles(t *testing.T) {
	const a, omega = 0.6, 1.5
	self := oneBoson(a, omega, 0)
	s, root := solve(t, schemas.Dyson, self), math.Sqrt(1+4*a)
	if len(s.Poles()) != 2 {
		t.Fatalf("got the poles %v", s.Poles())
	}
	for i, sign := range []float64{-1, 1} {
		expect(t, "energy", s.Poles()[i].Energy, -1+omega*(sign*root-1)/2, 1e-6)
		expect(t, "weight", s.Poles()[i].Weight, (1+sign/root)/2, 1e-5)
	}
	if got := Nearest(self.Roots(), self.Bare); got != 1 {
		t.Errorf("the quasiparticle is root %d, want the upper one", got)
	}
}

func TestDysonKeepsTheWeightOfANarrowPeak(t *testing.T) {
	for _, width := range []float64{-1e-7, 1e-10, 1e-7, 1e-4, 0.1} {
		expect(t, "area", Below(solve(t, schemas.Dyson, oneBoson(0.6, 1.5, width)), 1e9), 1, 3e-5)
	}
}

// Against the convolution, done with the Cauchy transform: L ∗ A_C = −Im{[Σ(z) − Σ(0) − z Σ'(0)]/z²}/π.
func TestFirstOrderCumulantIsItsConvolution(t *testing.T) {
	self := boxes(-1, []float64{-3.2, -2.8, 0, 2}, 3, 0.2, 0.5)
	self.Rate.Panels[1][1] = 0.1 // so that β has a slope
	self.Shift = curve.Hilbert(curve.Family{Grid: self.Rate.Grid, Members: slices.Repeat([][]curve.Panel{self.Rate.Panels}, curve.FirstReplica)}, 1e-7, 1).Mean()
	roots := self.Roots()
	qp := roots[Nearest(roots, -1)]
	own, _ := self.sides()
	sigma := func(z complex128) complex128 { return own.Cauchy(z-1) / (2 * math.Pi) }
	atZero, slope := sigma(1e-12i), (sigma(1e-4+1e-12i)-sigma(-1e-4+1e-12i))/2e-4
	s := solve(t, schemas.CumulantFirstOrder, self)
	for x := -4.0; x < 2; x += 0.137 {
		z := complex(x, qp.Rate/2)
		want := lorentzian(x, qp.Rate/2) - imag((sigma(z)-atZero-z*slope)/(z*z))/math.Pi
		expect(t, "A", s.At(qp.Energy+x), want, 1e-3*max(want, 0.1))
	}
}

func TestNegativeRateOnShellHasNoCumulant(t *testing.T) {
	_, err := NewSolver(schemas.Cumulant, 1e-3).Solve(oneBoson(0.5, 1.5, -0.01), Full)
	if _, ok := errors.AsType[*NoSpectrumError](err); !ok {
		t.Errorf("got %v", err)
	}
}

func TestBroadeningIsAGaussianConvolution(t *testing.T) {
	const fwhm = 0.2
	sigma := fwhm / math.Sqrt(8*math.Ln2)
	for _, width := range []float64{0, 1e-4, 0.05} {
		s := solve(t, schemas.Dyson, oneBoson(0.6, 1.5, width))
		var frequencies []float64
		for x := -4.0; x < 1; x += 0.05 {
			frequencies = append(frequencies, x)
		}
		edges, got := CellEdges(frequencies), make([]float64, len(frequencies))
		Broadened(got, s, edges, fwhm)
		for i := range frequencies {
			want := 0.0
			for u := -6.0; u < 6; u += 5e-4 {
				want += 5e-4 * math.Exp(-u*u/2) / math.Sqrt(2*math.Pi) * (Below(s, edges[i+1]+u*sigma) - Below(s, edges[i]+u*sigma)) / 0.05
			}
			expect(t, "broadened", got[i], want, 5e-3*max(want, 0.4))
		}
	}
}
