package learned

import (
	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

func init() {
	rate := policies.Float("rate", 0.45, 0, 10, "how fast an expert loses weight for a mistake")
	policies.Register(policies.Definition{
		Name:       "lecar",
		Summary:    "Follows LRU or LFU at random, and learns to prefer the one whose victims it regrets less.",
		Source:     "Vietri, Rodriguez, Martinez, Lyons, Liu, Rangaswami, Zhao and Narasimhan, HotStorage 2018",
		Parameters: []policies.Parameter{rate},
		New: func(cache *policies.Cache, args policies.Args) policies.Policy {
			places := order.NewPlaces(cache)
			return &lecar{
				cache: cache, panel: newPanel(cache, places), rate: rate.Of(args),
				byUse: order.NewList(places, order.ReadsState(cache)), uses: policies.PerSegment[order.Rank](cache),
			}
		},
	})
}

type lecar struct {
	cache   *policies.Cache
	panel   panel
	byUse   order.List
	byCount order.Heap
	uses    []order.Rank // accesses while held, then the time of the latest; of a victim, the time of its eviction
	now     uint64
	rate    float64
}

func (p *lecar) Hit(s segment) {
	p.now++
	p.byUse.Refresh(s)
	p.uses[s] = order.Rank{Major: p.uses[s].Major + 1, Minor: p.now}
}

func (p *lecar) Miss(s segment) {
	p.now++
	if adviser := p.panel.recall(s); adviser != nobody {
		// A mistake as many accesses old as the cache has segments counts for this much.
		const discount = 0.005
		age := float64(p.now-p.uses[s].Minor) / float64(max(1, p.byUse.Len()))
		p.panel.blame(adviser, float64(p.rate*numeric.Pow(discount, age)))
	}
	for !p.cache.Fits(s) {
		leastFrequent := p.byCount.Settle(func(s segment) order.Rank { return p.uses[s] }).Segment
		victim, adviser := p.panel.choose(p.byUse.Front(), leastFrequent)
		p.Forget(victim)
		p.cache.Evict(victim)
		p.uses[victim].Minor = p.now
		p.panel.remember(victim, adviser)
	}
	p.cache.Store(s)
	p.uses[s] = order.Rank{Major: 1, Minor: p.now}
	p.byUse.Push(s)
	p.byCount.Push(s, p.uses[s])
}

func (p *lecar) Forget(s segment) {
	p.byUse.Remove(s)
	p.byCount.Remove(s)
}
