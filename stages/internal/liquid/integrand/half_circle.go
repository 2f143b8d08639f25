package integrand

import (
	"math"
	"sync"
)

// HalfCircle returns two rules on a [Contour] whose errors are about e^(−folds). Their nodes are half a step apart.
func HalfCircle(folds float64) []Nodes {
	return halfCircles[min(max(int(2*folds)-2*leastFolds, 0), len(halfCircles)-1)]()
}

// Beyond mostFolds rounding sets the error.
const leastFolds, mostFolds = 5, 22

var halfCircles = func() (rules []func() []Nodes) {
	for folds := float64(leastFolds); folds <= mostFolds; folds += 0.5 {
		rules = append(rules, sync.OnceValue(newTrapezoid(folds).rule))
	}
	return rules
}()

// A trapezoid has even steps in t, where τ = ix/(1 + ix) and ln x = step·t + far·sinh(rise·t).
//
// Every singularity of 1/ε lies at Im ln x = ±π/2 or beyond, so the error is e^(−π²/h) for a step h in ln x. One that is
// close to an end of the contour has little weight, and there the steps grow.
type trapezoid struct{ half, step, far, rise float64 }

// newTrapezoid has the factors that took the fewest points for an error in all four systems.
func newTrapezoid(folds float64) trapezoid {
	r := trapezoid{half: math.Ceil(0.33*folds*folds) / 2, step: 5.3 / folds, rise: 5 / folds}
	last, reach := r.half-0.5, 1.9*folds
	r.far = max(reach-r.step*last, 0) / math.Sinh(r.rise*last)
	return r
}

func (r trapezoid) logarithm(t float64) float64 { return r.step*t + r.far*math.Sinh(r.rise*t) }

func (r trapezoid) slope(t float64) float64 { return r.step + r.far*r.rise*math.Cosh(r.rise*t) }

// node returns the node at t. The outermost take the weight of all beyond them, as that is at an inverse square root.
func (r trapezoid) node(t float64) Node {
	weight, place := r.slope(t), math.Abs(t)
	for beyond := place + 1; place > r.half-1 && r.logarithm(beyond) < 100; beyond++ {
		weight += r.slope(beyond) * math.Exp((r.logarithm(place)-r.logarithm(beyond))/2)
	}
	x := complex(0, math.Exp(r.logarithm(t)))
	rest := 1 / (1 + x)
	return Node{Tau: x * rest, Rest: rest, Step: complex(weight, 0) * x * rest * rest}
}

func (r trapezoid) rule() (rule []Nodes) {
	for t := 0.5 - r.half; t < r.half; t++ {
		rule = append(rule, Nodes{r.node(t - 0.25), r.node(t + 0.25)})
	}
	return rule
}
