package planewave

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fermisea/stages/internal/crystal/espresso"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/stages/internal/numeric/gemm"
)

// A SheetBasis is the cell and the grid of a sheet with a gap, and the plane waves of its W, which are the same for all q.
type SheetBasis struct {
	Mesh   zone.Mesh
	Wedge  zone.Wedge
	Height float64 // of the cell
	Filled int     // bands

	orbitalCutoff float64
	planes        []zone.Point // the distinct G along the sheet, 0 first
	waves         []wave       // those with no G along the sheet come first, in the order of levelOf
	levels        int          // of G_z
	heights       int          // sample points across the cell
	sizes         Sizes
}

// levelOf numbers the G_z as 0, 1, −1, 2, −2 and so on.
func levelOf(index int) int { return (index + 1) / 2 * (2*(index%2) - 1) }

// NewSheetBasis returns the basis with |G|² below cutoff.
func NewSheetBasis(s *espresso.Save, cutoff float64) *SheetBasis {
	b := &SheetBasis{Mesh: s.Mesh, Wedge: s.Mesh.Wedge(), Height: s.Height, Filled: s.Filled, orbitalCutoff: s.Cutoff}
	b.planes = b.planesWithin(zone.Vector{}, cutoff)
	step := 2 * math.Pi / b.Height
	for i, p := range b.planes {
		along := b.Mesh.Reciprocal(p)
		for l := 0; along.Dot(along)+math.Pow(step*float64(levelOf(l)), 2) < cutoff; l++ {
			b.levels, b.waves = max(b.levels, l+1), append(b.waves, wave{i, l})
		}
	}
	// With these, no component of a product of two orbitals is aliased into the basis.
	b.heights = (2*int(math.Sqrt(s.Cutoff)/step) + b.levels/2 + 1) | 1
	b.sizes = b.count()
	return b
}

// planesWithin returns 0, and then every other G along the sheet with |q + G|² below cutoff.
func (b *SheetBasis) planesWithin(q zone.Vector, cutoff float64) []zone.Point {
	planes := []zone.Point{{}}
	reach := func(other int) int {
		return 1 + int((math.Sqrt(cutoff)+q.Length())*b.Mesh.B[other].Length()*b.Mesh.Area()/(4*math.Pi*math.Pi))
	}
	for i := -reach(1); i <= reach(1); i++ {
		for j := -reach(0); j <= reach(0); j++ {
			p := zone.Point{I: i, J: j}
			if g := q.Add(b.Mesh.Reciprocal(p)); p != (zone.Point{}) && g.Dot(g) < cutoff {
				planes = append(planes, p)
			}
		}
	}
	return planes
}

// Sizes are the numbers from which the work and the memory of a sheet follow.
type Sizes struct {
	Waves, Planes, Levels float64 // of W
	Samples               float64 // of an orbital, by height and plane
}

// Sizes returns the counts of the basis on which the cost of a task depends.
func (b *SheetBasis) Sizes() Sizes { return b.sizes }

func (b *SheetBasis) count() Sizes {
	return Sizes{float64(len(b.waves)), float64(len(b.planes)), float64(b.levels),
		float64(b.heights * len(b.planesWithin(zone.Vector{}, b.orbitalCutoff)))}
}

func (b *SheetBasis) volume() float64 { return b.Mesh.Area() * b.Height }

// interaction returns the diagonal of v.
func (b *SheetBasis) interaction(q zone.Point) []float64 {
	v := make([]float64, len(b.waves))
	for i, w := range b.waves {
		v[i] = coulomb(b.Height, b.Mesh.Vector(q).Add(b.Mesh.Reciprocal(b.planes[w.plane])).Length(), levelOf(w.level))
	}
	return v
}

// degenerateWithin is the distance in energy within which bands are one level.
const degenerateWithin = 1e-5

// WholeLevel returns the first band of the level that holds a band, and the one after its last.
func WholeLevel(energies []float64, band int) (from, to int) {
	from, to = band, band+1
	for from > 0 && energies[from]-energies[from-1] < degenerateWithin {
		from--
	}
	for to < len(energies) && energies[to]-energies[to-1] < degenerateWithin {
		to++
	}
	return from, to
}

// WholeBands returns how many of the lowest bands form whole levels. The last level of a run may lack a part, and never counts.
func WholeBands(energies []float64, bands int) int {
	from, _ := WholeLevel(energies, min(bands, len(energies)-1))
	return from
}

// A column holds the complex orbitals of one momentum in plane waves along the sheet, at even heights across the cell.
type column struct {
	k        zone.Point
	energies []float64
	planes   []zone.Point
	stride   int       // bands, padded
	values   []float64 // by height, plane, real or imaginary part, and band
}

func (c *column) layer() int { return 2 * len(c.planes) * c.stride }

func (b *SheetBasis) newColumn(k zone.Point, energies []float64, w espresso.Waves) *column {
	c := &column{k: k, energies: energies, stride: gemm.Pad(len(energies), gemm.Lanes)}
	index := map[zone.Point]int{}
	for _, m := range w.Basis {
		p := zone.Point{I: m[0], J: m[1]}
		if _, known := index[p]; !known {
			index[p], c.planes = len(c.planes), append(c.planes, p)
		}
	}
	c.values = make([]float64, b.heights*c.layer()+gemm.Lanes) // padded columns may be read past the last band
	own, turned := make([]float64, 2*c.stride), make([]float64, 2*c.stride)
	sin, cos := b.turns()
	for i, m := range w.Basis {
		for n := range energies {
			x := w.Coefficients[n][i]
			own[n], own[c.stride+n], turned[n], turned[c.stride+n] = real(x), imag(x), -imag(x), real(x)
		}
		for h := range b.heights {
			sum, turn := c.values[h*c.layer()+2*index[zone.Point{I: m[0], J: m[1]}]*c.stride:][:len(own)], b.turn(m[2], h)
			floats.AddScaled(sum, cos[turn], own)
			floats.AddScaled(sum, sin[turn], turned)
		}
	}
	return c
}

// turns returns the sines and cosines of G_z z, by [SheetBasis.turn].
func (b *SheetBasis) turns() (sin, cos []float64) {
	sin, cos = make([]float64, b.heights), make([]float64, b.heights)
	for i := range sin {
		sin[i], cos[i] = math.Sincos(2 * math.Pi * float64(i) / float64(b.heights))
	}
	return sin, cos
}

func (b *SheetBasis) turn(level, height int) int {
	return (level*height%b.heights + b.heights) % b.heights
}

// An image is a column under a symmetry.
type image struct {
	*column
	by zone.Symmetry
}

// A Sheet holds the orbitals of the whole grid. Once complete, it may serve many goroutines.
type Sheet struct {
	*SheetBasis
	images []image // by the index of k
}

// NewSheet returns a sheet that still lacks its orbitals.
func NewSheet(b *SheetBasis) *Sheet { return &Sheet{b, make([]image, b.Mesh.Count())} }

// Add supplies the orbitals of one star of momenta.
func (s *Sheet) Add(k zone.Point, energies []float64, w espresso.Waves) {
	c := s.newColumn(k, energies, w)
	for _, op := range s.Mesh.Symmetries {
		if p, on := s.Mesh.Apply(op, k); on && s.images[s.Mesh.Index(p)].column == nil {
			s.images[s.Mesh.Index(p)] = image{c, op}
		}
	}
}

// transitions returns bounds on the energy of a transition.
func (s *Sheet) transitions() (least, most float64) {
	var lowest, top, bottom, highest []float64
	for _, c := range s.images {
		e := c.energies
		lowest, top = append(lowest, e[0]), append(top, e[s.Filled-1])
		bottom, highest = append(bottom, e[s.Filled]), append(highest, e[len(e)-1])
	}
	return slices.Min(bottom) - slices.Max(top), slices.Max(highest) - slices.Min(lowest)
}
