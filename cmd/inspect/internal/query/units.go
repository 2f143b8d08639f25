package query

import (
	"fmt"
	"slices"
	"strconv"

	"fermisea/schemas"
	"fermisea/storage"
)

// A conversion takes a unit of the continuum to one of the laboratory.
type conversion struct {
	unit   string
	factor func(schemas.Scales) float64
}

var conversions = map[string]conversion{
	"eps_F":   {"eV", func(s schemas.Scales) float64 { return s.EFermi }},
	"1/eps_F": {"1/eV", func(s schemas.Scales) float64 { return 1 / s.EFermi }},
	"k_F":     {"1/angstrom", func(s schemas.Scales) float64 { return s.KFermi }},
	"1/k_F":   {"angstrom", func(s schemas.Scales) float64 { return 1 / s.KFermi }},
}

// InEV makes the query print, and compare, in eV and Å. It fails if a case that it could print has no physical units.
func (q *Query) InEV(cases []schemas.Case) error {
	q.table.Columns, q.factors = slices.Clone(q.table.Columns), map[int]func(schemas.Scales) float64{}
	for i, c := range q.table.Columns {
		if to, converts := conversions[c.Unit]; converts {
			q.table.Columns[i].Unit, q.table.Columns[i].OfCase, q.factors[i] = to.unit, nil, to.factor
		}
	}
	q.scales = map[string]schemas.Scales{}
	for _, c := range cases {
		scales, known := c.Scales()
		q.scales[c.Name()] = scales
		if !known && c.Coupling != 0 && !q.Excludes(c) {
			return fmt.Errorf("--units ev: %s has no physical units; give its sample (density, kappa and so on) in the campaign, "+
				"or leave it out with --where", c.Name())
		}
	}
	return nil
}

// convert changes the units of a block, whose first column is the case.
func (q *Query) convert(rows storage.Rows) {
	for column, factor := range q.factors {
		isKey := q.table.Columns[column].Axis != ""
		for i, name := range rows[0].Texts {
			v := &rows[column].Numbers[i]
			*v *= factor(q.scales[name])
			if isKey { // a grid that was given in these units gets its own digits back
				*v, _ = strconv.ParseFloat(strconv.FormatFloat(*v, 'e', 9, 64), 64) // FormatFloat wrote it
			}
		}
	}
}
