// Package arrowfile writes a small Arrow table as a file.
package arrowfile

import (
	"bytes"
	"errors"
	"io"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/parquet-go/parquet-go"

	"github.com/streamreplay/replay/internal/render/parquetschema"
)

// appendOnly is the io.WriteSeeker that the Arrow writer asks for; it only ever asks where it is.
type appendOnly struct{ bytes.Buffer }

func (a *appendOnly) Seek(offset int64, whence int) (int64, error) {
	if offset != 0 || whence != io.SeekCurrent {
		return 0, errors.ErrUnsupported
	}
	return int64(a.Len()), nil
}

// Arrow returns an uncompressed Arrow IPC file.
func Arrow(record arrow.Record) ([]byte, error) {
	var file appendOnly
	writer, err := ipc.NewFileWriter(&file, ipc.WithSchema(record.Schema()))
	if err != nil {
		return nil, err
	}
	err = errors.Join(writer.Write(record), writer.Close())
	return file.Bytes(), err
}

// Parquet returns a Parquet file with the same columns and metadata.
func Parquet(record arrow.Record) ([]byte, error) {
	var layout parquetschema.Columns
	rows := make([]parquet.Row, record.NumRows())
	for index, column := range record.Columns() {
		node, valueAt := parquetColumn(column)
		layout.Add(record.ColumnName(index), parquet.Optional(parquet.Encoded(node, &parquet.Plain)))
		for i := range rows {
			value := parquet.NullValue().Level(0, 0, index)
			if column.IsValid(i) {
				value = valueAt(i).Level(0, 1, index)
			}
			rows[i] = append(rows[i], value)
		}
	}
	var file bytes.Buffer
	writer := parquet.NewGenericWriter[struct{}](&file, layout.Schema("results"), parquet.Compression(&parquet.Snappy))
	metadata := record.Schema().Metadata()
	for i, key := range metadata.Keys() {
		writer.SetKeyValueMetadata(key, metadata.Values()[i])
	}
	_, err := writer.WriteRows(rows)
	err = errors.Join(err, writer.Close())
	return file.Bytes(), err
}

func parquetColumn(column arrow.Array) (parquet.Node, func(int) parquet.Value) {
	switch values := column.(type) {
	case *array.Boolean:
		return parquet.Leaf(parquet.BooleanType), func(i int) parquet.Value { return parquet.BooleanValue(values.Value(i)) }
	case *array.Uint64:
		return parquet.Uint(64), func(i int) parquet.Value { return parquet.Int64Value(int64(values.Value(i))) }
	case *array.Int64:
		return parquet.Int(64), func(i int) parquet.Value { return parquet.Int64Value(values.Value(i)) }
	case *array.Float64:
		return parquet.Leaf(parquet.DoubleType), func(i int) parquet.Value { return parquet.DoubleValue(values.Value(i)) }
	}
	return parquet.String(), func(i int) parquet.Value { return parquet.ByteArrayValue([]byte(column.ValueStr(i))) }
}
