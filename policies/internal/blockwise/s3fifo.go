package blockwise

import (
	"github.com/streamreplay/replay/policies"
)

// S3FIFO is the twin of s3fifo.
type S3FIFO struct {
	// MainShare gives the main queue's bytes in a cache, and Threshold is the policy's parameter.
	MainShare func(capacity int64) int64
	Threshold uint8

	table[s3State]
	caches [Sizes]s3Cache
}

// s3State is sets of caches, but for stale.
type s3State struct {
	held, ghost uint8
	// hits counts up to 3 in unary: hits[n] is the caches with more than n.
	hits [3]uint8
	// stale counts, in two binary digits, the entries left in the ghost queue by the
	// segment's returns. They are all older than its live one.
	stale [2]uint8
	_     uint8
}

type s3Cache struct {
	small, main, ghosts               queue
	smallBytes, ghostBytes, mainShare int64
	staleGhosts                       int
	// overflow has the stale counts' higher digits.
	overflow map[policies.Segment]int
}

// PlayBlock is that of policies.BlockPolicy.
func (p *S3FIFO) PlayBlock(b *policies.Block) {
	if p.open(b) {
		for c := range b.Caches {
			p.caches[c].mainShare, p.caches[c].overflow = p.MainShare(b.Caches[c].Capacity()), map[policies.Segment]int{}
		}
	}
	states, all := p.states, allOf(b)
	for i, s := range b.Segments {
		loadAhead(&p.prefetcher, b.Segments, i)
		size, state := b.Sizes[i], &states[s]
		held, returned := state.held, state.ghost
		b.Missed[i] = all &^ held
		stored := storing(b, all, size) &^ held
		state.held, state.ghost, state.hits = held|stored, 0, [3]uint8{held, state.hits[0], state.hits[1]}
		for c := range each(returned) {
			p.leaveStale(c, s, size)
		}
		for c := range each(stored) {
			cache, own := &b.Caches[c], &p.caches[c]
			for !cache.Fits(size) {
				if own.main.len() == 0 || own.small.len() > 0 && own.smallBytes >= cache.Capacity()-own.mainShare {
					p.advanceSmall(c, cache)
				} else {
					p.advanceMain(c, cache)
				}
			}
			cache.Store(size)
			entered := &own.main
			if returned>>c&1 == 0 {
				entered, own.smallBytes = &own.small, own.smallBytes+int64(size)
			}
			entered.makeRoom()
			entered.push(s, size)
		}
	}
	for c := range b.Caches {
		if own := &p.caches[c]; own.staleGhosts > own.ghosts.len()/2 {
			p.sweepGhosts(c)
		}
	}
}

func (p *S3FIFO) advanceSmall(c int, cache *policies.Tally) {
	own, bit := &p.caches[c&7], uint8(1)<<(c&7)
	loadAhead(&p.prefetcher, own.small.segments, own.small.head)
	oldest, size := own.small.pop()
	own.smallBytes -= int64(size)
	state := &p.states[oldest]
	proven := state.hits[p.Threshold-1]&bit != 0
	if state.hits = [3]uint8{state.hits[0] &^ bit, state.hits[1] &^ bit, state.hits[2] &^ bit}; proven {
		own.main.makeRoom()
		own.main.push(oldest, size)
		return
	}
	state.held, state.ghost = state.held&^bit, state.ghost|bit
	cache.Evict(size)
	own.ghosts.makeRoom()
	own.ghosts.push(oldest, size)
	for own.ghostBytes += int64(size); own.ghostBytes > own.mainShare; {
		loadAhead(&p.prefetcher, own.ghosts.segments, own.ghosts.head)
		ghost, bytes := own.ghosts.pop()
		if !p.takeStale(c, ghost) {
			p.states[ghost].ghost &^= bit
			own.ghostBytes -= int64(bytes)
		}
	}
}

func (p *S3FIFO) advanceMain(c int, cache *policies.Tally) {
	main, bit := &p.caches[c&7].main, uint8(1)<<(c&7)
	loadAhead(&p.prefetcher, main.segments, main.head)
	oldest, size := main.pop()
	state := &p.states[oldest]
	if hits := &state.hits; hits[0]&bit != 0 {
		*hits = [3]uint8{hits[0]&^bit | hits[1], hits[1]&^bit | hits[2], hits[2] &^ bit}
		main.makeRoom()
		main.push(oldest, size)
	} else {
		state.held &^= bit
		cache.Evict(size)
	}
}

// leaveStale ends a ghost, whose entry stays in the queue.
func (p *S3FIFO) leaveStale(c int, s policies.Segment, size uint32) {
	own, stale, bit := &p.caches[c&7], &p.states[s].stale, uint8(1)<<(c&7)
	own.ghostBytes -= int64(size)
	own.staleGhosts++
	if stale[0]&stale[1]&bit != 0 {
		own.overflow[s]++
	} else {
		*stale = [2]uint8{stale[0] ^ bit, stale[1] | stale[0]&bit}
	}
}

// takeStale reports whether a segment's oldest entry among the ghosts is stale, and if so counts it as gone.
func (p *S3FIFO) takeStale(c int, s policies.Segment) bool {
	own, stale, bit := &p.caches[c&7], &p.states[s].stale, uint8(1)<<(c&7)
	switch {
	case (stale[0]|stale[1])&bit == 0:
		return false
	case stale[0]&stale[1]&bit != 0 && own.overflow[s] > 0:
		if own.overflow[s]--; own.overflow[s] == 0 {
			delete(own.overflow, s)
		}
	default:
		*stale = [2]uint8{stale[0] ^ bit, stale[1] &^ (bit &^ stale[0])}
	}
	own.staleGhosts--
	return true
}

func (p *S3FIFO) sweepGhosts(c int) {
	ghosts := &p.caches[c].ghosts
	all := *ghosts
	for ghosts.head, ghosts.tail = 0, 0; all.len() > 0; {
		if s, size := all.pop(); !p.takeStale(c, s) {
			ghosts.push(s, size)
		}
	}
}
