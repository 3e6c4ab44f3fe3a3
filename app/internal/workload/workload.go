// Package workload describes a trace: what is asked for, how often, and how much of it.
package workload

import (
	"cmp"
	"context"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/internal/engine/rows"
)

// Description is a workload's figures. One that does not apply is nil.
type Description struct {
	Name           string    `json:"trace"`
	Requests       int64     `json:"requests"`
	Objects        int64     `json:"objects"`
	Viewings       int64     `json:"viewings"`
	BytesRequested int64     `json:"bytes_requested"`
	ObjectBytes    int64     `json:"object_bytes"`
	Duration       float64   `json:"duration_s"`
	ResizedObjects int64     `json:"resized_objects"`
	First          Timestamp `json:"first_request"`
	Last           Timestamp `json:"last_request"`
	Titles         int64     `json:"titles"`
	// TouchedBytes are the objects' bytes that some request read.
	TouchedBytes int64 `json:"touched_bytes"`

	ZipfAlpha      *float64 `json:"zipf_alpha"`
	TopOneShare    float64  `json:"top_1_percent_request_share"`
	TopTenShare    float64  `json:"top_10_percent_request_share"`
	OneHitObjects  int64    `json:"one_hit_objects"`
	OneHitShare    float64  `json:"one_hit_share"`
	SizeMedian     int64    `json:"size_p50"`
	Size90         int64    `json:"size_p90"`
	Size99         int64    `json:"size_p99"`
	SizeLargest    int64    `json:"size_max"`
	VideoViewings  int64    `json:"video_viewings"`
	WatchedMean    *float64 `json:"watched_mean"`
	WatchedMedian  *float64 `json:"watched_p50"`
	CompletedShare *float64 `json:"completed_share"`

	// The ceilings are of a cache that keeps every byte that it is asked for.
	InfiniteHitRatio     float64  `json:"infinite_hit_ratio"`
	InfiniteByteHitRatio float64  `json:"infinite_byte_hit_ratio"`
	LoggedHitRatio       *float64 `json:"logged_hit_ratio"`
	LoggedByteHitRatio   *float64 `json:"logged_byte_hit_ratio"`

	Notes []string `json:"notes"`

	counts, sizes []int64 // of the objects: falling, and rising
	watched       []float32
	growth        []moment
}

// Timestamp is a time as RFC 3339 writes it, which time.Time refuses to do past the year 9999.
type Timestamp string

func timestamp(microseconds int64) Timestamp {
	return Timestamp(time.UnixMicro(microseconds).UTC().Format(time.RFC3339Nano))
}

// moment is the distinct bytes read by some seconds into the trace.
type moment struct {
	seconds float64
	touched int64
}

// completed is the share of a video that counts as all of it, since credits go unwatched.
const completed = 0.9

// Describe reads a trace through.
func Describe(ctx context.Context, set *rows.Set) (*Description, error) {
	summary, objects := set.Summary(), set.Objects()
	d := &Description{
		Name: set.Name(), Requests: summary.Rows, Objects: int64(len(objects.Size)), Viewings: summary.Viewings,
		BytesRequested: summary.BytesRequested, ObjectBytes: summary.ObjectBytes, ResizedObjects: summary.ResizedObjects,
		Duration: float64(summary.LastTime-summary.FirstTime) / 1e6, First: timestamp(summary.FirstTime), Last: timestamp(summary.LastTime),
		Notes: append([]string{}, set.Notes()...), counts: make([]int64, len(objects.Size)),
	}
	if objects.Title != nil {
		d.Titles = slices.Max(objects.Title)
	}
	partial, err := d.count(ctx, set)
	if err != nil {
		return nil, err
	}
	if d.watched, err = watchedShares(ctx, set, partial); err != nil {
		return nil, err
	}
	d.describePopularity()
	d.describeViewers()
	d.sizes = slices.Sorted(slices.Values(objects.Size))
	d.SizeMedian, d.Size90, d.Size99, d.SizeLargest = percentile(d.sizes, 50), percentile(d.sizes, 90), percentile(d.sizes, 99), percentile(d.sizes, 100)
	if logged := summary.Logged; logged.Rows > 0 {
		d.LoggedHitRatio, d.LoggedByteHitRatio = new(ratio(logged.Hits, logged.Rows)), new(ratio(logged.HitBytes, logged.Bytes))
	}
	return d, nil
}

func ratio(part, whole int64) float64 { return float64(part) / float64(max(whole, 1)) }

// percentile is the smallest value that at least that percentage are no more than.
func percentile[T cmp.Ordered](sorted []T, percent int) T {
	return sorted[(int64(len(sorted))*int64(percent)+99)/100-1]
}

// count fills in the counts and the ceilings, and marks the objects that some row reads only part of.
func (d *Description) count(ctx context.Context, set *rows.Set) (partial []bool, err error) {
	const moments = 200
	summary := set.Summary()
	seen := newCoverage(len(d.counts))
	partial = make([]bool, len(d.counts))
	var done, hits, requested int64
	step := max(1, summary.Rows/moments)
	err = set.Scan(ctx, rows.IdealColumns, func(batch *rows.Batch) error {
		for i, object := range batch[rows.Object] {
			length := batch[rows.Length][i]
			fresh := seen.add(object, batch[rows.Offset][i], length)
			if fresh == 0 {
				hits++
			}
			d.counts[object]++
			partial[object] = partial[object] || length < batch[rows.Size][i]
			done, requested, d.TouchedBytes = done+1, requested+length, d.TouchedBytes+fresh
			if done%step == 0 || done == 1 || done == summary.Rows {
				d.growth = append(d.growth, moment{float64(batch[rows.Time][i]-summary.FirstTime) / 1e6, d.TouchedBytes})
			}
		}
		return nil
	})
	d.InfiniteHitRatio, d.InfiniteByteHitRatio = ratio(hits, done), ratio(requested-d.TouchedBytes, requested)
	return partial, err
}

func (d *Description) describePopularity() {
	slices.Sort(d.counts)
	repeated, _ := slices.BinarySearch(d.counts, 2)
	d.OneHitObjects, d.OneHitShare = int64(repeated), ratio(int64(repeated), d.Objects)
	slices.Reverse(d.counts)
	topShare := func(percent int64) float64 {
		var requests int64
		for _, count := range d.counts[:(d.Objects*percent+99)/100] {
			requests += count
		}
		return ratio(requests, d.Requests)
	}
	d.TopOneShare, d.TopTenShare = topShare(1), topShare(10)
	d.ZipfAlpha = fitZipf(d.counts)
}

// logRanks returns ranks from 1 to last, evenly spread on a log scale.
func logRanks(last int) (ranks []int) {
	for rank := 1; rank < last; rank += 1 + rank/10 {
		ranks = append(ranks, rank)
	}
	return append(ranks, last)
}

// fitZipf is the slope of log requests over log rank. The tail is left out, since
// a count of a few is mostly chance.
func fitZipf(falling []int64) *float64 {
	const fewestRequests, fewestObjects = 5, 10
	head, _ := slices.BinarySearchFunc(falling, fewestRequests-1, func(count, limit int64) int { return cmp.Compare(limit, count) })
	if head < fewestObjects {
		return nil
	}
	var x, y []float64
	for _, rank := range logRanks(head) {
		x, y = append(x, numeric.Log(float64(rank))), append(y, numeric.Log(float64(falling[rank-1])))
	}
	_, slope := stat.LinearRegression(x, y, nil, false)
	return new(float64(int64(max(0, -slope)*1000+0.5)) / 1000) // more digits would differ by platform, and mean nothing
}

func (d *Description) describeViewers() {
	if d.VideoViewings = int64(len(d.watched)); d.VideoViewings == 0 {
		return
	}
	slices.Sort(d.watched)
	var sum float64
	for _, share := range d.watched {
		sum += float64(share)
	}
	d.WatchedMean, d.WatchedMedian = new(sum/float64(len(d.watched))), new(float64(percentile(d.watched, 50)))
	d.CompletedShare = new(d.shareWatching(completed))
}

// shareWatching is the share of video viewings that got at least so far.
func (d *Description) shareWatching(share float32) float64 {
	short, _ := slices.BinarySearch(d.watched, share)
	return ratio(d.VideoViewings-int64(short), d.VideoViewings)
}
