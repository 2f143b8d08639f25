package crystal

import (
	"context"
	"slices"

	"fermisea/internal/codata"
	"fermisea/pipeline"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/stages/internal/step"
)

// dielectricVariables are the variables of the table lattice_screening.
var dielectricVariables = []string{"head_re_inverse_epsilon", "head_loss", "head_fit_re_inverse_epsilon", "head_fit_loss"}

// energyTransfers returns the energies at which the screening is exported, in eV: zero, and the campaign's positive frequencies.
func (p *planner) energyTransfers() []float64 {
	return append([]float64{0}, slices.DeleteFunc(slices.Clone(p.campaign.Frequencies), func(w float64) bool { return w <= 0 })...)
}

// lossBroadening returns how far above the real axis 1/ε is taken: η, or half the distance between the levels of the
// grid, below which it is a comb.
func (p *planner) lossBroadening() float64 { return max(p.scheme.Eta, p.spacing/2) }

// dielectric returns the task that gives the head of 1/ε along b₁, at the points of the grid and not averaged.
func (p *planner) dielectric() *pipeline.Task {
	fit := p.scheme
	fit.Full, fit.RandomPoints = false, 0 // its samples come along, so that all models share the costly part
	samples := fit.Frequencies()
	z := slices.Clone(samples)
	for _, w := range p.energyTransfers() {
		w /= codata.Hartree
		z = append(z, complex(w, min(w, p.lossBroadening()))) // the static value is not broadened
	}
	var heads []*pipeline.Task
	for i := range p.reach {
		q := zone.Point{I: i + 1}
		heads = append(heads, p.Task("screening", transferName("dielectric function", q), responseVersion, func(t *step.Task) {
			t.Params = keyed("head", step.Number("i", q.I), step.Number("samples", len(samples)),
				step.Grid("frequencies", p.energyTransfers()), step.Number("eta", p.scheme.Eta))
			p.head(t, q, z)
		}))
	}
	return p.Task("observables", "dielectric function", bandsVersion, func(t *step.Task) {
		t.Params, t.Needs = keyed("dielectric function", append(p.schemeParams(), step.Number("full", p.scheme.Full))...), heads
		t.Run = func(_ context.Context, r *step.Reader, c *step.Checkpoint) error {
			found, z := newResults(fit), z[len(samples):]
			add := func(names []string, variant func(v int) []complex128) {
				var re, loss [][]float64
				for v := range fit.Count() {
					re, loss = append(re, nil), append(loss, nil)
					for _, x := range variant(v) {
						re[v], loss[v] = append(re[v], 1+real(x)), append(loss[v], -imag(x))
					}
				}
				none := func(int) float64 { return 0 }
				found.addCurve(names[0], re, none)
				found.addCurve(names[1], loss, none)
			}
			direct, fitted := dielectricVariables[:2], dielectricVariables[2:]
			limit := func(int) []complex128 { return p.headAtGamma(len(z)) }
			add(direct, limit)
			add(fitted, limit)
			for _, task := range heads {
				head := readComplex(r, task, "head")
				if r.Err() != nil {
					return r.Err()
				}
				add(direct, func(int) []complex128 { return head[len(samples):] })
				add(fitted, func(v int) []complex128 { return fit.Fitted(v, head, z) })
			}
			found.put(c, p.dielectricVariables())
			return nil
		}
	})
}

// dielectricVariables leaves out the fit, if there is none.
func (p *planner) dielectricVariables() []string {
	if p.scheme.Full {
		return dielectricVariables[:2]
	}
	return dielectricVariables
}

// headAtGamma returns the limit of 1/ε − 1 for q → 0 at so many frequencies, the first of which is 0. A sheet does not
// screen there, except statically by any cones.
func (p *planner) headAtGamma(frequencies int) []complex128 {
	head := make([]complex128, frequencies)
	head[0] = complex(p.staticLimit(), 0)
	return head
}
