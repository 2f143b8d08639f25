package pimodel

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"fermisea/schemas"
	"fermisea/stages/internal/crystal/minizone"
	"fermisea/stages/internal/crystal/quasiparticle"
	"fermisea/stages/internal/crystal/zone"
)

// The values come from an independent implementation of the causal interpolation.
func TestFullFrequencyAtM(t *testing.T) {
	for _, c := range []struct {
		grid     int
		eta, gap float64
	}{{12, 0.1, 4.6720}, {12, 0.01, 4.5432}, {36, 0.1, 4.685}, {60, 0.1, 4.690}, {60, 0.01, 4.545}, {120, 0.1, 4.700}} {
		t.Run("", func(t *testing.T) {
			t.Parallel()
			scheme := minizone.Scheme{Full: true, Averaging: schemas.AverageCone, Eta: c.eta * eV}
			g, responses := respondFor(c.grid, scheme)
			span := quasiparticle.Linearisation{Eta: c.eta * eV, Step: 0.1 * eV}.Near()
			got := span.Solve(valence(t, screen(t, g, responses, scheme.Variant(0)), g.At(zone.M), span, scheme))
			near(t, fmt.Sprint("the linearised gap of ", c), -2*got.Linearised/eV, c.gap, 0.002)
		})
	}
}

// The reference of TestAgainstContourDeformation, which the poles reach to 4e-4 eV.
func TestFullFrequencyWithPointValues(t *testing.T) {
	scheme := minizone.Scheme{Full: true, Averaging: schemas.AverageNone, Eta: 0.2 * eV}
	g, responses := respondFor(18, scheme)
	v := scheme.Variant(0)
	v.Rule = zone.Rule{Central: zone.Hexagon.Gauss(1, 1), Other: []zone.Node{{Weight: 1}}}
	s := screen(t, g, responses, v)
	clear(s.Wedge[0].Resonant)
	span := quasiparticle.Span{Linearisation: quasiparticle.Linearisation{Eta: scheme.Eta, Step: 0.1 * eV}}
	for place, want := range map[zone.Place]complex128{zone.M: 2.225525 - 0.076963i, nearK: 0.461488 - 0.062661i} {
		if got := valence(t, s, g.At(place), span, scheme).Correlation.OnShell() / eV; cmplx.Abs(got-want) > 1e-3 {
			t.Errorf("Σ_c at %s = %.6f, want %v", place.Name(), got, want)
		}
	}
}

func TestBinnedTransitionsGiveTheSameBubble(t *testing.T) {
	g, z := NewGrid(24), minizone.Scheme{Full: true, Eta: 0.05 * eV}.Frequencies()
	binned := NewPolariser(g, z)
	binned.Bin(0.05 * eV)
	for _, q := range []zone.Point{{}, {I: 1}, {I: 8, J: 8}, {I: 7, J: 2}} {
		got, want := binned.bubble(q), NewPolariser(g, z).bubble(q)
		for i := range z {
			tolerance := 0.01 // of a lone peak
			if real(z[i]) == 0 {
				tolerance = 1e-4
			}
			if miss := cmplx.Abs(got[i][0] - want[i][0]); miss > tolerance*(cmplx.Abs(want[i][0])+0.1*cmplx.Abs(want[0][0])) {
				t.Errorf("at %v and %v: got %v, want %v", q, z[i], got[i][0], want[i][0])
			}
		}
	}
}

// For a tight-binding band the double commutator gives Σ Δ|ρ|² from the hoppings alone:
//
//	∫₀^∞ dω ω (−Im 1/ε) = (π/2) v [n_σ q² + (2/N²A) Σ_k Re (g_k − g_{k−q}) ĝ_k* + (the same with −q)]
func TestLossMeetsTheSumRule(t *testing.T) {
	const height, step, reach = 0.3 * eV, 0.1 * eV, 600 * eV
	g := NewGrid(18)
	var z []complex128
	for w := step; w < reach; w += step {
		z = append(z, complex(w, height))
	}
	hopping := func(k zone.Point) complex128 {
		s := stateAt(g.Vector(k))
		return complex(s.energy, 0) * s.phase
	}
	for _, q := range []zone.Point{{I: 1}, {I: 4}, {I: 9}} {
		var got, kinetic float64
		for i, x := range NewPolariser(g, z).Head(q) {
			got -= step * real(z[i]) * imag(x)
		}
		for i := range g.N * g.N {
			k := zone.Point{I: i / g.N, J: i % g.N}
			change := 2*hopping(k) - hopping(k.Sub(q)) - hopping(k.Add(q))
			kinetic += 2 / (float64(g.N*g.N) * g.Area()) * real(change*cmplx.Conj(stateAt(g.Vector(k)).phase))
		}
		length := g.Vector(q).Length()
		want := math.Pi / 2 * coulomb(length) * (sigmaDensity*length*length + kinetic)
		near(t, "the sum, over its value", got/want, 1-4*height/(math.Pi*reach), 2e-3)
	}
}

// The two spans come from separate tables, and for a fit the near one from no table at all.
func TestWideSpanMeetsTheNearOne(t *testing.T) {
	l := quasiparticle.Linearisation{Eta: 0.2 * eV, Step: 0.1 * eV}
	nearSpan := l.Near()
	for _, scheme := range []minizone.Scheme{
		{Full: true, Averaging: schemas.AverageCone}, {Poles: 10,
			Averaging: schemas.AverageCone}, {Averaging: schemas.AverageNoneWithCone},
	} {
		scheme.Eta = l.Eta
		wide := l.Wide(scheme, 0)
		g, responses := respondFor(48, scheme) // whose levels lie closer than the broadening
		s := screen(t, g, responses, scheme.Variant(0))
		got := wide.SelfEnergy(valence(t, s, g.At(zone.M), wide, scheme),
			quasiparticle.Equation{Correlation: quasiparticle.Curve{0}}, 1)
		want, offsets := valence(t, s, g.At(zone.M), nearSpan, scheme), nearSpan.Offsets()
		for i := slices.IndexFunc(offsets, func(x float64) bool { return -1*eV < x && x < -0.5*eV }); offsets[i] < eV; i++ {
			omega := (want.Energy + offsets[i]) / eV
			near(t, "Re Σ_c", got.Shift.At(omega), real(want.Correlation[i])/eV, 0.01)
			near(t, "Im Σ_c", -got.Rate.At(omega)/2, imag(want.Correlation[i])/eV, 0.01)
		}
	}
}
