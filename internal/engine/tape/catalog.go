package tape

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/rows"
)

// Segment numbers a unit of caching. A title's segments are consecutive, in playing order.
type Segment uint32

// Title numbers a video, or an object that is no piece of one.
type Title uint32

// MaxSegments bounds the distinct segments of a replay.
const MaxSegments = 1 << 29

// Cut says how long segments are. With neither Bytes nor Time, objects are whole.
type Cut struct {
	Bytes int64
	Time  time.Duration
	// AssumedBitrate turns playing times into bytes for objects with no bitrate.
	AssumedBitrate int64
	// ByObject, if set, has each object's Bytes.
	ByObject *[]int64
}

func (c Cut) isWhole() bool { return c.Bytes == 0 && c.Time == 0 && c.ByObject == nil }

// Catalog is the origin's content. It is shared by every cell that has the same Cut.
type Catalog struct {
	// Sizes is each segment's bytes at full quality.
	Sizes   []int64
	Objects rows.Objects
	cut     Cut

	// These are nil where segment, object and title numbers are all the same.
	firstOfObject []Segment
	firstOfTitle  []Segment // one longer than the titles
	titleOf       []Title

	titleBitrate []int64
	offsets      func() []int64
	narrowSizes  func() []uint32
	objectOf     func() []uint32
	assumed      *atomic.Bool
}

// NewCatalog cuts the objects up.
func NewCatalog(objects rows.Objects, cut Cut) (*Catalog, error) {
	c := &Catalog{Objects: objects, cut: cut, Sizes: objects.Size, titleBitrate: objects.Bitrate, assumed: new(atomic.Bool)}
	c.offsets, c.narrowSizes = sync.OnceValue(c.sumOffsets), sync.OnceValue(c.narrow)
	c.objectOf = sync.OnceValue(c.listObjects)
	count, err := CountSegments(objects, cut)
	if err != nil {
		return nil, err
	}
	if cut.Time > 0 && (objects.Bitrate == nil || slices.Contains(objects.Bitrate, 0)) {
		c.assumed.Store(true)
	}
	if count == len(objects.Size) && objects.Title == nil {
		return c, nil
	}
	c.Sizes, c.titleOf = flat.Make[int64](count)[:0], flat.Make[Title](count)[:0]
	c.firstOfObject, c.titleBitrate = flat.Make[Segment](len(objects.Size)), nil
	previous := -1
	for _, object := range playingOrder(objects) {
		if previous < 0 || objects.Title == nil || objects.Title[object] == 0 || objects.Title[object] != objects.Title[previous] {
			c.firstOfTitle = append(c.firstOfTitle, Segment(len(c.Sizes)))
			if objects.Bitrate != nil {
				c.titleBitrate = append(c.titleBitrate, 0)
			}
		}
		title := len(c.firstOfTitle) - 1
		if objects.Bitrate != nil {
			c.titleBitrate[title] = max(c.titleBitrate[title], objects.Bitrate[object])
		}
		c.firstOfObject[object] = Segment(len(c.Sizes))
		step := c.SegmentBytes(int64(object))
		for left := objects.Size[object]; left > 0; left -= step {
			c.Sizes, c.titleOf = append(c.Sizes, min(left, step)), append(c.titleOf, Title(title))
		}
		previous = object
	}
	c.firstOfTitle = append(c.firstOfTitle, Segment(count))
	return c, nil
}

// Segments returns how many segments the cut makes, without making them.
func (c Cut) Segments(objects rows.Objects) (count int64) {
	if c.isWhole() {
		return int64(len(objects.Size))
	}
	for object, size := range objects.Size {
		count += (size-1)/c.bytesFor(objects.Bitrate, int64(object)) + 1
	}
	return count
}

// CountSegments is Cut.Segments, with an error past MaxSegments.
func CountSegments(objects rows.Objects, cut Cut) (int, error) {
	count := cut.Segments(objects)
	if count > MaxSegments {
		return 0, fmt.Errorf("it would be cut into %s segments, and the limit is %s; check the sizes, or use a larger --segment",
			units.FormatCount(count), units.FormatCount(MaxSegments))
	}
	return int(count), nil
}

// playingOrder lists the objects with titles in order of first appearance, and
// each title's pieces together by position.
func playingOrder(objects rows.Objects) []int {
	order := make([]int, len(objects.Size))
	for object := range order {
		order[object] = object
	}
	if objects.Title == nil {
		return order
	}
	leader, firstPiece := slices.Clone(order), map[int64]int{}
	for object, title := range objects.Title {
		if first, seen := firstPiece[title]; seen {
			leader[object] = first
		} else if title != 0 {
			firstPiece[title] = object
		}
	}
	slices.SortFunc(order, func(a, b int) int {
		return cmp.Or(leader[a]-leader[b], cmp.Compare(objects.Position[a], objects.Position[b]), a-b)
	})
	return order
}

func (c Cut) bytesFor(bitrates []int64, object int64) int64 {
	switch {
	case c.ByObject != nil:
		return cmp.Or((*c.ByObject)[object], math.MaxInt64)
	case c.Bytes > 0:
		return c.Bytes
	case c.Time == 0:
		return math.MaxInt64
	case bitrates != nil && bitrates[object] > 0:
		return max(1, PlayedBytes(bitrates[object], c.Time))
	}
	return max(1, PlayedBytes(c.AssumedBitrate, c.Time))
}

// PlayedBytes returns floor(bitrate x seconds / 8), and at most math.MaxInt64.
func PlayedBytes(bitrate int64, playing time.Duration) int64 {
	high, low := bits.Mul64(uint64(bitrate), uint64(playing))
	if high >= 4e9 {
		return math.MaxInt64
	}
	bytes, _ := bits.Div64(high, low, 8e9)
	return int64(bytes)
}

// SegmentBytes returns the size of all but the last of an object's segments.
func (c *Catalog) SegmentBytes(object int64) int64 { return c.cut.bytesFor(c.Objects.Bitrate, object) }

// NarrowSizes returns Sizes in 32 bits, or nil if some do not fit.
func (c *Catalog) NarrowSizes() []uint32 { return c.narrowSizes() }

func (c *Catalog) narrow() []uint32 {
	sizes := flat.Make[uint32](len(c.Sizes))
	for segment, size := range c.Sizes {
		if size > math.MaxUint32 {
			return nil
		}
		sizes[segment] = uint32(size)
	}
	return sizes
}

// appendSizes adds nothing if there are no NarrowSizes.
func (c *Catalog) appendSizes(sizes []uint32, segments []Segment) []uint32 {
	const stride = 32
	narrow, known := c.NarrowSizes(), len(sizes)
	if narrow == nil {
		return sizes
	}
	sizes = flat.Grow(sizes, known+len(segments))
	added := sizes[known:][:len(segments)]
	for i, s := range segments {
		if i%stride == 0 && i+3*stride <= len(segments) {
			flat.PrefetchIn(narrow, segments[i+2*stride:i+3*stride])
		}
		added[i] = narrow[s]
	}
	return sizes
}

// Uncut reports whether every object is one segment.
func (c *Catalog) Uncut() bool { return len(c.Sizes) == len(c.Objects.Size) }

// FirstOfObject returns an object's first segment.
func (c *Catalog) FirstOfObject(object int64) Segment {
	if c.firstOfObject == nil {
		return Segment(object)
	}
	return c.firstOfObject[object]
}

func (c *Catalog) appendFirsts(segments []Segment, objects []int64) []Segment {
	segments = flat.Grow(segments, len(segments)+len(objects))
	added := segments[len(segments)-len(objects):]
	for i, object := range objects {
		added[i] = c.FirstOfObject(object)
	}
	return segments
}

// ObjectOf returns the object that a segment is part of.
func (c *Catalog) ObjectOf(segment Segment) int64 {
	if c.firstOfObject == nil {
		return int64(segment)
	}
	return int64(c.objectOf()[segment])
}

func (c *Catalog) listObjects() []uint32 {
	objects := flat.Make[uint32](len(c.Sizes))
	for object, first := range c.firstOfObject {
		for i := range Segment((c.Objects.Size[object]-1)/c.SegmentBytes(int64(object)) + 1) {
			objects[first+i] = uint32(object)
		}
	}
	return objects
}

// Resized returns the same segments, at the same offsets, with other sizes.
func (c *Catalog) Resized(size func(Segment) int64) *Catalog {
	resized := *c
	resized.Sizes, resized.narrowSizes = flat.Make[int64](len(c.Sizes)), sync.OnceValue(resized.narrow)
	for segment := range resized.Sizes {
		resized.Sizes[segment] = size(Segment(segment))
	}
	return &resized
}

// Titles returns the number of titles.
func (c *Catalog) Titles() int {
	if c.firstOfTitle == nil {
		return len(c.Sizes)
	}
	return len(c.firstOfTitle) - 1
}

// TitleOf returns the title that a segment is part of.
func (c *Catalog) TitleOf(segment Segment) Title {
	if c.titleOf == nil {
		return Title(segment)
	}
	return c.titleOf[segment]
}

// Span returns a title's first segment, and the number after its last.
func (c *Catalog) Span(title Title) (first, end Segment) {
	if c.firstOfTitle == nil {
		return Segment(title), Segment(title) + 1
	}
	return c.firstOfTitle[title], c.firstOfTitle[title+1]
}

// Offset returns the bytes of a segment's title that come before it.
func (c *Catalog) Offset(segment Segment) int64 {
	if c.titleOf == nil {
		return 0
	}
	return c.offsets()[segment]
}

func (c *Catalog) sumOffsets() []int64 {
	offsets := flat.Make[int64](len(c.Sizes))
	for segment := 1; segment < len(offsets); segment++ {
		if c.titleOf[segment] == c.titleOf[segment-1] {
			offsets[segment] = offsets[segment-1] + c.Sizes[segment-1]
		}
	}
	return offsets
}

// Bitrate returns a title's full-quality rate in bit/s, or the assumed one.
func (c *Catalog) Bitrate(title Title) int64 {
	if c.titleBitrate != nil && c.titleBitrate[title] > 0 {
		return c.titleBitrate[title]
	}
	if !c.assumed.Load() {
		c.assumed.Store(true)
	}
	return c.cut.AssumedBitrate
}

// Assumed reports whether anything has relied on the assumed bitrate so far.
func (c *Catalog) Assumed() bool { return c.assumed.Load() }
