package harness

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/basis"
	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/internal/engine/sampling"
	"github.com/streamreplay/replay/internal/engine/tape"
	"github.com/streamreplay/replay/trace"
)

// Sample is the share of the titles that is replayed, in a cache scaled to
// match. Each seed draws its own. Its zero value is all of them, and only then are the results exact.
type Sample struct {
	text  string
	share float64
}

// ParseSample reads a percentage such as "1%", or "none".
func ParseSample(text string) (Sample, error) {
	percent, err := units.ParsePercent(text)
	switch {
	case text == "none":
		return Sample{}, nil
	case err != nil || percent.Share() <= 0 || percent.Share() > 1:
		return Sample{}, fmt.Errorf("%q is not a sample; use a share above 0%% and up to 100%%, like 10%%", text)
	case percent.Share() == 1:
		return Sample{}, nil
	}
	return Sample{text, percent.Share()}, nil
}

// String returns the sample as it was typed.
func (s Sample) String() string { return cmp.Or(s.text, "none") }

// subject is a trace, and the rows that are replayed for it.
type subject struct {
	// whole describes the trace, even if only a sample of it is replayed.
	whole    rows.Summary
	replayed *rows.Set
	scale    *sampling.Scale // nil without a sample
}

func (s Sample) of(ctx context.Context, t *trace.Trace, seed uint64) (*subject, error) {
	whole := (*rows.Set)(t)
	if s.share == 0 {
		return &subject{whole: whole.Summary(), replayed: whole}, nil
	}
	sample, err := sampling.Titles(ctx, whole, s.share, seed)
	if err != nil {
		return nil, err
	}
	sample.AddNotes("the figures are estimates from a sample of " + s.text + " of the titles, in a scaled cache")
	scale, err := sampling.ScaleOf(ctx, whole, sample)
	if err != nil {
		sample.Close()
		return nil, err
	}
	return &subject{whole.Summary(), sample, scale}, nil
}

func (s *subject) close() {
	if s.scale != nil {
		s.replayed.Close()
	}
}

func (s *subject) recording(warmup Warmup) tape.Options {
	options := tape.Warmup(warmup).Options(s.whole)
	if s.scale != nil && options.WarmupRows > 0 {
		options.WarmupRows = max(1, s.scale.WarmupRows(options.WarmupRows))
	}
	return options
}

// miniature returns the cache that stands for a real one, or nil without a sample.
func (s *subject) miniature(bytes int64, cut tape.Cut) *sampling.Miniature {
	if s.scale == nil {
		return nil
	}
	longest := cmp.Or(cut.Bytes, math.MaxInt64)
	if cut.Time > 0 {
		longest = tape.PlayedBytes(cut.AssumedBitrate, cut.Time)
		if bitrates := s.replayed.Objects().Bitrate; bitrates != nil && !slices.Contains(bitrates, 0) {
			longest = 0
		}
		for _, bitrate := range s.replayed.Objects().Bitrate {
			longest = max(longest, tape.PlayedBytes(bitrate, cut.Time))
		}
	}
	return new(s.scale.For(bytes, longest))
}

// enlarge turns the counts of a job's replay into the whole trace's.
func (j *job) enlarge(counts *proxy.Counts) {
	if j.miniature != nil {
		j.miniature.Enlarge(counts)
	}
}

// basis takes the counts of a job's replay, before they are enlarged.
func (j *job) basis(unscored tape.Unscored, counts *proxy.Counts) basis.Basis {
	whole, replayed := j.reel.subject.whole, j.reel.set.Summary()
	b := basis.Basis{
		Rows: whole.Rows, Bytes: whole.BytesRequested,
		UnscoredRows: unscored.Rows, UnscoredBytes: unscored.Bytes, LateRows: unscored.LateRows, LateBytes: unscored.LateBytes,
	}
	if j.miniature == nil {
		return b
	}
	rowsEach, bytesEach := ratio(whole.Rows, replayed.Rows), ratio(whole.BytesRequested, replayed.BytesRequested)
	b.UnscoredRows, b.LateRows = int64(float64(b.UnscoredRows)*rowsEach), int64(float64(b.LateRows)*rowsEach)
	b.UnscoredBytes, b.LateBytes = int64(float64(b.UnscoredBytes)*bytesEach), int64(float64(b.LateBytes)*bytesEach)
	b.Sample = j.miniature.Describe(counts)
	return b
}

// runSamples runs each seed on a sample of its own, so that the seeds' spread
// shows the error. They take turns, so that one sample is held at a time.
func runSamples(ctx context.Context, t *trace.Trace, sweep Sweep) (jobs []*job, _ error) {
	choices := sweep.choices()
	due := map[uint64]bool{}
	for index, c := range choices {
		if sweep.Skip == nil || !sweep.Skip(index) {
			due[c.seed] = true
		}
	}
	for turn, seed := range slices.Sorted(maps.Keys(due)) {
		part := sweep
		part.Skip = func(index int) bool { return choices[index].seed != seed || sweep.Skip != nil && sweep.Skip(index) }
		if sweep.Progress != nil {
			part.Progress = func(done float64) { sweep.Progress((float64(turn) + done) / float64(len(due))) }
		}
		more, err := runSubject(ctx, t, part, seed)
		if err != nil {
			return nil, err
		}
		for _, j := range more {
			jobs = append(jobs, &job{index: j.index, result: j.result, failure: j.failure})
		}
	}
	slices.SortFunc(jobs, func(a, b *job) int { return a.index - b.index })
	return jobs, nil
}
