package harness_test

import (
	"math"
	"strings"
	"testing"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/tools/trial"
)

func TestASampleEstimatesTheWholeRunAndIsMarked(t *testing.T) {
	zipf := datasets.DefaultZipf()
	zipf.Requests, zipf.Objects = 200_000, 30_000
	replayed := trial.Keep(zipf.Generate(t.Context()))(t)
	for _, warmup := range []string{"none", "30%", "50000"} {
		flags := "--policy lru,belady --cache-size 10%,200MB --warmup " + warmup
		sampled := trial.Run(t, replayed, flags+" --sample 10%")
		for i, want := range trial.Run(t, replayed, flags+" --sample 100%") {
			got := sampled[i]
			if got.Cell != want.Cell || got.ObjectBytes != want.ObjectBytes || got.Hits == want.Hits ||
				math.Abs(got.ByteHitRatio-want.ByteHitRatio) > 0.03 || math.Abs(got.InfiniteHitRatio-want.InfiniteHitRatio) > 0.01 ||
				math.Abs(float64(got.Requests)/float64(want.Requests)-1) > 0.01 {
				t.Errorf("%s:\n got %+v\nwant %+v", flags, got, want)
			}
			if got.Sample != 0.1 || !math.IsNaN(want.Sample) || !math.IsNaN(got.ByteHitBound) || !strings.Contains(got.Settings, "sample=10%") {
				t.Errorf("%s: the marks are %v, %v and %q", flags, got.Sample, want.Sample, got.Settings)
			}
		}
	}
	if notes := trial.Run(t, replayed, "--policy lru --cache-size 1% --sample 10%")[0].Notes; !strings.Contains(strings.Join(notes, " "), "estimate is rough") {
		t.Errorf("no warning of a tiny scaled cache in %q", notes)
	}
	for _, text := range []string{"0%", "101%", "0.1", ""} {
		if _, err := harness.ParseSample(text); err == nil {
			t.Errorf("%q was taken for a sample", text)
		}
	}
}
