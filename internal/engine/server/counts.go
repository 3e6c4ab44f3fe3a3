package server

import (
	"slices"

	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/internal/engine/basis"
	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/internal/engine/tape"
)

// Reason is why a byte was fetched from the origin.
type Reason uint8

// The reasons. A purge counts as Expired.
const (
	First Reason = iota
	Evicted
	Refused
	Expired
	Inactive
	Uncacheable
	Concurrent
	Reasons
)

// Counts are the scored totals of a replay, or of one window of it. Hits and what is held are the edges'.
type Counts struct {
	proxy.Counts
	OriginBytesBy                   [Reasons]int64
	ShieldRequests, ShieldBytesSent int64
	wrapped                         int64 // negative once OriginBytes has overflowed
}

func (c *Counts) chargeOrigin(body int64, why Reason) {
	c.OriginRequests++
	c.chargeBytes(body, why)
}

func (c *Counts) chargeBytes(body int64, why Reason) {
	c.OriginBytes += body
	c.OriginBytesBy[why] += body
	c.wrapped |= c.OriginBytes
}

func judge(v *basis.Verdicts, flags tape.AskFlags, isHit bool) {
	logged := flags&tape.LoggedHit != 0
	if flags&firstSight != 0 && !isHit {
		v.FirstSights++
		v.FirstSightHits += one(logged)
		return
	}
	v.Repeats++
	v.LoggedHits += one(logged)
	v.ModelHits += one(isHit)
	v.Agreed += one(logged == isHit)
}

func one(counted bool) int64 {
	if counted {
		return 1
	}
	return 0
}

// Outcome is all that a replay found.
type Outcome struct {
	Counts
	Verdicts basis.Verdicts
	// Notes say what the model could not know, and PolicyNotes come from the policies.
	Notes, PolicyNotes []string
}

// waitScale keeps a startup delay to within 0.1%.
const waitScale numeric.LogScale = 10

// waits counts startup delays, and sums them in microseconds, by steps of waitScale.
type waits []struct{ starts, sum int64 }

func (w *waits) add(wait int64) {
	step := waitScale.Step(wait)
	if step >= len(*w) {
		*w = slices.Grow(*w, step+1-len(*w))[:step+1]
	}
	(*w)[step].starts++
	(*w)[step].sum += wait
}

func (w waits) delays() (delays []proxy.Delay) {
	for _, step := range w {
		if step.starts > 0 {
			delays = append(delays, proxy.Delay{Seconds: float64(step.sum) / float64(step.starts) / second, Starts: step.starts})
		}
	}
	return delays
}

// tally is the counting of a replay.
type tally struct {
	counts             Counts
	beforeWindow       proxy.Counts
	waits, windowWaits waits
	verdicts           basis.Verdicts
	flagsScored        tape.AskFlags
	window             int64
	bytesHeld          int64
}

func (t *tally) hold(space int64) {
	t.bytesHeld += space
	t.counts.PeakBytesHeld = max(t.counts.PeakBytesHeld, t.bytesHeld)
}

// count scores an access, but for any wait.
func (t *tally) count(ask *tape.Ask, isHit bool, startBytes int64) {
	c := &t.counts
	c.Accesses++
	c.Viewings += min(startBytes, 1)
	if c.Bytes += ask.Bytes; isHit {
		c.BytesHit += ask.Bytes
		c.QualityHits++
	} else {
		c.Misses++
	}
	if t.flagsScored |= ask.Flags; ask.Flags&tape.BeginsRow != 0 && ask.Flags&(tape.LoggedHit|tape.LoggedMiss) != 0 {
		judge(&t.verdicts, ask.Flags, isHit)
	}
}

func (r *replay) score(done *request, isHit bool, source *request) {
	if r.count(&done.Ask, isHit, done.startBytes); done.startBytes == 0 || source == nil && r.now == done.arrived {
		return
	}
	wait := r.now - done.arrived
	if source != nil {
		wait = max(0, r.traffic.startsAt(source, done, r.now)-done.arrived)
	}
	if source != nil && source.Flags&instant != 0 {
		wait += int64(r.traffic.given.cost(done.startBytes) + 0.5)
	}
	r.counts.DelayedStarts++
	if r.waits.add(wait); r.settings.Window != nil {
		r.windowWaits.add(wait)
	}
}

// closed returns counts with the edges' state and the startup delays added.
func (r *replay) closed(counts proxy.Counts, waits waits) proxy.Counts {
	for _, edge := range r.edges {
		if counts.SegmentsHeld += edge.segments; edge.policy != nil {
			counts.SegmentsHeld += edge.policy.SegmentsHeld()
		}
	}
	counts.BytesHeld, counts.Delays = r.bytesHeld, waits.delays()
	return counts
}

// endWindow reports the window so far, unless nothing in it was scored. A request counts in the window where it ends.
func (r *replay) endWindow() {
	counts := r.counts.Since(&r.beforeWindow)
	if counts.Accesses > 0 {
		r.settings.Window(r.window, r.closed(counts, r.windowWaits))
		r.beforeWindow = r.counts.Counts
		clear(r.windowWaits)
	}
}

func (r *replay) outcome() Outcome {
	if r.settings.Window != nil {
		r.endWindow()
	}
	r.counts.Counts = r.closed(r.counts.Counts, r.waits)
	return Outcome{r.counts, r.verdicts, r.notes(), r.policyNotes()}
}
