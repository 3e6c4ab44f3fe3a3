package harness

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"

	"github.com/streamreplay/replay/internal/base/machine"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/tape"
	"github.com/streamreplay/replay/trace"
)

const (
	// jobBuffers is what a job needs whatever the trace: a block, and its counters.
	jobBuffers = 8 << 20
	// growthMargin covers a queue that is copied as it grows.
	growthMargin         = 1.2
	boundBytesPerSegment = 8
	// ampleBytesPerSegment is more than any built-in policy needs.
	ampleBytesPerSegment = 600
)

// sharedBytes returns the memory of a reel's catalogue and recorder.
func (r *reel) sharedBytes() int64 {
	objects := r.set.Objects()
	perSegment, others := int64(4), int64(jobBuffers)
	if r.segments != len(objects.Size) || objects.Title != nil {
		perSegment += 12
		others += 32 * int64(len(objects.Size))
		if r.options.Tracks&(tape.Times|tape.Viewers) != 0 {
			perSegment += 8
		}
	}
	if r.options.Tracks&tape.Future != 0 {
		perSegment += 8
	}
	if r.options.Tracks&tape.Sessions != 0 {
		others += 4 * (r.set.Summary().Viewings + int64(len(objects.Size)))
	}
	return perSegment*int64(r.segments) + others
}

// fitInMemory gives each job its need, and returns the room that they must
// share; or 0 if they surely all fit at once.
func (s *Sweep) fitInMemory(ctx context.Context, reels []*reel) (int64, error) {
	var ample int64
	for _, r := range reels {
		var most int64
		for _, j := range r.jobs {
			most = max(most, j.segments())
		}
		ample += r.sharedBytes() + tape.RelayBytes + int64(s.Workers)*(jobBuffers+ampleBytesPerSegment*most)
	}
	if s.Memory == 0 || len(reels) == 0 || machine.MemoryOverhead+machine.HeapInUse()+ample <= s.Memory {
		return 0, nil
	}
	base, largest, err := measure(ctx, reels)
	if err != nil {
		return 0, err
	}
	if need := base + largest.memory; need > s.Memory {
		what := largest.cell.Policy + " with a cache of " + largest.cell.CacheSize
		if !largest.isCell() {
			what = "any cell"
		}
		return 0, fmt.Errorf("%s: %s needs about %s of memory for %s segments, and the budget is %s; "+
			"raise --memory, use a larger --segment, or replay a --sample", largest.cell.Trace, what,
			units.FormatBytes(need), units.FormatCount(int64(largest.reel.segments)), units.FormatBytes(s.Memory))
	}
	return s.Memory - base, nil
}

// measure returns the memory that is needed before any job, and the job that needs most.
func measure(ctx context.Context, reels []*reel) (base int64, largest *job, _ error) {
	largest = &job{}
	for _, r := range reels {
		if err := r.measureJobs(ctx); err != nil {
			return 0, nil, err
		}
		base = max(base, r.sharedBytes())
		largest = slices.MaxFunc(append([]*job{largest}, r.jobs...), func(a, b *job) int { return cmp.Compare(a.memory, b.memory) })
	}
	return base + machine.MemoryOverhead + machine.LiveHeap(), largest, nil
}

// MemoryNeeded estimates the Memory with which no worker would have to wait.
func (s *Sweep) MemoryNeeded(ctx context.Context, t *trace.Trace) (int64, error) {
	if err := s.Check(); err != nil {
		return 0, err
	}
	subject, err := s.Sample.of(ctx, t, s.Seeds[0])
	if err != nil {
		return 0, err
	}
	defer subject.close()
	reels, err := s.plan(ctx, subject)
	if err != nil {
		return 0, err
	}
	base, largest, err := measure(ctx, reels)
	if err != nil {
		return 0, err
	}
	const slack = 64 << 20 // for a heap that is not quite as it was when measured
	return base + int64(cmp.Or(s.Workers, runtime.GOMAXPROCS(0)))*largest.memory + slack, nil
}

func (r *reel) measureJobs(ctx context.Context) error {
	probe, err := newProbe(ctx, r.set.Objects(), r.segments)
	if err != nil {
		return err
	}
	defer probe.close()
	for _, j := range r.jobs {
		perSegment, err := probe.perSegment(ctx, j.spec, j.settings.Thins, float64(j.settings.Capacity)/float64(r.set.Summary().ObjectBytes))
		if err != nil {
			return err
		}
		if j.deployment != nil {
			perSegment += serverBytesPerSegment
		}
		if j.measuresBound() {
			perSegment = max(perSegment, boundBytesPerSegment/growthMargin)
		}
		j.memory = jobBuffers + int64(growthMargin*perSegment*float64(j.segments()))
	}
	return nil
}
