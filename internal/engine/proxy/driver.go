package proxy

import (
	"math"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/engine/tape"
)

// Passerby is the viewer of an access that belongs to no viewing, such as an edge's request to its shield.
const Passerby tape.Viewer = math.MaxUint32

// Access is one request that a Driver shows its policy.
type Access struct {
	Segment Segment
	Viewer  tape.Viewer
	// Tick and Next are the tape's, and matter only to a policy that sees the future.
	Time, Tick, Next int64
	// MayStore is false where the server itself would not store a miss.
	MayStore bool
	// Shortfalls are those that came just before it, where a refusal would cost only what is read.
	Shortfalls []tape.Shortfall
}

// Driver lets a server model choose which accesses reach a policy. Segments are held whole or not at all.
type Driver struct {
	cache     *Cache
	policy    Policy
	watcher   Watcher
	forgetter Forgetter
	block     tape.Block // of one access
	event     tape.Event
	accesses  int64
	lastFree  int64
	// lastSeen has each live viewer's last segment here, or noSegment.
	lastSeen []Segment
	// begun has the titles that a viewer has started here.
	begun flat.Bits
}

// NewDriver makes a policy. The driver must be closed.
func NewDriver(content *tape.Catalog, settings Settings, build func(*Cache) Policy) *Driver {
	settings.Layers = 1
	d := &Driver{cache: newCache(content, &settings), lastFree: settings.Capacity}
	d.block = tape.Block{Segments: make([]Segment, 1), Times: make([]int64, 1), Viewers: make([]tape.Viewer, 1)}
	if settings.Tracks&tape.Future != 0 {
		d.block.Next = make([]int64, 1)
	}
	d.cache.block, d.cache.journals = &d.block, true
	d.policy = build(d.cache)
	d.forgetter, _ = d.policy.(Forgetter)
	if settings.Tracks&tape.Viewers != 0 {
		d.begun = flat.NewBits(content.Titles())
		d.watcher = mustBe[Watcher](d.policy, "it declared policies.Viewers but has no Watch method")
	}
	return d
}

// Close frees what the policy has outside the process.
func (d *Driver) Close() { d.cache.end() }

// Prefetch starts loading the state of some segments that are soon to come.
func (d *Driver) Prefetch(coming []Segment) { flat.Prefetch(&d.cache.state, coming) }

// Holds reports whether the policy has given a segment space.
func (d *Driver) Holds(s Segment) bool { return d.cache.Holds(s) }

// Access shows the policy a hit or a miss. One that sees the future is not shown a passerby, whom the tape did not foresee.
func (d *Driver) Access(a *Access) {
	c, b, s, passing := d.cache, &d.block, a.Segment, a.Viewer == Passerby
	if b.First = d.accesses; b.Next != nil {
		if passing {
			return
		}
		b.First, b.Next[0] = a.Tick, a.Next
	}
	if d.watcher != nil {
		a.Viewer = d.seat(a)
	}
	d.accesses++
	if len(a.Shortfalls)+len(c.shortfalls) > 0 {
		b.Shortfalls = b.Shortfalls[:0]
		for _, short := range a.Shortfalls {
			b.Shortfalls = append(b.Shortfalls, tape.Shortfall{Segment: short.Segment, Unread: short.Unread})
		}
		c.shortfalls = b.Shortfalls
	}
	b.Segments[0], b.Times[0], b.Viewers[0], c.event = s, a.Time, a.Viewer, nil
	switch {
	case c.Holds(s):
		d.policy.Hit(s)
	case a.MayStore && c.Size(s) <= c.capacity:
		c.missing = s
		d.policy.Miss(s)
		c.missing = noSegment
	case d.watcher != nil:
		d.watcher.Watch(tape.Notice{Kind: tape.Passed, Viewer: a.Viewer, From: s, To: s})
	}
	if passing && d.watcher != nil {
		d.Notify(tape.Notice{Kind: tape.Stopped, Viewer: a.Viewer}, a.Time)
	}
}

// seat announces a viewer who is new to this cache.
func (d *Driver) seat(a *Access) tape.Viewer {
	if a.Viewer == Passerby {
		a.Viewer = tape.Viewer(len(d.lastSeen))
		if a.Viewer > 0 && d.lastSeen[a.Viewer-1] == noSegment {
			a.Viewer--
		}
	}
	if !d.isLive(a.Viewer) {
		d.Notify(tape.Notice{Kind: tape.Started, Viewer: a.Viewer, From: a.Segment, To: a.Segment}, a.Time)
	}
	d.lastSeen[a.Viewer] = a.Segment
	return a.Viewer
}

func (d *Driver) isLive(viewer tape.Viewer) bool {
	for int(viewer) >= len(d.lastSeen) {
		d.lastSeen = append(d.lastSeen, noSegment)
	}
	return d.lastSeen[viewer] != noSegment
}

// Notify passes on a notice as this cache would see it, which may have only part of the viewer's requests.
func (d *Driver) Notify(notice tape.Notice, time int64) {
	switch live := d.isLive(notice.Viewer); {
	case notice.Kind == tape.Stopped && !live:
		return
	case notice.Kind == tape.Stopped:
		notice.From, notice.To = d.lastSeen[notice.Viewer], d.lastSeen[notice.Viewer]
		d.lastSeen[notice.Viewer] = noSegment
	case live:
		notice.From, d.lastSeen[notice.Viewer] = d.lastSeen[notice.Viewer], notice.To
	default:
		title := uint32(d.cache.catalog.TitleOf(notice.To))
		if notice.From, d.lastSeen[notice.Viewer] = notice.To, notice.To; notice.Kind == tape.Seeked || !d.begun.Has(title) {
			notice.Kind = tape.Started
		}
		d.begun.Set(title)
	}
	d.between(tape.Event{Notice: notice, Time: time})
	d.watcher.Watch(notice)
}

// between puts something other than an access in the policy's hand.
func (d *Driver) between(event tape.Event) {
	d.event, d.cache.event = event, &d.event
	d.block.First = max(d.block.First, d.accesses)
}

// Remove frees a held segment's space, if the policy can be told.
func (d *Driver) Remove(s Segment, time int64) bool {
	if d.forgetter == nil {
		return false
	}
	d.between(tape.Event{Time: time})
	d.forgetter.Forget(s)
	d.cache.Evict(s)
	d.cache.evictions--
	return true
}

// Place has a layout fill the cache. It does nothing to any other policy.
func (d *Driver) Place(time int64) {
	if d.cache.settings.Places {
		d.between(tape.Event{Time: time})
		mustBe[Placer](d.policy, "it declared policies.Layout but has no Place method").Place()
	}
}

// Changes returns what the policy has done since the last call. The list lasts until it next acts.
func (d *Driver) Changes() (grown, evictions int64, prefetched []Segment) {
	c := d.cache
	grown, evictions, prefetched = d.lastFree-c.free, c.evictions, c.prefetched
	d.lastFree, c.evictions, c.fetched, c.prefetched = c.free, 0, 0, c.prefetched[:0]
	return grown, evictions, prefetched
}

// SegmentsHeld counts them.
func (d *Driver) SegmentsHeld() int64 { return d.cache.segmentsHeld() }

// Finish tells the policy that its cell has ended, and returns its notes.
func (d *Driver) Finish(time int64) []string {
	if finisher, ok := d.policy.(Finisher); ok {
		d.between(tape.Event{Time: time})
		finisher.Finish()
	}
	return d.cache.notes
}
