package simd

import (
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"fermisea/stages/internal/liquid/band"
	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/response"
	"fermisea/stages/internal/numeric/quad"
)

// A trial is a kernel on fixed columns, and its source at one point of them.
type trial struct {
	out    any
	kernel func()
	source func(i int) any
	within float64 // the relative error of the kernel

	reflected bool
}

func trials(s *band.Structure, omega float64) map[string]trial {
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
	p := integrand.Process{K: 0.7, Omega: omega, Band: 1, Cutoff: 3, ThomasFermi: 1.3}
	c := integrand.Collision{Process: p, Hole: s.Bands[len(s.Bands)-1], Landing: quad.Span{Lo: 0.2, Hi: 1}, Soft: 0.1}
	if omega > 0 {
		c.Landing = quad.Span{Lo: 1, Hi: 2}
	}
	r, small := integrand.Regulator{Eta: 0.02}, column(0.1, 0.9)
	left, right := &LineColumns{*q, ComplexColumns{*u, *v}}, &LineColumns{*nu, ComplexColumns{*signed, *w}}
	line := func(l *LineColumns, i int) integrand.Line {
		return integrand.Line{U: l.U[i], Inverse: complex(l.Inverse.Re[i], l.Inverse.Im[i])}
	}
	power, lines := integrand.Power{Amplitude: 0.3, Exponent: s.Dimensions - 1}, s.Power
	slice := integrand.Slice{K: c.K, Q: 0.7, Band: c.Band, Detuning: 0.3, Omega: c.Omega, Temperature: 0.4, Energy: 1.1, Width: 0.01,
		Notch: 0.02, EmitRe: 0.5, EmitIm: 0.1, TakeRe: 0.2, TakeIm: -0.1}
	warm := integrand.WarmCollision{Collision: c, Mirror: 1, Edge: 1, Level: 0.8, Temperature: 0.4}
	focus := integrand.NewFocus(0.3, 0.05)
	focus.Energy, focus.Reach, focus.Core = 0.6, 0.5, 0.02
	partners := &PartnerColumns{*q, DuoColumns{*signed, *w}, *x}
	densities := make([]integrand.Densities, (integrand.Spans+1)*(integrand.Spans+1))
	for i := range densities {
		copy(densities[i][:], column(0.2, 2)[:])
	}
	ramps := integrand.Ramps{Knots: make([][4]float64, len(densities)*(integrand.Spans+1))}
	ramps.Set(densities)
	all := map[string]trial{
		"DrawFirst": try(func(out *DrawnColumns) { DrawFirst(Width, ramps, u, out) },
			func(i int) integrand.Drawn { return integrand.DrawFirst(ramps, u[i]) }),
		"DrawSecond": try(func(out *DrawnColumns) { DrawSecond(Width, ramps, v, u, q, out) },
			func(i int) integrand.Drawn { return integrand.DrawSecond(ramps, v[i], u[i], q[i]) }),
		"DrawFurther": try(func(out *DrawnColumns) { DrawFurther(Width, ramps, v, w, u, q, out) },
			func(i int) integrand.Drawn { return integrand.DrawFurther(ramps, v[i], w[i], u[i], q[i]) }),
		"Polarisation": try(func(out *ComplexColumns) { Polarisation(Width, s, q, nu, out) },
			func(i int) complex128 { return response.Polarisation(s, q[i], nu[i]) }),
		"Emission": try(func(out *TransferColumns) { Emission(Width, s, p, q, u, out) },
			func(i int) integrand.Transfer { return integrand.Emission(s, p, q[i], u[i]) }),
		"Collide": try(func(out *OutcomeColumns) { Collide(Width, s, c, u, v, w, x, out) },
			func(i int) integrand.Outcome { return integrand.Collide(s, c, u[i], v[i], w[i], x[i]) }),
		"Emit": try(func(out *DuoColumns) { Emit(Width, left, &partners.Weight, out) },
			func(i int) quad.Duo { return integrand.Emit(line(left, i), quad.Duo{First: signed[i], Second: w[i]}) }),
		"PowerLaw": try(func(out *Column) { PowerLaw(Width, power, q, out) },
			func(i int) float64 { return integrand.PowerLaw(power, q[i]) }),
		"Screen": try(func(out *ComplexColumns) { Screen(Width, 2, q, &left.Inverse, out) },
			func(i int) complex128 { return integrand.Screen(2, q[i], line(left, i).Inverse) }),
		"WithPhonon": try(func(out *ComplexColumns) { WithPhonon(Width, q, u, v, &left.Inverse, out) },
			func(i int) complex128 { return integrand.WithPhonon(q[i], u[i], v[i], line(left, i).Inverse) }),
		"WithLocalField": try(func(out *ComplexColumns) { WithLocalField(Width, lines%2, u, &left.Inverse, out) },
			func(i int) complex128 { return integrand.WithLocalField(lines%2, u[i], line(left, i).Inverse) }),
		"Crowd": try(func(out *CrowdedColumns) { Crowd(Width, focus, u, out) },
			func(i int) integrand.Crowded { return integrand.Crowd(focus, u[i]) }),
		"Favour": try(func(out *Column) { Favour(Width, focus, q, u, v, out) },
			func(i int) float64 { return integrand.Favour(focus, q[i], u[i], v[i]) }),
		"Scatter": try(func(out *TransferColumns) { Scatter(Width, s, slice, u, out) },
			func(i int) integrand.Transfer { return integrand.Scatter(s, slice, u[i]) }),
		"Background": try(func(out *Column) { Background(Width, slice, q, &left.Inverse, out) },
			func(i int) float64 { return integrand.Background(slice, q[i], line(left, i).Inverse) }),
		"CollideWarm": try(func(out *OutcomeColumns) { CollideWarm(Width, s, warm, q, u, v, w, x, out) },
			func(i int) integrand.Outcome { return integrand.CollideWarm(s, warm, q[i], u[i], v[i], w[i], x[i]) }),
		"Exchange": try(func(out *DuoColumns) { Exchange(Width, lines, left, right, partners, &partners.Weight, out) },
			func(i int) quad.Duo {
				weight := quad.Duo{First: signed[i], Second: w[i]}
				return integrand.Exchange(lines, line(left, i), line(right, i), integrand.Partner{Weight: weight, Share: x[i]}, weight)
			}),
	}
	all["CollideSingle"] = try(func(out *OutcomeColumns) { CollideSingle(Width, s, c, u, v, w, x, out) },
		all["Collide"].source).rounded()
	all["PolarisationSingle"] = try(func(out *ComplexColumns) { PolarisationSingle(Width, s, q, nu, out) },
		all["Polarisation"].source).rounded()
	maps.Copy(all, emissionTrials(s, omega, column))
	if s.Chirality > 0 {
		return all
	}
	all["ByDirection"] = try(func(out *DirectionsColumns) { ByDirection(Width, s, c, 1, u, v, w, x, out) },
		func(i int) integrand.Directions { return integrand.ByDirection(s, c, 1, u[i], v[i], w[i], x[i]) })
	table := integrand.Tabulate(func(v float64) float64 { return 1 + v*v })
	widths := integrand.Widths{Table: table}
	sample := &TwoBosonSampleColumns{A1: *signed, A2: *q, B: *small, Nu2: *nu, Weight: *w}
	all["OfContinuum"] = try(func(out *Column) { OfContinuum(Width, left, signed, out) },
		func(i int) float64 { return integrand.OfContinuum(line(left, i), signed[i]) })
	all["Weigh"] = try(func(out *LimitColumns) { Weigh(Width, &LimitColumns{*q, *signed}, u, out) },
		func(i int) integrand.Limit {
			return integrand.Weigh(integrand.Limit{Value: q[i], Bias: signed[i]}, u[i])
		})
	all["Cascade"] = try(func(out *Column) { Cascade(Width, s, p, widths, x, sample, u, out) },
		func(i int) float64 {
			t := integrand.TwoBosonSample{A1: signed[i], A2: q[i], B: small[i], Nu2: nu[i], Weight: w[i]}
			return integrand.Cascade(s, p, widths, x[i], t, u[i])
		})
	hot := response.NewThermal(s, 0.3, 0.9)
	gas, slow := *hot.With(0, [][]float64{hot.Tabulate(0, 0)}).Gas, column(1e-8, 4e-3)
	all["WarmGas"] = try(func(out *ComplexColumns) { WarmGas(Width, gas, q, signed, out) },
		func(i int) complex128 { return response.WarmGas(gas, q[i], signed[i]) })
	all["WarmGas at small q"] = try(func(out *ComplexColumns) { WarmGas(Width, gas, slow, signed, out) },
		func(i int) complex128 { return response.WarmGas(gas, slow[i], signed[i]) })
	maps.Copy(all, bosonTrials(s, p, column))
	all["Uncrossed"] = try(func(out *LimitColumns) { Uncrossed(Width, s, r, signed, q, u, out) },
		func(i int) integrand.Limit { return integrand.Uncrossed(s, r, signed[i], q[i], u[i]) })
	return all
}

// emissionTrials are those of gw on a contour and by a mode.
func emissionTrials(s *band.Structure, omega float64, column func(lo, hi float64) *Column) map[string]trial {
	e, nodes := integrand.Emitter{K: 0.7, Omega: omega, Parted: 0.4}, integrand.HalfCircle(8)[9]
	q, u, energy, sheet := column(0.1, 2.5), column(0.1, 1), column(1, 3), column(-2, 2)
	medium := &DielectricColumns{*column(1, 2), *u, *energy, *column(0, 1)}
	contours, sums, bath := new(ContourColumns), new(SumsColumns), integrand.Bath{Omega: omega, Temperature: 0.4}
	step, point := response.Step{Temperature: 0.3, Level: 0.9}, response.Matsubara{Q: 0.2, Frequency: 1.3}
	scaling, upper := response.Scaling{Q: 0.8, Temperature: 0.3, Power: s.Power}, column(3, 4)
	upper[0] = -1
	contour := func(i int) integrand.Contour { return integrand.Enclose(s, e, sheet[i], q[i]) }
	advance := func(i int, sums integrand.Sums) integrand.Sums {
		d := integrand.Dielectric{Charge: medium.Charge[i], Felt: u[i], Transverse: energy[i], Splitting: medium.Splitting[i]}
		return integrand.Advance(s, e, nodes, quad.Gaussian[i], contour(i), d, sums)
	}
	for i := range sheet {
		if len(s.Bands) == 1 || omega > 0 {
			sheet[i] = math.Abs(sheet[i])
		}
		if contour(i).Length == 0 { // on the real axis the sign of a zero would choose the branch
			sheet[i], q[i] = 1, 1.5+q[i]/20
		}
	}
	Enclose(Width, s, e, sheet, q, contours)
	Advance(Width, s, e, nodes, &quad.Gaussian, contours, medium, sums, sums)
	return map[string]trial{
		"Enclose": try(func(out *ContourColumns) { Enclose(Width, s, e, sheet, q, out) }, contour),
		"Advance": try(func(out *SumsColumns) { Advance(Width, s, e, nodes, &quad.Gaussian, contours, medium, sums, out) },
			func(i int) integrand.Sums { return advance(i, advance(i, integrand.Sums{})) }),
		"Close": try(func(out *DuoColumns) { Close(Width, s, contours, u, sums, out) },
			func(i int) quad.Duo { return integrand.Close(s, contour(i), u[i], advance(i, integrand.Sums{})) }),
		"EmitMode": try(func(out *DuoColumns) { EmitMode(Width, s, e, q, u, energy, u, out) },
			func(i int) quad.Duo { return integrand.EmitMode(s, e, q[i], u[i], energy[i], u[i]) }),
		"Populate": try(func(out *Column) { Populate(Width, bath, sheet, out) },
			func(i int) float64 { return integrand.Populate(bath, sheet[i]) }),
		"PropagatorSlope": try(func(out *Column) { PropagatorSlope(Width, s, 1, q, u, out) },
			func(i int) float64 { return integrand.PropagatorSlope(s, 1, q[i], u[i]) }),
		"OnImaginaryAxis": try(func(out *Column) { OnImaginaryAxis(Width, s, q, energy, out) },
			func(i int) float64 { return response.OnImaginaryAxis(s, q[i], energy[i]) }),
		"WarmImaginary": try(func(out *Column) { WarmImaginary(Width, s, step, point, u, out) },
			func(i int) float64 { return response.WarmImaginary(s, step, point, u[i]) }),
		"Place": try(func(out *PlacedColumns) { Place(Width, scaling, energy, u, upper, out) },
			func(i int) response.Placed { return response.Place(scaling, energy[i], u[i], upper[i]) }),
		"Raise": try(func(out *Column) { Raise(Width, 0.5, sheet, out) },
			func(i int) float64 { return integrand.Raise(0.5, sheet[i]) }),
	}
}

func try[Columns, Result any](kernel func(*Columns), source func(i int) Result) trial {
	out := new(Columns)
	return trial{out, func() { kernel(out) }, func(i int) any { return source(i) }, 1e-9, false}
}

// rounded is for single precision, which loses digits at the points that are close to an edge.
func (k trial) rounded() trial {
	k.within = 2e-3
	return k
}

// A product that ends just above the middle between two float32 is rounded to that middle in float64.
func TestFusedSingleRoundsOnce(t *testing.T) {
	a, c := float32(1+0x1p-12), float32(0x1p-60)
	if got, want := fma32(a, a, c), float32(1+0x1p-11+0x1p-23); got != want {
		t.Errorf("got %b, want %b", got, want)
	}
	if got, want := fma32(a, a, -c), float32(1+0x1p-11); got != want {
		t.Errorf("got %b, want %b", got, want)
	}
}

// numbers flattens a result, or entry i of its columns.
func numbers(v reflect.Value, i int) (flat []float64) {
	switch v = reflect.Indirect(v); {
	case v.CanFloat():
		return []float64{v.Float()}
	case v.CanComplex():
		return []float64{real(v.Complex()), imag(v.Complex())}
	case v.Kind() == reflect.Array && v.Len() == Width:
		return []float64{v.Index(i).Float()}
	case v.Kind() == reflect.Array:
		for j := range v.Len() {
			flat = append(flat, numbers(v.Index(j), i)...)
		}
		return flat
	}
	for _, field := range v.Fields() {
		flat = append(flat, numbers(field, i)...)
	}
	return flat
}

func eachTrial(t *testing.T, check func(t *testing.T, k trial)) {
	t.Helper()
	for _, s := range []*band.Structure{band.Gas3D(), band.Gas2D(), band.Cone(), band.Bilayer()} {
		for _, omega := range []float64{-3.1, 4.5} {
			for name, k := range trials(s, omega) {
				t.Run(s.Name+"/"+name, func(t *testing.T) { check(t, k) })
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
				if !(math.Abs(got[j]-want) <= k.within*max(1, math.Abs(want))) {
					t.Fatalf("point %d, result %d: got %v, want %v", i, j, got[j], want)
				}
			}
		}
	})
}

func TestAllFormsGiveTheSameBits(t *testing.T) {
	best := chosen
	if best == portable {
		t.Skip("this processor runs the portable kernels only")
	}
	defer func() { chosen = best }()
	eachTrial(t, func(t *testing.T, k trial) {
		var results [avx512 + 1][]float64
		for f := portable; f <= best; f++ {
			chosen = f
			k.kernel()
			for i := range Width {
				results[f] = append(results[f], numbers(reflect.ValueOf(k.out), i)...)
			}
			for i, x := range results[f] {
				if math.Float64bits(x) != math.Float64bits(results[portable][i]) {
					t.Fatalf("number %d: %b in form %d, %b in Go", i, x, f, results[portable][i])
				}
			}
		}
	})
}

func BenchmarkKernels(b *testing.B) {
	best := chosen
	defer func() { chosen = best }()
	for _, s := range []*band.Structure{band.Gas3D(), band.Gas2D(), band.Cone(), band.Bilayer()} {
		all := trials(s, -3.1)
		for _, name := range slices.Sorted(maps.Keys(all)) {
			for chosen = portable; chosen <= best; chosen++ {
				b.Run(s.Name+"/"+name+"/"+[]string{"Go", "AVX2", "AVX-512"}[chosen], func(b *testing.B) {
					for b.Loop() {
						all[name].kernel()
					}
					b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*Width), "ns/point")
				})
			}
		}
	}
}

func TestKernelsDoNotAllocate(t *testing.T) {
	eachTrial(t, func(t *testing.T, k trial) {
		if n := testing.AllocsPerRun(3, k.kernel); n > 0 && !k.reflected {
			t.Errorf("%v allocations", n)
		}
	})
}
