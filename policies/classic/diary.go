package classic

import (
	"slices"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/engine/tape"
)

// appointment is the tick of a segment's next access, above the segment's number.
type appointment uint64

// This compiles only while the limits let both fit.
const _ int64 = (tape.MaxAccesses + 1) * tape.MaxSegments

// diary gives up its latest appointment first. Most are either taken at once or never, so only the
// latest few are in order, the next ones in a four-way heap, and the rest unsorted until that runs out.
type diary struct {
	latest []appointment // rising, and none before any in the heap
	heap   []appointment
	early  []appointment // just those before the bar
	bar    appointment
}

func (d *diary) len() int { return len(d.latest) + len(d.heap) + len(d.early) }

func (d *diary) add(s segment, tick int64) {
	const few = 16
	a := appointment(tick)*tape.MaxSegments + appointment(s)
	switch {
	case a < d.bar:
		d.early = flat.Append(d.early, a)
	case len(d.heap) > 0 && a < d.heap[0]:
		d.push(a)
	default:
		at := len(d.latest)
		for d.latest = append(d.latest, a); at > 0 && d.latest[at-1] > a; at-- {
			d.latest[at] = d.latest[at-1]
		}
		if d.latest[at] = a; len(d.latest) > few {
			d.push(d.latest[0])
			d.latest = slices.Delete(d.latest, 0, 1)
		}
	}
}

// takeLatest needs an appointment to take.
func (d *diary) takeLatest() segment {
	var a appointment
	if last := len(d.latest) - 1; last >= 0 {
		a, d.latest = d.latest[last], d.latest[:last]
		return segment(a % tape.MaxSegments)
	} else if len(d.heap) == 0 {
		d.sortOut(0)
	}
	last := len(d.heap) - 1
	a = d.heap[0]
	sink(d.heap, d.heap[last])
	d.heap = d.heap[:last]
	return segment(a % tape.MaxSegments)
}

// sortOut drops the appointments before a tick, and puts about an eighth of the others in the heap, but at least one.
func (d *diary) sortOut(from int64) {
	all, kept := append(append(d.early, d.heap...), d.latest...), 0
	for _, a := range all {
		all[kept] = a
		kept += int((appointment(from)*tape.MaxSegments - 1 - a) >> 63) // 1 unless it is earlier
	}
	var sample [15]appointment
	for i := 0; i < len(sample) && kept > 0; i++ {
		sample[i] = all[(2*i+1)*kept/(2*len(sample))]
	}
	slices.Sort(sample[:])
	d.bar, d.early, d.heap, d.latest = sample[len(sample)-2], all[:0], d.heap[:0], d.latest[:0]
	for _, a := range all[:kept] {
		if a < d.bar {
			d.early = append(d.early, a)
		} else {
			d.push(a)
		}
	}
}

func (d *diary) push(a appointment) {
	at := uint(len(d.heap))
	d.heap = flat.Append(d.heap, a)
	for ; at > 0 && d.heap[(at-1)/4] < a; at = (at - 1) / 4 {
		d.heap[at] = d.heap[(at-1)/4]
	}
	d.heap[at] = a
}

// sink puts an appointment in place of a heap's first, or further down.
func sink(heap []appointment, a appointment) {
	at := 0
	for first := 1; first < len(heap); first = 4*at + 1 {
		child, latest := first, heap[first]
		for other := first + 1; other < min(first+4, len(heap)); other++ {
			later := int(int64(latest-heap[other]) >> 63) // all ones if so: a branch would be mispredicted
			child, latest = child+(other-child)&later, max(latest, heap[other])
		}
		if latest <= a {
			break
		}
		heap[at], at = latest, child
	}
	heap[at] = a
}
