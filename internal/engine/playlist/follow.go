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
	number int32 // from 1
}

// patience is how many requests may pass before a track is taken to have been left.
const patience = 12

// Seeks takes the viewer's next request.
func (f *Follower) Seeks(r Request) bool {
	f.count++
	own := len(f.latest) - 1
	for i, last := range f.latest {
		if last.Track == r.Track {
			own = i
			break
		}
	}
	seeks := f.count > 1 && !f.carriesOn(r, own)
	copy(f.latest[1:own+1], f.latest[:own])
	if f.latest[0] = (followed{r, f.count}); seeks || f.count == 1 {
		f.landed = f.latest[0]
	}
	return seeks
}

func (f *Follower) carriesOn(r Request, own int) bool {
	// Besides its own track, it may take over from any that was fetched since.
	for _, last := range f.latest[:own+1] {
		switch {
		case last.number == 0 || f.count-last.number > patience:
		case r.Object == last.Object:
			return r.Offset == last.End
		case r.Offset == 0 && r.Position >= 0 && (r.Position == last.Position || r.Position == last.Position+1):
			return true
		}
	}
	// Else it must be another track, come to where the viewer landed.
	last := f.latest[own]
	if r.Offset != 0 || min(r.Position, f.landed.Position) < 0 || r.Track == f.landed.Track ||
		last.Track == r.Track && last.number > f.landed.number && isNear(last.Position, f.landed.Position) || f.count-f.landed.number > patience {
		return false
	}
	return isNear(r.Position, f.landed.Position) || r.Track.isSound() != f.landed.Track.isSound()
}
