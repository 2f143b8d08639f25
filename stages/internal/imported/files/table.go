package files

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"

	"fermisea/schemas"
)

// table reads a plain table.
func (r *reader) table() error {
	return r.scan(r.Paths[0], Label{}, func(t *text) error {
		l, err := readLayout(t, r.Unit)
		if err != nil {
			return err
		}
		r.warnings = l.warnings
		f := &tableFile{collector: r.collector, layout: l, potentials: map[*series]float64{}}
		f.values = [unknown]float64{kPoint: 1, band: 1, spin: 1, k1: noK[0], k2: noK[1], k3: noK[2]}
		if !l.has(kPoint) && (l.has(k1) || l.has(k2) || l.has(k3)) {
			f.points = map[[3]float64]int{}
		}
		if r.Vxc != nil {
			f.values[vxc] = *r.Vxc
		}
		if err := cmp.Or(f.checkKey(t, meanField, r.MeanFields != nil), f.checkKey(t, vxc, r.Vxc != nil)); err != nil {
			return err
		}
		if err := f.read(t); err != nil || l.has(meanField) {
			return err
		}
		return r.placeStates(t.path)
	})
}

// placeStates gives the states of a table without that column the mean-field energies of the campaign. A list of them makes a
// band from one self-energy, with a k point for each.
func (r *reader) placeStates(path string) error {
	own, energies := r.all, r.MeanFields
	switch {
	case energies == nil:
		return fmt.Errorf("%s has no column e_mean_field; add it, or set e_mean_field to the state's mean-field energy in eV", path)
	case len(energies) == 1 && len(own) > 1:
		r.warnf("all %d states have the one e_mean_field of the campaign; a column of that name gives each its own", len(own))
	case len(energies) > 1 && slices.ContainsFunc(own, func(s *series) bool { return s.KPoint != own[0].KPoint }):
		return fmt.Errorf("%s has several k points, so a list for e_mean_field cannot give them; add a column of that name", path)
	case len(energies)*len(own) > MaxStates || len(energies)*r.samples > MaxSamples:
		return fmt.Errorf("%s: %d values of e_mean_field give more than the limit of %d states or %d samples; list fewer",
			path, len(energies), MaxStates, MaxSamples)
	}
	r.all = nil
	for _, s := range own {
		if err := r.sort(s); err != nil {
			return err
		}
		for i, energy := range energies {
			state := *s
			state.MeanField = energy
			if len(energies) > 1 {
				state.KPoint, state.K = i+1, noK
				state.Omega, state.Re, state.Im = slices.Clone(s.Omega), slices.Clone(s.Re), slices.Clone(s.Im)
			}
			r.all = append(r.all, &state)
		}
	}
	return nil
}

type tableFile struct {
	*collector
	layout *layout

	cells   [][]byte
	values  [unknown]float64 // of the last row, in eV
	written [unknown][]byte  // as they were written there; most do not change from row to row
	current *series

	marks marks

	points     map[[3]float64]int // counts the k points, if they have coordinates but no numbers
	potentials map[*series]float64
}

// checkKey refuses a key of the campaign that a column would override.
func (f *tableFile) checkKey(t *text, q quantity, given bool) error {
	if given && f.layout.has(q) {
		return place{t.path, f.layout.line}.errorf("the table has the column %s, so the campaign's %[1]s has no effect; remove one", q)
	}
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
			}
		}
		if err != nil || len(row) < len(t.line) {
			err = f.readWords(t, row, err)
		}
		if err != nil {
			return err
		}
	}
	// Editors also leave the last line unfinished, so that alone says nothing.
	if t.unfinished && end.last == t.place && end.short && end.decimals >= 4 &&
		f.layout.columns[len(f.cells)-1].quantity <= imSigma {
		return fmt.Errorf("%w (if it is whole, end the line)", end.check())
	}
	return f.marks.check()
}

// readWords looks at a line below the first row that has a comment, or is no row for a reason.
func (f *tableFile) readWords(t *text, row []byte, reason error) error {
	if reason != nil || isEmpty(row) {
		// Joined files repeat their names.
		if h := parseHeader(string(t.line)); h.isComplete() && (reason != nil || h.known() == len(h.columns)) {
			if !f.layout.repeats(h) {
				return t.errorf("these names differ from those above; give all rows the same columns")
			}
			reason = nil
		}
	}
	return cmp.Or(reason, f.layout.checkMentions(t.mentionsIn(t.line[len(row):])))
}

// repeats reports whether h has the columns of the layout.
func (l *layout) repeats(h header) bool {
	bare, _ := schemas.EnergyUnit(cmp.Or(l.unitKey, "eV"))
	named := func(columns []column) []column {
		return slices.DeleteFunc(slices.Clone(columns), column.isIndex)
	}
	return slices.EqualFunc(named(l.columns), named(h.columns), func(a, b column) bool {
		return a.quantity == b.quantity && (!a.quantity.isEnergy() || a.unit == cmp.Or(b.unit, bare))
	})
}

func (f *tableFile) readRow(t *text, row []byte) error {
	columns := f.layout.columns
	if f.cells = splitRow(f.cells, row, f.layout.separator, len(columns)); len(f.cells) != len(columns) {
		return f.miscounted(t, len(f.cells), len(columns))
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
	if f.current == nil {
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
	if !ok {
		return t.notNumber(q.String(), cell)
	} else if err := f.marks.note(t.place, q, cell, mark); err != nil {
		return err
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
