package planewave

import (
	"math"
	"math/cmplx"

	"fermisea/stages/internal/crystal/zone"
	"fermisea/stages/internal/numeric/gemm"
)

// A run is some bands at a momentum, which need not lie in the zone.
type run struct {
	k            zone.Point
	first, count int
}

// sheetPairs computes the pair densities ρ_nm(G) = Σ_G' c_n(G' + G)* c_m(G') of the bands n at k and m at k − q. The few bands n
// are copied as their symmetry has them. The many m are read where they lie: their phases go to the copy, and to G.
type sheetPairs struct {
	*Sheet
	levels    int
	transform gemm.Matrix // from the parts at each height to those at each level

	left, right   run
	to            image
	rows, columns int
	copied        []float64 // by height, plane and n: what multiplies the two parts of c_m, for each part of ρ
	layer         int
	position      map[zone.Point]int // of each copied plane
	millers       []zone.Point       // of the planes of m

	terms         []gemm.Terms
	overHeights   gemm.Terms
	phases        []complex128 // by plane
	width         int          // of one part at one level
	products, rho []float64
}

func (s *Sheet) newPairs(levels int) *sheetPairs {
	p := &sheetPairs{Sheet: s, levels: levels, position: map[zone.Point]int{}}
	p.transform = gemm.Matrix{Values: make([]float64, gemm.Pad(2*levels, gemm.Rows)*2*s.heights), Stride: 2 * s.heights}
	sin, cos := s.turns()
	for l := range levels {
		re, im := p.transform.Values[2*l*p.transform.Stride:], p.transform.Values[(2*l+1)*p.transform.Stride:]
		for h := range s.heights {
			turn, n := s.turn(levelOf(l), h), float64(s.heights)
			re[2*h], re[2*h+1], im[2*h], im[2*h+1] = cos[turn]/n, -sin[turn]/n, sin[turn]/n, cos[turn]/n
		}
	}
	return p
}

// imageAt returns the orbitals at k, and the Miller index that each of their planes has there.
func (s *Sheet) imageAt(k zone.Point, millers []zone.Point) (image, []zone.Point) {
	m := s.images[s.Mesh.Index(k)]
	turned, _ := s.Mesh.Apply(m.by, m.k)
	for _, plane := range m.planes {
		millers = append(millers, m.by.Miller(plane).Add(s.Mesh.Umklapp(turned, k)))
	}
	return m, millers
}

// at returns the values at a height.
func (m image) at(height, heights int) []float64 {
	if m.by.Flipped {
		height = (heights - height) % heights
	}
	return m.values[height*m.layer():]
}

// sign returns the factor of the imaginary parts.
func (m image) sign() float64 {
	if m.by.Reversed {
		return -1
	}
	return 1
}

// phase returns the factor of the coefficients on a Miller index.
func (m image) phase(miller zone.Point) complex128 {
	return cmplx.Rect(1, -2*math.Pi*m.by.Shift.Dot(zone.Vector{X: float64(miller.I), Y: float64(miller.J)}))
}

// choose selects the bands n and m.
func (p *sheetPairs) choose(left, right run) {
	from, planes := p.imageAt(left.k, nil)
	p.left, p.right, p.rows, p.columns = left, right, gemm.Pad(left.count, gemm.Rows), gemm.Pad(right.count, gemm.Lanes)
	p.to, p.millers = p.imageAt(right.k, p.millers[:0])
	p.layer = 4 * p.rows * len(planes)
	p.copied = resize(p.copied, p.heights*p.layer)
	clear(p.position)
	own, other := from.sign(), p.to.sign()
	for i, plane := range planes {
		p.position[plane] = i
		phase := cmplx.Conj(from.phase(plane)) * p.to.phase(plane)
		for h := range p.heights {
			values, out := from.at(h, p.heights)[2*i*from.stride+left.first:], p.copied[h*p.layer+4*i*p.rows:][:4*p.rows]
			for n := range left.count {
				c := phase * complex(values[n], -own*values[from.stride+n])
				out[n], out[p.rows+n], out[2*p.rows+n], out[3*p.rows+n] = real(c), -other*imag(c), imag(c), other*real(c)
			}
		}
	}
}

// compute finds the densities of the chosen bands for some G along the sheet, and all levels.
func (p *sheetPairs) compute(planes []zone.Point) {
	p.phases = p.phases[:0]
	for g, plane := range planes {
		if g == len(p.terms) {
			p.terms = append(p.terms, gemm.Terms{})
		}
		p.terms[g].Reset()
		p.phases = append(p.phases, cmplx.Conj(p.to.phase(plane)))
		for i, m := range p.millers {
			if j, known := p.position[m.Add(plane)]; known {
				p.terms[g].Add(4*j*p.rows, 2*i*p.to.stride+p.right.first)
				p.terms[g].Add((4*j+1)*p.rows, (2*i+1)*p.to.stride+p.right.first)
			}
		}
	}
	// Both arrays run over height or level, part, n, plane and m. Only the products have room for the padding of n.
	row := len(planes) * p.columns
	p.width = p.left.count * row
	part, levels := p.rows*row, gemm.Pad(2*p.levels, gemm.Rows)
	p.products, p.rho = resize(p.products, 2*p.heights*part), resize(p.rho, levels*p.width)
	p.overHeights.Reset()
	for j := range 2 * p.heights {
		a, b := gemm.Matrix{Values: p.copied[j/2*p.layer+j%2*2*p.rows:], Stride: 1}, p.to.at(j/2, p.heights)
		for g := range planes {
			gemm.Product(gemm.Matrix{Values: p.products[j*part+g*p.columns:], Stride: row}, p.rows, p.columns, a, b, &p.terms[g])
		}
		p.overHeights.Add(j, j*part)
	}
	gemm.Product(gemm.Matrix{Values: p.rho, Stride: p.width}, levels, p.width, p.transform, p.products, &p.overHeights)
}

// of returns the pair density ρ_nm(G) of two of the chosen bands at one wave, up to the phase of its plane.
func (p *sheetPairs) of(n, m int, w wave) complex128 {
	at := 2*w.level*p.width + (n*len(p.phases)+w.plane)*p.columns + m
	return complex(p.rho[at], p.rho[at+p.width])
}

// inWaves sets the density in the waves of W, in the [hermitian] form.
func (p *sheetPairs) inWaves(dst []float64, n, m int) {
	for g, w := range p.waves {
		rho := p.phases[w.plane] * p.of(n, m, w)
		hermitian(len(p.waves)).set(dst, g, real(rho), imag(rho))
	}
}
