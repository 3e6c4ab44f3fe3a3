package tape

import (
	"github.com/streamreplay/replay/internal/engine/playlist"
	"github.com/streamreplay/replay/internal/engine/rows"
)

// silence is how long an unpaced viewing lasts after a request, in microseconds.
const silence = 60e6

// audience follows the live viewings, for the policies that watch viewers.
type audience struct {
	objects rows.Objects
	tracks  []playlist.Track // by object; nil where names tell none
	live    map[int64]Viewer // by viewing; nil when no viewing has a second row
	viewers []viewer
	free    []Viewer
}

type viewer struct {
	viewing  int64
	follower playlist.Follower
	segment  Segment // accessed last
	openRows int32
}

// arrive seats a row's viewer, and returns the notice that is due, if any.
func (a *audience) arrive(r *row, first Segment) (notice Notice, due bool) {
	id, live := a.live[r.viewing]
	if !live {
		id = a.seat(r.viewing)
	}
	v := &a.viewers[id]
	switch seeks := v.follower.Seeks(a.request(r)); {
	case live:
		notice, due = Notice{Seeked, id, v.segment, first}, seeks
	case r.starts:
		notice, due = Notice{Started, id, first, first}, true
	default:
		notice, due = Notice{Resumed, id, first, first}, true
	}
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

func (a *audience) request(r *row) playlist.Request {
	request := playlist.Request{Object: r.object, Offset: r.offset, End: r.offset + r.length, Position: rows.Absent}
	if a.objects.Position != nil {
		request.Position = a.objects.Position[r.object]
	}
	if a.tracks != nil {
		request.Track = a.tracks[r.object]
	}
	return request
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
