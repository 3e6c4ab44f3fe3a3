package harness

import (
	"math"

	"github.com/streamreplay/replay/internal/engine/basis"
	"github.com/streamreplay/replay/internal/engine/proxy"
)

// Cell identifies one replay.
type Cell struct {
	Trace string
	// Policy and CacheSize are as typed.
	Policy, CacheSize string
	CacheBytes        int64
	Segment, Playout  string
	// Bandwidth names the bandwidth trace, if any.
	Bandwidth string
	Seed      uint64
	// Offline is set if the policy saw the future.
	Offline bool
	// Server is as typed. CacheBytes is each edge's, and ShieldBytes is 0 without a shield.
	Server             string
	Edges, ShieldBytes int64
}

// NoCount stands for a count that does not apply, or that a stored result lacks.
const NoCount = -1

// Result is the metrics of one cell, as docs/metrics.md defines them. A number
// that does not apply is NaN.
type Result struct {
	Cell

	Requests, Accesses, Hits int64
	HitRatio                 float64
	BytesRequested, BytesHit int64
	ByteHitRatio             float64
	OriginBytes              int64
	TransferCost             float64

	Viewings, DelayedStarts int64
	DelayedStartRatio       float64
	// The startup delays are in seconds.
	StartupDelayMean, StartupDelayP50, StartupDelayP95, StartupDelayP99 float64

	QualityHitRatio                                  float64
	Spectrum, MeanLayers, LayerChanges, StarvedRatio float64

	SegmentsHeld, BytesHeld, Evictions int64
	// Elapsed is the seconds spent replaying, without reading the trace.
	Elapsed float64

	// ObjectBytes sums the sizes of the trace's distinct objects.
	ObjectBytes int64
	// The ratios of a cache that stores every miss and never evicts.
	InfiniteHitRatio, InfiniteByteHitRatio float64

	// ByteHitBound is a byte-hit ratio that no policy can pass without prefetching.
	ByteHitBound float64
	// The ratios of the real cache, where the trace is a log that marks hits.
	LoggedHitRatio, LoggedByteHitRatio float64

	// Sample is the share of the titles that the figures were estimated from, or NaN if they are exact.
	Sample float64

	// OriginRequests includes conditional ones. OriginOffload is 1 - OriginBytes/BytesRequested.
	OriginRequests int64
	OriginOffload  float64
	// These say why each byte was fetched, and sum to OriginBytes. They are NoCount for one ideal cache.
	OriginBytesFirst, OriginBytesEvicted, OriginBytesRefused, OriginBytesExpired int64
	OriginBytesInactive, OriginBytesUncacheable, OriginBytesConcurrent           int64
	// What the edges asked of the shield, and got. They are NoCount without one.
	ShieldRequests, ShieldBytesSent int64
	// PeakBytesHeld is the most that the edges held together after the warm-up.
	PeakBytesHeld int64

	// ElapsedSamples holds each timing of a repeated cell; Elapsed is then their
	// median. ReferenceSamples time a fixed workload just before each.
	ElapsedSamples, ReferenceSamples []float64
	// Windows hold the metrics of each window in which anything was scored. In
	// them, WindowStart is the seconds since the first row.
	Windows     []Result
	WindowStart float64
	// Viewing follows the layers of one viewing, the same one for every policy.
	Viewing []LayerStep
	// Input is a digest of the trace's content and of how it was read, if known.
	// Settings lists what else decided the figures, such as the warm-up.
	Input, Settings string

	// Basis is what reports need to tell how far the figures can be trusted. Its fields may change in any release.
	Basis basis.Basis

	// Notes say what was assumed or mended to get the result.
	Notes []string
}

// LayerStep is the layers of a viewing from some second of it on.
type LayerStep struct {
	Second    float64 `json:"second"`
	Cached    int     `json:"cached"`
	Delivered int     `json:"delivered"`
}

func ratio(part, whole int64) float64 {
	if whole == 0 {
		return math.NaN()
	}
	return float64(part) / float64(whole)
}

func (s *Sweep) score(cell Cell, counts *proxy.Counts) Result {
	hits := counts.Accesses - counts.Misses
	result := Result{
		Cell: cell, Requests: counts.Requests, Accesses: counts.Accesses, Hits: hits, HitRatio: ratio(hits, counts.Accesses),
		BytesRequested: counts.Bytes, BytesHit: counts.BytesHit, ByteHitRatio: ratio(counts.BytesHit, counts.Bytes),
		OriginBytes:  counts.OriginBytes,
		TransferCost: (float64(s.CostRatio*ratio(counts.OriginBytes, counts.Bytes)) + 1) / (s.CostRatio + 1),
		Viewings:     counts.Viewings, DelayedStarts: counts.DelayedStarts, DelayedStartRatio: ratio(counts.DelayedStarts, counts.Viewings),
		QualityHitRatio: counts.QualityHits / float64(counts.Accesses),
		Spectrum:        math.NaN(), MeanLayers: math.NaN(), LayerChanges: math.NaN(), StarvedRatio: math.NaN(),
		SegmentsHeld: counts.SegmentsHeld, BytesHeld: counts.BytesHeld, Evictions: counts.Evictions,
		Elapsed: counts.Elapsed.Seconds(), PeakBytesHeld: counts.PeakBytesHeld,
		OriginRequests: counts.OriginRequests, OriginOffload: 1 - ratio(counts.OriginBytes, counts.Bytes),
		OriginBytesFirst: NoCount, OriginBytesEvicted: NoCount, OriginBytesRefused: NoCount, OriginBytesExpired: NoCount,
		OriginBytesInactive: NoCount, OriginBytesUncacheable: NoCount, OriginBytesConcurrent: NoCount,
		ShieldRequests: NoCount, ShieldBytesSent: NoCount,
	}
	if layered := counts.Layered; s.Layers > 0 {
		result.Spectrum, result.MeanLayers = layered.Spectrum/float64(layered.Viewings), layered.MeanLayers/float64(layered.Viewings)
		result.LayerChanges, result.StarvedRatio = ratio(layered.Changes, layered.Viewings), ratio(layered.Starved, counts.Accesses)
	}
	for _, delay := range counts.Delays {
		result.StartupDelayMean += float64(delay.Seconds * float64(delay.Starts))
	}
	result.StartupDelayMean /= float64(counts.Viewings)
	result.StartupDelayP50 = percentile(counts, 50)
	result.StartupDelayP95 = percentile(counts, 95)
	result.StartupDelayP99 = percentile(counts, 99)
	if math.IsInf(result.StartupDelayMean, 0) {
		result.Notes = []string{"some viewings never start, because their flow carries nothing; the startup delays that would be infinite are null"}
	}
	for _, delay := range []*float64{&result.StartupDelayMean, &result.StartupDelayP50, &result.StartupDelayP95, &result.StartupDelayP99} {
		if math.IsInf(*delay, 0) || counts.Viewings == 0 {
			*delay = math.NaN()
		}
	}
	return result
}

// percentile is by nearest rank, over all viewings.
func percentile(counts *proxy.Counts, percent int64) float64 {
	rank := (counts.Viewings*percent+99)/100 - (counts.Viewings - counts.DelayedStarts)
	seconds := 0.0
	for delays := counts.Delays; rank > 0; delays = delays[1:] {
		seconds, rank = delays[0].Seconds, rank-delays[0].Starts
	}
	return seconds
}
