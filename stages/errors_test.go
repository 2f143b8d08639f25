package stages

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"fermisea/schemas"
)

// Over many seeds, 90% of the Monte Carlo results lie within two combined errors of their
// reference, and their statistical errors match the scatter within a factor 1.5.
func TestErrorBarsAreHonest(t *testing.T) {
	t.Parallel()
	seeds, tolerance := uint64(20), 2e-2
	if *long {
		seeds, tolerance = 50, 2e-3
	}
	for _, cs := range []schemas.Case{sodium, subject(schemas.HEG2D, 4)} {
		references := without(readReferences(t, "electron-gas"), func(r reference) bool {
			return r.subject != cs || !sampled(r) || (!*long && (r.k == 1.25 || strings.HasPrefix(r.term, "exchange_bare")))
		})
		values, errors := make([][]float64, len(references)), make([][]float64, len(references))
		within := 0
		for seed := range seeds {
			c := campaignFor(references, tolerance)
			c.Seed, c.Spectra = seed, nil
			file := compute(t, c, cs)
			for i, r := range references {
				got := file.at(r.variable, r.place)
				variance := got.Err * got.Err
				if direct := r.place; r.approximation != "" {
					// The error of the quadrature of gw is the same for every seed, and no part of the scatter.
					direct.approximation = "gw"
					fixed := file.at(r.variable, direct).Err
					variance -= fixed * fixed
				}
				values[i], errors[i] = append(values[i], got.Value), append(errors[i], variance)
				if math.Abs(got.Value-r.value) <= 2*math.Hypot(got.Err, r.error) {
					within++
				}
			}
		}
		var ratios []float64
		for i, r := range references {
			ratios = append(ratios, math.Sqrt(stat.Mean(errors[i], nil)/stat.Variance(values[i], nil)))
			if ratios[i] > 1.5 || ratios[i] < 1/1.5 {
				t.Logf("%s: the stated error is %.2f times the scatter", r, ratios[i])
			}
		}
		slices.Sort(ratios)
		share, n := float64(within)/float64(len(references))/float64(seeds), len(ratios)
		t.Logf("%s: %.1f%% of %d results over %d seeds are within two errors; stated error over scatter: median %.2f, from %.2f to %.2f",
			cs.Name(), 100*share, n, seeds, ratios[n/2], ratios[0], ratios[n-1])
		// The scatter of a few seeds is itself uncertain, so the quick form judges the middle half.
		low, high := ratios[n/4], ratios[n-1-n/4]
		if *long {
			low, high = ratios[0], ratios[n-1]
		}
		if share < 0.9 || low < 1/1.5 || high > 1.5 {
			t.Errorf("%s: the error bars are not honest", cs.Name())
		}
	}
}
