package blockwise

import (
	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

// LFU is the twin of lfu. A segment's hits in a cache are its accesses since it was
// stored there, so one count serves every cache.
type LFU struct {
	table[lfuState]
	caches [Sizes]lfuCache
}

type lfuState struct {
	// accesses is their number, above a byte for the caches that hold the segment.
	accesses uint64
	latest   uint64
}

// lfuEntry is a held segment, and its accesses when stored.
type lfuEntry struct {
	segment policies.Segment
	size    uint32
	before  uint64
}

type lfuCache struct {
	fresh  queue
	before []uint64   // beside fresh
	proven order.Heap // of indexes into slots
	slots  []lfuEntry
	vacant []policies.Segment
}

// PlayBlock is that of policies.BlockPolicy.
func (p *LFU) PlayBlock(b *policies.Block) {
	p.open(b)
	states, all := p.states, allOf(b)
	for i, s := range b.Segments {
		loadAhead(&p.prefetcher, b.Segments, i)
		size, accesses := b.Sizes[i], states[s].accesses+1<<8
		b.Missed[i] = all &^ uint8(accesses)
		stored := b.Missed[i] & storing(b, all, size)
		states[s] = lfuState{accesses | uint64(stored), uint64(b.First) + uint64(i)}
		for c := range each(stored) {
			cache, own := &b.Caches[c], &p.caches[c]
			for !cache.Fits(size) {
				victim := p.victim(own)
				states[victim.segment].accesses &^= 1 << c
				cache.Evict(victim.size)
			}
			cache.Store(size)
			if own.fresh.tail == len(own.before) {
				own.slide()
			}
			own.before[own.fresh.tail] = accesses >> 8
			own.fresh.push(s, size)
		}
	}
}

//go:noinline
func (own *lfuCache) slide() {
	head := own.fresh.head
	own.fresh.slide()
	own.before = slid(own.before, head, len(own.fresh.segments))
}

func (p *LFU) rank(entry lfuEntry) order.Rank {
	state := &p.states[entry.segment]
	return order.Rank{Major: state.accesses>>8 - entry.before, Minor: state.latest}
}

func (p *LFU) victim(own *lfuCache) lfuEntry {
	for fresh := &own.fresh; fresh.len() > 0; {
		fresh.loadAhead(&p.prefetcher)
		oldest := lfuEntry{before: own.before[fresh.head]}
		oldest.segment, oldest.size = fresh.pop()
		rank := p.rank(oldest)
		if rank.Major == 0 {
			return oldest
		}
		own.proven.Push(own.occupy(oldest), rank)
	}
	own.proven.Settle(func(slot policies.Segment) order.Rank { return p.rank(own.slots[slot]) })
	slot := own.proven.Pop().Segment
	own.vacant = append(own.vacant, slot)
	return own.slots[slot]
}

func (own *lfuCache) occupy(entry lfuEntry) (slot policies.Segment) {
	last := len(own.vacant) - 1
	if last < 0 {
		own.slots = flat.Append(own.slots, entry)
		return policies.Segment(len(own.slots) - 1)
	}
	slot, own.vacant = own.vacant[last], own.vacant[:last]
	own.slots[slot] = entry
	return slot
}
