package server

// timetable has the segments that a tier must look at again, by the tick at which to.
type timetable struct {
	byTick map[int64]*expiring
	// latest is the list last added to, which is mostly the next too.
	latest *expiring
	spare  []*expiring
}

type expiring struct {
	tick     int64
	segments []segment
}

// add reports whether the segment is its tick's first.
func (t *timetable) add(tick int64, s segment) (isFirst bool) {
	if t.latest == nil || t.latest.tick != tick {
		t.latest = t.byTick[tick]
	}
	if isFirst = t.latest == nil; isFirst {
		if last := len(t.spare) - 1; last >= 0 {
			t.latest, t.spare = t.spare[last], t.spare[:last]
		} else {
			t.latest = new(expiring)
		}
		t.latest.tick, t.latest.segments, t.byTick[tick] = tick, t.latest.segments[:0], t.latest
	}
	t.latest.segments = append(t.latest.segments, s)
	return isFirst
}

// take removes a tick's list, which must exist. It may be added to spare once read.
func (t *timetable) take(tick int64) *expiring {
	list := t.byTick[tick]
	if delete(t.byTick, tick); list == t.latest {
		t.latest = nil
	}
	return list
}
