package playhead_test

import (
	"context"
	"testing"
	"time"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

// BenchmarkAgainstLRU times playhead with a million segments held,
// and with thousands of viewers in one title.
func BenchmarkAgainstLRU(b *testing.B) {
	films := datasets.DefaultVoD()
	films.Titles, films.Viewings, films.ArrivalRate, films.Skew = 100_000, 150_000, 1, 0.7
	films.MinLength, films.MaxLength, films.Bitrates = time.Hour, time.Hour, []int64{4e6}
	longFilms, crowd := films, films
	longFilms.Titles, longFilms.Viewings = 2000, 3000
	crowd.Titles, crowd.Viewings, crowd.ArrivalRate = 2, 10_000, 3
	objects := datasets.DefaultZipf()
	objects.Requests, objects.Objects, objects.Skew, objects.MedianSize, objects.SizeSigma = 8_000_000, 5_000_000, 0.8, 1000, 0
	for _, shape := range []struct {
		name, flags string
		generate    func(context.Context) (*trace.Trace, error)
	}{
		{"million-minutes", "--segment 60s --cache-size 30TB", films.Generate},
		{"million-seconds", "--segment 1s --cache-size 500GB", longFilms.Generate},
		{"million-objects", "--cache-size 1GB", objects.Generate},
		{"crowd", "--segment 10s --cache-size 50%", crowd.Generate},
	} {
		b.Run(shape.name, func(b *testing.B) {
			requests := trial.Keep(shape.generate(b.Context()))(b)
			sweep := trial.Sweep(b, "--policy lru,playhead "+shape.flags)
			sweep.Workers, sweep.Repeat = 1, 2           // repeats wait for the tape, and so do not share the machine with it
			sweep.Policies[0].Definition.SizesAtOnce = 0 // the two-method LRU
			for b.Loop() {
				results := trial.Must(harness.Run(b.Context(), requests, sweep))(b)
				lru, own := results[0], results[1]
				b.ReportMetric(own.Elapsed*1e9/float64(own.Accesses), "ns/access")
				b.ReportMetric(own.Elapsed/lru.Elapsed, "x-lru")
				b.ReportMetric(float64(own.SegmentsHeld), "held")
			}
		})
	}
}
