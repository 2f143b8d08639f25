package stages

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/dressed"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/curve"
)

func dressedGas(rs float64, p schemas.Propagator) schemas.Case {
	return schemas.Case{Kind: schemas.HEG3D, Coupling: rs, Propagator: p}
}

// GW0 and GW keep the number of particles. GW is derived from a functional as well, so with the kinetic energy
// T = 3 ∫ k⁴ n dk and V = E − T it obeys the virial theorem, 1 + δμ = (5T + 4V)/3. GW0 does not.
func TestSelfConsistencyConserves(t *testing.T) {
	t.Parallel()
	densities := []float64{3}
	if *long {
		densities = []float64{0.5, 3, 6, 10}
	}
	c, weights := smallCampaign(), map[float64]float64{}
	c.Tolerance = 5e-3
	for i, x := range curve.Points(0, 1) {
		for k, jacobian := range map[float64]float64{1 - x*x: 2 * x, 1 + x*x: 2 * x, 2 / math.Cbrt(x): 2 / (3 * x * math.Cbrt(x))} {
			c.Momenta, weights[k] = including(c.Momenta, k), 3*math.Pow(k, 4)*jacobian*curve.Weights[i]/2
		}
	}
	for _, rs := range densities {
		known := memory{}
		for _, propagator := range []schemas.Propagator{schemas.GW0, schemas.FullGW} {
			cs, p := dressedGas(rs, propagator), place{approximation: "gw", method: "dyson", band: 1}
			if rs == 3 { // neither law cares for the flavours
				cs.Flavours = 3
			}
			file, kinetic := known.compute(t, c, cs), 0.0
			expect(t, cs.Name()+": the number of particles", file.at("particle_number", p).Value, 1, 2e-4)
			for _, p.k = range c.Momenta {
				kinetic += weights[p.k] * file.at("occupation", p).Value
			}
			miss := 1 + file.at("delta_mu", p).Value - (kinetic+4*file.at("total_energy", p).Value)/3
			if t.Logf("%s misses the virial theorem by %.2g", cs.Name(),
				miss); (math.Abs(miss) < 5e-4*rs) != (propagator == schemas.FullGW) {
				t.Fail()
			}
		}
	}
}

func TestPSDLiesBetweenZeroAndThreeTimesGW(t *testing.T) {
	t.Parallel()
	c := smallCampaign()
	c.Momenta, c.Diagrams, c.Tolerance, c.Frequencies = []float64{0, 0.6, 1.5}, []schemas.Diagram{schemas.PSD}, 0.1, nil
	for omega := -10.05; omega < 10; omega += 0.1 {
		c.Frequencies = append(c.Frequencies, omega)
	}
	file, least, most := compute(t, c, dressedGas(6, schemas.G0W0)), 1.0, 1.0
	for _, k := range c.Momenta {
		for _, omega := range c.Frequencies {
			psd := file.at("rate", place{term: "psd/total", band: 1, k: k, omega: omega}).Value
			gw := file.at("rate", place{term: "gw/total", band: 1, k: k, omega: omega}).Value
			least, most = min(least, psd/gw), max(most, psd/gw)
		}
	}
	if !(0 < least && least < 0.7 && 1.2 < most && most <= 3) {
		t.Errorf("psd is from %v to %v times gw", least, most)
	}
}

func TestLoopThatDoesNotConvergeNamesItsResidualAndARemedy(t *testing.T) {
	t.Parallel()
	c := smallCampaign()
	c.Tolerance = 1e-17 // below rounding
	plan, m := memory{}.plan(t, c, dressedGas(4, schemas.GW0))
	for _, task := range plan.Tasks {
		if task.Name == "gw0 pass 20, grid 1" {
			_, err := m.Load(task)
			for _, want := range []string{"gw0 has not converged: pass 20 still changes Sigma by", "raise tolerance"} {
				if !strings.Contains(fmt.Sprint(err), want) {
					t.Errorf("got %v, want %q", err, want)
				}
			}
			return
		}
	}
	t.Error("the plan lacks the last pass")
}

// The convolution and the quadrature of gw share nothing but ε.
func TestConvolutionWithTheBarePropagatorIsGW(t *testing.T) {
	t.Parallel()
	c := smallCampaign()
	c.Momenta, c.Frequencies = []float64{0, 0.45, 1, 1.6}, []float64{-6, -1.3, -0.3, 0.1, 0.7, 5, 15, 100}
	cs, grid := subject(schemas.HEG3D, 3), dressed.NewGrid(1)
	w, _ := screening.Of(cs)
	sigma, err := grid.Bare().Spectra().SelfEnergy(t.Context(), w, false, c.Momenta)
	if err != nil {
		t.Fatal(err)
	}
	file, p := compute(t, c, cs), place{approximation: "gw", band: 1}
	for i, row := range grid.Rows(sigma) {
		rate := dressed.Result{Fine: grid, Coarse: grid, Row: row, Check: row, IterationError: row}.Rate(1e-5).Mean()
		p.k = c.Momenta[i]
		expect(t, fmt.Sprint("Σ_x at ", p.k), row.Exchange(), file.at("sigma_x", p).Value, 2e-4)
		for _, p.omega = range c.Frequencies {
			want := -2 * file.at("im_sigma", p).Value
			expect(t, fmt.Sprint("Γ at ", p), rate.At(p.omega), want, 3e-3*max(want, 0.01))
		}
	}
}
