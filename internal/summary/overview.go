package summary

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"fermisea/internal/casefile"
)

const (
	// Height is the number of lines that an overview takes at most, which leaves room around it on a terminal of 24.
	Height = 20
	// FewCases is the number of cases up to which the tables are printed whole, however long.
	FewCases = 3
)

// WriteOverview prints the tables if they fit a screen. Otherwise it prints the first columns of the first table, for as many
// cases as fit, evenly spread. The summary may hold only some of the campaign's cases, whose number is total.
func (s *Summary) WriteOverview(w io.Writer, total int) error {
	table := s.Reduced
	if table.Rows == nil {
		table = s.Physical
	}
	if total <= FewCases || table.Rows == nil || total == len(s.cases) && height(s.text()) <= Height {
		return s.WriteTables(w)
	}
	text := ""
	for n := min(len(s.cases), Height); n >= 2 && (text == "" || height(text) > Height); n-- {
		var shown []string
		for _, i := range casefile.Spread(len(s.cases), n) {
			shown = append(shown, s.cases[i])
		}
		text = fmt.Sprintf("%s%s\nSome columns of %d of %d cases; fermisea-inspect show --all has the rest.\n",
			table.byLabel(shown).blocks()[0], s.Legend(), n, total)
	}
	_, err := io.WriteString(w, text)
	return err
}

// byLabel returns the rows of some cases with each label as a heading, so that a sweep reads down a column.
func (t Table) byLabel(cases []string) Table {
	var rows []Row
	first := map[string]int{}
	for i, row := range t.Rows {
		if slices.Contains(cases, row.Case) {
			rows = append(rows, Row{Case: row.Label, Label: row.Case, Cells: row.Cells})
			first[row.Label] = cmp.Or(first[row.Label], i+1)
		}
	}
	slices.SortStableFunc(rows, func(a, b Row) int { return first[a.Case] - first[b.Case] })
	return Table{Columns: t.Columns, Rows: rows}
}

// height returns the lines that a text takes on the terminal.
func height(text string) (lines int) {
	for line := range strings.Lines(text) {
		lines += 1 + max(length(line)-2, 0)/Width
	}
	return lines
}
