// Package query prints a variable of a case, or some rows and columns of a table.
package query

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"fermisea/schemas"
	"fermisea/storage"
)

// Query is a checked choice of columns, rows and format.
type Query struct {
	table      schemas.Table
	columns    []int
	conditions []condition
	format     string
	own        int // the table's columns; those after them describe the case
	cases      map[string]schemas.Case

	// Of a query in eV or meV: the factor of each column that changes, and the scales by the name of the case.
	factors map[int]func(schemas.Scales) float64
	scales  map[string]schemas.Scales
}

// Formats returns the formats that a query can print.
func Formats() []string { return []string{"text", "csv", "json", "raw"} }

// New checks a query. No columns means all. A condition is COLUMN OPERATOR VALUE, and a row must meet every one.
func New(t schemas.Table, columns, conditions []string, format string) (*Query, error) {
	q := &Query{table: t, format: strings.ToLower(format), own: len(t.Columns)}
	if !slices.Contains(Formats(), q.format) {
		return nil, fmt.Errorf("--format: got %q; choose from %s", format, strings.Join(Formats(), ", "))
	}
	if len(columns) == 0 {
		columns = q.names()
	}
	for _, name := range columns {
		i, err := q.column(name)
		if err != nil {
			return nil, fmt.Errorf("--columns: %w", err)
		}
		if !slices.Contains(q.columns, i) {
			q.columns = append(q.columns, i)
		}
	}
	for _, text := range conditions {
		c, err := q.parseCondition(text)
		if err != nil {
			return nil, fmt.Errorf("--where %q: %w", text, err)
		}
		q.conditions = append(q.conditions, c)
	}
	return q, nil
}

func (q *Query) names() []string {
	var names []string
	for _, c := range q.table.Columns {
		names = append(names, c.Name)
	}
	return names
}

// column finds one of the table, or else adds one of the table cases.
func (q *Query) column(name string) (int, error) {
	wanted := strings.ToLower(strings.TrimSpace(name))
	if i := slices.Index(q.names(), wanted); i >= 0 {
		return i, nil
	}
	cases, _ := schemas.LookupTable("cases")
	if i := slices.IndexFunc(cases.Columns, func(c schemas.Column) bool { return c.Name == wanted }); i >= 0 {
		q.table.Columns = append(slices.Clip(q.table.Columns), cases.Columns[i])
		return len(q.table.Columns) - 1, nil
	}
	others := ", and takes any column of cases"
	if q.table.Name == cases.Name {
		others = ""
	}
	return 0, fmt.Errorf("%s has no column %q; it has %s%s", q.table.Name, name, strings.Join(q.names()[:q.own], ", "), others)
}

// Of gives the query the cases of its campaign.
func (q *Query) Of(cases []schemas.Case) {
	q.cases = map[string]schemas.Case{}
	for _, c := range cases {
		q.cases[c.Name()] = c
	}
}

// describe adds to a block, whose first column is the case, the columns of cases that were asked for.
func (q *Query) describe(rows storage.Rows) storage.Rows {
	rows = slices.Clip(rows)
	for _, column := range q.table.Columns[q.own:] {
		var cells storage.Cells
		for i, name := range rows[0].Texts {
			switch {
			case column.TextOfCase != nil:
				cells.Texts = append(cells.Texts, column.TextOfCase(q.cases[name]))
			case i > 0 && name == rows[0].Texts[i-1]:
				cells.Numbers = append(cells.Numbers, cells.Numbers[i-1])
			default:
				cells.Numbers = append(cells.Numbers, column.OfCase(q.cases[name]))
			}
		}
		rows = append(rows, cells)
	}
	return rows
}

// condition holds if the cell stands in the relation to any of the values; for "!=", to all of them.
type condition struct {
	column   int
	relation string
	texts    []string
	numbers  []float64 // NaN for null
}

var conditionSyntax = regexp.MustCompile(`^([^<>=!]+)(<=|>=|!=|==|=|<|>)([^<>=!]+)$`)

func (q *Query) parseCondition(text string) (condition, error) {
	m := conditionSyntax.FindStringSubmatch(text)
	if m == nil {
		return condition{}, errors.New("write a column, one of = != < <= > >= and a value, such as k=0; repeat --where for more")
	}
	column, err := q.column(m[1])
	if err != nil {
		return condition{}, err
	}
	c := condition{column: column, relation: strings.Replace(m[2], "==", "=", 1)}
	ordering, values := strings.ContainsAny(c.relation, "<>"), strings.Split(m[3], ",")
	isText := q.table.Columns[column].Type == schemas.Text
	if ordering && (isText || len(values) > 1) {
		return c, fmt.Errorf("%s compares a column of numbers with one number", c.relation)
	}
	for _, value := range values {
		value = strings.ToLower(strings.Trim(strings.ReplaceAll(value, " ", ""), `'"`))
		switch number, err := strconv.ParseFloat(value, 64); {
		case isText:
			c.texts = append(c.texts, value)
		case value == "null" && !ordering:
			c.numbers = append(c.numbers, math.NaN())
		case err != nil || math.IsNaN(number):
			return c, fmt.Errorf("%q is not a number", value)
		default:
			c.numbers = append(c.numbers, number)
		}
	}
	return c, nil
}

// holdsForText ignores letter case and spaces, which the values have lost.
func (c condition) holdsForText(text string) bool {
	return slices.Contains(c.texts, strings.ToLower(strings.ReplaceAll(text, " ", ""))) == (c.relation == "=")
}

func (c condition) holdsForNumber(v float64) bool {
	if c.relation == "=" || c.relation == "!=" {
		return slices.ContainsFunc(c.numbers, func(n float64) bool { return cmp.Compare(v, n) == 0 }) == (c.relation == "=")
	}
	return !math.IsNaN(v) && strings.Contains(c.relation, [...]string{"<", "=", ">"}[1+cmp.Compare(v, c.numbers[0])])
}

func (q *Query) keeps(rows storage.Rows, i int) bool {
	return !slices.ContainsFunc(q.conditions, func(c condition) bool {
		if c.texts != nil {
			return !c.holdsForText(rows[c.column].Texts[i])
		}
		return !c.holdsForNumber(rows[c.column].Numbers[i])
	})
}

// Excludes reports whether no row of the case can meet the conditions, so that its file need not be read.
func (q *Query) Excludes(cs schemas.Case) bool {
	return slices.ContainsFunc(q.conditions, func(c condition) bool {
		switch column := q.table.Columns[c.column]; {
		case column.OfCase != nil:
			return !c.holdsForNumber(q.converted(c.column, column.OfCase(cs), cs.Name()))
		case column.TextOfCase != nil:
			return !c.holdsForText(column.TextOfCase(cs))
		case column.Name == "case":
			return !c.holdsForText(cs.Name())
		default:
			return column.Name == "system" && !c.holdsForText(string(cs.Kind))
		}
	})
}
