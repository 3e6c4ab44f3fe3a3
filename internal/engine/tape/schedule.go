package tape

import (
	"math/bits"
)

// instant is microseconds plus remainder/bitrate of one more. Keeping the
// remainder makes the order of accesses exact.
type instant struct{ whole, remainder int64 }

const (
	maxPlayingYears = 1000
	maxPlayingTime  = maxPlayingYears * 365 * 86400 * 1e6
)

// playingTime returns how long bytes take to play; ok is false if absurdly long.
func playingTime(bytes, bitrate int64) (_ instant, ok bool) {
	high, low := bits.Mul64(uint64(bytes), 8e6)
	if high >= uint64(bitrate) {
		return instant{}, false
	}
	whole, remainder := bits.Div64(high, low, uint64(bitrate))
	return instant{int64(whole), int64(remainder)}, whole <= maxPlayingTime
}

// playback is a row that has accesses, or its ending, still to come.
type playback struct {
	due, step     instant
	segment, last Segment
	stepBytes     int64     // of a full segment
	lastBytes     int64     // read from the last segment
	shortfall     Shortfall // of its latest access, until that has played
	row           int64
	endsAt        int64
	play          Play
	ask           *Ask    // nil without the Asks track
	follower      entrant // next in its lane
	lane          int32
	seat          uint32
	viewer        Viewer
	scored        bool
	ending        bool
}

// key orders playbacks but for ties. An even key is exactly on a microsecond,
// so it precedes a row that arrives then; an ending never does.
func (p *playback) key() int64 {
	if p.ending || p.due.remainder > 0 {
		return 2*p.due.whole + 1
	}
	return 2 * p.due.whole
}

func (p *playback) winsTie(other *playback) bool {
	leftHigh, leftLow := bits.Mul64(uint64(p.due.remainder), uint64(max(other.play.Bitrate, 1)))
	rightHigh, rightLow := bits.Mul64(uint64(other.due.remainder), uint64(max(p.play.Bitrate, 1)))
	if leftHigh != rightHigh || leftLow != rightLow {
		return leftHigh < rightHigh || leftHigh == rightHigh && leftLow < rightLow
	}
	return p.row < other.row
}

func (p *playback) advance() {
	p.segment++
	p.due.whole += p.step.whole
	if room := p.play.Bitrate - p.step.remainder; p.due.remainder >= room {
		p.due.whole, p.due.remainder = p.due.whole+1, p.due.remainder-room
	} else {
		p.due.remainder += p.step.remainder
	}
}

// schedule finds the playback that is due first. Playbacks that advance by the
// same step come round again in the order that they left, so they queue behind
// one another in a lane, and only the head of each queue is in the heap.
type schedule struct {
	playbacks []playback // slot 0 is unused, to mean none
	free      []int32
	heap      []entrant
	laneOf    map[int64]int32 // by rounded step
	laneTails []int32
}

type entrant struct {
	key  int64
	slot int32
}

func newSchedule() schedule {
	return schedule{playbacks: make([]playback, 1), laneOf: map[int64]int32{}}
}

// lane returns the lane for steps within 0.1% of the given one.
func (s *schedule) lane(step int64) int32 {
	const significantBits = 10
	ignored := max(0, bits.Len64(uint64(step))-significantBits)
	step = step >> ignored << ignored
	lane, known := s.laneOf[step]
	if !known {
		lane, s.laneTails = int32(len(s.laneTails)), append(s.laneTails, 0)
		s.laneOf[step] = lane
	}
	return lane
}

func (s *schedule) before(a, b entrant) bool {
	return a.key < b.key || a.key == b.key && s.playbacks[a.slot].winsTie(&s.playbacks[b.slot])
}

// add schedules a new playback; inStep says that it is due one step from now.
func (s *schedule) add(p *playback, inStep bool) {
	if len(s.free) == 0 {
		s.free, s.playbacks = append(s.free, int32(len(s.playbacks))), append(s.playbacks, playback{})
	}
	slot := s.free[len(s.free)-1]
	s.free, s.playbacks[slot] = s.free[:len(s.free)-1], *p
	s.put(slot, inStep)
}

// put schedules a playback that take returned.
func (s *schedule) put(slot int32, inStep bool) {
	p := &s.playbacks[slot]
	entry := entrant{p.key(), slot}
	if inStep {
		tail := s.laneTails[p.lane]
		if tail == 0 {
			s.laneTails[p.lane] = slot
		} else if last := &s.playbacks[tail]; s.before(entrant{last.key(), tail}, entry) {
			last.follower, s.laneTails[p.lane] = entry, slot
			return
		}
	}
	at := len(s.heap)
	for s.heap = append(s.heap, entry); at > 0 && s.before(entry, s.heap[(at-1)/2]); at = (at - 1) / 2 {
		s.heap[at] = s.heap[(at-1)/2]
	}
	s.heap[at] = entry
}

// take removes the first playback and returns its slot, or 0 if its key is past limit.
func (s *schedule) take(limit int64) int32 {
	if len(s.heap) == 0 || s.heap[0].key > limit {
		return 0
	}
	slot := s.heap[0].slot
	p := &s.playbacks[slot]
	entry := p.follower
	if p.follower.slot = 0; entry.slot == 0 {
		if s.laneTails[p.lane] == slot {
			s.laneTails[p.lane] = 0
		}
		entry, s.heap = s.heap[len(s.heap)-1], s.heap[:len(s.heap)-1]
	}
	heap, at := s.heap, 0
	for child := 1; child < len(heap); child = 2*at + 1 {
		if child+1 < len(heap) && s.before(heap[child+1], heap[child]) {
			child++
		}
		if !s.before(heap[child], entry) {
			break
		}
		heap[at], at = heap[child], child
	}
	if len(heap) > 0 {
		heap[at] = entry
	}
	return slot
}

// release frees the slot of a playback that take returned.
func (s *schedule) release(slot int32) { s.free = append(s.free, slot) }
