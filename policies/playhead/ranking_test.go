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
	for seed := uint64(40); seed < 60; seed++ {
		checkRanking(t, seed, "")
	}
}

// Under a server, segments expire, and each cache sees only some of a viewer's requests.
func TestRanksExactlyWhatIsHeldUnderServers(t *testing.T) {
	t.Parallel()
	for seed, flags := range []string{"http:ttl=2s", "http:ttl=5s --edges 3:route=random", "nginx", "varnish", "squid", "trafficserver"} {
		checkRanking(t, uint64(seed+15), " --server "+flags)
	}
}

func checkRanking(t *testing.T, seed uint64, flags string) {
	t.Helper()
	sweep := trial.Sweep(t, fmt.Sprint("--policy playhead --segment 10 --cache-size ", 20+seed%20*10, flags))
	own := map[*policies.Cache]policies.Policy{}
	build := sweep.Policies[0].Definition.New
	sweep.Policies[0].Definition.New = func(cache *policies.Cache, args policies.Args) policies.Policy {
		own[cache] = build(cache, args)
		return own[cache]
	}
	var first error
	steps := 0
	sweep.Policies[0] = policytest.Observe(sweep.Policies[0], func(cache *policies.Cache, _ policytest.Step) {
		const stepsPerCheck = 50 // a mismatch lasts
		if steps++; first == nil && steps%stepsPerCheck == 0 {
			first = playhead.Mismatch(own[cache])
		}
	})
	if _, err := harness.Run(t.Context(), trial.Trace(t, restless(seed)), sweep); first != nil || err != nil {
		t.Errorf("seed %d%s: %v; the run's error is %v", seed, flags, first, err)
	}
}
