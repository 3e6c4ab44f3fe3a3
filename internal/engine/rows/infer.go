package rows

import (
	"context"
	"slices"

	"github.com/streamreplay/replay/internal/engine/playlist"
)

// undecided is the position of an object whose title is left until every row has been seen.
const undecided = Absent + 1

// InferPiece is the Locator that works titles and positions out from the whole trace.
func InferPiece(title, object []byte) ([]byte, int64) {
	if playlist.MayBePiece(object) {
		return append(title, '?'), undecided
	}
	return title, Absent
}

// inferPieces places the objects that InferPiece left undecided, and returns what the user should know.
func (b *Builder) inferPieces(ctx context.Context) ([]string, error) {
	if !slices.Contains(b.pieces.positions, undecided) {
		return nil, nil
	}
	b.pieces.cover(b.objects.names.Len())
	positions := b.pieces.positions
	library := playlist.NewLibrary(b.tally.objects.Size, func(buffer []byte, object int) []byte {
		if positions[object] != undecided {
			return buffer
		}
		return b.objects.names.AppendName(buffer, int64(object))
	})
	if b.hasClients && library.IsWorthWatching() {
		if err := b.showRequests(ctx, library); err != nil {
			return nil, err
		}
	}
	notes := library.Settle()
	b.retitle(library)
	return notes, nil
}

func (b *Builder) showRequests(ctx context.Context, library *playlist.Library) error {
	visit := func(batch *Batch) error {
		library.Watch(batch[Viewing], batch[Object], batch[Time])
		return nil
	}
	if b.tally.outOfOrder > 0 {
		return b.store.scanSorted(ctx, Only(Object, Time, Viewing), runRows, visit)
	}
	return b.store.Scan(ctx, Only(Object, Time, Viewing), visit)
}

// retitle numbers the titles afresh, with the library's in place of those left undecided.
func (b *Builder) retitle(library *playlist.Library) {
	given := b.titles.names
	b.titles = numbering{}
	var keys Keys
	var name []byte
	titles, positions := b.pieces.titles, b.pieces.positions
	for start := 0; start < len(titles); start += BatchRows {
		keys.Reset()
		for object := start; object < min(start+BatchRows, len(titles)); object++ {
			name = name[:0]
			if positions[object] == undecided {
				title, position := library.Place(object)
				if name, positions[object] = append(name, title...), position; title == "" {
					positions[object] = Absent
				}
			} else if titles[object] != 0 {
				name = given.AppendName(name, titles[object]-1)
			}
			keys.AddText(name)
		}
		b.titleIDs = b.titles.number(&keys, b.titleIDs)
		for i, id := range b.titleIDs {
			titles[start+i] = max(id+1, 0)
		}
	}
	if b.titles.names.Len() == 0 && slices.Max(positions) == Absent {
		b.pieces.titles, b.pieces.positions = nil, nil
	}
}

// Tracks returns each object's track, or nil if no object is a piece.
func (s *Set) Tracks() ([]playlist.Track, error) {
	if s.objects.Position == nil || !s.summary.HasViewings {
		return nil, nil
	}
	labels, err := s.Labels()
	if err != nil || labels.Objects.Numeric() {
		return nil, err
	}
	return playlist.Tracks(s.objects.Position, func(buffer []byte, object int) []byte {
		return labels.Objects.AppendName(buffer, int64(object))
	}), nil
}
