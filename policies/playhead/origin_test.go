package playhead_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

// Clips that are sampled for a moment, and sometimes once more soon after, tempt a
// cache to store them. That costs ten times what it could save.
func TestDoesNotStoreWhatIsBarelyRead(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 0))
	var requests []trace.Request
	for i := range 20_000 {
		clip := max(0, i-random.IntN(2)*random.IntN(20))
		requests = append(requests, trace.Request{Time: trial.Second(float64(i)), Object: fmt.Sprint(clip), Size: 1000, Length: 100, Bitrate: 8000})
	}
	for _, r := range trial.Run(t, trial.Trace(t, requests), "--policy playhead --segment whole --cache-size 50000") {
		if r.OriginBytes > r.BytesRequested*11/10 {
			t.Errorf("the origin sent %d bytes, where with no cache it would send %d", r.OriginBytes, r.BytesRequested)
		}
	}
}

func TestHoldsItsOwnOnRealTraces(t *testing.T) {
	for _, c := range []struct{ file, flags, rival string }{
		{"traces/kuairand.csv.zst", "--cache-size 1%", "two-layer"},
		{"traces/live-generated.csv.zst", "--cache-size 5%", "lru"}, // old segments never return
		{"cache/cloudphysics.csv.gz", "--cache-size 20%", "lirs"},   // old blocks do
		{"traces/web07.csv.zst", "--cache-size 20%", "arc"},
		{"traces/movietweetings.csv.zst", "--cache-size 20% --segment 20m", "w-tinylfu"},
	} {
		t.Run(c.file, func(t *testing.T) {
			t.Parallel()
			results := trial.Run(t, trial.Open(t, trial.Data(t, c.file)), c.flags+" --policy playhead,"+c.rival)
			if ratio := float64(results[0].OriginBytes) / float64(results[1].OriginBytes); ratio > 1.005 {
				t.Errorf("it takes %.3f of the origin bytes that %s does", ratio, c.rival)
			}
		})
	}
}
