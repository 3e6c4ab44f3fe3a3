package classic

import (
	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

func init() {
	in := policies.Float("in", 0.25, 0, 1, "the share of the cache that the FIFO of newcomers may keep")
	out := policies.Float("out", 0.5, 0, 1, "the bytes of evicted newcomers remembered, as a share of the cache")
	policies.Register(policies.Definition{
		Name:       "2q",
		Summary:    "Newcomers pass through a FIFO; only one that returns soon after leaving it enters the main LRU queue.",
		Source:     "Johnson and Shasha, VLDB 1994",
		Parameters: []policies.Parameter{in, out},
		New: func(cache *policies.Cache, args policies.Args) policies.Policy {
			places := order.NewPlaces(cache)
			return &twoQ{
				cache: cache, newcomers: order.NewRing(order.ReadsState(cache)), ghosts: order.NewGhosts(cache, places),
				main: order.NewList(places, order.ReadsSize(cache)), inMain: flat.NewBits(cache.Segments()),
				newcomerLimit: portion(cache.Capacity(), in.Of(args)), ghostLimit: portion(cache.Capacity(), out.Of(args)),
			}
		},
	})
}

type twoQ struct {
	cache                                    *policies.Cache
	newcomers                                order.Ring
	ghosts                                   order.Ghosts
	main                                     order.List
	inMain                                   flat.Bits
	newcomerBytes, newcomerLimit, ghostLimit int64
}

func (p *twoQ) Hit(s segment) {
	if p.inMain.Has(uint32(s)) {
		p.main.Refresh(s)
	}
}

func (p *twoQ) Miss(s segment) {
	returned := p.ghosts.Has(s)
	if returned {
		p.ghosts.Remove(s)
	}
	for !p.cache.Fits(s) {
		if p.newcomerBytes > p.newcomerLimit || p.main.Len() == 0 {
			p.evictNewcomer()
		} else {
			victim := p.main.Pop()
			p.inMain.Clear(uint32(victim))
			p.cache.Evict(victim)
		}
	}
	p.cache.Store(s)
	if returned {
		p.inMain.Set(uint32(s))
		p.main.Push(s)
	} else {
		p.newcomers.Push(s)
		p.newcomerBytes += p.cache.Size(s)
	}
}

// evictNewcomer always remembers its victim, or a large segment could never
// reach the main queue.
func (p *twoQ) evictNewcomer() {
	victim := p.newcomers.Pop()
	p.newcomerBytes -= p.cache.Size(victim)
	p.cache.Evict(victim)
	for room := max(0, p.ghostLimit-p.cache.FullSize(victim)); p.ghosts.Bytes() > room; {
		p.ghosts.Forget()
	}
	p.ghosts.Push(victim)
}

func (p *twoQ) Forget(s segment) {
	if p.inMain.Has(uint32(s)) {
		p.inMain.Clear(uint32(s))
		p.main.Remove(s)
	} else {
		p.newcomers.Remove(s)
		p.newcomerBytes -= p.cache.Size(s)
	}
}
