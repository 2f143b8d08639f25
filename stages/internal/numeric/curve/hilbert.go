package curve

import (
	"math"
	"math/cmplx"
	"slices"

	"fermisea/stages/internal/numeric/gemm"
)

// Beyond this distance from its centre, in half widths, the Gauss rule of a panel
// gives its Cauchy integral to 1e-10. Nearer points get the exact integral.
const farField = 2.2

// ShiftRange is the frequency up to which Hilbert tabulates its result.
const ShiftRange = 1e7

// secondKind returns ∫ P_n(t)/(u − t) dt over [−1, 1] for every n, given the one for n = 0.
// They are twice the Legendre functions Q_n(u), and obey the recurrence of the P_n.
func secondKind[T float64 | complex128](u, first T) (q [Order]T) {
	q[0], q[1] = first, u*first-2
	q[2] = 3.0/2*u*q[1] - 1.0/2*q[0]
	q[3] = 5.0/3*u*q[2] - 2.0/3*q[1]
	q[4] = 7.0/4*u*q[3] - 3.0/4*q[2]
	q[5] = 9.0/5*u*q[4] - 4.0/5*q[3]
	q[6] = 11.0/6*u*q[5] - 5.0/6*q[4]
	q[7] = 13.0/7*u*q[6] - 6.0/7*q[5]
	return q
}

// Cauchy returns ∫ c(x)/(z − x) dx for z off the real axis.
func (c Curve) Cauchy(z complex128) complex128 {
	var sum complex128
	for i := range c.Panels {
		a, b := c.Grid[i], c.Grid[i+1]
		u := (2*z - complex(a+b, 0)) * complex(1/(b-a), 0)
		if real(u)*real(u)+imag(u)*imag(u) > farField*farField {
			for j, v := range c.Panels[i].Values() {
				d := real(u) - Nodes[j]
				w := v * Weights[j] / (d*d + imag(u)*imag(u))
				sum += complex(w*d, -w*imag(u))
			}
			continue
		}
		for n, q := range secondKind(u, cmplx.Log(z-complex(a, 0))-cmplx.Log(z-complex(b, 0))) {
			sum += complex(c.Panels[i][n], 0) * q
		}
	}
	return sum
}

// principalKernel returns P∫ P_n(t)/(u − t) dt for every n, where the panel from a to b has x at u.
func principalKernel(q *Panel, x, a, b float64) {
	u := ((x - a) + (x - b)) / (b - a)
	if math.Abs(u) <= farField {
		*q = secondKind(u, math.Log(math.Abs((x-a)/(x-b))))
		return
	}
	// The Gauss rule gives zero for n = 8, and keeps the recurrence, which is stable downwards. Q₁ = u Q₀ − 2 sets the scale.
	q6 := 15.0 / 7 * u
	q5 := 13.0/6*u*q6 - 7.0/6
	q4 := 11.0/5*u*q5 - 6.0/5*q6
	q3 := 9.0/4*u*q4 - 5.0/4*q5
	q2 := 7.0/3*u*q3 - 4.0/3*q4
	q1 := 5.0/2*u*q2 - 3.0/2*q3
	q0 := 3*u*q1 - 2*q2
	q7 := 2 / (u*q0 - q1)
	q[0], q[1], q[2], q[3], q[4], q[5], q[6], q[7] = q0*q7, q1*q7, q2*q7, q3*q7, q4*q7, q5*q7, q6*q7, q7
}

// Principal returns the function x ↦ P∫ c(y)/(x − y) dy/(2π), for a curve that is continuous there.
func (c Curve) Principal() func(x float64) float64 {
	return func(x float64) (sum float64) {
		if _, onBreak := slices.BinarySearch(c.Grid, x); onBreak { // where the logarithms of two panels cancel
			x += 1e-13 * max(math.Abs(x), 1)
		}
		var kernel Panel
		for i := range c.Panels {
			principalKernel(&kernel, x, c.Grid[i], c.Grid[i+1])
			sum += dot(&c.Panels[i], &kernel)
		}
		return sum / (2 * math.Pi)
	}
}

// A transform takes the Hilbert transform for all members of a family, at all nodes of a panel.
type transform struct {
	rate   Family
	panels []int // those that are not zero
	far    *gemm.Fractions
	sums   [][Order]float64 // by member
}

func newTransform(f Family) *transform {
	t := &transform{rate: f, far: gemm.NewFractions(len(f.Members), f.Grid.Panels())}
	t.sums = t.far.Sums()
	weights := make([][Order]float64, len(f.Members))
	for i := range f.Grid.Panels() {
		if f.vanishesOn(i) {
			continue
		}
		width := f.Grid[i+1] - f.Grid[i]
		for m := range weights {
			for j, value := range f.Members[m][i].Values() {
				weights[m][j] = value * Weights[j] * width / 2
			}
		}
		t.far.Add(f.Grid[i], new(Points(0, width)), weights)
		t.panels = append(t.panels, i)
	}
	return t
}

// on returns the transform of each member on the panel from a to b.
func (t *transform) on(a, b float64) []Panel {
	x, grid, first := Points(a, b), t.rate.Grid, 0
	clear(t.sums)
	for n, i := range t.panels {
		if near := (farField - 1) / 2 * (grid[i+1] - grid[i]); x[Order-1] < grid[i]-near || grid[i+1]+near < x[0] {
			continue
		}
		t.far.Sum(t.sums, &x, first, n)
		first = n + 1
		for j := range x {
			var kernel Panel
			principalKernel(&kernel, x[j], grid[i], grid[i+1])
			for m, panels := range t.rate.Members {
				t.sums[m][j] += dot(&panels[i], &kernel)
			}
		}
	}
	t.far.Sum(t.sums, &x, first, len(t.panels))
	members := make([]Panel, len(t.rate.Members))
	for m := range members {
		members[m].AddScaled(1/(2*math.Pi), new(Through(t.sums[m])))
	}
	return members
}

// Hilbert returns the shift that belongs to a rate, for every member:
//
//	Δ(ω) = P∫ dω'/(2π) Γ(ω')/(ω − ω')
//
// The integral is exact for the piecewise polynomial. The result has a grid of its own, refined to a relative accuracy,
// because an edge of Γ makes Δ singular on both sides. The finest features that matter have the size scale.
// Around each of the peaks, a line as wide as the rate there must keep its shape.
func Hilbert(rate Family, accuracy, scale float64, peaks ...float64) Family {
	t := newTransform(rate)
	grid, pieces := Refine(shiftGrid(rate.Grid), rate.Grid, func(a, b float64) ([]Panel, bool) {
		members := t.on(a, b)
		p := &members[0]
		miss := p.Truncation(nil).Size
		// A shift that is large against the frequency is mostly a constant, which δμ takes away again.
		size := min(p.Smallest(), 4*max(a, -b, 1))
		allowed := accuracy * max(size, 0.1*scale*scale)
		if len(rate.Members) == FirstReplica {
			// Z needs the slope. A sampled rate gets no such care, since it would resolve the steps of its noise.
			allowed *= min(max((b-a)/8, 0.02), 1)
		}
		for _, peak := range peaks {
			if miss > accuracy*(max(math.Abs(rate.Mean().At(peak)), 1e-9)+max(a-peak, peak-b, 0)) {
				return members, false
			}
		}
		return members, !(miss > allowed && miss*(b-a) > accuracy*1e-4*scale*scale)
	})
	shift := NewFamily(grid, len(rate.Members))
	for i, members := range pieces {
		Displace(&members[0], &members[1], &members[2], Order-1, members[0].Truncation(nil))
		// The displaced rates err with one sign over many panels, so their transforms can vanish where the true
		// error, which is patchy, does not. Δ and Γ/2 are the two parts of one function, and err alike.
		if j, _, ok := rate.Grid.Find((grid[i] + grid[i+1]) / 2); ok {
			members[1][0] += math.Abs(rate.Members[2][j][0]-rate.Members[0][j][0]) / 2
		}
		for m, p := range members {
			shift.Members[m][i] = p
		}
	}
	return shift
}

// shiftGrid extends or cuts the grid of a rate to ±ShiftRange.
func shiftGrid(rate Grid) Grid {
	breaks := []float64{-ShiftRange, 0, ShiftRange}
	for _, x := range rate {
		if math.Abs(x) < ShiftRange {
			breaks = append(breaks, x)
		}
	}
	lo, hi := slices.Min(breaks[1:]), 0.0
	if len(breaks) > 3 {
		hi = max(slices.Max(breaks[3:]), 0)
	}
	for x := max(1, -2.5*lo); x < ShiftRange; x *= 2.5 {
		breaks = append(breaks, -x)
	}
	for x := max(1, 2.5*hi); x < ShiftRange; x *= 2.5 {
		breaks = append(breaks, x)
	}
	return NewGrid(breaks...)
}
