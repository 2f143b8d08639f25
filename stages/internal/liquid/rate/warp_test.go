package rate

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"fermisea/stages/internal/check"
	"fermisea/stages/internal/liquid/integrand/simd"
)

// ridge returns a source whose integrand is a Gaussian in z about the plane z = (x + y)/4 + 1/4, so that its rate is 1.
func ridge(warped bool) []Source {
	const width = 0.04
	var samples simd.Column
	return []Source{{Channels: 1, Dimensions: 3, FirstPoints: 64, Bounded: true, Edges: []float64{1, 2}, Warped: warped,
		Sampler: func(omega float64) Integrand {
			if omega < 1 {
				return nil
			}
			return func(b *Batch, sums []float64) {
				for i := range b.N {
					x, y, z := b.U[0][i], b.U[1][i], b.U[2][i]
					off := (z - (x+y+1)/4) / width
					samples[i] = 7 * math.Pow(x, 6) * math.Exp(-off*off/2) / (width * math.Sqrt(2*math.Pi))
				}
				b.Add(sums, 0, 1, &samples)
			}
		}}}
}

func TestAWarpKeepsTheIntegralAndSavesSamples(t *testing.T) {
	t.Parallel()
	plain, warped := engine(t, 1e-3), engine(t, 1e-3)
	plain.Tabulate(ridge(false), 0)
	tables := warped.newTables(ridge(true), 0)
	warped.refine(tables, (*rateTable).pointwise)
	got := at(1.5, tables[0].families()...)
	check.Near(t, "the rate", got.Value, 1, 4*got.Err)
	check.Near(t, "its error", got.Err, 0, 1e-3)
	if 2*warped.Samples > plain.Samples {
		t.Errorf("%d samples with a warp, %d without", warped.Samples, plain.Samples)
	}
}

func TestAWarpIsResumedToTheSameBits(t *testing.T) {
	t.Parallel()
	unbroken, resumed := engine(t, 1e-3), engine(t, 1e-3)
	want, entries := unbroken.Tabulate(ridge(true), 0), unbroken.Journal.entries
	resumed.Journal = NewJournal(t.Context(), slices.Clone(entries[:len(entries)-1]), nil)
	if !reflect.DeepEqual(resumed.Tabulate(ridge(true), 0), want) {
		t.Error("the journal gives another result")
	}
}
