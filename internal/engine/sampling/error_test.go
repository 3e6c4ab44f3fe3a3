package sampling_test

import (
	"context"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/internal/engine/sampling"
	"github.com/streamreplay/replay/internal/engine/tape"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

func countsOf(r harness.Result) proxy.Counts {
	return proxy.Counts{
		Totals: tape.Totals{Requests: r.Requests, Accesses: r.Accesses, Viewings: r.Viewings, Bytes: r.BytesRequested},
		Misses: r.Accesses - r.Hits, DelayedStarts: r.DelayedStarts, BytesHit: r.BytesHit, OriginBytes: r.OriginBytes,
		Evictions: r.Evictions, QualityHits: float64(r.Hits), SegmentsHeld: r.SegmentsHeld, BytesHeld: r.BytesHeld,
	}
}

// longest stands for the longest segment: every cache here holds any piece of a film.
func longest(segment string) int64 {
	if segment == "whole" {
		return math.MaxInt64
	}
	return 1
}

// deviations are in points, one for each cell and seed.
type deviations struct{ byteHits, hits, starts, uncorrected []float64 }

func measure(tb testing.TB, whole *trace.Trace, full []harness.Result, share float64, seeds uint64) (d deviations) {
	tb.Helper()
	off := func(part, total int64, want float64) float64 {
		return 100 * math.Abs(float64(part)/float64(total)-want)
	}
	for seed := range seeds {
		sample := sampleOf(tb, whole, share, seed+1)
		scale := trial.Must(sampling.ScaleOf(tb.Context(), (*rows.Set)(whole), (*rows.Set)(sample)))(tb)
		for _, want := range full {
			miniature := scale.For(want.CacheBytes, longest(want.Segment))
			c := countsOf(trial.Run(tb, sample, fmt.Sprintf("--policy %s --segment %s --cache-size %d", want.Policy, want.Segment, miniature.CacheBytes))[0])
			d.uncorrected = append(d.uncorrected, off(c.BytesHit, c.Bytes, want.ByteHitRatio))
			miniature.Enlarge(&c)
			d.byteHits, d.hits = append(d.byteHits, off(c.BytesHit, c.Bytes, want.ByteHitRatio)), append(d.hits, off(c.Accesses-c.Misses, c.Accesses, want.HitRatio))
			d.starts = append(d.starts, off(c.DelayedStarts, c.Viewings, want.DelayedStartRatio))
		}
	}
	return d
}

func mean(values []float64) (sum float64) {
	for _, value := range values {
		sum += value / float64(len(values))
	}
	return sum
}

func zipf(requests, objects int64, skew float64) func(context.Context) (*trace.Trace, error) {
	z := datasets.DefaultZipf()
	z.Requests, z.Objects, z.Skew = requests, objects, skew
	return z.Generate
}

func TestEstimatesAreCloseDespitePopularTitles(t *testing.T) {
	whole := trial.Keep(zipf(200_000, 30_000, 1)(t.Context()))(t)
	// Sieve does not scale as well: docs/scale.md says so.
	for policy, allowed := range map[string]float64{"lru": 1, "sieve": 7} {
		d := measure(t, whole, trial.Run(t, whole, "--cache-size 0,2%,20%,100% --policy "+policy), 0.1, 5)
		if worst := slices.Max(slices.Concat(d.byteHits, d.hits, d.starts)); worst > allowed || mean(d.byteHits) > mean(d.uncorrected)/3 {
			t.Errorf("%s is off by up to %.2f points; byte hits by %.2f on average, and %.2f uncorrected", policy, worst, mean(d.byteHits), mean(d.uncorrected))
		}
	}
}

func TestAWholeSampleChangesNothing(t *testing.T) {
	whole := pieces(t)
	sample := sampleOf(t, whole, 1, 1)
	scale := trial.Must(sampling.ScaleOf(t.Context(), (*rows.Set)(whole), (*rows.Set)(sample)))(t)
	for _, want := range trial.Run(t, whole, "--policy lru --cache-size 0,3%,200%") {
		miniature := scale.For(want.CacheBytes, longest(want.Segment))
		got := countsOf(trial.Run(t, sample, fmt.Sprint("--policy lru --cache-size ", miniature.CacheBytes))[0])
		if miniature.Enlarge(&got); !reflect.DeepEqual(got, countsOf(want)) || scale.WarmupRows(77) != 77 {
			t.Errorf("got %+v, want %+v", got, countsOf(want))
		}
	}
}

func TestEnlargedCountsStayConsistent(t *testing.T) {
	whole := trial.Keep(zipf(5000, 300, 1.2)(t.Context()))(t)
	for seed := range uint64(20) {
		sample := sampleOf(t, whole, 0.05, seed)
		scale := trial.Must(sampling.ScaleOf(t.Context(), (*rows.Set)(whole), (*rows.Set)(sample)))(t)
		for _, size := range []int64{0, 100_000, 2_000_000, math.MaxInt64} {
			miniature := scale.For(size, math.MaxInt64)
			c := countsOf(trial.Run(t, sample, fmt.Sprint("--policy mru --cache-size ", miniature.CacheBytes))[0])
			c.Delays = []proxy.Delay{{Seconds: 1, Starts: c.DelayedStarts / 3}, {Seconds: 2, Starts: c.DelayedStarts - c.DelayedStarts/3}}
			miniature.Enlarge(&c)
			var delayed int64
			for _, delay := range c.Delays {
				delayed += delay.Starts
			}
			if c.Requests != 5000 || c.Bytes != whole.Summary().BytesRequested || c.Misses > c.Accesses || c.BytesHit < 0 || c.BytesHeld > size ||
				c.DelayedStarts > c.Viewings || delayed != c.DelayedStarts || size == 0 && c.BytesHit != 0 {
				t.Errorf("seed %d, %d bytes: %+v", seed, size, c)
			}
		}
	}
}

// BenchmarkError makes the table in docs/scale.md.
func BenchmarkError(b *testing.B) {
	films := func(drift time.Duration) func(context.Context) (*trace.Trace, error) {
		vod := datasets.DefaultVoD()
		vod.Titles, vod.Viewings, vod.ArrivalRate, vod.Drift = 10_000, 60_000, 0.5, drift
		return vod.Generate
	}
	for _, w := range []struct {
		name, segment string
		generate      func(context.Context) (*trace.Trace, error)
	}{
		{"zipf-0.7", "whole", zipf(2e6, 300_000, 0.7)}, {"zipf-1.0", "whole", zipf(2e6, 300_000, 1)},
		{"films", "120s", films(0)}, {"drifting-films", "120s", films(6 * time.Hour)}, {"cloudphysics", "whole", nil},
	} {
		b.Run(w.name, func(b *testing.B) {
			var whole *trace.Trace
			if w.generate == nil {
				whole = trial.Open(b, trial.Data(b, "cache/cloudphysics.csv.gz"))
			} else {
				whole = trial.Keep(w.generate(b.Context()))(b)
			}
			full := trial.Run(b, whole, "--policy lru,s3fifo,belady --cache-size 1%,5%,20% --segment "+w.segment)
			for _, share := range []float64{0.01, 0.1} {
				b.Run(fmt.Sprint(share), func(b *testing.B) {
					for b.Loop() {
						d := measure(b, whole, full, share, 10)
						b.ReportMetric(mean(d.byteHits), "byte-hit-error")
						b.ReportMetric(slices.Max(d.byteHits), "worst")
						b.ReportMetric(mean(d.hits), "hit-error")
						b.ReportMetric(mean(d.starts), "start-error")
						b.ReportMetric(mean(d.uncorrected), "uncorrected")
					}
				})
			}
		})
	}
}
