package blockwise

import (
	"slices"

	"github.com/streamreplay/replay/policies"
)

// LRU is the twin of lru. A cache holds the latest entries from its head on, but for those too large for it.
type LRU struct {
	recency
	heads [Sizes]int
}

// PlayBlock is that of policies.BlockPolicy.
func (p *LRU) PlayBlock(b *policies.Block) {
	heads, all := p.heads[:len(b.Caches)], allOf(b)
	if p.open(b); !p.hasRoom(len(b.Segments)) {
		clear(p.latest[:slices.Min(heads)>>6])
		var cursors []*int
		for c := range heads {
			cursors = append(cursors, &heads[c])
		}
		p.compact(len(b.Segments), cursors, false)
	}
	for i, s := range b.Segments {
		loadAhead(&p.prefetcher, b.Segments, i)
		size := b.Sizes[i]
		place, _ := p.recall(s)
		var missed uint8
		for _, head := range slices.Backward(heads) {
			missed += missed + below(place, head)
		}
		large := storing(b, all, size)
		b.Missed[i] = missed | all&^large
		for c := range each(missed & large) {
			cache, head := &b.Caches[c], p.heads[c]
			for !cache.Fits(size) {
				head = p.next(head) + 1
				if bytes := p.sizes[head-1]; int64(bytes) <= cache.Capacity() {
					cache.Evict(bytes)
				}
			}
			cache.Store(size)
			p.heads[c] = head
		}
		p.record(s, size, 0)
	}
}
