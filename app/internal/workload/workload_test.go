package workload

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

func describe(t *testing.T, described *trace.Trace) *Description {
	t.Helper()
	d := trial.Must(Describe(t.Context(), (*rows.Set)(described)))(t)
	trial.Must(d.Files())(t)
	return d
}

func TestCoverageAgreesWithMarkingEveryByte(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	seen := newCoverage(200)
	var read [200][120]bool
	for range 6000 {
		object, offset, length := random.Int64N(200), random.Int64N(100)*random.Int64N(9)/8, 1+random.Int64N(12)
		var want int64
		for at := offset; at < offset+length; at++ {
			if !read[object][at] {
				read[object][at] = true
				want++
			}
		}
		if got := seen.add(object, offset, length); got != want {
			t.Fatalf("%d bytes of object %d at %d: %d are fresh, want %d", length, object, offset, got, want)
		}
	}
}

func TestASmallWorkloadByHand(t *testing.T) {
	d := describe(t, trial.Text(t, `object,size,offset,length,viewing,title,position
film,1000,0,200,a,,
film,1000,950,50,a,,
film,1000,0,1000,b,,
film,1000,100,500,c,,
p1,10,0,10,d,show,1
p2,10,0,10,d,show,2
p1,10,0,10,e,show,1
page,80,0,80,,,
`))
	for name, pair := range map[string][2]float64{
		"touched": {float64(d.TouchedBytes), 1100}, "hit ratio": {d.InfiniteHitRatio, 2.0 / 8}, "byte hit ratio": {d.InfiniteByteHitRatio, 760.0 / 1860},
		"one-hit": {d.OneHitShare, 0.5}, "top": {d.TopTenShare, 0.5}, "median size": {float64(d.SizeMedian), 10}, "videos": {float64(d.VideoViewings), 5},
		"watched": {*d.WatchedMean, (0.25 + 1 + 0.5 + 1 + 0.5) / 5}, "completed": {*d.CompletedShare, 0.4},
	} {
		if math.Abs(pair[0]-pair[1]) > 1e-6 {
			t.Errorf("%s is %v, want %v", name, pair[0], pair[1])
		}
	}
	if one := describe(t, trial.Text(t, "a\n")); one.ZipfAlpha != nil || one.WatchedMean != nil || one.InfiniteHitRatio != 0 {
		t.Errorf("one request gave %+v", one)
	}
}

func TestSkewAndCeilingMatchTheGeneratorAndTheHarness(t *testing.T) {
	for _, skew := range []float64{0.6, 1.1} {
		zipf := datasets.DefaultZipf()
		zipf.Requests, zipf.Objects, zipf.Skew = 100_000, 5000, skew
		generated := trial.Keep(zipf.Generate(t.Context()))(t)
		d, full := describe(t, generated), trial.Run(t, generated, "--policy lru --cache-size 100%")[0]
		if math.Abs(*d.ZipfAlpha-skew) > 0.05 || d.TouchedBytes != full.OriginBytes || d.InfiniteHitRatio != ratio(full.Hits, full.Accesses) {
			t.Errorf("skew %v gave %v, %d bytes and hit ratio %v; the harness gave %+v", skew, *d.ZipfAlpha, d.TouchedBytes, d.InfiniteHitRatio, full)
		}
	}
}

func TestTheSizeFigureCountsAllOfACluster(t *testing.T) {
	d := Description{Objects: 4, ObjectBytes: 10_000, SizeLargest: 6997, sizes: []int64{1000, 1001, 1002, 6997}}
	if points := d.sizeFigure().Series[0].Points; len(points) != 2 || points[0].X != 1002 || points[0].Y != 75 || points[1].Y != 100 {
		t.Errorf("got %v", points)
	}
}
