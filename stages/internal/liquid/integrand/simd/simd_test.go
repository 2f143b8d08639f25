package simd

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/system"
	"fermisea/stages/internal/numeric/quad"
)

// A trial is a kernel on fixed columns, and its source at one point of them.
type trial struct {
	out    any
	kernel func()
	source func(i int) any
}

func trials(s *system.System, omega float64) map[string]trial {
	random := rand.New(rand.NewPCG(1, 2))
	column := func(lo, hi float64) *Column {
		var c Column
		for i := range c {
			c[i] = lo + (hi-lo)*random.Float64()
		}
		return &c
	}
	u, v, w, x := column(0, 1), column(0, 1), column(0, 1), column(0, 1)
	q, nu, signed := column(0.9, 1.9), column(0.01, 2.5), column(-2, 2)
	p := integrand.Process{K: 0.7, Omega: omega, Band: 1}
	c := integrand.Collision{Process: p, Hole: s.Bands[len(s.Bands)-1], Landing: quad.Span{Lo: 0.2, Hi: 1}, Soft: 0.1}
	if omega > 0 {
		c.Landing = quad.Span{Lo: 1, Hi: 2}
	}
	r, small := integrand.Regulator{Eta: 0.02}, column(0.1, 0.9)
	var (
		outcome OutcomeColumns
		duo     DuoColumns
		inverse ComplexColumns
		twins   TwinsColumns
		boson   BosonColumns
		single  Column
	)
	return map[string]trial{
		"Collide": {&outcome, func() { Collide(Width, s, c, u, v, w, x, &outcome) }, func(i int) any { return integrand.Collide(s, c, u[i], v[i], w[i], x[i]) }},
		"Sort":    {&duo, func() { Sort(Width, s, c, 1, u, v, w, x, &duo) }, func(i int) any { return integrand.Sort(s, c, 1, u[i], v[i], w[i], x[i]) }},
		"Inverse": {&inverse, func() { Inverse(Width, s, q, nu, &inverse) }, func(i int) any { return integrand.Inverse(s, q[i], nu[i]) }},
		"Weigh": {&single, func() { Weigh(Width, s, 1, u, v, q, nu, w, &single) }, func(i int) any {
			return integrand.Weigh(s, 1, u[i], v[i], q[i], nu[i], w[i])
		}},
		"Emission":   {&duo, func() { Emission(Width, s, p, q, u, &duo) }, func(i int) any { return integrand.Emission(s, p, q[i], u[i]) }},
		"SofterPair": {&boson, func() { SofterPair(Width, s, p, u, v, &boson) }, func(i int) any { return integrand.SofterPair(s, p, u[i], v[i]) }},
		"ThenPair": {&twins, func() { ThenPair(Width, s, p, 1, q, small, x, u, v, w, &twins) }, func(i int) any {
			return integrand.ThenPair(s, p, 1, q[i], small[i], x[i], u[i], v[i], w[i])
		}},
		"TwoSharp": {&twins, func() { TwoSharp(Width, s, p, small, nu, q, nu, x, u, &twins) }, func(i int) any {
			return integrand.TwoSharp(s, p, small[i], nu[i], q[i], nu[i], x[i], u[i])
		}},
		"Crossed":   {&duo, func() { Crossed(Width, s, r, signed, q, u, &duo) }, func(i int) any { return integrand.Crossed(s, r, signed[i], q[i], u[i]) }},
		"Uncrossed": {&duo, func() { Uncrossed(Width, s, r, signed, q, u, &duo) }, func(i int) any { return integrand.Uncrossed(s, r, signed[i], q[i], u[i]) }},
	}
}

// numbers flattens a result, or entry i of its columns.
func numbers(v reflect.Value, i int) (flat []float64) {
	switch v = reflect.Indirect(v); {
	case v.CanFloat():
		return []float64{v.Float()}
	case v.CanComplex():
		return []float64{real(v.Complex()), imag(v.Complex())}
	case v.Kind() == reflect.Array:
		return []float64{v.Index(i).Float()}
	}
	for _, field := range v.Fields() {
		flat = append(flat, numbers(field, i)...)
	}
	return flat
}

func eachTrial(t *testing.T, check func(t *testing.T, k trial)) {
	t.Helper()
	for _, s := range []*system.System{system.HEG3D(4, 0), system.HEG2D(2, 0), system.MLG(0.9, 3), system.BLG(3, 3)} {
		for _, omega := range []float64{-3.1, 4.5} {
			for name, k := range trials(s, omega) {
				t.Run(string(s.Kind)+"/"+name, func(t *testing.T) { check(t, k) })
			}
		}
	}
}

// This fails, too, when the source has changed and go generate has not been run.
func TestKernelsComputeTheirSource(t *testing.T) {
	eachTrial(t, func(t *testing.T, k trial) {
		k.kernel()
		for i := range Width {
			got := numbers(reflect.ValueOf(k.out), i)
			for j, want := range numbers(reflect.ValueOf(k.source(i)), i) {
				if !(math.Abs(got[j]-want) <= 1e-9*max(1, math.Abs(want))) {
					t.Fatalf("point %d, result %d: got %v, want %v", i, j, got[j], want)
				}
			}
		}
	})
}

func TestPortableTwinsGiveTheSameBits(t *testing.T) {
	if !vector {
		t.Skip("this processor runs the portable kernels only")
	}
	defer func() { vector = true }()
	eachTrial(t, func(t *testing.T, k trial) {
		var results [2][]float64
		for way := range results {
			vector = way == 0
			k.kernel()
			for i := range Width {
				results[way] = append(results[way], numbers(reflect.ValueOf(k.out), i)...)
			}
		}
		for i, x := range results[0] {
			if math.Float64bits(x) != math.Float64bits(results[1][i]) {
				t.Fatalf("number %d: %b with AVX2, %b without", i, x, results[1][i])
			}
		}
	})
}

func TestKernelsDoNotAllocate(t *testing.T) {
	eachTrial(t, func(t *testing.T, k trial) {
		if n := testing.AllocsPerRun(3, k.kernel); n > 0 {
			t.Errorf("%v allocations", n)
		}
	})
}
