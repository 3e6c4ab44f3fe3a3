package server

import (
	"iter"
	"math/bits"

	"github.com/streamreplay/replay/internal/base/flat"
)

// queue orders a tier's entries by age. It is a log with a bit for each place that still counts,
// so that the next victims are known early enough to be loaded.
type queue struct {
	entries []entry
	ahead   *flat.Prefetcher
	log     []segment
	live    flat.Bits
	head    int // no earlier word of live has a bit set
	count   int64
}

func newQueue(t *tier) queue { return queue{entries: t.entries, ahead: &t.ahead} }

// all yields the segments from the oldest. A loop must end once it has changed the queue.
func (q *queue) all() iter.Seq[segment] {
	return func(yield func(segment) bool) {
		for word := q.head; word<<6 < len(q.log); word++ {
			for set := q.live[word]; set != 0; set &= set - 1 {
				if !yield(q.log[word<<6+bits.TrailingZeros64(set)]) {
					return
				}
			}
		}
	}
}

// oldest must exist.
func (q *queue) oldest() segment {
	for q.live[q.head] == 0 {
		q.head++
		flat.Prefetch(q.ahead, q.log[min((q.head+1)<<6, len(q.log)):min((q.head+2)<<6, len(q.log))])
	}
	return q.log[q.head<<6+bits.TrailingZeros64(q.live[q.head])]
}

// renew makes a segment the newest, whether or not it was in the queue.
func (q *queue) renew(s segment) {
	if q.remove(s); len(q.log) == cap(q.log) {
		q.compact()
	}
	e := &q.entries[s]
	e.place, e.state, q.log = uint32(len(q.log)), e.state|queued, append(q.log, s)
	q.live.Set(e.place)
	q.count++
}

func (q *queue) remove(s segment) {
	if e := &q.entries[s]; e.state&queued != 0 {
		q.live.Clear(e.place)
		e.state &^= queued
		q.count--
	}
}

func (q *queue) compact() {
	log, room := q.log[:0], 1024+5*int(q.count)
	if room > cap(log) {
		log = flat.Make[segment](room + room/4)[:0]
	}
	for s := range q.all() {
		q.entries[s].place, log = uint32(len(log)), append(log, s)
	}
	q.log, q.live, q.head = log, flat.NewBits(cap(log)), 0
	q.live.SetRange(0, len(log))
}
