package poles

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"fermisea/stages/internal/numeric/cmath"
)

func graphene(n int) Sampling { return Sampling{Poles: n, Power: 2, Near: 0.02, Far: 1, Reach: 1.5} }

var threePoles = Model{{0.2 - 0.01i, 0.3}, {0.55 - 0.05i, 1 + 0.1i}, {1.1 - 0.2i, 0.5}}

func sample(f *Fitter, x func(complex128) complex128) []complex128 {
	var values []complex128
	for _, z := range f.Points() {
		values = append(values, x(z))
	}
	return values
}

func TestPartition(t *testing.T) {
	for _, sixteenths := range [][]float64{
		{0}, {0, 16}, {0, 8, 16}, {0, 4, 8, 16}, {0, 2, 4, 8, 16}, {0, 2, 4, 6, 8, 10, 12, 16},
		{0, 1, 2, 4, 6, 8, 10, 12, 16}, {0, 1, 2, 4, 6, 8, 10, 12, 14, 16},
	} {
		got := partition(len(sixteenths))
		if !slices.EqualFunc(got, sixteenths, func(a, b float64) bool { return 16*a == b }) {
			t.Errorf("got %v, want %v sixteenths", got, sixteenths)
		}
	}
}

func TestKnownPolesComeBack(t *testing.T) {
	for _, n := range []int{3, 10} {
		f := NewMultipole(graphene(n))
		model, quality := f.Fit(nil, sample(f, threePoles.At))
		for _, want := range threePoles {
			if !slices.ContainsFunc(model, func(p Pole) bool { return cmplx.Abs(p.Energy-want.Energy) < 1e-12 }) {
				t.Errorf("%d poles: %v is not among %v", n, want, model)
			}
		}
		for w := 0.0; w < 1.5; w += 0.003 {
			if z := complex(w, 0.01); cmplx.Abs(model.At(z)-threePoles.At(z)) > 1e-11 {
				t.Fatalf("%d poles: X(%v) is off by %g", n, z, cmplx.Abs(model.At(z)-threePoles.At(z)))
			}
		}
		if quality.Misfit > 1e-12 || quality.Repaired > 1e-6 {
			t.Errorf("%d poles: quality %+v", n, quality)
		}
	}
}

func TestPlasmonPole(t *testing.T) {
	f, want := NewPlasmonPole(1), Model{{0.6, 0.25}}
	got, quality := f.Fit(nil, sample(f, want.At))
	if cmplx.Abs(got[0].Energy-0.6) > 1e-15 || cmplx.Abs(got[0].Residue-0.25) > 1e-15 || quality.Repaired != 0 {
		t.Errorf("got %v, %+v; want %v", got, quality, want)
	}
	for _, impossible := range [][]complex128{{-1, -2}, {-1, 0.5}, {-1, -1}, {-1, 0}} {
		got, quality := f.Fit(nil, impossible)
		if got[0].Energy != 1 || got.At(0) != -1 || quality.Repaired != 1 {
			t.Errorf("%v: got %v, %+v; want a repaired pole at 1 with the static value", impossible, got, quality)
		}
	}
}

func TestRepair(t *testing.T) {
	for _, c := range []struct{ given, want complex128 }{{0.5 + 0.1i, 0.5 - 0.1i}, {0.1 - 0.5i, 0.5 - 0.1i}} {
		f := NewMultipole(graphene(1))
		got, quality := f.Fit(nil, sample(f, Model{{c.given, 1}}.At))
		if cmplx.Abs(got[0].Energy-c.want) > 1e-14 || quality.Repaired != 1 || quality.Misfit < 0.01 {
			t.Errorf("a pole at %v became %v with %+v; want %v, repaired and with a misfit", c.given, got, quality, c.want)
		}
	}
}

func TestAnySamplesGivePhysicalPoles(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := NewMultipole(graphene(rapid.IntRange(1, 16).Draw(t, "poles")))
		part := rapid.Map(rapid.IntRange(-1000, 1000), func(i int) float64 { return float64(i) / 100 })
		model, quality := f.Fit(nil, sample(f, func(complex128) complex128 { return complex(part.Draw(t, "re"), part.Draw(t, "im")) }))
		for _, p := range model {
			if !(imag(p.Energy) <= 0 && -imag(p.Energy) <= real(p.Energy) && cmath.Abs2(p.Residue) < math.MaxFloat64) {
				t.Fatalf("pole %v", p)
			}
		}
		// No poles at all would leave at most sqrt(2n/(2n-1)).
		if !(quality.Misfit <= 1.42 && quality.Repaired >= 0 && quality.Repaired <= 1) {
			t.Fatalf("quality %+v", quality)
		}
	})
}

func TestUnitsDoNotMatter(t *testing.T) {
	const unit = 27.2
	f := NewMultipole(Sampling{Poles: 3, Power: 2, Near: 0.02 * unit, Far: unit, Reach: 1.5 * unit})
	model, _ := f.Fit(nil, sample(f, func(z complex128) complex128 { return 1e-40 * threePoles.At(z/unit) }))
	if got, want := 1e40*model.At(0.4*unit), threePoles.At(0.4); cmplx.Abs(got-want) > 1e-11 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestFitDoesNotAllocate(t *testing.T) {
	f := NewMultipole(graphene(10))
	samples, model := sample(f, newGas(4).screened(0.5)), make(Model, 10)
	if n := testing.AllocsPerRun(10, func() { f.Fit(model, samples) }); n != 0 {
		t.Errorf("%v allocations a fit", n)
	}
}

func BenchmarkTenPoles(b *testing.B) {
	f := NewMultipole(graphene(10))
	samples, model := sample(f, newGas(4).screened(0.5)), make(Model, 10)
	for b.Loop() {
		f.Fit(model, samples)
	}
}
