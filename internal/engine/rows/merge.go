package rows

import (
	"cmp"
	"context"
	"slices"

	"golang.org/x/sync/errgroup"
)

// run is a stretch of blocks, and the place that the merge has reached in it.
type run struct {
	nextBlock, endBlock int
	earliest, latest    int64
	batch               *Batch // nil until the merge reaches the run
	at                  int
}

func (r *run) time() int64 {
	if r.batch == nil {
		return r.earliest
	}
	return r.batch[Time][r.at]
}

// before breaks ties by the runs' order in the input, which keeps the sort stable.
func (r *run) before(other *run) bool {
	return r.time() < other.time() || r.time() == other.time() && r.endBlock < other.endBlock
}

// merge visits the rows of runs in time order. read fills a run's batch with its next rows, sorted.
func merge(ctx context.Context, runs runHeap, read func(*run) error, visit func(*Batch) error) error {
	return handOver(ctx, func(emit func(*Batch) error) error { return runs.drain(read, emit) }, visit)
}

func (h runHeap) drain(read func(*run) error, emit func(*Batch) error) error {
	slices.SortStableFunc(h, func(a, b *run) int { return cmp.Compare(a.earliest, b.earliest) }) // which makes it a heap
	var merged Batch
	var idle []*Batch
	for len(h) > 0 {
		first := h[0]
		if first.batch == nil {
			if len(idle) == 0 {
				idle = append(idle, new(Batch))
			}
			first.batch, idle = idle[len(idle)-1], idle[:len(idle)-1]
			if err := read(first); err != nil {
				return err
			}
		}
		start, end := first.at, min(first.batch.Len(), first.at+BatchRows-merged.Len())
		for first.at++; first.at < end && h.firstStillLeads(); {
			first.at++
		}
		merged.appendRows(first.batch, start, first.at)
		if first.at == first.batch.Len() {
			if first.at = 0; first.nextBlock == first.endBlock {
				idle, h[0], h = append(idle, first.batch), h[len(h)-1], h[:len(h)-1]
			} else if err := read(first); err != nil {
				return err
			}
		}
		h.sinkFirst()
		if merged.Len() == BatchRows || len(h) == 0 {
			if err := emit(&merged); err != nil {
				return err
			}
		}
	}
	return nil
}

type runHeap []*run

func (h runHeap) firstStillLeads() bool {
	return (len(h) < 2 || h[0].before(h[1])) && (len(h) < 3 || h[0].before(h[2]))
}

func (h runHeap) sinkFirst() {
	for at, child := 0, 1; child < len(h); at, child = child, 2*child+1 {
		if child+1 < len(h) && h[child+1].before(h[child]) {
			child++
		}
		if h[at].before(h[child]) {
			return
		}
		h[at], h[child] = h[child], h[at]
	}
}

// handOver runs produce beside visit. Each batch that produce emits is swapped for an empty one.
func handOver(ctx context.Context, produce func(emit func(*Batch) error) error, visit func(*Batch) error) error {
	full, free := make(chan Batch, 2), make(chan Batch, 2)
	free <- Batch{}
	free <- Batch{}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		defer close(full)
		return produce(func(batch *Batch) error {
			select {
			case empty := <-free:
				full <- *batch // there is room for every batch
				*batch = empty
			case <-ctx.Done():
			}
			return ctx.Err()
		})
	})
	group.Go(func() error {
		for batch := range full {
			if err := visit(&batch); err != nil {
				return err
			}
			batch.reset()
			free <- batch
		}
		return nil
	})
	return group.Wait()
}

// appendRows leaves out the columns that are empty in from.
func (b *Batch) appendRows(from *Batch, start, end int) {
	if end == start+1 { // as most are where runs overlap
		for column := range b {
			if len(from[column]) > 0 {
				b[column] = append(b[column], from[column][start])
			}
		}
		return
	}
	for column := range b {
		if len(from[column]) > 0 {
			b[column] = append(b[column], from[column][start:end]...)
		}
	}
}

func (b *Batch) reset() {
	for column := range b {
		b[column] = b[column][:0]
	}
}
