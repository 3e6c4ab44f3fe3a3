package sizing

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/internal/engine/tape"
	"github.com/streamreplay/replay/internal/render/answer"
	"github.com/streamreplay/replay/trace"
)

// arrivals describes the times of the rows after a warm-up, in microseconds.
type arrivals struct {
	start, last int64
	// steps counts the gaps between distinct times, and oneSecond those of that length.
	rows, steps, oneSecond int64
	// The longest gap.
	gapFrom, gap int64
	// lastPlay is how long the last row plays for.
	lastPlay float64
}

func arrivalsOf(ctx context.Context, set *rows.Set, warmup tape.Options) (a arrivals, _ error) {
	a.start = set.Summary().FirstTime + warmup.WarmupTime
	a.last = a.start
	var row int64
	err := set.Scan(ctx, rows.Only(rows.Time, rows.Length, rows.Bitrate), func(batch *rows.Batch) error {
		for i, at := range batch[rows.Time] {
			if row++; row <= warmup.WarmupRows+1 {
				a.start = max(a.start, at)
				a.last = a.start
			}
			if row <= warmup.WarmupRows || at < a.start {
				continue
			}
			a.add(at)
			if a.lastPlay = 0; batch[rows.Bitrate][i] > 0 {
				a.lastPlay = 8e6 * float64(batch[rows.Length][i]) / float64(batch[rows.Bitrate][i])
			}
		}
		return nil
	})
	return a, err
}

func (a *arrivals) add(at int64) {
	gap := at - a.last
	if a.rows++; gap > 0 {
		a.steps++
	}
	if gap == 1e6 {
		a.oneSecond++
	}
	if gap > a.gap {
		a.gapFrom, a.gap = a.last, gap
	}
	a.last = at
}

func (a *arrivals) silence() string {
	date := func(at int64) string { return time.UnixMicro(at).UTC().Format(time.DateTime) }
	return fmt.Sprintf("no request arrives from %s to %s UTC", date(a.gapFrom), date(a.gapFrom+a.gap))
}

// BilledSpan returns the time that the rows after a warm-up stand for, so that their
// traffic can be scaled to a Month. It refuses a trace whose clock cannot support
// that, and doubts one whose clock may not. Set carried if paced viewings run on
// from the warm-up, as rows that follow one another.
func BilledSpan(ctx context.Context, t *trace.Trace, warmup harness.Warmup, carried bool) (time.Duration, []answer.Doubt, error) {
	const year = int64(365 * 24 * time.Hour / time.Microsecond)
	set := (*rows.Set)(t)
	if set.Summary().Untimed {
		return 0, nil, fmt.Errorf("%s: it has no times, so its traffic cannot be scaled to a month; name a time column with --columns, or use --target in place of prices", set.Name())
	}
	a, err := arrivalsOf(ctx, set, tape.Warmup(warmup).Options(set.Summary()))
	span := a.last - a.start
	switch {
	case err != nil:
		return 0, nil, err
	case a.gap > year:
		return 0, nil, fmt.Errorf("%s: %s, so its traffic cannot be scaled to a month; remove the rows with stray dates", set.Name(), a.silence())
	case span <= 0 || span > math.MaxInt64/int64(2*time.Microsecond):
		return 0, nil, fmt.Errorf("%s: its scored rows span no time, or centuries, so their traffic cannot be scaled to a month; check the time column and --warmup", set.Name())
	}
	if carried { // every row's bytes are billed, so the last ones get their turn of time too
		span += int64(min(a.lastPlay, float64(span/a.steps)))
	}
	return time.Duration(span) * time.Microsecond, answer.Found(a.doubt(set.Summary(), span)), nil
}

func (a *arrivals) doubt(summary rows.Summary, span int64) *answer.Doubt {
	const mostSilence, usualGaps, shortest = 0.1, 20, time.Hour
	silent, length := float64(a.gap)/float64(span), time.Duration(span)*time.Microsecond
	switch {
	case summary.FirstTime == 0 && a.oneSecond >= a.rows-1 && summary.LastTime == (summary.Rows-1)*1e6:
		return answer.Doubtf(answer.SuspectClock, "if the trace has no times, it has no month, and the origin's cost means nothing",
			"the times are just the row numbers")
	case a.steps > 1 && silent > mostSilence && a.gap/usualGaps > (a.last-a.start-a.gap)/(a.steps-1):
		return answer.Doubtf(answer.SuspectClock, "if a date is wrong or a log is missing, the origin's cost is too low",
			"%s, a gap that is %.0f%% of the span", a.silence(), 100*silent)
	case length < shortest:
		return answer.Doubtf(answer.SuspectClock, "use a trace of a day or more", "a month's cost is scaled up from only %s", units.FormatDuration(length.Round(time.Millisecond)))
	}
	return nil
}
