// Package quasiparticle sums the self-energy of a state over its intermediate states, and solves for the state's
// energy. It is in Hartree units.
package quasiparticle

import (
	"math"
	"math/cmplx"
	"slices"

	"fermisea/internal/codata"
	"fermisea/stages/internal/crystal/contour"
	"fermisea/stages/internal/crystal/minizone"
)

// Linearisation says how the self-energy is broadened and its slope is taken.
type Linearisation struct {
	Eta, Step float64
	Forward   bool // from e to e + Step, instead of over a step centred on e
}

// A Span says where a self-energy is wanted around the mean-field energy e of its state. The near span has its values at
// points. Any other has its means over cells, so that no peak falls between the entries.
type Span struct {
	Linearisation
	Reach     float64 // of the cells; 0 for the near span
	Smoothing float64 // the standard deviation of the Gaussian of [Span.Smooth]
	growth    float64 // far from e, half the width of a cell over its distance
}

const (
	// Window is how far the near span reaches, and so how far from e a root is looked for.
	Window = 3 / codata.Hartree
	// wideWindow leaves room on the line of W for the distance from e to the Fermi level.
	wideWindow = 0.75 * contour.Reach
)

// Near returns the span of the linearised equation.
func (l Linearisation) Near() Span { return Span{Linearisation: l} }

// ForRoots returns the span on which the full equation is solved. Without smoothing it is the near one.
func (l Linearisation) ForRoots(smoothing float64) Span {
	if smoothing == 0 {
		return l.Near()
	}
	s := Span{Linearisation: l, Reach: Window + tails*smoothing, Smoothing: smoothing, growth: contour.Slope}
	s.Reach += 6 * math.Hypot(s.halfCell(), s.growth*s.Reach) // the mesh may end up to three cells short
	return s
}

// Wide returns the span of a whole spectrum. Far from e a cell is as wide as a peak of W on its line. The full W, which
// shows every level of the grid, needs cells half as wide to keep the area of the spectrum.
func (l Linearisation) Wide(scheme minizone.Scheme, smoothing float64) Span {
	s := Span{Linearisation: l, Reach: wideWindow, Smoothing: smoothing, growth: contour.Slope}
	if scheme.Full {
		s.growth /= 2
	}
	return s
}

// Name says what the span is for.
func (s Span) Name() string {
	switch s.Reach {
	case 0:
		return "self-energy"
	case wideWindow:
		return "wide self-energy"
	}
	return "self-energy for roots"
}

// InCells reports whether the entries are means over cells.
func (s Span) InCells() bool { return s.Reach > 0 }

// The entries of the near span: a mesh over the window, between the two ends of the finite difference.
const (
	below   = 0
	centre  = 31
	above   = 2 * centre
	entries = above + 1
)

// Offsets returns ω − e for each entry of a [Curve]. The near mesh has a spacing of 0.03 eV at its centre. For cells
// these are their middles.
func (s Span) Offsets() []float64 {
	if s.InCells() {
		edges := s.edges()
		for i := range edges[1:] {
			edges[i] = (edges[i] + edges[i+1]) / 2
		}
		return edges[:len(edges)-1]
	}
	offsets := make([]float64, entries)
	for i := range offsets {
		offsets[i] = Window * math.Sinh(3*float64(i-centre)/(centre-1)) / math.Sinh(3)
	}
	offsets[below], offsets[above] = -s.Step/2, s.Step/2
	if s.Forward {
		offsets[below], offsets[above] = 0, s.Step
	}
	return offsets
}

// halfCell returns half the width of the middle cell, which lies around e and resolves the broadening.
func (s Span) halfCell() float64 { return max(s.Eta/4, s.Smoothing/8) }

// edges returns the offsets ω − e at which the cells meet.
func (s Span) edges() (edges []float64) {
	for i, x := range contour.Graded(s.halfCell(), s.growth, s.Reach) {
		if i%2 == 1 {
			edges = append(edges, -x, x)
		}
	}
	slices.Sort(edges)
	return edges
}

// mesh returns the ascending offsets at which a curve holds Σ_c, and its values there. It leaves out the ends of the finite
// difference, and the cells from which the Gaussian reaches beyond the span.
func (s Span) mesh(c Curve) (offsets []float64, values Curve) {
	offsets = s.Offsets()
	margin := 1
	if s.InCells() {
		margin, _ = slices.BinarySearch(offsets, offsets[0]+tails*s.Smoothing)
	}
	return offsets[margin : len(offsets)-margin], c[margin : len(c)-margin]
}

// Curve is the retarded correlation self-energy on a [Span].
type Curve []complex128

// OnShell returns Σ_c(e).
func (c Curve) OnShell() complex128 { return c[len(c)/2] }

// Equation is all that the quasiparticle equation of one state needs.
type Equation struct {
	Energy      float64 // in the mean field
	Vxc         float64 // the part of it that the self-energy replaces
	Exchange    float64
	Correlation Curve
}

// Add adds weight times another equation.
func (e *Equation) Add(weight float64, other Equation) {
	e.Energy, e.Vxc, e.Exchange = e.Energy+weight*other.Energy, e.Vxc+weight*other.Vxc, e.Exchange+weight*other.Exchange
	if e.Correlation == nil {
		e.Correlation = make(Curve, len(other.Correlation))
	}
	for i, x := range other.Correlation {
		e.Correlation[i] += complex(weight*real(x), weight*imag(x))
	}
}

// Mirror returns the equation of the state's image under particle–hole symmetry.
func (e Equation) Mirror() Equation {
	image := Equation{Energy: -e.Energy, Vxc: -e.Vxc, Exchange: -e.Exchange}
	for _, x := range slices.Backward(e.Correlation) {
		image.Correlation = append(image.Correlation, -cmplx.Conj(x))
	}
	return image
}
