// Package pimodel is G0W0 for a model of undoped graphene, in Hartree units: two tight-binding π bands of Slater
// orbitals, with all their local fields, and one oscillator for the screening by the σ electrons.
//
// With two sites every interaction is a symmetric 2 × 2 matrix. In the basis of the sum and the difference of the
// sites it is real at imaginary frequencies, and its head, the element 00, holds all that is singular at q = 0.
package pimodel

import (
	"math"
	"math/cmplx"

	"fermisea/internal/codata"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/stages/internal/numeric/cmath"
)

const (
	constant = 2.46 / codata.Bohr

	// The hoppings between the sublattices give the LDA's gap at M (4.00 eV) and secant velocity near K
	// (0.88e6 m/s), and a splitting of 19 eV at Γ.
	t1 = 3.05338253 / codata.Hartree
	t2 = 0.29166667 / codata.Hartree
	t3 = -0.08919126 / codata.Hartree

	// Slope is the velocity dε/dk of the bands at K.
	Slope = zone.Sqrt3 / 2 * constant * (t1 - 2*t2 - t3)

	// bond is the distance from site A to site B, which lies along y.
	bond = constant / zone.Sqrt3

	slaterExponent  = 1.59
	screeningLength = 2.8 / codata.Bohr                          // of the σ electrons
	sigmaDensity    = 6 / (zone.Sqrt3 / 2 * constant * constant) // six to a cell
)

// NewGrid returns the model's n × n grid.
func NewGrid(n int) zone.Grid { return zone.Grid{N: n, Lattice: constant} }

// state is the pair of Bloch states at one momentum. They have the energies ∓energy, and the phase is that between
// their sites. At a Dirac point the phase is 0, for any direction would break the threefold symmetry.
type state struct {
	energy float64
	phase  complex128
}

func stateAt(k zone.Vector) state {
	up, right := cmplx.Rect(1, k.Y*bond), cmplx.Rect(1, k.X*constant/2-k.Y*bond/2)
	near := [3]complex128{up, right, cmplx.Conj(up * right)}
	var g complex128
	for i, p := range near { // further sites of B lie at −2δ_i and at 2δ_i − δ_j
		g += t1*p + t2*cmplx.Conj(p*p) + t3*p*p*cmplx.Conj(near[(i+1)%3]+near[(i+2)%3])
	}
	energy := math.Sqrt(real(g)*real(g) + imag(g)*imag(g))
	if energy < 1e-12 {
		return state{}
	}
	return state{energy, complex(real(g)/energy, imag(g)/energy)}
}

// overlap is a real symmetric matrix, as its elements 00, 01 and 11.
type overlap [3]float64

// overlaps returns the products of the pair densities of a state at k with those at k − q: in the same band, and in
// the other.
func overlaps(k, kq state) (same, other overlap) {
	turn := k.phase * cmplx.Conj(kq.phase)
	c, s := real(turn), imag(turn)
	small := 1 - c
	if c > 0.5 {
		small = s * s / (1 + c) // 1 − c is of order q²
	}
	return overlap{(1 + c) / 2, s / 2, small / 2}, overlap{small / 2, -s / 2, (1 + c) / 2}
}

// coulomb returns the interaction of two Slater 2p_z densities at the momentum q in the plane. It tends to 2π/q.
func coulomb(q float64) float64 {
	const beta2 = 4 * slaterExponent * slaterExponent
	b2 := beta2 + q*q
	// moment[m] is β^(2m) ∫ dq_z / ((q² + q_z²) (b² + q_z²)^m).
	moment, step := [9]float64{math.Pi / q}, math.Pi/math.Sqrt(b2)
	for m := 1; m < len(moment); m++ {
		moment[m] = moment[m-1] - step
		step *= float64(2*m-1) / float64(2*m) * beta2 / b2
	}
	r := b2 / beta2
	return 2 * (36*r*r*moment[8] - 60*r*moment[7] + 25*moment[6])
}

// sigmaOscillator returns the strength and the squared energy of the one oscillator of the σ electrons. It obeys the
// f-sum rule, and their polarisability is strength/(z² − energy²).
func sigmaOscillator(q float64) (strength, squaredEnergy float64) {
	return sigmaDensity * q * q, 2*math.Pi*sigmaDensity/screeningLength + q*q*q*q/4
}

func sigmaResponse(q float64, z complex128) complex128 {
	strength, squaredEnergy := sigmaOscillator(q)
	return cmath.Scale(strength, cmath.Inv(z*z-complex(squaredEnergy, 0)))
}
