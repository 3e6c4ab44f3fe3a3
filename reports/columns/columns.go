// Package columns declares the result columns, once for every table, figure and comparison.
package columns

import (
	"slices"
	"strings"

	"github.com/streamreplay/replay/harness"
)

type result = harness.Result

// All lists the columns in the order that they are stored. Add new ones at the end.
var All = []Column{
	{Name: "trace", Text: func(r *result) *string { return &r.Trace }},
	{Name: "policy", Text: func(r *result) *string { return &r.Policy }},
	{Name: "cache_bytes", Label: "Cache size", Unit: Bytes, Count: func(r *result) *int64 { return &r.CacheBytes }},
	{Name: "segment", Text: func(r *result) *string { return &r.Segment }},
	{Name: "playout", Text: func(r *result) *string { return &r.Playout }},
	{Name: "bandwidth", Text: func(r *result) *string { return &r.Bandwidth }},
	{Name: "seed", Seed: func(r *result) *uint64 { return &r.Seed }},
	{Name: "offline", Flag: func(r *result) *bool { return &r.Offline }},
	count("requests", "Requests", Number, Neither, func(r *result) *int64 { return &r.Requests }),
	count("accesses", "Accesses", Number, Neither, func(r *result) *int64 { return &r.Accesses }),
	count("hits", "Hits", Number, Higher, func(r *result) *int64 { return &r.Hits }),
	measure("hit_ratio", "Hit ratio", Share, Higher, func(r *result) *float64 { return &r.HitRatio }),
	count("bytes_requested", "Bytes requested", Bytes, Neither, func(r *result) *int64 { return &r.BytesRequested }),
	count("bytes_hit", "Bytes hit", Bytes, Higher, func(r *result) *int64 { return &r.BytesHit }),
	measure("byte_hit_ratio", "Byte-hit ratio", Share, Higher, func(r *result) *float64 { return &r.ByteHitRatio }),
	count("origin_bytes", "Origin bytes", Bytes, Lower, func(r *result) *int64 { return &r.OriginBytes }),
	measure("transfer_cost", "Transfer cost", Number, Lower, func(r *result) *float64 { return &r.TransferCost }),
	count("viewings", "Viewings", Number, Neither, func(r *result) *int64 { return &r.Viewings }),
	count("delayed_starts", "Delayed starts", Number, Lower, func(r *result) *int64 { return &r.DelayedStarts }),
	measure("delayed_start_ratio", "Delayed starts", Share, Lower, func(r *result) *float64 { return &r.DelayedStartRatio }),
	measure("startup_delay_mean_s", "Mean startup delay", Seconds, Lower, func(r *result) *float64 { return &r.StartupDelayMean }),
	measure("startup_delay_p50_s", "Median startup delay", Seconds, Lower, func(r *result) *float64 { return &r.StartupDelayP50 }),
	measure("startup_delay_p95_s", "p95 startup delay", Seconds, Lower, func(r *result) *float64 { return &r.StartupDelayP95 }),
	measure("startup_delay_p99_s", "p99 startup delay", Seconds, Lower, func(r *result) *float64 { return &r.StartupDelayP99 }),
	measure("quality_hit_ratio", "Quality hit ratio", Share, Higher, func(r *result) *float64 { return &r.QualityHitRatio }),
	measure("spectrum", "Spectrum", Number, Lower, func(r *result) *float64 { return &r.Spectrum }),
	measure("mean_layers", "Mean layers", Number, Higher, func(r *result) *float64 { return &r.MeanLayers }),
	measure("layer_changes", "Layer changes", Number, Lower, func(r *result) *float64 { return &r.LayerChanges }),
	measure("starved_ratio", "Starved accesses", Share, Lower, func(r *result) *float64 { return &r.StarvedRatio }),
	count("segments_held", "Segments held", Number, Neither, func(r *result) *int64 { return &r.SegmentsHeld }),
	count("bytes_held", "Bytes held", Bytes, Neither, func(r *result) *int64 { return &r.BytesHeld }),
	count("evictions", "Evictions", Number, Lower, func(r *result) *int64 { return &r.Evictions }),
	{Name: "elapsed_s", Label: "Replay time", Unit: Seconds, Better: Lower, Noisy: true, Measure: func(r *result) *float64 { return &r.Elapsed }},
	{Name: "cache_size", Text: func(r *result) *string { return &r.CacheSize }},
	count("object_bytes", "Distinct bytes", Bytes, Neither, func(r *result) *int64 { return &r.ObjectBytes }),
	measure("infinite_hit_ratio", "Infinite cache's hit ratio", Share, Neither, func(r *result) *float64 { return &r.InfiniteHitRatio }),
	measure("infinite_byte_hit_ratio", "Infinite cache's byte-hit ratio", Share, Neither, func(r *result) *float64 { return &r.InfiniteByteHitRatio }),
	measure("byte_hit_ratio_bound", "Upper bound", Share, Neither, func(r *result) *float64 { return &r.ByteHitBound }),
	measure("logged_hit_ratio", "Logged hit ratio", Share, Neither, func(r *result) *float64 { return &r.LoggedHitRatio }),
	measure("logged_byte_hit_ratio", "Logged byte-hit ratio", Share, Neither, func(r *result) *float64 { return &r.LoggedByteHitRatio }),
	measure("sample", "Sample", Share, Neither, func(r *result) *float64 { return &r.Sample }),
	{Name: "server", NullText: harness.Server{}.String(), Text: func(r *result) *string { return &r.Server }},
	{Name: "edges", Label: "Edges", Absent: 1, Count: func(r *result) *int64 { return &r.Edges }},
	{Name: "shield_bytes", Label: "Shield's size", Unit: Bytes, Optional: true, Count: func(r *result) *int64 { return &r.ShieldBytes }},
	optional("origin_requests", "Origin requests", Number, Lower, func(r *result) *int64 { return &r.OriginRequests }),
	measure("origin_offload", "Origin offload", Share, Higher, func(r *result) *float64 { return &r.OriginOffload }),
	optional("origin_bytes_first", "First sight", Bytes, Neither, func(r *result) *int64 { return &r.OriginBytesFirst }),
	optional("origin_bytes_evicted", "Evicted", Bytes, Neither, func(r *result) *int64 { return &r.OriginBytesEvicted }),
	optional("origin_bytes_refused", "Not stored", Bytes, Neither, func(r *result) *int64 { return &r.OriginBytesRefused }),
	optional("origin_bytes_expired", "Expired", Bytes, Neither, func(r *result) *int64 { return &r.OriginBytesExpired }),
	optional("origin_bytes_inactive", "Inactive", Bytes, Neither, func(r *result) *int64 { return &r.OriginBytesInactive }),
	optional("origin_bytes_uncacheable", "Uncacheable", Bytes, Neither, func(r *result) *int64 { return &r.OriginBytesUncacheable }),
	optional("origin_bytes_concurrent", "Concurrent", Bytes, Neither, func(r *result) *int64 { return &r.OriginBytesConcurrent }),
	optional("shield_requests", "Shield's requests", Number, Lower, func(r *result) *int64 { return &r.ShieldRequests }),
	optional("shield_bytes_sent", "Shield's bytes sent", Bytes, Lower, func(r *result) *int64 { return &r.ShieldBytesSent }),
	optional("peak_bytes_held", "Most bytes held", Bytes, Neither, func(r *result) *int64 { return &r.PeakBytesHeld }),
}

// OfWindows lists the columns of the metrics over time: those of All up to
// cache_size, after the window's start, and a few more.
var OfWindows = slices.Concat(
	[]Column{measure("window_start_s", "Window start", Seconds, Neither, func(r *result) *float64 { return &r.WindowStart })},
	All[:1+slices.IndexFunc(All, func(c Column) bool { return c.Name == "cache_size" })],
	Named("server", "edges", "shield_bytes", "origin_requests", "origin_offload"))

// Reasons lists the columns that say why the origin's bytes were fetched.
var Reasons = slices.DeleteFunc(slices.Clone(All), func(c Column) bool { return !strings.HasPrefix(c.Name, "origin_bytes_") })

func count(name, label string, unit Unit, better Direction, field func(*result) *int64) Column {
	return Column{Name: name, Label: label, Unit: unit, Better: better, Count: field}
}

func optional(name, label string, unit Unit, better Direction, field func(*result) *int64) Column {
	return Column{Name: name, Label: label, Unit: unit, Better: better, Count: field, Optional: true, Absent: harness.NoCount}
}

func measure(name, label string, unit Unit, better Direction, field func(*result) *float64) Column {
	return Column{Name: name, Label: label, Unit: unit, Better: better, Measure: field}
}
