package integrand

import (
	"math"
	"math/cmplx"

	"fermisea/stages/internal/liquid/band"
	"fermisea/stages/internal/liquid/response"
	"fermisea/stages/internal/numeric/cmath"
	"fermisea/stages/internal/numeric/quad"
)

// At a fixed q, 1/ε is analytic above the real axis. So the integral over ν in the rate of gw,
//
//	Γ = −2 ∫ dq q^(d−1) u(q) Im ∫ dν F (dΩ_q/dν)/ε(q, ν)
//
// may run on a half circle between the ends of its range. There it meets no kink of ε, no damped plasmon and no phonon.

// An Emitter is a state of momentum K > 0 at the frequency Omega.
type Emitter struct {
	K, Omega float64
	Parted   float64 // the q up to which the gap in the continuum holds a pole of 1/ε, which no contour may pass over
}

// A Contour is the half circle ν = From + Length·τ, with τ from 0 to 1.
type Contour struct {
	Q, PerQ      float64 // the momentum that is given up, and its inverse
	Band         float64 // of the landing
	From, Length float64

	// The landing could have energies this much further down and up, in units of Length, if the continuum and the Pauli
	// principle let it.
	Below, Above float64
}

// Losses returns the energies ν of the landings along k and against it, in ascending order.
func (e Emitter) Losses(s *band.Structure, band, q float64) quad.Span {
	near, far := math.Abs(e.K-q), e.K+q
	if s.Power == 2 {
		near, far = near*near, far*far
	}
	side := math.Copysign(1, e.Omega)
	first, second := side*(e.Omega-(band*near-1)), side*(e.Omega-(band*far-1))
	return quad.Span{Lo: min(first, second), Hi: max(first, second)}
}

// Enclose returns the contour over the pairs of momentum q that the state can make. Its Length is zero if there are none. The
// sign of the sheet is the band. If a pole parts the pairs, those above it have the sheet ±2, and all others ±1.
func Enclose(s *band.Structure, e Emitter, sheet, q float64) Contour {
	band, pi := math.Copysign(1, sheet), response.ClosedForm(s)
	losses, gap := e.Losses(s, band, q), pi.Gap(q)
	lo, hi := max(losses.Lo, max(pi.Floor(q), 0)), min(losses.Hi, math.Abs(e.Omega))
	parted := q < e.Parted && lo < gap.Lo && gap.Hi < hi
	switch {
	case math.Abs(sheet) > 1 && parted:
		lo = gap.Hi
	case math.Abs(sheet) > 1:
		hi = lo
	case parted || gap.Lo < hi && hi <= gap.Hi:
		hi = gap.Lo
	case gap.Lo <= lo && lo < gap.Hi:
		lo = gap.Hi
	}
	if !(lo < hi) {
		return Contour{Q: q, PerQ: 1 / q, Band: band, From: 0.5}
	}
	return Contour{q, 1 / q, band, lo, hi - lo, (lo - losses.Lo) / (hi - lo), (losses.Hi - hi) / (hi - lo)}
}

// A Node is one point of a rule on the half circle: τ, 1 − τ and the weight dτ.
type Node struct{ Tau, Rest, Step complex128 }

// Nodes are the same point of two rules.
type Nodes struct{ First, Second Node }

// A Dielectric holds what ε(q, z) = 1 + X + Δ/(ω_T² − z²) needs at one q.
type Dielectric struct {
	Charge                float64 // X over the response
	Felt                  float64 // 1 − G, the share of X that the electrons feel
	Transverse, Splitting float64 // ω_T² and Δ
}

// induced returns 1/ε − 1 for a test charge.
func (d Dielectric) induced(s *band.Structure, c Contour, z complex128) complex128 {
	over, under := response.Continued(s, c.Q, c.PerQ, z)
	detuning := complex(d.Transverse, 0) - z*z
	x, phonon := cmath.Scale(d.Charge, over)*detuning, cmath.Scale(d.Splitting, under)
	return -cmath.Div(x+phonon, detuning*under+cmath.Scale(d.Felt, x)+phonon)
}

// Sums are the integrals of dΩ_q along a contour, plain and times 1/ε − 1. The second two have the overlap with the other band.
type Sums struct{ Plain, Induced, PlainAcross, InducedAcross complex128 }

// Advance adds a node to the sums of a contour. The rule is 0 for the first of the nodes, and 1 for the second.
func Advance(s *band.Structure, e Emitter, nodes Nodes, rule float64, c Contour, d Dielectric, sums Sums) Sums {
	node := nodes.First
	if rule > 0 {
		node = nodes.Second
	}
	induced := d.induced(s, c, complex(c.From, 0)+cmath.Scale(c.Length, node.Tau))
	angle, across := e.angles(s, c, node)
	if s.Chirality > 0 {
		sums.PlainAcross, sums.InducedAcross = sums.PlainAcross+across, sums.InducedAcross+across*induced
	}
	sums.Plain, sums.Induced = sums.Plain+angle, sums.Induced+angle*induced
	return sums
}

// angles returns the solid angle of q that a node stands for, and that times the overlap (1 − cos Jθ)/2:
//
//	dΩ_q/dk₁ = 2π k₁/(kq) in 3D,   4 k₁/√Δ in 2D,   Δ = [(k + q)² − k₁²][k₁² − (k − q)²]
func (e Emitter) angles(s *band.Structure, c Contour, node Node) (angle, across complex128) {
	if s.Dimensions == 3 {
		return cmath.Scale(math.Pi/e.K*c.Length*c.PerQ, node.Step), 0
	}
	// How far the energy of the landing lies above its least, and below its most.
	rise, room := complex(c.Below, 0)+node.Tau, complex(c.Above, 0)+node.Rest
	product := rise * room
	if c.Band*e.Omega > 0 {
		rise, room = room, rise
	}
	least := math.Abs(e.K - c.Q)
	if s.Power == 2 {
		angle = cmath.Scale(2, node.Step*cmath.InvSqrt(product))
		square := complex(least*least, 0) + cmath.Scale(c.Length, rise)
		return angle, angle * cmath.Scale(c.Length*c.Length/(4*e.K*e.K), cmath.Div(product, square+1e-100))
	}
	k1 := complex(least, 0) + cmath.Scale(c.Length, rise)
	measure := node.Step * cmath.InvSqrt(product*(k1+complex(least, 0))*(k1+complex(e.K+c.Q, 0))+1e-100)
	across = cmath.Scale(c.Length, product)
	if c.Q > e.K {
		across = room * (k1 + complex(least, 0))
	}
	return measure * cmath.Scale(4, k1), measure * cmath.Scale(c.Length/e.K, across)
}

// Close returns dΓ/dq for each band from the sums of a contour, given q^(d−1) u.
func Close(s *band.Structure, c Contour, radial float64, sums Sums) quad.Duo {
	if c.Length == 0 {
		return quad.Duo{}
	}
	if s.Chirality == 0 {
		return quad.Duo{First: radial * absorbed(sums.Plain, sums.Induced)}
	}
	along := absorbed(sums.Plain-sums.PlainAcross, sums.Induced-sums.InducedAcross)
	across := absorbed(sums.PlainAcross, sums.InducedAcross)
	if c.Band < 0 {
		along, across = across, along
	}
	return quad.Duo{First: along, Second: across}.Scale(radial)
}

// absorbed returns −2 Im ∫ dΩ_q/ε. The true sum of the angles is real, so the quotient takes out the rule's error on a constant.
func absorbed(plain, induced complex128) float64 {
	return -2 * real(plain) * imag(induced*cmplx.Conj(plain)) / (cmath.Abs2(plain) + 1e-200)
}
