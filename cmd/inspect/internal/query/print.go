package query

import (
	"bufio"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"

	"fermisea/schemas"
	"fermisea/storage"
)

// alignedRows is how many rows of text share their column widths, and so wait in memory.
const alignedRows = 50_000

// Printer prints the rows that a query keeps.
type Printer struct {
	*Query
	out     *bufio.Writer // keeps the first error, for Print and Close to return
	aligned *tabwriter.Writer
	line    []byte
	rows    int
}

// Printer starts the table on out.
func (q *Query) Printer(out *bufio.Writer) *Printer {
	p := &Printer{Query: q, out: out, aligned: tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)}
	var names, units []string
	for _, i := range q.columns {
		c := q.table.Columns[i]
		unit := ""
		if c.Unit != "" && c.Unit != "1" {
			unit = "[" + c.Unit + "]"
		}
		names, units = append(names, c.Name), append(units, unit)
	}
	switch q.format {
	case "text":
		p.line = append(p.line, strings.Join(names, "\t")+"\n"...)
		if strings.Join(units, "") != "" {
			p.line = append(p.line, strings.Join(units, "\t")+"\n"...)
		}
	case "csv":
		p.line = append(p.line, strings.Join(names, ",")+"\n"...)
	case "json":
		p.line = append(p.line, '[')
	case "raw":
		p.line = q.rawHeader()
	}
	return p
}

// Rows returns the number of rows printed so far.
func (p *Printer) Rows() int { return p.rows }

// Print prints a block of the table.
func (p *Printer) Print(rows storage.Rows) error {
	rows = p.describe(rows)
	p.convert(rows)
	for i := range rows.Len() {
		if !p.keeps(rows, i) {
			continue
		}
		switch p.format {
		case "text":
			p.appendText(rows, i)
		case "csv":
			p.appendCSV(rows, i)
		case "json":
			p.appendJSON(rows, i)
		case "raw":
			p.appendRaw(rows, i)
		}
		p.rows++
		if err := p.emit(p.rows%alignedRows == 0); err != nil {
			return err
		}
	}
	return nil
}

// Close ends the table and flushes the output.
func (p *Printer) Close() error {
	if p.format == "json" {
		p.line = append(p.line, "\n]\n"...)
	}
	if err := p.emit(true); err != nil {
		return err
	}
	return p.out.Flush()
}

func (p *Printer) emit(align bool) (err error) {
	line := p.line
	p.line = p.line[:0]
	if p.format != "text" {
		_, err = p.out.Write(line)
	} else if _, err = p.aligned.Write(line); err == nil && align {
		err = p.aligned.Flush()
	}
	return err
}

// appendText rounds results and their errors. Keys keep every digit, so that they can be pasted into --where.
func (p *Printer) appendText(rows storage.Rows, row int) {
	for _, i := range p.columns {
		switch c := p.table.Columns[i]; {
		case c.Type == schemas.Text:
			p.line = append(p.line, rows[i].Texts[row]...)
		case strings.HasSuffix(c.Name, schemas.ErrorSuffix):
			p.line = appendNumber(p.line, rows[i].Numbers[row], 2, "-")
		case c.Axis != "" || c.Name == "coupling":
			p.line = appendNumber(p.line, rows[i].Numbers[row], -1, "-")
		default:
			p.line = appendNumber(p.line, rows[i].Numbers[row], 6, "-")
		}
		p.line = append(p.line, '\t')
	}
	p.line[len(p.line)-1] = '\n'
}

func (p *Printer) appendCSV(rows storage.Rows, row int) {
	start := len(p.line)
	for _, i := range p.columns {
		if p.table.Columns[i].Type != schemas.Text {
			p.line = appendNumber(p.line, rows[i].Numbers[row], -1, "")
		} else if text := rows[i].Texts[row]; strings.ContainsAny(text, ",\"\r\n") {
			p.line = append(p.line, `"`+strings.ReplaceAll(text, `"`, `""`)+`"`...)
		} else {
			p.line = append(p.line, text...)
		}
		p.line = append(p.line, ',')
	}
	if len(p.line) == start+1 { // readers skip an empty line
		p.line = append(p.line[:start], `"",`...)
	}
	p.line[len(p.line)-1] = '\n'
}

func (p *Printer) appendJSON(rows storage.Rows, row int) {
	if p.rows > 0 {
		p.line = append(p.line, ',')
	}
	p.line = append(p.line, "\n{"...)
	for _, i := range p.columns {
		c := p.table.Columns[i]
		p.line = append(append(append(p.line, '"'), c.Name...), `":`...)
		if c.Type == schemas.Text {
			p.line = strconv.AppendQuote(p.line, rows[i].Texts[row]) // labels are ASCII, which Go and JSON quote alike
		} else {
			p.line = appendNumber(p.line, rows[i].Numbers[row], -1, "null")
		}
		p.line = append(p.line, ',')
	}
	p.line[len(p.line)-1] = '}'
}

func appendNumber(out []byte, v float64, digits int, null string) []byte {
	if math.IsNaN(v) {
		return append(out, null...)
	}
	return strconv.AppendFloat(out, v, 'g', digits, 64)
}
