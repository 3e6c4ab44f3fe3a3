package blockwise

import "github.com/streamreplay/replay/policies"

// FIFO is the twin of fifo. A segment's state is the caches that hold it.
type FIFO struct {
	table[uint8]
	queues [Sizes]queue
}

// PlayBlock is that of policies.BlockPolicy.
func (p *FIFO) PlayBlock(b *policies.Block) {
	p.open(b)
	holders, all := p.states, allOf(b)
	for i, s := range b.Segments {
		loadAhead(&p.prefetcher, b.Segments, i)
		size := b.Sizes[i]
		b.Missed[i] = all &^ holders[s]
		stored := b.Missed[i] & storing(b, all, size)
		holders[s] |= stored
		for c := range each(stored) {
			cache, q := &b.Caches[c], &p.queues[c]
			for !cache.Fits(size) {
				q.loadAhead(&p.prefetcher)
				victim, bytes := q.pop()
				holders[victim] &^= 1 << c
				cache.Evict(bytes)
			}
			cache.Store(size)
			q.makeRoom()
			q.push(s, size)
		}
	}
}
