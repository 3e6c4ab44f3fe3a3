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
	for _, text := range []string{"0%", "101%", "0.1", ""} {
		if _, err := harness.ParseSample(text); err == nil {
			t.Errorf("%q was taken for a sample", text)
		}
	}
}

func TestASampleInventsNoHits(t *testing.T) {
	zipf := datasets.DefaultZipf()
	zipf.Requests, zipf.Objects, zipf.Skew = 25_000, 5000, 1.1
	requests := trial.Requests(t, trial.Keep(zipf.Generate(t.Context()))(t))
	const large = 1_000_000
	for _, c := range []struct {
		flags string
		// Every third request is for one object of this size, which few samples have.
		favourite int64
	}{{"--cache-size 0,999", 1000}, {"--cache-size 40%,100%", 1000}, {"--cache-size 999999", large}} {
		for i := range requests {
			if requests[i].Size, requests[i].Length = 1000, 1000; i%3 == 0 {
				requests[i].Object, requests[i].Size, requests[i].Length = "favourite", c.favourite, c.favourite
			}
		}
		replayed := trial.Trace(t, requests)
		possible := trial.Run(t, replayed, "--policy lru --cache-size 100%")[0].Hits
		for _, got := range trial.Run(t, replayed, c.flags+" --policy lru,mru,belady --sample 10% --seeds 4") {
			most := possible
			if got.CacheBytes < 1000 {
				most = 0
			} else if c.favourite == large {
				most -= int64(len(requests) / 3)
			}
			// The model groups objects of nearly one popularity, which blurs the count of first sights a little.
			if got.Hits > most+most/1000 || got.BytesHit > 1001*most {
				t.Errorf("%s at %s, seed %d: %d hits of %d bytes, and %d are possible", got.Policy, got.CacheSize, got.Seed, got.Hits, got.BytesHit, most)
			}
		}
	}
}

func TestEachSeedDrawsItsOwnSampleWhateverTheOtherCells(t *testing.T) {
	zipf := datasets.DefaultZipf()
	zipf.Requests, zipf.Objects = 20_000, 3000
	replayed := trial.Keep(zipf.Generate(t.Context()))(t)
	sweep := trial.Sweep(t, "--policy lru,fifo --cache-size 20% --sample 10% --seeds 3")
	together, cells := trial.Must(harness.Run(t.Context(), replayed, sweep))(t), sweep.Cells()
	if together[0].BytesHit == together[1].BytesHit || together[1].BytesHit == together[2].BytesHit {
		t.Error("two seeds gave one estimate")
	}
	for place, want := range together {
		sweep.Skip = func(index int) bool { return index != place }
		alone := trial.Must(harness.Run(t.Context(), replayed, sweep))(t)
		if len(alone) != 1 || want.Seed != cells[place].Seed || want.Policy != cells[place].Policy || len(differences(alone[0], want, modelled)) > 0 {
			t.Errorf("cell %d is %+v alone, and %+v among the others", place, alone, want)
		}
	}
}
