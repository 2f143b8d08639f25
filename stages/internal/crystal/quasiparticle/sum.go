// Package quasiparticle sums the self-energy of a pole model for one state, and solves for the state's energy.
// It is in Hartree units.
package quasiparticle

import (
	"math"

	"fermisea/internal/codata"
	"fermisea/stages/internal/numeric/gemm"
)

// Linearisation says how the self-energy is broadened and its slope is taken.
type Linearisation struct {
	Eta, Step float64
	Forward   bool // from e to e + Step, instead of over a step centred on e
}

// Window is how far from the mean-field energy the self-energy is tabulated and a root is looked for.
const Window = 3 / codata.Hartree

// The entries of a [Curve]: a mesh over the window, and then the two ends of the finite difference.
const (
	centre  = 30
	mesh    = 2*centre + 1
	below   = mesh
	above   = mesh + 1
	Entries = 64
)

// Offsets returns ω − e for each entry of a [Curve]. The mesh has a spacing of 0.03 eV at its centre.
func (l Linearisation) Offsets() (offsets [Entries]float64) {
	for i := range mesh {
		offsets[i] = Window * math.Sinh(3*float64(i-centre)/centre) / math.Sinh(3)
	}
	offsets[below], offsets[above] = -l.Step/2, l.Step/2
	if l.Forward {
		offsets[below], offsets[above] = 0, l.Step
	}
	return offsets
}

// Curve is the time-ordered correlation self-energy around the mean-field energy e of a state.
type Curve struct{ Re, Im [Entries]float64 }

// OnShell returns Re Σ_c(e).
func (c *Curve) OnShell() float64 { return c.Re[centre] }

// Add adds weight times another curve.
func (c *Curve) Add(weight float64, other *Curve) {
	for i := range Entries {
		c.Re[i] += weight * other.Re[i]
		c.Im[i] += weight * other.Im[i]
	}
}

// Mirror returns the curve of the state's image under particle–hole symmetry.
func (c *Curve) Mirror() (image Curve) {
	for i := range mesh {
		image.Re[i], image.Im[i] = -c.Re[mesh-1-i], -c.Im[mesh-1-i]
	}
	image.Re[below], image.Im[below] = -c.Re[above], -c.Im[above]
	image.Re[above], image.Im[above] = -c.Re[below], -c.Im[below]
	return image
}

// Sum gathers a [Curve], one intermediate state at a time.
//
// Most intermediate states put all their poles far from the window. Their sum is smooth there, so it is taken at
// one vector of Chebyshev nodes and interpolated at the end, to about 1e-6 of itself.
type Sum struct {
	eta, energy   float64
	offsets       [Entries]float64
	nodes         [gemm.Lanes]float64
	empty, filled part
}

type part struct {
	near         Curve
	farRe, farIm [gemm.Lanes]float64
}

// NewSum starts the sum for a state of the given mean-field energy.
func NewSum(l Linearisation, energy float64) *Sum {
	s := &Sum{eta: l.Eta, energy: energy, offsets: l.Offsets()}
	for j := range s.nodes {
		s.nodes[j] = Window * math.Cos(math.Pi*(float64(j)+0.5)/gemm.Lanes)
	}
	return s
}

// Add adds an intermediate state at the given level, coupled with the weights to the elements of W, whose poles are
// laid out as for gemm.PoleSum:
//
//	empty:  Σ weight R/(ω − level − Ω + iη)        filled:  Σ weight R/(ω − level + Ω − iη)
func (s *Sum) Add(level float64, filled bool, poles, weights []float64) {
	p, sign := &s.empty, 1.0
	if filled {
		p, sign = &s.filled, -1
	}
	offsets, re, im := s.offsets[:], p.near.Re[:], p.near.Im[:]
	if sign*(s.energy-level) < -3*Window {
		offsets, re, im = s.nodes[:], p.farRe[:], p.farIm[:]
	}
	var x [Entries]float64
	for j, offset := range offsets {
		x[j] = sign * (s.energy - level + offset)
	}
	gemm.PoleSum(re, im, x[:len(offsets)], s.eta, poles, weights)
}

// Curve returns the sum so far.
func (s *Sum) Curve() (c Curve) {
	c.Add(1, &s.empty.near)
	c.Add(-1, &s.filled.near)
	for j, node := range s.nodes {
		for i, x := range s.offsets {
			lagrange := 1.0
			for k, other := range s.nodes {
				if k != j {
					lagrange *= (x - other) / (node - other)
				}
			}
			c.Re[i] += lagrange * (s.empty.farRe[j] - s.filled.farRe[j])
			c.Im[i] += lagrange * (s.empty.farIm[j] - s.filled.farIm[j])
		}
	}
	return c
}
