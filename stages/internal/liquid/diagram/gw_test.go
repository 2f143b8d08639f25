package diagram

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/interaction"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/quad"
)

// sample returns a system as a campaign writes it, with its tables.
func sample(t *testing.T, system string) *screening.Screened {
	t.Helper()
	c, err := schemas.Parse("test.yaml", []byte("systems: [{"+system+"}]"))
	if err != nil {
		t.Fatal(err)
	}
	w, err := screening.Of(c.Cases()[0])
	if err != nil {
		t.Fatal(err)
	}
	if w.Thermal == nil {
		return w.With(w.TabulateModes(), nil)
	}
	return w.WithThermal([][]float64{w.Thermal.Tabulate(w.Cutoff, 0)}, w.TabulateDamped())
}

// agree holds one way to a rate against a tight run of another, at random states. At the default tolerance all must be within
// half of that, and nine in ten within their errors or a hundredth of it.
func agree(t *testing.T, s *screening.Screened, quick, tight func(k float64) quadrature) {
	t.Helper()
	const tolerance, momenta, each = 1e-3, 5, 12
	random, beyond := rand.New(rand.NewPCG(1, 2)), 0
	for i := range momenta {
		k := 0.05 + 2*random.Float64()
		if i == 0 {
			k = 1
		}
		got, want := quick(k), tight(k)
		for j := range each {
			omega := s.Energy(1, 1) + 12*random.Float64() - 6
			if j < 3 {
				omega = math.Copysign(math.Pow(10, 8*random.Float64()-3), omega)
			}
			floor := 0.01 * s.Scale() * min(1, omega*omega+math.Pow(s.Energy(1, k), 2)+s.Temperature, 100/math.Abs(omega))
			a, err := got(omega, quad.Goal{Rel: tolerance / 6, Abs: tolerance / 6 * floor})
			b, _ := want(omega, quad.Goal{Rel: 1e-6, Abs: 1e-6 * floor})
			miss := max(math.Abs(a.First-b.First), math.Abs(a.Second-b.Second))
			allowed := tolerance * max(floor, math.Abs(b.First)+math.Abs(b.Second))
			expect(t, fmt.Sprintf("the miss at k = %g and ω = %g", k, omega), miss, 0, allowed/2)
			if miss > max(err, allowed/100) {
				beyond++
			}
		}
	}
	if beyond > momenta*each/10 {
		t.Errorf("%d of %d rates are beyond their errors", beyond, momenta*each)
	}
}

func onAxis(s *screening.Screened) func(k float64) quadrature {
	peaks := resonancesOf(s)
	return func(k float64) quadrature { return (&realAxis{Screened: s, k: k, peaks: peaks}).integrate }
}

func TestContoursGiveTheRateOfTheRealAxis(t *testing.T) {
	t.Parallel()
	systems := map[string]*screening.Screened{}
	for _, system := range []string{
		"kind: heg2d, rs: 2", "kind: mlg, alpha: 0.875", "kind: blg, rs: 3",
		"kind: heg2d, rs: 0.3, phonon_energy: 0.5 eF, phonon_strength: 0.05",
		"kind: heg2d, rs: 2, gates: 1, gate_distance: 3 /kF, phonon_energy: 1.5 eF, phonon_strength: 0.3",
		"kind: heg3d, rs: 2, phonon_energy: 0.7 eF, phonon_strength: 0.3",
		"kind: mlg, alpha: 0.1, cutoff: 100, phonon_energy: 0.6 eF, phonon_strength: 0.3, phonon_distance: 0.3 /kF",
		"kind: blg, rs: 1, phonon_energy: 3 eF, phonon_strength: 0.2",
	} {
		systems[system] = sample(t, system)
	}
	for _, probe := range []schemas.Probe{schemas.Electron, schemas.TestCharge} {
		s := sheet.WithLocalField(interaction.LocalFieldOf(schemas.Hubbard, schemas.Case{Kind: schemas.HEG2D, Coupling: 4}), probe)
		systems["a local field for "+string(probe)] = s.With(s.TabulateModes(), nil)
	}
	for name, s := range systems {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			peaks := resonancesOf(s)
			agree(t, s, func(k float64) quadrature { return newContours(s, k, peaks).integrate }, onAxis(s))
		})
	}
}

func TestTheCumulativeTableGivesTheRateOfTheRealAxis(t *testing.T) {
	t.Parallel()
	for _, rs := range []string{"0.1", "4", "20"} {
		s := sample(t, "kind: heg3d, rs: "+rs)
		tabulated, peaks := s.WithCumulative(s.TabulateCumulative(2e-6)), resonancesOf(s)
		agree(t, s, func(k float64) quadrature { return coldLookUp(&realAxis{Screened: tabulated, k: k, peaks: peaks}) }, onAxis(s))
	}
}

// The table holds the plasmon's peak, where the double integral takes its complex pole out.
func TestTheWarmTableGivesTheRateOfThePoleAndTheRest(t *testing.T) {
	t.Parallel()
	whole := func(s *screening.Screened) func(k float64) quadrature {
		return func(k float64) quadrature {
			sources := gwThermal.sources(gwThermal.In(s, rate.Settings{}, nil), k)
			return func(omega float64, goal quad.Goal) (sum quad.Duo, err float64) {
				for _, source := range sources {
					value, own := source.Quadrature(omega, goal)
					sum, err = sum.Add(value), math.Hypot(err, own)
				}
				return sum, err
			}
		}
	}
	for _, gas := range []string{"4, temperature: 0.001", "4, temperature: 0.1", "0.2, temperature: 1", "10, temperature: 10"} {
		s := sample(t, "kind: heg3d, rs: "+gas+" eF")
		agree(t, s, whole(s.WithCumulative(s.TabulateCumulative(2e-6))), whole(s))
	}
}

func TestAStateAtRestIsTheLimitOfASlowOne(t *testing.T) {
	t.Parallel()
	for _, bare := range []*screening.Screened{sodium, sheet, monolayer, bilayer} {
		s := bare.With(bare.TabulateModes(), nil)
		for _, omega := range frequencies {
			got, _ := (&realAxis{Screened: s, peaks: resonancesOf(s)}).fromRest(omega, quad.Goal{Rel: 1e-8})
			want, _ := onAxis(s)(1e-5)(omega, quad.Goal{Rel: 1e-7})
			expect(t, fmt.Sprint(s.Name, " at ", omega), got.First, want.First, 1e-4*want.First)
			expect(t, fmt.Sprint(s.Name, "'s lower band at ", omega), got.Second, want.Second, 1e-4*want.Second)
		}
	}
}

// Far from the sheet a phonon crosses the plasmon with no gap, and leaves the rate of the bare gas. The step in the weight of
// each branch must not pass for noise, which the grid would chase.
func TestARemotePhononLeavesThePlasmonAlone(t *testing.T) {
	t.Parallel()
	bare := rates(t, problem(t, liquid(schemas.HEG2D, 2, 0), schemas.GW, 1e-3), 0.5)[0][1]
	s := sample(t, "kind: heg2d, rs: 2, phonon_energy: 1 eF, phonon_strength: 0.5, phonon_distance: 300 /kF")
	remote := rates(t, problem(t, s, schemas.GW, 1e-3), 0.5)[0][1]
	if n := remote.Grid.Panels(); n > 4*bare.Grid.Panels() {
		t.Errorf("%d panels, against %d without the phonon", n, bare.Grid.Panels())
	}
	for _, omega := range []float64{-1.85, -1.7, -2.5} { // where the plasmons that are emitted are too short to feel it
		want := at(omega, bare).Value
		expect(t, fmt.Sprint("the rate at ", omega), at(omega, remote).Value, want, 1e-3*want)
	}
}

func TestSinglePrecisionMovesTheExchangeByATwentiethOfTheTolerance(t *testing.T) {
	t.Parallel()
	const tolerance = 5e-4
	every := [][3]int{{1, 1, 1}, {1, 1, -1}, {1, -1, 1}, {-1, 1, 1}, {-1, -1, 1}}
	for _, system := range []string{
		"kind: heg3d, rs: 0.1", "kind: heg3d, rs: 50", "kind: heg2d, rs: 2", "kind: heg2d, rs: 30, gates: 1, gate_distance: 1 /kF",
		"kind: mlg, alpha: 0.1, cutoff: 100", "kind: mlg, alpha: 2.2, cutoff: 1000",
		"kind: blg, rs: 3", "kind: blg, rs: 0.3, cutoff: 50",
	} {
		s, compared := sample(t, system), 0
		for _, k := range []float64{0, 0.55, 1, 3} {
			all := collisions{exchanger: newExchanger(s, 2, 1, tolerance), k: k, bands: every}
			for _, omega := range []float64{-3000, -30, -7, -2.5, -0.3, -0.03, 0.03, 0.3, 1.3, 7, 30, 3000} {
				if !all.mayRound(omega) {
					continue
				}
				mean := func(add func(integrand.Collision, *rate.Batch, []float64)) float64 {
					source := all.source(func(c integrand.Collision) rate.Integrand {
						return func(b *rate.Batch, sums []float64) { add(c, b, sums) }
					})
					return rate.NewProbe(schemas.Exchange, []rate.Source{source}, omega).Rate(1, 512)
				}
				want := mean(all.add)
				floor := 0.1 * s.Scale() * min(1, omega*omega+math.Pow(s.Energy(1, k), 2))
				expect(t, fmt.Sprint(system, " at ", k, omega), mean(all.addRounded), want, tolerance/20*max(math.Abs(want), floor))
				compared++
			}
		}
		if compared < 40 {
			t.Errorf("%s: only %d rates may be rounded", system, compared)
		}
	}
}
