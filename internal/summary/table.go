package summary

import (
	"strings"
	"unicode/utf8"
)

// Width is the number of columns of the terminal which the tables fit.
const Width = 80

// Table is results as text, with a row for each case and label.
type Table struct {
	Label   string // what the labels are, such as "approximation"
	Columns []Column
	Rows    []Row
}

// Column is the head of a column of results.
type Column struct{ Name, Unit string }

// Row is one line of a table.
type Row struct {
	Case, Label string
	Cells       []string
}

const (
	indent = "  "
	gap    = 2
)

// blocks lays the table out with each case as a heading. Columns that do not fit go on in a further block.
func (t Table) blocks() (blocks []string) {
	labels, widths := 0, make([]int, len(t.Columns))
	for i, c := range t.Columns {
		widths[i] = max(length(c.Name), length(c.Unit))
	}
	for _, row := range t.Rows {
		labels = max(labels, length(indent+row.Label))
		for i, cell := range row.Cells {
			widths[i] = max(widths[i], length(cell))
		}
	}
	for from, to := 0, 0; from < len(widths) && len(t.Rows) > 0; from = to {
		var text strings.Builder
		for used := labels; to == from || to < len(widths) && used+gap+widths[to] <= Width; to++ {
			used += gap + widths[to]
		}
		line := func(label string, cell func(column int) string) {
			out := pad(label, labels)
			for i := from; i < to; i++ {
				out += pad("", gap) + pad(cell(i), widths[i])
			}
			if out = strings.TrimRight(out, " "); out != "" {
				text.WriteString(out + "\n")
			}
		}
		line("", func(i int) string { return t.Columns[i].Name })
		line("", func(i int) string { return t.Columns[i].Unit })
		for i, row := range t.Rows {
			if i == 0 || row.Case != t.Rows[i-1].Case {
				text.WriteString(row.Case + "\n")
			}
			line(indent+row.Label, func(i int) string { return row.Cells[i] })
		}
		blocks = append(blocks, text.String()+"\n")
	}
	return blocks
}

func length(s string) int { return utf8.RuneCountInString(s) }

func pad(s string, width int) string { return s + strings.Repeat(" ", max(width-length(s), 0)) }

// Wrap breaks a text at spaces so that it fits the width, and indents the further lines.
func Wrap(text string) string {
	var out strings.Builder
	used := 0
	for i, word := range strings.Fields(text) {
		switch {
		case i == 0:
		case used+1+length(word) > Width:
			out.WriteString("\n" + indent)
			used = len(indent)
		default:
			out.WriteString(" ")
			used++
		}
		out.WriteString(word)
		used += length(word)
	}
	return out.String()
}
