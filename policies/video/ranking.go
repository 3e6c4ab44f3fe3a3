package video

import (
	"math"
	"math/bits"
	"slices"

	"github.com/streamreplay/replay/internal/base/flat"
)

// ranking is a tournament that turns to a shortlist when it is large, as replaying
// twenty matches for each eviction then costs more than all else together.
//
// The shortlist is the highest eighth of the entrants, in order to within a
// bucket, drawn up again after as many calls of top. An entrant whose line is
// changed leaves the list, or goes to its head if it is now the highest.
type ranking[ID ~uint32] struct {
	tournament[ID]
	count, exactUpTo int
	// unplayed, if there is one, has what was prefetched and never accessed: with short segments, nearly
	// all that is evicted. Those lines are above all others. They have seats, but are not placed there.
	unplayed *parallelLines[ID]

	// The shortlist, from its tail to its head. An entry counts while its seat is marked listed.
	listedSeats []uint32
	listedIDs   []ID
	callsLeft   int
	// highest is from the last call of top.
	highest float64
	// state loads what the policy reads of an ID that it evicts, and entrants its match.
	state    *flat.Prefetcher
	entrants flat.Prefetcher
	drawn    []drawn // scratch
}

type drawn struct{ seat, id, bucket uint32 }

const (
	shortlistShare = 8
	buckets        = 256
	// listed marks an entrant's until, which need only be later than any time.
	listed = math.MaxFloat64
)

func newRanking[ID ~uint32](seats []uint32, exactUpTo int, state *flat.Prefetcher) ranking[ID] {
	return ranking[ID]{tournament: newTournament[ID](seats), exactUpTo: exactUpTo, state: state}
}

func (r *ranking[ID]) set(id ID, cost line) {
	if !r.has(id) {
		if r.count++; cost.slope == unplayedSlope && r.unplayed != nil && !r.paused {
			r.seat(id)
			r.unplayed.set(id, cost.base)
			return
		}
	} else if !r.isPlaced(id) {
		r.unplayed.remove(id)
	}
	if r.tournament.set(id, cost); r.paused && cost.at(r.now) >= r.highest {
		r.highest, r.entrant(r.seats[id]).until = cost.at(r.now), listed
		r.listedSeats, r.listedIDs = append(r.listedSeats, r.seats[id]), append(r.listedIDs, id)
	}
}

func (r *ranking[ID]) remove(id ID) {
	if r.count--; !r.isPlaced(id) {
		r.unplayed.remove(id)
	}
	r.tournament.remove(id)
}

func (r *ranking[ID]) top(now float64) (ID, line) {
	// Among mostly empty seats a shortlist would not repay its scan. The gap
	// between the two shares keeps the changes rare.
	switch seats := len(r.matches) / 2; {
	case !r.paused && r.count > r.exactUpTo && r.count >= seats/4:
		r.paused, r.callsLeft = true, 0
		for id, cost, found := r.unplayed.top(); found; id, cost, found = r.unplayed.top() {
			r.unplayed.remove(id)
			r.tournament.set(id, cost)
		}
	case r.paused && r.count < seats/8:
		r.resume()
	}
	if id, cost, found := r.unplayed.top(); found {
		return id, cost
	}
	if !r.paused {
		return r.tournament.top(now)
	}
	for r.callsLeft--; ; r.dropHead() {
		if r.callsLeft < 0 || len(r.listedSeats) == 0 {
			r.draw(now)
		}
		if head := r.entrant(r.listedSeats[len(r.listedSeats)-1]); head.until == listed {
			r.now, r.highest = now, head.at(now)
			return ID(head.id), head.line
		}
	}
}

func (r *ranking[ID]) dropHead() {
	const stride = 8
	left := len(r.listedSeats) - 1
	if left%stride == 0 && left >= 2*stride {
		flat.Prefetch(&r.entrants, r.listedSeats[left-2*stride:left-stride])
		flat.Prefetch(r.state, r.listedIDs[left-2*stride:left-stride])
	}
	r.listedSeats, r.listedIDs = r.listedSeats[:left], r.listedIDs[:left]
}

// draw makes the shortlist with one scan and a counting sort.
func (r *ranking[ID]) draw(now float64) {
	entrants := r.matches[len(r.matches)/2-1:] // by seat
	r.entrants, r.drawn, r.callsLeft = flat.Prefetcher{}, r.drawn[:0], r.count/shortlistShare
	flat.Track(&r.entrants, entrants)

	// Costs are positive, so their bits are in the same order, on a nearly logarithmic scale.
	low, high := r.bounds(now)
	shift := bits.Len64((math.Float64bits(high) - math.Float64bits(low)) / buckets)
	var starts [buckets + 1]int
	for seat := 1; seat < len(entrants); seat++ {
		entrant := &entrants[seat]
		if cost := entrant.at(now); cost >= low {
			bucket := min(buckets-1, (math.Float64bits(cost)-math.Float64bits(low))>>shift)
			entrant.until, r.drawn = listed, append(r.drawn, drawn{uint32(seat), entrant.id, uint32(bucket)})
			starts[bucket+1]++
		}
	}
	for bucket := range buckets {
		starts[bucket+1] += starts[bucket]
	}
	r.listedSeats, r.listedIDs = flat.Resize(r.listedSeats, len(r.drawn)), flat.Resize(r.listedIDs, len(r.drawn))
	for _, d := range r.drawn {
		r.listedSeats[starts[d.bucket]], r.listedIDs[starts[d.bucket]] = d.seat, ID(d.id)
		starts[d.bucket]++
	}
}

// bounds estimates the least and the greatest cost in the shortlist from a sample.
func (r *ranking[ID]) bounds(now float64) (low, high float64) {
	const samples = 512
	entrants := r.matches[len(r.matches)/2:]
	var costs []float64
	// An odd step visits every seat before it repeats one.
	for i, step := 0, len(entrants)*5/13|1; len(costs) < min(samples, r.count); i = (i + step) % len(entrants) {
		if entrants[i].id != nobody.id {
			costs = append(costs, entrants[i].at(now))
		}
	}
	slices.Sort(costs)
	return costs[len(costs)-1-len(costs)/shortlistShare], costs[len(costs)-1]
}
