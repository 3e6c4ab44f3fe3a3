package classic

import (
	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/internal/blockwise"
	"github.com/streamreplay/replay/policies/order"
)

func init() {
	policies.Register(policies.Definition{
		Name:        "arc",
		Summary:     "Splits the cache between segments seen once and seen again, and moves the split by hits on its ghosts.",
		Source:      "Megiddo and Modha, FAST 2003",
		SizesAtOnce: blockwise.Sizes,
		New: func(cache *policies.Cache, _ policies.Args) policies.Policy {
			p, places := &arc{cache: cache, seenAgain: flat.NewBits(cache.Segments())}, order.NewPlaces(cache)
			for _, side := range []*arcSide{&p.recent, &p.frequent} {
				side.held, side.ghosts = order.NewList(places, order.ReadsState(cache)), order.NewGhosts(cache, places)
			}
			return p
		},
	})
}

// arc counts bytes wherever the paper counts pages.
type arc struct {
	cache            *policies.Cache
	recent, frequent arcSide
	seenAgain        flat.Bits
	recentBytes      int64
	target           float64 // for recentBytes

	blockwise.ARC
}

type arcSide struct {
	held   order.List
	ghosts order.Ghosts
}

func (p *arc) Hit(s segment) {
	if p.seenAgain.Has(uint32(s)) {
		p.frequent.held.Refresh(s)
		return
	}
	p.recent.held.Remove(s)
	p.recentBytes -= p.cache.Size(s)
	p.seenAgain.Set(uint32(s))
	p.frequent.held.Push(s)
}

func (p *arc) Miss(s segment) {
	wasRecent, wasFrequent := p.recent.ghosts.Has(s), p.frequent.ghosts.Has(s)
	switch {
	case wasRecent:
		p.target = min(float64(p.cache.Capacity()), p.target+p.revive(s, &p.recent, &p.frequent))
	case wasFrequent:
		p.target = max(0, p.target-p.revive(s, &p.frequent, &p.recent))
	default:
		p.trimHistory(p.cache.Size(s))
	}
	for !p.cache.Fits(s) {
		p.replace(wasFrequent)
	}
	p.cache.Store(s)
	if wasRecent || wasFrequent {
		p.seenAgain.Set(uint32(s))
		p.frequent.held.Push(s)
	} else {
		p.recent.held.Push(s)
		p.recentBytes += p.cache.Size(s)
	}
}

// revive removes a ghost, and returns how far the target moves its side's way.
func (p *arc) revive(s segment, side, other *arcSide) float64 {
	ratio := max(1, float64(other.ghosts.Bytes())/float64(side.ghosts.Bytes()))
	side.ghosts.Remove(s)
	return float64(ratio * float64(p.cache.FullSize(s)))
}

// trimHistory keeps the recent side within the capacity, and both within twice it.
func (p *arc) trimHistory(incoming int64) {
	room := p.cache.Capacity() - incoming
	for p.recent.ghosts.Bytes() > room-p.recentBytes {
		if p.recent.ghosts.Bytes() > 0 {
			p.recent.ghosts.Forget()
		} else {
			p.evictRecent()
		}
	}
	for p.frequent.ghosts.Bytes() > 0 && p.recent.ghosts.Bytes()+p.frequent.ghosts.Bytes()-p.cache.Free() > room {
		p.frequent.ghosts.Forget()
	}
}

func (p *arc) replace(forFrequentGhost bool) {
	recent := float64(p.recentBytes)
	if p.frequent.held.Len() == 0 || recent > 0 && (recent > p.target || forFrequentGhost && recent == p.target) {
		p.recent.ghosts.Push(p.evictRecent())
		return
	}
	victim := p.frequent.held.Pop()
	p.seenAgain.Clear(uint32(victim))
	p.cache.Evict(victim)
	p.frequent.ghosts.Push(victim)
}

func (p *arc) evictRecent() segment {
	victim := p.recent.held.Pop()
	p.recentBytes -= p.cache.Size(victim)
	p.cache.Evict(victim)
	return victim
}

// Forget leaves no ghost, since the split was not to blame.
func (p *arc) Forget(s segment) {
	if p.seenAgain.Has(uint32(s)) {
		p.seenAgain.Clear(uint32(s))
		p.frequent.held.Remove(s)
	} else {
		p.recent.held.Remove(s)
		p.recentBytes -= p.cache.Size(s)
	}
}
