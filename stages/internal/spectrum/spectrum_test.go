package spectrum

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"fermisea/internal/estimate"
	"fermisea/schemas"
	"fermisea/stages/internal/check"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum/spectral"
	"fermisea/stages/internal/step"
)

var expect = check.Near

// boxes returns the self-energy of a rate that is constant between breaks.
func boxes(bare float64, breaks []float64, rates ...float64) *SelfEnergy {
	f := curve.NewFamily(breaks, curve.FirstReplica)
	for i, rate := range rates {
		f.Members[0][i][0] = rate
	}
	return &SelfEnergy{Rate: f.Mean(), Shift: curve.Hilbert(f, 1e-7, 1).Mean(), Bare: bare, Particle: bare > 0}
}

// oneBoson returns a hole at −1 with β = a Ω² δ(x + Ω), which also decays with a half width.
func oneBoson(a, omega, width float64) *SelfEnergy {
	const thin, wide = 1e-7, 1e6
	edge := -1 - omega
	return boxes(-1, []float64{-wide, -1e3, -30, edge - thin, edge + thin, 0, 30, 1e3, wide},
		2*width, 2*width, 2*width, math.Pi*a*omega*omega/thin, 2*width, 2*width, 2*width, 2*width)
}

// stateOf returns a state whose members are all the same.
func stateOf(s *SelfEnergy) *Sampled {
	return &Sampled{Members: slices.Repeat([]*SelfEnergy{s}, curve.FirstReplica)}
}

func solve(t *testing.T, method schemas.Method, s *SelfEnergy) spectral.Function {
	t.Helper()
	spectrum, err := NewSolver(method, 1e-3).Solve(stateOf(s), 0, spectral.Full)
	if err != nil {
		t.Fatal(err)
	}
	return spectrum
}

func measure(t *testing.T, method schemas.Method, state *Sampled, frequencies ...float64) Measurement {
	t.Helper()
	m, err := NewSolver(method, 1e-3).Measure(t.Context(), state, frequencies, 0)
	if err != nil {
		t.Fatal(err)
	}
	return m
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
			expect(t, "the weight below", spectral.Below(s, x), below, 1e-4)
		}
	}
}

// The quasiparticle is the first rung, also where a satellite is heavier and nearer to the bare energy.
func TestPeaksOfAPoissonLadder(t *testing.T) {
	const omega, width = 1.5, 0.03
	for _, a := range []float64{0.5, 2.5} {
		self := oneBoson(a, omega, width)
		self.Static = -a * omega // which leaves the quasiparticle at −1
		peaks := measure(t, schemas.Cumulant, stateOf(self), 0).Peaks
		if a == 0.5 && len(peaks) != 5 {
			t.Fatalf("got %d peaks, but five weights are above 0.001", len(peaks))
		}
		for n := range 3 {
			p := peaks[len(peaks)-1-n]
			weight := math.Exp(-a) * math.Pow(a, float64(n)) / math.Gamma(float64(n)+1)
			expect(t, "branch", float64(p.Branch), float64(-n), 0)
			expect(t, "energy", p.Energy.Value, -1-float64(n)*omega, 1e-4)
			expect(t, "fwhm", p.FWHM.Value, 2*width, 5e-4)
			expect(t, "height", p.Height.Value, weight/(math.Pi*width), 0.01)
			expect(t, "weight", p.Weight.Value, weight, 0.01)
		}
	}
}

// A box of bosons at k_F gives satellites with steps, which no Fourier transform of finite length holds.
// To first order A = e^(−a) β/x² inside the box and nothing between it and the pole.
func TestSharpSatellitesDoNotRing(t *testing.T) {
	const rate = 2.0
	self := boxes(0, []float64{-3, -2, 0, 1}, rate, 0, 0)
	a := rate / (2 * math.Pi) * (1.0/2 - 1.0/3)
	s := solve(t, schemas.Cumulant, self)
	for _, distance := range []float64{3e-4, 1e-3, 3e-3, 0.01, 0.03} {
		expect(t, "A outside", s.At(-2+distance), 0, 1e-4)
		expect(t, "A inside", s.At(-2-distance), math.Exp(-a)*rate/(2*math.Pi)/((2+distance)*(2+distance)), 1e-4)
	}
}

// noisy returns a state with replicas, whose boson has a strength and whose peak has a width that scatter by a share.
func noisy(random *rand.Rand, share float64) *Sampled {
	var strengths, widths [curve.Replicas]float64
	for r := range strengths {
		strengths[r], widths[r] = 0.6*(1+share*random.NormFloat64()), 0.1*(1+share*random.NormFloat64())
	}
	grid := curve.Grid{-30, -3, -2, 0, 30}
	rate := curve.NewFamily(grid, curve.MaxMembers)
	for m, panels := range rate.Members {
		strength, width := stat.Mean(strengths[:], nil), stat.Mean(widths[:], nil)
		if r := m - curve.FirstReplica; r >= 0 {
			strength, width = strengths[r], widths[r]
		}
		panels[0][0], panels[1][0], panels[2][0], panels[3][0] = width, 10*strength, width, width
	}
	shift, state := curve.Hilbert(rate, 1e-5, 1), &Sampled{}
	for m := range rate.Members {
		state.Members = append(state.Members, &SelfEnergy{Rate: rate.Member(m), Shift: shift.Member(m), Bare: -1, Static: -0.5})
	}
	return state
}

func TestErrorsOfASpectrumAreItsScatter(t *testing.T) {
	for _, method := range []schemas.Method{schemas.Dyson, schemas.Cumulant, schemas.CumulantFirstOrder} {
		random, results := rand.New(rand.NewPCG(1, 2)), map[string][]estimate.Result{}
		for range 40 {
			m := measure(t, method, noisy(random, 0.02), -2.6, -0.7)
			qp := m.Peaks[slices.IndexFunc(m.Peaks, func(p MeasuredPeak) bool { return p.Branch == 0 })]
			for name, e := range map[string]estimate.Result{
				"A": m.Spectral[0], "broadened": m.Broadened[1], "energy": qp.Energy, "height": qp.Height,
				"fwhm": qp.FWHM, "weight": qp.Weight,
			} {
				results[name] = append(results[name], e)
			}
		}
		for name, all := range results {
			var values, variances []float64
			for _, e := range all {
				values, variances = append(values, e.Value), append(variances, e.Err*e.Err)
			}
			// Forty values give their scatter to 11%.
			expect(t, string(method)+": error over scatter of "+name,
				math.Sqrt(stat.Mean(variances, nil)/stat.Variance(values, nil)), 1, 0.35)
		}
	}
}

func TestAReplicaWithoutASpectrumIsNotDropped(t *testing.T) {
	state := stateOf(oneBoson(0.5, 1.5, 0.01))
	state.Members[2] = oneBoson(0.5, 1.5, -0.01)
	_, err := NewSolver(schemas.Cumulant, 1e-3).Measure(t.Context(), state, []float64{0}, 0)
	if none, ok := errors.AsType[*NoSpectrumError](err); !ok || !strings.Contains(none.Reason, "within the error") {
		t.Errorf("got %v", err)
	}
}

func TestAPoleThatAMemberLacksIsCountedAndHasItsSizeForAnError(t *testing.T) {
	state := stateOf(oneBoson(0.6, 1.5, 0))
	state.Members[1] = oneBoson(0.6, 1.5, 0.01)
	m := measure(t, schemas.Dyson, state, 0)
	if weight := m.Poles[0].Weight; m.Corrections.Unsteady == 0 || weight.Err < weight.Value {
		t.Errorf("the weight is %v, with %+v", weight, m.Corrections)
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
	if roots, _ := stateOf(self).quasiparticles(new(step.Checkpoint), Source{}, 1e-3); len(roots) != 2 || roots[0].Branch != -1 ||
		roots[1].Branch != 0 {
		t.Errorf("got the roots %v, want the upper one for the quasiparticle", roots)
	}
}

func TestDysonKeepsTheWeightOfANarrowPeak(t *testing.T) {
	for _, width := range []float64{-1e-7, 1e-10, 1e-7, 1e-4, 0.1} {
		expect(t, "area", spectral.Below(solve(t, schemas.Dyson, oneBoson(0.6, 1.5, width)), 1e9), 1, 3e-5)
	}
}

// Against the convolution, done with the Cauchy transform: L ∗ A_C = −Im{[Σ(z) − Σ(0) − z Σ'(0)]/z²}/π.
func TestFirstOrderCumulantIsItsConvolution(t *testing.T) {
	self := boxes(-1, []float64{-3.2, -2.8, 0, 2}, 3, 0.2, 0.5)
	self.Rate.Panels[1][1] = 0.1 // so that β has a slope
	members := slices.Repeat([][]curve.Panel{self.Rate.Panels}, curve.FirstReplica)
	self.Shift = curve.Hilbert(curve.Family{Grid: self.Rate.Grid, Members: members}, 1e-7, 1).Mean()
	roots := self.Roots()
	qp := roots[spectral.Nearest(roots, -1)]
	own := self.ownSide()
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
	_, err := NewSolver(schemas.Cumulant, 1e-3).Solve(stateOf(oneBoson(0.5, 1.5, -0.01)), 0, spectral.Full)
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
		edges, got := schemas.CellEdges(frequencies), make([]float64, len(frequencies))
		copy(got, spectral.Broadened(s, edges, fwhm))
		for i := range frequencies {
			want := 0.0
			for u := -6.0; u < 6; u += 5e-4 {
				want += 5e-4 * math.Exp(-u*u/2) / math.Sqrt(2*math.Pi) * (spectral.Below(s, edges[i+1]+u*sigma) - spectral.Below(s,
					edges[i]+u*sigma)) / 0.05
			}
			expect(t, "broadened", got[i], want, 5e-3*max(want, 0.4))
		}
	}
}

func TestAnUndershootIsClippedOnlyWithinItsError(t *testing.T) {
	var mended curve.Corrections
	rate := func(value, displaced float64) estimate.Result {
		v := curve.Each(3, func(m int) float64 { return value + displaced*float64(m/2) })
		mended.Lift(&v, 1e-4)
		return v.Estimate()
	}
	if e := rate(-3e-3, 1e-3); e.Value != 0 || e.Err < 3e-3 || mended != (curve.Corrections{Clipped: 1}) {
		t.Errorf("an undershoot of three errors gives %v and %+v", e, mended)
	}
	if e := rate(-3e-3, 1e-4); !math.IsNaN(e.Value) || len(correctionWarnings(mended, "")) != 1 {
		t.Errorf("an undershoot of thirty errors gives %v and %+v", e, mended)
	}
}

// With a leaky rate the pole of k_F is found as a root, and rounding would choose its side.
func TestAPoleAtTheFermiLevelCountsHalf(t *testing.T) {
	for _, energy := range []float64{-1e-16, 0, 1e-16} {
		smooth := curve.Curve{Grid: curve.Grid{-2, -1}, Panels: []curve.Panel{{0.1}}}
		s := &dysonSpectrum{poles: []spectral.Pole{{Energy: energy, Weight: 0.7}}, below: smooth.Primitive()}
		expect(t, "n", spectral.Below(s, 0), 0.45, 1e-12)
	}
}
