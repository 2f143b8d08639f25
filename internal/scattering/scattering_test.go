package scattering

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"fermisea/schemas"
)

func of(t *testing.T, keys string) *SelfEnergy {
	t.Helper()
	c, err := schemas.Parse("test.yaml", []byte("systems: {kind: heg3d, rs: 4, "+keys+"}"))
	if err != nil {
		t.Fatal(err)
	}
	return Of(c.Cases()[0])
}

func expect(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s = %.12g, want %.12g within %g", what, got, want, within)
	}
}

const (
	einstein = "einstein_energy: 0.2 eF, einstein_lambda: 0.5"
	debye    = "debye_energy: 0.2 eF, debye_lambda: 0.5"
	table    = "alpha2f: {energies: [0, 0.05 eF, 0.1 eF, 0.12 eF, 0.2 eF], values: [0, 0.1, 0, 0, 0.6]}"
	plateau  = "alpha2f: {energies: [0.1 eF, 0.2 eF], values: [0.3, 0.3]}"
)

func TestTheClosedFormsOfTheGroundState(t *testing.T) {
	one, many, flat := of(t, einstein+", impurity_width: 0.03 eF"), of(t, debye), of(t, plateau)
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		u := 3 * random.NormFloat64()
		omega, ratio := 0.2*u, math.Log(math.Abs((1+u)/(1-u)))
		expect(t, "Einstein's shift", one.Shift(omega), -0.05*ratio, 1e-12)
		expect(t, "Einstein's rate", one.Rate(omega), 0.03+0.1*math.Pi*min(math.Floor(math.Abs(u)), 1), 1e-12)
		expect(t, "Debye's shift", many.Shift(omega), -0.1/3*(u+u*u*u*math.Log(math.Abs(1-1/(u*u)))+ratio), 1e-9)
		expect(t, "Debye's rate", many.Rate(omega), 0.2*math.Pi/3*math.Pow(min(math.Abs(u), 1), 3), 1e-12)
		primitive := func(nu float64) float64 {
			return (nu-omega)*math.Log(math.Abs(nu-omega)) - (nu+omega)*math.Log(math.Abs(nu+omega))
		}
		expect(t, "the plateau's shift", flat.Shift(omega), 0.3*(primitive(0.2)-primitive(0.1)), 1e-9)
	}
	expect(t, "the plateau's lambda", flat.Lambda, 0.6*math.Ln2, 1e-14)
}

func TestTheSlopeAtTheFermiLevelIsLambda(t *testing.T) {
	for _, keys := range []string{einstein, debye, table, einstein + ", " + debye + ", " + table} {
		s := of(t, keys)
		expect(t, keys, s.Shift(1e-6)/1e-6, -s.Lambda, 1e-4)
	}
}

// Both follow from the rate: Σ_s(iπT) = −iπTλ at any temperature, and the shift by Kramers and Kronig.
func TestAWarmRateGivesLambdaAndTheShift(t *testing.T) {
	for _, keys := range []string{einstein, debye, table, plateau} {
		for _, temperature := range []string{"0.004 eF", "0.1 eF", "2 eF"} {
			s := of(t, keys+", temperature: "+temperature)
			first, far := math.Pi*s.Temperature, s.Rate(1e3)
			overDip := func(weight func(float64) float64) (sum float64) {
				for x := 0.0; x < 0.2+35*s.Temperature; x += s.Temperature {
					sum += quad.Fixed(func(w float64) float64 { return (s.Rate(w) - far) * weight(w) }, x, x+s.Temperature, 10, nil, 0)
				}
				return sum / math.Pi
			}
			expect(t, keys+": lambda", far/(2*first)+overDip(func(w float64) float64 { return 1 / (w*w + first*first) }), s.Lambda, 1e-7)
			beyond := 0.3 + 40*s.Temperature
			expect(t, keys+": the shift", s.Shift(beyond),
				overDip(func(w float64) float64 { return beyond / (beyond*beyond - w*w) }), 1e-7)
		}
	}
}

func TestTheRateAtTheFermiLevelTendsToTheClassicalOne(t *testing.T) {
	for keys, share := range map[string]float64{einstein: 0.850918, debye: 0.922674} {
		expect(t, keys, of(t, keys+", temperature: 0.2 eF").Rate(0)/(2*math.Pi*0.5*0.2), share, 1e-6)
	}
}

// Near zero the digamma function has the series −γ − 2 ln 2 + 7 ζ(3) y².
func TestTheWarmLogarithm(t *testing.T) {
	const unit = 1 / (2 * math.Pi)
	expect(t, "at 0.001", warmLogarithm(1e-3, unit), -1.9635100260214235+7*1.2020569031595942e-6, 1e-10)
	expect(t, "its step where the series takes over", warmLogarithm(8, unit), warmLogarithm(8-1e-12, unit), 2e-11)
}
