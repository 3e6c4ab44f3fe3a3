package live

import "sync"

// crowd is how many requests at once any proxy can be expected to take.
const crowd = 64

// gate lets every request through at once, until the proxy turns some away. It then
// holds them to half as many as were in flight, and eases off as they succeed.
type gate struct {
	mutex  sync.Mutex
	freed  *sync.Cond
	inside int
	limit  float64
}

func newGate() *gate {
	g := &gate{limit: mostInFlight}
	g.freed = sync.NewCond(&g.mutex)
	return g
}

// enter returns how many are then in flight.
func (g *gate) enter() int {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	for g.inside >= int(g.limit) {
		g.freed.Wait()
	}
	g.inside++
	return g.inside
}

// leave returns how many were in flight.
func (g *gate) leave(turnedAway bool) int {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if g.limit += 1.0 / 16; turnedAway && g.inside > crowd {
		g.limit = min(g.limit, float64(max(crowd, g.inside/2)))
	}
	g.inside--
	g.freed.Signal()
	g.freed.Signal() // the limit may have risen
	return g.inside + 1
}
