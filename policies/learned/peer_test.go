package learned_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

// resized opens a real trace with each object at the size that its first request is given.
func resized(t *testing.T, name string, sizeOf func(trace.Request) int64) *trace.Trace {
	t.Helper()
	requests, sizes := trial.Requests(t, trial.Open(t, trial.Data(t, name))), map[string]int64{}
	for i, r := range requests {
		if sizes[r.Object] == 0 {
			sizes[r.Object] = sizeOf(r)
		}
		requests[i].Size, requests[i].Length = sizes[r.Object], sizes[r.Object]
	}
	return trial.Trace(t, requests)
}

// The peers' byte-hit ratios are those of docs/learned-policies.md, which says how they were taken.
func TestTheyAreNearTheirPeers(t *testing.T) {
	unit := func(trace.Request) int64 { return 1 }
	blocks, pages := resized(t, "cache/cloudphysics.csv.gz", unit), resized(t, "traces/web12.csv.zst", unit)
	sized := resized(t, "cache/cloudphysics.csv.gz", func(r trace.Request) int64 { return r.Length })
	for _, c := range []struct {
		trace     *trace.Trace
		policy    string
		tolerance float64
		percents  map[int]float64 // by cache size
	}{
		{blocks, "qdlp", 0.005, map[int]float64{500: 17.16, 5000: 25.58, 20000: 43.42}},
		{pages, "qdlp", 0.005, map[int]float64{150: 42.63, 700: 64.65, 3000: 78.71}},
		{blocks, "lecar", 0.2, map[int]float64{500: 16.38, 5000: 19.63, 20000: 42.39}},
		{pages, "lecar", 0.2, map[int]float64{150: 41.35, 700: 61.80, 3000: 77.25}},
		{blocks, "cacheus", 1, map[int]float64{500: 17.00, 5000: 24.28, 20000: 46.69}},
		{pages, "cacheus", 0.2, map[int]float64{150: 40.54, 700: 62.08, 3000: 77.19}},
		{sized, "3l-cache:batch=4096", 1, map[int]float64{400e6: 19.14}},
		{pages, "lrb:batch=16384:window=20000", 0.2, map[int]float64{3000: 77.58}},
	} {
		for size, want := range c.percents {
			r := trial.Run(t, c.trace, fmt.Sprintf("--policy %s --cache-size %d", c.policy, size))[0]
			if got := 100 * float64(r.BytesHit) / float64(r.BytesRequested); math.Abs(got-want) > c.tolerance {
				t.Errorf("%s at %d hits %.2f%% of bytes, and its peer %.2f%%", c.policy, size, got, want)
			}
		}
	}
}
