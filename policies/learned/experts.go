package learned

import (
	"math/rand/v2"

	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

// expert is one of the two advisers of LeCaR and CACHEUS.
type expert uint8

const (
	byRecency expert = iota
	byFrequency
	// nobody is to blame for a victim on which both agreed.
	nobody
)

// panel follows one expert or the other at random, and trusts one less each time
// that a segment evicted on its advice comes back.
type panel struct {
	cache *policies.Cache
	dice  *rand.Rand
	// trust is the chance of following byRecency.
	trust     float64
	histories [nobody]queue
	// lapsed, if set, is told of a segment that leaves a history without having come back.
	lapsed func(segment, expert)
}

func newPanel(cache *policies.Cache, places order.Places) panel {
	return panel{cache: cache, dice: cache.NewRandom(), trust: 0.5, histories: [nobody]queue{newHistory(cache, places), newHistory(cache, places)}}
}

func (p *panel) choose(leastRecent, leastFrequent segment) (segment, expert) {
	switch {
	case leastRecent == leastFrequent:
		return leastRecent, nobody
	case p.dice.Float64() < p.trust:
		return leastRecent, byRecency
	default:
		return leastFrequent, byFrequency
	}
}

// remember puts a victim in its adviser's history, which covers half the cache's bytes.
func (p *panel) remember(victim segment, adviser expert) {
	if adviser == nobody {
		return
	}
	history := &p.histories[adviser]
	for history.push(victim); history.bytes > p.cache.Capacity()/2; {
		if oldest := history.pop(); p.lapsed != nil {
			p.lapsed(oldest, adviser)
		}
	}
}

// recall takes a missed segment out of the histories, and returns whose it was in.
func (p *panel) recall(s segment) expert {
	for adviser := range nobody {
		if p.histories[adviser].remove(s) {
			return adviser
		}
	}
	return nobody
}

// blame multiplies an expert's weight by exp(-regret). Each keeps a little, or it could never recover.
func (p *panel) blame(adviser expert, regret float64) {
	const leastWeight = 0.01
	weights := [nobody]float64{p.trust, 1 - p.trust}
	weights[adviser] = float64(weights[adviser] * numeric.Exp(-regret))
	p.trust = min(max(weights[byRecency]/(weights[byRecency]+weights[byFrequency]), leastWeight), 1-leastWeight)
}

// meanSize returns the bytes of a typical held segment, which stands for the papers' page.
func meanSize(cache *policies.Cache, held int) int64 {
	return max(1, (cache.Capacity()-cache.Free())/int64(max(1, held)))
}
