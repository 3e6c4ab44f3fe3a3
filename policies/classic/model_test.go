package classic_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/policytest"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

// object is all that any of the plain models knows.
type object struct {
	size, stored, next int
	accesses           []int
	hitsWhileHeld      int
	worth              float64
}

func (o *object) back(k int) int {
	if len(o.accesses) < k {
		return -1
	}
	return o.accesses[len(o.accesses)-k]
}

// ranks states each policy as the order in which it evicts.
var ranks = map[string]func(*object) (major float64, minor int){
	"lru":       func(o *object) (float64, int) { return 0, o.back(1) },
	"mru":       func(o *object) (float64, int) { return 0, -o.back(1) },
	"fifo":      func(o *object) (float64, int) { return 0, o.stored },
	"lfu":       func(o *object) (float64, int) { return float64(o.hitsWhileHeld), o.back(1) },
	"gdsf":      func(o *object) (float64, int) { return o.worth, o.back(1) },
	"lru-k":     func(o *object) (float64, int) { return float64(o.back(2)), o.back(1) },
	"lru-k:k=1": func(o *object) (float64, int) { return 0, o.back(1) },
	"lru-k:k=3": func(o *object) (float64, int) { return float64(o.back(3)), o.back(1) },
	"belady":    func(o *object) (float64, int) { return 0, -o.next },
}

// modelHits drops, after each access that could be stored, the held objects that doomed accepts.
func modelHits(policy string, sequence, sizes []int, capacity int, doomed func(now, size int) bool) (hits int64) {
	objects := make([]object, len(sizes))
	var held []*object
	used, floor := 0, 0.0
	for now, id := range sequence {
		o := &objects[id]
		if o.size = sizes[id]; slices.Contains(held, o) {
			hits++
			o.hitsWhileHeld++
		} else if o.size <= capacity {
			for used+o.size > capacity {
				victim := slices.MinFunc(held, func(a, b *object) int {
					aMajor, aMinor := ranks[policy](a)
					bMajor, bMinor := ranks[policy](b)
					return cmp.Or(cmp.Compare(aMajor, bMajor), cmp.Compare(aMinor, bMinor))
				})
				held = slices.DeleteFunc(held, func(other *object) bool { return other == victim })
				used, floor = used-victim.size, victim.worth
			}
			held, used, o.stored, o.hitsWhileHeld = append(held, o), used+o.size, now, 0
		}
		held = slices.DeleteFunc(held, func(other *object) bool {
			gone := o.size <= capacity && doomed(now, other.size)
			if gone {
				used -= other.size
			}
			return gone
		})
		o.accesses, o.worth, o.next = append(o.accesses, now), floor+float64(o.hitsWhileHeld+1)*1e6/float64(o.size), math.MaxInt
		if ahead := slices.Index(sequence[now+1:], id); ahead >= 0 {
			o.next = now + 1 + ahead
		}
	}
	return hits
}

func traceOf(t *testing.T, sequence, sizes []int) *trace.Trace {
	t.Helper()
	var requests []trace.Request
	for _, id := range sequence {
		requests = append(requests, trace.Request{Object: strconv.Itoa(id), Size: int64(sizes[id])})
	}
	return trial.Trace(t, requests)
}

func TestPoliciesAgreeWithPlainModels(t *testing.T) {
	for seed := range uint64(6) {
		random := rand.New(rand.NewPCG(seed, 0))
		sequence, sizes := make([]int, 6000), make([]int, 400)
		for id := range sizes {
			sizes[id] = 1 + random.IntN(30)
		}
		for i := range sequence {
			sequence[i] = random.IntN(1 + random.IntN(len(sizes)))
		}
		replayed, capacity := traceOf(t, sequence, sizes), 20<<seed+random.IntN(20)<<seed*3
		for policy := range ranks {
			got := trial.Run(t, replayed, fmt.Sprintf("--policy %s --cache-size %d", policy, capacity))[0].Hits
			if want := modelHits(policy, sequence, sizes, capacity, func(int, int) bool { return false }); got != want {
				t.Errorf("seed %d, %s with %d bytes: %d hits, want %d", seed, policy, capacity, got, want)
			}
			doomed := func(now, size int) bool { return (now+7*size)%211 == 0 }
			sweep := trial.Sweep(t, fmt.Sprintf("--policy %s --cache-size %d", policy, capacity))
			sweep.Policies[0] = policytest.Removing(sweep.Policies[0], func(cache *policies.Cache, s policies.Segment) bool {
				return doomed(int(cache.Tick()), int(cache.Size(s)))
			})
			got = trial.Must(harness.Run(t.Context(), replayed, sweep))(t)[0].Hits
			if want := modelHits(policy, sequence, sizes, capacity, doomed); got != want {
				t.Errorf("seed %d, %s with %d bytes and removals: %d hits, want %d", seed, policy, capacity, got, want)
			}
		}
	}
}

// mostHits tries every choice of victim.
func mostHits(sequence, held []int, capacity int) (best int64) {
	switch {
	case len(sequence) == 0:
		return 0
	case slices.Contains(held, sequence[0]):
		return 1 + mostHits(sequence[1:], held, capacity)
	case len(held) < capacity:
		return mostHits(sequence[1:], append(slices.Clone(held), sequence[0]), capacity)
	}
	for victim := range held {
		next := slices.Clone(held)
		next[victim] = sequence[0]
		best = max(best, mostHits(sequence[1:], next, capacity))
	}
	return best
}

func TestBeladyIsOptimalForEqualSizes(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 0))
	for range 50 {
		sequence := make([]int, 14)
		for i := range sequence {
			sequence[i] = random.IntN(6)
		}
		got := trial.Run(t, traceOf(t, sequence, slices.Repeat([]int{1}, 6)), "--policy belady --cache-size 3")[0].Hits
		if want := mostHits(sequence, nil, 3); got != want {
			t.Errorf("%v: %d hits, want %d", sequence, got, want)
		}
	}
}

func TestWorkedCases(t *testing.T) {
	for _, c := range []struct {
		why, policy, letters string
		hits                 int64
	}{
		{"a's mark saves it from d", "clock", "abcada", 2},
		{"the hand leaves a in place and takes b, c and d", "sieve", "abcadefa", 2},
		{"a, hit twice, enters the main queue and outlasts the scan", "s3fifo", "aaabcdefga", 3},
		{"a, hit once, does not", "s3fifo", "aabcdefga", 1},
		{"a returns as a ghost, enters the main queue and outlasts the scan", "s3fifo", "abcdaefgha", 1},
		{"a, seen twice, outlasts the scan", "arc", "aabcdefga", 2},
	} {
		var sequence []int
		for _, letter := range c.letters {
			sequence = append(sequence, int(letter-'a'))
		}
		if got := trial.Run(t, traceOf(t, sequence, slices.Repeat([]int{1}, 26)), "--cache-size 3 --policy "+c.policy)[0].Hits; got != c.hits {
			t.Errorf("%s on %s: %d hits, want %d because %s", c.policy, c.letters, got, c.hits, c.why)
		}
	}
}
