package storage

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/compress"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/metadata"
	"github.com/apache/arrow/go/v15/parquet/schema"

	"fermisea/schemas"
)

// TableWriter streams one table as Parquet, case by case, holding one row group in memory. The same cases give
// the same bytes.
type TableWriter struct {
	table schemas.Table
	sink  *sink
	file  *file.Writer
	rows  Rows

	// Buffers in the form that the column writers take.
	texts    []parquet.ByteArray
	integers []int32
	reals    []float64
	present  []int16
}

// NewTableWriter starts a table on w, which it never closes.
func NewTableWriter(w io.Writer, t schemas.Table) (*TableWriter, error) {
	root, err := parquetSchema(t)
	if err != nil {
		return nil, err
	}
	meta, err := parquetMetadata(t)
	if err != nil {
		return nil, err
	}
	options := []parquet.WriterProperty{
		parquet.WithRootRepetition(parquet.Repetitions.Required), // some readers fail on the default
		parquet.WithDictionaryDefault(false),                     // an overflowing dictionary gives other bytes each run
		parquet.WithCompression(compress.Codecs.Snappy),          // the one codec that every reader has
		parquet.WithDataPageSize(128 << 10),                      // the library copies a page buffer at every edge of a run of nulls
	}
	for _, c := range t.Results() {
		// Results neither compress nor get filtered by their range.
		options = append(options, parquet.WithCompressionFor(c.Name, compress.Codecs.Uncompressed), parquet.WithStatsFor(c.Name, false))
	}
	tw := &TableWriter{table: t, sink: &sink{w: w}, rows: make(Rows, len(t.Columns))}
	tw.file = file.NewParquetWriter(tw.sink, root, file.WithWriterProps(parquet.NewWriterProperties(options...)),
		file.WithWriteMetadata(meta))
	return tw, tw.sink.err
}

// Add appends the rows of one case. The dataset needs only the arrays that [TableArrays] names.
func (w *TableWriter) Add(c schemas.Case, d *Dataset) error {
	return appendRows(w.rows, w.table, c, d, w.writeGroup)
}

// Close writes the last rows and the footer.
func (w *TableWriter) Close() error {
	if w.rows.Len() > 0 {
		if err := w.writeGroup(w.rows); err != nil {
			return err
		}
		w.rows.reset()
	}
	err := w.file.Close()
	return cmp.Or(w.sink.err, err)
}

func (w *TableWriter) writeGroup(rows Rows) error {
	group := w.file.AppendRowGroup()
	for i, cells := range rows {
		column, err := group.NextColumn()
		if err == nil {
			err = w.writeColumn(column, cells)
		}
		if err != nil {
			return fmt.Errorf("column %s: %w", w.table.Columns[i].Name, err)
		}
	}
	err := group.Close()
	return cmp.Or(w.sink.err, err)
}

func (w *TableWriter) writeColumn(column file.ColumnChunkWriter, cells Cells) (err error) {
	switch column := column.(type) {
	case *file.ByteArrayColumnChunkWriter:
		w.texts = w.texts[:0]
		var current parquet.ByteArray
		for _, text := range cells.Texts {
			if current == nil || string(current) != text {
				current = parquet.ByteArray(text)
			}
			w.texts = append(w.texts, current)
		}
		_, err = column.WriteBatch(w.texts, w.allPresent(len(w.texts)), nil)
	case *file.Int32ColumnChunkWriter:
		w.integers = w.integers[:0]
		for _, v := range cells.Numbers {
			w.integers = append(w.integers, int32(v))
		}
		_, err = column.WriteBatch(w.integers, w.allPresent(len(w.integers)), nil)
	case *file.Float64ColumnChunkWriter:
		w.reals, w.present = w.reals[:0], w.present[:0]
		for _, v := range cells.Numbers {
			if math.IsNaN(v) {
				w.present = append(w.present, 0)
			} else {
				w.reals, w.present = append(w.reals, v), append(w.present, 1)
			}
		}
		_, err = column.WriteBatch(w.reals, w.present, nil)
	}
	return err
}

// allPresent returns the definition levels of n values without a null.
func (w *TableWriter) allPresent(n int) []int16 {
	w.present = w.present[:0]
	for range n {
		w.present = append(w.present, 1)
	}
	return w.present
}

// sink keeps a write error from the Parquet library, which drops some and panics on others. Having no Close
// method, it also keeps the library from closing the file.
type sink struct {
	w   io.Writer
	err error
}

func (s *sink) Write(p []byte) (int, error) {
	if s.err == nil {
		_, s.err = s.w.Write(p)
	}
	return len(p), nil
}

// parquetSchema declares every column optional, for Parquet.jl reads a required one past its end.
func parquetSchema(t schemas.Table) (*schema.GroupNode, error) {
	const none = -1 // no length, no field ID
	optional := parquet.Repetitions.Optional
	fields := make(schema.FieldList, len(t.Columns))
	for i, c := range t.Columns {
		switch c.Type {
		case schemas.Text:
			fields[i] = schema.MustPrimitive(schema.NewPrimitiveNodeLogical(c.Name, optional, schema.StringLogicalType{},
				parquet.Types.ByteArray, none, none))
		case schemas.Integer:
			fields[i] = schema.NewInt32Node(c.Name, optional, none)
		default:
			fields[i] = schema.NewFloat64Node(c.Name, optional, none)
		}
	}
	return schema.NewGroupNode("schema", parquet.Repetitions.Required, fields, none)
}

// parquetMetadata holds each column's unit and meaning twice: as plain keys for any reader, and in the Arrow
// schema, where pyarrow and pandas look. Package pqarrow would write that schema too, but it links in gRPC.
func parquetMetadata(t schemas.Table) (metadata.KeyValueMetadata, error) {
	types := map[schemas.ColumnType]arrow.DataType{
		schemas.Text: arrow.BinaryTypes.String, schemas.Integer: arrow.PrimitiveTypes.Int32, schemas.Real: arrow.PrimitiveTypes.Float64,
	}
	meta := metadata.NewKeyValueMetadata()
	err := errors.Join(meta.Append("table", t.Name), meta.Append("description", t.Meaning))
	var fields []arrow.Field
	for _, c := range t.Columns {
		keys, values := []string{"description"}, []string{c.Meaning}
		if c.Unit != "" {
			keys, values = append(keys, "unit"), append(values, c.Unit)
		}
		for i, key := range keys {
			err = errors.Join(err, meta.Append(key+"."+c.Name, values[i]))
		}
		fields = append(fields,
			arrow.Field{Name: c.Name, Type: types[c.Type], Nullable: true, Metadata: arrow.NewMetadata(keys, values)})
	}
	var stream bytes.Buffer
	err = errors.Join(err, ipc.NewWriter(&stream, ipc.WithSchema(arrow.NewSchema(fields, nil))).Close())
	err = errors.Join(err, meta.Append("ARROW:schema", base64.StdEncoding.EncodeToString(stream.Bytes())))
	return meta, err
}
