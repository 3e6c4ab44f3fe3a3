// Package playlist works out which video each piece of an HLS or DASH stream is of, and where
// in it. The title is what stays the same through a viewing, and the position what counts up.
// Names say much of that; how clients go from one name to the next says the rest.
package playlist

import (
	"fmt"

	"github.com/zeebo/xxh3"

	"github.com/streamreplay/replay/internal/base/text"
)

// piece is what an object's name says.
type piece struct {
	position       int64
	title          int32
	track, quality uint32
	query          uint32 // a hash
	certainty      certainty
}

func (p *piece) isSound() bool { return p.track&1 == 1 }

// title is the pieces whose names agree.
type title struct {
	name      string
	certainty certainty // of its most certain piece
	// first is the least position, and bytes the sum of the pieces' sizes.
	first, bytes, pieces int64
	// joined is the title that this is part of, or itself.
	joined int32
	// inDoubt is set where clients carry on to a title that it was not joined to.
	inDoubt bool
	habits
}

// Library places the objects of a trace. Give it the requests with Watch, and then Settle it.
type Library struct {
	pieces []piece
	titles []title
	audience
	changes map[[2]int32]change
}

// smallestUnmarked is the fewest bytes of an object that only a number suggests to be a piece.
const smallestUnmarked = 32 << 10

// NewLibrary reads the objects' names. appendName adds nothing for an object that is to be left out.
func NewLibrary(sizes []int64, appendName func(buffer []byte, object int) []byte) *Library {
	l := &Library{pieces: make([]piece, len(sizes)), changes: map[[2]int32]change{}, audience: audience{places: map[int64]uint32{}}}
	var n name
	var object, buffer []byte
	like := survey{}
	for i := range sizes {
		if object = appendName(object[:0], i); len(object) > 0 {
			n.parse(object)
			if n.certainty > numbered || n.certainty == numbered && sizes[i] >= smallestUnmarked {
				l.pieces[i].certainty = n.certainty
				like.add(&n)
			}
		}
	}
	numbers := map[string]int32{}
	for i, size := range sizes {
		if l.pieces[i].certainty == notPiece {
			continue
		}
		object = appendName(object[:0], i)
		n.parse(object)
		r := like.read(&n)
		buffer = n.appendTitle(buffer[:0], r)
		number, known := numbers[string(buffer)]
		if !known {
			number = int32(len(l.titles))
			l.titles = append(l.titles, title{name: string(buffer), joined: number, first: 1 << 62})
			numbers[l.titles[number].name] = number
		}
		position, _ := n.value(r.counter)
		l.pieces[i] = piece{position, number, n.track(r.counter), n.quality, uint32(xxh3.Hash(n.query)), n.certainty}
		t := &l.titles[number]
		t.certainty, t.bytes, t.pieces = max(t.certainty, n.certainty), t.bytes+size, t.pieces+1
	}
	for i := range l.pieces {
		// Beside pieces, film-2.mp4 is still a whole file; film-2.aac is their sound.
		if p := &l.pieces[i]; p.certainty != notPiece && p.certainty < certain && l.titles[p.title].certainty == certain && !p.isSound() {
			p.certainty = notPiece
		}
	}
	countTimes(l.pieces)
	for _, p := range l.pieces {
		if p.certainty != notPiece {
			l.titles[p.title].first = min(l.titles[p.title].first, p.position)
		}
	}
	return l
}

// IsWorthWatching reports whether requests could show anything.
func (l *Library) IsWorthWatching() bool {
	const fewest = 3
	var pieces int64
	for _, t := range l.titles {
		if t.certainty > numbered || t.pieces >= fewest {
			pieces += t.pieces
		}
	}
	return pieces >= fewest
}

// Place returns an object's title and position, once the library is settled. The title of what is no piece is empty.
func (l *Library) Place(object int) (title string, position int64) {
	if p := l.pieces[object]; p.certainty != notPiece && l.titles[l.root(p.title)].certainty == certain {
		return l.titles[l.root(p.title)].name, p.position
	}
	return "", 0
}

// Settle joins the titles that clients have shown to be one, and returns what the user should know.
func (l *Library) Settle() (notes []string) {
	const cure = "; name the title and position with --video-pattern"
	joined := l.join()
	if apart := l.confirm(); apart != "" {
		notes = append(notes, fmt.Sprintf("viewings may have fallen apart: clients run steadily through like names, as at %s, that were not read as one title%s", excerpt(apart), cure))
	}
	if joined != nil {
		notes = append(notes, fmt.Sprintf("names such as %s and %s were read as one title, since viewers carry on from one to the other; if they are not%s",
			excerpt(joined[0]), excerpt(joined[1]), ","+cure[1:]))
	}
	for _, t := range l.titles {
		if t.certainty == certain && t.seemsSeveral() {
			return append(notes, fmt.Sprintf("films may have merged: viewers of the title %s start it again under other names%s", excerpt(t.name), cure))
		}
	}
	return notes
}

func excerpt(name string) string { return text.Excerpt([]byte(name)) }
