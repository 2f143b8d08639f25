package dressed

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// The two sides of the Fermi level.
const (
	particles = iota
	holes
)

// signs holds the sign of ω on each side of the Fermi level.
var signs = [2]float64{particles: 1, holes: -1}

// A Row is Σ at one momentum: Σ_x, and then Γ at the nodes above the Fermi level and at those below. Rows add.
type Row []float64

// Exchange returns Σ_x.
func (r Row) Exchange() float64 { return r[0] }

func (r Row) rate(side int) []float64 { return r[1+side*(len(r)/2):][:len(r)/2] }

// Rows cuts a table into those of a grid.
func (g *Grid) Rows(table []float64) (rows []Row) {
	for row := range slices.Chunk(table, 1+2*len(g.Nodes)) {
		rows = append(rows, row)
	}
	return rows
}

// A Table is Σ at the momenta of a grid, row after row.
type Table struct {
	*Grid
	Values []float64
}

// At interpolates the whole of Σ linearly in k, which keeps it causal.
func (t Table) At(k float64) Row {
	i, part := locate(t.Momenta, k)
	width := 1 + 2*len(t.Nodes)
	row := floats.ScaleTo(make([]float64, width), 1-part, t.Values[i*width:][:width])
	floats.AddScaled(row, part, t.Values[(i+1)*width:][:width])
	return row
}

// On interpolates the table to another grid.
func (t Table) On(g *Grid) Table {
	moved := Table{Grid: g}
	for _, k := range g.Momenta {
		row := t.At(k)
		moved.Values = append(moved.Values, row.Exchange())
		for side := range signs {
			for _, x := range g.Nodes {
				i, part := locate(t.Nodes, x)
				moved.Values = append(moved.Values, (1-part)*row.rate(side)[i]+part*row.rate(side)[i+1])
			}
		}
	}
	return moved
}

// AtFermiLevel returns Re Σ(k, 0) = Σ_x − ∫ dω Γ/(2πω).
func (g *Grid) AtFermiLevel(r Row) float64 {
	sum := r.Exchange()
	for j := range g.Nodes {
		sum += g.inverseMoment(j) * (r.rate(holes)[j] - r.rate(particles)[j]) / (2 * math.Pi)
	}
	return sum
}

// A Propagator is G = 1/(ω − ξ + δμ − Σ), with δμ = Re Σ(k_F, 0). Without a Σ it is the bare one.
type Propagator struct {
	*Grid
	sigma [2][][]complex128 // Σ − δμ by side, momentum and node
}

// Bare returns the bare propagator.
func (g *Grid) Bare() *Propagator { return &Propagator{Grid: g} }

// Propagator solves Dyson's equation.
func (t Table) Propagator() *Propagator {
	rows := t.Rows(t.Values)
	var rates [][]float64
	for _, row := range rows {
		rates = append(rates, row.rate(particles), row.rate(holes))
	}
	own, opposite := t.cauchy(rates)
	g, mu := &Propagator{Grid: t.Grid}, t.AtFermiLevel(t.At(1))
	for i, row := range rows {
		for side, sign := range signs {
			sigma := make([]complex128, len(t.Nodes))
			for j, rate := range row.rate(side) {
				shift := sign * (opposite[2*i+1-side][j] - own[2*i+side][j]) / (2 * math.Pi)
				sigma[j] = complex(row.Exchange()-mu+shift, -rate/2)
			}
			g.sigma[side] = append(g.sigma[side], sigma)
		}
	}
	return g
}

// inverse returns the function that gives 1/G at a node, for the momentum p.
func (g *Propagator) inverse(side int, p float64) func(node int) complex128 {
	i, t := locate(g.Momenta, p)
	a, b := g.sigma[side][i], g.sigma[side][i+1]
	return func(j int) complex128 {
		re, im := real(a[j])+t*(real(b[j])-real(a[j])), imag(a[j])+t*(imag(b[j])-imag(a[j]))
		return complex(signs[side]*g.Nodes[j]+1-p*p-re, -im)
	}
}

// shares returns the weights of A on one cell of momentum, by side. They are normalised, from the area that it returns too.
func (g *Propagator) shares(cell int) (shares [2][]share, area float64) {
	for side, sign := range signs {
		shares[side] = make([]share, len(g.Nodes)-1)
		if g.sigma[side] == nil {
			g.spread(shares[side], sign*(g.cells[cell]*g.cells[cell]-1), sign*(g.cells[cell+1]*g.cells[cell+1]-1))
		} else {
			inverse := g.inverse(side, middle(g.cells, cell))
			last := inverse(0)
			for j := range shares[side] {
				next := inverse(j + 1)
				shares[side][j], last = shareOf(last, next).times(g.Nodes[j+1]-g.Nodes[j]), next
			}
		}
		for _, s := range shares[side] {
			area += s.weight
		}
	}
	for _, own := range shares {
		for j, s := range own {
			own[j] = s.times(1 / area)
		}
	}
	return shares, area
}

// spread shares unit weight evenly between two frequencies, as far as they are positive.
func (g *Grid) spread(shares []share, a, b float64) {
	a, b = min(a, b), max(a, b)
	for j, _ := locate(g.Nodes, a); j < len(shares) && g.Nodes[j] < b; j++ {
		if from, to := max(a, g.Nodes[j]), min(b, g.Nodes[j+1]); from < to {
			shares[j] = share{1, ((from+to)/2 - g.Nodes[j]) / (g.Nodes[j+1] - g.Nodes[j])}.times((to - from) / (b - a))
		}
	}
}
