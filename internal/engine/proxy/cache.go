// Package proxy is the simulated cache server: it plays a tape against a
// policy, keeps the true state of the cache, and does all the counting.
package proxy

import (
	"math"
	"math/bits"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/engine/quality"
	"github.com/streamreplay/replay/internal/engine/tape"
)

// Segment is tape.Segment.
type Segment = tape.Segment

const noSegment Segment = math.MaxUint32

// Cache is what is held, and the access in hand. Policies see it as
// policies.Cache, which documents its methods. A policy that breaks a rule
// panics, and so fails its own cell.
type Cache struct {
	held flat.Bits
	// sizes is the catalog's own list unless segments can be thinned.
	sizes     []int64
	narrow    []uint32 // the same in half the memory, or nil
	free      int64
	missing   Segment // the segment in hand, until it is stored
	at        int
	fetched   int64
	wrapped   int64 // negative once fetched has overflowed
	evictions int64
	// prefetches counts the fetches that no miss asked for. With journals set, prefetched lists their segments.
	prefetches int64
	journals   bool
	prefetched []Segment
	leastFree  int64

	thinned         []quality.Share // None for whole; nil unless segments can be thinned
	wanted, offered quality.Share

	notes    []string
	cleanups []func()
	capacity int64
	catalog  *tape.Catalog
	settings *Settings
	block    *tape.Block
	event    *tape.Event // in hand instead of an access
	// shortfalls are the block's, less those taken.
	shortfalls []tape.Shortfall
	// State covers the policy's per-segment arrays and sizes; Sizes only the latter.
	state, sizesOnly flat.Prefetcher
}

func newCache(content *tape.Catalog, settings *Settings) *Cache {
	c := &Cache{
		held: flat.NewBits(len(content.Sizes)), sizes: content.Sizes, missing: noSegment,
		free: settings.Capacity, leastFree: settings.Capacity, capacity: settings.Capacity, catalog: content, settings: settings,
		wanted: quality.Full, offered: quality.Full, block: &tape.Block{}, event: &tape.Event{},
	}
	if settings.Thins {
		c.sizes, c.thinned = flat.Make[int64](len(c.sizes)), flat.Make[quality.Share](len(c.sizes))
		copy(c.sizes, content.Sizes)
	}
	flat.TrackBits(&c.state, c.held)
	flat.TrackBits(&c.sizesOnly, c.held)
	if !settings.Thins {
		c.narrow = content.NarrowSizes()
	}
	if c.narrow != nil {
		flat.Track(&c.state, c.narrow)
		flat.Track(&c.sizesOnly, c.narrow)
	} else {
		flat.Track(&c.state, c.sizes)
		flat.Track(&c.sizesOnly, c.sizes)
	}
	return c
}

// AtEnd has something done when the cell ends, however it ends.
func (c *Cache) AtEnd(cleanup func()) { c.cleanups = append(c.cleanups, cleanup) }

// end must be deferred by whoever builds a policy on the cache.
func (c *Cache) end() {
	for _, cleanup := range c.cleanups {
		cleanup()
	}
}

// Catalog returns the origin's content.
func (c *Cache) Catalog() *tape.Catalog { return c.catalog }

// Settings returns the cell's settings.
func (c *Cache) Settings() *Settings { return c.settings }

// State returns the prefetcher of the sizes and the policy's per-segment arrays.
func (c *Cache) State() *flat.Prefetcher { return &c.state }

// Sizes returns the prefetcher of the sizes alone.
func (c *Cache) Sizes() *flat.Prefetcher { return &c.sizesOnly }

// Capacity returns the cache's bytes.
func (c *Cache) Capacity() int64 { return c.capacity }

// Free returns the unused bytes.
func (c *Cache) Free() int64 { return c.free }

// Size returns the bytes that a segment takes, or would take.
func (c *Cache) Size(s Segment) int64 {
	if int(s) < len(c.narrow) {
		return int64(c.narrow[s])
	}
	return c.sizes[s]
}

// FullSize returns a segment's bytes at full quality.
func (c *Cache) FullSize(s Segment) int64 {
	if int(s) < len(c.narrow) {
		return int64(c.narrow[s])
	}
	return c.catalog.Sizes[s]
}

// Holds reports whether any of a segment is held.
func (c *Cache) Holds(s Segment) bool { return c.held.Has(uint32(s)) }

func (c *Cache) segmentsHeld() (count int64) {
	for _, word := range c.held {
		count += int64(bits.OnesCount64(word))
	}
	return count
}

// Store fetches a segment into free space.
func (c *Cache) Store(s Segment) {
	size, word, bit := c.Size(s), &c.held[s>>6], uint64(1)<<(s&63)
	if size > c.free || *word&bit != 0 {
		panic("it stored a segment that is already held, or does not fit")
	}
	*word |= bit
	c.take(size)
	if s == c.missing {
		c.missing = noSegment
	} else if c.prefetches++; c.journals {
		c.prefetched = append(c.prefetched, s)
	}
}

// take fills free space from the origin.
func (c *Cache) take(bytes int64) {
	c.free -= bytes
	c.leastFree = min(c.leastFree, c.free)
	c.fetched += bytes
	c.wrapped |= c.fetched
}

// Evict drops a segment.
func (c *Cache) Evict(s Segment) {
	word, bit := &c.held[s>>6], uint64(1)<<(s&63)
	if *word&bit == 0 {
		panic("it evicted a segment that is not held")
	}
	*word &^= bit
	c.free += c.Size(s)
	c.evictions++
	if c.thinned != nil {
		c.restore(s)
	}
}

func (c *Cache) restore(s Segment) { c.sizes[s], c.thinned[s] = c.catalog.Sizes[s], quality.None }

// Quality returns the share of a segment that is held.
func (c *Cache) Quality(s Segment) quality.Share {
	switch {
	case !c.Holds(s):
		return quality.None
	case c.thinned == nil || c.thinned[s] == quality.None:
		return quality.Full
	}
	return c.thinned[s]
}

// SizeAt returns the bytes that a share of a segment takes. Any share takes at
// least one, or tiny segments could be held for nothing.
func (c *Cache) SizeAt(s Segment, share quality.Share) int64 {
	if share == quality.None {
		return 0
	}
	return max(1, share.InLayers(c.settings.Layers).Times(c.catalog.Sizes[s]))
}

// Hold changes how much of a segment is held.
func (c *Cache) Hold(s Segment, share quality.Share) {
	if c.thinned == nil {
		panic("it called Hold without declaring policies.PartialSegments")
	}
	if share == quality.None {
		if c.Holds(s) {
			c.Evict(s)
		}
		return
	}
	share = share.InLayers(c.settings.Layers)
	if s == c.missing && share.Compare(c.offered) > 0 {
		panic("it stored more of a missed segment than the link offered")
	}
	size := c.SizeAt(s, share)
	if !c.Holds(s) {
		c.sizes[s], c.thinned[s] = size, share
		c.Store(s)
		return
	}
	growth := size - c.sizes[s]
	if growth > c.free {
		panic("it grew a segment past the free space")
	}
	if c.sizes[s], c.thinned[s] = size, share; growth > 0 {
		c.take(growth)
		c.prefetches++
	} else {
		c.free -= growth
	}
}

// Wanted returns the quality that the viewer in hand can take.
func (c *Cache) Wanted() quality.Share { return c.wanted }

// Offered returns the most of the missed segment that may be stored.
func (c *Cache) Offered() quality.Share { return c.offered }

// Note keeps a line for the report.
func (c *Cache) Note(text string) {
	const most = 20
	if len(c.notes) < most {
		c.notes = append(c.notes, text)
	}
}

// Tick returns the number of accesses before the one in hand.
func (c *Cache) Tick() int64 { return c.block.First + int64(c.at) }

// Now returns the seconds since the first row.
func (c *Cache) Now() float64 {
	switch {
	case c.settings.Tracks&tape.Times == 0:
		panic("it called Now without declaring policies.Clock")
	case c.event != nil:
		return float64(c.event.Time) / 1e6
	}
	return float64(c.block.Times[c.at]) / 1e6
}

// Viewer returns whose access or notice is in hand.
func (c *Cache) Viewer() tape.Viewer {
	switch {
	case c.settings.OnlyPassed:
		return 0
	case c.settings.Tracks&tape.Viewers == 0:
		panic("it called Viewer without declaring policies.Viewers")
	case c.event != nil:
		return c.event.Viewer
	}
	return c.block.Viewers[c.at]
}

// NextShortfall takes the next of the shortfalls that came just before the access in hand.
func (c *Cache) NextShortfall() (s Segment, unread int64, ok bool) {
	for c.event == nil && len(c.shortfalls) > 0 && int(c.shortfalls[0].Index) <= c.at {
		short := c.shortfalls[0]
		if c.shortfalls = c.shortfalls[1:]; int(short.Index) == c.at {
			return short.Segment, short.Unread, true
		}
	}
	return 0, 0, false
}

// NextAccess returns the Tick of the next access to the segment in hand.
func (c *Cache) NextAccess() int64 {
	if c.block.Next == nil || c.event != nil {
		panic("it called NextAccess outside Hit and Miss, or without declaring policies.Future")
	}
	return c.block.Next[c.at]
}
