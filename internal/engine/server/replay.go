// Package server predicts real caches: what expires, what takes time to fetch,
// how each product evicts, and edges behind a shield. It plays the same tape as
// package proxy does, through a common core that a Model only sets the rules of.
package server

import (
	"context"
	"errors"
	"time"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/internal/engine/tape"
)

// Tier describes the edges, or the shield.
type Tier struct {
	Layout   *Layout
	Capacity int64
	// Build makes the policy, with the settings in Policy. It is nil for the server's own eviction.
	Build  func(*proxy.Cache) proxy.Policy
	Policy proxy.Settings
}

// Settings describe one cell.
type Settings struct {
	Traffic *Traffic
	Edge    Tier
	Shield  *Tier
	// Window, if set, is given the counts of each of the tape's windows.
	Window func(index int64, counts proxy.Counts)
	// Progress, if set, is told how many more of the trace's rows are done.
	Progress func(rows int64)
}

// stride is how many reads of memory are started at once.
const stride = 16

type requestID int32

// request is one segment that a client or an edge wants, and then the fetch that brings it.
type request struct {
	tape.Ask
	id      requestID
	segment segment
	tier    uint16
	arrived int64
	// startBytes must come before playback begins, if the request starts a viewing.
	startBytes int64
	// follower is served when this one ends. parent is the edge's fetch that ends with it.
	follower, parent requestID
	// waiters heads the list of those that share this fetch.
	waiters, nextWaiter requestID

	body, lifetime, began, headersAt int64
	// These describe the copy that was served.
	expires int64
	version uint32
}

// replay is one cell under way.
type replay struct {
	settings *Settings
	traffic  *Traffic
	edges    []*tier
	tiers    []*tier // with the shield
	now      int64
	// phase is how far into a second of the server's clock the trace begins.
	phase int64

	// Expiries are many and far off, so they are kept out of the way of the rest.
	agenda, expiries agenda
	// nextDue is no later than the first of either.
	nextDue, events int64
	requests        []*request // by id, from 1
	spare           []requestID
	// ready is the followers and parents whose turn has come.
	ready []event
	// latest is the client's request before the one in hand, while it is under way.
	latest requestID
	inHand proxy.Access
	// plain stands for every ask of a tape that has none.
	plain tape.Ask

	isSimple, scoring, rehearsing bool
	tally
	keptRemoved, revalidatedBlind, cutShort bool
}

// Replay plays a tape against a server.
func Replay(ctx context.Context, t *tape.Tape, settings Settings) (Outcome, error) {
	began, first := time.Now(), settings.Traffic.summary.FirstTime
	r := &replay{settings: &settings, traffic: settings.Traffic, requests: []*request{nil}, phase: (first%second + second) % second}
	r.isSimple = t.Simple
	defer r.close()
	var shield *tier
	if settings.Shield != nil {
		shield = r.newTier(settings.Shield)
		r.tiers = append(r.tiers, shield)
	}
	for range r.traffic.Edges() {
		edge := r.newTier(&settings.Edge)
		edge.isEdge, edge.shield = true, shield
		r.edges, r.tiers = append(r.edges, edge), append(r.tiers, edge)
	}
	r.settleAll(true)
	r.counts.Elapsed = time.Since(began)
	tracks := settings.Edge.Policy.Tracks | r.traffic.Tracks(t.Catalog.Uncut())
	if r.rehearsing = settings.Edge.Policy.Places && !t.HasWarmup(); r.rehearsing {
		if err := t.Play(ctx, tracks, r.playBlock); err != nil {
			return Outcome{}, err
		}
		r.rehearsing, r.now = false, 0
	}
	var rowsDone int64
	err := t.Play(ctx, tracks, func(block *tape.Block) error {
		if settings.Window != nil && block.Window != r.window {
			r.endWindow()
			r.window = block.Window
		}
		if settings.Progress != nil {
			defer settings.Progress(block.RowsRead - rowsDone)
		}
		rowsDone = block.RowsRead
		return r.playBlock(block)
	})
	if err != nil {
		return Outcome{}, err
	}
	for len(r.spare) < len(r.requests)-1 {
		r.advance(r.agenda.firstTime())
	}
	return r.outcome(), nil
}

func (r *replay) close() {
	for _, t := range r.tiers {
		if t.policy != nil {
			t.policy.Close()
		}
	}
}

func (r *replay) settleAll(atOnce bool) {
	for _, t := range r.tiers {
		if t.policy != nil {
			t.settle(true, atOnce)
		}
	}
	r.serveReady()
}

func (r *replay) schedule(time int64, e event) {
	on := &r.agenda
	if r.events++; e.kind == expiry {
		on = &r.expiries
	}
	on.push(due{Time: time, Order: r.events, Item: e})
	r.nextDue = min(r.nextDue, time)
}

// advance does all that is due up to a time.
func (r *replay) advance(to int64) {
	if r.nextDue <= to {
		r.catchUpTo(to)
	}
	r.now = max(r.now, to)
}

func (r *replay) catchUpTo(to int64) {
	for {
		next, expiresAt := &r.agenda, r.expiries.firstTime()
		if r.nextDue = next.firstTime(); expiresAt < r.nextDue {
			next, r.nextDue = &r.expiries, expiresAt
		}
		if r.nextDue > to {
			return
		}
		r.now = max(r.now, r.nextDue)
		r.happen(next.pop())
		r.serveReady()
	}
}

func (r *replay) happen(e event) {
	switch waiting := r.requests[e.request]; e.kind {
	case arrival:
		r.tiers[waiting.tier].arrive(waiting)
	case lookAgain:
		r.tiers[waiting.tier].serve(waiting)
	case keeperRound:
		r.tiers[e.tier].keeper.round()
	case expiry:
		r.tiers[e.tier].expire(r.now)
	}
}

// serveReady is a loop, since a film's slices would make a deep recursion.
func (r *replay) serveReady() {
	for len(r.ready) > 0 {
		next := r.ready[len(r.ready)-1]
		r.ready = r.ready[:len(r.ready)-1]
		if next.kind == lookAgain {
			r.requests[next.request].arrived = r.now
		}
		r.happen(next)
	}
}

func (r *replay) newRequest(t *tier, s segment, ask *tape.Ask) *request {
	if len(r.spare) == 0 {
		r.spare, r.requests = append(r.spare, requestID(len(r.requests))), append(r.requests, new(request))
	}
	id := r.spare[len(r.spare)-1]
	r.spare = r.spare[:len(r.spare)-1]
	made := r.requests[id]
	made.Ask = *ask
	made.id, made.segment, made.tier, made.arrived, made.startBytes = id, s, t.index, r.now, 0
	made.follower, made.parent, made.waiters = 0, 0, 0
	return made
}

// finish ends a request. If it had to wait for a fetch, that is the source.
func (r *replay) finish(done *request, isHit bool, source *request) {
	if r.tiers[done.tier].isEdge && done.Flags&(tape.Scored|tape.NotModified|background) == tape.Scored {
		r.score(done, isHit, source)
	}
	if done.follower != 0 {
		r.ready = append(r.ready, event{kind: lookAgain, request: done.follower})
	}
	if done.parent != 0 {
		parent := r.requests[done.parent]
		parent.expires, parent.version = done.expires, done.version
		if source != nil {
			parent.headersAt, parent.Flags = max(parent.headersAt, source.headersAt), parent.Flags|source.Flags&instant
		}
		r.ready = append(r.ready, event{kind: arrival, request: done.parent})
	}
	if r.latest == done.id {
		r.latest = 0
	}
	r.spare = append(r.spare, done.id)
}

func (r *replay) playBlock(block *tape.Block) error {
	began := time.Now()
	if !r.rehearsing {
		r.counts.Requests += block.Scored.Requests
	}
	if r.traffic.isCoarse {
		spread(block)
	}
	rest := *block
	for i, s := range block.Segments {
		if i%stride == 0 {
			coming := block.Segments[min(i+stride, len(block.Segments)):min(i+2*stride, len(block.Segments))]
			flat.PrefetchFrom(block.Times, i+2*stride, stride)
			flat.PrefetchFrom(block.Asks, i+stride, stride)
			if flat.Prefetch(&r.edges[0].ahead, coming); r.edges[0].policy != nil {
				r.edges[0].policy.Prefetch(coming)
			}
		}
		if len(rest.Marks)+len(rest.Signals)+len(rest.Events) > 0 {
			r.playBefore(&rest, i)
		}
		r.advance(block.Times[i])
		r.playAccess(&rest, i, s)
	}
	r.playBefore(&rest, len(block.Segments))
	r.counts.Elapsed += time.Since(began)
	if r.counts.wrapped < 0 {
		return errors.New("the origin sent more than 8 EiB, the most that can be counted; use smaller segments")
	}
	return nil
}

// playBefore takes from a block what comes before access i.
func (r *replay) playBefore(rest *tape.Block, i int) {
	for ; len(rest.Signals) > 0 && int(rest.Signals[0].Index) <= i; rest.Signals = rest.Signals[1:] {
		if !r.rehearsing && !r.edges[0].rules[0].timeless {
			r.playSignal(&rest.Signals[0])
		}
	}
	for ; len(rest.Events) > 0 && int(rest.Events[0].Index) <= i; rest.Events = rest.Events[1:] {
		event := &rest.Events[0]
		r.advance(event.Time)
		edges := r.edges
		if event.Kind != tape.Stopped && i < len(rest.Asks) { // the others come just before an access
			edges = edges[rest.Asks[i].Edge:][:1]
		}
		for _, edge := range edges {
			edge.policy.Notify(event.Notice, r.now)
			edge.settle(event.Scored && !r.rehearsing, false)
		}
		r.serveReady()
	}
	for ; len(rest.Marks) > 0 && int(rest.Marks[0].Index) <= i; rest.Marks = rest.Marks[1:] {
		switch kind := rest.Marks[0].Kind; {
		case r.rehearsing:
		case kind != tape.WarmupEnds:
			r.scoring = kind == tape.ScoringOn
		default:
			r.counts.PeakBytesHeld = r.bytesHeld
			for _, t := range r.tiers {
				if t.policy != nil {
					t.policy.Place(r.now)
				}
			}
			r.settleAll(true)
		}
	}
}

func (r *replay) playAccess(rest *tape.Block, i int, s segment) {
	edge, ask, startBytes := r.edges[0], &r.plain, int64(0)
	if len(rest.Asks) == 0 {
		r.plain.Bytes = edge.Catalog.Sizes[s]
	} else if ask = &rest.Asks[i]; ask.Edge > 0 {
		edge = r.edges[ask.Edge]
	}
	if r.isSimple {
		startBytes = min(ask.Bytes, tape.StartupBytes)
	} else if len(rest.Starts) > 0 && int(rest.Starts[0].Index) == i {
		startBytes, rest.Starts = max(1, rest.Starts[0].Bits/8), rest.Starts[1:]
	}
	if edge.policy != nil {
		r.takeInHand(rest, i)
	}
	if (r.latest == 0 || ask.Flags&tape.Follows == 0) && edge.hitsAtOnce(s, ask) {
		if r.latest = 0; r.scoring {
			r.count(ask, true, startBytes)
		}
		return
	}
	next := r.newRequest(edge, s, ask)
	edge.wasAsked = true
	if next.startBytes = startBytes; r.scoring {
		next.Flags |= tape.Scored
	}
	previous := r.latest
	switch r.latest = next.id; {
	case r.rehearsing:
		edge.tell(next, true)
		r.finish(next, false, nil)
	case next.Flags&tape.Follows != 0 && previous != 0 && edge.policy == nil: // a policy must see the tape's order
		r.requests[previous].follower = next.id
	default:
		edge.serve(next)
		r.serveReady()
	}
}

// takeInHand notes what a policy may want to know of access i.
func (r *replay) takeInHand(rest *tape.Block, i int) {
	r.inHand.Tick = rest.First + int64(i)
	if len(rest.Next) > 0 {
		r.inHand.Next = rest.Next[i]
	}
	if len(rest.Viewers) > 0 {
		r.inHand.Viewer = rest.Viewers[i]
	}
	due := 0
	for due < len(rest.Shortfalls) && int(rest.Shortfalls[due].Index) == i {
		due++
	}
	r.inHand.Shortfalls, rest.Shortfalls = rest.Shortfalls[:due], rest.Shortfalls[due:]
}

func (r *replay) playSignal(signal *tape.Signal) {
	r.advance(signal.Time)
	if signal.Flags&tape.NotModified != 0 {
		edge := r.edges[signal.Edge]
		first, _ := edge.segmentsOf(signal.Object)
		edge.serve(r.newRequest(edge, first, &signal.Ask))
		r.serveReady()
		return
	}
	for _, t := range r.tiers {
		if t.isEdge && r.traffic.routing.IsLogged() && t != r.edges[signal.Edge] {
			continue
		}
		for s, end := t.segmentsOf(signal.Object); s < end; s++ {
			t.drop(s, Expired)
		}
	}
}

// spread places the requests that a log puts in the same whole second evenly through it.
func spread(block *tape.Block) {
	for first, end := 0, 0; first < len(block.Times); first = end {
		rows := int64(0)
		for ; end < len(block.Times) && block.Times[end] == block.Times[first]; end++ {
			if block.Asks[end].Flags&tape.Follows == 0 {
				rows++
			}
		}
		for i, row := first, int64(-1); i < end; i++ {
			if block.Asks[i].Flags&tape.Follows == 0 {
				row++
			}
			if block.Asks[i].Flags&tape.CoarseTime != 0 && row > 0 {
				block.Times[i] += row * second / rows
			}
		}
	}
}
