package video

import (
	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/policies"
)

// inventory stores, and sums what is held of a run of segments 64 at a time.
type inventory struct {
	cache   *policies.Cache
	members segmentSet
	blocks  []int64
}

func newInventory(cache *policies.Cache) inventory {
	members := newSegmentSet(cache)
	return inventory{cache, members, flat.Make[int64](len(members))}
}

func (v *inventory) store(s segment) {
	v.cache.Store(s)
	v.members.add(s)
	v.blocks[s/64] += v.cache.Size(s)
}

// drop comes just before a segment leaves the cache.
func (v *inventory) drop(s segment) {
	v.blocks[s/64] -= v.cache.Size(s)
	v.members.remove(s)
}

func (v *inventory) bytes(first, end segment) (total int64) {
	for first < end {
		next := min(end, (first|63)+1)
		if next-first == 64 {
			total += v.blocks[first/64]
		} else {
			for s := range v.members.between(first, next) {
				total += v.cache.Size(s)
			}
		}
		first = next
	}
	return total
}
