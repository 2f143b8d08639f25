package main

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/diagram"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
)

// secondOrder times the rates of the diagrams with two bosons at single momenta, with the default tolerance and budget.
func secondOrder() (rows []row, err error) {
	settings := rate.Settings{GWMethod: schemas.Quadrature, Tolerance: 1e-3, Seed: 1, Budget: 2e8}
	for _, name := range []schemas.Diagram{schemas.TwoBoson, schemas.Vertex, schemas.Cascade, schemas.TwoBosonUncrossed} {
		for _, system := range []schemas.Case{gas, sheet} {
			w, err := screening.Of(system)
			d, missing := diagram.Lookup(name, schemas.RPA)
			if err := cmp.Or(err, missing); err != nil {
				return nil, err
			}
			var times, errors []string
			for _, k := range []float64{0, 0.5, 1, 1.6} {
				p := d.In(w.With(w.TabulateModes(), nil), settings, rate.NewJournal(context.Background(), nil, nil))
				seconds := cpuSeconds(func() { _, err = p.Rates(k) })
				if err != nil {
					return nil, err
				}
				times, errors = append(times, fmt.Sprintf("%.1f", seconds)), append(errors, fmt.Sprintf("%.1f", p.Shortfall))
			}
			rows = append(rows, row{fmt.Sprintf("`%s` in `%s` at k = 0, 0.5, 1, 1.6", name, system.Kind),
				fmt.Sprintf("%s s; errors of at most %s tolerances", strings.Join(times, ", "), strings.Join(errors, ", "))})
		}
	}
	return rows, nil
}
