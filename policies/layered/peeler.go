package layered

import (
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

// peeler makes room by taking top layers from the least popular title, and of
// equals the least recent. The title being fetched is thinned only if it is alone.
type peeler struct {
	cache  *policies.Cache
	layers layering
	// wholeLayers is set if a layer goes from all of a title at once.
	wholeLayers bool
	// titles is indexed by a title's first segment, as are the entries of byPlays.
	titles  []peeledTitle
	byPlays order.Heap
	// piles has each title's pile in the span of its segments.
	piles []piece
}

type peeledTitle struct {
	accesses, latest int64
	held, end        segment
	// ranked says that it is in byPlays, where it may stay after the server has emptied it.
	ranked bool
}

func newPeeler(cache *policies.Cache, wholeLayers bool) *peeler {
	return &peeler{
		cache: cache, layers: layeringOf(cache), wholeLayers: wholeLayers,
		titles: policies.PerSegment[peeledTitle](cache), piles: policies.PerSegment[piece](cache),
	}
}

func (p *peeler) rank(first segment) order.Rank {
	title := &p.titles[first]
	return order.FloatRank(plays(title.accesses, first, title.end), title.latest)
}

func (p *peeler) pile(first segment) pile { return p.piles[first : first+p.titles[first].held] }

// count records an access, and returns its title's first segment.
func (p *peeler) count(s segment) segment {
	first, end := p.cache.Span(p.cache.TitleOf(s))
	title := &p.titles[first]
	title.accesses, title.latest, title.end = title.accesses+1, p.cache.Tick(), end
	return first
}

func (p *peeler) Hit(s segment) { p.count(s) }

func (p *peeler) Miss(s segment) {
	own := p.count(s)
	layers, size, ok := p.layers.offer(p.cache, s)
	if !ok {
		return
	}
	for p.cache.Free() < size {
		if p.byPlays.Len() == 0 {
			p.peel(own, size)
			continue
		}
		victim := p.byPlays.Settle(p.rank).Segment
		if victim != own {
			if p.peel(victim, size); p.titles[victim].held > 0 {
				continue
			}
		}
		p.byPlays.Pop()
		p.titles[victim].ranked = false
	}
	p.cache.Hold(s, p.layers.quality(layers))
	p.titles[own].held++
	p.pile(own).add(pieceOf(layers, s))
	if !p.titles[own].ranked {
		p.byPlays.Push(own, p.rank(own))
		p.titles[own].ranked = true
	}
}

func (p *peeler) Forget(s segment) {
	first, _ := p.cache.Span(p.cache.TitleOf(s))
	p.titles[first].held = segment(len(p.pile(first).without(s)))
}

// peel thins a title until there is room, or nothing is left of it.
func (p *peeler) peel(first segment, room int64) {
	pile := p.pile(first)
	for peeling := uint8(0); len(pile) > 0; {
		top := pile[0]
		if p.cache.Free() >= room && (!p.wholeLayers || top.layers() != peeling) {
			break
		}
		peeling = top.layers()
		p.cache.Hold(top.segment(), p.layers.quality(peeling-1))
		pile = pile.thinned()
	}
	p.titles[first].held = segment(len(pile))
}
