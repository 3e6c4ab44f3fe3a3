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
		victim, least := s, math.Inf(1)
		for _, m := range p.held.sample() {
			if rate := float64(m.state.accesses) / float64(now-m.state.stored); rate < least {
				victim, least = m.segment, rate
			}
		}
		p.held.remove(victim)
		p.cache.Evict(victim)
	}
	p.cache.Store(s)
	p.held.add(s, tenure{now, 1})
}

func (p *hyperbolic) Forget(s segment) { p.held.remove(s) }
