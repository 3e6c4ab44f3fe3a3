package all_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/policytest"
	"github.com/streamreplay/replay/tools/trial"
)

func TestEveryPolicyConforms(t *testing.T) {
	for _, definition := range policies.All() {
		t.Run(definition.Name, func(t *testing.T) {
			t.Parallel()
			if definition.Summary == "" || definition.Source == "" {
				t.Error("a built-in policy needs a summary and a source")
			}
			policytest.Run(t, definition.Name)
		})
	}
}

func TestEveryPolicyCanBeToldOfARemoval(t *testing.T) {
	for _, definition := range policies.All() {
		sweep := trial.Sweep(t, "--cache-size 10 --policy "+definition.Name+","+definition.Name+":admit=second-hit")
		for i, spec := range sweep.Policies {
			sweep.Policies[i].Definition.New = func(cache *policies.Cache, args policies.Args) policies.Policy {
				policy := spec.Definition.New(cache, args)
				if _, forgets := policy.(policies.Forgetter); !forgets {
					t.Errorf("%s is no policies.Forgetter", spec.Text)
				}
				return policy
			}
		}
		trial.Must(harness.Run(t.Context(), trial.Text(t, "object,size\na,1\n"), sweep))(t)
	}
}

func TestBlocksFollowParameters(t *testing.T) {
	for _, policy := range []string{"s3fifo:small=0.6:threshold=1", "s3fifo:small=0:threshold=3"} {
		policytest.Run(t, policy)
	}
}

// BenchmarkMillionSegments times every policy on paced video, with a cache of a
// million one-minute segments, against LRU in the same iteration.
func BenchmarkMillionSegments(b *testing.B) {
	vod := datasets.DefaultVoD()
	vod.Titles, vod.Viewings, vod.ArrivalRate, vod.Skew = 100_000, 120_000, 1, 0.7
	vod.MinLength, vod.MaxLength, vod.Bitrates = time.Hour, time.Hour, []int64{4e6}
	films := trial.Keep(vod.Generate(b.Context()))(b)
	for _, definition := range policies.All() {
		b.Run(definition.Name, func(b *testing.B) {
			for b.Loop() {
				sweep := trial.Sweep(b, fmt.Sprintf("--policy lru,%s --segment 60s --cache-size 30TB", definition.Name))
				sweep.Policies[0].Definition.SizesAtOnce = 0 // the two-method LRU
				sweep.Workers, sweep.Repeat = 1, 2           // repeats wait for the tape, and so do not share the machine with it
				results := trial.Must(harness.Run(b.Context(), films, sweep))(b)
				result := results[len(results)-1]
				b.ReportMetric(result.Elapsed*1e9/float64(result.Accesses), "ns/access")
				b.ReportMetric(result.Elapsed/results[0].Elapsed, "x-lru")
				b.ReportMetric(float64(result.SegmentsHeld), "held")
			}
		})
	}
}
