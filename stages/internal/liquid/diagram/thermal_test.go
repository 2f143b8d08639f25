package diagram

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/quad"
)

// warm returns a case at a temperature, with its tables.
func warm(c schemas.Case, temperature float64) *screening.Screened {
	c.Temperature.EF = temperature
	w, _ := screening.Of(c) // nil ends a test at once
	tables := make([][]float64, w.Thermal.Parts(w.Cutoff))
	for i := range tables {
		tables[i] = w.Thermal.Tabulate(w.Cutoff, i)
	}
	return w.WithThermal(tables, w.TabulateDamped())
}

func warmProblem(t testing.TB, s *screening.Screened, name schemas.Diagram, tolerance float64) *Problem {
	t.Helper()
	settings := rate.Settings{GWMethod: schemas.Quadrature, Tolerance: tolerance, Seed: 1, Budget: 2e8}
	return Thermal()[name].In(s, settings, rate.NewJournal(t.Context(), nil, nil))
}

var gatedWell = schemas.Layer{Well: schemas.Square, WellWidth: schemas.Length{OverKF: 1.5}, Gates: 1,
	GateDistance: schemas.Length{OverKF: 2}}

// The Matsubara sum needs neither the tables nor the plasmon:
//
//	Σ_c(k, iπT) = −T Σ_m ∫ d^dq u(q) [1/ε(q, iν_m) − 1] Ḡ(k, q, iπT − iν_m)
func TestThermalRateGivesTheMatsubaraSum(t *testing.T) {
	t.Parallel()
	type trial struct {
		schemas.Case
		temperature, k float64
	}
	trials := []trial{
		{schemas.Case{Kind: schemas.HEG3D, Coupling: 6, Flavours: 4}, 0.04, 0}, {schemas.Case{Kind: schemas.HEG3D, Coupling: 0.3},
			3, 1.7},
		{schemas.Case{Kind: schemas.HEG2D, Coupling: 3, Layer: gatedWell}, 0.3, 0.6},
		{schemas.Case{Kind: schemas.MLG, Coupling: 0.3, Cutoff: 3}, 0.25, 0.7},
	}
	if *long {
		for _, temperature := range []float64{2e-3, 0.03, 0.12, 0.7, 10} {
			trials = append(trials, trial{schemas.Case{Kind: schemas.HEG3D, Coupling: 15}, temperature, 0.9},
				trial{schemas.Case{Kind: schemas.HEG2D, Coupling: 0.1}, temperature,
					0}, trial{schemas.Case{Kind: schemas.HEG2D, Coupling: 8}, temperature, 1},
				trial{schemas.Case{Kind: schemas.MLG, Coupling: 2, Cutoff: 3, Layer: gatedWell}, temperature, 0.3},
				trial{schemas.Case{Kind: schemas.MLG, Coupling: 0.1, Cutoff: 3}, temperature, 1.4})
		}
		trials = append(trials, trial{schemas.Case{Kind: schemas.BLG, Coupling: 1.5, Cutoff: 3}, 0.02, 0.5},
			trial{schemas.Case{Kind: schemas.BLG, Coupling: 5, Cutoff: 3}, 3, 0})
	}
	for _, c := range trials {
		t.Run(fmt.Sprint(c.Name(), " at ", c.temperature), func(t *testing.T) {
			t.Parallel()
			s := warm(c.Case, c.temperature)
			first, goal := math.Pi*c.temperature, quad.Goal{Abs: 1e-7, Rel: 1e-6}
			for i, channels := range rates(t, warmProblem(t, s, schemas.GW, 1e-3), c.k) {
				part := func(of func(complex128) float64, q float64) float64 {
					return -c.temperature * s.Sphere() * s.Radial(q) * q * s.OverMatsubara(func(n float64) float64 {
						z := complex(0, first*(2*n+1))
						upper, lower := s.Propagator(c.k, q, z-complex(s.Energy(1, c.k), 0), z-complex(s.Energy(-1, c.k), 0))
						g := [2]complex128{upper, lower}[i]
						return of(g*complex(s.InverseImaginary(q, 2*first*n)-1,
							0) + cmplx.Conj(g)*complex(s.InverseImaginary(q, 2*first*(n+1))-1, 0))
					}, 10*(1+q*q), goal).Value
				}
				want, _ := quad.Pair(func(logQ float64) quad.Duo {
					q := math.Exp(logQ)
					return quad.Duo{
						First: part(func(z complex128) float64 { return real(z) },
							q), Second: part(func(z complex128) float64 { return imag(z) }, q),
					}
				}, quad.Goal{Abs: 1e-5}, -22, -7, -2, math.Ln2, math.Log(min(s.Cutoff, 500)))
				got := channels[0].Mean().Cauchy(complex(0, first)) / (2 * math.Pi)
				members := curve.Each(curve.FirstReplica, func(m int) float64 {
					return real(channels[0].Member(m).Cauchy(complex(0, first))) / (2 * math.Pi)
				})
				expect(t, "Re Σ", real(got), want.First, min(4*members.Estimate().Err+2e-5, 1e-4*max(1, math.Abs(want.First))))
				expect(t, "Im Σ", imag(got), want.Second, 1e-4*math.Abs(want.Second)+1e-7)
			}
		})
	}
}

// The sum rules fail at once if the pole and the rest do not add up to the plasmon's peak, however narrow that is.
func TestThermalLossHasBothSumRules(t *testing.T) {
	t.Parallel()
	for _, kind := range []schemas.Kind{schemas.HEG3D, schemas.HEG2D} {
		for _, temperature := range []float64{1e-3, 0.2, 6} {
			s := warm(schemas.Case{Kind: kind, Coupling: 2}, temperature)
			for _, q := range []float64{s.Damped.Start / 2, (s.Damped.Start + s.Damped.End) / 2, 0.999 * s.Damped.End,
				1.2 * s.Damped.End, 3} {
				var energy, width float64
				var residue complex128
				if q < s.Damped.End {
					energy, width, residue = s.Damped.At(q)
				}
				// The wings of a pole have no first moment, so that rule is cut off far above all the true weight.
				const far = 3e4
				pole, edge := complex(energy, -width), q*(q+2)
				rest := func(weight func(nu float64) float64, accuracy float64) float64 {
					sum, _ := quad.Scalar(func(nu float64) float64 {
						var at, momentum simd.Column
						var line screening.Lines
						at[0], momentum[0] = nu, q
						s.Lines(1, &momentum, &at, &line)
						z := complex(nu, 0)
						return weight(nu) * (imag(residue/(z-pole)-cmplx.Conj(residue)/(z+cmplx.Conj(pole))) - line.Inverse.Im[0])
					}, quad.Goal{Abs: accuracy}, curve.NewGrid(0, math.Abs(q*(q-2)), edge, 1.1*edge, 3*edge, 30*edge, far/100, far/10, far,
						10*far, 1e3*far)...)
					return 2 / math.Pi * sum
				}
				square, where := math.Pow(s.PlasmaFrequency(q), 2), fmt.Sprintf("%s at T = %v, q = %.3g: ", kind, temperature, q)
				static := rest(func(nu float64) float64 { return 1 / nu }, 1e-6)
				moment := rest(func(nu float64) float64 { return nu / (1 + math.Pow(nu/far, 4)) }, 1e-6*square)
				if q < s.Damped.End {
					static, moment = static+2*real(residue/pole), moment+2*real(residue*pole)-math.Sqrt2*far*imag(residue)
				}
				expect(t, where+"2∫S/ν", static, 1-1/real(s.Epsilon(q, 0)), 2e-5)
				expect(t, where+"2∫νS", moment/square, 1, 5e-5)
			}
		}
	}
}

// The rates out and in are (1 − f₁)(1 + N) and f₁ N, whose ratio is exp(ω/T) and whose sum is the factor of gw. With the
// occupations of a pair that sum is the Pauli factor of exchange.
func TestDetailedBalance(t *testing.T) {
	f := func(x float64) float64 { return 1 / (math.Exp(x) + 1) }
	for _, omega := range []float64{-7, -0.3, 0, 2} {
		for _, nu := range []float64{-5, -3e-5, 0.02, 1, 9} {
			first, third, population := omega-nu, 0.8, integrand.Population(nu, omega)
			out, in := (1-f(first))*(1-f(third+nu))*f(third), f(first)*f(third+nu)*(1-f(third))
			expect(t, "out", population*(f(third)-f(third+nu))*(1-f(omega))/out, 1, 1e-9)
			expect(t, "in", population*(f(third)-f(third+nu))*f(omega)/in, 1, 1e-9)
		}
	}
	// The response obeys it if its pairs are those of the golden rule, with f(ξ₃) − f(ξ₂).
	for _, kind := range []schemas.Kind{schemas.HEG3D, schemas.HEG2D} {
		s, _ := screening.Of(schemas.Case{Kind: kind, Coupling: 2, Temperature: schemas.EnergyValue{EF: 0.7}})
		const q, nu = 0.9, 1.3
		least := s.Lower(1, q, nu).Lo - s.Thermal.Level
		made, _ := quad.Scalar(func(above float64) float64 {
			return s.PairAt(1, q, nu, above).Weight * f((least+above)/0.7) * (1 - f((least+above+nu)/0.7))
		}, quad.Goal{Rel: 1e-10}, 0, 30)
		expect(t, "(1 + N) Im ε", imag(s.Epsilon(q, nu))/-math.Expm1(-nu/0.7), math.Pi*s.Flavours*s.Potential(q)*made, 1e-8)
	}
}

// In three dimensions Γ(k_F, ω) = C (ω² + π²T²), with C = (λ²/π) ∫₀² dq/(q² ε(q, 0))². In two it has a logarithm.
func TestThermalFermiLiquidLaw(t *testing.T) {
	t.Parallel()
	const temperature = 1e-3
	c := schemas.Case{Kind: schemas.HEG3D, Coupling: 4}
	integral, _ := quad.Scalar(func(q float64) float64 { return math.Pow(q*q*real(sodium.Epsilon(q, 0)), -2) },
		quad.Goal{Rel: 1e-8}, 0, 2)
	law, gamma := math.Pow(c.CoulombEnergy()/2, 2)/math.Pi*integral,
		rates(t, warmProblem(t, warm(c, temperature), schemas.GW, 1e-3), 1)[0]
	for _, omega := range []float64{-2e-3, 0, 1e-3} {
		expect(t, "Γ over the law", at(omega, gamma...).Value/(law*(omega*omega+math.Pi*math.Pi*temperature*temperature)), 1, 4e-3)
	}
	c.Kind = schemas.HEG2D
	overSquare := func(temperature float64) float64 {
		return at(0, rates(t, warmProblem(t, warm(c, temperature), schemas.GW, 1e-3), 1)[0]...).Value / (temperature * temperature)
	}
	lambda := c.CoulombEnergy() / 2
	backward := lambda / (1 + lambda)
	slope := (2*overSquare(1e-3) - 3*overSquare(2e-3) + overSquare(4e-3)) / math.Ln2 // without the term in T
	expect(t, "the logarithm's factor", slope/(math.Pi/4*(1+backward*backward/2)), 1, 5e-3)
}

// The last value is also that of the series in the fugacity z: −(2/3πT) (1 − 0.2357 z + 0.1508 z²).
func TestExchangeFreeEnergy(t *testing.T) {
	t.Parallel()
	for temperature, want := range map[float64]float64{0.1: -0.455346, 1: -0.181174, 10: -0.0211025} {
		c := schemas.Case{Kind: schemas.HEG3D, Coupling: 1, Temperature: schemas.EnergyValue{EF: temperature}}
		s, _ := screening.Of(c)
		got, _ := quad.Scalar(func(k float64) float64 {
			return 3 * k * k / (math.Exp(s.Energy(1, k)/temperature) + 1) * s.Exchange(1, k) / c.CoulombEnergy()
		}, quad.Goal{Rel: 1e-5}, 0, math.Sqrt(1+20*temperature))
		expect(t, "f_x/λ", got, want, 2e-6*math.Abs(want)+5e-8)
		// Perrot and Dharma-wardana, Phys. Rev. A 30, 2619 (1984).
		x := temperature
		fit := -2 / math.Pi * math.Tanh(1/x) * (0.75 + x*x*(3.04363+x*(1.7035*x-0.09227))) / (1 + x*x*(8.31051+5.1105*x*x))
		expect(t, "f_x over the fit", got/fit, 1, 0.01)
	}
}

// At the lowest temperature whole curves are those of zero, also between their nodes, but next to an edge.
func TestColdCurvesAreThoseOfZero(t *testing.T) {
	t.Parallel()
	cases := []schemas.Case{{Kind: schemas.HEG3D, Coupling: 4}, {Kind: schemas.HEG2D, Coupling: 2, Layer: gatedWell}}
	momenta := []float64{0.6}
	if *long {
		cases = append(cases, schemas.Case{Kind: schemas.HEG2D, Coupling: 4},
			schemas.Case{Kind: schemas.MLG, Coupling: 0.875, Cutoff: 3},
			schemas.Case{Kind: schemas.BLG, Coupling: 3, Cutoff: 3})
		momenta = []float64{0, 0.6, 1, 1.8}
	}
	for _, c := range cases {
		t.Run(c.Name(), func(t *testing.T) {
			t.Parallel()
			cold, _ := screening.Of(c)
			s := warm(c, 1e-3)
			for _, k := range momenta {
				var edges []float64
				for _, source := range gw.sources(problem(t, cold, schemas.GW, 1e-3), k) {
					edges = append(edges, source.Edges...)
				}
				if peak, found := s.PeakAt(k + 1); found { // a damped plasmon is as sharp where it lands a state on the Fermi surface
					edges = append(edges, -peak.Energy, peak.Energy)
				}
				for name, tolerance := range map[schemas.Diagram]float64{schemas.GW: 1e-3, schemas.Exchange: 1e-2} {
					if name == schemas.Exchange && k != 0.6 {
						continue
					}
					got, want := rates(t, warmProblem(t, s, name, tolerance), k), rates(t, problem(t, cold, name, tolerance), k)
					for omega := -9.0; omega < 12; omega += 0.0137 {
						distance := math.Abs(omega)
						for _, edge := range edges {
							distance = min(distance, math.Abs(omega-edge))
						}
						for band := 0; band < len(got) && distance > 0.06; band++ {
							a, b := at(omega, got[band]...), at(omega, want[band]...)
							expect(t, fmt.Sprintf("%s at k = %v, ω = %.4f", name, k, omega), a.Value, b.Value, 2*tolerance*max(math.Abs(b.Value), 0.1))
						}
					}
				}
			}
		})
	}
}
