package classic

import (
	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

func init() {
	depth := policies.Int("k", 2, 1, 16, "how many accesses back to look")
	policies.Register(policies.Definition{
		Name:       "lru-k",
		Summary:    "Evicts the segment whose k-th last access is oldest; those with fewer go first, by LRU.",
		Source:     "O'Neil, O'Neil and Weikum, SIGMOD 1993",
		Parameters: []policies.Parameter{depth},
		New: func(cache *policies.Cache, args policies.Args) policies.Policy {
			k := depth.Of(args)
			return &lruK{cache: cache, k: k, histories: flat.Make[uint64](k * cache.Segments())}
		},
	})
}

type lruK struct {
	cache *policies.Cache
	k     int
	// histories holds each segment's last k ticks plus one, latest first. They outlive eviction.
	histories []uint64
	heap      order.Heap
}

func (p *lruK) history(s segment) []uint64 { return p.histories[int(s)*p.k:][:p.k] }

func (p *lruK) rank(s segment) order.Rank {
	history := p.history(s)
	return order.Rank{Major: history[p.k-1], Minor: history[0]}
}

func (p *lruK) Hit(s segment) {
	history, shifted := p.history(s), uint64(p.cache.Tick())+1
	for i := range history {
		history[i], shifted = shifted, history[i]
	}
}

func (p *lruK) Miss(s segment) {
	for !p.cache.Fits(s) {
		p.heap.Settle(p.rank)
		p.cache.Evict(p.heap.Pop().Segment)
	}
	p.cache.Store(s)
	p.Hit(s)
	p.heap.Push(s, p.rank(s))
}

func (p *lruK) Forget(s segment) { p.heap.Remove(s) }
