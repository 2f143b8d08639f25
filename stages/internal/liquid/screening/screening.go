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
	"fermisea/stages/internal/liquid/interaction"
	"fermisea/stages/internal/liquid/response"
)

// Screened is an electron liquid with its W. It is all that a diagram sees.
//
// As [Of] returns it, it gives ε, Σ_x and the ground state. The rates also need the tables of one model:
//
//	the RPA           Modes, by [Screened.With]
//	a plasmon pole    Modes with that one pole, which is the Fit too
//	several poles     Fit alone
//	a temperature     Damped, and a Thermal with its tables, by [Screened.WithThermal]
//
// A polar medium and a local field go with the first only, and not with each other.
type Screened struct {
	*band.Structure
	Medium Medium

	Flavours    float64
	Cutoff      float64 // the interaction is zero above it; +Inf for none
	ThomasFermi float64 // the momentum below which screening takes over
	Hartree     float64 // in ε_F, if the case fixes it

	Temperature float64           // in ε_F
	Thermal     *response.Thermal // nil at zero

	Kinks      []response.Line // where ε is not smooth; the edges of the continuum are among them
	Thresholds []float64       // energies at which those lines begin, end or turn

	Modes  []*Mode
	Fit    Fit
	Damped *DampedMode

	Cumulative *Cumulative // which the three-dimensional gas without a phonon may have for gw

	interaction interaction.Interaction
	response    response.Response
	offset      float64                // 1 − μ₀
	radial      float64                // q^(d−1) u for a unit charge
	localField  interaction.LocalField // nil for none
	electron    int                    // 1 if the line of the self-energy feels it

	// What the samplers look up.
	potentials, localFields func() *cubicTable
}

// New returns the RPA of some bands, an interaction and a polarisation.
func New(bands *band.Structure, flavours float64, u interaction.Interaction, pi response.Response) *Screened {
	w := &Screened{Structure: bands, Medium: inert{}, Flavours: flavours, Cutoff: u.Cutoff(), interaction: u, response: pi}
	w.radial = bands.Sphere() / math.Pow(2*math.Pi, float64(bands.Dimensions))
	w.ThomasFermi = w.coupling(1) / bands.Velocity(1)
	if bands.Dimensions == 3 {
		w.ThomasFermi = math.Sqrt(2 * w.ThomasFermi / math.Pi)
	}
	w.Kinks, w.Thresholds = pi.Kinks()
	w.potentials = tabulated(w.Potential)
	return w
}

// Of returns the screened interaction W = u/ε of a case, without its tables.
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
	if phonon := interaction.PhononOf(c); phonon != nil {
		w.Medium = newPolar(phonon)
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

// Potential returns the bare interaction u(q) = v(q)/(2π)^d, in ε_F/k_F^d, for q below the cut-off.
func (w *Screened) Potential(q float64) float64 { return w.Radial(q) / w.Area(q) }

// Radial returns q^(d−1) u(q), so that ∫ d^dq u = ∫ dΩ ∫ dq Radial.
func (w *Screened) Radial(q float64) float64 { return w.radial * w.interaction.Charge(q) }

// charge returns the factor for which the response is the electrons' part X of the RPA's ε.
func (w *Screened) charge(q float64) float64 { return w.Flavours * w.interaction.Charge(q) }

// coupling returns the factor with the local field, for which the response is (1 − G) X.
func (w *Screened) coupling(q float64) float64 { return w.charge(q) * w.oneMinusG(q) }

// Epsilon returns the retarded dielectric function ε(q, ν) that a test charge feels, for ν ≥ 0. Its imaginary part is exactly
// zero outside the continuum.
func (w *Screened) Epsilon(q, nu float64) complex128 {
	x := w.response.Retarded(w.charge(q), q, nu)
	if w.localField != nil {
		return 1 + x/(1-complex(w.localField(q), 0)*x)
	}
	return complex(1+w.Medium.Susceptibility(q, nu*nu), 0) + x
}

// Continuum returns 1 + (1 − G) X by a quicker formula that holds inside the continuum. In the RPA that is ε without a phonon.
func (w *Screened) Continuum(q, nu float64) complex128 {
	return 1 + w.response.Continuum(w.coupling(q), q, nu)
}

// Resonance returns a function inside the continuum whose real part vanishes at the peaks of the loss: ε, times a factor that
// takes away the pole of a phonon.
func (w *Screened) Resonance(q, nu float64) complex128 { return w.Medium.resonance(w, q, nu) }

// InverseImaginary returns 1/ε(q, iu) for u > 0.
func (w *Screened) InverseImaginary(q, u float64) float64 {
	if w.Fit != nil {
		return real(w.Fit.Inverse(q, complex(0, u)))
	}
	imaginary := w.response.Imaginary
	if w.Thermal != nil && u > 0 {
		imaginary = w.warmImaginary
	}
	inverse := 1 / (1 + w.Medium.Susceptibility(q, -u*u) + imaginary(w.charge(q), q, u))
	if w.localField != nil {
		return real(integrand.WithLocalField(w.electron, w.localField(q), complex(inverse, 0)))
	}
	return inverse
}
