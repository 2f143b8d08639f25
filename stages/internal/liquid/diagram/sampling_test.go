package diagram

import (
	"math"
	"testing"

	"fermisea/schemas"
)

// plateau returns a source whose rate is the mean of f over the unit interval, from ω = 1 to 2.
func plateau(f func(u float64) float64) source {
	return source{channels: 1, dimensions: 1, first: 256, bounded: true, edges: []float64{1, 2}, sampler: func(omega float64) kernel {
		if omega < 1 {
			return nil
		}
		return func(b *batch, sums []float64) {
			for _, u := range b.u[0][:b.n] {
				sums[0] += f(u)
			}
		}
	}}
}

func TestALostSampleIsCountedAndInTheError(t *testing.T) {
	spoiled := func(share float64) (*Problem, *table) {
		p := problem(t, sodium, schemas.Exchange, 1e-2)
		return p, p.newTables([]source{plateau(func(u float64) float64 {
			if u < share {
				return math.NaN()
			}
			return 1
		})}, 0)[0]
	}
	p, rare := spoiled(1.0 / 64)
	got, report := at(1.5, rare.families()...), p.Report()
	expect(t, "the share of lost samples", float64(report.Lost)/float64(report.Samples), 1.0/64, 1e-9)
	expect(t, "the rate", got.Value, 1, 1.01*got.Err)
	expect(t, "its error", got.Err, 1.0/64, 1e-3)

	if _, common := spoiled(0.5); !math.IsNaN(at(1.5, common.families()...).Value) {
		t.Error("a rate that lost half its samples has a value")
	}
}

// The first of two sources is rough and the second smooth. Shares by position would leave half the budget unused.
func TestTheBudgetGoesWhereItIsNeeded(t *testing.T) {
	rough, smooth := plateau(func(u float64) float64 { return 1 + math.Sin(1e7*u) }), plateau(func(float64) float64 { return 1 })
	for budget, enough := range map[int64]bool{1e6: false, 1e8: true} {
		p := problem(t, sodium, schemas.Exchange, 4e-3)
		p.Budget = budget
		tables := p.newTables([]source{rough, smooth, smooth, smooth}, 0)
		p.refine(tables, (*table).pointwise)
		if r := p.Report(); r.Exhausted == enough || r.Samples > budget || !enough && r.Samples < budget*99/100 {
			t.Errorf("with a budget of %d the report is %+v", budget, r)
		}
	}
}
