package quad

import "math"

// The 15-point Kronrod rule and the 7-point Gauss rule inside it, from the outermost node to the centre.
var (
	kronrodNode = [8]float64{
		0.991455371120812639, 0.949107912342758525, 0.864864423359769073, 0.741531185599394440,
		0.586087235467691130, 0.405845151377397167, 0.207784955007898468, 0,
	}
	kronrodWeight = [8]float64{
		0.022935322010529225, 0.063092092629978553, 0.104790010322250184, 0.140653259715525919,
		0.169004726639267903, 0.190350578064785410, 0.204432940075298892, 0.209482141084727828,
	}
	gaussWeight = [8]float64{
		0, 0.129484966168869693, 0, 0.279705391489276668,
		0, 0.381830050505118945, 0, 0.417959183673469388,
	}
)

// RuleSize is the number of neighbouring places in a [Column] that one piece of a span takes.
const RuleSize = 15

type nodes = [RuleSize]float64

// A rule is the Kronrod and the Gauss rule on the part from t0 to t1 of the map of the unit [Span], whose Jacobian is in the
// weights.
type rule struct {
	places, kronrod, gauss nodes
	t0, t1                 float64
	left, right            *rule // its halves, if they are kept
}

// wholeRule keeps the rules of the first bisections, which nearly all pieces are.
var wholeRule = newRule(0, 1, 8)

func newRule(t0, t1 float64, depth int) *rule {
	r, mid, half := &rule{t0: t0, t1: t1}, (t0+t1)/2, (t1-t0)/2
	for i := range RuleSize {
		j := min(i, RuleSize-1-i)
		place, jacobian := Span{Hi: 1}.At(mid + math.Copysign(half*kronrodNode[j], float64(i-RuleSize/2)))
		r.places[i], r.kronrod[i], r.gauss[i] = place, half*jacobian*kronrodWeight[j], half*jacobian*gaussWeight[j]
	}
	if depth > 0 {
		r.left, r.right = newRule(t0, mid, depth-1), newRule(mid, t1, depth-1)
	}
	return r
}

func (r *rule) halves() (left, right *rule) {
	if r.left != nil {
		return r.left, r.right
	}
	return newRule(r.t0, (r.t0+r.t1)/2, 0), newRule((r.t0+r.t1)/2, r.t1, 0)
}

// apply returns Kronrod's result for the two parts of an integrand, and its distance from Gauss's.
func (r *rule) apply(a, b *nodes) (value Duo, gap float64) {
	var inner, gauss Duo
	outer := Duo{a[0], b[0]}.Scale(r.kronrod[0])
	for i := 1; i < RuleSize-1; i += 2 { // Gauss's nodes are the odd ones
		inner, gauss = inner.Add(Duo{a[i], b[i]}.Scale(r.kronrod[i])), gauss.Add(Duo{a[i], b[i]}.Scale(r.gauss[i]))
		outer = outer.Add(Duo{a[i+1], b[i+1]}.Scale(r.kronrod[i+1]))
	}
	value = inner.Add(outer)
	return value, value.Add(gauss.Scale(-1)).norm()
}

// Gaussian is 1 at the places of a [Column] that hold nodes of the Gauss rule, and 0 at those that only Kronrod's has. The two
// kinds share the weight of Kronrod's rule equally.
var Gaussian = func() (c Column) {
	for i := range c {
		c[i] = float64(i % RuleSize % 2)
	}
	return c
}()
