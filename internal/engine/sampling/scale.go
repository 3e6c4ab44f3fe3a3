package sampling

import (
	"context"
	"math"
	"slices"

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
	sampleBytes               int64
}

// ScaleOf reads the popularity of every object of a trace and of its sample.
func ScaleOf(ctx context.Context, whole, sample *rows.Set) (scale *Scale, err error) {
	all, part := whole.Summary(), sample.Summary()
	scale = &Scale{
		requests: float64(all.Rows) / float64(part.Rows), bytes: float64(all.BytesRequested) / float64(part.BytesRequested),
		viewings: float64(all.Viewings) / float64(part.Viewings), sampleBytes: part.ObjectBytes,
	}
	if scale.whole, err = profileOf(ctx, whole); err != nil {
		return nil, err
	}
	scale.sample, err = profileOf(ctx, sample)
	return scale, err
}

// For returns the miniature of a cache, for a cut whose segments are no longer than longestSegment.
func (s *Scale) For(cacheBytes, longestSegment int64) Miniature {
	largest := cacheBytes
	if longestSegment <= cacheBytes {
		largest = math.MaxInt64
	}
	wholeModel := s.whole.model(largest)
	stay := wholeModel.stayIn(float64(cacheBytes))
	whole, sample := wholeModel.predict(stay), s.sample.model(largest).predict(stay)
	m := Miniature{
		CacheBytes: cacheBytes, scale: s, wholeCacheBytes: cacheBytes, room: 1,
		misses:      calibration{sample.requests.shares(), whole.requests.shares()},
		missedBytes: calibration{sample.bytes.shares(), whole.bytes.shares()},
	}
	if sample.held > 0 {
		m.room = whole.held / sample.held
	}
	if m.room > 1 && cacheBytes < math.MaxInt64 {
		m.CacheBytes = int64(math.Ceil(float64(cacheBytes) / m.room))
	}
	return m
}

// profile groups objects by how many times over they are read, and then by size.
type profile [][]popularity

type popularity struct {
	size, bytesRead, requests float64
	largest                   int64
}

func (p *popularity) add(more popularity) {
	*p = popularity{p.size + more.size, p.bytesRead + more.bytesRead, p.requests + more.requests, max(p.largest, more.largest)}
}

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
	var steps [64 << scale][]popularity
	for object, d := range demands {
		if whole {
			d.bytes = d.requests * sizes[object]
		}
		size, bytes := float64(sizes[object]), float64(d.bytes)
		bySize := &steps[scale.Step(int64(min(bytes/size, mostReads)*readsUnit))]
		if *bySize == nil {
			*bySize = make([]popularity, 64<<scale)
		}
		(*bySize)[scale.Step(sizes[object])].add(popularity{size, bytes, float64(d.requests), sizes[object]})
	}
	var groups profile
	for _, bySize := range steps {
		if bySize != nil {
			groups = append(groups, slices.DeleteFunc(bySize, func(p popularity) bool { return p.requests == 0 }))
		}
	}
	return groups, nil
}

// model is a profile as one cache sees it.
type model struct {
	storable []popularity
	tooLarge popularity
}

func (p profile) model(largest int64) (m model) {
	for _, bySize := range p {
		var storable popularity
		for _, group := range bySize {
			if group.largest <= largest {
				storable.add(group)
			} else {
				m.tooLarge.add(group)
			}
		}
		if storable.requests > 0 {
			m.storable = append(m.storable, storable)
		}
	}
	return m
}

type prediction struct {
	held            float64
	requests, bytes losses
}

// losses says how much of some demand misses. Each field includes the one before.
type losses struct{ tooLarge, unavoidable, expected, demand float64 }

func (l *losses) add(demand, unavoidable, expected float64) {
	l.unavoidable += float64(demand * unavoidable)
	l.expected += float64(demand * expected)
	l.demand += demand
}

func (l losses) shares() [3]float64 {
	return [3]float64{l.tooLarge / l.demand, l.unavoidable / l.demand, l.expected / l.demand}
}

// predict models an LRU cache in which what is unused stays for a share of the trace.
func (m model) predict(stay float64) (sum prediction) {
	allOf := func(demand float64) losses { return losses{demand, demand, demand, demand} }
	sum.requests, sum.bytes = allOf(m.tooLarge.requests), allOf(m.tooLarge.bytesRead)
	for _, group := range m.storable {
		reads := group.bytesRead / group.size
		exposure := float64(reads * stay)
		present := 1 - numeric.Exp(-exposure)
		if exposure < 1e-6 { // where the subtraction has lost its digits
			present = exposure
		}
		first := 1 / max(reads, 1) // the first read always misses
		missed := 1 - present + float64(present*first)
		sum.held += float64(group.size * present)
		sum.requests.add(group.requests, first, missed)
		sum.bytes.add(group.bytesRead, first, missed)
	}
	return sum
}

// stayIn returns the stay that fills a cache, or one so long that all is held.
func (m model) stayIn(cacheBytes float64) float64 {
	const bisections = 48
	short, long := 1e-20, 1e22
	for range bisections {
		if stay := math.Sqrt(short * long); m.predict(stay).held > cacheBytes {
			long = stay
		} else {
			short = stay
		}
	}
	return short
}
