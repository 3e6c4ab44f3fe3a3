// Package campaign runs the sweeps of many traces as one piece of work, which
// can be split into shards, interrupted and taken up again.
package campaign

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/trace"
)

// Part is one trace, and a sweep over it.
type Part struct {
	// Name is the results' trace column. Parts may share one, as the seeds of a
	// generator do, if they have no cell in common.
	Name string
	// The content of Files, and Recipe, decide the trace entirely: a stored cell
	// is reused only while both are the same.
	Files  []string
	Recipe string
	// Open may be called alongside that of other parts.
	Open  func(context.Context) (*trace.Trace, error)
	Sweep harness.Sweep
}

// Options say how to run, and change no figure.
type Options struct {
	Workers int
	Memory  int64
	// Tight says that Memory is too scarce to divide between traces.
	Tight    bool
	Progress func(done float64)
}

// Run replays those of the given cells that have no result yet, storing each
// as it finishes. If policies fail it goes on, and returns their *harness.CellError joined.
func (p *Plan) Run(ctx context.Context, places []int, options Options) error {
	wanted := make([][]int, len(p.parts))
	var busy, total int
	for _, place := range p.Lacking(places) {
		part := p.cells[place].part
		if wanted[part] = append(wanted[part], place); len(wanted[part]) == 1 {
			busy++
		}
		total++
	}
	// Many small traces are better run side by side than each on every worker.
	lanes, workers := 1, cmp.Or(options.Workers, runtime.GOMAXPROCS(0))
	if busy >= 4*workers && !options.Tight && !p.readsFiles() {
		lanes, workers = workers, 1
	}
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(lanes)
	meter := meter{report: options.Progress, reached: make([]float64, len(p.parts))}
	failures := make([]error, len(p.parts))
	for index, places := range wanted {
		if len(places) == 0 {
			continue
		}
		group.Go(func() error {
			sweep := p.sweepOf(index, places)
			sweep.Workers, sweep.Memory = workers, options.Memory
			sweep.Progress = meter.part(index, float64(len(places))/float64(total))
			err := p.runPart(groupCtx, index, sweep)
			if failed := (*harness.CellError)(nil); errors.As(err, &failed) {
				failures[index], err = err, nil
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return cmp.Or(ctx.Err(), err)
	}
	return errors.Join(failures...)
}

// sweepOf returns a part's sweep, cut down to some places.
func (p *Plan) sweepOf(index int, places []int) harness.Sweep {
	part, wanted := &p.parts[index], map[int]bool{}
	for _, place := range places {
		wanted[place-part.firstPlace] = true
	}
	sweep := part.Sweep
	sweep.Skip = func(index int) bool { return !wanted[index] }
	return sweep
}

func (p *Plan) runPart(ctx context.Context, index int, sweep harness.Sweep) error {
	part := &p.parts[index]
	opened, err := p.open(ctx, part)
	if err != nil {
		return err
	}
	defer opened.Close()
	// A log that grew while it was read is not the one that was hashed.
	storable := p.store != nil && part.unchanged()
	sweep.Done = func(index int, result harness.Result) error {
		cell := &p.cells[part.firstPlace+index]
		result.Input, cell.result = cell.input, &result
		if !storable {
			return nil
		}
		return p.store.put(cell.key, &result)
	}
	_, err = harness.Run(ctx, opened, sweep)
	return err
}

func (p *Plan) open(ctx context.Context, part *plannedPart) (opened *trace.Trace, err error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if path, prepared := p.preparedPath(part); prepared {
		opened, err = trace.Open(ctx, trace.Options{}, path)
	} else {
		opened, err = part.Open(ctx)
	}
	if err == nil {
		(*rows.Set)(opened).Rename(part.Name)
	}
	return opened, err
}

// meter adds up the progress of the parts.
type meter struct {
	mutex   sync.Mutex
	report  func(float64)
	reached []float64
	total   float64
}

func (m *meter) part(index int, weight float64) func(float64) {
	if m.report == nil {
		return nil
	}
	return func(done float64) {
		m.mutex.Lock()
		defer m.mutex.Unlock()
		m.total += weight * (done - m.reached[index])
		m.reached[index] = done
		m.report(m.total)
	}
}
