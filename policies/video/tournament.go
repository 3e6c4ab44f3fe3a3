package video

import (
	"math"

	"github.com/streamreplay/replay/internal/base/flat"
)

// line is a cost that grows steadily with time. The policies here evict what is
// worth least, and the inverse of each one's worth is such a line.
type line struct{ base, slope float64 }

// lineFrom returns the line that is zero at the given time.
func lineFrom(zeroAt, slope float64) line { return line{float64(-zeroAt * slope), slope} }

func (l line) at(now float64) float64 { return l.base + float64(l.slope*now) }

// tournament finds the highest of a changing set of lines, as time goes forward
// (Basch, Guibas and Hershberger's kinetic tournament). Each match remembers
// until when its result stands, so only those that have lapsed are replayed.
// Of equal lines, the lowest ID wins.
//
// An access usually lowers a line for good. The matches then keep the old one, which
// can only flatter it, and are put right if it ever reaches the top.
type tournament[ID ~uint32] struct {
	// matches is a binary tree with its root at 1, and entrants in its second half.
	matches []match
	// seats holds each ID's index among the entrants plus one, or 0.
	seats  []uint32
	vacant []uint32
	// paused says that only the entrants are kept up to date.
	paused bool
	// now is the time of the last call of top.
	now float64
}

type match struct {
	line
	until float64
	id    uint32
}

const lapsed = -1

var nobody = match{line{base: math.Inf(-1)}, math.Inf(1), math.MaxUint32}

// newTournament takes a zeroed seat for each ID.
func newTournament[ID ~uint32](seats []uint32) tournament[ID] { return tournament[ID]{seats: seats} }

func (t *tournament[ID]) has(id ID) bool { return t.seats[id] != 0 }

func (t *tournament[ID]) isEmpty() bool { return len(t.vacant) == len(t.matches)/2 }

// set enters an ID, or changes its line.
func (t *tournament[ID]) set(id ID, cost line) {
	if !t.has(id) {
		t.seat(id)
	} else if old := t.entrant(t.seats[id]); cost.slope <= old.slope && cost.at(t.now) < old.at(t.now) {
		old.line, old.until = cost, nobody.until
		return
	}
	t.place(t.seats[id], match{cost, nobody.until, uint32(id)})
}

// seat gives an ID a seat, in which it is nobody until it is placed.
func (t *tournament[ID]) seat(id ID) {
	if len(t.vacant) == 0 {
		t.grow()
	}
	last := len(t.vacant) - 1
	t.seats[id], t.vacant = t.vacant[last], t.vacant[:last]
}

func (t *tournament[ID]) isPlaced(id ID) bool { return t.entrant(t.seats[id]).id != nobody.id }

// remove takes out an ID that has a seat.
func (t *tournament[ID]) remove(id ID) {
	if t.isPlaced(id) {
		t.place(t.seats[id], nobody)
	}
	t.vacant, t.seats[id] = append(t.vacant, t.seats[id]), 0
}

// top returns the highest entrant, which must exist, and its line.
func (t *tournament[ID]) top(now float64) (ID, line) {
	t.now = now
	for winner := &t.matches[1]; ; {
		if winner.until < now {
			replay(t.matches, 1, now)
		}
		seat := t.seats[winner.id]
		entrant := t.entrant(seat)
		if entrant.line == winner.line {
			return ID(winner.id), winner.line
		}
		t.place(seat, *entrant)
	}
}

func (t *tournament[ID]) entrant(seat uint32) *match { return &t.matches[len(t.matches)/2+int(seat)-1] }

// resume ends a pause, with every match to be replayed.
func (t *tournament[ID]) resume() {
	t.paused = false
	for at := range len(t.matches) / 2 {
		t.matches[at].until = lapsed
	}
}

func (t *tournament[ID]) place(seat uint32, entrant match) {
	matches := t.matches
	at := len(matches)/2 + int(seat) - 1
	if matches[at] = entrant; t.paused {
		return
	}
	for at /= 2; at > 0 && matches[at].until != lapsed; at /= 2 {
		matches[at].until = lapsed
	}
}

func (t *tournament[ID]) grow() {
	old := t.matches[len(t.matches)/2:]
	seats := max(2, 2*len(old))
	t.matches = flat.Make[match](2 * seats)
	if !t.paused {
		t.resume()
	}
	copy(t.matches[seats:], old)
	for seat := seats; seat > len(old); seat-- {
		t.matches[seats+seat-1], t.vacant = nobody, append(t.vacant, uint32(seat))
	}
}

func replay(matches []match, at int, now float64) {
	winner, loser := &matches[2*at], &matches[2*at+1]
	if winner.until < now {
		replay(matches, 2*at, now)
	}
	if loser.until < now {
		replay(matches, 2*at+1, now)
	}
	if a, b := winner.at(now), loser.at(now); a < b || a == b && loser.id < winner.id {
		winner, loser = loser, winner
	}
	until := min(winner.until, loser.until)
	if loser.slope > winner.slope {
		const early = 1 - 1e-12 // so that rounding cannot hide a crossing
		until = min(until, max(now, (winner.base-loser.base)/(loser.slope-winner.slope)*early))
	}
	matches[at] = match{winner.line, until, winner.id}
}
