package playhead_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/playhead"
	"github.com/streamreplay/replay/policies/policytest"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

// restless makes viewers who read little at a time, and so reread their segments
// long after a small cache has lost them.
func restless(seed uint64) (requests []trace.Request) {
	const films, size = 6, 400
	random := rand.New(rand.NewPCG(seed, 0))
	viewers, longestRead := make([]trace.Request, 2+random.IntN(100)), 1+random.Int64N(200)
	for i := range 3000 {
		v := &viewers[random.IntN(len(viewers))]
		if v.Offset += v.Length; v.Object == "" || v.Offset >= size || random.IntN(10) == 0 {
			*v = trace.Request{Object: fmt.Sprint(random.IntN(films)), Size: size, Viewing: fmt.Sprint(i), Offset: random.Int64N(2) * random.Int64N(size)}
		}
		v.Time, v.Length = trial.Second(float64(i)/20), min(1+random.Int64N(longestRead), size-v.Offset)
		requests = append(requests, *v)
	}
	return requests
}

func TestRanksExactlyWhatIsHeld(t *testing.T) {
	t.Parallel()
	// With seed 59 a viewer rereads a segment that was evicted while on probation, which is rare.
	for seed := uint64(40); seed < 60; seed++ {
		checkRanking(t, seed)
	}
}

func checkRanking(t *testing.T, seed uint64) {
	t.Helper()
	sweep := trial.Sweep(t, fmt.Sprint("--policy playhead --segment 10 --cache-size ", 20+seed%20*10))
	var own policies.Policy
	build := sweep.Policies[0].Definition.New
	sweep.Policies[0].Definition.New = func(cache *policies.Cache, args policies.Args) policies.Policy {
		own = build(cache, args)
		return own
	}
	var first error
	steps := 0
	sweep.Policies[0] = policytest.Observe(sweep.Policies[0], func(*policies.Cache, policytest.Step) {
		const stepsPerCheck = 50 // a mismatch lasts
		if steps++; first == nil && steps%stepsPerCheck == 0 {
			first = playhead.Mismatch(own)
		}
	})
	if _, err := harness.Run(t.Context(), trial.Trace(t, restless(seed)), sweep); first != nil || err != nil {
		t.Errorf("seed %d: %v; the run's error is %v", seed, first, err)
	}
}
