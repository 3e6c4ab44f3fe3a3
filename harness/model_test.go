package harness_test

import (
	"cmp"
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/trace"
)

// model is docs/model.md written out as plainly as possible, for LRU: it lists
// every access with its exact time, sorts them, and walks a slice.
type model struct {
	requests                     []trace.Request
	segmentBytes, segmentSeconds int64
	capacity                     int64
	warmupRows                   int
	layers                       int64
	playout                      string
	// flows hold a rate in bit/s for each flowStep seconds.
	flows [][]int64
}

type piece struct {
	object string
	number int64
}

type modelAccess struct {
	time          *big.Rat // seconds
	row, viewing  int
	piece         piece
	size, overlap int64
	starts        bool
}

func rat(part, whole int64) *big.Rat { return big.NewRat(part, whole) }

func floorOf(share *big.Rat, amount int64) int64 {
	return new(big.Int).Quo(new(big.Int).Mul(share.Num(), big.NewInt(amount)), share.Denom()).Int64()
}

func least(a, b *big.Rat) *big.Rat {
	if b.Cmp(a) < 0 {
		return b
	}
	return a
}

// accesses returns them in order, and the first row of each viewing.
func (m *model) accesses() (list []modelAccess, firstRows []int) {
	m.requests = slices.Clone(m.requests)
	slices.SortStableFunc(m.requests, func(a, b trace.Request) int { return a.Time.Compare(b.Time) })
	sizes, bitrates := map[string]int64{}, map[string]int64{}
	for _, r := range m.requests {
		sizes[r.Object], bitrates[r.Object] = max(sizes[r.Object], r.Size, r.Offset+r.Length), max(bitrates[r.Object], r.Bitrate)
	}
	viewings := map[[2]string]int{}
	for row, r := range m.requests {
		key := [2]string{r.Viewing, cmp.Or(r.Title, r.Object)}
		if _, seen := viewings[key]; !seen || r.Viewing == "" {
			viewings[key], firstRows = len(firstRows), append(firstRows, row)
		}
		step := cmp.Or(m.segmentBytes, m.segmentSeconds*cmp.Or(bitrates[r.Object], 4e6)/8, sizes[r.Object])
		for start := int64(0); start < sizes[r.Object]; start += step {
			from, to := max(start, r.Offset), min(start+step, r.Offset+r.Length)
			if from >= to {
				continue
			}
			time := rat(r.Time.UnixMicro(), 1e6)
			if r.Bitrate > 0 {
				time.Add(time, rat(8*(from-r.Offset), r.Bitrate))
			}
			list = append(list, modelAccess{
				time, row, viewings[key], piece{r.Object, start / step}, min(step, sizes[r.Object]-start), to - from,
				firstRows[viewings[key]] == row && from == r.Offset,
			})
		}
	}
	slices.SortStableFunc(list, func(a, b modelAccess) int { return a.time.Cmp(b.time) })
	return list, firstRows
}

// held is a segment in the model's cache.
type held struct {
	piece   piece
	quality *big.Rat
	bytes   int64
}

func (m *model) run() (result harness.Result) {
	list, firstRows := m.accesses()
	var cache []held // least recent first
	var delays []float64
	endsUnscored := map[int]bool{}
	rows, plans, layersOf := map[int]bool{}, map[int]map[piece]int64{}, map[int][]int64{}
	for _, a := range list {
		r := m.requests[a.row]
		if a.starts {
			plans[a.viewing] = m.plan(cache, r)
		}
		at := slices.IndexFunc(cache, func(h held) bool { return h.piece == a.piece })
		cached := rat(0, 1)
		if at >= 0 {
			cached = cache[at].quality
		}
		wanted, affordable := m.wanted(r), m.affordable(a, m.requests[firstRows[a.viewing]])
		delivered := m.delivered(r, wanted, cached, affordable, plans[a.viewing][a.piece])
		sent, fromCache := floorOf(delivered, a.overlap), floorOf(least(cached, delivered), a.overlap)
		origin, evictions, heldBefore := sent-fromCache, int64(0), result.BytesHeld
		offered := m.inLayers(least(rat(1, 1), affordable))
		if stored := (held{a.piece, offered, max(1, floorOf(offered, a.size))}); at >= 0 {
			stored = cache[at]
			cache = append(slices.Delete(cache, at, at+1), stored)
		} else if stored.bytes <= m.capacity {
			for ; result.BytesHeld+stored.bytes > m.capacity; evictions++ {
				result.BytesHeld, cache = result.BytesHeld-cache[0].bytes, cache[1:]
			}
			origin, result.BytesHeld, cache = stored.bytes, result.BytesHeld+stored.bytes, append(cache, stored)
		}
		if endsUnscored[a.viewing] = a.row < m.warmupRows || r.Bitrate > 0 && firstRows[a.viewing] < m.warmupRows; endsUnscored[a.viewing] {
			continue
		}
		rows[a.row], layersOf[a.viewing] = true, append(layersOf[a.viewing], floorOf(delivered, m.layers))
		result.Accesses++
		result.BytesRequested += sent
		result.BytesHit += fromCache
		result.OriginBytes += origin
		if result.PeakBytesHeld = max(result.PeakBytesHeld, heldBefore, result.BytesHeld); at < 0 || origin > 0 {
			result.OriginRequests++
		}
		result.Evictions += evictions
		result.QualityHitRatio += float(least(cached, wanted)) / float(wanted)
		if at >= 0 {
			result.Hits++
		} else if floorOf(affordable, m.layers) == 0 {
			result.StarvedRatio++
		}
		if a.starts && at >= 0 {
			delays = append(delays, 0)
		} else if a.starts {
			result.DelayedStarts++
			delays = append(delays, m.startupDelay(a, delivered))
		}
	}
	result.Requests, result.Viewings, result.SegmentsHeld = int64(len(rows)), int64(len(delays)), int64(len(cache))
	result.QualityHitRatio /= float64(result.Accesses)
	result.StarvedRatio /= float64(result.Accesses)
	result.TransferCost = float64(5*result.OriginBytes+result.BytesRequested) / float64(6*result.BytesRequested)
	summariseDelays(&result, delays)
	maps.DeleteFunc(layersOf, func(viewing int, _ []int64) bool { return endsUnscored[viewing] })
	m.summariseLayers(&result, layersOf)
	return result
}

func summariseDelays(result *harness.Result, delays []float64) {
	if len(delays) == 0 {
		nan := math.NaN()
		result.StartupDelayMean, result.StartupDelayP50, result.StartupDelayP95, result.StartupDelayP99 = nan, nan, nan, nan
		return
	}
	slices.Sort(delays)
	for _, delay := range delays {
		result.StartupDelayMean += delay / float64(len(delays))
	}
	percentile := func(p float64) float64 { return delays[int(math.Ceil(p*float64(len(delays))/100))-1] }
	result.StartupDelayP50, result.StartupDelayP95, result.StartupDelayP99 = percentile(50), percentile(95), percentile(99)
}
