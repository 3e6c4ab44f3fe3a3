package bound_test

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/internal/engine/bound"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/internal/engine/tape"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/policytest"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

func record(tb testing.TB, replayed *trace.Trace, segmentBytes int64, warmupRows int) *tape.Tape {
	tb.Helper()
	set := (*rows.Set)(replayed)
	recorded := tape.New(set, trial.Must(tape.NewCatalog(set.Objects(), tape.Cut{Bytes: segmentBytes}))(tb), tape.Options{WarmupRows: int64(warmupRows)})
	tb.Cleanup(recorded.Close)
	return trial.Must(recorded, recorded.Record(tb.Context()))(tb)
}

type read struct {
	object int
	bytes  int64
}

func randomReads(random *rand.Rand, count, objects int, largest int64, partial bool) (reads []read, sizes []int64) {
	for range objects {
		sizes = append(sizes, 1+random.Int64N(largest))
	}
	for range count {
		object := random.IntN(1 + random.IntN(objects))
		if reads = append(reads, read{object, sizes[object]}); partial && random.IntN(2) == 0 {
			reads[len(reads)-1].bytes = 1 + random.Int64N(sizes[object])
		}
	}
	return reads, sizes
}

func curveOf(t *testing.T, reads []read, sizes []int64, warmup int, smallestCache int64) *bound.Curve {
	t.Helper()
	var requests []trace.Request
	for _, r := range reads {
		requests = append(requests, trace.Request{Object: strconv.Itoa(r.object), Size: sizes[r.object], Length: r.bytes})
	}
	return trial.Must(bound.Measure(t.Context(), record(t, trial.Trace(t, requests), 0, warmup), smallestCache))(t)
}

// optimum tries every set of objects that could be held after each access.
func optimum(reads []read, sizes []int64, warmup int, capacity int64) int64 {
	bytesOf := make([]int64, 1<<len(sizes))
	for set := 1; set < len(bytesOf); set++ {
		bytesOf[set] = bytesOf[set&(set-1)] + sizes[bits.TrailingZeros(uint(set))]
	}
	best := map[int]int64{0: 0}
	for i, r := range reads {
		next := map[int]int64{}
		for held, earned := range best {
			if held>>r.object&1 != 0 && i >= warmup {
				earned += r.bytes
			}
			for kept := range bytesOf {
				if kept&^(held|1<<r.object) == 0 && bytesOf[kept] <= capacity {
					next[kept] = max(next[kept], earned)
				}
			}
		}
		best = next
	}
	return best[0]
}

func TestNoScheduleBeatsTheBound(t *testing.T) {
	random, tight := rand.New(rand.NewPCG(1, 2)), 0
	for round := range 300 {
		largest := []int64{1, 9, 1000, 1 << 58}[round%4]
		reads, sizes := randomReads(random, 4+random.IntN(20), 5, largest, round%3 == 0)
		warmup := random.IntN(2) * random.IntN(len(reads))
		curve := curveOf(t, reads, sizes, warmup, 0)
		for range 5 {
			capacity := random.Int64N(3*largest + 1)
			got, best := curve.BytesHit(capacity), optimum(reads, sizes, warmup, capacity)
			if got < best {
				t.Fatalf("%v of %v after %d, in %d bytes: the bound is %d, and a schedule earns %d", reads, sizes, warmup, capacity, got, best)
			} else if got == best && best > 0 {
				tight++
			}
		}
	}
	if tight < 300 {
		t.Errorf("the bound was reached only %d times", tight)
	}
}

// plainBound sorts every interval, and buys a fraction of the last.
func plainBound(reads []read, sizes []int64, warmup int, capacity int64) (earned float64) {
	type interval struct{ cost, bytes float64 }
	var intervals []interval
	previous, opened := map[int]int{}, max(warmup-1, 0)
	for i, r := range reads {
		if before, seen := previous[r.object]; seen && i >= warmup && sizes[r.object] <= capacity {
			intervals = append(intervals, interval{float64(sizes[r.object]) * float64(i-max(before, opened)), float64(r.bytes)})
		}
		previous[r.object] = i
	}
	slices.SortFunc(intervals, func(a, b interval) int { return cmp.Compare(a.cost/a.bytes, b.cost/b.bytes) })
	budget := float64(capacity) * float64(len(reads)-1-opened)
	for _, next := range intervals {
		earned += next.bytes * min(1, max(budget, 0)/next.cost)
		budget -= next.cost
	}
	return earned
}

func TestTheHistogramRoundsUpByLittle(t *testing.T) {
	for seed := range 4 {
		reads, sizes := randomReads(rand.New(rand.NewPCG(uint64(seed), 2)), 70000, 2000, 1<<40, seed%2 == 0)
		warmup := seed / 2 * 40000
		curve, previous := curveOf(t, reads, sizes, warmup, 0), int64(0)
		for capacity := int64(1 << 40); capacity < 1<<52; capacity *= 5 {
			got, want := curve.BytesHit(capacity), plainBound(reads, sizes, warmup, capacity)
			if float64(got) < want*(1-1e-9) || float64(got) > want*1.002 || got < previous {
				t.Errorf("seed %d, %d bytes: got %d after %d, want %.0f", seed, capacity, got, previous, want)
			}
			previous = got
		}
	}
}

func TestSegmentsLargerThanTheCacheEarnNothing(t *testing.T) {
	curve := curveOf(t, []read{{0, 100}, {0, 100}, {1, 10}, {1, 10}, {2, 5}}, []int64{100, 10, 5}, 0, 0)
	for capacity, want := range map[int64]float64{0: 0, 9: 0, 10: 10. / 225, 99: 10. / 225, 100: 110. / 225, math.MaxInt64: 110. / 225} {
		if got := curve.ByteHitRatio(capacity); got != want {
			t.Errorf("%d bytes: got %v, want %v", capacity, got, want)
		}
	}
}

func TestKnowingTheSmallestCacheChangesNothing(t *testing.T) {
	random := numeric.NewRandom(4, 0).Rand
	for round := range 20 {
		reads, sizes := randomReads(random, 500, 40, 1000, round%2 == 0)
		smallest := random.Int64N(1200)
		want, got := curveOf(t, reads, sizes, round, 0), curveOf(t, reads, sizes, round, smallest)
		for capacity := smallest; capacity < 20_000; capacity += 1 + capacity/8 {
			if got.BytesHit(capacity) != want.BytesHit(capacity) {
				t.Fatalf("from %d bytes, at %d: got %d, want %d", smallest, capacity, got.BytesHit(capacity), want.BytesHit(capacity))
			}
		}
	}
}

func TestAnUnlimitedCacheHitsAllButFirstAccesses(t *testing.T) {
	random := numeric.NewRandom(5, 0).Rand
	for round := range 20 {
		reads, sizes := randomReads(random, 300, 100, 1<<(10+round/10*30), round%2 == 0)
		warmup, seen := round%4*10, map[int]bool{}
		var hits, bytes, bytesHit int64
		for i, r := range reads {
			if i >= warmup {
				if bytes += r.bytes; seen[r.object] {
					hits, bytesHit = hits+1, bytesHit+r.bytes
				}
			}
			seen[r.object] = true
		}
		hitRatio, byteHitRatio := curveOf(t, reads, sizes, warmup, 0).Unlimited()
		if hitRatio != float64(hits)/float64(len(reads)-warmup) || byteHitRatio != float64(bytesHit)/float64(bytes) {
			t.Errorf("round %d: got %v and %v for %d hits, of %d in %d bytes", round, hitRatio, byteHitRatio, hits, bytesHit, bytes)
		}
	}
}

// onDemand wraps a policy, and clears a flag if it ever gains a segment other
// than the one just missed.
func onDemand(spec policies.Spec, flag *bool) policies.Spec {
	var held []bool
	return policytest.Observe(spec, func(cache *policies.Cache, step policytest.Step) {
		if held == nil {
			held = make([]bool, cache.Segments())
		}
		for s := range policies.Segment(len(held)) {
			if cache.Holds(s) && !held[s] && (step.Call != policytest.Miss || s != step.Segment) {
				*flag = false
			}
			held[s] = cache.Holds(s)
		}
	})
}

func TestNoPolicyThatFetchesOnDemandBeatsTheBound(t *testing.T) {
	const segmentBytes = 300e6
	vod := datasets.DefaultVoD()
	vod.Titles, vod.Viewings = 20, 200
	films, compared := trial.Keep(vod.Generate(t.Context()))(t), 0
	for _, warmup := range []int{0, 150} {
		curve := trial.Must(bound.Measure(t.Context(), record(t, films, segmentBytes, warmup), 0))(t)
		for _, definition := range policies.All() {
			if definition.Needs&(policies.PartialSegments|policies.Layout) != 0 {
				continue
			}
			for _, size := range []string{"200MB", "2%", "20%", "100%"} {
				demanded := true
				sweep := trial.Sweep(t, fmt.Sprintf("--policy %s --cache-size %s --segment %d --warmup %d", definition.Name, size, int64(segmentBytes), warmup))
				sweep.Policies[0] = onDemand(sweep.Policies[0], &demanded)
				got := trial.Must(harness.Run(t.Context(), films, sweep))(t)[0]
				if !demanded {
					continue
				}
				compared++
				if ceiling := curve.ByteHitRatio(got.CacheBytes); got.ByteHitRatio > ceiling || size == "100%" && ceiling != got.InfiniteByteHitRatio {
					t.Errorf("%s with %s after %d rows has %v, and the bound is %v", got.Policy, size, warmup, got.ByteHitRatio, ceiling)
				}
			}
		}
	}
	if compared < 8*20 {
		t.Errorf("compared only %d cells", compared)
	}
}

func BenchmarkMeasure(b *testing.B) {
	zipf := datasets.DefaultZipf()
	zipf.Requests, zipf.Objects = 20e6, 2e6
	recorded := record(b, trial.Keep(zipf.Generate(b.Context()))(b), 0, 0)
	for b.Loop() {
		trial.Must(bound.Measure(b.Context(), recorded, 0))(b)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N)/20e6, "ns/access")
}
