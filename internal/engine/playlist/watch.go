package playlist

import "github.com/streamreplay/replay/internal/base/flat"

const (
	// pause is the longest that a player waits between pieces, in microseconds.
	pause = 30e6
	// lead is how many pieces one track may be ahead of another.
	lead = 3
	// fewestInStep is how many pieces two tracks must keep together for.
	fewestInStep = 3
)

// habits counts how clients go through a title.
type habits struct {
	requests, entries int64
	// steps are to the next piece, at a player's pace.
	steps int64
	// handovers go on under another name within the title, and restarts begin again under one.
	handovers, restarts int64
}

func (h habits) seemsSeveral() bool {
	return h.restarts >= 2 && h.restarts > h.handovers && 10*h.restarts >= h.entries
}

// run is a client's latest request for one track.
type run struct {
	piece  // of no certainty, where there has been none
	time   int64
	inStep int32
	// The client has gone from piece to piece so many times, since then.
	steps int32
	since int64
	// unproven is a move from one title to another that counts once the run is long enough not to be chance.
	unproven [2]int32
}

// follow makes a run the continuation of another.
func (l *Library) follow(r, last *run) {
	r.steps, r.since = last.steps+int32(r.position-last.position), last.since
	moved := pair(last.title, r.title)
	if r.steps < 2 || r.time == r.since {
		if r.unproven = last.unproven; last.title != r.title {
			r.unproven = moved
		}
		return
	}
	for _, move := range [][2]int32{last.unproven, moved} {
		if move[0] != move[1] {
			l.note(move[0], move[1], change{carriedOn: 1})
		}
	}
}

// client has its latest run first.
type client [4]run

// change counts how clients came to one title straight from another.
type change struct{ carriedOn, inStep, unrelated int64 }

// Watch takes the next requests in time order, with their times in microseconds. Client 0 is nobody known.
func (l *Library) Watch(clients, objects, times []int64) {
	var rows [stride]int
	var places [stride]uint32
	// Each step is taken for several requests, so that they wait for memory together.
	for start := 0; start < len(clients); start += stride {
		count := 0
		for row := start; row < min(start+stride, len(clients)); row++ {
			if rows[count] = row; clients[row] != 0 && l.pieces[objects[row]].certainty != notPiece {
				count++
			}
		}
		l.forget(times[start])
		for i, row := range rows[:count] {
			places[i] = l.place(clients[row])
		}
		flat.PrefetchIn(l.clients, places[:count])
		for i, row := range rows[:count] {
			l.watch(&l.clients[places[i]], &l.pieces[objects[row]], times[row])
		}
	}
}

func (l *Library) watch(c *client, p *piece, time int64) {
	if time-c[0].time > silence {
		*c = client{}
	}
	t := &l.titles[p.title]
	t.requests++
	own, inTitle := len(c)-1, false
	for i := len(c) - 1; i >= 0; i-- {
		if c[i].certainty != notPiece && c[i].title == p.title {
			if inTitle = true; c[i].track == p.track {
				own = i
			}
		}
	}
	next := run{piece: *p, time: time, since: time}
	switch last := &c[own]; {
	case !inTitle:
		t.entries++
		l.enter(c, &next)
	case last.certainty != notPiece && last.title == p.title && last.track == p.track && (last.query == p.query || p.position > t.first):
		if p.position == last.position+1 && time-last.time <= pause {
			t.steps++
			l.follow(&next, last)
			next.inStep = l.keepStep(c[:own], &next, last.inStep)
		}
	default:
		t.switchTrack(c, p)
	}
	copy(c[1:own+1], c[:own])
	c[0] = next
}

func isNear(a, b int64) bool { return max(a-b, b-a) <= lead }

func pair(a, b int32) [2]int32 { return [2]int32{min(a, b), max(a, b)} }

// carriesOn allows for a player that fetches its last piece again in the new rendition.
func carriesOn(from *run, to *piece) bool {
	return to.position == from.position+1 || to.position == from.position && from.steps >= 2
}

// enter notes what a client was at when it came to a title.
func (l *Library) enter(c *client, next *run) {
	for i := range c {
		last := &c[i]
		if last.certainty == notPiece || next.time-last.time > pause {
			break
		}
		// Where both names tell the same quality, what differs is not the rendition.
		if carriesOn(last, &next.piece) && (next.quality == 0 || next.quality != last.quality) && !l.areTracks(&last.piece, &next.piece, false) {
			l.follow(next, last)
			return
		}
	}
	if last := &c[0]; last.certainty != notPiece && next.time-last.time <= pause {
		l.note(last.title, next.title, change{unrelated: 1})
	}
}

func (l *Library) note(a, b int32, more change) {
	c := l.changes[pair(a, b)]
	l.changes[pair(a, b)] = change{c.carriedOn + more.carriedOn, c.inStep + more.inStep, c.unrelated + more.unrelated}
}

// areTracks reports whether one of two pieces is sound and the other is not, by their names or perhaps their sizes.
func (l *Library) areTracks(a, b *piece, bySize bool) bool {
	const ratio = 4
	x, y := &l.titles[a.title], &l.titles[b.title]
	small, large := min(x.bytes/x.pieces, y.bytes/y.pieces), max(x.bytes/x.pieces, y.bytes/y.pieces)
	return a.isSound() != b.isSound() || bySize && small <= large/ratio && (a.quality == 0 || b.quality == 0)
}

// keepStep counts how long a track has kept up with one of another title, which the client asked for since its last piece.
func (l *Library) keepStep(since []run, next *run, steps int32) int32 {
	for _, other := range since {
		if other.title != next.title && isNear(other.position, next.position) && l.areTracks(&other.piece, &next.piece, true) {
			if steps++; steps%fewestInStep == 0 {
				l.note(other.title, next.title, change{inStep: 1})
			}
			return steps
		}
	}
	return 0
}

// switchTrack notes a client's move to another name within a title.
func (t *title) switchTrack(c *client, p *piece) {
	restarts := p.position == t.first
	for i := range c {
		last := &c[i]
		switch {
		case last.certainty == notPiece || last.title != p.title || last.isSound() != p.isSound():
		case carriesOn(last, p):
			t.steps++
			if last.quality == p.quality {
				t.handovers++
			}
			return
		default:
			if restarts && last.position-p.position > lead && last.quality == p.quality {
				t.restarts++
			}
			return
		}
	}
}
