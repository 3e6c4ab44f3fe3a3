// Package columnar reads and writes traces as Parquet.
package columnar

import (
	"context"
	"errors"
	"math"
	"os"
	"strconv"

	"github.com/parquet-go/parquet-go"
	"golang.org/x/sync/errgroup"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/internal/render/parquetschema"
	"github.com/streamreplay/replay/trace/internal/field"
)

const (
	formatVersion = 1
	versionKey    = "replay.trace.version"
	// numberColumn holds each object's number, so that a replay hashes no names.
	numberColumn = "object_number"
	rowGroupRows = 512 << 10
)

// Write stores a trace in an empty file.
func Write(ctx context.Context, set *rows.Set, file *os.File) error {
	labels, err := set.Labels()
	if err != nil {
		return err
	}
	fields, objects := field.Written(set), set.Objects()
	// Snappy rather than zstd, because every Parquet reader has it built in.
	writer := parquet.NewGenericWriter[struct{}](file, schemaOf(fields, labels), parquet.Compression(&parquet.Snappy),
		parquet.SkipPageBounds("object"), parquet.SkipPageBounds("title"), parquet.SkipPageStatistics("object"), parquet.SkipPageStatistics("title"),
		parquet.KeyValueMetadata(versionKey, strconv.Itoa(formatVersion)))
	columns := make([]columnWriter, len(fields)+1)
	for index, to := range writer.ColumnWriters() {
		columns[index] = columnWriter{to: to}
	}
	inGroup := 0
	err = set.Scan(ctx, rows.AllColumns, func(batch *rows.Batch) error {
		var group errgroup.Group
		for index, f := range fields {
			group.Go(func() error { return columns[index].writeField(f, batch, &objects, labels) })
		}
		if err := errors.Join(columns[len(fields)].writeNumbers(batch[rows.Object]), group.Wait()); err != nil {
			return err
		}
		if inGroup += batch.Len(); inGroup < rowGroupRows {
			return nil
		}
		inGroup = 0
		return writer.Flush()
	})
	if err != nil {
		return err
	}
	if err := writer.Close(); err != nil {
		return err
	}
	return insertIndex(file, index{Summary: set.Summary(), Notes: set.Notes(), objects: objects})
}

// columnWriter has its own buffers, so that columns can be written at once.
type columnWriter struct {
	to     *parquet.ColumnWriter
	values []parquet.Value
	text   []byte
}

func (c *columnWriter) writeField(f field.Field, batch *rows.Batch, objects *rows.Objects, labels rows.Labels) error {
	names, optional := f.Names(labels), isOptional(f)
	values, text := flat.Resize(c.values, batch.Len()), c.text[:0]
	for row, entry := range batch[f.Column()] {
		switch value := f.Value(entry, objects); {
		case value == rows.Absent:
			values[row] = parquet.NullValue()
			continue
		case names == nil:
			values[row] = parquet.Int64Value(value)
		case f == field.Object && names.Numeric():
			values[row] = parquet.Int64Value(int64(names.Number(value)))
		default:
			start := len(text)
			text = names.AppendName(text, value)
			values[row] = parquet.ByteArrayValue(text[start:])
		}
		if optional {
			values[row] = values[row].Level(0, 1, 0)
		}
	}
	c.values, c.text = values, text
	_, err := c.to.WriteRowValues(values)
	return err
}

func (c *columnWriter) writeNumbers(objects []int64) error {
	c.values = flat.Resize(c.values, len(objects))
	for row, object := range objects {
		c.values[row] = parquet.Int32Value(int32(object))
	}
	_, err := c.to.WriteRowValues(c.values)
	return err
}

func isOptional(f field.Field) bool {
	return f == field.Bitrate || f == field.ClientBitrate || f == field.Title || f == field.Position
}

func schemaOf(fields []field.Field, labels rows.Labels) *parquet.Schema {
	var columns parquetschema.Columns
	for _, f := range fields {
		node := parquet.Encoded(parquet.Int(64), &parquet.DeltaBinaryPacked)
		switch {
		case f == field.Time:
			node = parquet.Encoded(parquet.Timestamp(parquet.Microsecond), &parquet.DeltaBinaryPacked)
		case f == field.Title, f == field.Object && !labels.Objects.Numeric():
			node = parquet.Encoded(parquet.String(), &parquet.RLEDictionary)
		case f == field.Object && largest(labels.Objects) > math.MaxInt64:
			node = parquet.Encoded(parquet.Uint(64), &parquet.Plain)
		}
		if isOptional(f) {
			node = parquet.Optional(node)
		}
		columns.Add(f.String(), node)
	}
	number := parquet.Compressed(parquet.Encoded(parquet.Int(32), &parquet.Plain), &parquet.Uncompressed)
	columns.Add(numberColumn, number)
	return columns.Schema("trace")
}

func largest(names *rows.Names) (number uint64) {
	for id := range int64(names.Len()) {
		number = max(number, names.Number(id))
	}
	return number
}
