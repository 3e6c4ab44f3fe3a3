package live

import (
	"sync"
	"sync/atomic"
	"time"
)

type purpose uint8

const (
	download purpose = iota
	// conditional asks whether the client's copy is still good.
	conditional
	purge
)

// flight is one request, and what the origin is to answer on its behalf.
type flight struct {
	number  int64
	purpose purpose
	target  string
	edition edition
	wanted  span
	// requested is the bytes that the trace counts.
	requested int64
	// ranged sends a Range. Without one, the client hangs up when it has what it wanted.
	ranged bool
	// startBytes, if the request starts a viewing, must come before playback can.
	startBytes   int64
	cacheControl string
	setsCookie   bool
	// takes returns how long the origin needs for the headers of a body of some size, and for all of it.
	takes func(body int64) (toHeaders, toEnd time.Duration)

	shared *sameTarget
	// These count the wanted bytes that the origin set out to send: in a response with the first of them, and in others.
	fetchedFirst, fetchedLater atomic.Int64
	reachedOrigin              atomic.Bool
}

// sameTarget is what the flights for one object share.
type sameTarget struct {
	latest  *flight
	flights int
	// busyUntil is when the origin last sent some of it, or will, in Unix nanoseconds. A proxy that waits for that has not stalled.
	busyUntil atomic.Int64
}

// lingering is how many flights stay known after they end, for a proxy that refreshes an object after answering.
const lingering = 4096

// flights lets the origin find the request behind a fetch.
type flights struct {
	mutex    sync.Mutex
	byNumber map[int64]*flight
	byTarget map[string]*sameTarget
	ended    [lingering]*flight
	endings  int
}

func newFlights() *flights {
	return &flights{byNumber: map[int64]*flight{}, byTarget: map[string]*sameTarget{}}
}

func (all *flights) begin(f *flight) {
	all.mutex.Lock()
	defer all.mutex.Unlock()
	if f.shared = all.byTarget[f.target]; f.shared == nil {
		f.shared = new(sameTarget)
		all.byTarget[f.target] = f.shared
	}
	f.shared.flights++
	if all.byNumber[f.number] = f; f.purpose != purge {
		f.shared.latest = f
	}
}

func (all *flights) end(f *flight) {
	all.mutex.Lock()
	defer all.mutex.Unlock()
	slot := &all.ended[all.endings%lingering]
	if old := *slot; old != nil {
		delete(all.byNumber, old.number)
		if old.shared.flights--; old.shared.flights == 0 {
			delete(all.byTarget, old.target)
		}
	}
	*slot = f
	all.endings++
}

// find goes by the number where the proxy passed it on, and else by the target.
func (all *flights) find(number int64, target string) *flight {
	all.mutex.Lock()
	defer all.mutex.Unlock()
	if f := all.byNumber[number]; f != nil {
		return f
	}
	if shared := all.byTarget[target]; shared != nil {
		return shared.latest
	}
	return nil
}
