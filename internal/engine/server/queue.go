package server

// queue orders a tier's entries by age, through links in the entries themselves.
type queue struct {
	entries []entry
	// end is the spare last entry, which is both before the oldest and after the newest.
	end   segment
	count int64
}

func newQueue(entries []entry) queue {
	end := segment(len(entries) - 1)
	entries[end].older, entries[end].newer = end, end
	return queue{entries: entries, end: end}
}

// oldest returns end if the queue is empty.
func (q *queue) oldest() segment { return q.entries[q.end].newer }

// renew makes a segment the newest, whether or not it was in the queue.
func (q *queue) renew(s segment) {
	q.remove(s)
	e, end := &q.entries[s], &q.entries[q.end]
	e.older, e.newer = end.older, q.end
	q.entries[end.older].newer, end.older = s, s
	e.state |= queued
	q.count++
}

func (q *queue) remove(s segment) {
	if e := &q.entries[s]; e.state&queued != 0 {
		q.entries[e.older].newer, q.entries[e.newer].older = e.newer, e.older
		e.state &^= queued
		q.count--
	}
}
