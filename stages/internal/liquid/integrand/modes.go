package integrand

import (
	"math"

	"fermisea/stages/internal/liquid/band"
	"fermisea/stages/internal/numeric/quad"
)

// EmitMode returns dΓ/d ln q, for each band, of emitting an undamped mode of some energy Ω and weight R, given the bare
// interaction u. The delta function has taken the angle:
//
//	Γ = 2π ∫ dq q^(d−1) u R F (dΩ_q/dk₁)/|ξ'(k₁)|,   dΩ_q/dk₁ = 2π k₁/(kq) in 3D, 4 k₁/√Δ in 2D
//
// where Δ = [(k + k₁)² − q²][q² − (k − k₁)²].
func EmitMode(s *band.Structure, e Emitter, q, u, energy, weight float64) quad.Duo {
	side := math.Copysign(1, e.Omega)
	band, k1 := s.InverseDispersion(e.Omega - side*energy)
	delta := (e.K + k1 - q) * (e.K + k1 + q) * (q - (e.K - k1)) * (q + (e.K - k1))
	if energy >= side*e.Omega || delta <= 0 || band < 0 && s.Chirality == 0 {
		return quad.Duo{}
	}
	angle := 2 * math.Pi / (e.K * q)
	if s.Dimensions == 2 {
		angle = 4 / math.Sqrt(delta)
	}
	slowness := k1 // k₁/|ξ'|
	if s.Power == 2 {
		slowness = 0.5
	}
	cos := (e.K*e.K + k1*k1 - q*q) / (2 * e.K * k1)
	return s.Overlaps(band, cos).Scale(2 * math.Pi * s.Area(q) * u * q * weight * angle * slowness)
}

// Exponent is the power to which [Raise] takes a number.
type Exponent float64

// Raise returns a power of q, given ln q.
func Raise(power Exponent, logQ float64) float64 { return math.Exp(float64(power) * logQ) }
