package rows

import (
	"math/bits"
	"slices"

	"github.com/streamreplay/replay/internal/base/flat"
)

// viewingGap is how long a client may make no request for a title, in
// microseconds, and still be in the same viewing.
const viewingGap = 30 * 60e6

// liveViewings is an open-addressed table of clients' viewings. Those that have
// ended are dropped whenever it fills, so its size follows the live ones.
type liveViewings struct {
	slots      []liveViewing
	used       int
	prefetcher flat.Prefetcher
}

type liveViewing struct {
	key              uint64 // 0 in a free slot
	number, lastTime int64
}

// viewingKey stands for a client, which is itself a hash, and a title. It is never 0.
func viewingKey(client, title int64) uint64 {
	return max(1, (uint64(client)+uint64(title)*0xbf58476d1ce4e5b9)*0x9e3779b97f4a7c15)
}

func (l *liveViewings) home(key uint64) uint32 {
	at, _ := bits.Mul64(key, uint64(len(l.slots)))
	return uint32(at)
}

// slot returns the place of a viewing, or a free one.
func (l *liveViewings) slot(key uint64) *liveViewing {
	for at := int(l.home(key)); ; at++ {
		if at == len(l.slots) {
			at = 0
		}
		if slot := &l.slots[at]; slot.key == 0 || slot.key == key {
			return slot
		}
	}
}

// number returns the viewing that a request belongs to, which is next if it starts one.
func (l *liveViewings) number(client, title, time, next int64) int64 {
	if 5*l.used >= 4*len(l.slots) {
		l.makeRoom(time)
	}
	key := viewingKey(client, title)
	slot := l.slot(key)
	if slot.key == 0 {
		l.used++
	} else if time-slot.lastTime <= viewingGap {
		next = slot.number
	}
	*slot = liveViewing{key, next, time}
	return next
}

func (l *liveViewings) makeRoom(time int64) {
	// Starting from a free slot, no viewing moves past one that has yet to.
	free := max(0, slices.IndexFunc(l.slots, func(slot liveViewing) bool { return slot.key == 0 }))
	l.used = 0
	l.reseat(l.slots[free:], time)
	l.reseat(l.slots[:free], time)
	if old := l.slots; 5*l.used >= 3*len(old) {
		*l = liveViewings{slots: flat.Make[liveViewing](max(1024, 2*len(old)))}
		l.reseat(old, time)
		flat.Track(&l.prefetcher, l.slots)
	}
}

// reseat empties some slots, and puts back the viewings that have not ended.
func (l *liveViewings) reseat(slots []liveViewing, time int64) {
	for i, viewing := range slots {
		if slots[i].key = 0; viewing.key != 0 && time-viewing.lastTime <= viewingGap {
			*l.slot(viewing.key) = viewing
			l.used++
		}
	}
}

// prefetch starts loading the slots of some requests.
func (l *liveViewings) prefetch(clients, titles []int64) {
	var homes [prefetchRows]uint32
	for i, client := range clients {
		homes[i] = l.home(viewingKey(client, titles[i]))
	}
	flat.Prefetch(&l.prefetcher, homes[:len(clients)])
}
