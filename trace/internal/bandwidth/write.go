package bandwidth

import (
	"cmp"
	"context"
	"encoding/csv"
	"io"
	"iter"
	"strconv"

	"github.com/parquet-go/parquet-go"

	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/internal/render/parquetschema"
)

// Rows yields each sample with the name of its flow.
type Rows = iter.Seq2[string, Sample]

// seconds divides once, so that the shortest decimal of the result is the exact time.
func (s Sample) seconds() float64 { return float64(s.Time) / 1e9 }

// WriteCSV writes the model's table, with the flow column if named.
func WriteCSV(ctx context.Context, output io.Writer, rows Rows, named bool) error {
	width := 2
	if named {
		width = 3
	}
	writer := csv.NewWriter(output)
	if err := writer.Write([]string{"time", "bitrate", "flow"}[:width]); err != nil {
		return err
	}
	for name, sample := range rows {
		cells := []string{strconv.FormatFloat(sample.seconds(), 'f', -1, 64), strconv.FormatFloat(sample.Bitrate, 'f', -1, 64), text.Cell(name)}
		if err := cmp.Or(ctx.Err(), writer.Write(cells[:width])); err != nil {
			return err
		}
	}
	writer.Flush()
	return writer.Error()
}

// WriteParquet is WriteCSV for Parquet.
func WriteParquet(ctx context.Context, output io.Writer, rows Rows, named bool) error {
	var columns parquetschema.Columns
	columns.Add("time", parquet.Leaf(parquet.DoubleType))
	columns.Add("bitrate", parquet.Leaf(parquet.DoubleType))
	if named {
		columns.Add("flow", parquet.Encoded(parquet.String(), &parquet.RLEDictionary))
	}
	writer := parquet.NewGenericWriter[struct{}](output, columns.Schema("bandwidth"), parquet.Compression(&parquet.Snappy),
		parquet.MaxRowsPerRowGroup(1<<20), parquet.KeyValueMetadata(versionKey, strconv.Itoa(formatVersion)))
	row := make([]parquet.Row, 1)
	for name, sample := range rows {
		row[0] = append(row[0][:0], parquet.DoubleValue(sample.seconds()).Level(0, 0, 0), parquet.DoubleValue(sample.Bitrate).Level(0, 0, 1))
		if named {
			row[0] = append(row[0], parquet.ByteArrayValue([]byte(name)).Level(0, 0, 2))
		}
		if _, err := writer.WriteRows(row); err != nil || ctx.Err() != nil {
			return cmp.Or(err, ctx.Err())
		}
	}
	return writer.Close()
}
