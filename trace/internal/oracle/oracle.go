// Package oracle reads and writes oracleGeneral traces: 24-byte little-endian
// records of u32 seconds, u64 object, u32 size and i64 place of the next request.
package oracle

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/base/pipeline"
	"github.com/streamreplay/replay/internal/engine/rows"
)

const recordBytes = 24

var order = binary.LittleEndian

// plausible checks the next-request field. Its value is not used, because
// sampling makes it wrong, but text and noise never have one in range.
func plausible(record []byte) bool {
	next := int64(order.Uint64(record[16:]))
	return next >= -2 && next < 1<<47 || next == math.MaxInt64
}

// Detect reports whether a file that starts with head is in this format.
func Detect(head []byte) bool {
	const recordsTried = 8
	for at := 0; at+recordBytes <= len(head) && at < recordsTried*recordBytes; at += recordBytes {
		if !plausible(head[at:]) {
			return false
		}
	}
	return len(head) >= recordBytes
}

type chunk struct {
	data []byte
	raw  rows.Raw
}

// Read adds the records to builder.
func Read(ctx context.Context, input io.Reader, builder *rows.Builder) error {
	fill := func(c *chunk) error {
		c.data = flat.Resize(c.data, rows.BatchRows*recordBytes)
		n, err := io.ReadFull(input, c.data)
		if c.data = c.data[:n]; errors.Is(err, io.ErrUnexpectedEOF) {
			return nil
		}
		return err
	}
	var records int
	return pipeline.Run(ctx, fill, (*chunk).parse, func(c *chunk) error {
		records += c.raw.Len()
		switch rest := len(c.data) - c.raw.Len()*recordBytes; {
		case rest >= recordBytes:
			return fmt.Errorf("record %d is not an oracleGeneral record; the file is corrupt, so copy it again", records+1)
		case rest > 0:
			return fmt.Errorf("record %d has %d of its %d bytes; the file is cut short, so copy it again", records+1, rest, recordBytes)
		}
		return builder.Add(&c.raw)
	})
}

func (c *chunk) parse() {
	c.raw.Reset()
	for data := c.data; len(data) >= recordBytes && plausible(data); data = data[recordBytes:] {
		c.raw.Time = append(c.raw.Time, int64(order.Uint32(data))*1e6)
		c.raw.Object.AddNumber(order.Uint64(data[4:]))
		c.raw.Size = append(c.raw.Size, int64(order.Uint32(data[12:])))
	}
}

// Write writes each row as a request for its whole object. Objects with text
// names are numbered from 1.
func Write(ctx context.Context, set *rows.Set, output io.Writer) error {
	labels, err := set.Labels()
	if err != nil {
		return err
	}
	var scratch flat.Spool
	defer scratch.Close()
	nextBlocks, err := findNextRequests(ctx, set, &scratch)
	if err != nil {
		return err
	}
	var row int64
	var next []int64
	var data []byte
	return set.Scan(ctx, rows.Only(rows.Time, rows.Size), func(batch *rows.Batch) (err error) {
		if next, err = flat.ReadSpool(&scratch, nextBlocks[0], next); err != nil {
			return err
		}
		nextBlocks, data = nextBlocks[1:], data[:0]
		for i, object := range batch[rows.Object] {
			row++
			time, size := batch[rows.Time][i], batch[rows.Size][i]
			if time < 0 || time/1e6 > math.MaxUint32 || size > math.MaxUint32 {
				return fmt.Errorf("%s: row %d: oracleGeneral holds sizes below 4 GiB and times from 1970 to 2106; export to CSV instead", set.Name(), row)
			}
			id := uint64(object + 1)
			if labels.Objects.Numeric() {
				id = labels.Objects.Number(object)
			}
			if next[i] == flat.Never {
				next[i] = -1
			}
			data = order.AppendUint64(order.AppendUint32(data, uint32(time/1e6)), id)
			data = order.AppendUint64(order.AppendUint32(data, uint32(size)), uint64(next[i]))
		}
		_, err = output.Write(data)
		return err
	})
}

// findNextRequests returns, for each batch, the places (from 1) of its rows' next requests.
func findNextRequests(ctx context.Context, set *rows.Set, scratch *flat.Spool) ([]flat.Extent[int64], error) {
	var blocks []flat.Extent[int64]
	err := set.Scan(ctx, rows.Only(), func(batch *rows.Batch) error {
		extent, err := flat.AppendSpool(scratch, batch[rows.Object])
		blocks = append(blocks, extent)
		return err
	})
	if err != nil {
		return nil, err
	}
	finder, first := flat.NewNextUseFinder(len(set.Objects().Size)), set.Summary().Rows+1
	var objects []int64
	for i, extent := range slices.Backward(blocks) {
		if objects, err = flat.ReadSpool(scratch, extent, objects); err != nil {
			return nil, err
		}
		first -= int64(len(objects))
		if blocks[i], err = flat.AppendSpool(scratch, flat.NextUses(finder, first, objects)); err != nil {
			return nil, err
		}
	}
	return blocks, nil
}
