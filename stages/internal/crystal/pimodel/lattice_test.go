package pimodel

import (
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"fermisea/internal/codata"
	"fermisea/schemas"
	"fermisea/stages/internal/check"
	"fermisea/stages/internal/crystal/minizone"
	"fermisea/stages/internal/crystal/quasiparticle"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/stages/internal/numeric/poles"
)

const eV = 1 / codata.Hartree

var (
	nearK = zone.Place{Leg: zone.GammaK, Fraction: 0.95}
	usual = quasiparticle.Linearisation{Eta: 0.01 * eV, Step: 0.1 * eV}
)

var near = check.Near

func respond(n int) (zone.Grid, []Response) { return respondFor(n, minizone.Scheme{}) }

func respondFor(n int, s minizone.Scheme) (zone.Grid, []Response) {
	g := NewGrid(n)
	p := NewPolariser(g, s.Frequencies())
	if s.Full {
		p.Bin(s.Eta)
	}
	var responses []Response
	for _, q := range Momenta(g) {
		responses = append(responses, p.At(q))
	}
	return g, responses
}

func screen(t *testing.T, g zone.Grid, responses []Response, v *minizone.Variant) Screening {
	t.Helper()
	s, err := Screen(t.Context(), g, responses, v)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// valence returns the equation at k, by variant 0 of a scheme.
func valence(t *testing.T, s Screening, k zone.Vector, span quasiparticle.Span, scheme minizone.Scheme) quasiparticle.Equation {
	t.Helper()
	sigma, err := s.SelfEnergies(t.Context(), []zone.Vector{k}, span, scheme, 0)
	if err != nil {
		t.Fatal(err)
	}
	return sigma[0]
}

// fitted is valence for any fit, on the usual near span.
func fitted(t *testing.T, s Screening, k zone.Vector) quasiparticle.Equation {
	t.Helper()
	return valence(t, s, k, quasiparticle.Span{Linearisation: usual}, minizone.Scheme{})
}

func TestBands(t *testing.T) {
	g := NewGrid(6)
	dk := 0.05 * g.At(zone.K).Length()
	near(t, "gap at M", 2*stateAt(g.At(zone.M)).energy/eV, 4, 1e-7)
	near(t, "splitting at Γ", 2*stateAt(zone.Vector{}).energy/eV, 19, 1e-7)
	near(t, "energy at K", stateAt(g.At(zone.K)).energy, 0, 0)
	near(t, "secant", stateAt(g.At(nearK)).energy/dk*codata.Velocity, 0.88, 1e-6)
	near(t, "slope", stateAt(g.At(zone.K).Add(zone.Vector{X: 1e-7})).energy/1e-7, Slope, 1e-6)
	near(t, "slope in 1e6 m/s", Slope*codata.Velocity, 0.8283, 1e-4)
}

func TestFormFactor(t *testing.T) {
	near(t, "v(0.1)", coulomb(0.1), 53.983379, 1e-6)
	near(t, "v(1)", coulomb(1), 1.2973006, 1e-7)
	near(t, "v(3)", coulomb(3), 0.00888136, 1e-8)
	onSite := quad.Fixed(func(q float64) float64 { return q * coulomb(q) / (2 * math.Pi) }, 0, 40, 200, nil, 0)
	near(t, "on-site integral", onSite, 501*slaterExponent/1280, 1e-7)
}

// The values come from eigenvectors in the basis of the sites and a contour deformation, with point values of the
// interaction, without q = 0, at ω = e − 0.2i eV.
func TestAgainstContourDeformation(t *testing.T) {
	g, responses := respond(18)
	point := zone.Rule{Central: zone.Hexagon.Gauss(1, 1), Other: []zone.Node{{Weight: 1}}}
	for n, tolerance := range map[int]float64{4: 1.1e-2, 8: 8e-4, 10: 4e-4} {
		v := minizone.Scheme{Poles: n, Averaging: schemas.AverageNone}.Variant(0)
		v.Rule = point
		s := screen(t, g, responses, v)
		for _, c := range []struct {
			place       zone.Place
			exchange    float64
			correlation complex128
		}{{zone.M, -2.659109743, 2.225525 + 0.076963i}, {nearK, -0.525911267, 0.461488 + 0.062661i}} {
			var exchange float64
			var correlation complex128
			w := complex(-stateAt(g.At(c.place)).energy, -0.2*eV)
			for i, q := range g.Wedge()[1:] {
				for _, term := range terms(g, g.At(c.place), q) {
					exchange += term.exchange(s.Wedge[i+1].Bare)
					for j := range 3 * n {
						p, level := s.Wedge[i+1].Resonant[2*j:], complex(term.level, 0)
						pole := poles.Model{{Energy: p[0], Residue: p[1]}}
						correlation += complex(term.other[j/n], 0)*pole.Resonant(w-level) - complex(term.same[j/n], 0)*pole.Resonant(-level-w)
					}
				}
			}
			near(t, "Σ_x at "+c.place.Name(), exchange/eV, c.exchange, 2e-7)
			if got := correlation / eV; cmplx.Abs(got-c.correlation) > tolerance {
				t.Errorf("%d poles: Σ_c at %s = %.6f, want %v", n, c.place.Name(), got, c.correlation)
			}
		}
	}
}

func TestStageValuesAtM(t *testing.T) {
	for n, want := range map[int][3]float64{12: {-3.2956, 2.7750, 0.7511}, 60: {-3.3154, 2.7787, 0.7402}} {
		g, responses := respond(n)
		sigma := fitted(t, screen(t, g, responses, minizone.Scheme{Averaging: schemas.AverageCone}.Variant(0)), g.At(zone.M))
		near(t, "Σ_x", sigma.Exchange/eV, want[0], 1e-4)
		near(t, "Re Σ_c", real(sigma.Correlation.OnShell())/eV, want[1], 1e-4)
		near(t, "Z", usual.Solve(sigma).Z, want[2], 1e-4)
	}
}

func TestSelfEnergyHasTheSymmetryOfTheLattice(t *testing.T) {
	g, responses := respond(12)
	s := screen(t, g, responses, minizone.Scheme{Poles: 4, Averaging: schemas.AverageCone}.Variant(0))
	at := func(p zone.Point) float64 { // on a finer grid, so that k is nowhere special
		sigma := fitted(t, s, NewGrid(42).Vector(p))
		return usual.Solve(sigma).Linearised
	}
	p := zone.Point{I: 13, J: 4}
	for _, image := range zone.Images(p) {
		near(t, "energy of an image", at(image.Point), at(p), 1e-9)
	}
	near(t, "energy at K", at(zone.Point{I: 14, J: 14}), 0, 1e-12)
}
