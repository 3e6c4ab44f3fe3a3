package learned

import (
	"fmt"
	"math/rand/v2"

	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/learned/internal/boost"
)

func batchParameter(fallback int) policies.Setting[int] {
	return policies.Int("batch", fallback, 64, 1<<20, "labelled examples from which each model is trained")
}

// learner gathers examples, and replaces its model after each batch of them.
type learner struct {
	model        *boost.Model // nil until the first batch
	examples     boost.Examples
	batch, trees int
	dice         *rand.Rand
}

// trainIfDue reports whether there is a new model.
func (l *learner) trainIfDue() bool {
	if l.examples.Len() < l.batch {
		return false
	}
	l.model = boost.Train(&l.examples, l.trees, l.dice)
	l.examples.Clear()
	return true
}

// noteIfUntrained keeps a short trace's figures from being taken for the model's.
func (l *learner) noteIfUntrained(cache *policies.Cache, instead string) {
	if l.model == nil {
		cache.Note(fmt.Sprintf("It never trained a model, and so %s: it had %d of the %d examples that one needs. Use a longer trace, or a smaller batch.",
			instead, l.examples.Len(), l.batch))
	}
}

// logWait is the label for a wait of so many accesses.
func logWait(accesses int64) float64 { return numeric.Log(float64(1 + accesses)) }
