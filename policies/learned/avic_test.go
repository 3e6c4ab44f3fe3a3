package learned_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/policytest"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

// With one title no estimate is ever stale, so each victim must have the longest
// wait of all, as found by trying every viewer for every segment.
func TestAViCEvictsWhatIsReachedLast(t *testing.T) {
	const segments, seconds, bytesPerSecond = 40, 10, 1000
	dice, at := rand.New(rand.NewPCG(7, 7)), 0.0
	var viewings []trace.Request
	for range 150 {
		at += 60 * dice.ExpFloat64()
		viewings = append(viewings, trace.Request{
			Time: trial.Second(at), Object: "film", Size: segments * seconds * bytesPerSecond,
			Length: (1 + dice.Int64N(segments)) * seconds * bytesPerSecond, Bitrate: 8 * bytesPerSecond,
		})
	}
	var arrivals []float64
	playheads, held, evictions := map[policies.Viewer]policies.Segment{}, map[policies.Segment]bool{}, 0
	waitOf := func(s policies.Segment, now float64) float64 {
		wait := math.Inf(1)
		for _, playhead := range playheads {
			if playhead < s {
				wait = min(wait, seconds*float64(s-playhead))
			}
		}
		if last := len(arrivals) - 1; math.IsInf(wait, 1) {
			return max((arrivals[last]-arrivals[0])/float64(max(1, last)), now-arrivals[last]) + seconds*float64(s)
		}
		return wait
	}
	sweep := trial.Sweep(t, fmt.Sprintf("--policy avic:threshold=1 --segment %ds --cache-size %d", seconds, 15*seconds*bytesPerSecond))
	sweep.Policies[0] = policytest.Observe(sweep.Policies[0], func(cache *policies.Cache, step policytest.Step) {
		if step.Call == policytest.Watch {
			if delete(playheads, step.Notice.Viewer); step.Notice.Kind == policies.Started {
				arrivals = append(arrivals, cache.Now())
			}
			return
		}
		playheads[cache.Viewer()] = step.Segment
		longest := 0.0
		for s := range held {
			longest = max(longest, waitOf(s, cache.Now()))
		}
		for s := range held {
			if cache.Holds(s) {
				continue
			}
			delete(held, s)
			if evictions++; waitOf(s, cache.Now()) != longest {
				t.Errorf("at %v s it evicted %d, which waits %v s, though another waits %v s", cache.Now(), s, waitOf(s, cache.Now()), longest)
			}
		}
		held[step.Segment] = true
	})
	trial.Must(harness.Run(t.Context(), trial.Trace(t, viewings), sweep))(t)
	if evictions < 500 {
		t.Errorf("only %d evictions were checked", evictions)
	}
}

// Objects of 100 bytes are asked for twice, and those of 101 once.
func TestAViCLearnsToRefuseSingletons(t *testing.T) {
	const length, checked = 6000, 600
	mixed := traceOf(t, length, func(i int) (string, int64) {
		if i%3 == 1 {
			return fmt.Sprint("once", i), 101
		}
		return fmt.Sprint("twice", i/3), 100
	})
	stored := map[int64]int{}
	sweep := trial.Sweep(t, "--policy avic:batch=500 --cache-size 5000")
	sweep.Policies[0] = policytest.Observe(sweep.Policies[0], func(cache *policies.Cache, step policytest.Step) {
		if step.Call == policytest.Miss && cache.Tick() >= length-3*checked && cache.Holds(step.Segment) {
			stored[cache.Size(step.Segment)]++
		}
	})
	trial.Must(harness.Run(t.Context(), mixed, sweep))(t)
	if stored[100] != checked || stored[101] != 0 {
		t.Errorf("of %d misses of each size, it stored %v", checked, stored)
	}
}
