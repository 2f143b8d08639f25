package query

import (
	"encoding/binary"
	"math"

	"github.com/pelletier/go-toml/v2"

	"fermisea/schemas"
	"fermisea/storage"
)

// The raw format is for a language that has neither HDF5, Parquet nor JSON. It is a header in TOML that lists the fields, a zero
// byte, and the values. A number is a little-endian double, NaN if it does not exist, and a text ends with a zero byte.

// A field is a column or an array.
type field struct {
	Name    string             `json:"name"    toml:"name"`
	Type    schemas.ColumnType `json:"type"    toml:"type"`
	Unit    string             `json:"unit"    toml:"unit"`
	Meaning string             `json:"meaning" toml:"meaning"`
	Axes    []string           `json:"axes"    toml:"axes,omitempty"` // of an array, in which the last runs fastest
	Shape   []int              `json:"shape"   toml:"shape,omitempty"`
}

func rawHeader(fields []field) []byte {
	header, _ := toml.Marshal(struct { // texts and lists of integers always have an encoding
		Fields []field `toml:"fields"`
	}{fields})
	return append(header, 0)
}

func appendRawNumber(out []byte, v float64) []byte {
	return binary.LittleEndian.AppendUint64(out, math.Float64bits(v))
}

func appendRawText(out []byte, text string) []byte { return append(append(out, text...), 0) }

func (q *Query) rawHeader() []byte {
	var fields []field
	for _, i := range q.columns {
		c := q.table.Columns[i]
		fields = append(fields, field{Name: c.Name, Type: c.Type, Unit: c.Unit, Meaning: c.Meaning})
	}
	return rawHeader(fields)
}

func (p *Printer) appendRaw(rows storage.Rows, row int) {
	for _, i := range p.columns {
		if p.table.Columns[i].Type == schemas.Text {
			p.line = appendRawText(p.line, rows[i].Texts[row])
		} else {
			p.line = appendRawNumber(p.line, rows[i].Numbers[row])
		}
	}
}
