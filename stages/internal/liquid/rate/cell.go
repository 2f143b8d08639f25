package rate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"fermisea/stages/internal/numeric/curve"
)

// A cell is one panel of a table. Its polynomials hold Γ(ω)/factor.
type cell struct {
	a, b float64

	// If tail is not zero, the cell's variable is x = √(tail/ω), which reaches ω = ±∞ at x = 0.
	tail float64

	// zeros is the order to which Γ vanishes at the end of a cell that touches the Fermi level.
	zeros int

	// shell is −1 or 1 if the lower or the upper end is the bare energy of the state. That end is a node too:
	// it gives the lifetime, and collinear scattering leaves a dip there that can be too narrow for any other.
	shell float64

	checkEnds bool

	// If it is the end of a cell that was graded towards a singular point, how badly that one needed it, and in how many cuts.
	earlierNeed, cuts float64

	warp       warp
	warpedAt   float64   // the points that the cell had when that was learnt
	points     int       // of each replica
	sums       []float64 // by replica, node and component
	missing    atNodes   // a bound on what the lost samples would have added to them
	fits       []fit     // by component
	totals     []fit     // by band
	refinement *refinement
}

// A fit is one component on one cell.
type fit struct {
	mean       curve.Panel
	replicas   []curve.Panel
	truncation curve.Truncation
	certain    float64 // the part of that which is no accident of the samples
	noise      float64 // the error of the values: statistical, or that of the quadrature
}

const mostNodes = curve.Order + 2

// atNodes holds a number for each Gauss node of a cell, and then one for each of its checks.
type atNodes [mostNodes]float64

// checks returns the places, from −1 to 1, at which the polynomial is held against the rate itself. The Gauss
// nodes leave 2% at each end unseen, and their coefficients can fall fast although a weak kink lies between them.
func (c *cell) checks() (places []float64) {
	if c.shell != 0 {
		places = append(places, c.shell)
	}
	for _, end := range []float64{-1, 1} {
		if c.checkEnds && end != c.shell && (c.tail == 0 || end > 0) {
			places = append(places, 0.998*end)
		}
	}
	return places
}

func (c *cell) nodes() []float64 {
	gauss := curve.Points(c.a, c.b)
	nodes := gauss[:]
	for _, t := range c.checks() {
		nodes = append(nodes, c.a*(1-t)/2+c.b*(1+t)/2)
	}
	return nodes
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

// through returns the polynomial through the rates at the Gauss nodes, pinned to that on shell,
// and by how much it had missed the worst of its checks.
func (c *cell) through(rates atNodes) (p curve.Panel, miss float64) {
	for i, x := range c.nodes() {
		rates[i] /= c.factor(x)
	}
	p = curve.Through([curve.Order]float64(rates[:]))
	kept := c.kept(p)
	for i, t := range c.checks() {
		if d := rates[curve.Order+i] - kept.At(t); math.Abs(d) > math.Abs(miss) {
			miss = d
		}
	}
	c.pin(&p, rates[curve.Order])
	return p, miss
}

// pin gives a polynomial a value on shell, if the cell ends there. The change is made in the
// three highest degrees that the cell keeps, so it is largest at that end and moves no weight.
func (c *cell) pin(p *curve.Panel, value float64) {
	if c.shell == 0 {
		return
	}
	kept := c.kept(*p)
	change := value - kept.At(c.shell)
	for n := curve.Order - c.zeros - 3; n < curve.Order-c.zeros; n++ {
		p[n] += change / 3 * math.Pow(c.shell, float64(n))
	}
}

// kept drops the highest coefficients, to make room for the zeros.
func (c *cell) kept(p curve.Panel) curve.Panel {
	clear(p[curve.Order-c.zeros:])
	return p
}

// truncation allows for the coefficients that are dropped, and for a miss at a check.
func (c *cell) truncation(p, noise *curve.Panel, miss float64) curve.Truncation {
	t := p.Truncation(noise)
	if t.Size > 0 {
		t.Size /= math.Pow(t.Decay, float64(c.zeros))
	}
	if c.checkEnds && miss > t.Size && c.b-c.a < 100*narrowest*math.Abs(c.a) {
		// Only a divergence is followed down to so narrow a cell, and its miss fills the last hundredth of that.
		return curve.Truncation{Size: miss, Decay: math.Pow(0.01, 1.0/curve.Order)}
	}
	return kinked(t, miss)
}

func (c *cell) fitValues(rates, errors atNodes) fit {
	mean, miss := c.through(rates)
	noise, _ := c.through(errors)
	return fit{mean: mean, noise: noise[0], truncation: c.truncation(&mean, nil, math.Abs(miss))}
}

func (c *cell) fitSamples(components, channels int) {
	sum := func(from, to int) fit {
		replicas, misses := make([]curve.Panel, curve.Replicas), make([]float64, curve.Replicas)
		for r := range replicas {
			var rates atNodes
			for i := range rates {
				for _, v := range c.sums[(r*mostNodes+i)*components:][from:to] {
					rates[i] += v / float64(c.points)
				}
			}
			replicas[r], misses[r] = c.through(rates)
		}
		return c.fitReplicas(replicas, misses)
	}
	c.fits, c.totals, c.refinement = nil, nil, nil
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

func (c *cell) fitReplicas(replicas []curve.Panel, misses []float64) fit {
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
	miss, variance := stat.MeanVariance(misses, nil)
	beyond := func(errors float64) curve.Truncation { // what so many errors explain is not counted
		var spread curve.Panel
		spread.AddScaled(errors/2, &noise)
		return c.truncation(&f.mean, &spread, math.Sqrt(max(miss*miss-errors*errors*variance/curve.Replicas, 0)))
	}
	f.noise, f.truncation, f.certain = math.Sqrt(f.noise), beyond(2), beyond(3).Size
	return f
}

// members returns the polynomials of one component on a cell, in the order of a curve.Family.
func (t *rateTable) members(c *cell, component int) []curve.Panel {
	f := &c.fits[component]
	members := append([]curve.Panel{f.mean, f.mean, f.mean}, f.replicas...)
	curve.Displace(&members[0], &members[1], &members[2], curve.Order-1-c.zeros, f.truncation)
	if f.replicas == nil && t.Continuous && c.tail == 0 && c.zeros == 0 {
		t.displaceAtKinks(c, &members[curve.FirstDisplaced], f)
	}
	mean := c.kept(f.mean)
	for m := 1; m < curve.FirstReplica; m++ {
		c.pin(&members[m], mean.At(c.shell)) // the value there was measured, and owes nothing to the grid
	}
	if f.replicas == nil {
		members[2][0] += f.noise
	} else {
		members[2][0] += c.lostAtMost()
	}
	if t.Biased {
		members[1].AddScaled(1, &c.fits[component+t.results()].mean)
	}
	if t.Blur > 0 {
		curve.Displace(&members[0], &members[1], &members[2], curve.Order-1-c.zeros, curve.Truncation{Size: t.biasAround(c, component)})
	}
	for m := range members {
		members[m] = c.kept(members[m])
	}
	return members
}

// displaceAtKinks adds the error at those ends of a cell at which the rate is not smooth. The coefficients then fall as a power,
// and all that were dropped add up with one sign there: for x^(3/2) to several times the first.
func (t *rateTable) displaceAtKinks(c *cell, displaced *curve.Panel, f *fit) {
	const tailOverFirst = 3
	for i, end := range [2]float64{c.a, c.b} {
		if _, singular := slices.BinarySearch(t.singular, end); !singular {
			continue
		}
		side := float64(2*i - 1)
		size := math.Copysign(tailOverFirst*f.mean.Truncation(nil).Size, displaced.At(side)-f.mean.At(side))
		displaced.AddScaled(size, new(curve.Sample(func(x float64) float64 { return math.Pow((1+side*x)/2, curve.Order-1) }, -1, 1)))
	}
}

// biasAround returns the largest mean error of the regulator on the narrow cells within its reach. Beside an
// edge of the rate that error swings, and its estimate passes through zero where it does not.
func (t *rateTable) biasAround(c *cell, component int) (largest float64) {
	for _, other := range t.cells {
		if other.tail == 0 && other.zeros == 0 && other.b-other.a < t.Blur && other.a < c.b+t.Blur && c.a < other.b+t.Blur {
			largest = max(largest, math.Abs(other.fits[component+t.results()].mean[0]))
		}
	}
	if c.tail != 0 || c.zeros > 0 || c.b-c.a > 4*t.Blur {
		return 0
	}
	return largest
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

// compareNeighbours raises the truncation of two cells to the step between their polynomials, if their errors do not
// explain it. For a rate that is continuous this is a check at no cost.
func (t *rateTable) compareNeighbours() {
	for i := 1; i < len(t.cells); i++ {
		left, right := t.cells[i-1], t.cells[i]
		if left.tail != 0 || right.tail != 0 || right.a == 0 || among(t.Jumps, right.a) {
			continue
		}
		for component := range t.results() {
			a, b := &left.fits[component], &right.fits[component]
			p, q, sizes := left.kept(a.mean), right.kept(b.mean), [2]float64{left.factor(right.a), right.factor(right.a)}
			step := math.Abs(sizes[0]*p.At(1) - sizes[1]*q.At(-1))
			if step > sizes[0]*(a.truncation.Size+a.noise)+sizes[1]*(b.truncation.Size+b.noise) {
				a.truncation, b.truncation = kinked(a.truncation, step/sizes[0]), kinked(b.truncation, step/sizes[1])
			}
		}
	}
}

// kinked returns a truncation that is at least a miss that the coefficients did not foretell.
func kinked(t curve.Truncation, miss float64) curve.Truncation {
	if miss > t.Size {
		t.Size, t.Decay = miss, max(t.Decay, 0.75)
	}
	return t
}

// families writes the table out, without the empty cells at its ends.
func (t *rateTable) families() []curve.Family {
	if t.Continuous && t.Sampler == nil {
		t.compareNeighbours()
	}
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
		*f = f.WithStepErrors(func(x float64) bool { return x != 0 && among(t.Jumps, x) })
	}
	return families
}
