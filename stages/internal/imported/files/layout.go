package files

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// A layout is what the lines of a plain table down to its first row say about the rest.
type layout struct {
	header
	separator byte
	counted   bool // the rows start with their number, which has no name
	warnings  []string
}

// A preamble holds the lines above the first row.
type preamble struct {
	names    header
	last     header // the last line with words, if it is not names
	unit     string // other than eV, that a line mentions
	unitLine int
	stray    place // a line between the names and the rows
}

var (
	separatorLine = regexp.MustCompile(`(?i)^"?sep=.?"?[;,]*$`)
	pandasNames   = regexp.MustCompile(`^0[,;\t]1[,;\t]2$`) // of columns that have none
	otherUnit     = regexp.MustCompile(`(?i)(?:^|[^a-z])(mev|ha|hartrees?|ry|rydbergs?|a\.u\.)(?:$|[^a-z])`)
)

// maxPreamble bounds, in bytes, the time spent on a long file that is no table.
const maxPreamble = 1 << 20

// readLayout leaves t at the first row.
func readLayout(t *text) (*layout, error) {
	var p preamble
	for size := 0; size < maxPreamble && t.next(); size += len(t.line) + 1 {
		switch row := withoutComment(t.line); {
		case separatorLine.Match(t.line): // for Excel; the rows tell the same
		case p.names.line == 0 && pandasNames.Match(row):
			p.last = header{columns: make([]column, 3), line: t.number, comment: true}
		case p.isRow(row):
			return p.layout(t)
		case !isEmpty(bytes.TrimLeft(t.line, "#")):
			if err := p.add(t, !isEmpty(row)); err != nil {
				return nil, err
			}
		}
	}
	if p.stray.number > 0 {
		return nil, p.strayError()
	} else if p.names.line > 0 {
		return nil, place{t.path, p.names.line}.errorf("no rows of numbers follow the names")
	}
	return nil, fmt.Errorf("%s is neither a table with the columns omega, re_sigma and im_sigma, nor ABINIT's _SIG, BerkeleyGW's "+
		"spectrum.dat, Yambo's G_Sc_band or EPW's specfun_sup file; check path", t.path)
}

func isSeparator(r rune) bool { return strings.ContainsRune(separators+`"`, r) }

func isNumeric(cell []byte) bool {
	_, _, ok := parseNumber(cell)
	return ok || isMissing(cell)
}

// isRow tells numbers from a title. Under the names a row may also have words, in columns that are left out.
func (p *preamble) isRow(line []byte) bool {
	cells := bytes.FieldsFunc(line, isSeparator)
	numbers := len(slices.DeleteFunc(slices.Clone(cells), func(cell []byte) bool { return !isNumeric(cell) }))
	if p.names.line > 0 && !p.names.comment {
		return numbers >= 2
	}
	return numbers >= 2 && numbers == len(cells) || p.names.line > 0 && numbers >= p.names.known()
}

func (p *preamble) add(t *text, isText bool) error {
	h := parseHeader(string(t.line))
	h.line = t.number
	if h.known() >= 2 && h.outranks(p.names) {
		p.names, p.stray = h, place{}
		return nil
	}
	if p.names.line > 0 && p.last.line < p.names.line {
		if ok, err := p.names.takeUnits(t.place, h); ok || err != nil {
			return err
		}
	}
	if m := otherUnit.FindSubmatch(t.line); m != nil {
		p.unit, p.unitLine = string(m[1]), t.number
	}
	if p.last = h; isText && !h.comment && p.names.line > 0 && p.stray.number == 0 {
		p.stray = t.place
	}
	return nil
}

// takeUnits reads a line of units under the names, and reports whether it is one.
func (h *header) takeUnits(at place, units header) (bool, error) {
	var given []float64
	for _, c := range units.columns {
		for word := range strings.FieldsSeq(c.name) {
			if key := fold(word); key != "" && key != "1" {
				given = append(given, unitOf(key))
			}
		}
	}
	if len(given) == 0 || slices.Contains(given, 0) {
		return false, nil
	}
	var energies []*column
	for i := range h.columns {
		if h.columns[i].quantity.isEnergy() {
			energies = append(energies, &h.columns[i])
		}
	}
	if len(given) != len(energies) && len(slices.Compact(slices.Clone(given))) > 1 {
		return true, at.errorf("there are %d units for %d columns of energies; write each after its name", len(given), len(energies))
	}
	for i, c := range energies {
		unit := given[min(i, len(given)-1)]
		if c.unit != 0 && c.unit != unit {
			return true, at.errorf("the unit of the column %.40q differs from that in its name; remove one", c.name)
		}
		c.unit = unit
	}
	return true, nil
}

func (p *preamble) strayError() error {
	return p.stray.errorf("this is no row of numbers for the names on line %d; mend it, or start it with #", p.names.line)
}

// layout fits the names to the first row.
func (p *preamble) layout(t *text) (*layout, error) {
	if p.stray.number > 0 {
		return nil, p.strayError()
	}
	l := &layout{header: p.names}
	if l.line == 0 {
		l.columns = []column{{"omega", omega, 0}, {"re_sigma", reSigma, 0}, {"im_sigma", imSigma, 0}}
	}
	ignored, err := l.check(t.path)
	if err != nil {
		return nil, err
	}
	if ignored != nil {
		l.warnf("left out the columns %.40q; those that are read are %s", ignored[:min(len(ignored), 10)],
			strings.Join(quantityNames[:], ", "))
	}
	l.fit(withoutComment(t.line))
	if p.unit != "" && !slices.ContainsFunc(l.columns, func(c column) bool { return c.unit != 0 }) {
		if l.line == 0 && p.unitLine == p.last.line {
			return nil, place{t.path, p.unitLine}.errorf("the line mentions %s, but columns without names are in eV; name them, "+
				"as in \"omega (%[1]s), re_sigma (%[1]s), im_sigma (%[1]s)\"", p.unit)
		}
		l.warnf("line %d mentions %s, but the columns have no units and are read as eV; write the unit after each name",
			p.unitLine, p.unit)
	}
	// A line with a word for each column is names, though not ours.
	if n := len(p.last.columns); l.line == 0 && n >= 3 && n == len(splitRow(nil, withoutComment(t.line), l.separator, 3)) {
		_, err := p.last.check(t.path) // it has at most one of the three that are needed
		if !p.last.comment {
			return nil, fmt.Errorf("%w (if the line is a title, start it with #)", err)
		} else if n > 3 {
			return nil, err
		}
		l.warnf("line %d has no names that are known, so the columns are read as omega, re_sigma and im_sigma", p.last.line)
	}
	return l, nil
}

func (l *layout) warnf(format string, args ...any) {
	l.warnings = append(l.warnings, fmt.Sprintf(format, args...))
}

// fit chooses the separator under which the first row has the most numbers in the right places. Only that tells a
// decimal comma from one that separates.
func (l *layout) fit(row []byte) {
	best := -1
	for _, separator := range []byte(separators) {
		cells := splitRow(nil, row, separator, len(l.columns))
		counted := l.line > 0 && len(cells) == len(l.columns)+1 && startsCount(row, cells[0])
		if counted {
			cells = cells[1:]
		}
		score := min(len(dropEmpty(cells, 1))-1, 1)
		for i, cell := range cells[:min(len(cells), len(l.columns))] {
			if l.columns[i].quantity != unknown && isNumeric(cell) {
				score += 2
			}
		}
		if len(cells) == len(l.columns) && score > 2 {
			score += len(cells)
		}
		if score > best {
			best, l.separator, l.counted = score, separator, counted
		}
	}
	if l.separator == '\t' && l.known() == len(l.columns) { // tabs may also just align
		l.separator = ' '
	}
	if l.counted {
		l.columns = slices.Insert(l.columns, 0, column{quantity: unknown})
		l.counted = quotedLength(skipBlanks(row)) == 0 // R quotes the names of rows, which need not count
	}
}

// startsCount reports whether the first cell of the first row can be its name.
func startsCount(row, cell []byte) bool {
	quoted := quotedLength(skipBlanks(row)) > 0 && bytes.Count(row, []byte(`"`)) == 2
	return quoted || string(cell) == "0" || string(cell) == "1"
}
