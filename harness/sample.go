package harness

import (
	"cmp"
	"context"
	"fmt"

	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/internal/engine/sampling"
	"github.com/streamreplay/replay/internal/engine/tape"
	"github.com/streamreplay/replay/trace"
)

// Sample is the share of the titles that is replayed, in a cache scaled to
// match. Its zero value is all of them, and only then are the results exact.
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

func (s Sample) of(ctx context.Context, t *trace.Trace) (*subject, error) {
	const seed = 1 // the cells' seeds do not move it, so that they share a tape
	whole := (*rows.Set)(t)
	if s.share == 0 {
		return &subject{whole: whole.Summary(), replayed: whole}, nil
	}
	sample, err := sampling.Titles(ctx, whole, s.share, seed)
	if err != nil {
		return nil, err
	}
	sample.AddNotes(fmt.Sprintf("the figures are estimates from a sample of %s: %s of %s objects, in a scaled cache", s,
		units.FormatCount(int64(len(sample.Objects().Size))), units.FormatCount(int64(len(whole.Objects().Size)))))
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

// cache returns the capacity that stands for a cache, and what turns its counts into the trace's.
func (s *subject) cache(bytes int64) (capacity int64, enlarge func(*proxy.Counts)) {
	if s.scale == nil {
		return bytes, func(*proxy.Counts) {}
	}
	miniature := s.scale.For(bytes)
	return miniature.CacheBytes, miniature.Enlarge
}

// caveats warns of a scaled cache so small that single segments sway it.
func (s *subject) caveats(replayed *proxy.Counts) []string {
	const fewSegments = 100
	if s.scale == nil || replayed.SegmentsHeld >= fewSegments || replayed.SegmentsHeld == replayed.Misses {
		return nil
	}
	return []string{fmt.Sprintf("the scaled cache holds only %d segments, so the estimate is rough; use a larger --sample", replayed.SegmentsHeld)}
}
