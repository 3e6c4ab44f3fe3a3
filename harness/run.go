package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/streamreplay/replay/trace"
)

// CellError says that a policy panicked or broke the contract in one cell.
type CellError struct {
	Cell  Cell
	Cause string
}

func (e *CellError) Error() string {
	return fmt.Sprintf("%s: policy %s failed with a cache of %s: %s", e.Cell.Trace, e.Cell.Policy, e.Cell.CacheSize, e.Cause)
}

// Run replays a trace in every cell of a sweep. The results do not depend on
// the number of workers, or on the other cells.
//
// If policies fail, Run returns the other cells' results, and a *CellError for
// each failure, joined. With any other error it returns no results.
//
// When ctx ends, Run returns within half a second. A policy that is still busy
// then is left to stop by itself.
func Run(ctx context.Context, t *trace.Trace, sweep Sweep) ([]Result, error) {
	var results []Result
	var err error
	finished := make(chan struct{})
	go func() {
		defer close(finished)
		results, err = run(ctx, t, sweep)
	}()
	select {
	case <-finished:
		return results, err
	case <-ctx.Done():
	}
	select {
	case <-finished:
	case <-time.After(500 * time.Millisecond):
	}
	return nil, ctx.Err()
}

func run(ctx context.Context, t *trace.Trace, sweep Sweep) ([]Result, error) {
	if err := sweep.Check(); err != nil {
		return nil, err
	}
	sweep.Workers, sweep.Repeat = cmp.Or(sweep.Workers, runtime.GOMAXPROCS(0)), max(1, sweep.Repeat)
	var cells []*job
	var err error
	if sweep.Sample.share > 0 {
		cells, err = runSamples(ctx, t, sweep)
	} else {
		cells, err = runSubject(ctx, t, sweep, 0)
	}
	if err != nil {
		return nil, err
	}
	var results []Result
	var failures []error
	for _, cell := range cells {
		if cell.failure != nil {
			failures = append(failures, cell.failure)
		} else {
			results = append(results, cell.result)
		}
	}
	return results, errors.Join(failures...)
}

// runSubject replays the trace, or the sample that a seed draws, and returns the cells' jobs.
func runSubject(ctx context.Context, t *trace.Trace, sweep Sweep, seed uint64) (cells []*job, _ error) {
	subject, err := sweep.Sample.of(ctx, t, seed)
	if err != nil {
		return nil, err
	}
	defer subject.close()
	reels, err := sweep.plan(ctx, subject)
	if err != nil {
		return nil, err
	}
	r := &runner{sweep: &sweep, roomEach: math.MaxInt64}
	waves := [][]*reel{reels}
	if room, err := sweep.fitInMemory(ctx, reels); err != nil {
		return nil, err
	} else if room > 0 {
		r.room, r.roomEach = semaphore.NewWeighted(room), room/int64(sweep.Workers)
		waves = slices.Collect(slices.Chunk(reels, 1))
	}
	for _, reel := range reels {
		defer reel.close()
		r.expect(reel)
	}
	for _, wave := range waves {
		if err := r.runWave(ctx, wave); err != nil {
			return nil, err
		}
	}
	for _, reel := range reels {
		for _, job := range reel.jobs {
			if job.isCell() {
				cells = append(cells, job)
			}
		}
	}
	slices.SortFunc(cells, func(a, b *job) int { return a.index - b.index })
	return cells, nil
}

type runner struct {
	sweep *Sweep
	// room is the memory left for jobs, or nil if there is plenty.
	room     *semaphore.Weighted
	roomEach int64 // for a worker
	rowsDue  int64
	rowsDone atomic.Int64
}

func (r *runner) rounds(j *job) int {
	if !j.isCell() {
		return 1
	}
	return r.sweep.Repeat
}

func (r *runner) expect(reel *reel) {
	for _, job := range reel.jobs {
		reel.runsLeft.Add(int64(r.rounds(job)))
		if r.room == nil { // or there may be none to keep the tape off the disk
			reel.options.Passes += r.rounds(job) * job.passes()
		}
		r.rowsDue += int64(r.rounds(job)) * reel.set.Summary().Rows
		if r.sweep.Progress != nil {
			job.settings.Progress = func(rows int64) { r.sweep.Progress(float64(r.rowsDone.Add(rows)) / float64(r.rowsDue)) }
		}
	}
}

// runWave repeats cells in rounds, so that a slow spell of the machine spoils
// one sample of many cells rather than every sample of one.
func (r *runner) runWave(outer context.Context, reels []*reel) error {
	ctx, cancel := context.WithCancelCause(outer)
	defer cancel(nil)
	for round := range r.sweep.Repeat {
		var group errgroup.Group
		group.SetLimit(r.sweep.Workers)
		for _, reel := range reels {
			for _, jobs := range reel.batches(r.sweep.Workers, r.roomEach) {
				if round >= r.rounds(jobs[0]) || r.room != nil && r.room.Acquire(ctx, jobs.memory()) != nil {
					continue
				}
				group.Go(func() error {
					if err := r.runBatch(ctx, jobs, round); err != nil {
						cancel(err)
					}
					return nil
				})
			}
		}
		if err := cmp.Or(group.Wait(), outer.Err(), context.Cause(ctx)); err != nil {
			return err
		}
	}
	return nil
}

func (r *runner) runBatch(ctx context.Context, jobs batch, round int) error {
	if err := r.replay(ctx, jobs); err != nil || jobs[0].failure != nil || round+1 < r.rounds(jobs[0]) {
		return err
	}
	for _, j := range jobs {
		for _, complete := range j.ceiling.finish(j) {
			if r.sweep.Done == nil {
				continue
			}
			if err := r.sweep.Done(complete.index, complete.result); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *runner) replay(ctx context.Context, jobs batch) error {
	j := jobs[0]
	defer j.reel.release(len(jobs))
	if r.room != nil {
		defer r.room.Release(jobs.memory())
	}
	const manyStates = 1 << 20
	if r.room != nil || len(jobs) > 1 && len(jobs)*j.reel.segments > manyStates {
		defer runtime.GC() // so that the next batch reuses this one's memory
	}
	if err := ctx.Err(); err != nil || j.failure != nil {
		return err
	}
	recorded, err := j.reel.acquire(ctx)
	if err != nil {
		return err
	}
	return jobs.replay(ctx, r.sweep, recorded)
}
