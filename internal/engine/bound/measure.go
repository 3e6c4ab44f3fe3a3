package bound

import (
	"cmp"
	"context"
	"slices"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/internal/engine/tape"
)

const (
	// A price is the cost of a hit for each byte that it serves, in this many parts.
	priceUnit                   = 16
	priceScale numeric.LogScale = 4
	sizeScale  numeric.LogScale = 3
)

// lot is some hits: the bytes that they serve, and the bytes x accesses that they cost.
type lot struct {
	bytes int64
	cost  wide
}

func (l *lot) add(other lot) { l.bytes, l.cost = l.bytes+other.bytes, l.cost.plus(other.cost) }

// sizeClass keeps segments of one size step apart, so that a cache too small
// for them is not credited with their hits.
type sizeClass struct {
	leastSize int64
	byPrice   []lot
}

// history has a segment's size beside its last access, to be read together.
type history struct {
	size   int64
	latest int64 // the tick plus one
}

type meter struct {
	histories  []history
	prefetcher flat.Prefetcher
	classes    [64 << sizeScale]sizeClass
	// Only the time from the access before the first scored one is charged, and
	// budgeted: a warm-up's room could not be spent later. It is -1 until then.
	opened int64
	curve  Curve
}

// Measure plays a tape once. The tape needs no optional track, and may still be
// recording. Memory is 16 bytes a segment, and a histogram.
func Measure(ctx context.Context, t *tape.Tape) (*Curve, error) {
	m := &meter{histories: flat.Make[history](len(t.Catalog.Sizes)), opened: -1}
	for s, size := range t.Catalog.Sizes {
		m.histories[s].size = size
		class := &m.classes[sizeScale.Step(size)]
		class.leastSize = min(cmp.Or(class.leastSize, size), size)
	}
	flat.Track(&m.prefetcher, m.histories)
	if err := tape.PlayScored(ctx, t, m.play); err != nil {
		return nil, err
	}
	return m.finish(), nil
}

func (m *meter) play(run tape.ScoredRun) {
	if run.Scored {
		if m.opened < 0 {
			m.opened = max(run.First-1, 0)
		}
		m.curve.moments = run.First + int64(len(run.Segments)) - 1 - m.opened
	}
	// Short stretches let the next one's memory reads overlap this one's sums.
	const stride = 32
	var before [stride]history
	for from := 0; from < len(run.Segments); from += stride {
		rest, now := run.Segments[from:], run.First+int64(from)
		flat.Prefetch(&m.prefetcher, rest[min(2*stride, len(rest)):min(3*stride, len(rest))])
		rest = rest[:min(stride, len(rest))]
		for i, s := range rest {
			before[i] = m.histories[s]
			m.histories[s].latest = now + int64(i) + 1
		}
		if run.Scored {
			m.score(&run, from, before[:len(rest)])
		}
	}
}

// score takes the histories that accesses found, from one of a run's on.
func (m *meter) score(run *tape.ScoredRun, from int, found []history) {
	now, opened, requested := run.First+int64(from), m.opened, int64(0)
	for i, h := range found {
		bytes := run.Bytes(from+i, h.size)
		requested += bytes
		wait := now + int64(i) - max(h.latest-1, opened)
		price := wait * priceUnit
		if bytes != h.size {
			price = product(h.size, price).over(bytes)
		}
		class, step := &m.classes[sizeScale.Step(h.size)], priceScale.Step(price)
		if step >= len(class.byPrice) {
			class.byPrice = flat.Grow(class.byPrice, step+1)
		}
		// A first access adds nothing. A mask says so without a mispredicted branch.
		seen := -h.latest >> 63
		class.byPrice[step].add(lot{bytes & seen, product(h.size&seen, wait)})
	}
	m.curve.bytesRequested += requested
}

func (m *meter) finish() *Curve {
	curve := m.curve
	for _, class := range m.classes {
		for step, hits := range class.byPrice {
			if hits.bytes > 0 {
				curve.offers = append(curve.offers, offer{hits, priceScale.Least(step), class.leastSize})
			}
		}
	}
	slices.SortFunc(curve.offers, func(a, b offer) int { return cmp.Compare(a.leastPrice, b.leastPrice) })
	return &curve
}
