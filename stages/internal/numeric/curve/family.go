package curve

import (
	"math"
	"slices"

	"fermisea/internal/estimate"
)

// The members of a Family, and of every list of values that is derived from one. The central member is the result. The
// next two are the result displaced by its estimated grid and quadrature error, in two patterns that never vanish at the
// same point. Monte Carlo results go on with one member for each replica.
const (
	Central = iota
	FirstDisplaced
	SecondDisplaced
	FirstReplica

	Replicas   = 16
	MaxMembers = FirstReplica + Replicas
)

// A Family is a curve with its uncertainty: several versions of it on one grid.
// A nonlinear result gets its error by being computed from each Member in turn.
type Family struct {
	Grid    Grid
	Members [][]Panel // FirstReplica or MaxMembers of them; the replicas are the raw ones
}

// NewFamily returns a family that is zero on the whole grid.
func NewFamily(grid Grid, members int) Family {
	f := Family{grid, make([][]Panel, members)}
	for m := range f.Members {
		f.Members[m] = make([]Panel, grid.Panels())
	}
	return f
}

// Mean returns the result itself.
func (f Family) Mean() Curve { return Curve{f.Grid, f.Members[0]} }

// Raw returns member m as it is stored: for a replica, that replica alone.
// A family without replicas answers for them with its mean.
func (f Family) Raw(m int) Curve {
	if m >= len(f.Members) {
		m = 0
	}
	return Curve{f.Grid, f.Members[m]}
}

// Member returns member m for the jackknife: for a replica, the mean of all the others.
func (f Family) Member(m int) Curve {
	if m < FirstReplica || m >= len(f.Members) {
		return f.Raw(m)
	}
	panels := slices.Clone(f.Members[0])
	for i := range panels {
		for n, mean := range panels[i] {
			panels[i][n] = LeaveOut(mean, f.Members[m][i][n])
		}
	}
	return Curve{f.Grid, panels}
}

// LeaveOut returns the mean of all replicas but one, from the mean of all and that one.
func LeaveOut(mean, replica float64) float64 { return mean + (mean-replica)*(1.0/(Replicas-1)) }

// Displace adds the truncation of a polynomial of the given degree to its two displaced members.
func Displace(mean, first, second *Panel, degree int, t Truncation) {
	first[degree] += math.Copysign(t.Size, mean[degree])
	second[degree-1] += math.Copysign(t.Size, mean[degree-1])
	// The Gauss rule is exact to twice the order, so the mean is that much better.
	second[0] += t.Size * math.Pow(t.Decay, Order)
}

// Weight returns the factor with which the squared deviation of a Member enters the variance.
func Weight(m int) float64 {
	if m >= FirstReplica {
		return 1 - 1.0/Replicas
	}
	return 1
}

// Values hold a quantity once for each member.
type Values [MaxMembers]float64

// Estimate returns the quantity with its error by the jackknife:
//
//	err² = Σ_displaced (v − v₀)² + (R−1)/R Σ_replicas (v − v₀)²
//
// A member for which the quantity does not exist, though it does for the mean,
// counts as an error of the size of the value.
func (v *Values) Estimate() estimate.Result {
	sum := 0.0
	for m, x := range v {
		d := x - v[0]
		if math.IsNaN(d) {
			d = v[0]
		}
		sum += d * d * Weight(m)
	}
	return estimate.Result{Value: v[0], Err: math.Sqrt(sum)}
}

// Add adds w, member by member.
func (v *Values) Add(w *Values) {
	for m := range v {
		v[m] += w[m]
	}
}

// Replica returns the value of one replica alone, if the quantity is linear in the rates.
func (v *Values) Replica(r int) float64 { return v[0] + (v[0]-v[FirstReplica+r])*(Replicas-1) }

// Each returns the values that f gives for the first members, and the mean's for the rest.
func Each(members int, f func(m int) float64) (values Values) {
	for m := range values {
		values[m] = values[0]
		if m < members {
			values[m] = f(m)
		}
	}
	return values
}

// At returns each Member at x.
func (f Family) At(x float64) (values Values) {
	i, t, ok := f.Grid.Find(x)
	if !ok {
		return values
	}
	basis := legendre(t)
	for m := range values {
		switch {
		case m >= len(f.Members):
			values[m] = values[0]
		case m >= FirstReplica:
			values[m] = LeaveOut(values[0], dot(&f.Members[m][i], &basis))
		default:
			values[m] = dot(&f.Members[m][i], &basis)
		}
	}
	return values
}

// WithStepErrors counts the step of f at some of its breaks as an error of the value there: at a jump neither side is
// right, and at a cusp the polynomials miss the tip. A displaced member swaps the two sides within a sliver. That
// moves no weight, and through the Hilbert transform the logarithm that the step gives the shift counts as an error too.
func (f Family) WithStepErrors(at func(x float64) bool) Family {
	const sliver = 1e-7
	terms, mean := []Family{f}, f.Mean()
	for i := 1; i < f.Grid.Panels(); i++ {
		x := f.Grid[i]
		if !at(x) {
			continue
		}
		values := f.At(x)
		if step := values[0] - mean.On(i-1, x); math.Abs(step) > values.Estimate().Err {
			swap := NewFamily(NewGrid(x*(1-sliver), x, x*(1+sliver)), FirstReplica)
			swap.Members[SecondDisplaced][0][0], swap.Members[SecondDisplaced][1][0] = step, -step
			terms = append(terms, swap)
		}
	}
	return Sum(terms...)
}

// vanishesOn reports whether every member is zero on a panel.
func (f Family) vanishesOn(panel int) bool {
	return !slices.ContainsFunc(f.Members, func(panels []Panel) bool { return panels[panel] != Panel{} })
}
