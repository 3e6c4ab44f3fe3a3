package server

import (
	"math"

	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/internal/engine/tape"
)

// The flags that a request gains inside a server.
const (
	// told has been shown to the policy, or must not be.
	told tape.AskFlags = tape.FirstFreeFlag << iota
	// waited has looked at the lock before.
	waited
	// background has no client, and unasked was the policy's own idea.
	background
	unasked
	// firstSight is for a segment that the tier had never been asked for.
	firstSight
	// instant reached the origin under the ideal server, where that delays a start but takes no time.
	instant
)

const lockPoll = second / 2

// hitsAtOnce is serve for the commonest request. It does nothing for any other.
func (t *tier) hitsAtOnce(s segment, ask *tape.Ask) bool {
	e := &t.entries[s]
	if e.state&(stored|unconfirmed|undated) != stored || t.now >= e.expires || t.rulesOf(s).lifetime(ask) == unset ||
		t.policy != nil && !t.policy.Holds(s) || t.rulesOf(s).off {
		return false
	}
	if t.keeper.looked(s); t.policy != nil {
		t.showInHand(s, true, t.scoring)
		t.serveReady()
	}
	return true
}

// serve answers a request, or starts what will.
func (t *tier) serve(r *request) {
	s, e, rules := r.segment, &t.entries[r.segment], t.rulesOf(r.segment)
	if rules.off {
		t.tell(r, false)
		t.pass(r, e, t.asked(r), Uncacheable)
		return
	}
	t.catchUp(s, e)
	t.keeper.looked(s)
	if r.Flags&waited == 0 && e.uses < mostUses {
		e.uses++
	}
	lifetime := rules.lifetime(&r.Ask)
	if e.state&undated != 0 {
		e.expires, e.version = min(forever, e.expires+lifetime), r.Version
		e.state &^= undated
	}
	switch {
	case lifetime == unset && rules.collapsing != lock:
		t.tell(r, false)
		t.pass(r, e, t.unstorable(r, rules), Uncacheable)
	case e.state&stored == 0 || lifetime == unset:
		t.miss(r, e, lifetime)
	case t.now < e.expires:
		t.hit(r, e)
	case t.now >= t.goneAt(s, e):
		t.drop(s, Expired)
		t.miss(r, e, lifetime)
	default:
		t.refresh(r, e, lifetime)
	}
}

// tell shows the policy a request, once. If it may be stored, the policy decides.
func (t *tier) tell(r *request, mayStore bool) {
	if t.policy == nil || r.Flags&told != 0 || !t.decidedByPolicy(r.segment) {
		return
	}
	r.Flags |= told
	if scored := r.Flags&tape.Scored != 0; t.isEdge && r.Flags&tape.NotModified == 0 {
		t.showInHand(r.segment, mayStore, scored)
	} else {
		t.policy.Access(&proxy.Access{Segment: r.segment, Time: t.now, Viewer: proxy.Passerby, MayStore: mayStore})
		t.settle(scored, false)
	}
}

// showInHand shows an edge's policy the tape's access. With several edges, each gets a fair sample of all their shortfalls.
func (t *tier) showInHand(s segment, mayStore, scored bool) {
	access := &t.inHand
	if access.Segment, access.Time, access.MayStore = s, t.now, mayStore; t.rulesOf(s).fetchesWhole {
		access.Shortfalls = nil
	}
	t.policy.Access(access)
	t.settle(scored, false)
}

func (t *tier) hit(r *request, e *entry) {
	if e.state&unconfirmed != 0 {
		t.confirm(r, e)
	}
	r.expires, r.version = e.expires, e.version
	t.tell(r, true)
	t.finish(r, true, nil)
}

// confirm learns from the first hit after a revalidation whether that had brought a new version after all.
func (t *tier) confirm(r *request, e *entry) {
	if e.state &^= unconfirmed; e.version != r.Version && t.now < e.expires {
		if e.version = r.Version; r.Flags&tape.Scored != 0 {
			t.counts.chargeBytes(t.whole(r), Expired)
		}
	}
}

// refresh answers a request for a segment that is stored but expired.
func (t *tier) refresh(r *request, e *entry, lifetime int64) {
	rules := t.rulesOf(r.segment)
	body := t.whole(r)
	if rules.revalidates {
		if t.revalidatedBlind = t.revalidatedBlind || r.Flags&tape.HasValidator == 0; e.version == r.Version {
			body = 0
		}
	}
	switch servesStale := t.now < e.expires+rules.stale; {
	case servesStale && e.fetches > 0:
		t.hit(r, e)
	case servesStale && rules.refreshesBehindStale:
		behind := t.newRequest(t, r.segment, &r.Ask)
		behind.Flags |= background | told
		t.hit(r, e)
		e.setReason(Expired)
		t.fetch(behind, e, body, lifetime)
	case t.mayJoin(e, rules):
		t.join(r, e)
	default:
		if body > 0 && !servesStale && e.fetches == 0 && r.Flags&told == 0 && t.decidedByPolicy(r.segment) {
			t.forget(r.segment)
		}
		t.tell(r, true)
		e.setReason(Expired)
		t.fetch(r, e, body, lifetime)
	}
}

func (t *tier) miss(r *request, e *entry, lifetime int64) {
	rules := t.rulesOf(r.segment)
	if e.reason() == First && e.fetches == 0 {
		r.Flags |= firstSight
	}
	switch {
	case lifetime != unset && t.mayJoin(e, rules):
		t.join(r, e)
	case int64(e.uses) < rules.minUses, t.whole(r) > rules.largestObject, r.Flags&tape.NotModified != 0 && rules.passesConditionals,
		r.Flags&tape.Ranged != 0 && r.Offset >= rules.passRangesFrom && !t.isSlice(r.segment), rules.abandons && t.wasAbandoned(r):
		t.tell(r, false)
		t.refuse(r, e, lifetime)
	case rules.collapsing == lock && e.leader != 0 && t.now < t.requests[e.leader].began+rules.lockAge:
		t.tell(r, lifetime != unset)
		if r.Flags |= waited; t.now < r.arrived+rules.lockTimeout {
			t.schedule(min(t.now+lockPoll, r.arrived+rules.lockTimeout), event{kind: lookAgain, request: r.id})
		} else {
			t.refuse(r, e, lifetime)
		}
	case lifetime == unset:
		t.tell(r, false)
		e.leader = r.id // it holds the lock, since nobody knows yet that it is in vain
		t.pass(r, e, t.unstorable(r, rules), Uncacheable)
	default:
		if t.tell(r, true); t.decidedByPolicy(r.segment) && !t.policy.Holds(r.segment) && !rules.fetchesWhole && t.asked(r) < t.whole(r) {
			t.refuse(r, e, lifetime)
		} else {
			t.fetch(r, e, t.whole(r), lifetime)
		}
	}
}

// wasAbandoned follows Squid's quick_abort_min and quick_abort_pct.
func (t *tier) wasAbandoned(r *request) bool {
	left := t.whole(r) - t.asked(r)
	return r.Flags&tape.Ranged == 0 && left > 16<<10 && left > t.whole(r)/20
}

// refuse passes on a request that the server will not store.
func (t *tier) refuse(r *request, e *entry, lifetime int64) {
	why := t.why(e)
	if lifetime == unset {
		why = Uncacheable
	} else if e.fetches == 0 {
		e.setReason(Refused)
	}
	t.pass(r, e, t.asked(r), why)
}

// why returns the reason for a fetch that starts now.
func (t *tier) why(e *entry) Reason {
	if e.leader != 0 {
		return Concurrent
	}
	return e.reason()
}

func (t *tier) mayJoin(e *entry, rules *rules) bool {
	return e.leader != 0 && (rules.collapsing == share || rules.collapsing == shareOnceBegun && t.now >= t.requests[e.leader].headersAt)
}

func (t *tier) join(r *request, e *entry) {
	leader := t.requests[e.leader]
	r.nextWaiter, leader.waiters = leader.waiters, r.id
	t.tell(r, true)
}

// whole returns the body of the request's segment, as it is now.
func (t *tier) whole(r *request) int64 {
	body := t.body(r.segment)
	if r.Size > 0 && t.isWholeObject(r.segment) {
		return min(body, t.withoutHeaders(r.Size, &r.Ask))
	}
	return body
}

// isSlice reports whether the server asks for all of a segment, whatever range the client gave.
func (t *tier) isSlice(s segment) bool {
	return t.model.isNamed() && (t.rulesOf(s).slice > 0 || !t.isWholeObject(s))
}

// asked returns what comes back when a request is passed on as it is.
func (t *tier) asked(r *request) int64 {
	if t.isSlice(r.segment) {
		return t.whole(r)
	}
	return min(t.withoutHeaders(r.Bytes, &r.Ask), t.whole(r))
}

func (t *tier) unstorable(r *request, rules *rules) int64 {
	if rules.fetchesWhole {
		return t.whole(r)
	}
	return t.asked(r)
}

// fetch brings a segment to be stored. A body of 0 is a revalidation that will succeed.
func (t *tier) fetch(r *request, e *entry, body, lifetime int64) {
	why := t.why(e)
	r.lifetime, e.leader = lifetime, r.id
	t.send(r, e, body, why)
}

// pass brings bytes that will not be stored.
func (t *tier) pass(r *request, e *entry, body int64, why Reason) {
	r.lifetime = unset
	t.send(r, e, body, why)
}

func (t *tier) send(r *request, e *entry, body int64, why Reason) {
	if e.fetches < math.MaxUint8 {
		e.fetches++
	}
	r.body, r.began, r.expires, r.version = body, t.now, forever, r.Version
	if t.shield != nil {
		r.headersAt = t.now
		t.askShield(r)
		return
	}
	if r.Flags&tape.Scored != 0 {
		t.counts.chargeOrigin(body, why)
	}
	toHeaders, toEnd := t.traffic.fetchTimes(r, r.FetchTime > 1 && t.isWholeObject(r.segment))
	if t.rules[0].timeless {
		r.Flags, toHeaders, toEnd = r.Flags|instant, 0, 0
	}
	if r.headersAt = t.now + toHeaders; toEnd == 0 {
		t.arrive(r)
	} else {
		t.schedule(t.now+toEnd, event{kind: arrival, request: r.id})
	}
}

// arrive ends a fetch.
func (t *tier) arrive(r *request) {
	e, rules := &t.entries[r.segment], t.rulesOf(r.segment)
	if e.fetches > 0 {
		e.fetches--
	}
	if e.leader == r.id {
		e.leader = 0
	}
	expires := r.began + r.lifetime
	if rules.countsFromHeaders {
		expires = r.headersAt + r.lifetime
	}
	switch {
	case r.lifetime == unset:
		if e.state&stored == 0 {
			t.keeper.unstored(r.segment)
		}
	case rules.countsInWholeSeconds:
		r.expires = (r.headersAt+t.phase+r.lifetime)/second*second + second - t.phase
	case rules.ignoresAge || t.shield == nil || t.shield.rules[0].ignoresAge:
		r.expires = expires
	default: // the shield's copy has used up some of the lifetime
		r.expires = min(r.expires, expires)
	}
	if r.lifetime != unset {
		t.catchUp(r.segment, e)
		t.put(r)
	}
	for id := r.waiters; id != 0; {
		waiter := t.requests[id]
		id, waiter.expires, waiter.version = waiter.nextWaiter, r.expires, r.version
		t.finish(waiter, true, r)
	}
	t.finish(r, r.body == 0 && r.lifetime != unset, r)
}

// askShield turns an edge's fetch into a request for each of the shield's segments, in turn.
func (t *tier) askShield(r *request) {
	if r.Flags&tape.Scored != 0 {
		t.counts.ShieldRequests++
		t.counts.ShieldBytesSent += r.body
	}
	ask, content := r.Ask, t.shield.Catalog
	ask.Flags &= tape.FirstFreeFlag - 1
	ask.Flags &^= tape.NotModified | tape.BeginsRow
	first, last, step := r.segment-segment(len(t.Catalog.Sizes))+segment(len(content.Sizes)), segment(0), int64(forever)
	if int(r.segment) < len(t.Catalog.Sizes) {
		object := t.Catalog.ObjectOf(r.segment)
		if r.body == t.whole(r) || r.body == 0 {
			ask.Offset = t.offsetOf(r.segment)
			if ask.Flags &^= tape.Ranged; !t.isWholeObject(r.segment) {
				ask.Flags |= tape.Ranged
			}
		}
		step = content.SegmentBytes(object)
		first = content.FirstOfObject(object) + segment(ask.Offset/step)
		last = content.FirstOfObject(object) + segment((ask.Offset+max(r.body, 1)-1)/step)
	}
	if r.body == 0 {
		ask.Flags |= tape.NotModified
	}
	var head, previous *request
	for s, left := first, r.body; head == nil || s <= last; s++ {
		ask.Bytes = min(left, step-ask.Offset%step)
		part := t.newRequest(t.shield, s, &ask)
		if part.Flags&tape.WithHeaders != 0 && part.Bytes > 0 {
			part.Bytes += t.shield.rules[0].loggedHeaders // as a log would have them
		}
		if left, ask.Offset = left-ask.Bytes, ask.Offset+ask.Bytes; head == nil {
			head = part
		} else {
			previous.follower = part.id
		}
		previous = part
	}
	previous.parent = r.id
	t.shield.serve(head)
}
