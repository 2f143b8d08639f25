package screening

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mathext"
	"pgregory.net/rapid"

	"fermisea/schemas"
	"fermisea/stages/internal/check"
	"fermisea/stages/internal/numeric/quad"
)

func TestMain(m *testing.M) { check.Seeded(m) }

var (
	all = []*Screened{liquid(schemas.HEG3D, 4, 0), liquid(schemas.HEG2D, 4, 0), liquid(schemas.MLG, 0.875, 10),
		liquid(schemas.BLG, 3, 10)}
	precise = quad.Goal{Abs: 1e-13, Rel: 1e-10}
)

func expect(t interface {
	Helper()
	Errorf(string, ...any)
}, s *Screened, what string, got, want, relative float64,
) {
	t.Helper()
	if !(math.Abs(got-want) <= relative*math.Abs(want)) {
		t.Errorf("%s: %s = %.12g, want %.12g", s.Name, what, got, want)
	}
}

func liquid(kind schemas.Kind, coupling, cutoff float64) *Screened {
	w, _ := Of(schemas.Case{Kind: kind, Coupling: coupling, Cutoff: cutoff}) // nil ends a test at once
	return w
}

func epsilonAt(s *Screened, q float64, z complex128) complex128 {
	return 1 + s.response.Complex(s.coupling(q), q, z)
}

// overBosons returns ∫ dν S(q, ν) f(ν), the undamped modes included.
func overBosons(s *Screened, q float64, f func(nu float64) float64) float64 {
	breaks := []float64{0, 1e2, 1e4, 1e6, 1e8, 1e10}
	for _, l := range s.Kinks {
		if l.From <= q && q <= l.To {
			breaks = append(breaks, l.At(q))
		}
	}
	if p, polar := s.Medium.(*Polar); polar {
		peak, _ := quad.Crossing(func(nu float64) float64 { return real(s.Resonance(q, nu)) }, p.Transverse(q), 1.2*p.Energy, 0)
		breaks = append(breaks, peak)
	}
	slices.Sort(breaks)
	sum, _ := quad.Scalar(func(nu float64) float64 { return -imag(1/s.Epsilon(q, nu)) / math.Pi * f(nu) }, precise, breaks...)
	for _, b := range s.Medium.Branches() {
		if energy, weight, ok := s.Solve(b, q); ok {
			sum += weight * f(energy)
		}
	}
	return sum
}

func TestFSumRule(t *testing.T) {
	for _, rs := range []float64{0.01, 1, 4, 20} {
		for _, q := range []float64{0.003, 0.1, 0.7, 1.3, 2, 6} {
			for s, want := range map[*Screened]float64{
				liquid(schemas.HEG3D, rs, 0): 16 * math.Cbrt(4/(9*math.Pi)) * rs / (3 * math.Pi),
				liquid(schemas.HEG2D, rs, 0): 4 * rs / math.Sqrt2 * q,
			} {
				expect(t, s, "2∫νS", overBosons(s, q, func(nu float64) float64 { return 2 * nu }), want, 1e-7)
			}
		}
	}
}

func TestSumRulesOverAllBranches(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		draw := func(name string, a, b float64) float64 { return rapid.Float64Range(a, b).Draw(t, name) }
		c := schemas.Case{Kind: rapid.SampledFrom([]schemas.Kind{schemas.HEG3D, schemas.HEG2D, schemas.MLG, schemas.BLG}).Draw(t,
			"kind"),
			Coupling: draw("coupling", 0.2, 4)}
		c.Phonon = schemas.Phonon{Energy: schemas.EnergyValue{EF: draw("energy", 0.1, 4)}, Strength: draw("strength", 0.05, 0.95)}
		if c.Kind != schemas.HEG3D {
			c.Phonon.OnSurface, c.Phonon.Distance.OverKF = rapid.Bool().Draw(t, "surface"), draw("distance", 0, 1)
			c.Layer.ScreeningLength.OverKF = draw("keldysh", 0, 2)
		}
		s, _ := Of(c) // nil ends the test at once
		q, u := draw("q", 0.02, 6), draw("u", 0.1, 5)
		expect(t, s, "1/ε(iu)", s.InverseImaginary(q, u),
			1-overBosons(s, q, func(nu float64) float64 { return 2 * nu / (u*u + nu*nu) }), 2e-5)
		if c.Kind.IsGas() {
			gas, _ := s.Medium.(*Polar) // nil ends the test at once
			expect(t, s, "2∫νS", overBosons(s, q, func(nu float64) float64 { return 2 * nu }),
				gas.Splitting(q)+math.Pow(s.PlasmaFrequency(q), 2), 1e-7)
		}
	})
}

// The tables hold what the solver finds, wherever it finds a root.
func TestTablesHoldEveryBranch(t *testing.T) {
	for _, kind := range []schemas.Kind{schemas.HEG3D, schemas.HEG2D, schemas.MLG, schemas.BLG} {
		for _, energy := range []float64{0.2, 0.9, 2.01, 7} {
			s, _ := Of(schemas.Case{Kind: kind, Coupling: 0.8,
				Phonon: schemas.Phonon{Energy: schemas.EnergyValue{EF: energy}, Strength: 0.3}})
			modes := s.TabulateModes()
			for q := 1e-3; q < 1e3; q *= 1.13 {
				var got, want float64
				for _, m := range modes {
					if omega, weight := m.At(q); m.Start() < q && q < m.End() {
						got += omega * weight
					}
				}
				for _, b := range s.Medium.Branches() {
					omega, weight, _ := s.Solve(b, q)
					want += omega * weight
				}
				expect(t, s, fmt.Sprint("1 + Σ ΩR at ", energy, q), 1+got, 1+want, 1e-5)
			}
		}
	}
}

func TestLossGivesTheScreeningOffTheRealAxis(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := rapid.SampledFrom(all).Draw(t, "system")
		q := rapid.Float64Range(0.05, 4).Draw(t, "q")
		x, y := rapid.Float64Range(0.1, 5).Draw(t, "x"),
			rapid.Float64Range(0.2, 5).Draw(t, "y")
		expect(t, s, "1/ε(iy)", s.InverseImaginary(q, y),
			1-overBosons(s, q, func(nu float64) float64 { return 2 * nu / (y*y + nu*nu) }), 2e-5)
		z := complex(x, y)
		expect(t, s, "2 + Re 1/ε(z)", 2+real(1/epsilonAt(s, q, z)), 3+overBosons(s, q, func(nu float64) float64 {
			return 2 * nu * real(1/(z*z-complex(nu*nu, 0)))
		}), 2e-5)
	})
}

// The golden rule: Im ε = π g u(q) Σ_pairs |⟨electron|hole⟩|².
func TestPairsAddUpToTheContinuum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := rapid.SampledFrom(all).Draw(t, "system")
		q, nu := 0.0123+rapid.Float64Range(0.05, 4).Draw(t, "q"), 0.0071+rapid.Float64Range(0.01, 9).Draw(t, "nu")
		sum := 0.0
		for _, band := range s.Bands {
			if r := s.Reach(band, nu); q <= r.Lo || q >= r.Hi {
				continue
			}
			part, _ := quad.Scalar(func(u float64) float64 {
				p := s.Pair(band, q, nu, quad.Span{Hi: nu}, u)
				if s.Chirality == 0 {
					return p.Weight
				}
				hole, electron := s.Spinor(band, p.X-q/2, p.Y), s.Spinor(1, p.X+q/2, p.Y)
				return p.Weight * hole.Dot(electron) * hole.Dot(electron) / (hole.Dot(hole) * electron.Dot(electron))
			}, precise, 0, 1)
			sum += part
		}
		expect(t, s, "1 + Im ε", 1+imag(s.Epsilon(q, nu)), 1+math.Pi*s.Flavours*s.Potential(q)*sum, 1e-8)
	})
}

// bandSum returns Π(q, z) from its definition, in polar coordinates about the filled state.
func bandSum(s *Screened, q float64, z complex128, part func(complex128) float64) float64 {
	goal := quad.Goal{Abs: 1e-9, Rel: 1e-8}
	ring := func(k float64) float64 {
		fermi := math.Acos(min(max((1-k*k-q*q)/(2*k*q), -1), 1))
		sum, _ := quad.Scalar(func(angle float64) (sum float64) {
			sin, cos := math.Sincos(angle)
			final := math.Hypot(k+q*cos, q*sin)
			for _, band := range s.Bands {
				if s.Energy(band, k) < 0 {
					gap := complex(s.Energy(1, final)-s.Energy(band, k), 0)
					sum += s.Overlaps(band, (k+q*cos)/final).First * part(2*gap/(gap*gap-z*z))
				}
			}
			return sum
		}, goal, 0, fermi)
		return k * sum
	}
	breaks := []float64{0, math.Abs(1 - q), 1, 1 + q, 10}
	slices.Sort(breaks)
	near, _ := quad.Scalar(ring, goal, breaks...)
	far, _ := quad.Scalar(func(x float64) float64 { return ring(1/x) / (x * x) }, goal, 0, 0.1)
	return float64(s.Power) * (near + far) / math.Pi
}

func TestGrapheneClosedFormsEqualTheBandSum(t *testing.T) {
	for _, s := range all[2:] {
		for _, q := range []float64{0.3, 1.4, 3} {
			for _, z := range []complex128{0.4 + 0.3i, 1.1 + 0.5i, 4 + 1i} {
				pi := (epsilonAt(s, q, z) - 1) * complex(q/s.ThomasFermi, 0)
				expect(t, s, "Re Π", real(pi), bandSum(s, q, z, func(z complex128) float64 { return real(z) }), 1e-5)
				expect(t, s, "Im Π", imag(pi), bandSum(s, q, z, func(z complex128) float64 { return imag(z) }), 1e-5)
			}
		}
	}
}

func TestRealAxisIsTheLimitFromAbove(t *testing.T) {
	for _, s := range all {
		for _, q := range []float64{0.01, 0.35, 1, 2, 3.3} {
			for _, nu := range []float64{1e-3, 0.3, 0.9, 1.7, 2.6, 9.5, 300} {
				if got, want := s.Epsilon(q, nu), epsilonAt(s, q, complex(nu, 1e-10)); cmplx.Abs(got-want) > 1e-6*cmplx.Abs(want) {
					t.Errorf("%s: ε(%v, %v) = %v, but %v just above the axis", s.Name, q, nu, got, want)
				}
			}
			expect(t, s, "static ε", real(s.Epsilon(q, 0)), 1/s.InverseImaginary(q, 1e-7*q), 1e-3)
		}
	}
}

func TestPlasmonTable(t *testing.T) {
	s := liquid(schemas.HEG2D, 4, 0)
	table, k := s.TabulateModes()[0], 16/math.Sqrt2
	for _, q := range []float64{1e-6, 0.01, 0.5, 0.99 * table.End()} {
		expect(t, s, "Ω", table.Omega(q), math.Sqrt(q)*(2*q+k)*math.Sqrt(q*q*q*q+k*q*q*q+k*k)/(k*math.Sqrt(q+k)), 1e-8)
	}
	expect(t, all[0], "Ω(0)", all[0].TabulateModes()[0].Omega(0), 4*math.Sqrt(math.Cbrt(4/(9*math.Pi))*4/(3*math.Pi)), 1e-8)
	// Below r_s = 0.484 the bilayer's plasmon ends on the intraband continuum.
	for s, end := range map[*Screened]float64{liquid(schemas.MLG, 0.2, 10): 0.95931,
		liquid(schemas.MLG, 2.188, 10): 0.68305, liquid(schemas.BLG, 3, 10): 0.40539, liquid(schemas.BLG, 0.3, 10): 0.40008} {
		expect(t, s, "the end of the plasmon", s.TabulateModes()[0].End(), end, 2e-5)
	}
}

func TestGrapheneExchangeEqualsItsClosedForm(t *testing.T) {
	s := liquid(schemas.BLG, 3, 10)
	for _, k := range []float64{0.2, 0.7} {
		e, first := mathext.CompleteE(k*k), mathext.CompleteK(k*k)
		h := math.Pi*k/3 - ((2+5*k*k)*e-2*(1-k*k)*(1+3*k*k)*first)/(9*k*k)
		for _, band := range []float64{1, -1} {
			expect(t, s, "Σ_x", s.Exchange(int(band), k), -1.5/math.Pi*(10*math.Pi/2-band*math.Pi*k/3+e+band*h), 1e-9)
		}
	}
	expect(t, all[2], "Σ_x(0)", all[2].Exchange(1, 0), -0.875*11/2, 1e-10)
}

func TestExchangeOfTheGasEqualsItsIntegral(t *testing.T) {
	for _, s := range all[:2] {
		for _, k := range []float64{0, 0.6, 1, 2.5} {
			expect(t, s, "Σ_x", s.integrateExchange(1, k), s.Exchange(1, k), 1e-9)
		}
	}
}

func TestFitsKeepTheStaticScreening(t *testing.T) {
	for _, s := range all {
		table := s.FitPlasmonPole()
		for _, q := range []float64{0.02, 0.6, 2.5, 9} {
			static := real(1/s.Epsilon(q, 0)) - 1
			expect(t, s, "the plasmon pole at z = 0", real(table.Inverse(q, 0))-1, static, 1e-5)
			model, _ := s.FitAt(q, 10)
			z := complex(0.3, 0.4) * complex(s.SpectralRange(q), 0)
			if got, want := model.At(z), 1/epsilonAt(s, q, z)-1; cmplx.Abs(got-want) > 1e-2*cmplx.Abs(want) {
				t.Errorf("%s: ten poles give %v at q = %v, want %v", s.Name, got, q, want)
			}
		}
	}
}
