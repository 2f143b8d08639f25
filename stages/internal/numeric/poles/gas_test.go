package poles

import (
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
)

// gas is the three-dimensional electron gas in Hartree units, written apart from the product's own.
type gas struct{ kF, plasma float64 }

func newGas(rs float64) gas { return gas{math.Cbrt(9*math.Pi/4) / rs, math.Sqrt(3 / (rs * rs * rs))} }

// screened returns W − v at q, from Lindhard's function.
func (g gas) screened(q float64) func(complex128) complex128 {
	edge := func(a complex128) complex128 {
		if cmplx.Abs(a) < 5 {
			return 2*a + (1-a*a)*2*cmplx.Atanh(1/a)
		}
		var series complex128 // the closed form cancels here
		for n := 25.0; n > 0; n -= 2 {
			series = series/(a*a) + complex(4/(n*(n+2)), 0)
		}
		return series / a
	}
	return func(z complex128) complex128 {
		x, u := complex(q/(2*g.kF), 0), z/complex(q*g.kF, 0)
		lindhard := (edge(x-u) + edge(x+u)) / (8 * x)
		if real(z) == 0 {
			lindhard = complex(real(lindhard), 0)
		}
		v := complex(4*math.Pi/(q*q), 0)
		vChi := -v * complex(g.kF/(math.Pi*math.Pi), 0) * lindhard
		return v * vChi / (1 - vChi)
	}
}

// correlation returns Σ_c at k on the bare shell and its slope in frequency, with the angle done exactly.
func (g gas) correlation(k float64, fitter func(q float64) *Fitter) (value, slope complex128) {
	level := func(p float64) float64 { return (p*p - g.kF*g.kF) / 2 }
	w := complex(level(k), 0)
	breaks := []float64{math.Abs(k - g.kF), k + g.kF, 5 * g.kF, 20 * g.kF, 100 * g.kF}
	nodes, weights := make([]float64, 96), make([]float64, 96)
	from := 0.0
	for _, to := range breaks {
		if to == from {
			continue
		}
		quad.Legendre{}.FixedLocations(nodes, weights, from, to)
		from = to
		for i, q := range nodes {
			f := fitter(q)
			model, _ := f.Fit(nil, sample(f, g.screened(q)))
			lo, hi := level(k-q), level(k+q)
			for _, p := range model {
				energy := complex(real(p.Energy), min(imag(p.Energy), -1e-12))
				add := func(sign, x complex128) {
					c := sign * p.Residue * complex(weights[i]*q/(4*math.Pi*math.Pi*k), 0)
					value, slope = value+c*cmplx.Log(x), slope+c/x
				}
				add(1, w+energy-complex(min(lo, 0), 0))
				add(-1, w+energy-complex(min(hi, 0), 0))
				add(1, w-energy-complex(max(lo, 0), 0))
				add(-1, w-energy-complex(max(hi, 0), 0))
			}
		}
	}
	return value, slope
}

// The values for one pole come from an independent implementation of the same fit; those that the many poles
// must approach, from a contour deformation with the whole Lindhard function.
func TestElectronGas(t *testing.T) {
	g := newGas(4)
	multipole := func(n int) func(float64) *Fitter {
		return func(q float64) *Fitter {
			top := math.Hypot(g.plasma, q*g.kF+q*q/2)
			return NewMultipole(Sampling{Poles: n, Power: 2, Near: 0.1 * top, Far: top, Reach: 1.2 * top})
		}
	}
	exact := [3]complex128{-0.053469, 0.081069 + 0.008588i, -0.165584 - 0.010485i}
	for _, c := range []struct {
		name           string
		fitter         func(float64) *Fitter
		sigma          [3]complex128 // at k_F, k_F/2 and 1.5 k_F
		z              float64
		sigmaTol, zTol float64
	}{
		{"plasmon pole", func(float64) *Fitter { return NewPlasmonPole(1) }, [3]complex128{-0.058693, 0.076293, -0.176326},
			0.6523, 1e-5, 1e-4},
		{"1 pole", multipole(1), [3]complex128{-0.058086, 0.077665, -0.177042}, 0.6492, 1e-5, 1e-4},
		{"4 poles", multipole(4), exact, 0.6367, 1e-3, 1e-3},
		{"10 poles", multipole(10), exact, 0.6367, 2e-4, 3e-4},
	} {
		for i, k := range []float64{1, 0.5, 1.5} {
			sigma, slope := g.correlation(k*g.kF, c.fitter)
			if !(cmplx.Abs(sigma-c.sigma[i]) < c.sigmaTol) {
				t.Errorf("%s: Σ_c(%g k_F) = %.6f, want %v", c.name, k, sigma, c.sigma[i])
			}
			if z := 1 / (1 - real(slope)); k == 1 && !(math.Abs(z-c.z) < c.zTol) {
				t.Errorf("%s: Z = %.5f, want %v", c.name, z, c.z)
			}
		}
	}
}
