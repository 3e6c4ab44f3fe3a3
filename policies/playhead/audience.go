package playhead

import (
	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/policies"
)

// viewer is a live viewing of a title that has several segments.
type viewer struct {
	// reached is when they came to the segment that they are at, in seconds.
	reached float64
	// pace is their usual seconds a segment, and slowest their longest lately.
	pace, slowest float64
	at            segment
	// The viewers at one segment form a ring, in order of arrival.
	next, previous seat
	manner         manner
	// A viewer is fresh until their first access.
	seated, fresh bool
	// accesses counts those made from this seat, up to two.
	accesses uint8
	// lingers is 1 once they have read a segment twice in a row.
	lingers uint8
	// unseen is the first segment that the viewing's opening foretold and that it
	// has not yet got to. It is the title's end if they began part of the way in.
	unseen segment

	film film
	// draw is their title's, as it lately was.
	draw  draw
	steps uint32
	// began is the tick of their arrival, and runBegan of that or their latest jump.
	began, runBegan int64
	accessed        int64 // the tick of their latest access
	// One journey covers the whole viewing, and one its latest part.
	whole, recent journey
}

// film is a title and its segments.
type film struct {
	title      policies.Title
	first, end segment
}

// seat is a policies.Viewer plus one, so that 0 is nobody.
type seat uint32

// spot is a piece that a viewer has been at. Its title is here to be read with the rest.
type spot struct {
	earliest seat // of those there now
	title    policies.Title
}

// audience knows who is at each segment.
type audience struct {
	viewers  []viewer // by seat
	spots    []spot   // by segment
	occupied set
}

func newAudience(cache *policies.Cache) audience {
	occupied := newSet(cache.Segments())
	flat.TrackBits(segmentState(cache), occupied[0])
	return audience{spots: policies.PerSegment[spot](cache), occupied: occupied}
}

func seatOf(id policies.Viewer) seat { return seat(id) + 1 }

// find returns a seated viewer, or nil.
func (a *audience) find(id seat) *viewer {
	if int(id) < len(a.viewers) && a.viewers[id].seated {
		return &a.viewers[id]
	}
	return nil
}

func (a *audience) admit(id seat, v viewer) *viewer {
	a.viewers = flat.Grow(a.viewers, int(id)+1)
	a.viewers[id] = v
	a.occupied.add(v.at)
	a.link(id, v.at)
	return &a.viewers[id]
}

// link puts a viewer at a segment that is marked as occupied.
func (a *audience) link(id seat, s segment) {
	v := &a.viewers[id]
	v.at, v.seated = s, true
	if head := a.spots[s].earliest; head != 0 {
		v.next, v.previous = head, a.viewers[head].previous
		a.viewers[v.previous].next, a.viewers[head].previous = id, id
		return
	}
	v.next, v.previous, a.spots[s] = id, id, spot{id, v.film.title}
}

// move takes a viewer to another segment. Marking that first mostly spares the set's upper levels a change and its undoing.
func (a *audience) move(id seat, s segment) {
	a.occupied.add(s)
	a.rise(id)
	a.link(id, s)
}

func (a *audience) rise(id seat) {
	v := &a.viewers[id]
	if v.seated = false; v.next == id {
		a.spots[v.at].earliest = 0
		a.occupied.remove(v.at)
		return
	}
	a.viewers[v.previous].next, a.viewers[v.next].previous = v.next, v.previous
	if a.spots[v.at].earliest == id {
		a.spots[v.at].earliest = v.next
	}
}

// stretch is the segments from one up to, but without, another.
type stretch struct{ from, end segment }

// ahead returns the segments to which a viewer is the nearest one coming.
func (a *audience) ahead(v *viewer) stretch {
	if leader, ok := a.occupied.next(v.at + 1); ok && leader < v.film.end {
		return stretch{v.at + 1, leader + 1}
	}
	return stretch{v.at + 1, v.film.end}
}

// adopt gives a new seat to the earliest viewer at s, if they have made just one
// access. In a trace that names no viewings, each request looks like a new viewer.
func (a *audience) adopt(id seat, s segment) bool {
	old := a.spots[s].earliest
	if old == 0 || a.viewers[old].accesses != 1 {
		return false
	}
	a.rise(old)
	a.admit(id, a.viewers[old]).accesses = 0
	return true
}
