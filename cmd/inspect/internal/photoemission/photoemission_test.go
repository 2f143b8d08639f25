package photoemission

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/interp"

	"fermisea/schemas"
)

func span(from, to float64, n int) []float64 { return floats.Span(make([]float64, n), from, to) }

// withElectrons returns Dyson's spectrum of a system whose electrons have a given self-energy.
func withElectrons(t *testing.T, system string, sigma func(k, omega float64) complex128) *Spectrum {
	t.Helper()
	c, err := schemas.Parse("test.yaml", []byte("systems: {kind: "+system+"}"))
	if err != nil {
		t.Fatal(err)
	}
	sample := c.Cases()[0]
	e := &Electrons{momenta: span(0, 2, 21), frequencies: span(-5, 5, 1001), bands: []float64{1, -1}}
	if sample.Kind.IsGas() {
		e.bands = e.bands[:1]
	}
	var columns [][]complex128
	for i, k := range e.momenta {
		columns = append(columns, nil)
		for _, omega := range e.frequencies {
			columns[i] = append(columns[i], sigma(k, omega))
		}
	}
	e.sigma = slices.Repeat([][][]complex128{columns}, len(e.bands))
	return e.Dyson(sample)
}

func free(float64, float64) complex128 { return 0 }

func normal(x, fwhm float64) float64 {
	return math.Exp(-4*math.Ln2*x*x/(fwhm*fwhm)) * math.Sqrt(4*math.Ln2/math.Pi) / fwhm
}

// The formula of Intensity, summed by brute force for Lorentzians on the bare bands.
func TestTheSignalOfFreeElectronsWithImpurities(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		system      string
		power, sign float64
	}{
		{"mlg, alpha: 1", 1, 1}, {"mlg, alpha: 1, carriers: holes", 1, -1}, {"blg, rs: 1", 2, 1},
		{"heg3d, rs: 1, carriers: holes", 2, -1},
	} {
		s := withElectrons(t, c.system+", impurity_width: 0.05 eF", free)
		e := Experiment{0.06, 0.05, 0.02 * random.Float64(), random.Float64() - 0.5, 0, 6 * random.Float64(), 3, 0.2}
		if len(s.Bands) > 1 {
			e.Contrast = random.Float64()
		}
		grid := Grid{Energies: []float64{-1.3, -0.6, -0.02, 0.03}}
		for _, energy := range grid.Energies {
			grid.Momenta = append(grid.Momenta, span(-1.4+0.1*energy, 1.4, 12))
		}
		for j, row := range s.Intensity(e, grid) {
			for i, got := range row {
				k, energy, want := grid.Momenta[j][i], grid.Energies[j], 0.0
				for p := k - 0.1; p < k+0.1; p += 1e-3 {
					for omega := math.Round(energy*1e3)/1e3 - 0.1205; omega < energy+0.12; omega += 1e-3 {
						a, size := e.Background, math.Pow(math.Hypot(p, e.Across), c.power)
						for _, band := range s.Bands {
							xi := band*size - c.sign
							if len(s.Bands) == 1 {
								xi = c.sign * (size - 1)
							}
							m := 1 + band*e.Contrast*math.Cos(c.power*(math.Atan2(e.Across, p)-e.BrightAngle))
							a += e.Scale * m * 0.025 / math.Pi / ((omega-xi)*(omega-xi) + 0.025*0.025)
						}
						want += 1e-6 * normal(k-p, 0.05) * normal(energy-omega, 0.06) * a / (math.Exp(omega/e.Temperature) + 1)
					}
				}
				if !(math.Abs(got-want) < 3e-3*max(want, 0.1)) {
					t.Errorf("%s at %.3f, %v: got %v, want %v", c.system, k, energy, got, want)
				}
			}
		}
	}
}

func TestNoLineIsLostBetweenThePoints(t *testing.T) {
	s := withElectrons(t, "heg3d, rs: 4", func(k, omega float64) complex128 { return complex(k*k-1-omega, 0) }) // Z = 1/2, undamped
	grid := Grid{span(-1.2, 0.3, 151), [][]float64{{-0.6137, 0.05, 0.333, 0.8, 1.2}}}
	for _, resolution := range []float64{0, 0.04} {
		rows := s.Intensity(Experiment{EnergyResolution: resolution, Scale: 1}, grid)
		for i, k := range grid.Momenta[0] {
			var weight, moment float64
			for j, energy := range grid.Energies {
				weight, moment = weight+0.01*rows[j][i], moment+0.01*rows[j][i]*energy
			}
			place := 0.0051 // half a pixel
			if resolution > 0 {
				place = 1e-5
			}
			if k < 1 && !(math.Abs(weight-0.5) < 1e-5 && math.Abs(moment/weight-(k*k-1)) < place) || k > 1 && weight > 1e-9 {
				t.Errorf("resolution %v, k = %v: the weight %v lies at %v", resolution, k, weight, moment/weight)
			}
		}
	}
}

func TestPointsBeyondTheGridsHaveNoValueAndACaveat(t *testing.T) {
	s := withElectrons(t, "heg2d, rs: 1, impurity_width: 0.1 eF", free)
	for _, e := range []Experiment{{Scale: 1}, {Scale: 1, EnergyResolution: 0.1, MomentumResolution: 0.1}} {
		for _, grid := range []Grid{
			{[]float64{-9, -5, -1}, [][]float64{{-2.1, -2, 0, 30}}}, {[]float64{-9}, [][]float64{{1}}}, {[]float64{-1}, [][]float64{{3}}},
		} {
			for j, row := range s.Intensity(e, grid) {
				for i, value := range row {
					inside := grid.Energies[j] >= -5 && math.Abs(grid.Momenta[0][i]) <= 2
					if inside != (value > 0) || inside == math.IsNaN(value) {
						t.Errorf("%+v at %v, %v: got %v", e, grid.Momenta[0][i], grid.Energies[j], value)
					}
				}
			}
			if s.Caveats(e, grid, func(float64) string { return "" }) == nil {
				t.Errorf("%v has no caveat", grid)
			}
		}
	}
}

func TestTheCubicsAreThoseOfFritschAndButland(t *testing.T) {
	random, nodes := rand.New(rand.NewPCG(3, 4)), []float64{0.1, 0.15, 0.4, 0.5, 0.9, 1, 1.6}
	for range 50 {
		e, values := &Electrons{momenta: nodes, frequencies: []float64{0}, sigma: make([][][]complex128, 1)}, []float64{}
		for i := range nodes {
			values = append(values, float64(i)+random.NormFloat64())
			e.sigma[0] = append(e.sigma[0], []complex128{complex(values[i], -values[i])})
		}
		var want interp.FritschButland
		_ = want.Fit(nodes, values)
		k := 0.15 + 0.85*random.Float64()
		got := e.between(0, k, false, e.frequencies, func(float64) float64 { return 0 })[0]
		if math.Abs(real(got)-want.Predict(k)) > 1e-12 || imag(got) != -real(got) {
			t.Errorf("at %v: got %v, want %v", k, got, want.Predict(k))
		}
	}
}
