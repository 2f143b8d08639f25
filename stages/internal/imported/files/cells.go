package files

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
)

// blanks is the separator that stands for any run of spaces and tabs.
const blanks = ' '

// separatorOf returns the separator of a line of names.
func separatorOf(line string) byte {
	for _, separator := range []byte(";,\t") {
		if strings.IndexByte(line, separator) >= 0 && (separator != '\t' || !strings.Contains(strings.TrimSpace(line), "\t\t")) {
			return separator
		}
	}
	return blanks // also for tabs that only align
}

// separatorOfRow returns the separator of a row of numbers, in which a comma may be a decimal mark.
func separatorOfRow(row []byte) byte {
	words := bytes.Fields(row)
	separates := func(word []byte) bool { return word[0] == ',' || word[len(word)-1] == ',' }
	switch {
	case bytes.IndexByte(row, ';') >= 0:
		return ';'
	case len(words) >= 3 && !slices.ContainsFunc(words, separates):
		return blanks
	}
	return ','
}

// split cuts a line of a plain table into cells without quotes or blanks around them, reusing their slice.
func split(cells [][]byte, line []byte, separator byte) [][]byte {
	cells = cells[:0]
	for {
		for len(line) > 0 && isBlank(line[0]) && (line[0] != '\t' || separator != '\t') {
			line = line[1:]
		}
		if len(line) == 0 && separator == blanks {
			return cells
		}
		n := quotedLength(line)
		quoted := n
		for n < len(line) && line[n] != separator && (separator != blanks || line[n] != '\t') {
			n++
		}
		cell := trimBlanks(line[:n])
		if quoted > 0 && quoted == len(cell) {
			cell = trimBlanks(cell[1 : quoted-1])
		}
		cells = append(cells, cell)
		if n == len(line) {
			return cells
		}
		line = line[n+1:]
	}
}

// splitRow is split for a row that should have n cells. It may have empty ones beyond them, and has lost its last tabs.
func splitRow(cells [][]byte, line []byte, separator byte, n int) [][]byte {
	cells = dropEmpty(split(cells, line, separator), n)
	for separator == '\t' && len(cells) < n {
		cells = append(cells, nil)
	}
	return cells
}

// quotedLength returns the length of the quoted text that starts a line, or 0. Two quotes inside it stand for one.
func quotedLength(line []byte) int {
	if len(line) == 0 || line[0] != '"' {
		return 0
	}
	for i := 1; i < len(line); i++ {
		if line[i] == '"' {
			i++
			if i == len(line) || line[i] != '"' {
				return i
			}
		}
	}
	return 0
}

func trimBlanks(cell []byte) []byte {
	for len(cell) > 0 && isBlank(cell[len(cell)-1]) {
		cell = cell[:len(cell)-1]
	}
	return skipBlanks(cell)
}

// dropEmpty removes empty cells from the end, down to n.
func dropEmpty(cells [][]byte, n int) [][]byte {
	for len(cells) > n && len(cells[len(cells)-1]) == 0 {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// spreadsheetError is a cell whose formula failed. Taking it for a comment would drop a row in silence.
var spreadsheetError = regexp.MustCompile(`^#(N/A|N/V|NV|[A-Z/0]{3,8}[!?])("|[;,\t]|$)`)

// withoutComment cuts a line at a # that starts it or follows a blank, outside quotes. A spreadsheet quotes a comment.
func withoutComment(line []byte) []byte {
	i := bytes.IndexByte(line, '#')
	switch {
	case i < 0 || spreadsheetError.Match(line[i:]):
		return line
	case i == 0 || i == 1 && line[0] == '"':
		return nil
	case isBlank(line[i-1]) && bytes.Count(line[:i], []byte(`"`))%2 == 0:
		return line[:i]
	}
	return line
}

// isEmpty reports whether a line has only separators, or is a rule.
func isEmpty(line []byte) bool { return len(bytes.Trim(line, " \t,;\"-=")) == 0 }
