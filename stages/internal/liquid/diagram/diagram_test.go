package diagram

import (
	"flag"
	"fmt"
	"math"
	"testing"

	"fermisea/internal/estimate"
	"fermisea/schemas"
	"fermisea/stages/internal/check"
	"fermisea/stages/internal/liquid/interaction"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/response"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/curve"
)

var long = flag.Bool("long", false, "run the long forms of the physics checks")

func problem(t testing.TB, s *screening.Screened, name schemas.Diagram, tolerance float64) *Problem {
	t.Helper()
	d, err := Lookup(name, schemas.RPA)
	if err != nil {
		t.Fatal(err)
	}
	settings := rate.Settings{GWMethod: schemas.Quadrature, Tolerance: tolerance, Seed: 1, Budget: 2e8}
	return d.In(s.With(s.TabulateModes(), nil), settings, rate.NewJournal(t.Context(), nil, nil))
}

func liquid(kind schemas.Kind, coupling, cutoff float64) *screening.Screened {
	w, _ := screening.Of(schemas.Case{Kind: kind, Coupling: coupling, Cutoff: cutoff}) // nil ends a test at once
	return w
}

func rates(t testing.TB, p *Problem, k float64) [][]curve.Family {
	t.Helper()
	families, err := p.Rates(k)
	if err != nil {
		t.Fatal(err)
	}
	return families
}

// at returns the sum of some channels at one frequency.
func at(omega float64, channels ...curve.Family) estimate.Result {
	var sum curve.Values
	for _, f := range channels {
		v := f.At(omega)
		sum.Add(&v)
	}
	return sum.Estimate()
}

var expect = check.Near

var (
	sodium, sheet      = liquid(schemas.HEG3D, 4, 0), liquid(schemas.HEG2D, 4, 0)
	monolayer, bilayer = liquid(schemas.MLG, 0.875, 5), liquid(schemas.BLG, 3, 5)

	frequencies = []float64{-14.3, -5.1, -3.3, -2.2, -1.45, -0.62, -0.11, 0.07, 0.6, 1.7, 2.9, 4.4, 7.3, 19, 130}
)

func TestMonteCarloAgreesWithQuadrature(t *testing.T) {
	t.Parallel()
	for s, k := range map[*screening.Screened]float64{sodium: 0, sheet: 1.25, monolayer: 0.4, bilayer: 0.5} {
		sampled := problem(t, s, schemas.GW, 3e-2)
		sampled.GWMethod = schemas.MonteCarlo
		got, want := rates(t, sampled, k), rates(t, problem(t, s, schemas.GW, 1e-3), k)
		for band := range got {
			for channel := range got[band] {
				for _, omega := range frequencies {
					a, b := at(omega, got[band][channel]), at(omega, want[band][channel])
					expect(t, s.Name+" rate", a.Value, b.Value, 5*math.Hypot(a.Err, b.Err)+1e-7)
				}
			}
		}
		slope, _ := sampled.Slope(1)
		exact, _ := problem(t, s, schemas.GW, 1e-3).Slope(1)
		expect(t, s.Name+" slope", slope[0], exact[0], 4*slope.Estimate().Err)
	}
}

// Direct and exchange terms make a sum of squares, so |exchange| ≤ gw/pair over the degeneracy.
func TestExchangeIsBoundedByTheDirectTerm(t *testing.T) {
	t.Parallel()
	for _, s := range []*screening.Screened{sodium, sheet, monolayer, bilayer} {
		for _, k := range []float64{0, 1.3} {
			direct, swapped := rates(t, problem(t, s, schemas.GW, 3e-2), k), rates(t, problem(t, s, schemas.Exchange, 3e-2), k)
			for band := range direct {
				for _, omega := range frequencies {
					bound, x := at(omega, direct[band][0]), at(omega, swapped[band]...)
					expect(t, s.Name+" exchange", x.Value, 0, bound.Value/s.Flavours+4*math.Hypot(x.Err, bound.Err))
				}
			}
		}
	}
}

func TestTails(t *testing.T) {
	t.Parallel()
	const w = 1e5
	lambda := math.Cbrt(4/(9*math.Pi)) * 4
	for s, want := range map[*screening.Screened]float64{
		sodium:    32 * math.Sqrt2 / (3 * math.Pi) * lambda * lambda * math.Pow(w, -1.5),
		sheet:     4 * math.Pi * 8 / w,
		monolayer: math.Pi * 4 * 0.875 * 0.875 * 25 / (16 * w),
		bilayer:   math.Pi * 8 * 1.5 * 1.5 * 25 / (16 * w),
	} {
		channels := rates(t, problem(t, s, schemas.GW, 3e-2), 0.5)[0]
		got := at(w, channels...).Value
		if s.Chirality > 0 {
			got = (got + at(-w, channels...).Value) / 2 // the two bands share the final states below the cut-off
		}
		expect(t, s.Name+" tail of gw", got/want, 1, 0.02)
		if s.Chirality == 0 {
			expect(t, s.Name+" tail of exchange", at(w, rates(t, problem(t, s, schemas.Exchange, 3e-3), 0.5)[0]...).Value/want, -0.5, 0.01)
		}
	}
}

// The gapless plasmon adds π x² at the distance x from the shell, on the side away from the Fermi level.
func TestPlasmonWindowNearTheShell(t *testing.T) {
	t.Parallel()
	const x = 0.004
	plasmon := rates(t, problem(t, sheet, schemas.GW, 1e-4), 1.25)[0][1]
	expect(t, "outside", at(0.5625+x, plasmon).Value, math.Pi*x*x, 0.01*math.Pi*x*x)
	expect(t, "inside", at(0.5625-x, plasmon).Value, 0, 0)
}

func TestScreeningRemovesTheForwardPeak(t *testing.T) {
	t.Parallel()
	const k, shell = 0.85, 0.85*0.85 - 1
	bare := rates(t, problem(t, sodium, schemas.ExchangeBare, 5e-3), k)[0]
	screened := rates(t, problem(t, sodium, schemas.Exchange, 5e-3), k)[0]
	// The value is that of an independent integration, to its three digits.
	expect(t, "the bare rate on shell", at(shell, bare...).Value, -4.54, 0.03)
	if forward := at(shell, bare[0]).Value / at(shell, bare...).Value; forward < 0.5 {
		t.Errorf("forward scattering makes %.2g of the peak", forward)
	}
	if at(shell-0.4, bare...).Value < at(shell, bare...).Value || at(shell-0.4, screened...).Value > at(shell, screened...).Value {
		t.Error("the bare rate should peak near the shell, and the screened one grow past it")
	}
	expect(t, "the screened rate on shell", at(shell, screened...).Value, 0, 0.01)
}

// With a bare line the rate at k_F is linear in ω, which is why there is no Z.
func TestOneBareLineMakesACusp(t *testing.T) {
	t.Parallel()
	for name, power := range map[schemas.Diagram]float64{schemas.Exchange: 2, schemas.SOSEX: 1} {
		gamma := rates(t, problem(t, sodium, name, 3e-3), 1)[0]
		expect(t, string(name)+": the power of ω", math.Log2(at(0.02, gamma...).Value/at(0.01, gamma...).Value), power, 0.1)
	}
}

// At weak coupling and away from the shell, screening hardly matters.
func TestExchangeFamilyMeetsAtWeakCoupling(t *testing.T) {
	t.Parallel()
	for _, s := range []*screening.Screened{liquid(schemas.HEG3D, 0.002, 0), liquid(schemas.HEG2D, 0.001, 0),
		liquid(schemas.MLG, 0.0003, 5)} {
		want := at(2.6, rates(t, problem(t, s, schemas.ExchangeBare, 1e-2), 0.5)[0]...)
		for _, name := range []schemas.Diagram{schemas.SOSEX, schemas.Exchange} {
			got := at(2.6, rates(t, problem(t, s, name, 1e-2), 0.5)[0]...)
			expect(t, s.Name+" "+string(name), got.Value, want.Value, 4*math.Hypot(got.Err, want.Err)+0.01*math.Abs(want.Value))
		}
	}
}

func TestBudgetCapsTheSamplesAndTheErrorsStayTrue(t *testing.T) {
	t.Parallel()
	p := problem(t, sodium, schemas.Exchange, 1e-6)
	p.Budget = 3e5
	got := at(-1.5, rates(t, p, 0.5)[0]...)
	if r := p.Report; !r.Exhausted || r.Shortfall < 10 || r.Samples > p.Budget || r.Samples < p.Budget*99/100 {
		t.Errorf("with a budget of %d the report is %+v", p.Budget, r)
	}
	// The value is the row of testdata/reference/electron-gas.csv.
	expect(t, "the rate", got.Value, -0.1638258, 4*got.Err)
}

// A result by quadrature is within its tolerance of a far better one, and within four errors at 95% of the frequencies.
func TestQuadratureIsRightToItsError(t *testing.T) {
	t.Parallel()
	states := map[*screening.Screened][]float64{sodium: {1.5}, sheet: {0.3}}
	if *long {
		momenta := []float64{0, 0.3, 0.8, 1, 1.5, 2}
		states = map[*screening.Screened][]float64{sodium: momenta, sheet: momenta, liquid(schemas.HEG3D, 1, 0): momenta,
			monolayer: {0.3, 1.5}}
	}
	const tolerance = 1e-3
	for s, momenta := range states {
		for _, k := range momenta {
			got, want := rates(t, problem(t, s, schemas.GW, tolerance), k)[0], rates(t, problem(t, s, schemas.GW, tolerance/100), k)[0]
			for c := range got {
				for name, pair := range map[string][2]curve.Family{
					"rate": {got[c], want[c]}, "shift": {curve.Hilbert(got[c], tolerance/30, 1), curve.Hilbert(want[c], tolerance/3000, 1)},
				} {
					var outside, beyond int
					var worst, where float64
					for omega := -8.0031; omega < 8; omega += 0.01 {
						a, b := at(omega, pair[0]), at(omega, pair[1])
						miss := math.Abs(a.Value - b.Value)
						if miss > 4*math.Hypot(a.Err, b.Err)+1e-12 {
							outside++
						}
						if ratio := miss / (tolerance * max(math.Abs(b.Value), 0.1)); ratio > worst {
							worst, where = ratio, omega
						}
						if miss > tolerance*max(math.Abs(b.Value), 0.1) {
							beyond++
						}
					}
					if outside > 1600/20 || beyond > 0 {
						t.Errorf("%s %v k = %v, channel %d: the %s is outside four errors at %d of 1600 frequencies, "+
							"and misses by %.2g tolerances at %.2f",
							s.Name, s.ThomasFermi, k, c, name, outside, worst, where)
					}
				}
			}
		}
	}
}

// doubled is an interaction that no kernel can know.
type doubled struct{ interaction.Interaction }

func (d doubled) Charge(q float64) float64 { return 2 * d.Interaction.Charge(q) }

// tabulated is a response that has no kernel.
type tabulated struct{ response.Response }

func TestTwiceTheInteractionIsTwiceTheCoupling(t *testing.T) {
	t.Parallel()
	for _, weak := range []schemas.Case{{Kind: schemas.HEG3D, Coupling: 2}, {Kind: schemas.HEG2D, Coupling: 1},
		{Kind: schemas.MLG, Coupling: 0.4, Cutoff: 3}} {
		strong := liquid(weak.Kind, 2*weak.Coupling, weak.Cutoff)
		u, pi := doubled{interaction.Coulomb{Energy: weak.CoulombEnergy(), Limit: weak.Cutoff}}, response.ClosedForm(strong.Structure)
		for _, pi := range []response.Response{pi, tabulated{pi}} {
			scaled := screening.New(strong.Structure, strong.Flavours, u, pi)
			expect(t, strong.Name+" Σ_x", scaled.Exchange(1, 0.5), strong.Exchange(1, 0.5), 1e-9)
			for _, name := range []schemas.Diagram{schemas.GW, schemas.Exchange, schemas.TwoBoson} {
				if name.GasOnly() && !weak.Kind.IsGas() {
					continue
				}
				p, q := problem(t, scaled, name, 0.1), problem(t, strong, name, 0.1)
				p.Budget, q.Budget = 1e5, 1e5
				got, want := rates(t, p, 0.5)[0], rates(t, q, 0.5)[0]
				for _, omega := range frequencies {
					expect(t, fmt.Sprint(strong.Name, " ", name), at(omega, got...).Value, at(omega, want...).Value, 1e-7)
				}
			}
		}
	}
}
