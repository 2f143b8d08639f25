package planewave

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"

	"fermisea/internal/codata"
	"fermisea/stages/internal/crystal/espresso"
	"fermisea/stages/internal/crystal/xc"
	"fermisea/stages/internal/crystal/zone"
)

// Stop is a point of the grid on the path Γ–K–M–Γ.
type Stop struct {
	zone.Place
	Point zone.Point
}

// Path returns where the bands are computed: at about fifteen points of the grid, and at all those within three
// steps of K.
func Path(g zone.Grid) []Stop {
	var path []Stop
	stride := (g.N + 14) / 15
	for leg := range zone.MGamma + 1 {
		for i := range g.Steps(leg) {
			if i%stride == 0 || leg == zone.GammaK && g.Steps(leg)-i <= 3 || leg == zone.KM && i <= 3 {
				point, place := g.Step(leg, i)
				path = append(path, Stop{place, point})
			}
		}
	}
	return path
}

// States are the π orbital at one momentum and, if it is among the bands, the π* orbital.
type States struct {
	Orbitals
	Vxc []float64
}

// Potential is the LDA's exchange-correlation potential on pw.x's own grid. It serves one goroutine at a time.
type Potential struct {
	size   [3]int
	ffts   [3]*fourier.CmplxFFT
	values []float64
	box    []complex128 // work space
}

// NewPotential returns the potential of a density.
func NewPotential(density espresso.Waves, size [3]int) *Potential {
	p := &Potential{size: size, box: make([]complex128, size[0]*size[1]*size[2])}
	for axis, n := range size {
		p.ffts[axis] = fourier.NewCmplxFFT(n)
	}
	box := p.emptyBox()
	for i, m := range density.Basis {
		box[p.index(m)] = density.Coefficients[0][i]
	}
	for _, n := range p.toRealSpace(box) {
		p.values = append(p.values, xc.PerdewZunger(math.Abs(real(n))))
	}
	return p
}

func (p *Potential) emptyBox() []complex128 {
	clear(p.box)
	return p.box
}

func (p *Potential) index(m espresso.Miller) (i int) {
	for axis, n := range p.size {
		i = i*n + (m[axis]+n)%n
	}
	return i
}

// toRealSpace transforms the box in place.
func (p *Potential) toRealSpace(box []complex128) []complex128 {
	for axis, stride := 2, 1; axis >= 0; axis, stride = axis-1, stride*p.size[axis] {
		line := make([]complex128, p.size[axis])
		for i := range len(box) / len(line) {
			at, empty := box[i/stride*stride*len(line)+i%stride:], true
			for j := range line {
				line[j] = at[j*stride]
				empty = empty && line[j] == 0
			}
			if !empty {
				for j, x := range p.ffts[axis].Sequence(line, line) {
					at[j*stride] = x
				}
			}
		}
	}
	return box
}

// Mean returns ⟨V_xc⟩ in one band.
func (p *Potential) Mean(o *Orbitals, band int) float64 {
	box, sign := p.emptyBox(), complex(float64(1-2*o.Parities[band]), 0)
	for i, c := range o.band(band) {
		if m := o.Basis[i]; m[2] == 0 {
			box[p.index(m)] = complex(c, 0)
		} else {
			box[p.index(m)] = complex(c/math.Sqrt2, 0)
			box[p.index(espresso.Miller{m[0], m[1], -m[2]})] = sign * complex(c/math.Sqrt2, 0)
		}
	}
	var sum float64
	for i, u := range p.toRealSpace(box) {
		sum += real(u*cmplx.Conj(u)) * p.values[i]
	}
	return sum / float64(len(box))
}

// widest bounds the distance from π to π*, which is largest at Γ.
const widest = 25 / codata.Hartree

// Select picks the π and π* orbitals. Away from K and M the latter lies among states of the vacuum, from which it
// differs by being bound to the sheet, where V_xc is strong.
func (p *Potential) Select(o *Orbitals) States {
	s := States{Orbitals: Orbitals{K: o.K, Basis: o.Basis}}
	keep := func(band int, vxc float64) {
		s.add(o.Energies[band], Odd, o.band(band))
		s.Vxc = append(s.Vxc, vxc)
	}
	pi := o.lowestOdd()
	keep(pi, p.Mean(o, pi))
	best, strongest := 0, 0.6*s.Vxc[0]
	for n := pi + 1; n < len(o.Energies) && o.Energies[n]-o.Energies[pi] < widest && strongest > 0.9*s.Vxc[0]; n++ {
		if o.Parities[n] == Odd {
			if vxc := p.Mean(o, n); vxc < strongest {
				best, strongest = n, vxc
			}
		}
	}
	if best > 0 {
		keep(best, strongest)
	}
	return s
}
