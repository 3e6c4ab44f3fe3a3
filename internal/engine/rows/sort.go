package rows

import (
	"cmp"
	"context"
	"math/bits"
	"slices"

	"github.com/streamreplay/replay/internal/base/flat"
)

const (
	runRows      = 128 << 10 // sorted in memory at a time
	runBlockRows = 2 << 10   // held from each spilled run while the merge is within its times
	// A log is nearly in order, so few of its stretches overlap, and each can wait
	// where it is until the merge needs it. Up to mostHeld are then in memory.
	heldShare, mostHeld = 8, 16
)

// scanSorted is Scan in time order, stably, by an external merge sort. The merge
// goes on beside the visits.
func (s *store) scanSorted(ctx context.Context, columns Columns, rowsInRun int, visit func(*Batch) error) error {
	sorter := runSorter{reader: blockReader{store: s}, columns: columns}
	if runs := s.runs(rowsInRun / heldShare); mostAtOnce(runs) <= mostHeld {
		return merge(ctx, runs, sorter.readWhole, visit)
	}
	var spilled store
	defer spilled.spool.Close()
	runs := s.runs(rowsInRun)
	for _, r := range runs {
		if err := cmp.Or(ctx.Err(), sorter.spill(r, &spilled)); err != nil {
			return err
		}
	}
	reader := blockReader{store: &spilled}
	return merge(ctx, runs, func(r *run) error {
		r.nextBlock++
		return reader.read(r.nextBlock-1, columns, r.batch)
	}, visit)
}

// runs cuts the blocks into stretches of about so many rows.
func (s *store) runs(rowsInRun int) (runs []*run) {
	held := rowsInRun
	for index, b := range s.blocks {
		times := b.columns[Time]
		if held >= rowsInRun {
			runs, held = append(runs, &run{nextBlock: index, earliest: times.base, latest: times.high}), 0
		}
		r := runs[len(runs)-1]
		r.endBlock, r.earliest, r.latest = index+1, min(r.earliest, times.base), max(r.latest, times.high)
		held += b.rows
	}
	return runs
}

// mostAtOnce returns how many runs share a moment.
func mostAtOnce(runs []*run) (most int) {
	var starts, ends []int64
	for _, r := range runs {
		starts, ends = append(starts, r.earliest), append(ends, r.latest)
	}
	slices.Sort(starts)
	slices.Sort(ends)
	for i, start := range starts {
		ended, _ := slices.BinarySearch(ends, start)
		most = max(most, i+1-ended)
	}
	return most
}

// runSorter holds the buffers for sorting one run at a time.
type runSorter struct {
	reader         blockReader
	columns        Columns
	block, pending Batch
	order, spare   []uint32 // rows of pending
}

// load uses up a run's blocks, and fills pending and order.
func (s *runSorter) load(r *run) error {
	for s.pending.reset(); r.nextBlock < r.endBlock; r.nextBlock++ {
		if err := s.reader.read(r.nextBlock, s.columns, &s.block); err != nil {
			return err
		}
		s.pending.appendRows(&s.block, 0, s.block.Len())
	}
	s.sortPending(r.earliest, r.latest)
	return nil
}

// sortPending fills order by a radix sort, which is stable.
func (s *runSorter) sortPending(earliest, latest int64) {
	const digitBits = 11
	times := s.pending[Time]
	s.order, s.spare = flat.Resize(s.order, len(times)), flat.Resize(s.spare, len(times))
	for row := range s.order {
		s.order[row] = uint32(row)
	}
	for shift := 0; shift < bits.Len64(uint64(latest-earliest)); shift += digitBits {
		digit := func(time int64) uint64 { return uint64(time-earliest) >> shift % (1 << digitBits) }
		var starts [1<<digitBits + 1]uint32
		for _, time := range times {
			starts[digit(time)+1]++
		}
		for i := range 1 << digitBits {
			starts[i+1] += starts[i]
		}
		for _, row := range s.order {
			start := &starts[digit(times[row])]
			s.spare[*start] = row
			*start++
		}
		s.order, s.spare = s.spare, s.order
	}
}

func (s *runSorter) gather(rows []uint32, into *Batch) {
	for column, values := range s.pending {
		if len(values) == 0 {
			continue
		}
		gathered := flat.Resize(into[column], len(rows))
		for i, row := range rows {
			gathered[i] = values[row]
		}
		into[column] = gathered
	}
}

func (s *runSorter) readWhole(r *run) error {
	err := s.load(r)
	if err == nil {
		s.gather(s.order, r.batch)
	}
	return err
}

// spill moves a run, sorted, to another store.
func (s *runSorter) spill(r *run, to *store) error {
	if err := s.load(r); err != nil {
		return err
	}
	r.nextBlock = len(to.blocks)
	for part := range slices.Chunk(s.order, runBlockRows) {
		s.gather(part, &s.block)
		if err := to.append(&s.block); err != nil {
			return err
		}
	}
	r.endBlock = len(to.blocks)
	return nil
}
