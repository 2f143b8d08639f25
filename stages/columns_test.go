package stages

import (
	"fmt"
	"math"
	"testing"

	"fermisea/internal/casefile"
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/dressed"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/curve"
)

// These tests follow a result to its exported column. Those named after references are slow, and run with them.

// A narrow plasmon is the Lorentzian R γ/((ν − Ω)² + γ²) in the loss function.
func TestWarmPlasmonHasTheWidthOfItsPeak(t *testing.T) {
	t.Parallel()
	c, known, p := smallCampaign(), memory{}, place{k: 0.4}
	c.Momenta, c.Tolerance = []float64{p.k}, 0.1
	gas := sample(t, "{kind: heg3d, rs: 4, temperature: 0.5 eF}")
	file := known.compute(t, c, gas)
	energy, width := file.at("plasmon_energy", p).Value, file.at("plasmon_width", p).Value
	height := file.at("plasmon_weight", p).Value / width
	c.Frequencies = []float64{energy - width, energy, energy + width}
	file = known.compute(t, c, gas)
	for i, share := range []float64{0.5, 1, 0.5} {
		p.omega = c.Frequencies[i]
		expect(t, fmt.Sprint("the loss over R/γ at ", p.omega), file.at("loss", p).Value/height, share, 0.01)
	}
}

// The table holds Σ = 5/(ω − ξ + 5 + 0.2i) + 5/(ω − ξ − 5 + 0.2i), and these frequencies lie between its rows.
func TestImportedSelfEnergyIsThatOfItsTable(t *testing.T) {
	t.Parallel()
	const bare, settings = -2, "frequencies: [-9.02, -6.03, -3.51, 1.27, 4.44]\nspectra: dyson"
	f := importFile(t, modelTable(t, model{bare: bare}), "shift: 0", settings)
	for i, omega := range []float64{-9.02, -6.03, -3.51, 1.27, 4.44} {
		sigma, p := 5/complex(omega-bare+5, 0.2)+5/complex(omega-bare-5, 0.2), casefile.Point{"omega": i}
		expect(t, fmt.Sprint("Re Σ at ", omega), f.At("state_re_sigma", p).Value/real(sigma), 1, 1e-3)
		expect(t, fmt.Sprint("Im Σ at ", omega), f.At("state_im_sigma", p).Value/imag(sigma), 1, 1e-3)
	}
}

// With the bare propagator the grids must give Fock's Σ_x, and the Re Σ(k, 0) of the quadrature of gw. The errors that
// come from their difference must cover what they miss.
func TestErrorsOfTheConvolutionCoverItsMiss(t *testing.T) {
	t.Parallel()
	c, gas := smallCampaign(), subject(schemas.HEG3D, 3)
	c.Momenta, c.Frequencies, c.Tolerance = []float64{0.8, 1.2}, []float64{0}, 1e-5
	w, _ := screening.Of(gas) // nil ends the test at once
	rows := func(grid *dressed.Grid) []dressed.Row {
		sigma, err := grid.Bare().Spectra().SelfEnergy(t.Context(), w, false, c.Momenta)
		if err != nil {
			t.Fatal(err)
		}
		return grid.Rows(sigma)
	}
	fine, coarse := dressed.NewGrid(1), dressed.NewGrid(0.5)
	onFine, onCoarse, quadrature := rows(fine), rows(coarse), compute(t, c, gas)
	var slope curve.Values
	exactSlope := 0.0
	for i, k := range c.Momenta {
		noDoubt := make(dressed.Row, len(onFine[i])) // there is no loop
		result := dressed.Result{Fine: fine, Coarse: coarse, Row: onFine[i], Check: onCoarse[i], IterationError: noDoubt}
		members := result.Members(func(_ *dressed.Grid, row dressed.Row) float64 { return row.Exchange() })
		exchange := members.Estimate()
		fock := -gas.CoulombEnergy() / math.Pi * (1 + (1-k*k)/(2*k)*math.Log(math.Abs((1+k)/(1-k))))
		expect(t, fmt.Sprint("Σ_x at ", k), exchange.Value, fock, 3*exchange.Err)

		weight := []float64{-1, 1}[i] / (c.Momenta[1] - c.Momenta[0])
		for m, level := range result.Members((*dressed.Grid).AtFermiLevel) {
			slope[m] += weight * level
		}
		exactSlope += weight * quadrature.at("re_sigma", place{approximation: "gw", band: 1, k: k}).Value
	}
	expect(t, "the slope", slope.Estimate().Value, exactSlope, 3*slope.Estimate().Err)
}

// The dressed bubble breaks the f-sum rule, but it is causal: (2/π) ∫ dν loss/ν = 1 − 1/ε(q, 0).
func TestDressedReferencesLossObeysKramersKronig(t *testing.T) {
	t.Parallel()
	const step = 0.01 // in ln ν
	c := smallCampaign()
	c.Momenta, c.Frequencies, c.Tolerance = []float64{0.8, 1.5}, []float64{0}, 0.1
	for logNu := -9.0; logNu < 7; logNu += step {
		c.Frequencies = append(c.Frequencies, math.Exp(logNu))
	}
	file := compute(t, c, dressedGas(2, schemas.FullGW))
	for _, q := range c.Momenta {
		sum := 0.0
		for _, nu := range c.Frequencies[1:] {
			sum += 2 / math.Pi * step * file.at("loss", place{k: q, omega: nu}).Value
		}
		expect(t, fmt.Sprint("the integral at q = ", q), sum, 1-1/file.at("re_epsilon", place{k: q}).Value, 2e-3)
	}
}

// By its definition m/m* = Z [1 + (∂Re Σ/∂k)/2]. Here that slope is a secant, between momenta that the mass does not use.
// The step of a secant biases both approximations alike, so only what psd adds to gw is compared.
func TestPSDReferencesMassFollowsTheSelfEnergy(t *testing.T) {
	t.Parallel()
	const step = 0.1
	c := smallCampaign()
	c.Momenta, c.Frequencies, c.Tolerance = []float64{1 - step, 1 + step}, []float64{0}, 0.1
	c.Approximations = []schemas.Approximation{"gw", "psd"}
	file := compute(t, c, dressedGas(4, schemas.G0W0))
	var ofMass, secant, err float64
	for approximation, sign := range map[string]float64{"psd": 1, "gw": -1} {
		p := place{approximation: approximation, band: 1}
		velocity, z := file.at("velocity_ratio", p), file.at("z", p)
		ofMass += sign * 2 * velocity.Value / z.Value
		err = math.Hypot(err, 2*velocity.Err/z.Value)
		for i, side := range []float64{-1, 1} {
			p.k = c.Momenta[i]
			level := file.at("re_sigma", p).Times(1 / (2 * step))
			secant += sign * side * level.Value
			err = math.Hypot(err, level.Err)
		}
	}
	expect(t, "what psd adds to the slope", ofMass, secant, 3*err)
	if !(3*err < math.Abs(secant)) {
		t.Errorf("the error %.2g is too large to show the sign of %.2g", err, secant)
	}
}
