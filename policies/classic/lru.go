package classic

import (
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/internal/blockwise"
	"github.com/streamreplay/replay/policies/order"
)

func init() {
	policies.Register(policies.Definition{
		Name:        "lru",
		Summary:     "Evicts the segment used least recently.",
		Source:      "Mattson, Gecsei, Slutz and Traiger, 1970",
		SizesAtOnce: blockwise.Sizes,
		New: func(cache *policies.Cache, _ policies.Args) policies.Policy {
			return &lru{cache: cache, byUse: order.NewList(order.NewPlaces(cache), order.ReadsSize(cache))}
		},
	})
}

type lru struct {
	cache *policies.Cache
	byUse order.List

	blockwise.LRU
}

func (p *lru) Hit(s segment) { p.byUse.Refresh(s) }

func (p *lru) Miss(s segment) {
	for !p.cache.Fits(s) {
		p.cache.Evict(p.byUse.Pop())
	}
	p.cache.Store(s)
	p.byUse.Push(s)
}

func (p *lru) Forget(s segment) { p.byUse.Remove(s) }
