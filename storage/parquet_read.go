package storage

import (
	"bytes"
	"fmt"
	"math"
	"slices"

	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/file"

	"fermisea/schemas"
)

// DecodeTable hands the rows of a Parquet file to use, block by block. A block is valid only during the call.
// The data must have been verified: Parquet itself does not notice a changed value. A number that the file has
// no column for, because an earlier version wrote it, is null.
func DecodeTable(data []byte, t schemas.Table, use func(Rows) error) error {
	var reader *file.Reader
	err := guarded(func() (err error) {
		reader, err = file.NewParquetReader(bytes.NewReader(data))
		return err
	})
	if err != nil {
		return fmt.Errorf("table %s: %w", t.Name, err)
	}
	rows := make(Rows, len(t.Columns))
	for group := range reader.NumRowGroups() {
		rows.reset()
		for i, c := range t.Columns {
			if err := guarded(func() error { return readColumn(reader, group, c, &rows[i]) }); err != nil {
				return fmt.Errorf("table %s, column %s: %w", t.Name, c.Name, err)
			}
		}
		if err := use(rows); err != nil {
			return err
		}
	}
	return nil
}

// guarded turns into errors the panics by which the Parquet library reports some malformed files.
func guarded(read func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("malformed Parquet: %v", cause)
		}
	}()
	return read()
}

func readColumn(reader *file.Reader, group int, c schemas.Column, cells *Cells) error {
	n := reader.RowGroup(group).NumRows()
	if n > blockRows {
		return fmt.Errorf("a row group has %d rows, more than the format's %d", n, blockRows)
	}
	index := reader.MetaData().Schema.ColumnIndexByName(c.Name)
	if index < 0 && nullable(c) {
		cells.Numbers = slices.Repeat([]float64{math.NaN()}, int(n))
		return nil
	}
	if index < 0 && c.TextOfCase != nil {
		cells.Texts = slices.Repeat([]string{c.TextOfCase(schemas.Case{})}, int(n))
		return nil
	}
	if index < 0 && c.Implied != "" {
		cells.Texts = slices.Repeat([]string{c.Implied}, int(n))
		return nil
	}
	column, err := reader.RowGroup(group).Column(index)
	if err != nil {
		return err
	}
	switch column := column.(type) {
	case *file.ByteArrayColumnChunkReader:
		cells.Texts, err = readTexts(column, n, cells.Texts)
	case *file.Int32ColumnChunkReader:
		cells.Numbers, err = readNumbers(column.ReadBatch, n, column.Descriptor().MaxDefinitionLevel() > 0, cells.Numbers)
	case *file.Float64ColumnChunkReader:
		cells.Numbers, err = readNumbers(column.ReadBatch, n, column.Descriptor().MaxDefinitionLevel() > 0, cells.Numbers)
	}
	got := len(cells.Numbers)
	if c.Type == schemas.Text {
		got = len(cells.Texts)
	}
	if err == nil && got != int(n) {
		return fmt.Errorf("it has %d values of type %s in %d rows", got, c.Type, n)
	}
	return err
}

// nullable reports whether the column may hold nulls, as any number but a key may.
func nullable(c schemas.Column) bool { return c.Type == schemas.Real && c.Axis == "" }

func readTexts(column *file.ByteArrayColumnChunkReader, n int64, texts []string) ([]string, error) {
	// The values point into the current page, whose buffer the next page reuses. A batch of one never spans two.
	value, present, current := make([]parquet.ByteArray, 1), make([]int16, 1), ""
	for range n {
		if _, read, err := column.ReadBatch(1, value, present, nil); err != nil || read == 0 {
			return texts, err
		}
		if current != string(value[0]) {
			current = string(value[0])
		}
		texts = append(texts, current)
	}
	return texts, nil
}

type batchReader[T any] func(n int64, values []T, definitions, repetitions []int16) (rows int64, read int, err error)

func readNumbers[T int32 | float64](readBatch batchReader[T], n int64, optional bool, numbers []float64) ([]float64, error) {
	values, present := make([]T, n), make([]int16, n)
	rows, _, err := readBatch(n, values, present, nil)
	for _, level := range present[:rows] {
		if optional && level == 0 {
			numbers = append(numbers, math.NaN())
		} else {
			numbers, values = append(numbers, float64(values[0])), values[1:]
		}
	}
	return numbers, err
}
