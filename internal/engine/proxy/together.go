package proxy

import (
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

// scoreTogether scores the block in hand for every cache in one pass, if that can be
// done and pays, and reports whether it has.
func (g *group) scoreTogether() bool {
	const fewAccesses, stride = 4 << 10, 16
	b, lead := &g.block, g.cells[0]
	if len(g.cells) == 1 || !lead.simple || len(lead.startups) > 1 || lead.cache.settings.Window != nil || len(b.Sizes) < fewAccesses {
		return false
	}
	if g.startups == nil {
		g.startups = flat.Make[uint64](tape.StartupBytes + 1)
		flat.Track(&g.startupsAhead, g.startups)
	}
	var bySet [1 << MostCaches]struct{ accesses, bytes int64 }
	startups, missed := g.startups, b.Missed[:len(b.Sizes)]
	for i, size := range b.Sizes {
		if i%stride == 0 && i+3*stride <= len(b.Sizes) {
			flat.Prefetch(&g.startupsAhead, b.Sizes[i+2*stride:i+3*stride])
		}
		set, waited := missed[i], min(size, tape.StartupBytes)
		bySet[set].accesses++
		bySet[set].bytes += int64(size)
		if startups[waited] += oneInEach[set]; startups[waited]&halfFull != 0 {
			g.handOut(int64(waited))
		}
	}
	for cache, r := range g.cells {
		var misses, bytes int64
		for set := range bySet {
			if set>>cache&1 != 0 {
				misses, bytes = misses+bySet[set].accesses, bytes+bySet[set].bytes
			}
		}
		r.counts.DelayedStarts += misses
		r.countMisses(misses, bytes)
		r.cache.fetched = bytes // stored or not, a whole object is fetched
	}
	return true
}

// handOut moves the starts that waited for that many bytes to the caches' own counts.
func (g *group) handOut(bytes int64) {
	for cache, r := range g.cells {
		r.startups[0].addSeveral(bytes, uint8(g.startups[bytes]>>(8*cache)))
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
