package video_test

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

func films(change func(*datasets.VoD)) func(context.Context) (*trace.Trace, error) {
	vod := datasets.DefaultVoD()
	vod.MinLength, vod.MaxLength, vod.Bitrates = time.Hour, time.Hour, []int64{4e6}
	change(&vod)
	return vod.Generate
}

// BenchmarkShapes times the video and layered policies against LRU on the shapes of
// trace that would show a scan of the cache, of a title or of its viewers.
func BenchmarkShapes(b *testing.B) {
	zipf := datasets.DefaultZipf()
	zipf.Requests, zipf.Objects = 4_000_000, 4_000_000
	shapes := []struct {
		name, flags string
		generate    func(context.Context) (*trace.Trace, error)
	}{
		{"million-held", "--segment 60s --cache-size 38TB", films(func(v *datasets.VoD) {
			v.Titles, v.Viewings, v.ArrivalRate, v.Skew = 100_000, 170_000, 1, 0.7
		})},
		{"plain", "--cache-size 30%", zipf.Generate},
		{"long-hls", "--cache-size 20%", films(func(v *datasets.VoD) {
			v.Titles, v.Viewings, v.ArrivalRate, v.Piece, v.SeekInterval = 60, 500, 0.01, time.Second, 5*time.Minute
		})},
		{"crowd", "--segment 10s --cache-size 50%", films(func(v *datasets.VoD) { v.Titles, v.Viewings, v.ArrivalRate = 2, 10_000, 3 })},
	}
	for _, shape := range shapes {
		b.Run(shape.name, func(b *testing.B) {
			requests := trial.Keep(shape.generate(b.Context()))(b)
			for _, policy := range []string{
				"prefix", "exponential", "adaptive-lazy", "two-layer", "diff-attribute", "diff-attribute:threshold=min", "diff-attribute:threshold=max",
				"rejaie", "drop-layers", "polish-replace", "lqhr", "llq", "lcq",
			} {
				b.Run(policy, func(b *testing.B) {
					sweep := trial.Sweep(b, fmt.Sprintf("--policy lru,%s %s", policy, shape.flags))
					sweep.Workers, sweep.Policies[0].Definition.SizesAtOnce = 1, 0 // the two-method LRU
					for b.Loop() {
						results := trial.Must(harness.Run(b.Context(), requests, sweep))(b)
						b.ReportMetric(results[1].Elapsed*1e9/float64(results[1].Accesses), "ns/access")
						b.ReportMetric(results[1].Elapsed/results[0].Elapsed, "x-lru")
						b.ReportMetric(results[0].Elapsed*1e9/float64(results[0].Accesses), "lru-ns/access")
						b.ReportMetric(float64(results[1].SegmentsHeld), "held")
						b.ReportMetric(float64(results[1].Evictions), "evictions")
					}
				})
			}
		})
	}
}
