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

// conversions returns the conversion of each unit of the tables to Å and to a unit of energy, of which so many make one eV.
func conversions(energy string, perEV float64) map[string]conversion {
	return map[string]conversion{
		"eps_F":   {energy, func(s schemas.Scales) float64 { return perEV * s.EFermi }},
		"1/eps_F": {"1/" + energy, func(s schemas.Scales) float64 { return 1 / (perEV * s.EFermi) }},
		"eV":      {energy, func(schemas.Scales) float64 { return perEV }},
		"1/eV":    {"1/" + energy, func(schemas.Scales) float64 { return 1 / perEV }},
		"k_F":     {"1/angstrom", func(s schemas.Scales) float64 { return s.KFermi }},
		"1/k_F":   {"angstrom", func(s schemas.Scales) float64 { return 1 / s.KFermi }},
	}
}

// In makes the query print, and compare, in Å and in "ev" or "mev". It fails if a case that it could print has no physical units.
func (q *Query) In(units string, cases []schemas.Case) error {
	all := conversions("eV", 1)
	if units == "mev" {
		all = conversions("meV", 1e3)
	}
	q.table.Columns, q.factors = slices.Clone(q.table.Columns), map[int]func(schemas.Scales) float64{}
	for i, c := range q.table.Columns {
		if to, converts := all[c.Unit]; converts && to.unit != c.Unit {
			q.table.Columns[i].Unit, q.factors[i] = to.unit, to.factor
		}
	}
	q.scales = map[string]schemas.Scales{}
	for _, c := range cases {
		scales, known := c.Scales()
		q.scales[c.Name()] = scales
		if !known && c.Coupling != 0 && !q.Excludes(c) {
			return fmt.Errorf("--units %s: %s has no physical units; give its sample (density, kappa and so on) in the campaign, "+
				"or leave it out with --where", units, c.Name())
		}
	}
	return nil
}

// convert changes the units of a block, whose first column is the case.
func (q *Query) convert(rows storage.Rows) {
	for column := range q.factors {
		for i, name := range rows[0].Texts {
			rows[column].Numbers[i] = q.converted(column, rows[column].Numbers[i], name)
		}
	}
}

// converted returns a value of a column in a case. A grid or a parameter that was given in these units gets its own digits back.
func (q *Query) converted(column int, value float64, name string) float64 {
	if q.factors[column] == nil {
		return value
	}
	value *= q.factors[column](q.scales[name])
	if c := q.table.Columns[column]; c.Axis != "" || c.OfCase != nil {
		value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'e', 9, 64), 64) // FormatFloat wrote it
	}
	return value
}
