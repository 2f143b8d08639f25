package files

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// table reads a plain table.
func (r *reader) table() error {
	return r.scan(r.Paths[0], Label{}, func(t *text) error {
		l, err := readLayout(t)
		if err != nil {
			return err
		}
		r.warnings = l.warnings
		f := &tableFile{collector: r.collector, layout: l, potentials: map[*series]float64{}}
		f.values = [unknown]float64{kPoint: 1, band: 1, spin: 1, k1: noK[0], k2: noK[1], k3: noK[2]}
		if !l.has(kPoint) && (l.has(k1) || l.has(k2) || l.has(k3)) {
			f.points = map[[3]float64]int{}
		}
		if err := cmp.Or(f.setConstant(t, meanField, r.MeanField), f.setConstant(t, vxc, r.Vxc)); err != nil {
			return err
		}
		if err := f.read(t); err != nil {
			return err
		}
		if r.MeanField == nil && !l.has(meanField) {
			return fmt.Errorf("%s has no column e_mean_field; add it, or set e_mean_field to the state's mean-field energy in eV", t.path)
		}
		if r.MeanField != nil && len(r.all) > 1 {
			r.warnf("all %d states have the one e_mean_field of the campaign; a column of that name gives each its own", len(r.all))
		}
		return nil
	})
}

type tableFile struct {
	*collector
	layout *layout

	rows, count int // count is the number of the last row, where the rows have numbers
	cells       [][]byte
	values      [unknown]float64 // of the last row, in eV
	written     [unknown][]byte  // as they were written there; most do not change from row to row
	current     *series

	mark       byte // the decimal mark, with the first number that has it
	markedCell string
	markedLine int

	points     map[[3]float64]int // counts the k points, if they have coordinates but no numbers
	potentials map[*series]float64
}

func (f *tableFile) setConstant(t *text, q quantity, value *float64) error {
	if value == nil {
		return nil
	} else if f.layout.has(q) {
		return place{t.path, f.layout.line}.errorf("the table has the column %s, so the campaign's %[1]s has no effect; remove one", q)
	}
	f.values[q] = *value
	return nil
}

func (f *tableFile) read(t *text) error {
	var end ending
	for more := true; more; more = t.next() {
		row := withoutComment(t.line)
		var err error
		if !isEmpty(row) {
			if err = f.readRow(t, row); err == nil {
				end.note(t.place, f.cells[len(f.cells)-1])
				continue
			}
		} else if !bytes.ContainsAny(t.line, "gGωσΣ") { // a comment without the names
			continue
		}
		// Joined files repeat their names.
		h := parseHeader(string(t.line))
		if isNames := h.has(omega) && h.has(reSigma) && h.has(imSigma); !isNames && err != nil {
			return err
		} else if isNames && (err != nil || h.known() == len(h.columns)) && !f.layout.repeats(h) {
			return t.errorf("these names differ from those above; give all rows the same columns")
		}
	}
	// Editors also leave the last line unfinished, so that alone says nothing.
	if t.unfinished && end.last == t.place && end.short && end.decimals >= 4 &&
		f.layout.columns[len(f.cells)-1].quantity <= imSigma {
		return fmt.Errorf("%w (if it is whole, end the line)", end.check())
	}
	return nil
}

// repeats reports whether h has the columns of the layout.
func (l *layout) repeats(h header) bool {
	named := func(columns []column) []column {
		return slices.DeleteFunc(slices.Clone(columns), column.isIndex)
	}
	return slices.EqualFunc(named(l.columns), named(h.columns), func(a, b column) bool {
		return a.quantity == b.quantity && cmp.Or(a.unit, 1) == cmp.Or(b.unit, 1)
	})
}

func (f *tableFile) readRow(t *text, row []byte) error {
	columns := f.layout.columns
	if f.cells = splitRow(f.cells, row, f.layout.separator, len(columns)); len(f.cells) != len(columns) {
		return f.miscounted(t, len(f.cells), len(columns))
	}
	if f.layout.counted {
		n, err := strconv.Atoi(string(f.cells[0]))
		if err != nil || f.rows > 0 && n != f.count+1 && n > 1 || f.rows == 1 && n <= f.count {
			return f.miscounted(t, len(columns), len(columns)-1)
		}
		f.count = n
	}
	named := false // the columns before the first name are pandas' index
	for i, c := range columns {
		cell, q := f.cells[i], c.quantity
		if c.name == "" && named && len(cell) > 0 {
			return t.errorf("column %d holds %.40q, but has no name on line %d; name it, or remove it", i+1, cell, f.layout.line)
		}
		named = named || c.name != ""
		if q == unknown || q > imSigma && len(cell) > 0 && bytes.Equal(cell, f.written[q]) {
			continue
		}
		if err := f.readCell(t, c, cell); err != nil {
			return err
		}
		if q > imSigma {
			f.written[q], f.current = append(f.written[q][:0], cell...), nil
		}
	}
	if f.rows++; f.current == nil {
		if err := f.findState(t); err != nil {
			return err
		}
	}
	return f.add(f.current, t.place, sample{f.values[omega], f.values[reSigma] - f.values[vxc], f.values[imSigma]})
}

func (f *tableFile) miscounted(t *text, cells, names int) error {
	hint := ""
	if cells > names && f.layout.separator == ',' {
		hint = "; if the commas are also decimal marks, separate the cells with semicolons"
	}
	if f.layout.line == 0 {
		return t.faultf("the row has %d cells, but a table without names has three: omega, re_sigma and im_sigma; "+
			"for others, add a line of names%s", cells, hint)
	}
	return t.faultf("the row has %d cells, but line %d has %d names%s", cells, f.layout.line, names, hint)
}

func (f *tableFile) readCell(t *text, c column, cell []byte) error {
	q := c.quantity
	x, mark, ok := parseNumber(cell)
	switch {
	case !ok:
		return t.notNumber(q.String(), cell)
	case mark == 0 || mark == f.mark:
	case f.mark == 0:
		f.mark, f.markedCell, f.markedLine = mark, string(cell), t.number
	default:
		return t.errorf("%s is %.40s, but line %d has %.40s, so one of the marks may group thousands; write all numbers with the "+
			"same decimal mark, and no other", q, cell, f.markedLine, f.markedCell)
	}
	x *= cmp.Or(c.unit, 1)
	switch {
	case q.isEnergy() && !plausible(x):
		return t.tooLarge(q.String(), cell)
	case q == spin && x != 1 && x != 2:
		return t.errorf("spin is %.40s, but must be 1 or 2", cell)
	case (q == kPoint || q == band) && (x != math.Trunc(x) || x < 0 || x > maxIndex):
		return t.errorf("%s is %.40s, but must be a whole number from 0 to %d; coordinates go in k1, k2 and k3", q, cell, maxIndex)
	}
	f.values[q] = x
	return nil
}

func (f *tableFile) findState(t *text) error {
	k := [3]float64(f.values[k1:])
	label := Label{int(f.values[kPoint]), int(f.values[band]), int(f.values[spin])}
	if f.points != nil {
		var key [3]float64
		for i, x := range k {
			if !math.IsNaN(x) {
				key[i] = math.Round(x * 1e9)
			}
		}
		if label.KPoint = f.points[key]; label.KPoint == 0 {
			label.KPoint = len(f.points) + 1
			f.points[key] = label.KPoint
		}
	}
	s, err := f.state(t.place, label, k, f.values[meanField])
	if err != nil {
		return err
	}
	if len(s.Omega) == 0 {
		f.potentials[s] = f.values[vxc]
	} else if first := f.potentials[s]; differ(first, f.values[vxc]) {
		return s.changed(t.place, "vxc", first, f.values[vxc])
	}
	f.current = s
	return nil
}
