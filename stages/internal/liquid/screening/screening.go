// Package screening puts the interaction and the polarisation together:
//
//	W = u/ε,   u(q) = v(q)/(2π)^d,   ε(q, ν) = ε_b(q, ν) + g v(q) N Π(q, ν)
//
// for g flavours, where the medium's ε_b is 1 unless it has a phonon. It finds the undamped modes of W, and fits W with poles.
package screening

import (
	"math"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/band"
	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/interaction"
	"fermisea/stages/internal/liquid/response"
)

// Screened is an electron liquid with its W. It is all that a diagram sees.
type Screened struct {
	*band.Structure

	Flavours    float64
	Cutoff      float64 // the interaction is zero above it; +Inf for none
	ThomasFermi float64 // the momentum below which screening takes over
	Hartree     float64 // in ε_F, if the case fixes it

	Phonon *interaction.Phonon // nil for none

	Temperature float64           // in ε_F
	Thermal     *response.Thermal // nil at zero

	Kinks      []response.Line // where ε is not smooth; the edges of the continuum are among them
	Thresholds []float64       // energies at which those lines begin, end or turn

	// The rates need one of these tables; see With.
	Modes  []*Mode     // those of the RPA, or the one pole of that model
	Fit    Fit         // nil for the RPA
	Damped *DampedMode // at a temperature

	interaction interaction.Interaction
	response    response.Response
	offset      float64                // 1 − μ₀
	radial      float64                // q^(d−1) u for a unit charge
	localField  interaction.LocalField // nil for none
	electron    int                    // 1 if the line of the self-energy feels it

	// What the samplers look up.
	potentials, softenings, splittings, localFields func() *table
}

// New returns the RPA of some bands, an interaction and a polarisation.
func New(bands *band.Structure, flavours float64, u interaction.Interaction, pi response.Response) *Screened {
	w := &Screened{Structure: bands, Flavours: flavours, Cutoff: u.Cutoff(), interaction: u, response: pi}
	w.radial = bands.Sphere() / math.Pow(2*math.Pi, float64(bands.Dimensions))
	if w.ThomasFermi = w.coupling(1) / bands.Velocity(1); bands.Dimensions == 3 {
		w.ThomasFermi = math.Sqrt(2 * w.ThomasFermi / math.Pi)
	}
	w.Kinks, w.Thresholds = pi.Kinks()
	w.potentials = tabulated(w.Potential)
	return w
}

// Of returns that of a case.
func Of(c schemas.Case) (*Screened, error) {
	bands, err := band.Of(c.Kind)
	if err != nil {
		return nil, err
	}
	w := New(bands, c.FlavourCount(), interaction.Of(c), response.ClosedForm(bands))
	if t := c.ReducedTemperature(); t > 0 {
		thermal := response.NewThermal(bands, t, c.ChemicalPotential())
		w = New(bands, w.Flavours, w.interaction, thermal)
		w.Temperature, w.Thermal, w.offset = t, thermal, 1-thermal.Level
	}
	if w.Phonon = interaction.PhononOf(c); w.Phonon != nil {
		w.softenings, w.splittings = tabulated(w.Phonon.Softening), tabulated(w.Phonon.Splitting)
	}
	if c.Kind.IsGas() {
		w.Hartree = c.CoulombEnergy() * c.CoulombEnergy() / 2
	}
	return w, nil
}

// With returns a copy that has these tables. Either may be nil.
func (w *Screened) With(modes []*Mode, fit Fit) *Screened {
	copied := *w
	copied.Modes, copied.Fit = modes, fit
	return &copied
}

// Plasmon returns the one mode of a W without a phonon.
func (w *Screened) Plasmon() *Mode { return w.Modes[0] }

// Scale returns the size of the finest features, in momentum and in energy. It is 1 but at weak coupling.
func (w *Screened) Scale() float64 { return min(w.ThomasFermi, 1) }

// Potential returns the bare interaction u(q), for q below the cut-off.
func (w *Screened) Potential(q float64) float64 { return w.Radial(q) / w.Area(q) }

// Radial returns q^(d−1) u(q), so that ∫ d^dq u = ∫ dΩ ∫ dq Radial.
func (w *Screened) Radial(q float64) float64 { return w.radial * w.interaction.Charge(q) }

// charge returns the factor for which the response is the electrons' part X of the RPA's ε.
func (w *Screened) charge(q float64) float64 { return w.Flavours * w.interaction.Charge(q) }

// coupling is charge with the local field.
func (w *Screened) coupling(q float64) float64 { return w.charge(q) * w.felt(q) }

// Epsilon returns the RPA's retarded ε for ν ≥ 0. Its imaginary part is exactly zero outside the continuum.
func (w *Screened) Epsilon(q, nu float64) complex128 {
	return complex(1+w.Phonon.Susceptibility(q, nu*nu), 0) + w.response.Retarded(w.coupling(q), q, nu)
}

// Continuum is a quicker ε for the inside of the continuum, and leaves out a phonon.
func (w *Screened) Continuum(q, nu float64) complex128 {
	return 1 + w.response.Continuum(w.coupling(q), q, nu)
}

// Resonance is ε inside the continuum, times a factor that takes away the pole of a phonon.
func (w *Screened) Resonance(q, nu float64) complex128 {
	electronic := w.Continuum(q, nu)
	if p := w.Phonon; p != nil {
		if vertical(q, nu) {
			electronic = 1 + w.response.Retarded(w.charge(q), q, nu)
		}
		return integrand.Detuning(nu, p.Energy*p.Energy-p.Softening(q))*electronic - complex(p.Splitting(q), 0)
	}
	return electronic
}

// vertical reports whether the quick form of the response has lost digits there, which a phonon's peak would magnify.
func vertical(q, nu float64) bool { return q < verticalBelow && nu > 100*q }

const verticalBelow = 1e-4

// InverseImaginary returns 1/ε(q, iu) for u > 0.
func (w *Screened) InverseImaginary(q, u float64) float64 {
	if w.Fit != nil {
		return real(w.Fit.Inverse(q, complex(0, u)))
	}
	inverse := 1 / (1 + w.Phonon.Susceptibility(q, -u*u) + w.response.Imaginary(w.charge(q), q, u))
	if w.localField != nil {
		return real(integrand.Localise(w.electron, w.localField(q), complex(inverse, 0)))
	}
	return inverse
}

// Lines holds u and 1/ε for a column of points.
type Lines struct {
	simd.LineColumns
	first, second simd.Column // work space
}

// Bare sets u at the first n points.
func (w *Screened) Bare(n int, q *simd.Column, out *Lines) {
	if _, ok := w.interaction.(interaction.Coulomb); ok {
		simd.PowerLaw(n, integrand.Power{Amplitude: w.Radial(1), Exponent: w.Dimensions - 1}, q, &out.U)
		return
	}
	w.potentials().fill(out.U[:n], q[:n])
}

// Lines sets u and 1/ε at the first n points, which lie inside the continuum. At a temperature they may lie anywhere, and
// have energies of either sign.
func (w *Screened) Lines(n int, q, nu *simd.Column, out *Lines) {
	pi := &out.Inverse
	switch w.Bare(n, q, out); {
	case w.response == response.ClosedForm(w.Structure):
		simd.Polarisation(n, w.Structure, q, nu, pi)
	case w.Thermal != nil && w.Thermal.Gas != nil:
		simd.WarmGas(n, *w.Thermal.Gas, q, nu, pi)
	case w.Thermal != nil:
		w.Thermal.Fill(pi.Re[:n], pi.Im[:n], q[:n], nu[:n])
	default:
		for i := range n {
			z := w.response.Continuum(w.Area(q[i]), q[i], nu[i])
			pi.Re[i], pi.Im[i] = real(z), imag(z)
		}
	}
	if w.Phonon != nil {
		w.mendVertical(q[:n], nu, pi)
	}
	simd.Screen(n, integrand.Density(w.Flavours/w.radial), &out.U, pi, &out.Inverse)
	switch {
	case w.localField != nil:
		w.localFields().fill(out.first[:n], q[:n])
		simd.Localise(n, w.electron, &out.first, &out.Inverse, &out.Inverse)
	case w.Phonon != nil:
		w.fillPhonon(out.first[:n], out.second[:n], q[:n])
		simd.Polarise(n, nu, &out.first, &out.second, &out.Inverse, &out.Inverse)
	}
}

// mendVertical sets the exact response at the vertical points.
func (w *Screened) mendVertical(momenta []float64, nu *simd.Column, pi *simd.ComplexColumns) {
	for i, q := range momenta {
		if q < verticalBelow && vertical(q, nu[i]) { // the first spares most points a load
			z := w.response.Retarded(w.Area(q), q, nu[i])
			pi.Re[i], pi.Im[i] = real(z), imag(z)
		}
	}
}

// fillPhonon sets ω_T² and Δ at some momenta.
func (w *Screened) fillPhonon(transverse, splitting, q []float64) {
	square := w.Phonon.Energy * w.Phonon.Energy
	if !w.Phonon.Disperses() && len(q) > 0 {
		softening := w.Phonon.Softening(1)
		transverse[0], splitting[0] = square-softening, softening
		for done := 1; done < len(q); done *= 2 { // copy is vectorised, and a loop is not
			copy(transverse[done:], transverse[:done])
			copy(splitting[done:], splitting[:done])
		}
		return
	}
	w.softenings().fill(transverse, q)
	w.splittings().fill(splitting, q)
	for i, softening := range transverse {
		transverse[i] = square - softening
	}
}
