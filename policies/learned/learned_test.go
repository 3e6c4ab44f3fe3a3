package learned_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/streamreplay/replay/policies/policytest"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

// At their defaults they would never train on the suite's short traces.
func TestTheyConformOnceTrained(t *testing.T) {
	for _, policy := range []string{"lrb:batch=300:window=60:samples=4", "3l-cache:batch=100", "avic:batch=200", "qdlp:small=0", "qdlp:small=1"} {
		t.Run(policy, func(t *testing.T) {
			t.Parallel()
			policytest.Run(t, policy)
		})
	}
}

func traceOf(t *testing.T, length int, next func(i int) (object string, size int64)) *trace.Trace {
	t.Helper()
	requests := make([]trace.Request, length)
	for i := range requests {
		requests[i].Time = trial.Second(float64(i))
		requests[i].Object, requests[i].Size = next(i)
	}
	return trial.Trace(t, requests)
}

// Every other access is to a loop of 80 objects, and the rest are never repeated. Only size tells a
// new one of the first kind from the second. LRU never hits, and the best possible is a half.
func TestModelsLearnWhatComesBack(t *testing.T) {
	mixed := traceOf(t, 12_000, func(i int) (string, int64) {
		if i%2 == 0 {
			return fmt.Sprint("loop", i/2%80), 100
		}
		return fmt.Sprint("once", i), 101
	})
	for _, r := range trial.Run(t, mixed, "--cache-size 10000 --warmup 50% --policy lru,lrb:batch=1000:window=400,3l-cache:batch=1000") {
		ratio := float64(r.Hits) / float64(r.Accesses)
		if isLRU := r.Policy == "lru"; isLRU && ratio > 0 || !isLRU && ratio < 0.45 {
			t.Errorf("%s hits %.3f", r.Policy, ratio)
		}
	}
}

func TestAnUntrainedModelIsLRUAndSaysSo(t *testing.T) {
	dice := rand.New(rand.NewPCG(1, 1))
	skewed := traceOf(t, 3000, func(int) (string, int64) {
		object := dice.IntN(1 + dice.IntN(300))
		return fmt.Sprint(object), int64(1 + object%7)
	})
	lru := trial.Run(t, skewed, "--cache-size 200 --policy lru")[0]
	for policy, trains := range map[string]bool{"lrb": false, "3l-cache": false, "lrb:batch=500": true, "3l-cache:batch=500": true} {
		r := trial.Run(t, skewed, "--cache-size 200 --policy "+policy)[0]
		if noted := strings.Contains(fmt.Sprint(r.Notes), "never trained"); noted == trains || (r.Hits == lru.Hits) == trains {
			t.Errorf("%s has %d hits against LRU's %d, and notes %q", policy, r.Hits, lru.Hits, r.Notes)
		}
	}
}
