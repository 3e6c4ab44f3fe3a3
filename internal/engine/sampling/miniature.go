package sampling

import (
	"math"

	"github.com/streamreplay/replay/internal/engine/basis"
	"github.com/streamreplay/replay/internal/engine/proxy"
)

// Miniature is the cache that a sample is replayed in, in place of a real one.
type Miniature struct {
	CacheBytes int64

	scale           *Scale
	wholeCacheBytes int64
	// room is the bytes of the real cache for each of the miniature's.
	room                float64
	misses, missedBytes calibration
}

// WarmupRows returns how many of the sample's rows stand for some of the trace's.
func (s *Scale) WarmupRows(rows int64) int64 { return times(rows, 1/s.requests) }

// Enlarge turns the counts of a miniature's replay into estimates for the whole
// trace. Means over viewings of what layers they got stay the sample's.
func (m Miniature) Enlarge(counts *proxy.Counts) {
	sample, scale := *counts, m.scale
	counts.Requests, counts.Accesses = times(sample.Requests, scale.requests), times(sample.Accesses, scale.requests)
	counts.Viewings, counts.Bytes = times(sample.Viewings, scale.viewings), times(sample.Bytes, scale.bytes)
	counts.Layered.Starved = times(sample.Layered.Starved, scale.requests)

	misses := m.misses.factor(sample.Misses, sample.Accesses, counts.Accesses)
	counts.Misses, counts.Evictions = times(sample.Misses, misses), times(sample.Evictions, misses)
	counts.OriginRequests, counts.PeakBytesHeld = times(sample.OriginRequests, misses), min(times(sample.PeakBytesHeld, m.room), m.wholeCacheBytes)
	counts.QualityHits = float64(counts.Accesses - counts.Misses)
	if hits := sample.Accesses - sample.Misses; hits > 0 {
		counts.QualityHits = counts.QualityHits / float64(hits) * sample.QualityHits
	}

	missedBytes := m.missedBytes.factor(sample.Bytes-sample.BytesHit, sample.Bytes, counts.Bytes)
	counts.BytesHit = max(0, counts.Bytes-times(sample.Bytes-sample.BytesHit, missedBytes))
	counts.OriginBytes = times(sample.OriginBytes, missedBytes)
	counts.SegmentsHeld, counts.BytesHeld = times(sample.SegmentsHeld, m.room), min(times(sample.BytesHeld, m.room), m.wholeCacheBytes)

	// Rounding the running total keeps the delays' sum equal to the delayed starts.
	delayed := m.misses.factor(sample.DelayedStarts, sample.Viewings, counts.Viewings)
	counts.DelayedStarts = times(sample.DelayedStarts, delayed)
	counts.Delays = nil
	var before int64
	for _, delay := range sample.Delays {
		after := before + delay.Starts
		if delay.Starts = times(after, delayed) - times(before, delayed); delay.Starts > 0 {
			counts.Delays = append(counts.Delays, delay)
		}
		before = after
	}
}

// Describe takes the counts of a miniature's replay, before they are enlarged.
func (m Miniature) Describe(counts *proxy.Counts) basis.Sample {
	tooLarge, expected := m.missedBytes.whole[0], m.missedBytes.whole[2]
	described := basis.Sample{
		Misses: counts.Misses, SegmentsHeld: counts.SegmentsHeld,
		Cramped: m.CacheBytes < min(m.wholeCacheBytes, m.scale.sampleBytes) && tooLarge < 1,
	}
	if counts.Bytes > 0 {
		described.Shortfall = max(0, m.missedBytes.estimate(1-float64(counts.BytesHit)/float64(counts.Bytes))-expected)
	}
	return described
}

func times(count int64, factor float64) int64 {
	if factor == 1 { // exact however large
		return count
	}
	return int64(min(math.Round(float64(count)*factor), math.Nextafter(math.MaxInt64, 0)))
}
