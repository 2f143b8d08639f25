package diagram

import (
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/stat"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/sobol"
)

// threeCuts returns the rates of exchange, two_boson and vertex at a momentum.
func threeCuts(t *testing.T, s *screening.Screened, k, tolerance float64) (cuts []curve.Family) {
	t.Helper()
	for _, name := range []schemas.Diagram{schemas.Exchange, schemas.TwoBoson, schemas.Vertex} {
		cuts = append(cuts, curve.Sum(rates(t, problem(t, s, name, tolerance), k)[0]...))
	}
	return cuts
}

// addUp wants the cuts, continued to z = iy, to give a value within three errors, and that check fine enough to miss each of
// them.
func addUp(t *testing.T, cuts []curve.Family, y float64, want complex128, wantErr float64) {
	t.Helper()
	var re, im curve.Values
	smallest := math.Inf(1)
	for _, gamma := range cuts {
		for m := range re {
			z := gamma.Member(m).Cauchy(complex(0, max(y, 1e-9))) / (2 * math.Pi)
			re[m], im[m] = re[m]+real(z), im[m]+imag(z)
		}
		smallest = min(smallest, cmplx.Abs(gamma.Mean().Cauchy(complex(0, max(y, 1e-9))))/(2*math.Pi))
	}
	got, gotErr := complex(re[0], im[0]), math.Hypot(re.Estimate().Err, im.Estimate().Err)
	t.Logf("z = %gi: the cuts give %.5f ± %.5f, and the imaginary axis %.5f ± %.5f", y, got, gotErr, want, wantErr)
	if err := math.Hypot(gotErr, wantErr); cmplx.Abs(got-want) > 3*err || y > 0 && err > smallest/4 {
		t.Errorf("they disagree, or the check is too coarse to tell")
	}
}

// The three cuts of the crossed diagram, continued off the real axis, must add up to it. The values at z = 0 and z = i are from
// an integral over imaginary frequencies that shares no code with this one.
func TestTheCutsAddUpOnTheImaginaryAxis(t *testing.T) {
	t.Parallel()
	type value struct {
		y, err float64
		sigma  complex128
	}
	for name, c := range map[string]struct {
		system *screening.Screened
		k      float64
		values []value
	}{
		"3D, k = 1":   {sodium, 1, []value{{0, 3e-4, -0.0402}, {1, 3e-4, -0.0157 - 0.2340i}}},
		"3D, k = 0.5": {sodium, 0.5, []value{{1, 2e-4, -0.1177 - 0.2143i}}},
		"2D, k = 1":   {liquid(schemas.HEG2D, 1, 0), 1, []value{{0, 1e-4, 0.0551}, {1, 2e-4, 0.0551 - 0.0490i}}},
		"2D, k = 0.5": {liquid(schemas.HEG2D, 1, 0), 0.5, []value{{1, 1.4e-4, -0.0059 - 0.0287i}}},
	} {
		tolerance := 1e-3
		if !*long {
			if tolerance = 1e-2; c.k != 1 {
				continue
			}
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			cuts := threeCuts(t, c.system, c.k, tolerance)
			for _, v := range c.values {
				addUp(t, cuts, v.y, v.sigma, v.err)
			}
		})
	}
}

func TestTheCutsAddUpInAGatedWellOfFourFlavours(t *testing.T) {
	t.Parallel()
	s, err := screening.Of(schemas.Case{Kind: schemas.HEG2D, Coupling: 0.4, Flavours: 4, Layer: schemas.Layer{
		Well: schemas.Square, WellWidth: schemas.Length{OverKF: 1}, Gates: 1, GateDistance: schemas.Length{OverKF: 3}}})
	if err != nil {
		t.Fatal(err)
	}
	tolerance, points := 1e-2, 1<<17
	if *long {
		tolerance, points = 1e-3, 1<<22
	}
	want, wantErr := imaginaryAxis(s, 1, 1, points)
	addUp(t, threeCuts(t, s, 1, tolerance), 1, want, wantErr)
}

// filled returns the occupation of a state of energy ξ.
func filled(xi float64) float64 { return 0.5 - math.Copysign(0.5, xi) }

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
