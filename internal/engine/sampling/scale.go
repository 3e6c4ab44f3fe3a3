package sampling

import (
	"context"
	"math"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/internal/engine/rows"
)

// Scale relates a sample to its trace.
//
// A sample that caught or missed one very popular title has far more or fewer
// hits than its share, so its own ratios are poor estimates. But every object's
// popularity is known, and Che's approximation turns that into the room it takes
// and the misses it causes. The model is trusted only for the sample's share of
// each; how many misses there are comes from the replay.
type Scale struct {
	whole, sample             profile
	requests, bytes, viewings float64
}

// ScaleOf reads the popularity of every object of a trace and of its sample.
func ScaleOf(ctx context.Context, whole, sample *rows.Set) (scale *Scale, err error) {
	all, part := whole.Summary(), sample.Summary()
	scale = &Scale{
		requests: float64(all.Rows) / float64(part.Rows), bytes: float64(all.BytesRequested) / float64(part.BytesRequested),
		viewings: float64(all.Viewings) / float64(part.Viewings),
	}
	if scale.whole, err = profileOf(ctx, whole); err != nil {
		return nil, err
	}
	scale.sample, err = profileOf(ctx, sample)
	return scale, err
}

// For returns the miniature of a cache.
func (s *Scale) For(cacheBytes int64) Miniature {
	stay := s.whole.stayIn(float64(cacheBytes))
	whole, sample := s.whole.predict(stay), s.sample.predict(stay)
	m := Miniature{
		CacheBytes: cacheBytes, scale: s, wholeCacheBytes: cacheBytes,
		room: whole.held / sample.held, misses: whole.misses / sample.misses, missedBytes: whole.missedBytes / sample.missedBytes,
	}
	if m.room > 1 && cacheBytes < math.MaxInt64 {
		m.CacheBytes = int64(math.Ceil(float64(cacheBytes) / m.room))
	}
	return m
}

// profile groups objects by how many times over they are read.
type profile []popularity

type popularity struct{ size, bytesRead, requests float64 }

func profileOf(ctx context.Context, set *rows.Set) (profile, error) {
	type demand struct{ bytes, requests int64 }
	sizes, columns := set.Objects().Size, rows.Only(rows.Length)
	whole := set.Summary().WholeObjects()
	if whole {
		columns = rows.Only(rows.Object)
	}
	demands := flat.Make[demand](len(sizes))
	err := set.Scan(ctx, columns, func(batch *rows.Batch) error {
		for i, object := range batch[rows.Object] {
			if demands[object].requests++; !whole {
				demands[object].bytes += batch[rows.Length][i]
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	const scale, readsUnit, mostReads = numeric.LogScale(3), 1 << 10, 1 << 50
	var steps [64 << scale]popularity
	for object, d := range demands {
		if whole {
			d.bytes = d.requests * sizes[object]
		}
		size, bytes := float64(sizes[object]), float64(d.bytes)
		group := &steps[scale.Step(int64(min(bytes/size, mostReads)*readsUnit))]
		*group = popularity{group.size + size, group.bytesRead + bytes, group.requests + float64(d.requests)}
	}
	var groups profile
	for _, group := range steps {
		if group.requests > 0 {
			groups = append(groups, group)
		}
	}
	return groups, nil
}

type prediction struct{ held, misses, missedBytes float64 }

// predict models an LRU cache in which what is unused stays for a share of the trace.
func (p profile) predict(stay float64) (sum prediction) {
	for _, group := range p {
		reads := group.bytesRead / group.size
		exposure := float64(reads * stay)
		present := 1 - numeric.Exp(-exposure)
		if exposure < 1e-6 { // where the subtraction has lost its digits
			present = exposure
		}
		missed := 1 - present + present/max(reads, 1) // the first read always misses
		sum.held += float64(group.size * present)
		sum.misses += float64(group.requests * missed)
		sum.missedBytes += float64(group.bytesRead * missed)
	}
	return sum
}

// stayIn returns the stay that fills a cache, or one so long that all is held.
func (p profile) stayIn(cacheBytes float64) float64 {
	const bisections = 48
	short, long := 1e-20, 1e22
	for range bisections {
		if stay := math.Sqrt(short * long); p.predict(stay).held > cacheBytes {
			long = stay
		} else {
			short = stay
		}
	}
	return short
}
