package blockwise

import (
	"math"
	"math/bits"
	"slices"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/policies"
)

// LRU is the twin of lru. A cache holds the latest entries from its head on, but for those too large for it.
type LRU struct {
	recency
	heads [Sizes]int
	// roomy is the caches that no segment of the trace is too large for.
	roomy uint8
	// The sizes that a stretch stores and evicts in one cache.
	stored  [stretch]uint32
	victims [2 * stretch]uint32
}

// stretch is how many accesses are played while the states of the next ones load.
const stretch = 64

// PlayBlock is that of policies.BlockPolicy.
func (p *LRU) PlayBlock(b *policies.Block) {
	heads := p.heads[:len(b.Caches)]
	if p.open(b) {
		p.roomy = storing(b, allOf(b), proxy.LargestOf(b))
	}
	if !p.hasRoom(len(b.Segments)) {
		clear(p.latest[:slices.Min(heads)>>6])
		var cursors []*int
		for c := range heads {
			cursors = append(cursors, &heads[c])
		}
		p.compact(len(b.Segments), cursors, false)
	}
	copy(p.segments[p.tail:], b.Segments)
	copy(p.sizes[p.tail:], b.Sizes)
	p.latest.SetRange(p.tail, p.tail+len(b.Segments))
	var places [stretch]uint32
	for from := 0; from < len(b.Segments); from += stretch {
		to := min(from+stretch, len(b.Segments))
		flat.Prefetch(&p.prefetcher, b.Segments[to:min(to+stretch, len(b.Segments))])
		before, sizes, misses := places[:to-from], b.Sizes[from:to], b.Missed[from:to]
		p.renumber(b.Segments[from:to], before)
		left := allOf(b)
		for c := range each(p.roomy) {
			if p.playAtOnce(c, &b.Caches[c], before, sizes, misses) {
				left &^= 1 << c
			}
		}
		p.playInTurn(b, left, before, sizes, misses)
	}
}

// renumber gives some segments the log's next places, and writes the places that they had.
func (p *LRU) renumber(segments []policies.Segment, before []uint32) {
	states, base, place := p.states, p.base, uint64(p.base+int64(p.tail))<<8
	for i, s := range segments {
		before[i] = uint32(max(int64(states[s]>>8)-base, 0))
		states[s] = place
		place += 1 << 8
	}
	p.tail += len(segments)
}

// playInTurn plays a stretch an access at a time in some of the caches, and ends the entries that it replaces.
func (p *LRU) playInTurn(b *policies.Block, caches uint8, before, sizes []uint32, misses []uint8) {
	latest := p.latest
	if caches == 0 {
		for _, place := range before {
			latest.Clear(place)
		}
		return
	}
	for i, place := range before {
		latest.Clear(place)
		size, large, missed := sizes[i], storing(b, caches, sizes[i]), uint8(0)
		for c := range each(caches) {
			missed |= below(int(place), p.heads[c]) << c
		}
		misses[i] = misses[i]&^caches | missed | caches&^large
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
	}
}

// playAtOnce plays a stretch in one cache with no branch for an access to mispredict. It takes every segment that
// is held at the start for a hit. That is right unless one of them is among the victims, and then it gives up.
func (p *LRU) playAtOnce(c int, cache *policies.Tally, before, sizes []uint32, misses []uint8) bool {
	count, oldestHit := sortOut(before, sizes, misses, 1<<c, p.heads[c], &p.stored)
	wanted := -cache.Free()
	for _, size := range p.stored[:count] {
		wanted += int64(size)
	}
	evictions, head := p.listVictims(p.heads[c], wanted)
	if head > min(oldestHit, p.tail-len(before)) {
		return false
	}
	cache.Replace(p.victims[:evictions], p.stored[:count])
	p.heads[c] = head
	return true
}

// sortOut marks the accesses whose places are before a head as misses, and lists their sizes. Inlined, it would run out of registers.
//
//go:noinline
func sortOut(before, sizes []uint32, misses []uint8, mark uint8, head int, missedSizes *[stretch]uint32) (count, oldestHit int) {
	nearest := uint64(math.MaxInt32)
	sizes, misses = sizes[:len(before)], misses[:len(before)]
	for i, place := range before {
		ahead := int64(place) - int64(head)
		misses[i] |= mark & uint8(ahead>>63)
		missedSizes[uint(count)%stretch] = sizes[i]
		count, nearest = count-int(ahead>>63), min(nearest, uint64(ahead))
	}
	return count, int(min(uint64(head)+nearest, math.MaxInt))
}

// listVictims lists the sizes of the entries from a head on that make up some bytes, and returns the head after them; past the tail, if they are too many.
func (p *LRU) listVictims(head int, bytes int64) (count, _ int) {
	word, sizes, victims := head>>6, p.sizes, &p.victims
	for set := p.latest[word] >> (head & 63) << (head & 63); bytes > 0; set &= set - 1 {
		for ; set == 0; set = p.latest[word] {
			word++
		}
		if count == len(victims) {
			return 0, math.MaxInt
		}
		head = word<<6 + bits.TrailingZeros64(set) + 1
		victims[count] = sizes[head-1]
		bytes, count = bytes-int64(sizes[head-1]), count+1
	}
	return count, head
}
