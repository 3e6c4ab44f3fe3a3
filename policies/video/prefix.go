package video

import (
	"time"

	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

func init() {
	length := policies.Duration("prefix", 5*time.Minute, "the playing time of a title's prefix")
	share := policies.Float("prefix-share", 0.2, 0, 1, "the share of the cache that is reserved for prefixes")
	policies.Register(policies.Definition{
		Name:       "prefix",
		Summary:    "Keeps the start of each title in a reserved part of the cache and the rest in the remainder, both under LRU.",
		Source:     "After Sen, Rexford and Towsley, INFOCOM 1999",
		Parameters: []policies.Parameter{length, share, shortTitlesSetting},
		New: func(cache *policies.Cache, args policies.Args) policies.Policy {
			places := order.NewPlaces(cache)
			starts := newOpenings(cache, places, length.Of(args), share.Of(args), shortTitlesSetting.Of(args))
			return &prefixLRU{cache, starts, room{limit: cache.Capacity() - starts.limit}, order.NewList(places, order.ReadsSize(cache))}
		},
	})
}

type prefixLRU struct {
	cache    *policies.Cache
	openings openings
	rest     room
	byUse    order.List
}

func (p *prefixLRU) Hit(s segment) {
	if !p.openings.refresh(s) {
		p.byUse.Refresh(s)
	}
}

func (p *prefixLRU) Miss(s segment) {
	size := p.cache.Size(s)
	if p.openings.store(s, p.cache.TitleOf(s)) || size > p.rest.limit {
		return
	}
	for !p.rest.fits(size) {
		victim := p.byUse.Pop()
		p.rest.used -= p.cache.Size(victim)
		p.cache.Evict(victim)
	}
	p.openings.giveBack(s)
	p.cache.Store(s)
	p.rest.used += size
	p.byUse.Push(s)
}

func (p *prefixLRU) Forget(s segment) {
	if !p.openings.forget(s) {
		p.byUse.Remove(s)
		p.rest.used -= p.cache.Size(s)
	}
}
