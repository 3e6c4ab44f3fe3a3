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

// s3State is sets of caches, a byte each. It is one word so that it is read and written whole.
type s3State uint64

// The first cache's bit in each set.
const (
	// The hits count on from held in unary, so a hit is a shift.
	s3Held s3State = 1 << (8 * iota)
	s3HitOnce
	s3HitTwice
	s3HitThrice
	s3Ghost
	// These count, in binary, the entries left in the ghost queue by the segment's returns.
	// They are all older than its live one.
	s3OneStale
	s3TwoStale

	s3Hits   = s3HitOnce | s3HitTwice | s3HitThrice
	s3Stale  = s3OneStale | s3TwoStale
	allEight = 0xff
)

type s3Cache struct {
	small, main, ghosts               queue
	smallBytes, ghostBytes, mainShare int64
	staleGhosts                       int
	// overflow has what the stale counts have over three.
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
		size, state := b.Sizes[i], states[s]
		held, returned := uint8(state), uint8(state/s3Ghost)
		b.Missed[i] = all &^ held
		stored := storing(b, all, size) &^ held
		states[s] = state&(allEight*s3Stale) | state<<8&(allEight*s3Hits) | s3State(held|stored)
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
	c &= 7
	own := &p.caches[c]
	own.small.loadAhead(&p.prefetcher)
	oldest, size := own.small.pop()
	own.smallBytes -= int64(size)
	state := p.states[oldest]
	if state>>(8*p.Threshold&63)>>c&1 != 0 {
		p.states[oldest] = state &^ (s3Hits << c)
		own.main.makeRoom()
		own.main.push(oldest, size)
		return
	}
	p.states[oldest] = state&^((s3Held|s3Hits)<<c) | s3Ghost<<c
	cache.Evict(size)
	own.ghosts.makeRoom()
	own.ghosts.push(oldest, size)
	for own.ghostBytes += int64(size); own.ghostBytes > own.mainShare; {
		own.ghosts.loadAhead(&p.prefetcher)
		ghost, bytes := own.ghosts.pop()
		if p.isStale(c, ghost) {
			p.dropStale(c, ghost)
		} else {
			p.states[ghost] &^= s3Ghost << c
			own.ghostBytes -= int64(bytes)
		}
	}
}

func (p *S3FIFO) advanceMain(c int, cache *policies.Tally) {
	c &= 7
	main := &p.caches[c].main
	main.loadAhead(&p.prefetcher)
	oldest, size := main.pop()
	state, count := p.states[oldest], (s3Held|s3Hits)<<c
	// One less than no hits is not held.
	if p.states[oldest] = state&^count | state&count>>8; state&(s3HitOnce<<c) != 0 {
		main.makeRoom()
		main.push(oldest, size)
	} else {
		cache.Evict(size)
	}
}

// leaveStale ends a ghost, whose entry stays in the queue.
func (p *S3FIFO) leaveStale(c int, s policies.Segment, size uint32) {
	own, state := &p.caches[c], &p.states[s]
	own.ghostBytes -= int64(size)
	own.staleGhosts++
	if *state>>c&s3Stale == s3Stale {
		own.overflow[s]++
	} else {
		*state ^= s3OneStale<<c | *state&(s3OneStale<<c)<<8
	}
}

// isStale tells of a segment's oldest entry among the ghosts.
func (p *S3FIFO) isStale(c int, s policies.Segment) bool { return p.states[s]>>(c&7)&s3Stale != 0 }

func (p *S3FIFO) dropStale(c int, s policies.Segment) {
	own, state := &p.caches[c], &p.states[s]
	if own.staleGhosts--; *state>>c&s3Stale != s3Stale || own.overflow[s] == 0 {
		*state ^= s3OneStale<<c | ^*state&(s3OneStale<<c)<<8
	} else if own.overflow[s]--; own.overflow[s] == 0 {
		delete(own.overflow, s)
	}
}

func (p *S3FIFO) sweepGhosts(c int) {
	ghosts := &p.caches[c].ghosts
	all := *ghosts
	for ghosts.head, ghosts.tail = 0, 0; all.len() > 0; {
		if s, size := all.pop(); p.isStale(c, s) {
			p.dropStale(c, s)
		} else {
			ghosts.push(s, size)
		}
	}
}
