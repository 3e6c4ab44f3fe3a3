// Package reports holds results as an Arrow table, and makes every other form
// of them from it: text, CSV, JSON, Parquet, and a markdown report with figures.
package reports

import (
	"fmt"
	"math"
	"strconv"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/reports/columns"
)

const (
	formatVersion = 1
	versionKey    = "replay.results.version"
)

// Table is results, one row a cell.
type Table struct {
	record arrow.Record
	// results is the record decoded.
	results []harness.Result
}

// NewTable makes the table of some results.
func NewTable(results []harness.Result) *Table {
	record := encode(columns.All, results, map[string]string{detailsKey: encodeDetails(results)})
	decoded, err := decode(columns.All, record)
	if err != nil {
		panic(err) // the two are made from one list of columns
	}
	for i := range decoded {
		decoded[i].Windows = results[i].Windows
	}
	return &Table{record, decoded}
}

// Record returns the Arrow table. It belongs to t.
func (t *Table) Record() arrow.Record { return t.record }

// Results returns the rows. They belong to t.
func (t *Table) Results() []harness.Result { return t.results }

func encode(layout []columns.Column, results []harness.Result, metadata map[string]string) arrow.Record {
	var fields []arrow.Field
	var arrays []arrow.Array
	for _, column := range layout {
		var values arrow.Array
		switch pool := memory.DefaultAllocator; {
		case column.Text != nil:
			values = gather(array.NewStringBuilder(pool), results, column.Text, func(text string) bool { return text == "" })
		case column.Flag != nil:
			values = gather(array.NewBooleanBuilder(pool), results, column.Flag, nil)
		case column.Seed != nil:
			values = gather(array.NewUint64Builder(pool), results, column.Seed, nil)
		case column.Count != nil:
			values = gather(array.NewInt64Builder(pool), results, column.Count, column.IsNull)
		default:
			values = gather(array.NewFloat64Builder(pool), results, column.Measure, math.IsNaN)
		}
		fields, arrays = append(fields, arrow.Field{Name: column.Name, Type: values.DataType(), Nullable: true}), append(arrays, values)
	}
	metadata[versionKey] = strconv.Itoa(formatVersion)
	schemaMetadata := arrow.MetadataFrom(metadata)
	return array.NewRecord(arrow.NewSchema(fields, &schemaMetadata), arrays, int64(len(results)))
}

type builderOf[T any] interface {
	array.Builder
	Append(T)
}

func gather[T any](builder builderOf[T], results []harness.Result, field func(*harness.Result) *T, isNull func(T) bool) arrow.Array {
	for i := range results {
		if value := *field(&results[i]); isNull != nil && isNull(value) {
			builder.AppendNull()
		} else {
			builder.Append(value)
		}
	}
	return builder.NewArray()
}

// decode leaves a column that the record lacks as null, so that files from
// before the column was added still open.
func decode(layout []columns.Column, record arrow.Record) ([]harness.Result, error) {
	results := make([]harness.Result, record.NumRows())
	for _, column := range layout {
		var values arrow.Array
		if indices := record.Schema().FieldIndices(column.Name); len(indices) > 0 {
			values = record.Column(indices[0])
		}
		var ok bool
		switch {
		case column.Text != nil:
			ok = scatter(values, results, column.Text, column.NullText)
		case column.Flag != nil:
			ok = scatter(values, results, column.Flag, false)
		case column.Seed != nil:
			ok = scatter(values, results, column.Seed, 0)
		case column.Count != nil:
			ok = scatter(values, results, column.Count, column.Absent)
		default:
			ok = scatter(values, results, column.Measure, math.NaN())
		}
		if !ok {
			return nil, fmt.Errorf("column %s has the type %s", column.Name, values.DataType())
		}
	}
	return results, decodeDetails(record.Schema(), results)
}

func scatter[T any](values arrow.Array, results []harness.Result, field func(*harness.Result) *T, null T) bool {
	typed, ok := values.(interface{ Value(int) T })
	for i := range results {
		if *field(&results[i]) = null; ok && values.IsValid(i) {
			*field(&results[i]) = typed.Value(i)
		}
	}
	return ok || values == nil
}
