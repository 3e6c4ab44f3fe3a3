package blockwise

import (
	"encoding/binary"
	"math/bits"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/policies"
)

// ARC is the twin of arc. All four of its lists are in order of last access. An entry's tags
// are the caches where it is on the recent side; on each side, the ghosts run from one cursor
// to another, and the held segments from there on.
type ARC struct {
	recency
	caches [Sizes]arcCache
}

// side indexes by an entry's tag.
const frequent, recent = 0, 1

type arcCache struct {
	held, ghosts [2]int // cursors
	ghostBytes   [2]int64
	recentBytes  int64
	target       float64
	// isRecent is this cache's tags, by place, to be searched a word at a time.
	isRecent flat.Bits
}

// PlayBlock is that of policies.BlockPolicy.
func (p *ARC) PlayBlock(b *policies.Block) {
	caches, all := p.caches[:len(b.Caches)], allOf(b)
	if p.open(b); !p.hasRoom(len(b.Segments)) {
		p.makeRoom(caches, len(b.Segments))
	}
	for i, s := range b.Segments {
		loadAhead(&p.prefetcher, b.Segments, i)
		size := b.Sizes[i]
		place, wasRecent := p.recall(s)
		var missed, unknown uint8
		for c := len(caches) - 1; c >= 0; c-- {
			own, side := &caches[c], wasRecent>>(c&7)&1
			missed += missed + below(place, own.held[side])
			unknown += unknown + below(place, own.ghosts[side])
		}
		large := storing(b, all, size)
		b.Missed[i], unknown = missed|all&^large, unknown&large
		for c := range each(wasRecent &^ missed) {
			p.caches[c].recentBytes -= int64(size)
		}
		for c := range each(missed & large &^ unknown) {
			side := wasRecent >> c & 1
			p.caches[c].revive(side, size, &b.Caches[c])
			p.store(&p.caches[c], size, side == frequent, &b.Caches[c])
		}
		for c := range each(unknown) {
			own := &p.caches[c]
			p.trimHistory(own, size, &b.Caches[c])
			p.store(own, size, false, &b.Caches[c])
			own.recentBytes += int64(size)
			own.isRecent[p.tail>>6] |= 1 << (p.tail & 63)
		}
		p.tags[p.tail] = unknown
		p.record(s, size, unknown)
	}
}

func (own *arcCache) revive(side uint8, size uint32, cache *policies.Tally) {
	step := float64(max(1, float64(own.ghostBytes[1-side])/float64(own.ghostBytes[side])) * float64(size))
	if own.ghostBytes[side] -= int64(size); side == recent {
		own.target = min(float64(cache.Capacity()), own.target+step)
	} else {
		own.target = max(0, own.target-step)
	}
}

func (p *ARC) trimHistory(own *arcCache, incoming uint32, cache *policies.Tally) {
	room := cache.Capacity() - int64(incoming)
	for own.ghostBytes[recent] > room-own.recentBytes {
		if own.ghostBytes[recent] > 0 {
			own.ghostBytes[recent] -= int64(p.popRecent(own, &own.ghosts[recent]))
			continue
		}
		size := p.popRecent(own, &own.held[recent])
		own.recentBytes, own.ghosts[recent] = own.recentBytes-int64(size), own.held[recent]
		cache.Evict(size)
	}
	for own.ghostBytes[frequent] > 0 && own.ghostBytes[recent]+own.ghostBytes[frequent]-cache.Free() > room {
		own.ghostBytes[frequent] -= int64(p.popFrequent(own, &own.ghosts[frequent], cache))
	}
}

func (p *ARC) store(own *arcCache, incoming uint32, forFrequentGhost bool, cache *policies.Tally) {
	for !cache.Fits(incoming) {
		bytes, allRecent := float64(own.recentBytes), own.recentBytes == cache.Capacity()-cache.Free()
		var size uint32
		if allRecent || bytes > 0 && (bytes > own.target || forFrequentGhost && bytes == own.target) {
			size = p.popRecent(own, &own.held[recent])
			own.recentBytes -= int64(size)
			own.ghostBytes[recent] += int64(size)
		} else {
			size = p.popFrequent(own, &own.held[frequent], cache)
			own.ghostBytes[frequent] += int64(size)
		}
		cache.Evict(size)
	}
	cache.Store(incoming)
}

// pop moves a cursor past the next entry of one side, and returns its size. Flip is 0 for the recent side, and all ones for the other.
func (p *ARC) pop(own *arcCache, cursor *int, flip uint64) uint32 {
	word := *cursor >> 6
	set := p.latest[word] & (own.isRecent[word] ^ flip) & (^uint64(0) << (*cursor & 63))
	for set == 0 {
		word++
		set = p.latest[word] & (own.isRecent[word] ^ flip)
	}
	*cursor = word<<6 + bits.TrailingZeros64(set) + 1
	return p.sizes[*cursor-1]
}

func (p *ARC) popRecent(own *arcCache, cursor *int) uint32 { return p.pop(own, cursor, 0) }

// popFrequent skips the entries too large for the cache, which have no tag either.
func (p *ARC) popFrequent(own *arcCache, cursor *int, cache *policies.Tally) uint32 {
	for {
		if size := p.pop(own, cursor, ^uint64(0)); int64(size) <= cache.Capacity() {
			return size
		}
	}
}

func (p *ARC) makeRoom(caches []arcCache, accesses int) {
	var cursors []*int
	for c := range caches {
		own := &caches[c]
		cursors = append(cursors, &own.held[0], &own.held[1], &own.ghosts[0], &own.ghosts[1])
	}
	for word := range p.latest {
		var known uint64
		for c := range caches {
			if own := &caches[c]; word >= own.ghosts[recent]>>6 {
				known |= own.isRecent[word]
			}
			if own := &caches[c]; word >= own.ghosts[frequent]>>6 {
				known |= ^own.isRecent[word]
			}
		}
		p.latest[word] &= known
	}
	p.compact(accesses, cursors, true)
	for c := range caches {
		own := &caches[c]
		own.isRecent = flat.Resize(own.isRecent, len(p.latest))
		clear(own.isRecent)
		for place := 0; place < p.tail; place += 8 {
			own.isRecent[place>>6] |= uint64(gather(p.tags[place:], c)) << (place & 63)
		}
		own.isRecent[p.tail>>6] &= 1<<(p.tail&63) - 1
	}
}

// gather returns one bit of each of eight bytes.
func gather(tags []uint8, bit int) uint8 {
	return uint8((binary.LittleEndian.Uint64(tags) >> bit & 0x0101010101010101) * 0x0102040810204080 >> 56)
}
