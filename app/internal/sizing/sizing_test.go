package sizing_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/streamreplay/replay/app/internal/sizing"
	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

func size(t *testing.T, replayed *trace.Trace, flags, target string, prices *sizing.Prices) *sizing.Study {
	t.Helper()
	goal := sizing.Goal{Prices: prices, Precision: 0.001, OnlyListed: strings.Contains(flags, "--cache-size")}
	if target != "" {
		goal.Target = trial.Must(sizing.ParseTarget(target))(t)
	}
	return trial.Must(sizing.Run(t.Context(), replayed, trial.Sweep(t, flags), goal))(t)[0]
}

func films(t *testing.T, classes ...datasets.ViewerClass) *trace.Trace {
	t.Helper()
	vod := datasets.DefaultVoD()
	vod.Titles, vod.Viewings, vod.Classes = 30, 300, classes
	return trial.Keep(vod.Generate(t.Context()))(t)
}

func TestAnswersMeetTheTargetAndSlightlyLessDoesNot(t *testing.T) {
	plain, thinned := films(t), films(t, datasets.ViewerClass{Rate: 3e6, Weight: 1})
	for _, c := range []struct {
		replayed      *trace.Trace
		flags, target string
		exact         bool
	}{
		{plain, "--segment 5m", "byte_hit_ratio=0.6", true},
		{plain, "--segment 200MB --warmup 20%", "hit_ratio=55%", true},
		{plain, "--segment whole", "bytes_hit=20GB", true}, // below the largest film
		{plain, "--segment 5m --cost-ratio 3", "transfer_cost=0.7", true},
		{plain, "--segment 5m", "origin_bytes=200GB", true},
		{plain, "--segment 5m --warmup 10m", "delayed_start_ratio=0.3", true},
		{plain, "--segment 5m", "startup_delay_mean_s=100ms", false},
		{thinned, "--segment 5m", "byte_hit_ratio=0.6", false},
	} {
		study := size(t, c.replayed, c.flags+" --policy lru,sieve", c.target, nil)
		target := study.Goal.Target
		for _, a := range study.Answers {
			valueAt := func(size int64) float64 {
				return target.Metric.Value(&trial.Run(t, c.replayed, fmt.Sprintf("%s --policy %s --cache-size %d", c.flags, a.Policy, size))[0])
			}
			less, sign := a.Chosen.CacheBytes/100*99, float64(target.Metric.Better)
			if a.Exact {
				less = a.Chosen.CacheBytes - 1
			}
			if got := valueAt(a.Chosen.CacheBytes); a.Status != sizing.Found || a.Exact != (c.exact && a.Policy == "lru") || a.Chosen.CacheBytes < study.Floor ||
				got != a.Chosen.Value || sign*got < sign*target.Value || sign*valueAt(less) >= sign*target.Value {
				t.Errorf("%s %s, %s: %s at %+v, exact: %v; a replay gives %v, and %v with less", c.flags, c.target, a.Policy, a.Status, a.Chosen, a.Exact, got, valueAt(less))
			}
		}
	}
}

// From 90 bytes to 109 the large object flushes the small ones.
func TestTheSmallestSizeIsFoundBelowADip(t *testing.T) {
	replayed := trial.Text(t, "object,size\n"+strings.Repeat("a,10\nb,10\nlarge,90\n", 10))
	for _, a := range size(t, replayed, "--policy lru,fifo", "hits=18", nil).Answers {
		if a.Chosen.CacheBytes != 20 {
			t.Errorf("%s: got %d bytes, want 20", a.Policy, a.Chosen.CacheBytes)
		}
	}
}

func TestTargetsOutOfReach(t *testing.T) {
	replayed := trial.Text(t, "object,size\na,10\na,10\na,10\na,10\n")
	for target, want := range map[string][2]sizing.Status{
		"hit_ratio=0.5": {sizing.Found, sizing.Found}, "hit_ratio=0.75": {sizing.Found, sizing.NotReached}, "hit_ratio=0.76": {sizing.AboveCeiling, sizing.AboveCeiling},
	} {
		study := size(t, replayed, "--policy lru,lru:admit=second-hit", target, nil)
		if got := [2]sizing.Status{study.Answers[0].Status, study.Answers[1].Status}; got != want || study.Ceiling() != 0.75 {
			t.Errorf("%s: got %v under a ceiling of %v, want %v", target, got, study.Ceiling(), want)
		}
	}
}

func TestNoSizeIsCheaperThanTheAnswer(t *testing.T) {
	replayed, prices := films(t), &sizing.Prices{Disk: 25, Origin: 0.02}
	const flags = "--segment 5m --warmup 10m --policy lru,lfu"
	span := replayed.Summary().Last.Sub(replayed.Summary().First) - 10*time.Minute
	sizes := " --cache-size 0"
	for percent := 1; percent <= 100; percent++ {
		sizes += fmt.Sprintf(",%d%%", percent)
	}
	// Every row after the warm-up is billed, as a run would score it if it were a viewing of its own.
	unlinked := trial.Requests(t, replayed)
	for i := range unlinked {
		unlinked[i].Viewing = ""
	}
	results := trial.Run(t, trial.Trace(t, unlinked), flags+sizes)
	for target, least := range map[string]float64{"": 0, "byte_hit_ratio=0.85": 0.85} {
		for _, a := range size(t, replayed, flags, target, prices).Answers {
			cheapest := math.Inf(1)
			for _, r := range results {
				if r.Policy == a.Policy && r.ByteHitRatio >= least {
					cheapest = min(cheapest, float64(r.CacheBytes)*25e-9+float64(r.OriginBytes)*0.02e-9*720/span.Hours())
				}
			}
			// A search by replay may settle in a dip beside the deepest.
			allowed := map[string]float64{"lru": 1.001, "lfu": 1.02}[a.Policy]
			if got := a.Chosen.Cost(); got > cheapest*allowed || got < cheapest*0.97 || a.Chosen.ByteHitRatio < least || a.Chosen.CacheBytes == 0 {
				t.Errorf("%s %s: %+v, and the cheapest replay costs %v", a.Policy, target, a.Chosen, cheapest)
			}
		}
	}
}

func TestTheSpanLeavesOutTheWarmup(t *testing.T) {
	replayed := trial.Text(t, "time,object,size\n0,a,1\n100,a,1\n400,a,1\n1000,a,1\n")
	for warmup, want := range map[string]float64{"none": 1000, "2": 600, "25%": 900, "50s": 950} {
		if got := size(t, replayed, "--policy lru --warmup "+warmup, "", &sizing.Prices{}).Span.Seconds(); got != want {
			t.Errorf("--warmup %s: %v s, want %v", warmup, got, want)
		}
	}
}

func TestListedSizesAndSeeds(t *testing.T) {
	replayed := films(t)
	const flags = "--segment 5m --policy random --seeds 3 --cache-size "
	got, want := size(t, replayed, flags+"90%,1%,50%", "hit_ratio=0.4", nil).Answers[0], 0.0
	for _, r := range trial.Run(t, replayed, flags+"50%") {
		want += r.HitRatio / 3
	}
	if len(got.Curve) != 3 || got.Chosen.CacheBytes != replayed.Summary().ObjectBytes/2 || math.Abs(got.Chosen.Value-want) > 1e-12 {
		t.Errorf("got %+v, want half the content and %v", got, want)
	}
}

func TestPrices(t *testing.T) {
	for text, want := range map[string]float64{"0.08": 0.08, "80/TB": 0.08, "0 / GB": 0, "1.073741824/GiB": 1} {
		if got, err := sizing.ParsePrice(text); err != nil || math.Abs(got-want) > 1e-12 {
			t.Errorf("%s: got %v and %v, want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "$1", "-1", "NaN", "Inf", "1/", "0/", "1/2TB", "1/month", "0,08"} {
		if got, err := sizing.ParsePrice(text); err == nil {
			t.Errorf("%q was read as %v", text, got)
		}
	}
}

func FuzzGoals(f *testing.F) {
	f.Add("byte_hit_ratio=90%")
	f.Add("80/TB")
	f.Fuzz(func(t *testing.T, text string) {
		if target, err := sizing.ParseTarget(text); err == nil && (!(target.Value >= 0) || math.IsInf(target.Value, 0)) {
			t.Errorf("%q gave the target %v", text, target.Value)
		}
		if price, err := sizing.ParsePrice(text); err == nil && (!(price >= 0) || math.IsInf(price, 0)) {
			t.Errorf("%q gave the price %v", text, price)
		}
	})
}
