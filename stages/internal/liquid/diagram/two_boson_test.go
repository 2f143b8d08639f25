package diagram

import (
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/stat"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/quad"
	"fermisea/stages/internal/numeric/sobol"
)

// A line is W(u) = v + 1/(u − ν) − 1/(u + ν).
type line struct{ v, nu float64 }

func (l line) at(u complex128) complex128 {
	return complex(l.v, 0) + complex(2*l.nu, 0)/(u*u-complex(l.nu*l.nu, 0))
}

func (l line) loop(z, zOther complex128, xi, xiOther float64) complex128 {
	return loopIntegrand(z, zOther, xi, xiOther, l.v, []integrand.Boson{{Nu: l.nu, Weight: 1}})
}

// partitions returns the poles of the crossed diagram at fixed momenta, as energy and weight.
func partitions(first, second line, xi1, xi2, xi3 float64) [][2]float64 {
	c := func(x float64) complex128 { return complex(x, 0) }
	s1, s2, s3 := math.Copysign(1, xi1), math.Copysign(1, xi2), math.Copysign(1, xi3)
	w1, w2, w3 := xi1+s1*first.nu, xi2+s2*second.nu, xi3+s3*(first.nu+second.nu)
	poles := [][2]float64{
		{w1, real(second.loop(c(w1), c(xi1), xi2, xi3))},
		{w2, real(first.loop(c(w2), c(xi2), xi1, xi3))},
		{w3, integrand.Crossed(sodium.Structure, integrand.Regulator{Eta: 1e-6}, w3-s3*first.nu-xi1, w3-s3*second.nu-xi2, 0).Value},
	}
	if w := xi1 + xi2 - xi3; s1 == s2 && s1 != s3 {
		poles = append(poles, [2]float64{w, -real(first.at(c(w-xi1)) * second.at(c(w-xi2)))})
	}
	return poles
}

func sumOverPoles(poles [][2]float64, z complex128) (sum complex128) {
	for _, p := range poles {
		sum += complex(p[1], 0) / (z - complex(p[0], 0))
	}
	return sum
}

func TestPartitionsAddUpAtFixedMomenta(t *testing.T) {
	t.Parallel()
	first, second, z := line{0.8, 1.1}, line{1.3, 1.45}, 0.6i
	got, want := sumOverPoles(partitions(first, second, -0.7, -0.55, 0.7), z), -0.01413419-0.05057901i
	if cmplx.Abs(got-want) > 2e-8 {
		t.Errorf("got %v, want %v", got, want)
	}
	// The double integral over imaginary frequencies, with y = tan θ.
	over := func(f func(y complex128) complex128) complex128 {
		sum, _ := quad.Pair(func(angle float64) quad.Duo {
			y := math.Tan(angle)
			v := f(complex(0, y))
			return quad.Duo{First: real(v), Second: imag(v)}.Scale((1 + y*y) / (2 * math.Pi))
		}, quad.Goal{Abs: 1e-8}, -math.Pi/2, 0, math.Pi/2)
		return complex(sum.First, sum.Second)
	}
	for _, xi1 := range []float64{-0.7, 0.9} {
		for _, xi2 := range []float64{-0.55, 1.6} {
			for _, xi3 := range []float64{-0.9, 0.7} {
				want := over(func(y1 complex128) complex128 {
					return first.at(y1) / (z - y1 - complex(xi1, 0)) * over(func(y2 complex128) complex128 {
						return second.at(y2) / ((z - y1 - y2 - complex(xi3, 0)) * (z - y2 - complex(xi2, 0)))
					})
				})
				if got := sumOverPoles(partitions(first, second, xi1, xi2, xi3), z); cmplx.Abs(got-want) > 1e-6 {
					t.Errorf("ξ = %v, %v, %v: the poles give %v and the integral %v", xi1, xi2, xi3, got, want)
				}
				var weight, moment float64
				for _, p := range partitions(line{nu: 1.1}, line{nu: 1.45}, xi1, xi2, xi3) {
					weight, moment = weight+p[1], moment+p[0]*p[1]
				}
				expect(t, "the weight without a bare part", weight, 0, 1e-8)
				expect(t, "its first moment", moment, 0, 1e-8)
			}
		}
	}
}

// For one filled level and one boson the crossed diagram is 1/((z + Ω)² (z + 2Ω)) (Langreth).
func TestFlatBand(t *testing.T) {
	t.Parallel()
	const level, omega, split = -0.5, 1.3, 1e-4
	poles := partitions(line{nu: omega + split}, line{nu: omega - split}, level, level+1e-9, level+3e-9)
	z := complex(0.3, 0.4)
	if got, want := sumOverPoles(poles, z+level), 1/((z+omega)*(z+omega)*(z+2*omega)); cmplx.Abs(got-want) > 1e-4*cmplx.Abs(want) {
		t.Errorf("got %v, want %v", got, want)
	}
	expect(t, "the weight of two bosons", poles[2][1], 1/(omega*omega), 1e-6)
}

// For C = δ(ν − Ω)/q² and k = 0 the rates have closed forms, which test the sampler and the poles on shell.
func TestDispersiveClosedForm(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ boson, w, eta float64 }{{2, -3.5, 1e-4}, {1, 4, 0.1}, {0.4, -0.1, 0.1}} {
		p := integrand.Process{Omega: c.w - 1, Band: 1}
		final := math.Sqrt(c.w - 2*p.Side()*c.boson)
		closed := func(eta float64) (crossed, finite float64) {
			kappa := cmplx.Sqrt(complex(p.Side()*c.boson-c.w, -eta))
			a, square := math.Pi/2-cmplx.Atan(complex(final, 0)/kappa), kappa*kappa
			crossed = (2*real(a) - math.Pi/2 + math.Atan(final/(2*real(kappa)))) / math.Pow(cmplx.Abs(kappa), 4)
			finite = real((a - kappa*complex(final, 0)/(2*(square+complex(final*final, 0)))) / (square * square))
			return crossed / (8 * math.Pi * math.Pi), finite / (8 * math.Pi * math.Pi)
		}
		c1, f1 := closed(c.eta)
		c2, f2 := closed(2 * c.eta)
		c4, f4 := closed(4 * c.eta)
		goal := quad.Goal{Rel: 1e-5, Abs: 1e-10}
		got, _ := quad.Pair(func(q1 float64) quad.Duo {
			sum, _ := quad.Pair(func(q2 float64) quad.Duo {
				// At k = 0 the total momentum is fixed, and its map has the slope 3/2 in the middle.
				first := integrand.Boson{Q: q1, Nu: c.boson, Weight: 1 / (4 * math.Pow(math.Pi, 4)) / 1.5}
				sample := integrand.TwoPlasmons(sodium.Structure, p, first, integrand.Boson{Q: q2, Nu: c.boson, Weight: 1}, 0.5)
				r := integrand.Regulator{Eta: c.eta}
				return quad.Duo{
					First:  integrand.Crossed(sodium.Structure, r, sample.A1, sample.A2, sample.B).Value,
					Second: integrand.Uncrossed(sodium.Structure, r, sample.A1, sample.A2, sample.B).Value,
				}.Scale(sample.Weight)
			}, goal, math.Abs(q1-final), q1+final)
			return sum
		}, goal, 0, final, 4, 20, 400)
		expect(t, "crossed", got.First, integrand.Extrapolate(c1, c2, c4).Value, 2e-6)
		expect(t, "finite part", got.Second, integrand.Extrapolate(f1, f2, f4).Value, 2e-6)
	}
}

// imaginaryAxis returns the whole crossed diagram at z = iy, with its error, straight from its Feynman rules:
//
//	Σ₂ = ∫ d^dq₁ d^dq₂ ∫ dy₁ dy₂/(2π)² W₁ W₂/[(z − iy₁ − ξ₁)(z − iy₁ − iy₂ − ξ₃)(z − iy₂ − ξ₂)]
func imaginaryAxis(s *screening.Screened, k, y float64, points int) (value complex128, err float64) {
	type vector [3]float64
	norm := func(a, b vector, sign float64) float64 {
		x, y, z := a[0]+sign*b[0], a[1]+sign*b[1], a[2]+sign*b[2]
		return math.Sqrt(x*x + y*y + z*z)
	}
	density := func(q float64) float64 {
		return 1 / ((1 + q) * (1 + q) * s.Sphere() * math.Pow(q, float64(s.Dimensions-1)))
	}
	draw := func(size, polar, azimuth float64) vector {
		q, cos := size/(1-size), 2*polar-1
		if s.Dimensions == 2 {
			return vector{q * math.Cos(2*math.Pi*polar), q * math.Sin(2*math.Pi*polar)}
		}
		sin := math.Sqrt(1 - cos*cos)
		return vector{q * cos, q * sin * math.Cos(2*math.Pi*azimuth), q * sin * math.Sin(2*math.Pi*azimuth)}
	}
	// Beyond this range of x/ξ less than 10⁻⁴ is left.
	reach := func(xi float64) float64 { return math.Asinh(40 * (1 + 1/math.Abs(xi))) }
	frequency := func(u, xi float64) float64 { return math.Abs(xi) * math.Sinh((2*u-1)*reach(xi)) }
	chance := func(x, xi float64) float64 {
		if math.Abs(math.Asinh(x/xi)) > reach(xi) {
			return 0
		}
		return 1 / (2 * reach(xi) * math.Hypot(x, xi))
	}
	var re, im []float64
	for r := range curve.Replicas {
		var u [9][]float64
		for d := range u {
			u[d] = make([]float64, points)
			sobol.New(1, "imaginary axis", r).Fill(u[d], d, 0)
		}
		var sum complex128
		for i := range points {
			// Half of the points draw the total momentum instead of q₂, for large transfers that cancel.
			q1, q2 := draw(u[0][i], u[2][i], u[7][i]), draw(u[1][i], u[3][i], u[6][i])
			if u[8][i] < 0.5 {
				q2 = vector{q2[0] - q1[0], q2[1] - q1[1], q2[2] - q1[2]}
			}
			size1, size2, state := norm(q1, vector{}, 0), norm(q2, vector{}, 0), vector{k}
			total := vector{q1[0] + q2[0], q1[1] + q2[1], q1[2] + q2[2]}
			weight := 1 / (density(size1) * (density(size2) + density(norm(q1, q2, 1))) / 2)
			xi1, xi2, xi3 := s.Energy(1, norm(state, q1, -1)), s.Energy(1, norm(state, q2, -1)), s.Energy(1, norm(state, total, -1))
			// Each frequency is drawn from the modulus of a propagator that it runs through.
			x1, x2 := frequency(u[4][i], xi1), frequency(u[5][i], xi2)
			other := math.Mod(u[8][i], 0.5) < 0.25
			if other {
				x2 = frequency(u[5][i], xi3) - x1 + y
			}
			x3 := x1 + x2 - y
			induced := func(q, x float64) float64 { return s.InverseImaginary(q, math.Abs(x)) - 1 }
			density := 2 * math.Pi * math.Pi * chance(x1, xi1) * (chance(x2, xi2) + chance(x3, xi3))
			term := complex(induced(size1, y-x1)*induced(size2, y-x2)/density, 0) /
				(complex(-xi1, x1) * complex(-xi2, x2) * complex(-xi3, x3))

			// The frequency of a bare line is integrated exactly, because that converges slowly.
			if jump := filled(xi1) - filled(xi3); jump != 0 {
				term += complex(jump*(filled(xi2)-filled(xi3-xi1)), 0) / complex(xi1+xi2-xi3, -y)
				x := frequency(u[5][i], xi2) - y
				if other {
					x = frequency(u[5][i], xi1-xi3)
				}
				// Twice, for the term with the other line bare.
				term += complex(2*jump*induced(size2, x)/(math.Pi*(chance(x+y, xi2)+chance(x, xi1-xi3))), 0) /
					(complex(xi1-xi3, x) * complex(-xi2, x+y))
			}
			sum += term * complex(weight*s.Potential(size1)*s.Potential(size2)/float64(points), 0)
		}
		re, im = append(re, real(sum)), append(im, imag(sum))
	}
	return complex(stat.Mean(re, nil), stat.Mean(im, nil)),
		math.Sqrt((stat.Variance(re, nil) + stat.Variance(im, nil)) / curve.Replicas)
}

// The three partitions of the crossed diagram, continued off the real axis, must add up to it.
func TestPartitionsAddUpOnTheImaginaryAxis(t *testing.T) {
	t.Parallel()
	type trial struct {
		system *screening.Screened
		budget int64
		points int
	}
	trials := []trial{{liquid(schemas.HEG2D, 1, 0), 2e7, 1 << 17}}
	if *long {
		trials = []trial{{sodium, 1e9, 1 << 23}, {liquid(schemas.HEG2D, 1, 0), 2e8, 1 << 20}}
	}
	for _, trial := range trials {
		const k, y = 1, 1
		s := trial.system
		var re, im curve.Values
		smallest := math.Inf(1)
		for _, name := range []schemas.Diagram{schemas.Exchange, schemas.TwoBoson, schemas.Vertex} {
			p := problem(t, s, name, 1e-2)
			p.Budget = trial.budget
			gamma := curve.Sum(rates(t, p, k)[0]...)
			for m := range re {
				z := gamma.Member(m).Cauchy(y*1i) / (2 * math.Pi)
				re[m], im[m] = re[m]+real(z), im[m]+imag(z)
			}
			part := gamma.Mean().Cauchy(y*1i) / (2 * math.Pi)
			smallest = min(smallest, cmplx.Abs(part))
			t.Logf("%s: %s gives %.4f", s.Name, name, part)
		}
		got, gotErr := complex(re[0], im[0]), math.Hypot(re.Estimate().Err, im.Estimate().Err)
		want, wantErr := imaginaryAxis(s, k, y, trial.points)
		t.Logf("%s: the partitions give %.4f ± %.4f, and the imaginary axis %.4f ± %.4f", s.Name, got, gotErr, want, wantErr)
		// It must be fine enough to miss each of the three.
		if err := math.Hypot(gotErr, wantErr); cmplx.Abs(got-want) > 3*err || err > smallest/4 {
			t.Errorf("%s: they disagree, or the check is too coarse to tell", s.Name)
		}
	}
}

// The vertex corrects the emission of one boson, so each channel is open where that of gw is, and only there.
func TestTheVertexHasTheThresholdsOfGW(t *testing.T) {
	t.Parallel()
	p := problem(t, sodium, schemas.Vertex, 0.1)
	p.Budget = 1e6
	corrected, direct := rates(t, p, 0.5)[0], rates(t, problem(t, sodium, schemas.GW, 1e-2), 0.5)[0]
	for channel, name := range vertex.Channels(sodium) {
		for _, omega := range frequencies {
			if got, want := at(omega, corrected[channel]).Value, at(omega, direct[channel]).Value; (got == 0) != (want == 0) {
				t.Errorf("%s at ω = %v: the vertex gives %v, and gw %v", name, omega, got, want)
			}
		}
	}
}

// Far from the shell the regulator does nothing. Next to a threshold it does, by more than the samples scatter.
func TestTheErrorCoversTheRegulator(t *testing.T) {
	t.Parallel()
	channel := func(tolerance float64) curve.Family {
		p := problem(t, sodium, schemas.TwoBoson, tolerance) // which sets the regulator
		s := p.Diagram.sources(p, 0)[1]
		p.Budget, p.Tolerance = 1e7, 1e-3
		return p.Tabulate([]rate.Source{s}, 0)[0][0]
	}
	coarse, fine := channel(2e-2), channel(1e-3)
	telling := 0
	for omega := -3.3; omega < -2; omega += 0.02 {
		if math.Abs(omega+2.87) < 0.02 {
			continue // the rate diverges at the threshold itself
		}
		got, want := coarse.At(omega), at(omega, fine)
		miss, err := math.Abs(got[0]-want.Value), math.Hypot(got.Estimate().Err, want.Err)
		if got[1], got[2] = got[0], got[0]; miss > 6*math.Hypot(got.Estimate().Err, want.Err) {
			telling++
		}
		expect(t, "the miss", miss, 0, 5*err)
	}
	if telling < 3 {
		t.Errorf("the regulator shows at only %d frequencies", telling)
	}
}

// A state at rest that emits a plasmon lands on one k₁, and stays there with the chance η₀/(η₀ + Γ(k₁)/2).
func TestTheCascadeKeepsWhatDecaysNoFurther(t *testing.T) {
	t.Parallel()
	p := problem(t, sheet, schemas.Cascade, 3e-2)
	p.Budget = 1e6
	cascaded, direct := rates(t, p, 0)[0], rates(t, problem(t, sheet, schemas.GW, 1e-3), 0)[0]
	const k1 = 0.5
	xi := sheet.Energy(1, k1)
	omega, width := xi-p.W.Plasmon().Omega(k1), at(xi, rates(t, problem(t, sheet, schemas.GW, 1e-3), k1)[0]...).Value/2
	want := cascadeWidth / (cascadeWidth + width)
	expect(t, "plasmon", at(omega, cascaded[1]).Value/at(omega, direct[1]).Value, want, 0.02*want)
}

// Where no intermediate state can be on shell, the cascade adds to gw what the two second-order terms do.
func TestCascadeIsPositiveAndCountsNothingTwice(t *testing.T) {
	t.Parallel()
	compute := func(name schemas.Diagram) []curve.Family {
		p := problem(t, sodium, name, 3e-2)
		p.Budget = 5e6
		return rates(t, p, 0.5)[0]
	}
	cascaded, direct := compute(schemas.Cascade), compute(schemas.GW)
	// Two plasmons leave a hole far off shell, and so does any first boson where gw has ended.
	// The widths of the intermediate states take off a little.
	crossed, uncrossed := compute(schemas.TwoBoson), compute(schemas.TwoBosonUncrossed)
	for channel, omega := range []float64{-4.4, -7, -7} {
		got, want := at(omega, cascaded[2+channel]), at(omega, crossed[channel], uncrossed[channel])
		err := math.Hypot(got.Err, want.Err)
		expect(t, bosonChannels[channel], got.Value, want.Value, 0.03*want.Value+4*err)
		expect(t, "its error", err, 0, want.Value/10)
	}
	// Close to the Fermi level nothing decays further, and the cascade is gw.
	expect(t, "the ratio to gw", at(0.05, cascaded...).Value/at(0.05, direct...).Value, 1, 0.05)
	for _, omega := range frequencies {
		if e := at(omega, cascaded...); e.Value < -3*e.Err {
			t.Errorf("the rate at %v is %v", omega, e)
		}
	}
}
