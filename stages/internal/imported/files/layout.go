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
	unitKey    string // the campaign's unit, if any
	unitsNamed bool   // every energy has a unit in its name
	warnings   []string
}

// A preamble holds the lines above the first row.
type preamble struct {
	names    header // the line that is most like names
	last     header // the last line with words
	mentions []mention
	garbled  error // about the first line that has digits and no words, but is no row
}

var (
	separatorLine = regexp.MustCompile(`(?i)^"?sep=.?"?[;,]*$`)
	pandasNames   = regexp.MustCompile(`^0[,;\t]1[,;\t]2$`) // of columns that have none
	wordless      = regexp.MustCompile(`^[^\pL]*\d(?:[eEdD]?[^\pL])*$`)
)

// maxPreamble bounds, in bytes, the time spent on a long file that is no table.
const maxPreamble = 1 << 20

// readLayout leaves t at the first row. unit is that of the campaign.
func readLayout(t *text, unit string) (*layout, error) {
	var p preamble
	for size := 0; size < maxPreamble && t.next(); size += len(t.line) + 1 {
		switch row := withoutComment(t.line); {
		case separatorLine.Match(t.line): // for Excel; the names tell the same
		case p.names.line == 0 && pandasNames.Match(row):
			p.last = header{columns: make([]column, 3), line: t.number, comment: true}
		case p.isRow(row):
			return p.layout(t, unit)
		case !isEmpty(bytes.TrimLeft(t.line, "#")):
			p.add(t)
		}
	}
	switch {
	case p.names.isComplete():
		return nil, place{t.path, p.names.line}.errorf("no rows of numbers follow the names")
	case p.garbled != nil:
		return nil, p.garbled
	}
	return nil, fmt.Errorf("%s is neither a table with the columns omega, re_sigma and im_sigma, nor a self-energy of ABINIT, "+
		"BerkeleyGW, Yambo or EPW; check path", t.path)
}

func isNumeric(cell []byte) bool {
	_, _, ok := parseNumber(cell)
	return ok || isMissing(cell)
}

// isRow tells a row from a title. Under the names every line is a row, or a comment.
func (p *preamble) isRow(line []byte) bool {
	if isEmpty(line) || commentMark.Match(line) && !spreadsheetError.Match(line) {
		return false
	}
	cells := bytes.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(";,\t \"", r) })
	numbers := len(slices.DeleteFunc(slices.Clone(cells), func(cell []byte) bool { return !isNumeric(cell) }))
	if p.names.isComplete() {
		return !p.names.comment || numbers >= 2
	}
	return numbers >= 2 && numbers == len(cells)
}

// add takes a line that is no row.
func (p *preamble) add(t *text) {
	h := parseHeader(string(t.line))
	h.line = t.number
	p.last = h
	if rank := h.rank(); rank > 0 && rank >= p.names.rank() {
		p.names = h
	}
	if words := t.line; !h.isComplete() {
		p.mentions = append(p.mentions, t.mentionsIn(words)...)
	} else if i := bytes.LastIndex(words, []byte(" #")); i > 0 { // its names may have units of their own
		p.mentions = append(p.mentions, t.mentionsIn(words[i:])...)
	}
	if p.garbled == nil && !h.comment && (wordless.Match(t.line) || startsWithNumbers(h)) {
		p.garbled = t.faultf("this is neither a row of numbers nor a line of names; mend it, or start it with #")
	}
}

// startsWithNumbers reports whether the first two cells of a line are numbers.
func startsWithNumbers(h header) bool {
	return len(h.columns) > 2 && isNumeric([]byte(h.columns[0].name)) && isNumeric([]byte(h.columns[1].name))
}

// rank says how much a line is like names, rather than a title that mentions some.
func (h header) rank() int {
	switch {
	case h.isComplete() && !h.comment:
		return 3
	case h.isComplete():
		return 2
	case h.known() >= 2:
		return 1
	}
	return 0
}

// layout fits the names to the first row.
func (p *preamble) layout(t *text, unit string) (*layout, error) {
	l, row := &layout{header: p.names}, withoutComment(t.line)
	if l.line == 0 || l.comment { // numpy.savetxt sets the names apart as it is told, whatever it does with the rows
		l.separator = separatorOfRow(row)
	}
	if l.line == 0 {
		l.columns = []column{{"omega", omega, 0}, {"re_sigma", reSigma, 0}, {"im_sigma", imSigma, 0}}
		if err := p.checkWithoutNames(t.path, len(splitRow(nil, row, l.separator, 3)), l); err != nil {
			return nil, err
		}
	}
	ignored, err := l.check(t.path)
	if err != nil {
		return nil, err
	}
	if ignored != nil {
		l.warnf("left out the columns %.40q; those that are read are %s", ignored[:min(len(ignored), 10)],
			strings.Join(quantityNames[:], ", "))
	}
	if l.separator == '\t' && l.known() == len(l.columns) { // no cell may be empty, so tabs may also just align
		l.separator = blanks
	}
	if err := l.settleUnits(t.path, unit); err != nil {
		return nil, err
	}
	return l, l.checkMentions(p.mentions)
}

// checkWithoutNames refuses what would be lost above a table that has no names, and whose rows have so many cells.
func (p *preamble) checkWithoutNames(path string, cells int, l *layout) error {
	last := p.last
	if p.garbled != nil || len(last.columns) != cells || cells < 3 {
		return p.garbled
	}
	// A line with a word for each column is names, though not ours.
	_, err := last.check(path)
	starts := func(column int, with string) bool { return strings.HasPrefix(fold(last.columns[column].name), with) }
	switch {
	case !last.comment:
		return fmt.Errorf("%w (if the line is a title, start it with #)", err)
	case cells > 3 || starts(0, "re") || starts(0, "i") || starts(1, "im") || starts(2, "re"): // such as iw, or another order
		return err
	}
	l.warnf("line %d has no names that are known, so the columns are read as omega, re_sigma and im_sigma", last.line)
	return nil
}

func (l *layout) warnf(format string, args ...any) {
	l.warnings = append(l.warnings, fmt.Sprintf(format, args...))
}
