package crystal

import (
	"math"

	"fermisea/internal/estimate"
	"fermisea/stages/internal/crystal/minizone"
	"fermisea/stages/internal/step"
)

// results gathers variables of the case file, each flat.
type results struct {
	scheme minizone.Scheme
	of     map[string][]estimate.Result
}

func newResults(s minizone.Scheme) results { return results{s, map[string][]estimate.Result{}} }

// add appends to a variable what the variants give for one of its elements, and any further error of it. A
// result that some variant lacks has no error to vouch for it, and does not exist.
func (r results) add(name string, unit float64, variants []float64, further float64) {
	e := estimate.Result{Value: variants[0], Err: math.Hypot(r.scheme.Error(variants), further)}
	if math.IsNaN(e.Err) {
		e = estimate.Missing()
	}
	r.append(name, e.Times(unit))
}

func (r results) append(name string, e estimate.Result) { r.of[name] = append(r.of[name], e) }

// addCurve appends many elements, given by variant and element, and any further error of each.
func (r results) addCurve(name string, curves [][]float64, further func(element int) float64) {
	variants := make([]float64, len(curves))
	for i := range curves[0] {
		for v, curve := range curves {
			variants[v] = curve[i]
		}
		r.add(name, 1, variants, further(i))
	}
}

func (r results) put(c *step.Checkpoint, names []string) {
	for _, name := range names {
		c.PutResults(name, r.of[name]...)
	}
}
