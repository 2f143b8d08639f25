package diagram

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/quad"
)

// For C = δ(ν − Ω)/q² and k = 0 the rates have closed forms.
func TestDispersiveClosedForm(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ boson, w, eta float64 }{{2, -3.5, 1e-4}, {1, 4, 0.1}, {0.4, -0.1, 0.1}} {
		p := integrand.Process{Omega: c.w - 1, Band: 1}
		final := math.Sqrt(c.w - 2*p.Side()*c.boson)
		closed := func(eta float64) (crossed, finite float64) {
			kappa := cmplx.Sqrt(complex(p.Side()*c.boson-c.w, -eta))
			a, square := math.Pi/2-cmplx.Atan(complex(final, 0)/kappa), kappa*kappa
			crossed = (2*real(a) - math.Pi/2 + math.Atan(final/(2*real(kappa)))) / math.Pow(cmplx.Abs(kappa), 4)
			finite = real((a - kappa*complex(final, 0)/(2*(square+complex(final*final, 0)))) / (square * square))
			return crossed / (8 * math.Pi * math.Pi), finite / (8 * math.Pi * math.Pi)
		}
		offShell := p.Side()*c.boson > c.w
		_, f1 := closed(c.eta)
		_, f2 := closed(2 * c.eta)
		_, f4 := closed(4 * c.eta)
		goal := quad.Goal{Rel: 1e-5, Abs: 1e-10}
		got, _ := quad.Pair(func(q1 float64) quad.Duo {
			sum, _ := quad.Pair(func(q2 float64) quad.Duo {
				// At k = 0 the total momentum is fixed, and its map has the slope 3/2 in the middle.
				first := integrand.Boson{Q: q1, Nu: c.boson, Weight: 1 / (4 * math.Pow(math.Pi, 4))}
				second := integrand.Boson{Q: q2, Nu: c.boson, Weight: 1}
				sample := integrand.Orient(sodium.Structure, p, first, second, 0.5)
				finite := integrand.Uncrossed(sodium.Structure, integrand.Regulator{Eta: c.eta}, sample.A1, sample.A2, sample.B)
				both := quad.Duo{Second: sample.Weight / 1.5 * finite.Value}
				if offShell {
					both.First = integrand.CrossedAtRest(sodium.Structure, p, first, second)
				}
				return both
			}, goal, math.Abs(q1-final), q1+final)
			return sum
		}, goal, 0, final, 4, 20, 400)
		if crossed, _ := closed(0); offShell {
			expect(t, "crossed", got.First, crossed, 2e-7)
		}
		expect(t, "finite part", got.Second, integrand.Extrapolate(f1, f2, f4).Value, 2e-6)
	}
}

// The vertex corrects the emission of one boson, so each channel is open where that of gw is, and only there.
func TestTheVertexHasTheThresholdsOfGW(t *testing.T) {
	t.Parallel()
	p := problem(t, sodium, schemas.Vertex, 0.1)
	p.Budget = 1e6
	corrected, direct := rates(t, p, 0.5)[0], rates(t, problem(t, sodium, schemas.GW, 1e-2), 0.5)[0]
	for channel, name := range vertex.Channels(sodium) {
		for _, omega := range frequencies {
			if got, want := at(omega, corrected[channel]).Value, at(omega, direct[channel]).Value; (got == 0) != (want == 0) {
				t.Errorf("%s at ω = %v: the vertex gives %v, and gw %v", name, omega, got, want)
			}
		}
	}
}

// Far from the shell the regulator does nothing. Next to a threshold it does, by more than the samples scatter.
func TestTheErrorCoversTheRegulator(t *testing.T) {
	t.Parallel()
	channel := func(tolerance float64) curve.Family {
		p := problem(t, sodium, schemas.TwoBosonUncrossed, tolerance) // which sets the regulator
		s := p.Diagram.sources(p, 0)[1]
		p.Budget, p.Tolerance = 1e7, 1e-3
		return p.Tabulate([]rate.Source{s}, 0)[0][0]
	}
	coarse, fine := channel(2e-2), channel(1e-3)
	telling := 0
	for omega := -3.3; omega < -2; omega += 0.02 {
		if math.Abs(omega+2.83) < 0.08 {
			continue // the rate diverges at both ends of the band of one plasmon
		}
		got, want := coarse.At(omega), at(omega, fine)
		miss, err := math.Abs(got[0]-want.Value), math.Hypot(got.Estimate().Err, want.Err)
		if got[1], got[2] = got[0], got[0]; miss > 6*math.Hypot(got.Estimate().Err, want.Err) {
			telling++
		}
		expect(t, fmt.Sprint("the miss at ", omega), miss, 0, 5*err)
	}
	if telling < 3 {
		t.Errorf("the regulator shows at only %d frequencies", telling)
	}
}

// A state at rest that emits a plasmon lands on one k₁, and stays there with the chance η₀/(η₀ + Γ(k₁)/2).
func TestTheCascadeKeepsWhatDecaysNoFurther(t *testing.T) {
	t.Parallel()
	p := problem(t, sheet, schemas.Cascade, 3e-2)
	p.Budget = 1e6
	cascaded, direct := rates(t, p, 0)[0], rates(t, problem(t, sheet, schemas.GW, 1e-3), 0)[0]
	const k1 = 0.5
	xi := sheet.Energy(1, k1)
	omega, width := xi-p.W.Plasmon().Omega(k1), at(xi, rates(t, problem(t, sheet, schemas.GW, 1e-3), k1)[0]...).Value/2
	want := cascadeWidth / (cascadeWidth + width)
	expect(t, "plasmon", at(omega, cascaded[1]).Value/at(omega, direct[1]).Value, want, 0.02*want)
}

// Where no intermediate state can be on shell, the cascade adds to gw what the two second-order terms do.
func TestCascadeIsPositiveAndCountsNothingTwice(t *testing.T) {
	t.Parallel()
	compute := func(name schemas.Diagram) []curve.Family {
		p := problem(t, sodium, name, 3e-2)
		p.Budget = 5e6
		return rates(t, p, 0.5)[0]
	}
	cascaded, direct := compute(schemas.Cascade), compute(schemas.GW)
	// Two plasmons leave a hole far off shell, and so does any first boson where gw has ended.
	// The widths of the intermediate states take off a little.
	crossed, uncrossed := compute(schemas.TwoBoson), compute(schemas.TwoBosonUncrossed)
	for channel, omega := range []float64{-4.4, -7, -7} {
		got, want := at(omega, cascaded[2+channel]), at(omega, crossed[channel], uncrossed[channel])
		err := math.Hypot(got.Err, want.Err)
		expect(t, bosonChannels[channel], got.Value, want.Value, 0.03*want.Value+4*err)
		expect(t, "its error", err, 0, want.Value/10)
	}
	// Close to the Fermi level nothing decays further, and the cascade is gw.
	expect(t, "the ratio to gw", at(0.05, cascaded...).Value/at(0.05, direct...).Value, 1, 0.05)
	for _, omega := range frequencies {
		if e := at(omega, cascaded...); e.Value < -3*e.Err {
			t.Errorf("the rate at %v is %v", omega, e)
		}
	}
}

// The formulas of a state at rest, with their delta functions, are the limit of the others, which have none in three dimensions.
func TestASlowStateIsLikeOneAtRest(t *testing.T) {
	t.Parallel()
	for _, s := range []*screening.Screened{sodium, sheet} {
		for name, floor := range map[schemas.Diagram]float64{schemas.TwoBoson: 0.4, schemas.Vertex: 2} {
			p := problem(t, s, name, 1e-3)
			for _, omega := range []float64{-5, -2.5, -1.4, 3.5} {
				got, want := p.Probe(3e-3, omega).Rate(1, 512), p.Probe(0, omega).Rate(1, 512)
				expect(t, fmt.Sprint(s.Name, " ", name, " at ", omega), got, want, 0.01*max(math.Abs(want), floor))
			}
		}
	}
}
