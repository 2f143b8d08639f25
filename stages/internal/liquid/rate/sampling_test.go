package rate

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"fermisea/internal/estimate"
	"fermisea/schemas"
	"fermisea/stages/internal/check"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/curve"
)

// plateau returns a source whose rate is the mean of f over the unit interval, from ω = 1 to 2.
func plateau(f func(u float64) float64) Source {
	return Source{Channels: 1, Dimensions: 1, FirstPoints: 256, Bounded: true, Edges: []float64{1, 2},
		Sampler: func(omega float64) Integrand {
			if omega < 1 {
				return nil
			}
			return func(b *Batch, sums []float64) {
				for _, u := range b.U[0][:b.N] {
					sums[0] += f(u)
				}
			}
		}}
}

func engine(t *testing.T, tolerance float64) *Engine {
	t.Helper()
	w, err := screening.Of(schemas.Case{Kind: schemas.HEG3D, Coupling: 4})
	if err != nil {
		t.Fatal(err)
	}
	return &Engine{W: w, Journal: NewJournal(t.Context(), nil, nil), Settings: Settings{Tolerance: tolerance, Seed: 1, Budget: 2e8}}
}

func at(omega float64, channels ...curve.Family) estimate.Result {
	v := channels[0].At(omega)
	return v.Estimate()
}

func TestALostSampleIsCountedAndInTheError(t *testing.T) {
	spoiled := func(share float64) (*Engine, *rateTable) {
		p := engine(t, 1e-2)
		return p, p.newTables([]Source{plateau(func(u float64) float64 {
			if u < share {
				return math.NaN()
			}
			return 1
		})}, 0)[0]
	}
	p, rare := spoiled(1.0 / 64)
	got, report := at(1.5, rare.families()...), p.Report
	check.Near(t, "the share of lost samples", float64(report.Lost)/float64(report.Samples), 1.0/64, 1e-9)
	check.Near(t, "the rate", got.Value, 1, 1.01*got.Err)
	check.Near(t, "its error", got.Err, 1.0/64, 1e-3)

	if _, common := spoiled(0.5); !math.IsNaN(at(1.5, common.families()...).Value) {
		t.Error("a rate that lost half its samples has a value")
	}
}

// The first of two sources is rough and the second smooth. Shares by position would leave half the budget unused.
func TestTheBudgetGoesWhereItIsNeeded(t *testing.T) {
	smooth := plateau(func(float64) float64 { return 1 })
	for budget, enough := range map[int64]bool{1e6: false, 1e8: true} {
		p := engine(t, 4e-3)
		p.Budget = budget
		tables := p.newTables([]Source{rough[0], smooth, smooth, smooth}, 0)
		p.refine(tables, (*rateTable).pointwise)
		if r := p.Report; r.Exhausted == enough || r.Samples > budget || !enough && r.Samples < budget*99/100 {
			t.Errorf("with a budget of %d the report is %+v", budget, r)
		}
	}
}

var rough = []Source{plateau(func(u float64) float64 { return 1 + math.Sin(1e7*u) })}

func TestAnInterruptedTaskGoesOnToTheSameBits(t *testing.T) {
	t.Parallel()
	unbroken := engine(t, 1e-2)
	want, entries := unbroken.Tabulate(rough, 0), unbroken.Journal.entries
	for _, kept := range []int{1, len(entries) / 3, len(entries)} {
		p := engine(t, 1e-2)
		p.Journal = NewJournal(t.Context(), slices.Clone(entries[:kept]), nil)
		if !reflect.DeepEqual(p.Tabulate(rough, 0), want) {
			t.Errorf("a journal of %d numbers gives another result", kept)
		}
	}
	// What is in the journal is not computed again.
	p, altered := engine(t, 1e-2), slices.Clone(entries)
	floats.Scale(1+1e-9, altered)
	if p.Journal = NewJournal(t.Context(), altered, nil); reflect.DeepEqual(p.Tabulate(rough, 0), want) {
		t.Error("the journal was not used")
	}
}

func TestACancelledTaskSavesItsJournal(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	saved := 0
	p := engine(t, 1e-6)
	p.Journal = NewJournal(ctx, nil, func(entries []float64) error { saved = len(entries); cancel(); return nil })
	p.Journal.saved = p.Journal.saved.Add(-saveEvery)
	if p.Tabulate(rough, 0); !errors.Is(p.Journal.Err(), context.Canceled) || saved == 0 {
		t.Errorf("got %v after saving %d numbers", p.Journal.Err(), saved)
	}
}

// Noise that differs from node to node now and then passes for a truncation. It must not stay in the error as one.
func TestTheErrorOfAFlatRateIsItsNoiseForEverySeed(t *testing.T) {
	t.Parallel()
	source := plateau(nil)
	source.Sampler = func(omega float64) Integrand {
		return plateau(func(u float64) float64 { return 1 + math.Copysign(0.1, math.Sin(1e3*omega+74*math.Pi*u)) }).Sampler(omega)
	}
	for seed := range uint64(60) {
		e := engine(t, 1e-2)
		e.Seed = seed
		tables := e.newTables([]Source{source}, 0)
		e.refine(tables, (*rateTable).pointwise)
		for _, c := range tables[0].cells {
			if f := c.fits[0]; f.truncation.Size > gridShare*f.noise {
				t.Errorf("seed %d: from %v to %v the truncation is %.2g, and the noise %.2g", seed, c.a, c.b, f.truncation.Size, f.noise)
			}
		}
	}
}
