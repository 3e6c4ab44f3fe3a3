package playhead_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	_ "github.com/streamreplay/replay/policies/all"
	"github.com/streamreplay/replay/policies/policytest"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/tools/workload"
)

func TestConforms(t *testing.T) {
	t.Parallel()
	policytest.Run(t, "playhead")
}

func TestClosesTheGapToBelady(t *testing.T) {
	for _, target := range []struct {
		workload.Workload
		share float64
	}{{workload.Nie, 0.85}, {workload.Wide, 0.65}} {
		t.Run(target.Name, func(t *testing.T) {
			t.Parallel()
			films := trial.Keep(target.Generate(t.Context(), workload.FirstJudgingSeed))(t)
			ratios := map[string]float64{}
			for _, r := range trial.Run(t, films, fmt.Sprintf("--policy lru,playhead,belady --segment %s --cache-size %s", target.Segment, strings.Join(target.CacheSizes, ","))) {
				ratios[r.Policy+r.CacheSize] = r.ByteHitRatio
			}
			for _, size := range target.CacheSizes {
				lru := ratios["lru"+size]
				if closed := (ratios["playhead"+size] - lru) / (ratios["belady"+size] - lru); !(closed >= target.share) {
					t.Errorf("at %s it closes %.3f of the gap, want at least %v", size, closed, target.share)
				}
			}
		})
	}
}

func TestKeepsUpWithTheBestOfTheField(t *testing.T) {
	const field = "lru,s3fifo,arc,w-tinylfu,two-layer,rejaie"
	for _, w := range workload.Judging {
		if !slices.Contains([]string{"Drifting popularity", "Heavy seeking", "Sparse viewers", "HLS log", "Zipf", "Drifting Zipf"}, w.Name) {
			continue
		}
		t.Run(w.Name, func(t *testing.T) {
			t.Parallel()
			requests := trial.Keep(w.Generate(t.Context(), workload.FirstJudgingSeed))(t)
			results := trial.Run(t, requests, "--cache-size 5% --policy playhead,"+field+" --segment "+w.Segment)
			for _, rival := range results[1:] {
				if own := results[0]; own.OriginBytes > rival.OriginBytes+rival.BytesRequested/100 {
					t.Errorf("it takes %d bytes from the origin, and %s takes %d", own.OriginBytes, rival.Policy, rival.OriginBytes)
				}
			}
		})
	}
}
