package classic

import (
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

func init() {
	queues := policies.Int("queues", 4, 1, 16, "equal queues that the cache is split into")
	policies.Register(policies.Definition{
		Name:       "slru",
		Summary:    "A ladder of LRU queues: a hit climbs one, overflow drops one, and victims leave from the bottom.",
		Source:     "Karedla, Love and Wherry, 1994; with four queues, Huang et al., SOSP 2013",
		Parameters: []policies.Parameter{queues},
		New: func(cache *policies.Cache, args policies.Args) policies.Policy {
			count := queues.Of(args)
			return &slru{tiers: newTiers(cache, order.NewPlaces(cache), count, cache.Capacity()/int64(count))}
		},
	})
}

type slru struct {
	tiers
	filled bool
}

func (p *slru) Hit(s segment) { p.promote(s) }

func (p *slru) Miss(s segment) {
	for !p.cache.Fits(s) {
		victim, _ := p.victim()
		p.evict(victim)
		p.filled = true
	}
	p.cache.Store(s)
	p.push(s, p.entrance(p.cache.Size(s)))
}

// entrance is the bottom queue, except that a cold cache fills every queue in turn.
func (p *slru) entrance(size int64) int {
	for level := 0; !p.filled && level < len(p.queues); level++ {
		if queue := &p.queues[level]; size <= queue.limit-queue.bytes {
			return level
		}
	}
	return 0
}

func (p *slru) Forget(s segment) { p.remove(s) }
