package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math"
	"os/exec"

	"fermisea/internal/estimate"
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/diagram"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/curve"
)

// The default grids and tolerance, which the baseline has too.
const (
	momenta, frequencies = 41, 1601
	tolerance            = 1e-3
)

// ratesAndShifts returns Γ and Δ of gw in the gas, in turns, for each point of the grids. It does what the first three stages do.
func ratesAndShifts() ([]estimate.Result, error) {
	w, err := screening.Of(gas)
	d, missing := diagram.Lookup(schemas.GW, schemas.RPA)
	if err := cmp.Or(err, missing); err != nil {
		return nil, err
	}
	w = w.With(w.TabulateModes(), nil)
	w = w.WithCumulative(w.TabulateCumulative(tolerance / screening.CumulativeMargin))
	results := make([]estimate.Result, 0, 2*momenta*frequencies)
	for i := range momenta {
		settings := rate.Settings{GWMethod: schemas.Quadrature, Tolerance: tolerance}
		bands, err := d.In(w, settings, rate.NewJournal(context.Background(), nil, nil)).Rates(float64(i) / 20)
		if err != nil {
			return nil, err
		}
		var shifts []curve.Family
		for _, channel := range bands[0] {
			shifts = append(shifts, curve.Hilbert(channel, tolerance/30, w.Scale()))
		}
		both := [2]curve.Family{curve.Sum(bands[0]...), curve.Sum(shifts...)}
		for j := range 2 * frequencies {
			values := both[j%2].At(float64(j/2-frequencies/2) / 100)
			results = append(results, values.Estimate())
		}
	}
	return results, nil
}

// againstTable compares them with the same method in plain C.
func againstTable(baseline string) ([]row, error) {
	const runs = 7
	ours, theirs, apart := make([]float64, runs), make([]float64, runs), 0
	for run := range runs {
		var results []estimate.Result
		var err error
		ours[run] = cpuSeconds(func() { results, err = ratesAndShifts() })
		out, failed := exec.Command(baseline, fmt.Sprint(gas.Coupling)).Output()
		text := bytes.NewReader(out)
		_, unread := fmt.Fscan(text, &theirs[run])
		if err := cmp.Or(err, failed, unread); err != nil {
			return nil, err
		}
		apart = 0
		for _, own := range results {
			var other float64
			if _, err := fmt.Fscan(text, &other); err != nil {
				return nil, err
			}
			if !(math.Abs(other-own.Value) <= tolerance*max(math.Abs(own.Value), 0.1)) {
				apart++
			}
		}
	}
	share := float64(apart) / (2 * momenta * frequencies)
	if share > 0.01 {
		return nil, fmt.Errorf("%.1f%% of the baseline's values are more than the tolerance from ours", 100*share)
	}
	return []row{
		{"rates and shifts of `gw` in `heg3d` on the default grids, with errors", fmt.Sprintf("%.0f ms", 1e3*median(ours))},
		{"... by the same method in plain C, without errors", fmt.Sprintf(
			"%.0f ms, with %.2f%% beyond the tolerance: we take **%.1f times** that",
			1e3*median(theirs), 100*share, median(ours)/median(theirs))},
	}, nil
}
