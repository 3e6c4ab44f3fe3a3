package proxy

import (
	"time"

	"github.com/streamreplay/replay/internal/engine/tape"
)

// Counts are the scored totals of a replay, or of one window of it.
type Counts struct {
	tape.Totals
	Misses, DelayedStarts int64
	BytesHit, OriginBytes int64
	// OriginRequests counts misses, prefetches and placements, and the hits that were topped up.
	OriginRequests int64
	Evictions      int64
	QualityHits    float64
	Layered        LayeredCounts
	Elapsed        time.Duration

	// These are not sums: they are filled in when the replay or window ends.
	SegmentsHeld, BytesHeld, PeakBytesHeld int64
	Delays                                 []Delay
}

// LayeredCounts sum over the viewings that have ended, except for Starved accesses.
type LayeredCounts struct {
	Viewings, Changes, Starved int64
	Spectrum, MeanLayers       float64
}

// Since returns what has been added to c since it was earlier.
func (c Counts) Since(earlier *Counts) Counts {
	c.Requests -= earlier.Requests
	c.Accesses -= earlier.Accesses
	c.Viewings -= earlier.Viewings
	c.Bytes -= earlier.Bytes
	c.Misses -= earlier.Misses
	c.DelayedStarts -= earlier.DelayedStarts
	c.BytesHit -= earlier.BytesHit
	c.OriginBytes -= earlier.OriginBytes
	c.OriginRequests -= earlier.OriginRequests
	c.Evictions -= earlier.Evictions
	c.QualityHits -= earlier.QualityHits
	c.Elapsed -= earlier.Elapsed
	c.Layered.Viewings -= earlier.Layered.Viewings
	c.Layered.Changes -= earlier.Layered.Changes
	c.Layered.Starved -= earlier.Layered.Starved
	c.Layered.Spectrum -= earlier.Layered.Spectrum
	c.Layered.MeanLayers -= earlier.Layered.MeanLayers
	return c
}

// Outcome is all that a replay found.
type Outcome struct {
	Counts
	// Sample is the layers of the tape's sample viewing.
	Sample []LayerStep
	// Notes come from the policy.
	Notes []string
}

// LayerStep is the layers of a viewing from some second on.
type LayerStep struct {
	Second            float64
	Cached, Delivered int
}

// layerSteps keeps the first and last of each run of equal steps.
type layerSteps []LayerStep

func (s *layerSteps) add(step LayerStep) {
	const most = 200
	same := func(other LayerStep) bool { return other.Cached == step.Cached && other.Delivered == step.Delivered }
	switch steps := *s; {
	case len(steps) >= most:
	case len(steps) >= 2 && same(steps[len(steps)-1]) && same(steps[len(steps)-2]):
		steps[len(steps)-1] = step
	default:
		*s = append(steps, step)
	}
}
