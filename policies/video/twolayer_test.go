package video_test

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/streamreplay/replay/policies"
)

func TestTwoLayerWorked(t *testing.T) {
	// A viewing of a film's last segment abandons nothing when it stops.
	const fixed, open, onlyL2 = "two-layer:period=99h", "two-layer:period=99h:admission=off", "two-layer:cap=0"
	runWorked(t, []worked{
		{"L1 gives way to L2", fixed, 4, "0:a0-3", "a0123"},
		{"a hit in L2 moves to L1", open, 2, "0:a9 100:b9 200:a9 300:c9", "a9 c9"},
		// With L2 empty, L1's victim is evicted. a5 is the oldest, but the viewer at a4 needs it.
		{"L1 spares what a viewer needs", open + ":cap=1:initial=1:abandoned=ignore", 3, "0:a5 100:b9 200:a4 210:c9", "a45 c9"},
		{"unless all is needed", open + ":cap=1:initial=1", 2, "0:a9 10:b9 20:c9", "b9 c9"},
		{"L2 evicts one access before two", onlyL2 + ":admission=off", 2, "0:a9 100:a9 200:b9 300:c9", "a9 c9"},
		{"and then the earlier second-last", onlyL2 + ":admission=off", 2, "0:a9 100:b9 200:b9 300:a9 400:c9", "b9 c9"},
		{"a newcomer is refused", fixed, 2, "0:a9 100:b9 200:c9", "a9 b9"},
		{"or admitted", fixed + ":newcomers=admit", 2, "0:a9 100:b9 200:c9", "b9 c9"},
		{"a later second-last access wins", fixed, 2, "0:a9 100:b9 200:c9 300:c9 400:c9", "b9 c9"},
		{"the miss itself is not yet in the history", fixed, 2, "0:a9 100:b9 200:c9 300:c9", "a9 b9"},
		{"unless it is counted", fixed + ":admission=with-miss", 2, "0:a9 100:b9 200:c9 300:c9", "b9 c9"},
		{"an earlier one loses", onlyL2, 1, "0:a9 100:b9 150:b9 200:a9 300:a9 400:b9", "a9"},
		// The paper's example: both were accessed at 39, and the gaps are 528 and 508.
		{"the shorter gap wins a tie", onlyL2, 1, "39:a9 39:b9 547:b9 567:a9 747:b9", "b9"},
		{"the longer loses", onlyL2, 1, "39:a9 39:b9 547:a9 567:b9 747:b9", "a9"},
		// b9 displaces c9 at second 202. At 301, c9's access at 1 beats a9's at 0.
		{"histories outlive eviction", onlyL2, 2, "0:a9 1:c9 100:a9 200:b9 201:b9 202:b9 300:c9 301:c9", "c9 b9"},
		{"or are erased", onlyL2 + ":histories=erased", 2, "0:a9 1:c9 100:a9 200:b9 201:b9 202:b9 300:c9 301:c9", "a9 b9"},
		{"a stop sends L2's next segment to the bottom", onlyL2 + ":admission=off", 3, "0:b9 100:a5 110:a5 200:a4 300:c9", "b9 a4 c9"},
		{"so does a skip", onlyL2 + ":admission=off", 3, "0:b9 100:a5 110:a5 200:a4,9", "b9 a49"},
		{"or evicts it", onlyL2 + ":abandoned=evict", 3, "100:a5 200:a4", "a4"},
		{"or does nothing", onlyL2 + ":admission=off:abandoned=ignore", 3, "0:b9 100:a5 110:a5 200:a4 300:c9", "a45 c9"},
		{"a stop sends L1's next segment to L2's top", open, 4, "0:a5 100:a4 200:b9 300:c9 400:d9 500:e9", "a5 c9 d9 e9"},
		{"unless tops are ranked", open + ":top=ranked", 4, "0:a5 100:a4 200:b9 300:c9 400:d9 500:e9", "b9 c9 d9 e9"},
		// Nothing is watched at second 300, so L1 shrinks to nothing and b9 goes on top.
		{"shrinking puts L1's oldest on L2's top", "two-layer:admission=off", 2, "0:a9 10:a9 100:b9 400:c9", "b9 c9"},
		// c9 is being watched at second 300, so L1 grows to take it, out of LRU-2's reach.
		{"growing takes L2's most recent", "two-layer:initial=0:admission=off", 3, "0:a9 1:a9 100:b9 101:b9 290:c9 310:d9", "b9 c9 d9"},
		{"up to the cap", onlyL2 + ":admission=off", 3, "0:a9 1:a9 100:b9 101:b9 290:c9 310:d9", "a9 b9 d9"},
	})
}

func TestTwoLayerIsLiteral(t *testing.T) {
	holdToLiteral(t, "two-layer", func(l literal) policies.Policy {
		return &literalLiang{
			literal: l, limit: min(l.share("cap"), l.share("initial")), viewers: map[policies.Viewer]segment{},
			times: make([][2]float64, l.Segments()), ticks: make([]int64, l.Segments()),
		}
	}, "cap=0.3", "cap=1:initial=1", "period=20s", "watched=current", "abandoned=evict", "abandoned=ignore", "top=ranked",
		"admission=with-miss", "admission=off", "newcomers=admit", "histories=erased", "resizing=off")
}

type literalLiang struct {
	literal
	limit   int64 // of L1
	periods float64
	viewers map[policies.Viewer]segment
	times   [][2]float64 // last and second last, plus one
	ticks   []int64
	// Each list has the next to leave first.
	l1, bottom, ordered, top []segment
}

func (m *literalLiang) l2() []segment {
	slices.SortFunc(m.ordered, func(a, b segment) int {
		return cmp.Or(cmp.Compare(m.times[a][1], m.times[b][1]), cmp.Compare(m.ticks[a], m.ticks[b]))
	})
	return slices.Concat(m.bottom, m.ordered, m.top)
}

func (m *literalLiang) take(s segment) {
	m.l1, m.bottom, m.ordered, m.top = without(m.l1, s), without(m.bottom, s), without(m.ordered, s), without(m.top, s)
}

func (m *literalLiang) evict(s segment) {
	m.take(s)
	if m.Evict(s); m.is("histories", "erased") {
		m.times[s] = [2]float64{}
	}
}

func (m *literalLiang) watched(s segment, ahead bool) bool {
	for _, at := range m.viewers {
		if at == s || ahead && at < s && m.TitleOf(at) == m.TitleOf(s) {
			return true
		}
	}
	return false
}

func (m *literalLiang) topList() *[]segment {
	if m.is("top", "pinned") {
		return &m.top
	}
	return &m.ordered
}

func (m *literalLiang) resize() {
	periods := math.Floor(m.Now() / m.number("period"))
	if periods == m.periods || m.is("resizing", "off") {
		return
	}
	watched := filter(append(m.l2(), m.l1...), func(s segment) bool { return m.watched(s, m.is("watched", "ahead")) })
	target := min(m.share("cap"), m.bytes(watched...))
	for m.bytes(m.l2()...) > m.Capacity()-target {
		latest := slices.MaxFunc(m.l2(), func(a, b segment) int { return cmp.Compare(m.ticks[a], m.ticks[b]) })
		if m.bytes(m.l1...)+m.Size(latest) > target {
			break
		}
		m.take(latest)
		m.l1 = append([]segment{latest}, m.l1...)
	}
	for ; m.bytes(m.l1...) > target; m.l1 = m.l1[1:] {
		*m.topList() = append(*m.topList(), m.l1[0])
	}
	m.periods, m.limit = periods, min(target, m.Capacity()-m.bytes(m.l2()...))
}

func (m *literalLiang) Watch(notice policies.Notice) {
	if notice.Kind == policies.Passed {
		m.access(notice.To)
		return
	}
	m.resize()
	if m.viewers[notice.Viewer] = notice.To; notice.Kind == policies.Stopped {
		delete(m.viewers, notice.Viewer)
	}
	next := notice.From + 1
	left := notice.To > next || notice.Kind == policies.Stopped && slices.Contains(m.segmentsOf(m.TitleOf(notice.From)), next)
	switch {
	case !left || !m.Holds(next) || m.is("abandoned", "ignore"):
	case slices.Contains(m.l1, next):
		m.toL2(next, m.topList())
	case m.is("abandoned", "evict"):
		m.evict(next)
	default:
		m.take(next)
		m.bottom = append([]segment{next}, m.bottom...)
	}
}

func (m *literalLiang) access(s segment) {
	m.resize()
	m.viewers[m.Viewer()], m.times[s], m.ticks[s] = s, [2]float64{m.Now() + 1, m.times[s][0]}, m.Tick()
}

func (m *literalLiang) l2Fits(s segment) bool {
	return m.bytes(m.l2()...)+m.Size(s) <= m.Capacity()-m.limit
}

func (m *literalLiang) toL2(s segment, list *[]segment) {
	if m.take(s); m.Size(s) > m.Capacity()-m.limit {
		m.evict(s)
		return
	}
	for !m.l2Fits(s) {
		m.evict(m.l2()[0])
	}
	*list = append(*list, s)
}

// place puts a segment in L1, or in L2 if it is too large, asking admits before it evicts.
func (m *literalLiang) place(s segment, admits func() bool) bool {
	if m.Size(s) > m.limit {
		if m.Size(s) > m.Capacity()-m.limit || !m.l2Fits(s) && !admits() {
			return false
		}
		m.toL2(s, &m.ordered)
		return true
	}
	for m.bytes(m.l1...)+m.Size(s) > m.limit {
		victim := append(filter(m.l1, func(s segment) bool { return !m.watched(s, true) }), m.l1[0])[0]
		if !m.l2Fits(victim) && !admits() {
			return false
		}
		m.toL2(victim, &m.ordered)
	}
	m.l1 = append(m.l1, s)
	return true
}

func (m *literalLiang) Hit(s segment) {
	m.access(s)
	m.take(s)
	m.place(s, func() bool { return true })
}

func (m *literalLiang) Miss(s segment) {
	own, admitted := m.times[s], m.is("admission", "off")
	if m.access(s); m.is("admission", "with-miss") {
		own = m.times[s]
	}
	if m.place(s, func() bool {
		admitted = admitted || len(m.l2()) == 0 || m.beats(own, m.times[m.l2()[0]])
		return admitted
	}) {
		m.Store(s)
	}
}

func (m *literalLiang) beats(own, victim [2]float64) bool {
	if own[1] == 0 && victim[1] == 0 {
		return m.is("newcomers", "admit")
	}
	return own[1] > victim[1] || own[1] == victim[1] && own[0]-own[1] < victim[0]-victim[1]
}
