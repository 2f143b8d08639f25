package pimodel

import (
	"iter"
	"math"
	"slices"

	"fermisea/stages/internal/crystal/contour"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/stages/internal/numeric/cmath"
)

// tiny stands for |q| at Γ.
const tiny = 1e-5

// Response is the screening at one q. With v the interaction at G = 0, W − v has the head v²f/(1 − vf) + Rest[0].
type Response struct {
	Head []complex128    // f at each frequency: the polarisability with the local fields folded in
	Rest [3][]complex128 // the regular part of W − v
	Bare [3]float64      // the bare interaction without G = 0
}

// Momenta returns the points where the response is needed: the wedge, and then its neighbours beyond the zone's edge.
func Momenta(g zone.Grid) []zone.Point {
	points := g.Wedge()
	inside := len(points)
	for _, p := range points[:inside] {
		for _, step := range zone.Neighbours {
			if q := zone.Reduce(p.Add(step)); !g.Inside(q) && !slices.Contains(points[inside:], q) {
				points = append(points, q)
			}
		}
	}
	return points
}

// Polariser computes responses on one grid.
type Polariser struct {
	grid   zone.Grid
	z      []complex128
	margin int     // no q has a larger index
	states []state // at the indices from −margin to N − 1

	histogram *contour.Histogram // if the frequencies are those of lines
}

// NewPolariser prepares for the frequencies z.
func NewPolariser(g zone.Grid, z []complex128) *Polariser {
	p := &Polariser{grid: g, z: z, margin: g.N/2 + 1}
	for i := -p.margin; i < g.N; i++ {
		for j := -p.margin; j < g.N; j++ {
			p.states = append(p.states, stateAt(g.Vector(zone.Point{I: i, J: j})))
		}
	}
	return p
}

// Bin makes the polariser gather the transitions by their energy first, for frequencies on lines with the broadening eta.
func (p *Polariser) Bin(eta float64) {
	p.histogram = contour.NewHistogram(p.z, eta, Slope*p.grid.Spacing(), 2*stateAt(zone.Vector{}).energy, len(overlap{}))
}

func (p *Polariser) state(k zone.Point) state {
	return p.states[(k.I+p.margin)*(p.grid.N+p.margin)+k.J+p.margin]
}

// matrix is a complex symmetric matrix, as its elements 00, 01 and 11.
type matrix [3]complex128

func (m matrix) inverse() matrix {
	scale := cmath.Inv(m[0]*m[2] - m[1]*m[1])
	return matrix{m[2] * scale, -m[1] * scale, m[0] * scale}
}

// times returns m v.
func (m matrix) times(v [2]complex128) [2]complex128 {
	return [2]complex128{m[0]*v[0] + m[1]*v[1], m[1]*v[0] + m[2]*v[1]}
}

// At returns the response at one of [Momenta].
func (p *Polariser) At(point zone.Point) Response {
	q, central := p.grid.Vector(point), point == zone.Point{}
	if central {
		q = zone.Vector{X: tiny}
	}
	bare, screened := p.localFields(q)
	r := Response{Bare: bare}
	v := complex(coulomb(q.Length()), 0)
	for i, chi := range p.bubble(point) {
		s := screened[i]
		// P = χ (1 − Sχ)⁻¹ = S⁻¹ T S⁻¹ − S⁻¹ with T = (S⁻¹ − χ)⁻¹ = S + SPS. P₀₀ is of order q², so it is taken
		// from χ + χTχ, in which nothing cancels.
		inverse := s.inverse()
		t := matrix{inverse[0] - chi[0], inverse[1] - chi[1], inverse[2] - chi[2]}.inverse()
		u := t.times([2]complex128{chi[0], chi[1]}) // S P e₀
		f := chi[0] + chi[0]*u[0] + chi[1]*u[1] + sigmaResponse(q.Length(), p.z[i])
		w := v / (1 - v*f)
		rest := matrix{t[0] + w*u[0]*(u[0]+2), t[1] + w*u[1]*(u[0]+1), t[2] + w*u[1]*u[1]}
		r.Head = append(r.Head, f)
		for e := range rest {
			r.Rest[e] = append(r.Rest[e], rest[e]-complex(bare[e], 0))
		}
	}
	if central { // the wings are odd in the direction of q
		clear(r.Rest[1])
		r.Bare[1] = 0
	}
	return r
}

// Head returns 1/ε − 1 at G = G' = 0, at each frequency.
func (p *Polariser) Head(q zone.Point) []complex128 {
	v, head := coulomb(p.grid.Vector(q).Length()), p.At(q).Head
	for i, f := range head {
		head[i] = cmath.Scale(1/v, induced(v, f))
	}
	return head
}

// transitions yields the energy and the overlap of each, from the valence band at k to the conduction band at k − q.
func (p *Polariser) transitions(q zone.Point) iter.Seq2[float64, overlap] {
	return func(yield func(float64, overlap) bool) {
		for index := range p.grid.N * p.grid.N {
			k := zone.Point{I: index / p.grid.N, J: index % p.grid.N}
			from, to := p.state(k), p.state(k.Sub(q))
			if q == (zone.Point{}) && from.energy != 0 {
				to = stateAt(p.grid.Vector(k).Add(zone.Vector{X: -tiny}))
			}
			if _, o := overlaps(from, to); from.energy+to.energy != 0 && !yield(from.energy+to.energy, o) {
				return
			}
		}
	}
}

// bubble returns the polarisability of the π bands at each frequency.
func (p *Polariser) bubble(q zone.Point) []matrix {
	sums, weight := make([]matrix, len(p.z)), 2/(float64(p.grid.N*p.grid.N)*p.grid.Area())
	if p.histogram != nil {
		var o overlap
		for gap, overlap := range p.transitions(q) {
			o = overlap
			p.histogram.Add(gap, weight, o[:])
		}
		for e, values := range p.histogram.Take() {
			for i, x := range values {
				sums[i][e] = x
			}
		}
		return sums
	}
	squares := make([]complex128, len(p.z))
	for i, z := range p.z {
		squares[i] = z * z
	}
	for gap, o := range p.transitions(q) {
		for i, square := range squares {
			re, im := real(square)-gap*gap, imag(square)
			t := 2 * gap * weight / (re*re + im*im)
			re, im = re*t, -im*t
			sum := &sums[i]
			sum[0] += complex(o[0]*re, o[0]*im)
			sum[1] += complex(o[1]*re, o[1]*im)
			sum[2] += complex(o[2]*re, o[2]*im)
		}
	}
	return sums
}

// shells is the length of the longest G, in units of |b1|.
const shells = 6

// localFields returns the interaction through all G ≠ 0: bare, and screened by the σ electrons at each frequency.
func (p *Polariser) localFields(q zone.Vector) (bare overlap, screened []matrix) {
	screened = make([]matrix, len(p.z))
	for i := -2 * shells; i <= 2*shells; i++ {
		for j := -2 * shells; j <= 2*shells; j++ {
			index := zone.Point{I: i, J: j}
			if index.Norm() == 0 || index.Norm() > shells*shells {
				continue
			}
			g := p.grid.Reciprocal(index)
			length := q.Add(g).Length()
			v := coulomb(length)
			sin, cos := math.Sincos(g.Y * bond / 2)
			sites := overlap{cos * cos, -cos * sin, sin * sin}
			for e, x := range sites {
				bare[e] += v * x
			}
			strength, squaredEnergy := sigmaOscillator(length)
			for n, z := range p.z { // v/(1 − vχ)
				w := complex(v, 0) + cmath.Scale(v*v*strength, cmath.Inv(z*z-complex(squaredEnergy+v*strength, 0)))
				for e, x := range sites {
					screened[n][e] += cmath.Scale(x, w)
				}
			}
		}
	}
	return bare, screened
}
