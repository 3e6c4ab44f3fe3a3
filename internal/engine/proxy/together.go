package proxy

import (
	"iter"
	"math/bits"
	"sort"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/engine/tape"
)

// sharedStartups counts the delayed starts of all of a group's caches by the bytes
// waited for. Each cache has a byte of the word, so an access costs one addition.
type sharedStartups []uint64

// halfFull has the top bit of every byte.
const halfFull = 0x8080808080808080

// oneInEach turns a set of caches into a word with 1 in the byte of each.
var oneInEach = func() (words [1 << MostCaches]uint64) {
	for set := range words {
		for cache := range MostCaches {
			words[set] |= uint64(set>>cache&1) << (8 * cache)
		}
	}
	return words
}()

// score books the misses of the block in hand, all of which is scored.
func (g *group) score() {
	b, lead := &g.block, g.cells[0]
	missed := b.Missed
	bySet := sumBySet(b)
	for set, sum := range &bySet {
		if sum.accesses == 0 {
			continue
		}
		for r := range g.among(uint8(set)) {
			r.countMisses(sum.accesses, sum.bytes)
			r.cache.fetched += sum.bytes
		}
	}
	read := lead.cache.block
	for _, part := range within(read.Parts, b, func(part tape.Part) int32 { return part.Index }) {
		size := int64(b.Sizes[int(part.Index)-b.from])
		for r := range g.among(missed[int(part.Index)-b.from]) {
			if r.counts.BytesHit += size - part.Bytes; size > r.cache.capacity { // so it was not stored
				r.cache.fetched -= size - part.Bytes
			}
		}
	}
	for _, start := range within(read.Starts, b, func(start tape.Start) int32 { return start.Index }) {
		for r := range g.among(missed[int(start.Index)-b.from]) {
			r.delayStart(start.Viewing, start.Bits)
		}
	}
	if lead.simple {
		g.delayEveryMiss()
	}
}

type demand struct{ accesses, bytes int64 }

// sumBySet sums a block's accesses by the set of caches that they missed in, but for the empty set.
func sumBySet(b *Block) (sums [1 << MostCaches]demand) {
	missed := b.Missed[:len(b.Sizes)]
	if len(b.Caches) > 1 {
		for i, size := range b.Sizes {
			sums[missed[i]].accesses++
			sums[missed[i]].bytes += int64(size)
		}
		return sums
	}
	var only demand // in registers, since each sum would wait for the last
	for i, size := range b.Sizes {
		miss := int64(missed[i] & 1)
		only = demand{only.accesses + miss, only.bytes + int64(size)*miss}
	}
	sums[1] = only
	return sums
}

// among yields the cells in a set of caches, which may have bits to spare.
func (g *group) among(set uint8) iter.Seq[*replay] {
	set &= uint8(1<<len(g.cells) - 1)
	return func(yield func(*replay) bool) {
		for set != 0 && yield(g.cells[bits.TrailingZeros8(set)]) {
			set &= set - 1
		}
	}
}

// within returns the entries of a tape's list that belong to a block's accesses.
func within[Entry any](entries []Entry, b *Block, indexOf func(Entry) int32) []Entry {
	from := func(index int) int {
		return sort.Search(len(entries), func(i int) bool { return int(indexOf(entries[i])) >= index })
	}
	return entries[from(b.from):from(b.from+len(b.Sizes))]
}

// delayEveryMiss is for a simple tape, where each access starts a viewing.
func (g *group) delayEveryMiss() {
	const fewAccesses = 4 << 10
	switch b, lead := &g.block, g.cells[0]; {
	case len(lead.startups) > 1:
		for i, size := range b.Sizes {
			for r := range g.among(b.Missed[i]) {
				r.delayStart(b.First+int64(i), 8*int64(min(size, tape.StartupBytes)))
			}
		}
	case len(g.cells) > 1 && lead.cache.settings.Window == nil && len(b.Sizes) >= fewAccesses:
		g.delayTogether()
	default:
		for cache, r := range g.cells {
			lead.waits = listWaits(flat.Resize(lead.waits, len(b.Sizes)), b, cache)
			r.delayWhole(lead.waits)
		}
	}
}

// listWaits returns the bytes that each miss in one cache waits for. It has no branch that depends on the outcomes.
func listWaits(waits []uint32, b *Block, cache int) []uint32 {
	missed, next := b.Missed[:len(b.Sizes)], 0
	for i, size := range b.Sizes {
		waits[next] = min(size, tape.StartupBytes)
		next += int(missed[i] >> (cache & 7) & 1)
	}
	return waits[:next]
}

func (g *group) delayTogether() {
	const stride = 32
	if g.startups == nil {
		g.startups = flat.Make[uint64](tape.StartupBytes + 1)
	}
	b := &g.block
	startups, missed := g.startups, b.Missed[:len(b.Sizes)]
	for i, size := range b.Sizes {
		if i%stride == 0 && i+3*stride <= len(b.Sizes) {
			flat.PrefetchIn(startups, b.Sizes[i+2*stride:i+3*stride])
		}
		waited := min(size, tape.StartupBytes)
		if startups[waited] += oneInEach[missed[i]]; startups[waited]&halfFull != 0 {
			g.handOut(int64(waited))
		}
	}
}

// handOut moves the starts that waited for that many bytes to the caches' own counts.
func (g *group) handOut(bytes int64) {
	for cache, r := range g.cells {
		starts := uint8(g.startups[bytes] >> (8 * cache))
		r.counts.DelayedStarts += int64(starts)
		r.startups[0].addSeveral(bytes, starts)
	}
	g.startups[bytes] = 0
}

func (g *group) handOutAll() {
	for bytes, word := range g.startups {
		if word != 0 {
			g.handOut(int64(bytes))
		}
	}
}
