package policies

import "github.com/streamreplay/replay/internal/engine/proxy"

// BlockPolicy is a policy with a second, faster way to do the same thing: it takes many
// accesses in one call, in as many cache sizes as its Definition's SizesAtOnce.
//
// A value gets either blocks or Hit and Miss, never both. It gets blocks under the ideal
// server, with no qualities, no admission filter, no need but Clock and no segment of
// 4 GiB. Nothing but policytest checks that the two ways agree.
type BlockPolicy interface {
	Policy
	// PlayBlock plays the accesses in order, in each of the block's caches. It must store
	// every miss that is no larger than the cache, and nothing else. It must not use the
	// Cache that it was built with to store or evict, or to ask what is held.
	PlayBlock(*Block)
}

// Block is consecutive accesses, and what a BlockPolicy made of them. Its fields are:
//
//	Segments []Segment // one for each access
//	Sizes    []uint32  // their bytes
//	First    int64     // the Tick of the first
//	Missed   []uint8   // zero at first; set bit c of an access that missed in Caches[c]
//	Caches   []Tally   // from the smallest, and the same ones in every block
type Block = proxy.Block

// Tally counts one cache's bytes during a Block. Its methods are Capacity(), Free(),
// Fits(size), Store(size), Evict(size), and Replace(victims, stored) for many at once.
// A loop may work on a copy, and put that back.
type Tally = proxy.Tally
