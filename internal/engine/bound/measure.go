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
	// Short stretches let the next one's memory reads overlap this one's sums.
	stride = 32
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
	byPrice   [64 << priceScale]lot
}

type meter struct {
	sizes   []int64
	latest  []int64 // by segment: the tick of its last access, plus one
	classOf [64 << sizeScale]*sizeClass
	// Only the time from the access before the first scored one is charged, and
	// budgeted: a warm-up's room could not be spent later. It is -1 until then.
	opened int64
	curve  Curve
}

// Measure plays a tape once, for caches of at least some bytes. The tape needs no optional
// track, and may still be recording. Memory is 8 bytes a segment, and a histogram.
func Measure(ctx context.Context, t *tape.Tape, smallestCache int64) (*Curve, error) {
	m := &meter{sizes: t.Catalog.Sizes, latest: flat.Make[int64](len(t.Catalog.Sizes)), opened: -1}
	classes := m.classify(smallestCache)
	if err := tape.PlayScored(ctx, t, tape.Sizes, m.play); err != nil {
		return nil, err
	}
	return m.finish(classes), nil
}

// classify gives each step of size a class. Those that every cache has room for share one, which stays in the processor's cache.
func (m *meter) classify(smallestCache int64) []*sizeClass {
	var leastSizes [len(m.classOf)]int64
	for _, size := range m.sizes {
		least := &leastSizes[sizeScale.Step(size)]
		*least = min(cmp.Or(*least, size), size)
	}
	classes := []*sizeClass{{}}
	for step, least := range leastSizes {
		if least > smallestCache {
			classes = append(classes, &sizeClass{leastSize: least})
		}
		m.classOf[step] = classes[len(classes)-1]
	}
	return classes
}

func (m *meter) play(run tape.ScoredRun) {
	if run.Scored {
		if m.opened < 0 {
			m.opened = max(run.First-1, 0)
		}
		m.curve.moments = run.First + int64(len(run.Segments)) - 1 - m.opened
		m.curve.accesses += int64(len(run.Segments))
	}
	var waits [stride]int64
	for from := 0; from < len(run.Segments); from += stride {
		rest := run.Segments[from:]
		flat.PrefetchIn(m.latest, rest[min(2*stride, len(rest)):min(3*stride, len(rest))])
		rest = rest[:min(stride, len(rest))]
		switch m.findWaits(rest, run.First+int64(from), &waits); {
		case !run.Scored:
		case run.Sizes != nil && run.IsWholeBefore(from+len(rest)):
			m.addWhole(run.Sizes[from:from+len(rest)], &waits)
		default:
			for i, s := range rest {
				m.add(m.sizes[s], run.Bytes(from+i, m.sizes[s]), waits[i])
			}
		}
	}
}

// findWaits writes the accesses for which each segment must be held to hit, or 0 for its first access.
func (m *meter) findWaits(segments []tape.Segment, now int64, waits *[stride]int64) {
	latest, opened := m.latest, m.opened
	for i, s := range segments {
		before := latest[s]
		waits[i%stride] = (now - max(before-1, opened)) & (-before >> 63)
		now++
		latest[s] = now
	}
}

// add takes an access that reads some bytes of a segment.
func (m *meter) add(size, bytes, wait int64) {
	if m.curve.bytesRequested += bytes; wait == 0 {
		return
	}
	price := wait * priceUnit
	if bytes != size {
		price = product(size, price).over(bytes)
	}
	m.lotOf(size, price).add(lot{bytes, product(size, wait)})
	m.curve.repeats++
}

// addWhole is add for the usual accesses. A mask, and no mispredicted branch, leaves out the first ones.
func (m *meter) addWhole(sizes []uint32, waits *[stride]int64) {
	var repeats, bytes int64
	for i, narrow := range sizes {
		size, wait := int64(narrow), waits[i%stride]
		isRepeat := -wait >> 63
		m.lotOf(size, wait*priceUnit).add(lot{size & isRepeat, product(size, wait)})
		repeats, bytes = repeats-isRepeat, bytes+size
	}
	m.curve.repeats, m.curve.bytesRequested = m.curve.repeats+repeats, m.curve.bytesRequested+bytes
}

func (m *meter) lotOf(size, price int64) *lot {
	return &m.classOf[sizeScale.Step(size)].byPrice[priceScale.Step(price)]
}

func (m *meter) finish(classes []*sizeClass) *Curve {
	curve := m.curve
	for _, class := range classes {
		for step, hits := range &class.byPrice {
			if hits.bytes > 0 {
				curve.bytesRepeated += hits.bytes
				curve.offers = append(curve.offers, offer{hits, priceScale.Least(step), class.leastSize})
			}
		}
	}
	slices.SortFunc(curve.offers, func(a, b offer) int { return cmp.Compare(a.leastPrice, b.leastPrice) })
	return &curve
}
