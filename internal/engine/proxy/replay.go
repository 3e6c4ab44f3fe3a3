package proxy

import (
	"errors"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/engine/quality"
	"github.com/streamreplay/replay/internal/engine/tape"
)

// Policy is policies.Policy.
type Policy interface {
	Hit(Segment)
	Miss(Segment)
}

// Watcher is policies.Watcher.
type Watcher interface{ Watch(tape.Notice) }

// Placer is policies.Placer.
type Placer interface{ Place() }

// Finisher is policies.Finisher.
type Finisher interface{ Finish() }

// Forgetter is policies.Forgetter.
type Forgetter interface{ Forget(Segment) }

// Leader is a policy whose caches of several sizes share what they learn from the trace. Each
// access goes to all of them in turn, and each notice too; the leader always comes first.
type Leader interface {
	// Join makes the policy of a further cache, before the first access.
	Join(*Cache) Policy
}

// Settings describe one cell.
type Settings struct {
	Capacity int64
	Seed     uint64
	// Tracks are those that the policy and the scoring need.
	Tracks tape.Tracks
	// Thins is set if the cache may hold part of a segment.
	Thins bool
	// ChoosesQuality is set if the policy may, so that no segment is too large for it.
	ChoosesQuality bool
	// Places is set if the policy is a layout, and so a Placer.
	Places bool
	// Blocks is set if the policy asks for them, or to be a Leader.
	Blocks bool
	// OnlyPassed is set if the policy is a Watcher that goes without the Viewers track.
	OnlyPassed bool
	Layers     int
	Playout    quality.Playout
	// Link sets the startup delays, if anyone wants them. Traced says that it is a bandwidth trace.
	Link   *Link
	Traced bool
	// Window, if set, is given the counts of each of the tape's windows.
	Window func(index int64, counts Counts)
	// Progress, if set, is told how many more of the trace's rows are done.
	Progress func(rows int64)
}

// PlaysTogether reports whether this cell may share a pass with other sizes, if its policy can.
func (s *Settings) PlaysTogether() bool {
	return s.Blocks && !s.Thins && !s.Places && s.Tracks&^(tape.Times|tape.Viewers) == 0
}

// Limited reports whether the link can thin what it carries.
func (s *Settings) Limited() bool { return s.Layers > 0 && s.Traced && s.Tracks&tape.Plays != 0 }

// replay is one cell under way.
type replay struct {
	cache    *Cache
	policy   Policy
	watcher  Watcher
	simple   bool
	counts   Counts
	startups []startups // by flow
	window   window
	sample   layerSteps
	lastTime int64
	// heldInBlocks counts the segments held by a BlockPolicy, of which the cache knows only the bytes.
	heldInBlocks int64

	scoring, rehearsing bool
	misses              []miss       // of the block
	waits               []uint32     // a buffer for delayWhole
	events              []tape.Event // of the block, not yet delivered
	// pauseAt is the next access before which there is other work to do.
	pauseAt, prefetchAt int
	graded              *grader // nil when every access is at full quality
}

func newReplay(t *tape.Tape, cache *Cache) *replay {
	return &replay{cache: cache, simple: t.Simple, startups: make([]startups, cache.settings.Link.Flows())}
}

// hire gives the cell its policy.
func (r *replay) hire(build func(*Cache) Policy) {
	settings := r.cache.settings
	r.policy = build(r.cache)
	r.cache.event = nil
	if settings.Tracks&tape.Viewers != 0 || settings.OnlyPassed {
		r.watcher = mustBe[Watcher](r.policy, "it declared policies.Viewers but has no Watch method")
	}
	if settings.Thins || settings.Tracks&(tape.Plays|tape.Sessions) != 0 {
		r.graded = newGrader(r)
	}
	r.settle(true)
}

func mustBe[Role any](policy Policy, complaint string) Role {
	role, ok := policy.(Role)
	if !ok {
		panic(complaint)
	}
	return role
}

func (r *replay) beginBlock(block *tape.Block) {
	r.cache.block, r.events, r.pauseAt, r.prefetchAt = block, block.Events, 0, 0
	r.cache.shortfalls = block.Shortfalls
	if !r.rehearsing {
		r.counts.Add(block.Scored)
	}
	if r.graded != nil {
		r.graded.begin(block)
	}
}

func (r *replay) endBlock(block *tape.Block) error {
	r.deliver(len(block.Segments))
	if r.graded == nil {
		r.scoreWhole(block)
	}
	if len(block.Times) > 0 {
		r.lastTime = block.Times[len(block.Times)-1]
	}
	if r.cache.wrapped < 0 {
		return errors.New("the origin sent more than 8 EiB, the most that can be counted; use smaller segments")
	}
	return nil
}

func (r *replay) follow(mark tape.Mark) {
	switch {
	case r.rehearsing:
	case mark.Kind != tape.WarmupEnds:
		r.scoring = mark.Kind == tape.ScoringOn
	case r.cache.settings.Places:
		c := r.cache
		r.deliver(int(mark.Index))
		c.at = int(mark.Index) // the first scored row's first access
		mustBe[Placer](r.policy, "it declared policies.Layout but has no Place method").Place()
		r.settle(true)
	}
}

// settle books what the policy has fetched and evicted since the last call.
func (r *replay) settle(scored bool) {
	c := r.cache
	if scored && !r.rehearsing {
		r.chargeOrigin(c.fetched)
		r.counts.Evictions += c.evictions
		r.counts.OriginRequests += c.prefetches
		r.counts.PeakBytesHeld = max(r.counts.PeakBytesHeld, c.capacity-c.leastFree)
	}
	c.fetched, c.evictions, c.prefetches, c.leastFree = 0, 0, 0, c.free
}

func (r *replay) chargeOrigin(bytes int64) {
	r.counts.OriginBytes += bytes
	r.cache.wrapped |= r.counts.OriginBytes
}

// pause does the work that comes before access i: notices to the policy, and
// loading the state of the accesses soon to come.
//
//go:noinline
func (r *replay) pause(i int) {
	const stride = 16
	if i >= r.prefetchAt {
		block := r.cache.block
		segments := block.Segments
		flat.PrefetchFrom(block.Times, i+2*stride, stride)
		flat.PrefetchFrom(block.Viewers, i+2*stride, stride)
		flat.Prefetch(&r.cache.state, segments[min(i+2*stride, len(segments)):min(i+3*stride, len(segments))])
		r.prefetchAt = i + stride
	}
	r.pauseAt = r.prefetchAt
	if len(r.events) > 0 {
		if r.deliver(i); len(r.events) > 0 {
			r.pauseAt = min(r.pauseAt, int(r.events[0].Index))
		}
	}
}

func (r *replay) deliver(upTo int) {
	c := r.cache
	for ; len(r.events) > 0 && int(r.events[0].Index) <= upTo; r.events = r.events[1:] {
		r.prefetchStops()
		r.settle(r.scoring)
		c.at, c.event = upTo, &r.events[0]
		r.watcher.Watch(c.event.Notice)
		r.settle(c.event.Scored)
	}
	c.event = nil
}

// prefetchStops loads the state for the stops soon to come, which can be long after their segments' accesses.
func (r *replay) prefetchStops() {
	const stride = 16
	if len(r.events)%stride != 0 || len(r.events) < 2*stride {
		return
	}
	stops := make([]Segment, 0, stride)
	for i := stride; i < 2*stride; i++ {
		if event := &r.events[i]; event.Kind == tape.Stopped {
			stops = append(stops, event.From)
		}
	}
	flat.Prefetch(&r.cache.state, stops)
}

// passBy handles a segment that is larger than the cache.
func (r *replay) passBy(s Segment) {
	if r.watcher != nil {
		r.watcher.Watch(tape.Notice{Kind: tape.Passed, Viewer: r.cache.Viewer(), From: s, To: s})
	}
}
