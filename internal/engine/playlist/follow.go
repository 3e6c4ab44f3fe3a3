package playlist

// Track tells one track or rendition of a title from the others.
type Track uint32

func (t Track) isSound() bool { return t&1 == 1 }

// Tracks finds each object's track from its name. A negative position is no piece's.
func Tracks(positions []int64, appendName func(buffer []byte, object int) []byte) []Track {
	tracks := make([]Track, len(positions))
	var n name
	var object []byte
	for i, position := range positions {
		if position < 0 {
			continue
		}
		object = appendName(object[:0], i)
		if n.parse(object); len(n.numbers) == 0 {
			continue
		}
		// The position is not in the name of a piece that is named by its time.
		counter := n.numbers[len(n.numbers)-1]
		if last, _ := n.value(counter); last != position && !isTime(last, position) {
			for _, at := range n.numbers {
				if value, _ := n.value(at); value == position {
					counter = at
				}
			}
		}
		tracks[i] = Track(n.track(counter))
	}
	return tracks
}

// isTime tells a time from a rendition's number or its round bitrate, after the counter.
func isTime(last, position int64) bool { return last > 100*position && !isRateOrHeight(last) }

// Request is a viewer's request for some bytes of an object.
type Request struct {
	Object, Offset, End int64
	// Position is negative for what is no piece.
	Position int64
	Track    Track
}

// Follower tells a viewer's seeks from carrying on, though the player fetches each track at its own pace.
type Follower struct {
	latest [3]followed // one for each track, the most recent first
	count  int32
	// landed is the request that started the viewing or was its last seek.
	landed followed
}

type followed struct {
	Request
	// number counts requests from 1, and from is that of the start or seek that this one has carried on from.
	number, from int32
}

// patience is how many requests may pass before a track is taken to have been left.
const patience = 12

// Seeks takes the viewer's next request.
func (f *Follower) Seeks(r Request) bool {
	f.count++
	own := 0
	for own < len(f.latest)-1 && f.latest[own].Track != r.Track {
		own++
	}
	next := followed{r, f.count, f.carriesOnFrom(r, own)}
	jumps := next.from == 0
	if jumps {
		next.from = f.count
		f.landed = next
	}
	copy(f.latest[1:own+1], f.latest[:own])
	f.latest[0] = next
	return jumps && f.count > 1
}

// carriesOnFrom returns 0 for a jump.
func (f *Follower) carriesOnFrom(r Request, own int) int32 {
	// Besides its own track, it may take over from any that was fetched since.
	for _, last := range f.latest[:own+1] {
		switch {
		case last.number == 0 || f.count-last.number > patience:
		case r.Object == last.Object && r.Offset != last.End:
			return 0
		case r.Object == last.Object, r.Offset == 0 && r.Position >= 0 && (r.Position == last.Position || r.Position == last.Position+1):
			return last.from
		}
	}
	// Else it must be another track, which has yet to come to where the viewer landed.
	last, landed := f.latest[own], f.landed
	hasCome := r.Track == landed.Track || last.Track == r.Track && last.from == landed.from
	if hasCome || r.Offset != 0 || min(r.Position, landed.Position) < 0 || f.count-landed.number > patience ||
		!isNear(r.Position, landed.Position) && r.Track.isSound() == landed.Track.isSound() {
		return 0
	}
	return landed.from
}
