package diagram

import (
	"math"
	"slices"

	"fermisea/stages/internal/curve"
)

// A cell is one panel of a table. Its polynomials are those of Γ(ω)/factor.
type cell struct {
	a, b float64

	// If tail is not zero, the cell's variable is x = √(tail/ω), which reaches ω = ±∞ at x = 0.
	tail float64

	// zeros is the order to which Γ vanishes at the end of a cell that touches the Fermi level.
	zeros int

	points  int       // of each replica
	sums    []float64 // by replica, node and component
	fits    []fit     // by component
	totals  []fit     // by band
	verdict *verdict
}

// A fit is one component on one cell.
type fit struct {
	mean       curve.Panel
	replicas   []curve.Panel
	truncation curve.Truncation
	noise      float64 // the error of the values: statistical, or that of the quadrature
}

func (c *cell) frequency(x float64) float64 {
	if c.tail != 0 {
		return c.tail / (x * x)
	}
	return x
}

// factor is the known behaviour of the rate, which the polynomial does not have to find.
func (c *cell) factor(x float64) float64 {
	switch {
	case c.tail != 0 || c.zeros == 2:
		return x * x
	case c.zeros == 1:
		return math.Abs(x)
	}
	return 1
}

func (c *cell) through(rates [curve.Order]float64) curve.Panel {
	for i, x := range curve.Points(c.a, c.b) {
		rates[i] /= c.factor(x)
	}
	return curve.Through(rates)
}

// truncation allows for the coefficients that are dropped to make room for the zeros.
func (c *cell) truncation(p, noise *curve.Panel) curve.Truncation {
	t := p.Truncation(noise)
	if t.Size > 0 {
		t.Size /= math.Pow(t.Decay, float64(c.zeros))
	}
	return t
}

func (c *cell) fitValues(rates, errors [curve.Order]float64) fit {
	f := fit{mean: c.through(rates), noise: c.through(errors)[0]}
	f.truncation = c.truncation(&f.mean, nil)
	return f
}

func (c *cell) fitSamples(components, channels int) {
	sum := func(from, to int) fit {
		replicas := make([]curve.Panel, curve.Replicas)
		for r := range replicas {
			var rates [curve.Order]float64
			for i := range rates {
				for _, v := range c.sums[(r*curve.Order+i)*components:][from:to] {
					rates[i] += v / float64(c.points)
				}
			}
			replicas[r] = c.through(rates)
		}
		return c.fitReplicas(replicas)
	}
	c.fits, c.totals, c.verdict = nil, nil, nil
	for i := range components {
		c.fits = append(c.fits, sum(i, i+1))
	}
	if channels == 1 {
		c.totals = c.fits
		return
	}
	for i := 0; i < components; i += channels {
		c.totals = append(c.totals, sum(i, i+channels))
	}
}

func (c *cell) fitReplicas(replicas []curve.Panel) fit {
	f := fit{replicas: replicas}
	for r := range replicas {
		f.mean.AddScaled(1.0/curve.Replicas, &replicas[r])
	}
	var noise curve.Panel
	for n := range noise {
		for _, p := range replicas {
			noise[n] += (p[n] - f.mean[n]) * (p[n] - f.mean[n]) / (curve.Replicas * (curve.Replicas - 1))
		}
		f.noise += noise[n] / float64(2*n+1) // the mean square over the cell
		noise[n] = math.Sqrt(noise[n])
	}
	f.noise, f.truncation = math.Sqrt(f.noise), c.truncation(&f.mean, &noise)
	return f
}

// members returns the polynomials of one component on a cell, in the order of a curve.Family.
func (t *table) members(c *cell, component int) []curve.Panel {
	f := &c.fits[component]
	members := append([]curve.Panel{f.mean, f.mean, f.mean}, f.replicas...)
	bias := f.noise
	if f.replicas != nil {
		bias = 0
	}
	curve.Displace(&members[0], &members[1], &members[2], curve.Order-1-c.zeros, f.truncation, bias)
	if t.biased {
		members[1].AddScaled(1, &c.fits[component+t.results()].mean)
	}
	for m := range members {
		clear(members[m][curve.Order-c.zeros:])
	}
	return members
}

// The tail is written out on panels that grow by tailStep, up to a frequency beyond
// which even the slowest one, 1/ω, adds less than 10⁻⁸ of the shift.
const (
	tailStep = 2.5
	tailEnd  = 1e11
)

// panels returns the frequency breaks that a cell is written out on.
func (c *cell) panels() curve.Grid {
	if c.tail == 0 {
		return curve.Grid{c.a, c.b}
	}
	near, far := math.Abs(c.frequency(c.b)), min(math.Abs(c.frequency(c.a)), tailEnd)
	breaks := []float64{math.Copysign(far, c.tail)}
	for x := near; x < far/1.01; x *= tailStep {
		breaks = append(breaks, math.Copysign(x, c.tail))
	}
	return curve.NewGrid(breaks...)
}

// rate returns Γ on the panel [a, b] of frequency, given the cell's own polynomial.
func (c *cell) rate(p *curve.Panel, a, b float64) curve.Panel {
	if c.tail == 0 && c.zeros == 0 {
		return *p
	}
	return curve.Sample(func(x float64) float64 {
		if c.tail != 0 {
			x = math.Sqrt(c.tail / x)
		}
		return c.factor(x) * p.At((2*x-c.a-c.b)/(c.b-c.a))
	}, a, b)
}

func (c *cell) empty() bool {
	return !slices.ContainsFunc(c.fits, func(f fit) bool { return f.mean != curve.Panel{} })
}

// families writes the table out, without the empty cells at its ends.
func (t *table) families() []curve.Family {
	cells := t.cells
	for len(cells) > 1 && cells[0].empty() {
		cells = cells[1:]
	}
	for len(cells) > 1 && cells[len(cells)-1].empty() {
		cells = cells[:len(cells)-1]
	}
	families := make([]curve.Family, t.results())
	for i := range families {
		f := &families[i]
		for _, c := range cells {
			grid, members := c.panels(), t.members(c, i)
			if f.Grid == nil {
				f.Grid, f.Members = grid[:1:1], make([][]curve.Panel, len(members))
			}
			for j := range grid.Panels() {
				f.Grid = append(f.Grid, grid[j+1])
				for m := range members {
					f.Members[m] = append(f.Members[m], c.rate(&members[m], grid[j], grid[j+1]))
				}
			}
		}
	}
	return families
}
