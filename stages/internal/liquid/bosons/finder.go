package bosons

import (
	"math"

	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/numeric/quad"
)

// A finder solves for the places at which the plasmon meets cuts that move with its energy, for a column of draws at once.
// A scan brackets them. Two that are too close for it show as a dip towards zero, which is searched.
type finder struct {
	table  integrand.Plasmons
	kernel Cuts

	searches       []search
	draws          [simd.Width]uint8 // of the lanes of a scan
	first, plasmon simd.BosonColumns
	axes           simd.SpanColumns
	at             simd.DrawnColumns
	cuts           [3]simd.CutsColumns
}

// A point is a place y on an axis, as [quad.Span.At] takes it, with the residual of a cut there.
type point struct{ y, f float64 }

// A search closes in on a root between a and b, the later of its points. In a dip it has a third point in between, closest to
// zero.
type search struct {
	axis       quad.Span
	a, b, mid  point
	next, bend float64 // the y to try, and in a dip the residual that is expected there
	dip        bool
	draw, cut  uint8
}

// scanNodes are the y of a scan. Those beside the ends show a dip in the first or the last step.
var scanNodes = []float64{0, 0.01, 0.12, 0.23, 0.33, 0.42, 0.5, 0.58, 0.67, 0.77, 0.88, 0.99, 1}

// evaluate sets the plasmons at the places f.at, and the cuts at their energies.
func (f *finder) evaluate(n int, out *simd.CutsColumns) {
	simd.PlasmonAt(n, f.table, &f.at.X, &f.plasmon)
	f.kernel(n, &f.first, &f.plasmon.Nu, out)
}

// scan starts a search for each root of some cuts on the axis of each draw.
func (f *finder) scan(draws int, first *simd.BosonColumns, lo, hi *simd.Column, cuts []int) {
	n := 0
	for i := range draws {
		if lo[i] < hi[i] {
			f.draws[n], f.first.Q[n], f.first.Nu[n], f.axes.Lo[n], f.axes.Hi[n] = uint8(i), first.Q[i], first.Nu[i], lo[i], hi[i]
			n++
		}
	}
	if n == 0 || len(cuts) == 0 {
		return
	}
	for node, y := range scanNodes {
		simd.Spread(n, integrand.Tooth{Offset: y}, &f.axes, &f.axes.Lo, &f.at)
		f.evaluate(n, &f.cuts[node%3])
		for _, cut := range cuts {
			here, before, earlier := &f.cuts[node%3].At[cut], &f.cuts[(node+2)%3].At[cut], &f.cuts[(node+1)%3].At[cut]
			if simd.Residual(n, integrand.CutIndex(cut), here, &f.plasmon.Q, here); node == 0 {
				continue
			}
			if node == 1 {
				earlier = before
			}
			simd.Suspect(n, earlier, before, here, &f.at.Jacobian)
			for lane, suspect := range f.at.Jacobian[:n] {
				if suspect != 0 {
					f.bracket(lane, cut, node, earlier[lane], before[lane], here[lane])
				}
			}
		}
	}
}

// bracket starts a search, given the residuals up to a node of the scan, unless they show a dip that stays far from zero.
func (f *finder) bracket(lane, cut, node int, a, b, c float64) {
	s := search{axis: quad.Span{Lo: f.axes.Lo[lane], Hi: f.axes.Hi[lane]}, draw: f.draws[lane], cut: uint8(cut)}
	s.a, s.b = point{scanNodes[node-1], b}, point{scanNodes[node], c}
	if s.dip = (b > 0) == (c > 0); s.dip {
		s.a, s.mid = point{scanNodes[node-2], a}, s.a
	}
	if s.aim(); !s.dip || math.Abs(b) < 2*math.Abs(s.bend-b)+min(math.Abs(a-b), math.Abs(c-b)) {
		f.searches = append(f.searches, s)
	}
}

// allows reports whether a first boson at v lies between its floors and its ceiling.
func (f *finder) allows(v float64) bool {
	f.at.X[0] = v
	f.evaluate(1, &f.cuts[0])
	at, q := &f.cuts[0].At, f.plasmon.Q[0]
	return max(at[integrand.Floor][0], at[integrand.OtherFloor][0]) < q && q < at[integrand.Ceiling][0]
}

// aim sets the next point: where the chord crosses zero, or in a dip the vertex of the parabola.
func (s *search) aim() {
	a, b := s.a, s.b
	if !s.dip {
		s.next = b.y - b.f*(b.y-a.y)/(b.f-a.f)
		return
	}
	left, right := (s.mid.f-a.f)/(s.mid.y-a.y), (b.f-s.mid.f)/(b.y-s.mid.y)
	curvature := (right - left) / (b.y - a.y)
	s.next = (a.y+s.mid.y)/2 - left/(2*curvature)
	s.bend = a.f + (s.next-a.y)*(left+curvature*(s.next-s.mid.y))
}

// solve carries all searches to their end, and reports what they find. A dip that stays clear of zero is reported as a ceiling,
// which is a plain cut here: the integrand peaks where it nearly was singular.
func (f *finder) solve(first *simd.BosonColumns, report func(draw, cut int, v float64)) {
	const mostSteps = 40
	for step := 0; len(f.searches) > 0; step++ {
		kept, count := 0, len(f.searches)
		for from := 0; from < count; from += simd.Width {
			n := min(simd.Width, count-from)
			for lane := range n {
				s := &f.searches[from+lane]
				f.first.Q[lane], f.first.Nu[lane] = first.Q[s.draw], first.Nu[s.draw]
				f.at.X[lane], _ = s.axis.At(s.next)
			}
			f.evaluate(n, &f.cuts[0])
			for lane := range n {
				s := &f.searches[from+lane]
				residual := integrand.Residual(integrand.CutIndex(s.cut), f.cuts[0].At[s.cut][lane], f.plasmon.Q[lane])
				found := point{s.next, residual}
				var done bool
				if s.dip {
					done = f.descend(s, found)
					s = &f.searches[from+lane]
				} else {
					done = s.narrow(found)
				}
				if !done && step < mostSteps {
					f.searches[kept], kept = *s, kept+1
					continue
				}
				if v, _ := s.axis.At(s.next); !s.dip {
					report(int(s.draw), int(s.cut), v)
				} else if !math.IsNaN(v) {
					report(int(s.draw), integrand.Ceiling, v)
				}
			}
		}
		f.searches = append(f.searches[:kept], f.searches[count:]...)
	}
}

// narrow takes a step of the regula falsi of Anderson and Björck, BIT 13, 253 (1973), and reports whether the root is known.
func (s *search) narrow(found point) bool {
	if (found.f > 0) != (s.b.f > 0) {
		s.a = s.b
	} else if factor := 1 - found.f/s.b.f; factor > 0 {
		s.a.f *= factor
	} else {
		s.a.f /= 2
	}
	s.b = found
	if found.f == 0 {
		return true
	}
	s.aim()
	return math.Abs(s.next-found.y) < 1e-11
}

// descend takes a step into a dip, and reports whether that has ended above zero. One that has crossed it becomes two searches.
func (f *finder) descend(s *search, found point) bool {
	if (found.f > 0) != (s.mid.f > 0) {
		other := *s
		s.dip, s.b, other.dip, other.a = false, found, false, found
		s.aim()
		other.aim()
		f.searches = append(f.searches, other)
		return false
	}
	foreseen := math.Abs(found.f-s.bend) < math.Abs(found.f)/50
	lower, upper := s.mid, found
	if found.y < s.mid.y {
		lower, upper = found, s.mid
	}
	if math.Abs(lower.f) < math.Abs(upper.f) {
		s.mid, s.b = lower, upper
	} else {
		s.a, s.mid = lower, upper
	}
	if foreseen || upper.y-lower.y < 1e-9 {
		return true
	}
	s.aim()
	return false
}
