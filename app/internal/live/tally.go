package live

import (
	"fmt"
	"math"
	"sync"
	"time"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/reports/columns"
)

// delayScale keeps a percentile to within 1%.
const delayScale numeric.LogScale = 7

// lateBy is how far behind its time a request can be sent, and still be on time.
const lateBy = 100 * time.Millisecond

// tally adds up the requests that were answered rightly.
type tally struct {
	mutex                              sync.Mutex
	requests, hits, bytes, bytesHit    int64
	viewings, delayed                  int64
	startups                           [64 << delayScale]int64 // by microseconds
	startupSum                         time.Duration
	old, refusedPurges, sent, sentLate int64
	latest                             time.Duration
}

func (t *tally) add(f *flight, o outcome, behind time.Duration) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.sent, t.latest = t.sent+1, max(t.latest, behind); behind > lateBy {
		t.sentLate++
	}
	if f.purpose == purge && o.status/100 != 2 {
		t.refusedPurges++
	}
	if f.purpose != download {
		return
	}
	t.requests, t.bytes, t.bytesHit = t.requests+1, t.bytes+f.requested, t.bytesHit+max(0, f.requested-o.missed)
	if o.missed == 0 {
		t.hits++
	}
	if o.old {
		t.old++
	}
	if f.startBytes > 0 {
		if t.viewings++; o.missed > 0 {
			t.delayed++
		}
		t.startupSum += o.startup
		t.startups[delayScale.Step(o.startup.Microseconds())]++
	}
}

func ratio(part, whole int64) float64 {
	if whole == 0 {
		return math.NaN()
	}
	return float64(part) / float64(whole)
}

// result leaves null whatever cannot be seen from outside a proxy.
func (t *tally) result(o *origin, costRatio float64) harness.Result {
	var r harness.Result
	for _, column := range columns.All {
		if column.Measure != nil {
			*column.Measure(&r) = math.NaN()
		} else if column.Count != nil {
			*column.Count(&r) = column.Absent
		}
	}
	r.Policy, r.Server, r.Segment, r.Playout, r.Seed = Name, Name, "whole", harness.Playout{}.String(), 1
	r.Requests, r.Accesses, r.Hits, r.HitRatio = t.requests, t.requests, t.hits, ratio(t.hits, t.requests)
	r.BytesRequested, r.BytesHit, r.ByteHitRatio = t.bytes, t.bytesHit, ratio(t.bytesHit, t.bytes)
	r.OriginBytes, r.OriginRequests = o.bytes.Load(), o.requests.Load()
	r.OriginOffload = 1 - ratio(r.OriginBytes, t.bytes)
	r.TransferCost = (float64(costRatio*ratio(r.OriginBytes, t.bytes)) + 1) / (costRatio + 1)
	r.Viewings, r.DelayedStarts, r.DelayedStartRatio = t.viewings, t.delayed, ratio(t.delayed, t.viewings)
	if t.viewings > 0 {
		r.StartupDelayMean = t.startupSum.Seconds() / float64(t.viewings)
		r.StartupDelayP50, r.StartupDelayP95, r.StartupDelayP99 = t.percentile(50), t.percentile(95), t.percentile(99)
	}
	return r
}

// percentile is by nearest rank, in seconds.
func (t *tally) percentile(percent int64) float64 {
	step := 0
	for rank := (t.viewings*percent+99)/100 - t.startups[0]; rank > 0; rank -= t.startups[step] {
		step++
	}
	return delayScale.Middle(step) / 1e6
}

// keptPace allows one request in a hundred to be late.
func (t *tally) keptPace() bool { return 100*t.sentLate <= t.sent }

func (t *tally) notes() (notes []string) {
	if !t.keptPace() {
		notes = append(notes, fmt.Sprintf("could not keep the pace: %s of %s requests were sent over %s late, the worst by %s; lower --speed",
			units.FormatCount(t.sentLate), units.FormatCount(t.sent), lateBy, t.latest.Round(time.Millisecond)))
	}
	if t.old > 0 {
		notes = append(notes, fmt.Sprintf("the cache was not empty: %s responses were stored in an earlier run, and a prediction starts cold", units.FormatCount(t.old)))
	}
	if t.refusedPurges > 0 {
		notes = append(notes, fmt.Sprintf("the proxy refused %s of the trace's PURGE requests", units.FormatCount(t.refusedPurges)))
	}
	return notes
}
