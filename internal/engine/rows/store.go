package rows

import (
	"context"
	"math"
	"slices"

	"github.com/streamreplay/replay/internal/base/flat"
)

// store keeps batches in scratch storage.
type store struct {
	spool  flat.Spool
	blocks []block
	narrow []uint32
	// used is the columns that some batch has had.
	used Columns
}

type block struct {
	rows    int
	columns [ColumnCount]packedColumn
}

// packedColumn is base plus narrow offsets, or wide values, or, with neither,
// base in every row.
type packedColumn struct {
	base, high int64
	narrow     flat.Extent[uint32]
	wide       flat.Extent[int64]
}

// append stores a batch. An empty column reads back as zeros.
func (s *store) append(batch *Batch) (err error) {
	packed := block{rows: batch.Len()}
	for column, values := range batch {
		if len(values) > 0 {
			s.used |= Only(Column(column))
		}
		if Column(column) == Length && slices.Equal(values, batch[Size]) {
			packed.columns[Length] = packed.columns[Size]
		} else if packed.columns[column], err = s.pack(values); err != nil {
			return err
		}
	}
	s.blocks = append(s.blocks, packed)
	return nil
}

func (s *store) pack(values []int64) (packed packedColumn, err error) {
	if len(values) == 0 {
		return packed, nil
	}
	low, high := values[0], values[0]
	for _, value := range values {
		low, high = min(low, value), max(high, value)
	}
	packed.base, packed.high = low, high
	if spread := uint64(high - low); spread > math.MaxUint32 {
		packed.wide, err = flat.AppendSpool(&s.spool, values)
	} else if spread > 0 {
		s.narrow = flat.Resize(s.narrow, len(values))
		narrow := s.narrow
		for i, value := range values {
			narrow[i] = uint32(value - low)
		}
		packed.narrow, err = flat.AppendSpool(&s.spool, narrow)
	}
	return packed, err
}

// blockReader holds the buffers of one pass over a store.
type blockReader struct {
	store  *store
	narrow []uint32
}

func (r *blockReader) read(index int, columns Columns, batch *Batch) (err error) {
	from := &r.store.blocks[index]
	for column, packed := range from.columns {
		if !columns.Has(Column(column)) {
			continue
		}
		values := flat.Resize(batch[column], from.rows)
		switch {
		case packed.wide.Count > 0:
			values, err = flat.ReadSpool(&r.store.spool, packed.wide, values)
		case packed.narrow.Count > 0:
			r.narrow, err = flat.ReadSpool(&r.store.spool, packed.narrow, r.narrow)
			for i, offset := range r.narrow {
				values[i] = packed.base + int64(offset)
			}
		default:
			values = filled(values[:0], from.rows, packed.base)
		}
		if err != nil {
			return err
		}
		batch[column] = values
	}
	return nil
}

// Scan is Source.Scan.
func (s *store) Scan(ctx context.Context, columns Columns, visit func(*Batch) error) error {
	reader := blockReader{store: s}
	var batch Batch
	for index := range s.blocks {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := reader.read(index, columns, &batch); err != nil {
			return err
		}
		if err := visit(&batch); err != nil {
			return err
		}
	}
	return nil
}

// Close is Source.Close.
func (s *store) Close() error {
	s.spool.Close()
	return nil
}
