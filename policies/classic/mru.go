package classic

import (
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

func init() {
	policies.Register(policies.Definition{
		Name:    "mru",
		Summary: "Evicts the segment used most recently, which suits loops larger than the cache.",
		Source:  "Chou and DeWitt, 1985",
		New: func(cache *policies.Cache, _ policies.Args) policies.Policy {
			return &mru{cache, order.NewList(order.NewPlaces(cache), order.ReadsSize(cache))}
		},
	})
}

type mru struct {
	cache *policies.Cache
	byUse order.List
}

func (p *mru) Hit(s segment) { p.byUse.Refresh(s) }

func (p *mru) Miss(s segment) {
	for !p.cache.Fits(s) {
		victim := p.byUse.Back()
		p.byUse.Remove(victim)
		p.cache.Evict(victim)
	}
	p.cache.Store(s)
	p.byUse.Push(s)
}

func (p *mru) Forget(s segment) { p.byUse.Remove(s) }
