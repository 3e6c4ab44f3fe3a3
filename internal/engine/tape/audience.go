package tape

import (
	"github.com/streamreplay/replay/internal/engine/rows"
)

// silence is how long an unpaced viewing lasts after a request, in microseconds.
const silence = 60e6

// audience follows the live viewings, for the policies that watch viewers.
type audience struct {
	objects rows.Objects
	live    map[int64]Viewer // by viewing; nil when no viewing has a second row
	viewers []viewer
	free    []Viewer
}

type viewer struct {
	viewing int64
	// Where the latest row ends, to tell a seek from carrying on.
	object, endByte int64
	segment         Segment // accessed last
	openRows        int32
}

// arrive seats a row's viewer, and returns the notice that is due, if any.
func (a *audience) arrive(r *row, first Segment) (notice Notice, due bool) {
	id, live := a.live[r.viewing]
	if !live {
		id = a.seat(r.viewing)
	}
	v := &a.viewers[id]
	switch {
	case live:
		notice, due = Notice{Seeked, id, v.segment, first}, !a.carriesOn(v, r)
	case r.starts:
		notice, due = Notice{Started, id, first, first}, true
	default:
		notice, due = Notice{Resumed, id, first, first}, true
	}
	v.object, v.endByte = r.object, r.offset+r.length
	v.openRows++
	return notice, due
}

func (a *audience) seat(viewing int64) Viewer {
	if len(a.free) == 0 {
		a.free, a.viewers = append(a.free, Viewer(len(a.viewers))), append(a.viewers, viewer{})
	}
	id := a.free[len(a.free)-1]
	a.free, a.viewers[id] = a.free[:len(a.free)-1], viewer{viewing: viewing}
	if a.live != nil {
		a.live[viewing] = id
	}
	return id
}

func (a *audience) carriesOn(v *viewer, r *row) bool {
	if r.object == v.object {
		return r.offset == v.endByte
	}
	positions := a.objects.Position
	if r.offset != 0 || positions == nil || positions[r.object] < 0 {
		return false
	}
	// The same position is another track's piece, such as the sound.
	return positions[r.object] == positions[v.object] || positions[r.object] == positions[v.object]+1
}

// endRow returns a stop if the viewer has no other row under way.
func (a *audience) endRow(id Viewer) (notice Notice, due bool) {
	v := &a.viewers[id]
	if v.openRows--; v.openRows > 0 {
		return Notice{}, false
	}
	delete(a.live, v.viewing)
	a.free = append(a.free, id)
	return Notice{Stopped, id, v.segment, v.segment}, true
}
