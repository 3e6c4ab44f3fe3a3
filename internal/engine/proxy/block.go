package proxy

import (
	"slices"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/engine/tape"
)

// MostCaches is how many caches a Block can serve: one for each bit of a byte.
const MostCaches = 8

// BlockPolicy is policies.BlockPolicy.
type BlockPolicy interface{ PlayBlock(*Block) }

// CheckedBlockPolicy plays its blocks through PlayChecked, and so takes segments of any size.
type CheckedBlockPolicy interface {
	BlockPolicy
	PlaysChecked()
}

// Block is policies.Block, which documents it.
type Block struct {
	Segments []Segment
	Sizes    []uint32
	First    int64
	Missed   []uint8
	Caches   []Tally

	lead    *replay
	from    int
	checked bool
}

// Tally is policies.Tally, which documents it.
type Tally struct {
	capacity, free, leastFree int64
	stores, evictions         int64
}

// Capacity returns the cache's bytes.
func (t *Tally) Capacity() int64 { return t.capacity }

// Free returns the unused bytes.
func (t *Tally) Free() int64 { return t.free }

// Fits reports whether there is room for that many bytes.
func (t *Tally) Fits(size uint32) bool { return int64(size) <= t.free }

// Store books a missed segment, which must fit.
func (t *Tally) Store(size uint32) {
	t.free -= int64(size)
	t.leastFree = min(t.leastFree, t.free)
	t.stores++
}

// Evict books a segment's eviction.
func (t *Tally) Evict(size uint32) {
	t.free += int64(size)
	t.evictions++
}

// Replace books several stores in order, each after as many of the victims as it needs. All of those must be needed.
// It has no branch that depends on the sizes.
func (t *Tally) Replace(victims, stored []uint32) {
	if t.evictions += int64(len(victims)); t.leastFree == 0 { // the order can only matter to that
		t.free, t.stores = t.free+sum(victims)-sum(stored), t.stores+int64(len(stored))
		return
	}
	free, leastFree, s := t.free, t.leastFree, 0
	for v := 0; v < len(victims); {
		left := free - int64(stored[s])
		short := left >> 63
		free = left + (int64(stored[s])+int64(victims[v]))&short
		leastFree, v, s = min(leastFree, free), v-int(short), s+1+int(short)
	}
	t.free, t.leastFree, t.stores = free, leastFree, t.stores+int64(s)
	for _, size := range stored[s:] {
		t.Store(size)
	}
}

func sum(sizes []uint32) (bytes int64) {
	for _, size := range sizes {
		bytes += int64(size)
	}
	return bytes
}

// LargestOf returns the size of the largest segment in the trace that a block is of.
func LargestOf(b *Block) uint32 { return slices.Max(b.lead.cache.narrow) }

// SegmentsOf returns the number of segments in the trace that a block is of.
func SegmentsOf(b *Block) int { return len(b.lead.cache.sizes) }

// Ahead returns the accesses from a block's first on, as far as they have been read, with their times in microseconds.
func Ahead(b *Block) (segments []Segment, times []int64) {
	read := b.lead.cache.block
	return read.Segments[b.from:], read.Times[b.from:]
}

// PlayChecked settles a block of one cache through Hit and Miss, so that the cache checks every decision.
func PlayChecked(b *Block, policy Policy) {
	b.checked = true
	b.lead.playWhole(policy, b.from, b.from+len(b.Segments))
}

// takesBlocks reports whether a BlockPolicy would be given blocks in this cell.
func (s *Settings) takesBlocks() bool {
	return s.PlaysTogether() && !s.OnlyPassed && s.Tracks&^tape.Times == 0
}

func (c *Cache) blockPolicy(policy Policy) BlockPolicy {
	player, _ := policy.(BlockPolicy)
	if _, checked := policy.(CheckedBlockPolicy); !c.settings.takesBlocks() || c.narrow == nil && !checked {
		return nil
	}
	return player
}

// playTogether gives the policy accesses that are all scored or all not, and books what it says of them.
func (g *group) playTogether(from, to int) {
	b, lead := &g.block, g.cells[0]
	b.lead, b.from, b.First, b.Segments = lead, from, lead.cache.block.First+int64(from), lead.cache.block.Segments[from:to]
	b.Sizes, b.Missed = lead.cache.block.SizesOf(from, to), flat.Resize(b.Missed, to-from)
	clear(b.Missed)
	b.Caches = b.Caches[:0]
	for _, r := range g.cells {
		c := r.cache
		b.Caches = append(b.Caches, Tally{capacity: c.capacity, free: c.free, leastFree: min(c.free, c.capacity-r.counts.PeakBytesHeld)})
	}
	if g.player.PlayBlock(b); b.checked {
		return
	}
	for index, r := range g.cells {
		tally, c := &b.Caches[index], r.cache
		if min(tally.leastFree, tally.free) < 0 || tally.free > c.capacity {
			panic("in PlayBlock it stored what does not fit, or evicted what it had not stored")
		}
		c.free, c.leastFree, c.evictions = tally.free, tally.leastFree, tally.evictions
		r.heldInBlocks += tally.stores - tally.evictions
	}
	if lead.scoring {
		g.score()
	}
}
