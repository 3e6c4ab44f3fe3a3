package lrucurve_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/engine/lrucurve"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/internal/engine/tape"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

func record(tb testing.TB, replayed *trace.Trace, flags string) *tape.Tape {
	tb.Helper()
	set, sweep := (*rows.Set)(replayed), trial.Sweep(tb, flags)
	summary := (*rows.Set)(replayed).Summary()
	cut, options := tape.Segmenting(sweep.Segments[0]).Cut(summary, sweep.AssumedBitrate), tape.Warmup(sweep.Warmup).Options(summary)
	recorded := tape.New(set, trial.Must(tape.NewCatalog(set.Objects(), cut))(tb), options)
	tb.Cleanup(recorded.Close)
	return trial.Must(recorded, recorded.Record(tb.Context()))(tb)
}

func replay(t *testing.T, replayed *trace.Trace, flags string, sizes ...int64) (losses []lrucurve.Losses) {
	t.Helper()
	list := strings.ReplaceAll(strings.Trim(fmt.Sprint(sizes), "[]"), " ", ",")
	for _, r := range trial.Run(t, replayed, flags+" --policy lru --cache-size "+list) {
		losses = append(losses, lossesOf(r))
	}
	return losses
}

func lossesOf(r harness.Result) lrucurve.Losses {
	return lrucurve.Losses{Misses: r.Accesses - r.Hits, MissedBytes: r.BytesRequested - r.BytesHit, OriginBytes: r.OriginBytes, DelayedStarts: r.DelayedStarts}
}

func TestTheCurveEqualsReplays(t *testing.T) {
	vod, zipf := datasets.DefaultVoD(), datasets.DefaultZipf()
	vod.Viewings, zipf.Requests, zipf.Objects = 600, 70000, 5000
	films, plain := trial.Keep(vod.Generate(t.Context()))(t), trial.Keep(zipf.Generate(t.Context()))(t)
	for flags, replayed := range map[string]*trace.Trace{
		"--segment 30s": films, "--segment 50MB --warmup 30%": films, "--segment whole --warmup 20m": films,
		"--segment whole": plain, "--warmup 40000": plain, "--segment 10KiB": plain,
	} {
		curve := trial.Must(lrucurve.Measure(t.Context(), record(t, replayed, flags)))(t)
		var sizes []int64
		for size := curve.Least() + curve.Least()/100; size < 2*replayed.Summary().ObjectBytes; size *= 2 {
			sizes = append(sizes, lrucurve.Round(size))
		}
		steps := 0
		for size := range curve.All() {
			if steps++; steps%500 == 1 && !slices.Contains(sizes, size) {
				sizes = append(sizes, size)
			}
		}
		for i, want := range replay(t, replayed, flags, sizes...) {
			if got, known := curve.At(sizes[i]); !known || got != want {
				t.Errorf("%s with %d bytes: got %+v (%v), want %+v", flags, sizes[i], got, known, want)
			}
		}
		if _, known := curve.At(curve.Least() - 1); known {
			t.Errorf("%s: it claims to know a cache that some segment does not fit", flags)
		}
	}
}

// Every size is replayed, and some objects are larger than most of those caches.
func TestSmallestIsTheFirstSizeThatWillDo(t *testing.T) {
	dips := 0
	for seed := range uint64(8) {
		random := rand.New(rand.NewPCG(seed, 5))
		var requests []trace.Request
		var objectSizes, sizes []int64
		for range 14 {
			objectSizes = append(objectSizes, 1+random.Int64N(7+70*random.Int64N(2)))
		}
		for range 150 {
			object := random.IntN(1 + random.IntN(len(objectSizes)))
			requests = append(requests, trace.Request{Object: fmt.Sprint(object), Size: objectSizes[object], Length: random.Int64N(objectSizes[object] + 1)})
		}
		replayed, flags := trial.Trace(t, requests), fmt.Sprint("--segment whole --warmup ", seed%2*40)
		for size := range replayed.Summary().ObjectBytes + 1 {
			sizes = append(sizes, size)
		}
		all, curve := replay(t, replayed, flags, sizes...), trial.Must(lrucurve.Measure(t.Context(), record(t, replayed, flags)))(t)
		for name, lost := range map[string]func(lrucurve.Losses) int64{
			"misses": func(l lrucurve.Losses) int64 { return l.Misses }, "origin bytes": func(l lrucurve.Losses) int64 { return l.OriginBytes },
		} {
			for range 12 {
				allowed := lost(all[random.IntN(1+random.IntN(len(all)))]) - random.Int64N(2)
				acceptable := func(l lrucurve.Losses) bool { return lost(l) <= allowed }
				want := slices.IndexFunc(all, acceptable)
				got, losses, err := curve.Smallest(t.Context(), 0, acceptable)
				if want < 0 && !errors.Is(err, lrucurve.ErrNone) || want >= 0 && (err != nil || got != int64(want) || losses != all[want]) {
					t.Errorf("seed %d, at most %d %s: got %d and %v, want %d", seed, allowed, name, got, err, want)
				}
				if want >= 0 && slices.ContainsFunc(all[want:], func(l lrucurve.Losses) bool { return !acceptable(l) }) {
					dips++
				}
			}
		}
	}
	if dips < 10 {
		t.Errorf("only %d cases were not monotone", dips)
	}
}

func BenchmarkMeasure(b *testing.B) {
	zipf := datasets.DefaultZipf()
	zipf.Requests, zipf.Objects = 5e6, 1e6
	recorded := record(b, trial.Keep(zipf.Generate(b.Context()))(b), "")
	for b.Loop() {
		trial.Must(lrucurve.Measure(b.Context(), recorded))(b)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N)/5e6, "ns/access")
}
