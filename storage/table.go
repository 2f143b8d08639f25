package storage

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"fermisea/schemas"
)

// blockRows is the most rows that are held in memory at once, and the length of a Parquet row group.
const blockRows = 1 << 16

// Rows is a block of a table, with one element for each of its declared columns.
type Rows []Cells

// Cells is one column of a block.
type Cells struct {
	Texts   []string  // of a text column
	Numbers []float64 // of any other; NaN is null
}

// Len returns the number of rows.
func (r Rows) Len() int { return len(r[0].Texts) + len(r[0].Numbers) }

func (r Rows) reset() {
	for i := range r {
		r[i].Texts, r[i].Numbers = r[i].Texts[:0], r[i].Numbers[:0]
	}
}

// TableArrays returns the names of the arrays of a case file that the table is made from.
func TableArrays(t schemas.Table) []string {
	names := slices.Clone(t.Axes)
	for _, c := range t.Columns {
		if name := cmp.Or(c.Variable, c.Coordinate); name != "" {
			names = append(names, name)
		}
	}
	return names
}

// appendRows adds the rows of a case, and empties the block into flush whenever it is full.
func appendRows(rows Rows, t schemas.Table, c schemas.Case, d *Dataset, flush func(Rows) error) error {
	t = narrowed(t, d)
	shape, err := tableShape(t, d)
	if err != nil {
		return fmt.Errorf("table %s of %s: %w", t.Name, c.Name(), err)
	}
	size := elements(shape)
	if size == 0 {
		return nil
	}
	sources, err := tableSources(t, c, d, shape)
	if err != nil {
		return fmt.Errorf("table %s of %s: %w", t.Name, c.Name(), err)
	}
	points := make([]int, 0, min(size, blockRows))
	for next := 0; next < size; {
		end := min(size, next+blockRows-rows.Len())
		for _, s := range sources {
			if s.result != nil {
				if _, err := s.result.move(next, end); err != nil {
					return err
				}
			}
		}
		for points = points[:0]; next < end; next++ {
			if !t.Sparse || slices.ContainsFunc(sources, func(s source) bool { return s.value != nil && exists(s.value.at(next)) }) {
				points = append(points, next)
			}
		}
		for i, s := range sources {
			s.appendTo(&rows[i], points)
		}
		if rows.Len() == blockRows {
			if err := flush(rows); err != nil {
				return err
			}
			rows.reset()
		}
	}
	return nil
}

// narrowed returns the table with constants for the keys and the results that a case file may lack, and does.
func narrowed(t schemas.Table, d *Dataset) schemas.Table {
	t.Columns = slices.Clone(t.Columns)
	for i, c := range t.Columns {
		switch _, has := d.Get(cmp.Or(c.Variable, c.Axis)); {
		case has:
		case c.Optional:
			t.Columns[i] = schemas.Column{OfCase: func(schemas.Case) float64 { return math.NaN() }}
		case c.Implied != "":
			t.Columns[i] = schemas.Column{TextOfCase: func(schemas.Case) string { return c.Implied }}
			t.Axes = slices.DeleteFunc(slices.Clone(t.Axes), func(axis string) bool { return axis == c.Axis })
		}
	}
	return t
}

func exists(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// tableShape returns the lengths of the table's axes, after checking that its variables lie on them.
func tableShape(t schemas.Table, d *Dataset) ([]int, error) {
	var shape []int
	var missing []string
	for _, c := range t.Results() {
		a, ok := d.Get(c.Variable)
		if !ok {
			missing = append(missing, c.Variable)
			continue
		}
		if shape == nil {
			shape = a.shape()
		}
		if err := a.check(); err != nil {
			return nil, fmt.Errorf("%s: %w", a.Name, err)
		}
		if !slices.Equal(a.Axes, t.Axes) || !slices.Equal(a.shape(), shape) || len(a.Labels) > 0 {
			return nil, fmt.Errorf("%s has the axes %v and the shape %v, not %v and %v", a.Name, a.Axes, a.shape(), t.Axes, shape)
		}
	}
	emptyAxis := slices.ContainsFunc(t.Axes, func(axis string) bool {
		coordinate, _ := d.Get(axis)
		return coordinate.length() == 0
	})
	switch {
	case missing == nil:
		return shape, nil
	case shape == nil && emptyAxis: // the variables on an empty axis are left out of a case file
		return []int{0}, nil
	}
	return nil, fmt.Errorf("the case file lacks %s", strings.Join(missing, ", "))
}

// source gives a column its cells: that of point p of the table's axes is element p / stride, cyclically.
type source struct {
	Cells
	stride int
	result *window // instead of Cells, for a result or its error
	value  *window // for both: the result, without which neither exists
}

func (s source) appendTo(cells *Cells, points []int) {
	switch {
	case s.value != nil:
		cells.Numbers = slices.Grow(cells.Numbers, len(points))
		for _, p := range points {
			v := s.result.at(p)
			if !exists(v) || !exists(s.value.at(p)) {
				v = math.NaN()
			}
			cells.Numbers = append(cells.Numbers, v)
		}
	case s.Texts != nil:
		cells.Texts = appendCyclic(cells.Texts, s.Texts, s.stride, points)
	default:
		cells.Numbers = appendCyclic(cells.Numbers, s.Numbers, s.stride, points)
	}
}

func appendCyclic[T any](cells, values []T, stride int, points []int) []T {
	cells = slices.Grow(cells, len(points))
	var current T
	until := 0 // the points ascend, so one division serves a whole run
	for _, p := range points {
		if p >= until {
			run := p / stride
			current, until = values[run%len(values)], (run+1)*stride
		}
		cells = append(cells, current)
	}
	return cells
}

func tableSources(t schemas.Table, c schemas.Case, d *Dataset, shape []int) ([]source, error) {
	sources, windows := make([]source, len(t.Columns)), map[string]*window{}
	for _, column := range t.Results() {
		a, _ := d.Get(column.Variable)
		windows[a.Name] = &window{Array: a}
	}
	for i, column := range t.Columns {
		s := source{stride: math.MaxInt}
		switch {
		case column.Variable != "":
			s.result = windows[column.Variable]
			s.value = cmp.Or(windows[strings.TrimSuffix(column.Variable, schemas.ErrorSuffix)], s.result)
		case column.Axis != "":
			var err error
			if s, err = keySource(t, i, d, shape); err != nil {
				return nil, err
			}
		default:
			s.Cells = ofCase(column, c)
		}
		sources[i] = s
	}
	return sources, nil
}

// ofCase returns the one cell of a column that describes the case.
func ofCase(column schemas.Column, c schemas.Case) Cells {
	switch {
	case column.OfCase != nil:
		return Cells{Numbers: []float64{column.OfCase(c)}}
	case column.TextOfCase != nil:
		return Cells{Texts: []string{column.TextOfCase(c)}}
	case column.Name == "system":
		return Cells{Texts: []string{string(c.Kind)}}
	}
	return Cells{Texts: []string{c.Name()}}
}

// Describe returns the scalars by which a case file says what it is of.
func Describe(c schemas.Case) []Array {
	var arrays []Array
	for _, column := range schemas.Parameters(c.Kind) {
		cell := ofCase(column, c)
		arrays = append(arrays,
			Array{Name: column.Name, Values: cell.Numbers, Labels: cell.Texts, Unit: column.Unit, Meaning: column.Meaning})
	}
	return arrays
}

// keySource returns the coordinates that key column i runs through.
func keySource(t schemas.Table, i int, d *Dataset, shape []int) (source, error) {
	key := t.Columns[i]
	axis := slices.Index(t.Axes, key.Axis)
	s := source{stride: 1}
	for _, n := range shape[axis+1:] {
		s.stride *= n
	}
	coordinate, _ := d.Get(cmp.Or(key.Coordinate, key.Axis))
	if key.Type != schemas.Text {
		s.Numbers = coordinate.Values
	} else {
		// Columns that share an axis each take their part of its labels, as diagram and channel do of "gw/pair".
		part := i - slices.IndexFunc(t.Columns, func(c schemas.Column) bool { return c.Axis == key.Axis })
		for _, label := range coordinate.Labels {
			if parts := strings.Split(label, "/"); part < len(parts) {
				s.Texts = append(s.Texts, parts[part])
			}
		}
	}
	if len(s.Texts)+len(s.Numbers) != shape[axis] || slices.ContainsFunc(s.Numbers, math.IsNaN) {
		return s, fmt.Errorf("the axis %s does not give %d values of %s", key.Axis, shape[axis], key.Name)
	}
	return s, nil
}
