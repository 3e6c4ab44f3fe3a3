package all_test

import (
	"context"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

func films(change func(*datasets.VoD)) func(context.Context) (*trace.Trace, error) {
	vod := datasets.DefaultVoD()
	vod.MinLength, vod.MaxLength, vod.Bitrates = time.Hour, time.Hour, []int64{4e6}
	change(&vod)
	return vod.Generate
}

// BenchmarkShapes times the policies that train no model, and the servers' models, against the two-method
// LRU in the ideal server, on the shapes of trace that would show a scan of the cache, of a title or of its viewers.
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
	cells := []string{"--policy diff-attribute:threshold=min", "--policy diff-attribute:threshold=max"}
	for _, definition := range policies.All() {
		if !slices.Contains([]string{"lru", "lrb", "3l-cache", "avic"}, definition.Name) {
			cells = append(cells, "--policy "+definition.Name)
		}
	}
	cells = append(cells, "--server http --policy lru")
	for _, server := range []string{"nginx", "varnish", "squid", "trafficserver"} {
		cells = append(cells, "--server "+server+" --policy own")
	}
	for _, shape := range shapes {
		b.Run(shape.name, func(b *testing.B) {
			requests := trial.Keep(shape.generate(b.Context()))(b)
			for _, cell := range cells {
				b.Run(strings.Fields(cell)[1], func(b *testing.B) {
					for b.Loop() {
						_, lru := timeCell(b, requests, "--policy lru "+shape.flags)
						result, nanoseconds := timeCell(b, requests, cell+" "+shape.flags)
						b.ReportMetric(nanoseconds, "ns/access")
						b.ReportMetric(nanoseconds/lru, "x-lru")
						b.ReportMetric(lru, "lru-ns/access")
						b.ReportMetric(float64(result.SegmentsHeld), "held")
						b.ReportMetric(float64(result.Evictions), "evictions")
					}
				})
			}
		})
	}
}

// timeCell plays one cell by Hit and Miss, and returns its time for an access.
func timeCell(b *testing.B, requests *trace.Trace, flags string) (_ harness.Result, nanoseconds float64) {
	b.Helper()
	sweep := trial.Sweep(b, flags)
	sweep.Workers, sweep.Policies[0].Definition.SizesAtOnce = 1, 0 // one worker starts the cell once the tape is recorded
	result := trial.Must(harness.Run(b.Context(), requests, sweep))(b)[0]
	return result, result.Elapsed * 1e9 / float64(result.Accesses)
}
