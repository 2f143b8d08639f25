package minizone

import (
	"math"

	"fermisea/schemas"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/stages/internal/numeric/cmath"
)

// causal is the interpolation for W on all frequencies. It keeps the polarisability a sum of 2Δ/(z² − Δ²) with positive
// weights, so that W has no pole above the real axis and a spectrum has unit area.
//
// It mixes the centre q₀ with one neighbour q₁, in shares that are positive and keep the f-sum rule,
//
//	P̃ = (1 − t) P(q₀) + t P(q₁),   t = (q² − q₀²)/(q₁² − q₀²),
//
// and then gives the head the static value of the [samplewise] interpolation, by an interaction κ on the head alone:
//
//	P_ij = P̃_ij + κ P̃_i0 P̃_0j/(1 − κ P̃_00).
//
// A head is causal if H = −q²/P_00 is positive at z = 0 and maps the upper half plane of −z² to itself. Mixing keeps
// that property, and so does adding q²κ to H, for either [kernel].
type causal struct {
	Cell
	z            []complex128 // the first is the lowest of the imaginary axis, and stands for 0
	inner, outer int          // the neighbours nearest to Γ and furthest from it

	static Interpolation // of the head at the first sample
	wanted Block
	kappa  []complex128 // by sample
}

func newCausal(c Cell, z []complex128, a schemas.Averaging) Interpolation {
	m := &causal{Cell: c, z: z, wanted: NewBlock(1, 1), kappa: make([]complex128, len(z))}
	heads := c
	heads.Own = Block{c.Own[0][:1]}
	for n := range zone.Neighbours {
		heads.Around[n] = Block{c.Around[n][0][:1]}
		if m.norm(n) < m.norm(m.inner) {
			m.inner = n
		}
		if m.norm(n) > m.norm(m.outer) {
			m.outer = n
		}
	}
	m.static = samplewise(heads, z[:1], a)
	return m
}

// norm returns q² of a neighbour in squared spacings, without folding it into the zone.
func (m *causal) norm(neighbour int) int { return m.Centre.Add(zone.Neighbours[neighbour]).Norm() }

func (m *causal) Set(p Block, offset zone.Vector) {
	q := m.Momentum(offset)
	m.mix(p, q)
	m.static.Set(m.wanted, offset)
	shift := q * q * (1/real(p[0][0]) - 1/real(m.wanted[0][0]))
	m.kernel(q, shift)
	p.screenHead(m.kappa)
}

// mix sets p to P̃ at the momentum q.
func (m *causal) mix(p Block, q float64) {
	steps := q / m.Grid.Spacing()
	centre, neighbour := float64(m.Centre.Norm()), m.inner
	if steps*steps > centre {
		neighbour = m.outer
	}
	t := (steps*steps - centre) / (float64(m.norm(neighbour)) - centre)
	for e, samples := range m.Own {
		other := m.Around[neighbour][e]
		for j, own := range samples {
			p[e][j] = cmath.Scale(1-t, own) + cmath.Scale(t, other[j])
		}
	}
}

// kernel sets κ so that it adds shift to H at the first sample, z = iy. As a rule it is the constant shift/q².
//
// Within one spacing of Γ the grid lacks the lowest transitions of the Dirac cones, so the shift is negative. There
//
//	q²κ = 4 [√(a² − z²) − √(b² − z²)],   a = gq,   √(b² + y²) = √(a² + y²) − shift/4
//
// gives them back as a continuum from gq up: at small q and z, H tends to that of [Dirac].
func (m *causal) kernel(q, shift float64) {
	if q >= m.Grid.Spacing() || shift >= 0 {
		for j := range m.kappa {
			m.kappa[j] = complex(shift/(q*q), 0)
		}
		return
	}
	a, y := m.Slope*q, imag(m.z[0])
	upper := math.Hypot(a, y) - shift/4
	a2, b2 := complex(a*a, 0), complex(upper*upper-y*y, 0)
	for j, z := range m.z {
		roots := cmath.Sqrt(a2-z*z) + cmath.Sqrt(b2-z*z) // their difference would cancel at large z
		m.kappa[j] = cmath.Scale(4/(q*q), (a2-b2)/roots)
	}
}

// screenHead replaces P by (1 − Pκ)⁻¹P, for an interaction κ that has only a head. It is given by sample.
func (p Block) screenHead(kappa []complex128) {
	for j, k := range kappa {
		inverse := cmath.Inv(1 - k*p[0][j])
		for g, row := 1, 1; row < len(p); g, row = g+1, row+g+1 { // row is the element g0
			wing := p[row][j]
			for h := 1; h < g; h++ { // the wings of earlier rows are screened already
				p[row+h][j] += k * wing * p[h*(h+1)/2][j]
			}
			p[row][j] *= inverse
			p[row+g][j] += k * wing * p[row][j]
		}
		p[0][j] *= inverse
	}
}
