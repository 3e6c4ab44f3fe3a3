package blockwise

import "github.com/streamreplay/replay/policies"

// Sieve is the twin of sieve.
type Sieve struct {
	table[sieveState]
	passed, ahead [Sizes]queue
}

// sieveState is two sets of caches.
type sieveState struct{ held, visited uint8 }

// PlayBlock is that of policies.BlockPolicy.
func (p *Sieve) PlayBlock(b *policies.Block) {
	p.open(b)
	states, all := p.states, allOf(b)
	for i, s := range b.Segments {
		loadAhead(&p.prefetcher, b.Segments, i)
		size, held := b.Sizes[i], states[s].held
		b.Missed[i] = all &^ held
		stored := storing(b, all, size) &^ held
		states[s] = sieveState{held | stored, held}
		for c := range each(stored) {
			cache, passed, ahead := &b.Caches[c], &p.passed[c], &p.ahead[c]
			for !cache.Fits(size) {
				ahead.loadAhead(&p.prefetcher)
				next, bytes := ahead.pop()
				if state := &states[next]; state.visited>>c&1 != 0 {
					state.visited &^= 1 << c
					passed.makeRoom()
					passed.push(next, bytes)
				} else {
					state.held &^= 1 << c
					cache.Evict(bytes)
				}
				if ahead.len() == 0 {
					*passed, *ahead = *ahead, *passed
				}
			}
			cache.Store(size)
			ahead.makeRoom()
			ahead.push(s, size)
		}
	}
}
