package research

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/base/pipeline"
	"github.com/streamreplay/replay/internal/engine/rows"
)

var (
	order = binary.LittleEndian
	// lcsMark starts and ends the header of libCacheSim's own format.
	lcsMark = order.AppendUint64(nil, 0x123456789abcdef0)
	// lcsRecordBytes is by version. From 4 on, they add features to version 3's record.
	lcsRecordBytes = []int{1: 24, 28, 36, 40, 44, 52, 68, 100}
	// lcsOperations is by number. A dash is a read, or an operation that was not recorded.
	lcsOperations = bytes.Fields([]byte("- - - set add cas replace append prepend delete incr decr - write update other"))
)

const lcsHeaderBytes = 8192

// IsLCS reports whether a file that starts with head is in libCacheSim's lcs format.
func IsLCS(head []byte) bool { return bytes.HasPrefix(head, lcsMark) }

type lcs struct {
	version, headerBytes, recordBytes int
	// records is 0 where the header does not say.
	records int64
}

func parseLCSHeader(head []byte) (f lcs, err error) {
	if !IsLCS(head) {
		return f, errors.New("it does not start as an lcs file does; check --input-format")
	}
	for end := 24; end <= min(len(head), lcsHeaderBytes) && f.headerBytes == 0; end += 8 {
		if bytes.Equal(head[end-8:end], lcsMark) {
			f.headerBytes = end
		}
	}
	if f.headerBytes == 0 {
		return f, errors.New("the lcs header has no end; the file is cut short or corrupt, so copy it again")
	}
	version := order.Uint64(head[8:])
	if version == 0 || version >= uint64(len(lcsRecordBytes)) {
		return f, fmt.Errorf("it is not of lcs versions 1 to %d; convert it to oracleGeneral with the libCacheSim that wrote it", len(lcsRecordBytes)-1)
	}
	if f.version, f.recordBytes = int(version), lcsRecordBytes[version]; f.headerBytes == lcsHeaderBytes {
		f.records = int64(order.Uint64(head[24:]))
	}
	return f, nil
}

// ReadLCS adds to builder the requests of a file that starts with head.
func (t *Traces) ReadLCS(ctx context.Context, head []byte, input io.Reader, builder *rows.Builder) (*Account, error) {
	f, err := parseLCSHeader(head)
	if err != nil {
		return nil, err
	}
	if _, err := io.CopyN(io.Discard, input, int64(f.headerBytes)); err != nil {
		return nil, err
	}
	fill := func(c *chunk) error {
		c.data = flat.Resize(c.data, rows.BatchRows*f.recordBytes)
		n, err := io.ReadFull(input, c.data)
		if c.data = c.data[:n]; errors.Is(err, io.ErrUnexpectedEOF) {
			return nil
		}
		return err
	}
	q := t.newRequests(builder, "record", 1)
	if err := pipeline.Run(ctx, fill, f.parse, func(c *chunk) error { return q.use(ctx, c) }); err != nil {
		return nil, err
	}
	if q.rows() < f.records {
		return nil, fmt.Errorf("it has %d of the %d records that its header counts; the file is cut short, so copy it again", q.rows(), f.records)
	}
	return q.finish(), nil
}

func (f lcs) parse(c *chunk) {
	c.reset()
	for data := c.data; len(data) > 0; data = data[f.recordBytes:] {
		if len(data) < f.recordBytes {
			c.failure = fmt.Errorf("it has %d of its %d bytes; the file is cut short, so copy it again", len(data), f.recordBytes)
			return
		}
		r := newRecord(c.lines)
		r.time, r.block, r.size = int64(order.Uint32(data))*1e6, order.Uint64(data[4:]), int64(order.Uint32(data[12:]))
		operation, next := byte(0), data[16:]
		if f.version == 2 {
			operation, next = data[16], data[20:]
		} else if f.version > 2 {
			r.size, operation, r.ttl, next = int64(order.Uint64(data[12:])), data[20], int64(max(0, int32(order.Uint32(data[24:])))), data[28:]
		}
		// The place of the next request is not used, but noise never has one in range.
		if place := int64(order.Uint64(next)); r.size < 0 || (place < -2 || place >= 1<<47) && place != math.MaxInt64 {
			c.failure = fmt.Errorf("it is not a record of lcs version %d; the file is corrupt, so copy it again", f.version)
			return
		}
		if name := lcsOperations[min(int(operation), len(lcsOperations)-1)]; name[0] != '-' {
			r.skipped = name
		}
		c.records, c.lines = append(c.records, r), c.lines+1
	}
}
