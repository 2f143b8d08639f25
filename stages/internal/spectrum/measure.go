package spectrum

import (
	"context"
	"math"

	"fermisea/stages/internal/curve"
)

// The numbers in a row of poles, of peaks and of quasiparticles.
// A branch counts outward from the quasiparticle, and is negative below it.
const (
	PoleColumns          = 2 // energy, weight
	PeakColumns          = 5 // branch, energy, height, fwhm, weight
	QuasiparticleColumns = 5 // branch, energy, z, inverse lifetime, inverse lifetime on shell
)

// A Measurement is what is reported of one spectrum.
type Measurement struct {
	Spectral, Broadened []curve.Estimate // at each frequency
	Occupation          curve.Estimate
	Poles, Peaks        []curve.Estimate // in rows
}

// Measure solves for the spectrum of each member of a self-energy, and returns the mean's
// with errors. To those of the jackknife it adds that of the solver's own grids.
func (v *Solver) Measure(ctx context.Context, members []*SelfEnergy, frequencies []float64, fwhm float64) (Measurement, error) {
	full, err := v.Solve(members[0], Full)
	if err != nil {
		return Measurement{}, err
	}
	edges, n := CellEdges(frequencies), len(frequencies)
	peaks, qp := Peaks(full, members[0].Bare)
	observe := func(out []float64, s Spectrum) []float64 {
		out = append(out[:0], make([]float64, 2*n)...)
		for i, omega := range frequencies {
			out[i] = s.At(omega)
		}
		Broadened(out[n:], s, edges, fwhm)
		out = append(out, Below(s, 0))
		for _, pole := range full.Poles() {
			found := Peak{Energy: pole.Energy, pole: true}.In(s)
			out = append(out, found.Energy, found.Weight)
		}
		for i, peak := range peaks {
			found := peak.In(s)
			out = append(out, float64(i-qp), found.Energy, found.Height, found.FWHM, found.Weight)
		}
		return out
	}
	result := observe(nil, full)
	variance := make([]float64, len(result))
	var base, other []float64
	compare := func(s *SelfEnergy, effort Effort, with []float64, weight float64) {
		// A member without a spectrum lies just across a boundary from the mean, and tells nothing.
		if spectrum, err := v.Solve(s, effort); err == nil {
			other = observe(other, spectrum)
			for i, x := range other {
				if d := x - with[i]; !math.IsNaN(d) {
					variance[i] += weight * d * d
				}
			}
		}
	}
	compare(members[0], Control, result, 1)
	if draft, err := v.Solve(members[0], Draft); err == nil {
		base = observe(nil, draft)
		for m := 1; m < len(members) && ctx.Err() == nil; m++ {
			compare(members[m], Draft, base, curve.Weight(m))
		}
	}
	all := make([]curve.Estimate, len(result))
	for i, x := range result {
		if all[i] = (curve.Estimate{Value: x, Err: math.Sqrt(variance[i])}); math.IsNaN(x) {
			all[i] = curve.Missing()
		}
	}
	// A rate that is not negative gives a spectrum that is not. It can only undershoot at an edge that the grids do not resolve.
	if _, negative := NegativeRate(members, v.tolerance); !negative && v.Normalised() {
		for i, e := range all[:2*n] {
			if e.Value < 0 {
				all[i] = curve.Estimate{Err: max(e.Err, -e.Value)}
			}
		}
	}
	rows := all[2*n+1:]
	poles := PoleColumns * len(full.Poles())
	return Measurement{all[:n], all[n : 2*n], all[2*n], rows[:poles], rows[poles:]}, ctx.Err()
}

// Quasiparticles returns a row for each root of the mean self-energy, and the index of the
// quasiparticle's. Only that row has a lifetime on shell, 1/τ = Γ(ξ).
func Quasiparticles(members []*SelfEnergy) (rows []curve.Estimate, qp int) {
	roots := make([][]Root, len(members))
	for m, s := range members {
		roots[m] = s.Roots()
	}
	qp = Nearest(roots[0], members[0].Bare)
	for i, root := range roots[0] {
		estimate := func(of func(Root) float64) curve.Estimate {
			values := curve.Each(len(members), func(m int) float64 {
				if j := Nearest(roots[m], root.Energy); j >= 0 {
					return of(roots[m][j])
				}
				return math.NaN()
			})
			return values.Estimate()
		}
		onShell := curve.Missing()
		if i == qp {
			values := curve.Each(len(members), func(m int) float64 { return members[m].rateOnShell() })
			onShell = values.Estimate()
		}
		rows = append(rows, curve.Estimate{Value: float64(i - qp)},
			estimate(func(r Root) float64 { return r.Energy }), estimate(func(r Root) float64 { return r.Z }),
			estimate(Root.InverseLifetime), onShell)
	}
	return rows, qp
}

// rateOnShell returns Γ(ξ). The grid has a break there, so it takes both sides.
func (s *SelfEnergy) rateOnShell() float64 {
	if s.onFermiSurface() {
		return 0
	}
	return (s.rate(s.Bare) + s.rate(math.Nextafter(s.Bare, math.Inf(-1)))) / 2
}
