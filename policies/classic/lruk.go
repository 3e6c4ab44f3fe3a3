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
			between := flat.Make[uint64](max(0, k-2) * cache.Segments())
			return &lruK{cache: cache, k: k, ranks: policies.PerSegment[order.Rank](cache), between: between, ranked: newLadder(cache)}
		},
	})
}

// lruK keeps each segment's last k ticks plus one, which outlive eviction.
type lruK struct {
	cache   *policies.Cache
	k       int
	ranks   []order.Rank // the k-th last, then the last
	between []uint64     // the others, latest first
	ranked  *ladder
}

func (p *lruK) rank(s segment) order.Rank { return p.ranks[s] }

func (p *lruK) Hit(s segment) {
	now, shifted := uint64(p.cache.Tick())+1, p.ranks[s].Minor
	if p.k == 1 {
		shifted = now
	}
	for i := int(s) * (p.k - 2); i < (int(s)+1)*(p.k-2); i++ {
		p.between[i], shifted = shifted, p.between[i]
	}
	p.ranks[s] = order.Rank{Major: shifted, Minor: now}
}

func (p *lruK) Miss(s segment) {
	for !p.cache.Fits(s) {
		p.cache.Evict(p.ranked.pop(p.rank).Segment)
	}
	p.cache.Store(s)
	p.Hit(s)
	p.ranked.push(s, p.ranks[s])
}

func (p *lruK) Forget(s segment) { p.ranked.remove(s) }
