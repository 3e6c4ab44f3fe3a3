package video

import (
	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/policies"
)

// audience knows where the viewers are, and so which segments they have yet to play.
type audience struct {
	cache     *policies.Cache
	titleOf   titleIndex
	positions []segment // by viewer
	crowds    []int32   // viewers, by segment
	occupied  segmentSet
	titles    []showing
	playing   []title
}

type showing struct {
	// rear is the position of the hindmost viewer, if there is one.
	rear segment
	// end is the segment after the title's last.
	end segment
	// place is the title's index in playing plus one, or 0.
	place int32
}

func newAudience(cache *policies.Cache) audience {
	return audience{
		cache: cache, titleOf: titlesOf(cache), crowds: policies.PerSegment[int32](cache),
		occupied: newSegmentSet(cache), titles: perTitle[showing](cache),
	}
}

// needs reports whether a segment is at or ahead of a viewer.
func (a *audience) needs(s segment) bool {
	show := a.titles[a.titleOf.at(s)]
	return show.place != 0 && s >= show.rear
}

func (a *audience) arrive(viewer policies.Viewer, s segment) {
	a.positions = flat.Grow(a.positions, int(viewer)+1)
	a.positions[viewer] = s
	a.crowds[s]++
	a.occupied.add(s)
	t := a.titleOf.at(s)
	if show := &a.titles[t]; show.place == 0 {
		a.playing = append(a.playing, t)
		_, end := a.cache.Span(t)
		*show = showing{s, end, int32(len(a.playing))}
	} else {
		show.rear = min(show.rear, s)
	}
}

// move returns the segments that are no longer needed, from first up to end.
func (a *audience) move(viewer policies.Viewer, to segment) (first, end segment) {
	from := a.positions[viewer]
	if from == to {
		return 0, 0
	}
	a.arrive(viewer, to)
	return a.vacate(from)
}

// leave returns the same as move.
func (a *audience) leave(viewer policies.Viewer) (first, end segment) {
	return a.vacate(a.positions[viewer])
}

func (a *audience) vacate(s segment) (first, end segment) {
	if a.crowds[s]--; a.crowds[s] > 0 {
		return 0, 0
	}
	a.occupied.remove(s)
	t := a.titleOf.at(s)
	show := &a.titles[t]
	if s != show.rear {
		return 0, 0
	}
	if show.rear = a.occupied.next(s, show.end); show.rear == show.end {
		last := a.playing[len(a.playing)-1]
		a.playing[show.place-1], a.titles[last].place = last, show.place
		a.playing, show.place = a.playing[:len(a.playing)-1], 0
	}
	return s, show.rear
}

// atPlayheads returns the held bytes that are being played now.
func (a *audience) atPlayheads() (bytes int64) {
	for _, t := range a.playing {
		for s := range a.occupied.between(a.cache.Span(t)) {
			if a.cache.Holds(s) {
				bytes += a.cache.Size(s)
			}
		}
	}
	return bytes
}

// ahead returns the held bytes that are needed.
func (a *audience) ahead(held *inventory) (bytes int64) {
	for _, t := range a.playing {
		bytes += held.bytes(a.titles[t].rear, a.titles[t].end)
	}
	return bytes
}
