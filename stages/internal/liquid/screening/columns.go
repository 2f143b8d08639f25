package screening

import (
	"sync"

	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/interaction"
	"fermisea/stages/internal/liquid/response"
	"fermisea/stages/internal/numeric/quad"
)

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
	w.LinesBy(simd.Polarisation, n, q, nu, out)
}

// LinesBy is [Screened.Lines] with a choice of the kernel of a closed form.
func (w *Screened) LinesBy(polarise simd.PolarisationKernel, n int, q, nu *simd.Column, out *Lines) {
	pi := &out.Inverse
	w.Bare(n, q, out)
	switch {
	case w.response == response.ClosedForm(w.Structure):
		polarise(n, w.Structure, q, nu, pi)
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
	w.Medium.screen(w, n, q, nu, out)
	if w.localField != nil {
		w.localFields().fill(out.first[:n], q[:n])
		simd.WithLocalField(n, w.electron, &out.first, &out.Inverse, &out.Inverse)
	}
}

// Slices holds what W needs at a column of momenta, for any complex frequency.
type Slices struct {
	simd.DielectricColumns
	Radial simd.Column // q^(d−1) u, times the share of the induced potential that the line of the self-energy feels

	line Lines
}

// Slices sets them at the first n momenta.
func (w *Screened) Slices(n int, q *simd.Column, out *Slices) {
	w.Bare(n, q, &out.line)
	for i, u := range out.line.U[:n] {
		out.Radial[i] = u * w.Area(q[i])
		out.Charge[i], out.Felt[i] = out.Radial[i]*(w.Flavours/w.radial), 1
	}
	w.Medium.fill(out.Transverse[:n], out.Splitting[:n], q[:n])
	if w.localField == nil {
		return
	}
	w.localFields().fill(out.Felt[:n], q[:n])
	for i, field := range out.Felt[:n] {
		out.Felt[i], out.Radial[i] = 1-field, out.Radial[i]*(1-float64(w.electron)*field)
	}
}

// A Section is W at one momentum and a temperature, for many energies.
type Section struct {
	Lines
	table  response.Section
	known  bool // the table has that section
	cells  [simd.Width]int
	placed simd.PlacedColumns
}

// Cut sets a section to the momentum q.
func (w *Screened) Cut(s *Section, q float64) { s.known = w.Thermal.Cut(&s.table, q) }

// Along is [Screened.Lines] for points that all have the momentum of a section.
func (w *Screened) Along(n int, q, nu *simd.Column, s *Section) {
	if !s.known {
		w.Lines(n, q, nu, &s.Lines)
		return
	}
	s.table.Locate(s.cells[:n], s.first[:n], s.second[:n], nu[:n])
	simd.Place(n, s.table.Scaling, nu, &s.first, &s.second, &s.placed)
	copy(s.Inverse.Re[:n], s.placed.Re[:])
	copy(s.Inverse.Im[:n], s.placed.Im[:])
	s.table.Multiply(s.Inverse.Re[:n], s.Inverse.Im[:n], s.placed.Y[:n], s.cells[:n])
	w.Bare(n, q, &s.Lines)
	w.Medium.screen(w, n, q, nu, &s.Lines)
}

// InversesImaginary sets out to q^(d−1) u/ε(q, iu) at the first n points, and leaves q^(d−1) u in the slices.
func (w *Screened) InversesImaginary(n int, q, u *simd.Column, s *Slices, out *simd.Column) {
	if w.Fit != nil || w.localField != nil || w.response != response.ClosedForm(w.Structure) {
		for i := range n {
			s.Radial[i] = w.Radial(q[i])
			out[i] = s.Radial[i] * w.InverseImaginary(q[i], u[i])
		}
		return
	}
	w.Slices(n, q, s)
	simd.OnImaginaryAxis(n, w.Structure, q, u, out)
	for i, x := range out[:n] {
		detuning := s.Transverse[i] + u[i]*u[i]
		out[i] = s.Radial[i] * detuning / ((1+s.Charge[i]*x)*detuning + s.Splitting[i])
	}
}

// warmImaginary is the thermal response on the imaginary axis, with its mean taken by a kernel.
func (w *Screened) warmImaginary(c, q, u float64) float64 {
	m := meanSpaces.Get().(*meanSpace) //nolint:forcetypeassert // the pool holds nothing else
	defer meanSpaces.Put(m)
	m.breaks = w.Thermal.Breaks(m.breaks[:0], nil)
	m.spans = quad.Spans(m.spans[:0], m.breaks...)
	mean, _ := m.Integrate(func(n int, x *simd.Column) (first, second *simd.Column) {
		simd.WarmImaginary(n, w.Structure, w.Thermal.Step, response.Matsubara{Q: q, Frequency: u}, x, &m.out.First)
		return &m.out.First, &m.out.Second
	}, m.spans, quad.Goal{Rel: response.ImaginaryAccuracy})
	return c * mean.First
}

type meanSpace struct {
	quad.Integrator
	breaks []float64
	spans  []quad.Span
	out    simd.DuoColumns
}

var meanSpaces = sync.Pool{New: func() any { return new(meanSpace) }}
