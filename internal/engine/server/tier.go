package server

import (
	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/internal/engine/tape"
)

type segment = tape.Segment

// entry is what a tier knows of a segment.
type entry struct {
	// expires is the first moment at which the stored copy is stale.
	expires int64
	version uint32
	// leader is the latest fetch under way that others may wait for, or 0.
	leader requestID
	// These two are the keeper's.
	place, stamp uint32

	fetches uint8 // under way, counted as far as they fit
	uses    uint8
	state   state
}

const mostUses = 255

// state is some flags, above the Reason for the segment's next fetch.
type state uint16

const (
	reasonBits state = 1<<3 - 1

	stored state = 1 << (iota + 2)
	// queued is the keeper's.
	queued
	// outside is stored, but takes no space.
	outside
	// timed has an event to come, which drops it if it has been expired for too long.
	timed
	// undated was fetched before anyone asked, so its lifetime is not yet in expires.
	undated
	// unconfirmed was renewed behind a stale hit, whose line in the log describes the old copy.
	unconfirmed
)

func (e *entry) reason() Reason       { return Reason(e.state & reasonBits) }
func (e *entry) setReason(why Reason) { e.state = e.state&^reasonBits | state(why) }

// keeper is a server's own eviction.
type keeper interface {
	// looked is a request for a segment, stored or not.
	looked(segment)
	// admit makes room for a segment whose bytes have come, or refuses it.
	admit(segment) bool
	// unstored is a segment that was dropped, or fetched and not stored.
	unstored(segment)
	// round is called at a time that the keeper gave to wakeAt.
	round()
}

// bystander is the keeper where a policy does it all.
type bystander struct{}

func (bystander) looked(segment)     {}
func (bystander) admit(segment) bool { return true }
func (bystander) unstored(segment)   {}
func (bystander) round()             {}

// tier is one cache: an edge, or the shield.
type tier struct {
	*replay
	*Layout
	rules    []rules // by location
	capacity int64
	// held is the space that the keeper accounts for, in that many segments.
	held, segments int64
	// entries has the catalogue's segments, then the strangers.
	entries          []entry
	keeper           keeper
	policy           *proxy.Driver // nil under the server's own eviction
	shield           *tier
	index            uint16 // in tiers
	expiring         timetable
	isEdge, wasAsked bool
	ahead            flat.Prefetcher
}

func (r *replay) newTier(settings *Tier) *tier {
	layout, model := settings.Layout, settings.Layout.model
	t := &tier{replay: r, Layout: layout, rules: layout.allRules, capacity: max(0, settings.Capacity-model.reserved), keeper: bystander{}}
	t.index, t.expiring.byTick = uint16(len(r.tiers)), map[int64]*expiring{}
	t.entries = flat.Make[entry](len(layout.Catalog.Sizes) + int(r.traffic.summary.Strangers))
	flat.Track(&t.ahead, t.entries)
	flat.Track(&t.ahead, layout.Catalog.Sizes)
	if settings.Build != nil {
		forPolicy := settings.Policy
		forPolicy.Capacity, t.capacity = t.capacity, forever
		t.policy = proxy.NewDriver(layout.spaces(), forPolicy, settings.Build)
	}
	if model.keeper != nil && (t.policy == nil || model.keepsHouse) {
		t.keeper = model.keeper(t)
	}
	return t
}

func (t *tier) rulesOf(s segment) *rules {
	if int(s) < len(t.locationOf) {
		return &t.rules[t.locationOf[s]]
	}
	return &t.rules[0]
}

// decidedByPolicy is false for strangers, which the policy's catalogue lacks. They are then held for nothing.
func (t *tier) decidedByPolicy(s segment) bool {
	return t.policy != nil && int(s) < len(t.Catalog.Sizes)
}

func (t *tier) wakeAt(time int64) { t.schedule(time, event{kind: keeperRound, tier: t.index}) }

// put stores what a fetch has brought, in place of any older copy.
func (t *tier) put(r *request) {
	s, e := r.segment, &t.entries[r.segment]
	renewed := r.body == 0 && e.state&stored != 0
	if !renewed {
		t.unstore(s, e)
	}
	e.expires, e.version = r.expires, r.version
	if e.state &^= undated | unconfirmed; r.Flags&unasked != 0 {
		e.state |= undated
	} else if renewed && r.Flags&background != 0 && t.shield == nil {
		e.state |= unconfirmed
	}
	if !renewed {
		if t.decidedByPolicy(s) && !t.policy.Holds(s) || !t.keeper.admit(s) {
			e.setReason(Refused)
			t.keeper.unstored(s)
			return
		}
		if e.state |= stored; t.policy != nil {
			e.state |= outside
		}
		if e.state&outside == 0 {
			t.occupy(t.space(s), 1)
		}
	}
	if e.state&timed == 0 {
		t.time(s, e)
	}
}

func (t *tier) occupy(space, count int64) {
	t.held, t.segments = t.held+space, t.segments+count
	if t.isEdge {
		t.hold(space)
	}
}

func (t *tier) unstore(s segment, e *entry) {
	if e.state&(stored|outside) == stored {
		t.occupy(-t.space(s), -1)
	}
	e.state &^= stored | outside
}

// drop removes a segment, if it is stored.
func (t *tier) drop(s segment, why Reason) {
	e := &t.entries[s]
	if t.catchUp(s, e); e.state&stored == 0 {
		return
	}
	t.unstore(s, e)
	e.setReason(why)
	t.keeper.unstored(s)
	if t.decidedByPolicy(s) {
		t.forget(s)
	} else if why == Evicted && t.isEdge && t.scoring {
		t.counts.Evictions++
	}
}

func (t *tier) forget(s segment) {
	if t.policy.Holds(s) && !t.policy.Remove(s, t.now) {
		t.keptRemoved = true
	}
	t.settle(t.scoring, false)
}

// catchUp learns whether the policy has evicted a segment.
func (t *tier) catchUp(s segment, e *entry) {
	if t.policy != nil && e.state&stored != 0 && t.decidedByPolicy(s) && !t.policy.Holds(s) {
		t.unstore(s, e)
		e.setReason(Evicted)
	}
}

// goneAt returns when an expired segment is dropped.
func (t *tier) goneAt(s segment, e *entry) int64 {
	rules := t.rulesOf(s)
	return e.expires + rules.stale + rules.keep
}

// time drops a segment that has been expired for too long, or arranges to look again.
func (t *tier) time(s segment, e *entry) {
	e.state &^= timed
	switch at := t.goneAt(s, e); {
	case e.state&(stored|undated) != stored || at >= forever:
	case at <= t.now:
		t.drop(s, Expired)
	default:
		e.state |= timed
		if tick := roundUp(at, expiryTick); t.expiring.add(tick, s) {
			t.schedule(tick, event{kind: expiry, tier: t.index})
		}
	}
}

// expiryTick is how late an expired segment's space may be freed. A request for it is never misled.
const expiryTick = second / 4

func (t *tier) expire(tick int64) {
	list := t.expiring.take(tick)
	for i, s := range list.segments {
		if i%stride == 0 {
			flat.Prefetch(&t.ahead, list.segments[i:min(i+2*stride, len(list.segments))])
		}
		t.time(s, &t.entries[s])
	}
	t.expiring.spare = append(t.expiring.spare, list)
}

// settle books what the policy has just done, and fetches what it stored unasked.
func (t *tier) settle(scored, atOnce bool) {
	grown, evictions, prefetched := t.policy.Changes()
	if t.isEdge {
		if t.hold(grown); scored {
			t.counts.Evictions += evictions
		}
	}
	for _, s := range prefetched {
		e := &t.entries[s]
		if e.state&stored != 0 {
			t.unstore(s, e)
			e.setReason(Evicted)
		}
		r := t.newRequest(t, s, &tape.Ask{Bytes: t.Catalog.Sizes[s]})
		if r.Flags |= unasked | background | told; scored {
			r.Flags |= tape.Scored
		}
		if atOnce {
			r.FetchTime = 1
		}
		t.fetch(r, e, t.whole(r), 0)
	}
}
