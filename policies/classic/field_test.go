package classic_test

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/tools/trial"
)

func TestUnitSizesAreNearLibCacheSim(t *testing.T) {
	requests := trial.Requests(t, trial.Open(t, trial.Data(t, "cache/cloudphysics.oracleGeneral.zst")))
	for i := range requests {
		requests[i].Size, requests[i].Length = 1, 1
	}
	unit, checked := trial.Trace(t, requests), 0
	tolerances := map[string]float64{"slru": 0, "2q": 0, "lirs": 0.02, "w-tinylfu": 0.02, "lhd": 0.02, "belady-size": 0.001, "lfuda": 0}
	expected := trial.Must(os.ReadFile(trial.Data(t, "cache/cloudphysics-expected.csv")))(t)
	for _, row := range trial.Must(csv.NewReader(strings.NewReader(string(expected))).ReadAll())(t) {
		policy := strings.Replace(row[0], "gdsf", "lfuda", 1) // one policy when sizes are equal
		tolerance, compared := tolerances[policy]
		if !compared || row[2] != "true" {
			continue
		}
		checked++
		got := trial.Run(t, unit, "--policy "+policy+" --cache-size "+row[3])[0]
		if misses := got.Accesses - got.Hits; math.Abs(float64(misses)-trial.Must(strconv.ParseFloat(row[4], 64))(t)) > tolerance*float64(got.Accesses) {
			t.Errorf("%s: %d misses, against %v", policy, misses, row)
		}
	}
	if checked != 4*len(tolerances) {
		t.Errorf("checked %d rows", checked)
	}
}

func skewedSequence(random *rand.Rand, length, objects int) []int {
	sequence := make([]int, length)
	for i := range sequence {
		sequence[i] = random.IntN(1 + random.IntN(objects))
	}
	return sequence
}

func without(queue []int, id int) []int {
	return slices.DeleteFunc(queue, func(other int) bool { return other == id })
}

// plainLIRS keeps the paper's stack, and prunes it.
func plainLIRS(sequence []int, capacity int) (hits int64) {
	var stack, queue []int
	isLIR, lirLimit := map[int]bool{}, capacity-capacity/10
	for _, id := range sequence {
		if isLIR[id] || slices.Contains(queue, id) {
			hits++
		} else if len(isLIR)+len(queue) == capacity {
			queue = queue[1:]
		}
		if queue = without(queue, id); slices.Contains(stack, id) || len(isLIR) < lirLimit {
			isLIR[id] = true
		} else {
			queue = append(queue, id)
		}
		if stack = append(without(stack, id), id); len(isLIR) > lirLimit {
			delete(isLIR, stack[0])
			queue = append(queue, stack[0])
		}
		for !isLIR[stack[0]] {
			stack = stack[1:]
		}
	}
	return hits
}

// plainWTinyLFU halves every count at once.
func plainWTinyLFU(sequence []int, capacity int) (hits int64) {
	var window, probation, protected []int
	counts, since, windowLimit := make([]int, slices.Max(sequence)+1), 0, capacity/10
	for _, id := range sequence {
		counts[id] = min(counts[id]+1, 15)
		held := slices.Concat(window, probation, protected)
		if since++; since >= 16*max(1, len(held)) {
			for other := range counts {
				counts[other] /= 2
			}
			since = 0
		}
		switch {
		case slices.Contains(window, id):
			hits, window = hits+1, append(without(window, id), id)
		case slices.Contains(held, id):
			hits, probation, protected = hits+1, without(probation, id), append(without(protected, id), id)
			if len(protected) > (capacity-windowLimit)*8/10 {
				probation, protected = append(probation, protected[0]), protected[1:]
			}
		default:
			if window = append(window, id); len(window) > windowLimit {
				if len(held) < capacity {
					probation = append(probation, window[0])
				} else if counts[window[0]] > counts[probation[0]] {
					probation = append(probation[1:], window[0])
				}
				window = window[1:]
			}
		}
	}
	return hits
}

func TestQueuePoliciesAgreeWithPlainModels(t *testing.T) {
	for seed := range uint64(4) {
		sequence, capacity := skewedSequence(rand.New(rand.NewPCG(seed, 1)), 5000, 300), 10<<seed
		replayed := traceOf(t, sequence, slices.Repeat([]int{1}, 300))
		for policy, model := range map[string]func([]int, int) int64{"lirs:hir=0.1": plainLIRS, "w-tinylfu:window=0.1": plainWTinyLFU} {
			got := trial.Run(t, replayed, fmt.Sprintf("--policy %s --cache-size %d", policy, capacity))[0].Hits
			if want := model(sequence, capacity); got != want {
				t.Errorf("seed %d, %s: %d hits, want %d", seed, policy, got, want)
			}
		}
	}
}

// plainRanked evicts the least worth. It reports whether a tie left it a choice.
func plainRanked(sequence, sizes []int, capacity int, worth func(o *object, now int) float64) (hits int64, tied bool) {
	objects, used := make([]object, len(sizes)), 0
	var held []*object
	for now, id := range sequence {
		o := &objects[id]
		if o.size = sizes[id]; slices.Contains(held, o) {
			hits++
			o.hitsWhileHeld++
		} else {
			slices.SortFunc(held, func(a, b *object) int { return cmp.Compare(worth(a, now), worth(b, now)) })
			for ; used+o.size > capacity; held = held[1:] {
				tied = tied || len(held) > 1 && held[0].next != math.MaxInt && worth(held[0], now) == worth(held[1], now)
				used -= held[0].size
			}
			held, used, o.stored, o.hitsWhileHeld = append(held, o), used+o.size, now, 0
		}
		if o.next = now + 1 + slices.Index(sequence[now+1:], id); o.next == now {
			o.next = math.MaxInt
		}
	}
	return hits, tied
}

func TestSamplingPoliciesAreExactInSmallCaches(t *testing.T) {
	for policy, worth := range map[string]func(*object, int) float64{
		"hyperbolic":  func(o *object, now int) float64 { return float64(o.hitsWhileHeld+1) / float64(now-o.stored) },
		"belady-size": func(o *object, now int) float64 { return -float64(o.size) * float64(o.next-now) },
	} {
		random, compared := rand.New(rand.NewPCG(3, 1)), 0
		for range 200 {
			sequence, sizes := skewedSequence(random, 50, 12), make([]int, 12)
			for id := range sizes {
				sizes[id] = 100 + random.IntN(900)
			}
			want, tied := plainRanked(sequence, sizes, 2500, worth)
			if tied {
				continue
			}
			compared++
			if got := trial.Run(t, traceOf(t, sequence, sizes), "--cache-size 2500 --policy "+policy)[0].Hits; got != want {
				t.Errorf("%s on %v: %d hits, want %d", policy, sequence, got, want)
			}
		}
		if compared < 20 {
			t.Errorf("%s: only %d cases had no tie", policy, compared)
		}
	}
}

func TestLHDLearnsToHoldPartOfALoop(t *testing.T) {
	sequence := make([]int, 60000)
	for i := range sequence {
		sequence[i] = i % 400
	}
	// LRU never hits here, and the best policy hits half the time.
	got := trial.Run(t, traceOf(t, sequence, slices.Repeat([]int{1}, 400)), "--policy lhd --cache-size 200 --warmup 50%")[0]
	if got.HitRatio < 0.4 {
		t.Errorf("the hit ratio is %v", got.HitRatio)
	}
}

// With room for a few segments, every sub-queue is smaller than one of them.
func TestLargeSegmentsStillFavourThePopular(t *testing.T) {
	zipf := datasets.DefaultZipf()
	zipf.Requests, zipf.Objects, zipf.SizeSigma = 20000, 200, 0.2
	replayed := trial.Keep(zipf.Generate(t.Context()))(t)
	for _, size := range []string{"60KiB", "100KiB", "200KiB"} {
		results := trial.Run(t, replayed, "--policy lru,slru,2q,lirs,w-tinylfu,lhd,lfuda,belady-size --cache-size "+size)
		for _, got := range results[1:] {
			if got.HitRatio < results[0].HitRatio+0.01 || got.BytesHeld < got.CacheBytes/2 {
				t.Errorf("%s with %s holds %d bytes and hits %v, and LRU %v", got.Policy, size, got.BytesHeld, got.HitRatio, results[0].HitRatio)
			}
		}
	}
}
