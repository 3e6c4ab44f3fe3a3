package learned

import "math"

const (
	lrbGaps     = 31
	lrbCounters = 10
	// Counter i halves every 2^(firstHalfLife+i) accesses.
	firstHalfLife = 10
)

// lrbFeatures are a segment's age, its size, how many of its gaps lie within
// the window, the gaps, and the counters.
type lrbFeatures [3 + lrbGaps + lrbCounters]float32

type lrbRecord struct {
	last     int64
	size     float32
	gaps     [lrbGaps]float32 // between its accesses, from the latest; 0 where there is none
	counters [lrbCounters]float32
	sampled  []int64 // the times at which it was drawn, which await a label
}

func newLRBRecord(now, size int64) lrbRecord {
	record := lrbRecord{last: now, size: float32(size)}
	for i := range record.counters {
		record.counters[i] = 1
	}
	return record
}

func (r *lrbRecord) access(now int64) {
	copy(r.gaps[1:], r.gaps[:])
	r.gaps[0] = float32(now - r.last)
	for i := range r.counters {
		r.counters[i] = r.counterAt(i, now) + 1
	}
	r.last = now
}

func (r *lrbRecord) counterAt(i int, now int64) float32 {
	const exponentOfOne, fractionBits, mostHalvings = 127, 23, 100
	halvings := uint32(min((now-r.last)>>(firstHalfLife+i), mostHalvings))
	return float32(r.counters[i] * math.Float32frombits((exponentOfOne-halvings)<<fractionBits))
}

func (r *lrbRecord) describe(features *lrbFeatures, now, window int64) {
	within, span := 0, int64(0)
	for _, gap := range &r.gaps {
		if span += int64(gap); gap == 0 || span >= window {
			break
		}
		within++
	}
	features[0], features[1], features[2] = float32(now-r.last), r.size, float32(within)
	copy(features[3:], r.gaps[:])
	for i := range r.counters {
		features[3+lrbGaps+i] = r.counterAt(i, now)
	}
}
