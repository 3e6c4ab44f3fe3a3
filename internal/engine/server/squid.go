package server

import (
	"math"

	"github.com/streamreplay/replay/internal/base/flat"
)

type squidSettings struct {
	replacement string
	low, high   int64 // percentages
}

var _ = register(&Model{
	Name: "squid", SizeSetting: "cache_dir", keeper: newSweeper,
	Summary: "One ufs cache_dir and no cache_mem, trimmed once a second. Whole objects; ranges that miss are passed on.",
	quirks: func(r *rules) {
		r.overhead, r.block, r.collapsing, r.passRangesFrom = 400, 4<<10, shareOnceBegun, 0
		r.revalidates, r.passesConditionals, r.abandons = true, true, true
	},
	Parameters: []Parameter{
		choice("replacement", "cache_replacement_policy", []string{"lru", "lfuda", "gdsf"}, func(r *rules, v string) { r.squid.replacement = v }),
		count("cache_swap_low", "90", 1, 100, "the percentage of the size that it evicts down to", func(r *rules, v int64) { r.squid.low = v }),
		count("cache_swap_high", "95", 1, 100, "the percentage at which it evicts 320 objects a second", func(r *rules, v int64) { r.squid.high = v }),
		size("maximum_object_size", "4m", "larger objects are not stored", func(r *rules, v int64) { r.largestObject = v }),
		duration("refresh_pattern", "3d", "the lifetime of a response that states none; 3d is what the usual pattern gives an old file", func(r *rules, v int64) { r.ttl = v }),
		toggle("collapsed_forwarding", "off", "let requests share a fetch even before its headers have come", collapseBy(share)),
		parameter("range_offset_limit", "0", "a size, or none", "a range that starts before this and misses fetches the whole object",
			or("none", forever, parseSize), func(r *rules, v int64) { r.passRangesFrom = v }),
	},
})

// sweeper is Squid's eviction. Under a heap policy, an entry's stamp counts its requests.
type sweeper struct {
	squidSettings
	*tier
	queue     queue
	scheduled bool

	// The heap holds each rank as it was when pushed. Ranks only rise, so it catches up when a victim is wanted.
	heap  flat.Agenda[segment]
	ranks []rank // nil under LRU
	age   float64
}

type rank struct {
	value    float64
	lastUsed int64
}

func newSweeper(t *tier) keeper {
	s := &sweeper{squidSettings: t.rules[0].squid, tier: t, queue: newQueue(t), age: 1}
	if s.replacement != "lru" {
		s.ranks = flat.Make[rank](len(t.entries))
	}
	return s
}

func (w *sweeper) looked(s segment) {
	if w.entries[s].state&stored != 0 {
		w.use(s)
	}
}

func (w *sweeper) use(s segment) {
	if w.ranks == nil {
		w.queue.renew(s)
		return
	}
	e := &w.entries[s]
	e.stamp++
	worth := float64(e.stamp)
	if w.replacement == "gdsf" {
		worth /= float64(w.body(s) + w.rules[0].overhead)
	}
	w.ranks[s] = rank{w.age + worth, w.now}
}

func (w *sweeper) ranked(s segment) flat.Due[segment] {
	return flat.Due[segment]{Time: int64(math.Float64bits(w.ranks[s].value)), Order: w.ranks[s].lastUsed, Item: s}
}

func (w *sweeper) admit(s segment) bool {
	if w.held > w.capacity {
		return false
	}
	e := &w.entries[s]
	e.stamp = 0
	if w.use(s); w.ranks != nil && e.state&queued == 0 {
		e.state |= queued
		w.heap.Push(w.ranked(s))
	}
	w.schedule()
	return true
}

func (w *sweeper) schedule() {
	if !w.scheduled {
		w.scheduled = true
		w.wakeAt(roundUp(w.now+1, second))
	}
}

func (w *sweeper) unstored(s segment) {
	if w.ranks == nil {
		w.queue.remove(s)
	}
}

func (w *sweeper) round() {
	low, band := w.capacity/100*w.low, max(1, w.capacity/100*(w.high-w.low))
	for left := 20 + int64(300*float64(w.held-low)/float64(band)); left > 0 && w.held > low; left-- {
		w.drop(w.victim(), Evicted)
	}
	if w.scheduled = false; w.held > low {
		w.schedule()
	}
}

func (w *sweeper) victim() segment {
	for w.ranks != nil {
		top := w.heap.Pop()
		e := &w.entries[top.Item]
		if current := w.ranked(top.Item); current != top && e.state&stored != 0 {
			w.heap.Push(current)
		} else if e.state &^= queued; e.state&stored != 0 {
			w.age = max(w.age, w.ranks[top.Item].value)
			return top.Item
		}
	}
	return w.queue.oldest()
}
