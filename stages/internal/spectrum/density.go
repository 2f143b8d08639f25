package spectrum

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"

	"fermisea/internal/estimate"
	"fermisea/schemas"
	"fermisea/stages/internal/numeric/cmath"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum/spectral"
)

// A DensityOfStates is N(ω) of a parabolic band over its value N₀ in the free gas, at some frequencies:
//
//	N(ω)/N₀ = 2 ∫ dk k^(d−1) A(k, ω)
//
// Close to the Fermi level A is narrower than any list of momenta, so it is never interpolated at a fixed frequency.
type DensityOfStates struct {
	Dimensions           float64
	Momenta, Frequencies []float64
}

// Measure returns N(ω)/N₀ from the state of each momentum. Its errors are those of the members, and that of the momenta: its
// distance from the sums over the even and over the odd ones.
func (d *DensityOfStates) Measure(ctx context.Context, v *Solver, states []*Sampled) ([]estimate.Result, error) {
	var all, even, odd []int
	for i, k := range d.Momenta {
		kept := i == 0 || i == len(states)-1 || k == 1
		all = append(all, i)
		if kept || i%2 == 0 {
			even = append(even, i)
		}
		if kept || i%2 == 1 {
			odd = append(odd, i)
		}
	}
	members := make([][]float64, len(states[0].Members))
	var coarse [][]float64
	for m := range members {
		over, err := d.summation(v, states, m)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		members[m] = over(all)
		if m == curve.Central {
			coarse = [][]float64{over(even), over(odd)}
		}
	}
	results := make([]estimate.Result, len(d.Frequencies))
	for i := range results {
		values := curve.Each(len(members), func(m int) float64 { return members[m][i] })
		results[i] = values.Estimate()
		// Where Σ has an edge the error falls only in proportion to the spacing, and is as large as that distance.
		results[i].Err = math.Hypot(results[i].Err, math.Hypot(coarse[0][i]-values[0], coarse[1][i]-values[0])/math.Sqrt2)
	}
	return results, nil
}

// summation returns, for one member, the function that sums over some of the states.
func (d *DensityOfStates) summation(v *Solver, states []*Sampled, member int) (func(some []int) []float64, error) {
	selves, spectra := make([]*SelfEnergy, len(states)), make([]spectral.Function, len(states))
	for i, state := range states {
		selves[i] = state.Members[member]
		if v.method == schemas.Dyson {
			continue
		}
		var err error
		if spectra[i], err = v.Solve(state, member, spectral.Draft); err != nil {
			return nil, err
		}
	}
	if v.method == schemas.Dyson {
		return func(some []int) []float64 { return d.ofDyson(pick(d.Momenta, some), pick(selves, some)) }, nil
	}
	return func(some []int) []float64 {
		return d.ofShifted(pick(d.Momenta, some), pick(selves, some), pick(spectra, some))
	}, nil
}

func pick[T any](list []T, indices []int) (picked []T) {
	for _, i := range indices {
		picked = append(picked, list[i])
	}
	return picked
}

// pieces is how many linear pieces stand for the cubic between two momenta.
const pieces = 12

// between returns the momentum at the end of so many pieces.
func between(momenta []float64, n int) float64 {
	i := min(n/pieces, len(momenta)-2)
	return momenta[i] + (momenta[i+1]-momenta[i])*float64(n-i*pieces)/pieces
}

// beyond returns what the states above the last add, whose A falls as k^(−d−3) or faster.
func (d *DensityOfStates) beyond(k, last float64) float64 {
	return 2 * math.Pow(k, d.Dimensions) * last / 3
}

// ofDyson interpolates Σ in k. On each piece 1/G is linear in k², and the integral of G is a logarithm however sharp it is.
func (d *DensityOfStates) ofDyson(momenta []float64, selves []*SelfEnergy) []float64 {
	sums := make([]float64, len(d.Frequencies))
	for i, omega := range d.Frequencies {
		k0, a := 0.0, inverseBetween(momenta, selves, 0, omega)
		for n := 1; n <= pieces*(len(momenta)-1); n++ {
			k1, b := between(momenta, n), inverseBetween(momenta, selves, n, omega)
			w0, w1 := 1.0, 1.0
			if d.Dimensions == 3 {
				w0, w1 = k0, k1
			}
			sums[i] -= (k1 - k0) * (k1 + k0) * imag(meanQuotient(w0, w1, a, b)) / math.Pi
			k0, a = k1, b
		}
		sums[i] += d.beyond(k0, -imag(1/a)/math.Pi)
	}
	return sums
}

// inverseBetween returns 1/G at the end of so many pieces. The features of Σ at the Fermi level keep their frequency, and
// those from the shell outward keep their distance from it. So the frequency of the neighbours drifts with their ξ.
func inverseBetween(momenta []float64, selves []*SelfEnergy, n int, omega float64) complex128 {
	k, left := between(momenta, n), min(n/pieces, len(momenta)-2)
	xi, drift := k*k-1, 0.0
	if omega*xi > 0 {
		drift = min(omega/xi, 1)
	}
	var at, shifts, rates [4]float64
	for j := range at {
		node := min(max(left-1+j, 0), len(momenta)-1)
		s := selves[node]
		own := omega + drift*(s.Bare-xi)
		at[j], shifts[j], rates[j] = momenta[node], s.Static+s.Shift.At(own), s.Rate.At(own)
	}
	width := curve.MonotoneAt(at, rates, k) / 2
	if width > -spectral.PoleWindow { // as in a spectrum, so little below zero is only the error of the rate
		width = max(width, 1e-100)
	}
	return complex(omega-xi-curve.MonotoneAt(at, shifts, k), width)
}

// meanQuotient returns the mean of w/z, where both run linearly between their two values.
func meanQuotient(w0, w1 float64, a, b complex128) complex128 {
	u := (b - a) / a
	if math.Abs(real(u))+math.Abs(imag(u)) < 1e-3 {
		return (complex(w0, 0)*(1-u/2+u*u/3) + complex(w1-w0, 0)*(0.5-u/3+u*u/4)) / a
	}
	logarithm := complex(math.Log(cmath.Abs2(b)/cmath.Abs2(a))/2, cmath.Arg(b*cmplx.Conj(a)))
	return (complex(w0, 0)*logarithm + complex(w1-w0, 0)*(1-logarithm/u)) / (b - a)
}

// ofShifted is for a cumulant, all of whose features move with the energy E(k) on shell. It interpolates A at a fixed
// distance from E, so a piece adds the weight that each of its two states has in a range of frequencies.
func (d *DensityOfStates) ofShifted(momenta []float64, selves []*SelfEnergy, spectra []spectral.Function) []float64 {
	sums, shifts := make([]float64, len(d.Frequencies)), make([]float64, len(selves))
	for j, s := range selves {
		shifts[j] = s.Static + s.Shift.At(s.Bare)
	}
	shift := curve.Monotone(momenta, shifts)
	energy := func(k float64) float64 { return k*k - 1 + shift.At(k) }
	for n := range pieces * (len(momenta) - 1) {
		k0, k1, left := between(momenta, n), between(momenta, n+1), n/pieces
		states, near := 2*(math.Pow(k1, d.Dimensions)-math.Pow(k0, d.Dimensions))/d.Dimensions, (float64(n%pieces)+0.5)/pieces
		for side, share := range []float64{1 - near, near} {
			s, own := spectra[left+side], energy(momenta[left+side])
			from, to := own-energy(k0), own-energy(k1)
			for i, omega := range d.Frequencies {
				sums[i] += states * share * (spectral.Below(s, omega+from) - spectral.Below(s, omega+to)) / (from - to)
			}
		}
	}
	for i, omega := range d.Frequencies {
		sums[i] += d.beyond(momenta[len(momenta)-1], spectra[len(spectra)-1].At(omega))
	}
	return sums
}
