package classic

import (
	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/internal/blockwise"
	"github.com/streamreplay/replay/policies/order"
)

func init() {
	policies.Register(policies.Definition{
		Name:        "lfu",
		Summary:     "Evicts the segment hit least while held, and of those the least recent.",
		Source:      "Aho, Denning and Ullman, 1971",
		SizesAtOnce: blockwise.Sizes / 2, // its lists take three times the memory of the others' queues
		New: func(cache *policies.Cache, _ policies.Args) policies.Policy {
			return &lfu{
				cache: cache, fresh: order.NewRing(order.ReadsSize(cache)),
				wasHit: flat.NewBits(cache.Segments()), ranks: policies.PerSegment[order.Rank](cache),
			}
		},
	})
}

// lfu keeps segments in arrival order, since most victims were never hit. One
// that was moves to the heap when it reaches the front.
type lfu struct {
	cache  *policies.Cache
	fresh  order.Ring
	proven order.Heap
	wasHit flat.Bits
	ranks  []order.Rank // hits, then the latest hit

	blockwise.LFU
}

func (p *lfu) Hit(s segment) {
	p.wasHit.Set(uint32(s))
	p.ranks[s] = order.Rank{Major: p.ranks[s].Major + 1, Minor: uint64(p.cache.Tick())}
}

func (p *lfu) Miss(s segment) {
	for !p.cache.Fits(s) {
		p.cache.Evict(p.victim())
	}
	p.cache.Store(s)
	p.fresh.Push(s)
}

func (p *lfu) victim() segment {
	for p.fresh.Len() > 0 {
		oldest := p.fresh.Pop()
		if !p.wasHit.Has(uint32(oldest)) {
			return oldest
		}
		p.proven.Push(oldest, p.ranks[oldest])
	}
	p.proven.Settle(func(s segment) order.Rank { return p.ranks[s] })
	victim := p.proven.Pop().Segment
	p.reset(victim)
	return victim
}

func (p *lfu) reset(s segment) {
	p.wasHit.Clear(uint32(s))
	p.ranks[s] = order.Rank{}
}

func (p *lfu) Forget(s segment) {
	if !p.fresh.Remove(s) {
		p.proven.Remove(s)
	}
	p.reset(s)
}
