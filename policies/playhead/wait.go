package playhead

import "math"

const (
	// A line of viewers ends at this length, or once one of them is all but sure to come.
	longestLine, negligible = 2, 0.05
	ampleWorth              = 4 // times the price
)

// wait is the plan of holding a piece for a line of viewers, nearest first,
// until one of them comes or none can.
type wait struct {
	// missed is the chance that none comes, and time the expected ticks spent
	// waiting for one who does.
	missed, time float64
	// best is the highest worth of any length of the line. shorter has what it was after each viewer whom the line went on from.
	best    float64
	shorter [longestLine]float64
	// lingering is the worth of a viewer who is at the piece.
	lingering, fee float64
}

func (w *wait) extend(chance, toReach, toLose float64) {
	w.time += float64(w.missed * chance * toReach)
	w.missed = float64(w.missed * (1 - chance))
	w.best = larger((1-w.missed-w.fee)/(w.time+float64(w.missed*toLose)), w.best)
}

// worthAt ends the line as soon as it is ample at some price, which must be no more than it was planned for.
func (w *wait) worthAt(price float64) float64 {
	for _, best := range w.shorter {
		if isAmple(best, price) {
			return best + w.lingering
		}
	}
	return w.best + w.lingering
}

// await plans a wait, of which only the fee is filled in, for a cache with at most some price.
func (sc *scene) await(w *wait, s, first segment, draw *draw, price float64) {
	if w.missed = 1; draw.viewers == 0 || sc.awaitViewers(w, s, first, price) {
		sc.awaitOpening(w, s-first, draw)
	}
	if id := sc.audience.spots[s].earliest; sc.lingering[0].rereads > 0 && draw.viewers > 0 && id != 0 {
		w.lingering = sc.lingering.worth(&sc.audience.viewers[id])
	}
}

// isAmple reports whether a worth is so far above a price that the rest of it cannot matter yet.
func isAmple(worth, price float64) bool { return worth > price*ampleWorth }

// awaitViewers extends a wait by the nearest viewers behind s, and reports
// whether anyone further back could improve it.
func (sc *scene) awaitViewers(w *wait, s, first segment, price float64) bool {
	a, length := &sc.audience, 0
	for at, ok := a.occupied.previous(s, first); ok; at, ok = a.occupied.previous(at, first) {
		for id, head := a.spots[at].earliest, a.spots[at].earliest; ; {
			v := &a.viewers[id]
			chance, toReach, toLose := sc.outlook(v, s-at)
			if w.extend(chance, toReach, toLose); w.missed < negligible || isAmple(w.best, price) {
				return false
			}
			if w.shorter[length], length = w.best, length+1; length == longestLine {
				return true
			}
			if id = v.next; id == head {
				break
			}
		}
	}
	return true
}

// outlook returns the chance that a viewer gets so many segments further, and
// the ticks until they do, or until it is plain that they will not.
func (sc *scene) outlook(v *viewer, distance segment) (chance, toReach, toLose float64) {
	p := sc.progress.prospect(v.manner, distance)
	straight, spent := float64(float64(distance)*v.pace), sc.seconds-v.reached
	chance = p.chance
	if patience := 2 * v.slowest; spent > patience { // they have probably gone
		chance *= patience / spent
	}
	least := float64(v.pace/8) + larger(0, spent-v.slowest)
	ticks := func(share float64) float64 {
		return float64(larger(float64(straight*share)-spent, least)*sc.tempo.ticksPerSecond) + 1
	}
	return chance, ticks(p.toReach), ticks(p.toLose)
}

// larger is max without its care for NaN, which costs several instructions. On the bits it needs no branch.
func larger(a, b float64) float64 {
	most, other := math.Float64bits(b), math.Float64bits(a)
	if a > b {
		most = other
	}
	return math.Float64frombits(most)
}

// awaitOpening ends a wait with the viewers who have yet to begin the title.
func (sc *scene) awaitOpening(w *wait, distance segment, draw *draw) {
	p := sc.progress.prospect(opening, distance)
	if rate := float64(draw.openings) * sc.tempo.openingsPerTick * p.chance; rate > leastWorth {
		travel := float64(float64(distance) * float64(draw.pace) * p.toReach * sc.tempo.ticksPerSecond)
		w.extend(1, travel+1/rate, 0)
	}
}
