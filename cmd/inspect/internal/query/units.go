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

const lacksUnits = "has no physical units; give its sample (density, kappa and so on) in the campaign"

// conversionsTo returns the conversion of each unit of the results to Å and to "ev" or "mev".
func conversionsTo(units string) map[string]conversion {
	energy, perEV := "eV", 1.0
	if units == "mev" {
		energy, perEV = "meV", 1e3
	}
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
	all := conversionsTo(units)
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
			return fmt.Errorf("--units %s: %s %s, or leave it out with --where", units, c.Name(), lacksUnits)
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

// converted returns a value of a column in a case.
func (q *Query) converted(column int, value float64, name string) float64 {
	if q.factors[column] == nil {
		return value
	}
	value *= q.factors[column](q.scales[name])
	if c := q.table.Columns[column]; c.Axis != "" || c.OfCase != nil {
		return tenDigits(value)
	}
	return value
}

// tenDigits rounds a converted value, so that a grid or a parameter that was given in these units gets its own digits back.
func tenDigits(value float64) float64 {
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'e', 9, 64), 64) // FormatFloat wrote it
	return value
}
