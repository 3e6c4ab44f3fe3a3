package policies

import (
	"math/rand/v2"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/internal/engine/quality"
)

// Cache is the storage that a policy manages, and its view of the replay.
// Breaking a rule below panics, which fails that policy's cell and no other.
type Cache proxy.Cache

// Capacity returns the cache's size in bytes.
func (c *Cache) Capacity() int64 { return (*proxy.Cache)(c).Capacity() }

// Free returns the unused bytes.
func (c *Cache) Free() int64 { return (*proxy.Cache)(c).Free() }

// Size returns the bytes that a segment takes if it is held, or would take if
// stored now. Over a slow link that is less than FullSize. Only Hold changes
// the size of a held segment.
func (c *Cache) Size(s Segment) int64 { return (*proxy.Cache)(c).Size(s) }

// FullSize returns a segment's bytes at full quality.
func (c *Cache) FullSize(s Segment) int64 { return (*proxy.Cache)(c).FullSize(s) }

// Fits reports whether there is room to store a segment.
func (c *Cache) Fits(s Segment) bool { return c.Size(s) <= c.Free() }

// Holds reports whether any of a segment is held.
func (c *Cache) Holds(s Segment) bool { return (*proxy.Cache)(c).Holds(s) }

// Store fetches a segment that is not held and that fits. Storing any but the
// one just missed is a prefetch. The origin is charged either way.
func (c *Cache) Store(s Segment) { (*proxy.Cache)(c).Store(s) }

// Evict drops a held segment.
func (c *Cache) Evict(s Segment) { (*proxy.Cache)(c).Evict(s) }

// Tick returns the number of accesses before this one.
func (c *Cache) Tick() int64 { return (*proxy.Cache)(c).Tick() }

// Now returns the seconds since the trace began. It needs Clock.
func (c *Cache) Now() float64 { return (*proxy.Cache)(c).Now() }

// Viewer returns whose access this is. It needs Viewers.
func (c *Cache) Viewer() Viewer { return (*proxy.Cache)(c).Viewer() }

// NextShortfall returns, one at each call, the accesses that have ended since the
// previous access and left bytes of their segment unread. A refused miss costs the
// origin only what is read, but a stored one the whole segment. A paced access ends
// when it has played, so this never tells of the one in hand. It needs Viewers.
func (c *Cache) NextShortfall() (s Segment, unread int64, ok bool) {
	return (*proxy.Cache)(c).NextShortfall()
}

// Never is the NextAccess of a segment's last access.
const Never int64 = flat.Never

// NextAccess returns the Tick of the next access to the segment in Hit or Miss,
// or Never. It needs Future.
func (c *Cache) NextAccess() int64 { return (*proxy.Cache)(c).NextAccess() }

// NewRandom returns a generator that depends only on the cell's seed.
func (c *Cache) NewRandom() *rand.Rand {
	return numeric.NewRandom((*proxy.Cache)(c).Settings().Seed, 0).Rand
}

// Note adds a line to what the report says of this cell. Only the first twenty are kept.
func (c *Cache) Note(text string) { (*proxy.Cache)(c).Note(text) }

// Segments returns the number of segments in the whole trace. It is for sizing
// state: an online policy must not decide anything by it.
func (c *Cache) Segments() int { return len((*proxy.Cache)(c).Catalog().Sizes) }

// Titles returns the number of titles, with the same caution as Segments.
func (c *Cache) Titles() int { return (*proxy.Cache)(c).Catalog().Titles() }

// TitleOf returns the title that a segment is part of.
func (c *Cache) TitleOf(s Segment) Title { return (*proxy.Cache)(c).Catalog().TitleOf(s) }

// Span returns a title's first segment, and the number after its last.
func (c *Cache) Span(title Title) (first, end Segment) {
	return (*proxy.Cache)(c).Catalog().Span(title)
}

// Offset returns the full-quality bytes of a segment's title that precede it.
func (c *Cache) Offset(s Segment) int64 { return (*proxy.Cache)(c).Catalog().Offset(s) }

// Bitrate returns a title's full-quality rate in bit/s, or the run's assumed
// bitrate if the trace gives none.
func (c *Cache) Bitrate(title Title) int64 { return (*proxy.Cache)(c).Catalog().Bitrate(title) }

// PerSegment returns zeroed state for every segment. It is the fastest place to
// keep state: the harness has an entry loading before its segment is accessed.
func PerSegment[State any](c *Cache) []State {
	states := flat.Make[State](c.Segments())
	flat.Track((*proxy.Cache)(c).State(), states)
	return states
}

// Quality is an exact share of the full bitrate, from 0 to 1; the zero value is
// nothing. Its methods are Float, Times(amount), Layers(count), Compare and Min.
type Quality = quality.Share

// QualityOf returns part/whole, kept from 0 to 1.
func QualityOf(part, whole int64) Quality { return quality.Of(part, whole) }

// Layers returns the run's number of equal layers, or 0 if any share can be held.
func (c *Cache) Layers() int { return (*proxy.Cache)(c).Settings().Layers }

// Wanted returns the most that the viewer of this access can take.
func (c *Cache) Wanted() Quality { return (*proxy.Cache)(c).Wanted() }

// Offered returns, in Miss, the most of the segment that the link can bring.
func (c *Cache) Offered() Quality { return (*proxy.Cache)(c).Offered() }

// Quality returns how much of a segment is held.
func (c *Cache) Quality(s Segment) Quality { return (*proxy.Cache)(c).Quality(s) }

// SizeAt returns the bytes that a segment would take after Hold.
func (c *Cache) SizeAt(s Segment, q Quality) int64 { return (*proxy.Cache)(c).SizeAt(s, q) }

// Hold stores, thins, thickens or evicts a segment so that q of it is held,
// rounded to the run's layers. Any growth must fit, and is charged to the
// origin. Of the segment just missed, at most Offered may be held. It needs
// PartialSegments.
func (c *Cache) Hold(s Segment, q Quality) { (*proxy.Cache)(c).Hold(s, q) }
