package playlist

import (
	"maps"

	"github.com/streamreplay/replay/internal/base/flat"
)

const (
	// silence is how long a client is remembered, in microseconds.
	silence = 30 * 60e6
	// stride is how many clients are fetched ahead at a time.
	stride = 32
)

// audience holds the clients. It has no pointers for the collector to follow.
type audience struct {
	places  map[int64]uint32
	clients []client
	free    []uint32
	sweepAt int
}

func (a *audience) place(who int64) uint32 {
	place, known := a.places[who]
	if known {
		return place
	}
	if last := len(a.free) - 1; last >= 0 {
		place, a.free = a.free[last], a.free[:last]
	} else {
		place, a.clients = uint32(len(a.clients)), flat.Grow(a.clients, len(a.clients)+1)
	}
	a.places[who] = place
	return place
}

// forget frees the places of those who have long been silent, so that memory follows the live ones.
func (a *audience) forget(time int64) {
	if len(a.places) < a.sweepAt {
		return
	}
	maps.DeleteFunc(a.places, func(_ int64, place uint32) bool {
		isGone := time-a.clients[place][0].time > silence
		if isGone {
			a.clients[place], a.free = client{}, append(a.free, place)
		}
		return isGone
	})
	a.sweepAt = 2*len(a.places) + 1024
}
