package proxy

// window is the stretch of the trace's time that is being counted.
type window struct {
	index  int64
	before Counts
	// earlier holds the startups of the windows before, by flow.
	earlier     []startups
	earlierPeak int64
}

func (r *replay) flowOf(viewing int64) int { return int(viewing % int64(len(r.startups))) }

func (r *replay) delayStart(viewing, bits int64) {
	r.counts.DelayedStarts++
	r.startups[r.flowOf(viewing)].add(bits, 1)
}

// delayWhole is delayStart for many whole objects on the only flow, given the bytes that each waits for.
func (r *replay) delayWhole(waits []uint32) {
	r.counts.DelayedStarts += int64(len(waits))
	r.startups[0].addWhole(waits)
}

// closed returns counts with the cache's state and the startup delays added.
func (r *replay) closed(counts Counts) Counts {
	counts.SegmentsHeld = r.heldInBlocks
	counts.SegmentsHeld += r.cache.segmentsHeld()
	counts.BytesHeld, counts.Delays = r.cache.capacity-r.cache.free, delaysOf(r.startups, r.cache.settings.Link)
	return counts
}

// endWindow reports the window so far, unless nothing in it was scored.
func (r *replay) endWindow() {
	w := &r.window
	counts := r.counts.Since(&w.before)
	if counts.Accesses == 0 {
		return
	}
	r.cache.settings.Window(w.index, r.closed(counts))
	w.earlierPeak, r.counts.PeakBytesHeld = max(w.earlierPeak, r.counts.PeakBytesHeld), 0
	if w.before = r.counts; w.earlier == nil {
		w.earlier = make([]startups, len(r.startups))
	}
	for flow := range r.startups {
		r.startups[flow].each(w.earlier[flow].add)
	}
	resetStartups(r.startups)
}

func (r *replay) finalCounts() Counts {
	if r.cache.settings.Window != nil {
		r.endWindow()
		r.startups, r.counts.PeakBytesHeld = r.window.earlier, max(r.counts.PeakBytesHeld, r.window.earlierPeak)
	}
	defer resetStartups(r.startups)
	return r.closed(r.counts)
}
