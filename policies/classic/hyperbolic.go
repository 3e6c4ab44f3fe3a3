package classic

import (
	"math"

	"github.com/streamreplay/replay/policies"
)

func init() {
	samples := samplesParameter(64)
	policies.Register(policies.Definition{
		Name:       "hyperbolic",
		Summary:    "Evicts, from a random sample, the segment with the fewest accesses for the time it has been held.",
		Source:     "Blankstein, Sen and Freedman, USENIX ATC 2017",
		Slow:       true,
		Parameters: []policies.Parameter{samples},
		New: func(cache *policies.Cache, args policies.Args) policies.Policy {
			return &hyperbolic{cache, newPool[tenure](cache, samples.Of(args))}
		},
	})
}

type hyperbolic struct {
	cache *policies.Cache
	held  pool[tenure]
}

type tenure struct{ stored, accesses int64 }

func (p *hyperbolic) Hit(s segment) { p.held.state(s).accesses++ }

func (p *hyperbolic) Miss(s segment) {
	now := p.cache.Tick()
	for !p.cache.Fits(s) {
		p.cache.Evict(p.held.takeDrawn(leastBusy(p.held.sample(), now)))
	}
	p.cache.Store(s)
	p.held.add(s, tenure{now, 1})
}

func (p *hyperbolic) Forget(s segment) { p.held.remove(s) }

// leastBusy compares the rates' bits, which are in the same order and need no branch.
func leastBusy(sample []tenure, now int64) (index int) {
	least := uint64(math.MaxUint64)
	for i, t := range sample {
		if rate := math.Float64bits(float64(t.accesses) / float64(now-t.stored)); rate < least {
			index, least = i, rate
		}
	}
	return index
}
