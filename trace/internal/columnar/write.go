// Package columnar reads and writes traces as Parquet.
package columnar

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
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
		parquet.KeyValueMetadata(versionKey, strconv.Itoa(formatVersion)))
	columns, number := make([]columnWriter, len(fields)+1), numberPlace(fields)
	for index, to := range writer.ColumnWriters() {
		columns[index] = columnWriter{to: to, edges: set.EdgeNames()}
	}
	inGroup := 0
	err = set.Scan(ctx, rows.IdealColumns|set.Summary().Has, func(batch *rows.Batch) error {
		var group errgroup.Group
		for index, f := range fields {
			if index >= number {
				index++
			}
			group.Go(func() error { return columns[index].writeField(f, batch, &objects, labels) })
		}
		if err := errors.Join(columns[number].writeNumbers(batch[rows.Object]), group.Wait()); err != nil {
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
	return finishFile(file, set, labels)
}

// finishFile puts the signals and the index before the footer.
func finishFile(file *os.File, set *rows.Set, labels rows.Labels) error {
	size, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return fmt.Errorf("a Parquet trace cannot be written to a pipe; give it a file: %w", err)
	}
	footer, err := readFooter(file, size)
	if err != nil {
		return err
	}
	end, err := file.Seek(size-int64(len(footer)), io.SeekStart)
	if err == nil && set.Summary().Signals() > 0 {
		footer, err = rewriteFooter(footer, func(metadata *format.FileMetaData) {
			metadata.KeyValueMetadata = append(metadata.KeyValueMetadata, format.KeyValue{Key: signalsKey, Value: fmt.Sprint(set.Summary().Signals(), " at ", end)})
		})
		err = errors.Join(err, writeSignals(file, set, labels))
	}
	if err != nil {
		return err
	}
	return writeIndex(file, index{Summary: set.Summary(), Notes: set.Notes(), Edges: set.EdgeNames(), objects: set.Objects()}, footer)
}

// rewriteFooter takes and returns a footer as readFooter does.
func rewriteFooter(footer []byte, change func(*format.FileMetaData)) ([]byte, error) {
	var metadata format.FileMetaData
	if err := thrift.Unmarshal(new(thrift.CompactProtocol), footer[:len(footer)-8], &metadata); err != nil {
		return nil, err
	}
	change(&metadata)
	footer, err := thrift.Marshal(new(thrift.CompactProtocol), &metadata)
	return endedFooter(footer), err
}

// columnWriter has its own buffers, so that columns can be written at once.
type columnWriter struct {
	to      *parquet.ColumnWriter
	values  []parquet.Value
	numbers []int64
	text    []byte
	edges   []string
}

func (c *columnWriter) writeField(f field.Field, batch *rows.Batch, objects *rows.Objects, labels rows.Labels) error {
	entries, names := batch[f.Column()], f.Names(labels)
	values := flat.Resize(c.values, len(entries))
	switch c.values, c.text = values, c.text[:0]; {
	case f == field.Object && names.Numeric():
		for row, entry := range entries {
			values[row] = parquet.Int64Value(int64(names.Number(entry)))
		}
	case !isOptional(f) && (names == nil || isWrittenByNumber(names)):
		for row, entry := range entries {
			values[row] = parquet.Int64Value(entry)
		}
	case f == field.Position, f == field.Client, f == field.Title && isWrittenByNumber(names):
		c.numbers = flat.Resize(c.numbers, len(entries))
		for row, entry := range entries { // apart from the next loop, so that the objects are fetched side by side
			c.numbers[row] = f.Value(entry, objects)
		}
		for row, number := range c.numbers {
			if number == rows.Absent {
				values[row] = parquet.NullValue()
			} else {
				values[row] = parquet.Int64Value(number).Level(0, 1, 0)
			}
		}
	default:
		var value parquet.Value
		for row, entry := range entries {
			if row == 0 || entry != entries[row-1] {
				if value = c.value(f, f.Value(entry, objects), names); f != field.Object && !value.IsNull() {
					value = value.Level(0, 1, 0)
				}
			}
			values[row] = value
		}
	}
	_, err := c.to.WriteRowValues(values)
	return err
}

func (c *columnWriter) value(f field.Field, value int64, names *rows.Names) parquet.Value {
	start := len(c.text)
	switch {
	case value == rows.Absent:
		return parquet.NullValue()
	case names != nil:
		c.text = names.AppendName(c.text, value)
	case f == field.Edge:
		c.text = append(c.text, c.edges[value]...)
	case f == field.FetchTime:
		return parquet.DoubleValue(float64(value) / 1e6)
	case f.IsFlag():
		return parquet.BooleanValue(value != 0)
	default:
		return parquet.Int64Value(value)
	}
	return parquet.ByteArrayValue(c.text[start:])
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
	return f == field.Bitrate || f == field.ClientBitrate || f == field.Title || f == field.Position || f > field.Ignored
}

func schemaOf(fields []field.Field, labels rows.Labels) *parquet.Schema {
	var columns parquetschema.Columns
	add := func(f field.Field) {
		node := parquet.Encoded(parquet.Int(64), &parquet.DeltaBinaryPacked)
		switch {
		case f == field.Time:
			node = parquet.Encoded(parquet.Timestamp(parquet.Microsecond), &parquet.DeltaBinaryPacked)
		case f == field.FetchTime:
			node = parquet.Leaf(parquet.DoubleType)
		case f.IsFlag():
			node = parquet.Leaf(parquet.BooleanType)
		case f == field.Title, f == field.Object && !labels.Objects.Numeric():
			node = namesNode(f.Names(labels))
		case f == field.Edge:
			node = parquet.Encoded(parquet.String(), &parquet.RLEDictionary)
		case f == field.Object && largest(labels.Objects) > math.MaxInt64:
			node = parquet.Encoded(parquet.Uint(64), &parquet.Plain)
		}
		if isOptional(f) {
			node = parquet.Optional(node)
		}
		columns.Add(f.String(), node)
	}
	for _, f := range fields[:numberPlace(fields)] {
		add(f)
	}
	columns.Add(numberColumn, parquet.Compressed(parquet.Encoded(parquet.Int(32), &parquet.Plain), &parquet.Uncompressed))
	for _, f := range fields[numberPlace(fields):] {
		add(f)
	}
	return columns.Schema("trace")
}

// numberPlace is where numberColumn stands: before the servers' columns, which came later.
func numberPlace(fields []field.Field) int {
	place, _ := slices.BinarySearch(fields, field.Ignored)
	return place
}

func largest(names *rows.Names) (number uint64) {
	for id := range int64(names.Len()) {
		number = max(number, names.Number(id))
	}
	return number
}
