package screening

import (
	"cmp"
	"math"
	"sort"

	"fermisea/schemas"
	"fermisea/stages/internal/numeric/cmath"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/poles"
)

// A Fit is a model of the screening by poles,
//
//	1/ε(q, z) = 1 + Σ_p 2 R_p Ω_p/(z² − Ω_p²)
//
// as in Guandalini et al., Phys. Rev. B 109, 075120 (2024). It is a Mode or a Multipole.
type Fit interface {
	Inverse(q float64, z complex128) complex128
}

// Inverse returns 1/ε for a plasmon that carries all the weight.
func (p *Mode) Inverse(q float64, z complex128) complex128 {
	if q > p.End() {
		return 1
	}
	energy, weight := p.At(q)
	return 1 + cmath.Div(complex(2*weight*energy, 0), z*z-complex(energy*energy, 0))
}

// induced returns 1/ε − 1 for z = 0 or Im z > 0, in a form that holds also where it is far below the rounding of ε.
func (w *Screened) induced(q float64, z complex128) complex128 {
	chi := w.response.Retarded(w.coupling(q), q, 0)
	switch {
	case real(z) != 0:
		chi = w.response.Complex(w.coupling(q), q, z)
	case z != 0:
		chi = complex(w.response.Imaginary(w.coupling(q), q, imag(z)), 0)
	}
	return -chi / (1 + chi)
}

// FitAt returns the poles at one momentum: those of a multipole fit, or for n = 0 the plasmon pole.
func (w *Screened) FitAt(q float64, n int) (poles.Model, poles.Quality) {
	// The plasmon pole of the gas is matched at one Hartree. Graphene has no such unit, and takes its interband threshold.
	unit, fitter := cmp.Or(w.Hartree, 2), poles.NewPlasmonPole(1)
	// Far below the pole the two samples would differ by rounding only, and where they are taken does not matter.
	unit = max(unit, 0.01*w.Energy(1, 1+q))
	if n > 0 {
		unit, fitter = w.SpectralRange(q), poles.NewMultipole(poles.Sampling{Poles: n, Power: 2, Near: 0.1, Far: 1, Reach: 1.2})
	}
	samples := make([]complex128, len(fitter.Points()))
	for i, z := range fitter.Points() {
		samples[i] = w.induced(q, cmath.Scale(unit, z))
	}
	model, quality := fitter.Fit(nil, samples)
	for i, p := range model {
		model[i] = poles.Pole{Energy: cmath.Scale(unit, p.Energy), Residue: cmath.Scale(unit, p.Residue)}
	}
	return model, quality
}

// SpectralRange returns the energy T up to which the loss at q has most of its weight:
// T² is the square of the plasma frequency plus that of the top of the continuum.
func (w *Screened) SpectralRange(q float64) float64 {
	d, v := float64(w.Dimensions), w.Velocity(1)
	top := w.Energy(1, 1+q) + 2*min(q, 1)*float64(len(w.Bands)-1)
	return math.Sqrt(math.Pow(w.ThomasFermi, d-1)*math.Pow(q, 3-d)*v*v/d + top*top)
}

// kohn is 2 k_F, where the static screening has Kohn's anomaly.
const kohn = 2.0

// KinksOf returns the momenta at which a mode is not smooth: a pole that is fitted to the static screening has its anomaly, and a
// remote phonon crosses the plasmon with next to no gap, where the two branches swap their weights in a step.
func (w *Screened) KinksOf(p *Mode) []float64 {
	if w.Fit == Fit(p) && kohn < p.End() {
		return []float64{kohn - 1e-14} // on the smooth side, where the table is right
	}
	return p.crossings()
}

// FitPlasmonPole tabulates the fit of Godby and Needs, up to the cut-off or to where nothing is left.
func (w *Screened) FitPlasmonPole() *Mode {
	p := w.NewMode(schemas.PlasmonBranch, curve.Curve{}, curve.Curve{})
	end := min(w.Cutoff, 3e3*max(w.ThomasFermi, 1))
	breaks := []float64{0, end}
	for q := kohn / 64; q < end; q *= 4 {
		breaks = append(breaks, q)
	}
	for i, q := range breaks {
		breaks[i] = p.scale.of(q)
	}
	p.tabulate(curve.NewGrid(breaks...), func(q float64) (energy, weight float64) {
		model, _ := w.FitAt(q, 0)
		return real(model[0].Energy), real(model[0].Residue)
	}, func(a, b float64, energy, weight *curve.Panel) bool {
		// The fit is a quotient of differences, and the bilayer's is noisy in the seventh digit. But what a panel misses
		// of the root at the kink is no noise: it is a step, in which a state at rest would find plasmons that do not exist.
		miss := max(energy.Truncation(nil).Size/energy[0], weight.Truncation(nil).Size/weight[0])
		return miss < 1e-6 || a != p.scale.of(kohn) && miss*(b-a) < 1e-8*max(b, 1)
	})
	return p
}

// A Multipole holds the fits on a grid of momenta. The poles of neighbouring fits cannot
// be matched or interpolated, so the grid is fine enough to integrate on.
type Multipole struct {
	Momenta []float64 // ascending, and odd in number
	Models  []poles.Model
}

// FitMultipole fits n poles at each momentum.
func (w *Screened) FitMultipole(n int) *Multipole {
	const step = 0.003
	end := min(w.Cutoff, 1e3*max(w.ThomasFermi, 1))
	m := &Multipole{}
	// The inverse of a step is a sum of densities: ten points to a factor e at small q, a plateau where the plasmon
	// and the Fermi surface are, and sixty more to a factor e beyond it.
	for q := 1e-5 * w.Scale(); q < end; q += 1 / (10/q + 1/(step*(1+q*q/4)) + 60*q/(q*q+16)) {
		m.Momenta = append(m.Momenta, q)
	}
	m.Momenta = append(m.Momenta[:(len(m.Momenta)-1)&^1], end)
	for _, q := range m.Momenta {
		model, _ := w.FitAt(q, n)
		m.Models = append(m.Models, model)
	}
	return m
}

// Inverse interpolates 1/ε between the two nearest fits.
func (m *Multipole) Inverse(q float64, z complex128) complex128 {
	i := sort.SearchFloat64s(m.Momenta, q)
	switch {
	case i == len(m.Momenta):
		return 1
	case i == 0:
		return 1 + m.Models[0].At(z)
	}
	t := (q - m.Momenta[i-1]) / (m.Momenta[i] - m.Momenta[i-1])
	return 1 + cmath.Scale(1-t, m.Models[i-1].At(z)) + cmath.Scale(t, m.Models[i].At(z))
}
