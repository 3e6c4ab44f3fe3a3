package all_test

import (
	"testing"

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
