package order

import (
	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/policies"
)

// Ghosts remembers evicted segments, oldest first, at their full size.
type Ghosts struct {
	list    List
	members flat.Bits
	bytes   int64
	cache   *policies.Cache
}

// NewGhosts returns an empty history.
func NewGhosts(cache *policies.Cache, places Places) Ghosts {
	return Ghosts{list: NewList(places, ReadsSize(cache)), members: flat.NewBits(cache.Segments()), cache: cache}
}

// Bytes returns the summed sizes of the segments remembered.
func (g *Ghosts) Bytes() int64 { return g.bytes }

// Has reports whether a segment is remembered.
func (g *Ghosts) Has(s policies.Segment) bool { return g.members.Has(uint32(s)) }

// Push remembers a segment.
func (g *Ghosts) Push(s policies.Segment) {
	g.list.Push(s)
	g.members.Set(uint32(s))
	g.bytes += g.cache.FullSize(s)
}

// Remove forgets a remembered segment.
func (g *Ghosts) Remove(s policies.Segment) {
	g.list.Remove(s)
	g.drop(s)
}

// Forget drops the oldest segment, which must exist.
func (g *Ghosts) Forget() { g.drop(g.list.Pop()) }

func (g *Ghosts) drop(s policies.Segment) {
	g.members.Clear(uint32(s))
	g.bytes -= g.cache.FullSize(s)
}
