package curve

import (
	"math"
	"math/cmplx"
	"slices"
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
	n := T(1)
	for i := 1; i < Order-1; i++ {
		q[i+1] = ((2*n+1)*u*q[i] - n*q[i-1]) / (n + 1)
		n++
	}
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

// A transform holds a family in the layout that its principal values need.
type transform struct {
	spans        [][2]float64 // of the panels that are not zero
	coefficients [][]Panel    // by panel and member
	numerators   [][]Panel    // likewise: far from a panel its Gauss rule is such a polynomial over P₈
}

// overEighth[n] gives coefficient n of the N for which Σⱼ wⱼ p(tⱼ)/(u − tⱼ) = N(u)/P₈(u). At a node N is wⱼ p P₈'.
var overEighth = func() (rows [Order]Panel) {
	for n := range rows {
		for j, t := range Nodes {
			rows[n].AddScaled(projectors[n][j]*Weights[j]*8*atNodes[j][7]/(1-t*t), &atNodes[j])
		}
	}
	return rows
}()

func newTransform(f Family) *transform {
	t, n := &transform{}, len(f.Members)
	store := make([]Panel, 2*n*f.Grid.Panels())
	for i := range f.Grid.Panels() {
		coefficients, numerators := store[2*i*n:][:n], store[(2*i+1)*n:][:n]
		for m := range f.Members {
			coefficients[m] = f.Members[m][i]
			for n := range Order {
				numerators[m][n] = dot(&coefficients[m], &overEighth[n])
			}
		}
		if slices.ContainsFunc(coefficients, func(p Panel) bool { return p != Panel{} }) {
			t.spans = append(t.spans, [2]float64{f.Grid[i], f.Grid[i+1]})
			t.coefficients, t.numerators = append(t.coefficients, coefficients), append(t.numerators, numerators)
		}
	}
	return t
}

// at sets out[m] to P∫ f_m(y)/(x − y) dy/(2π) for each member.
func (t *transform) at(x float64, out []float64) {
	clear(out)
	for i, span := range t.spans {
		u, rows, factor := ((x-span[0])+(x-span[1]))/(span[1]-span[0]), t.numerators[i], 1.0
		kernel := legendre(u)
		if math.Abs(u) > farField {
			factor = 8 / (15*u*kernel[7] - 7*kernel[6])
		} else {
			kernel, rows = secondKind(u, math.Log(math.Abs((x-span[0])/(x-span[1])))), t.coefficients[i]
		}
		for m := range out {
			out[m] += factor * dot(&rows[m], &kernel)
		}
	}
	for m := range out {
		out[m] /= 2 * math.Pi
	}
}

// Principal returns the function x ↦ P∫ c(y)/(x − y) dy/(2π), for a curve that is continuous there.
func (c Curve) Principal() func(x float64) float64 {
	t := newTransform(Family{c.Grid, [][]Panel{c.Panels}})
	return func(x float64) float64 {
		if _, onBreak := slices.BinarySearch(c.Grid, x); onBreak { // where the logarithms of two panels cancel
			x += 1e-13 * max(math.Abs(x), 1)
		}
		var out [1]float64
		t.at(x, out[:])
		return out[0]
	}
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
	out := make([]float64, len(rate.Members))
	grid, pieces := Refine(shiftGrid(rate.Grid), rate.Grid, func(a, b float64) ([]Panel, bool) {
		members := make([]Panel, len(out))
		for j, x := range Points(a, b) {
			t.at(x, out)
			for m, v := range out {
				members[m][j] = v
			}
		}
		for m, values := range members {
			members[m] = Through(values)
		}
		p := &members[0]
		miss := p.Truncation(nil).Size
		allowed := accuracy * max(p.Smallest(), 0.1*scale*scale)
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
