package tape

import (
	"context"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/engine/rows"
)

// sessions seats each viewing from its first access to its very last, pauses
// included, so that what is scored by viewing needs state only for those seated.
// Unlike the audience, it knows the future, and so is never shown to a policy.
type sessions struct {
	rowsLeft []uint32 // by viewing; nil when each has one row
	seatOf   map[int64]uint32
	seats    []seat
	free     []uint32
	sample   int64
}

type seat struct {
	viewing, began int64
	accessed       bool
}

// newSessions counts each viewing's rows, and picks the sample viewing: of the
// last tenth, the one that plays most of the most requested object.
func newSessions(ctx context.Context, set *rows.Set) (*sessions, error) {
	summary, sizes := set.Summary(), set.Objects().Size
	s := &sessions{seatOf: map[int64]uint32{}, sample: -1}
	if summary.HasViewings {
		s.rowsLeft = flat.Make[uint32](int(summary.Viewings))
	}
	requests := flat.Make[float32](len(sizes))
	var row int64
	var best float32
	return s, set.Scan(ctx, rows.Only(rows.Viewing, rows.Length, rows.Bitrate), func(batch *rows.Batch) error {
		for i, object := range batch[rows.Object] {
			viewing := row
			if row++; summary.HasViewings {
				viewing = batch[rows.Viewing][i]
				s.rowsLeft[viewing]++
			}
			if batch[rows.Bitrate][i] == 0 {
				continue
			}
			requests[object]++
			if appeal := requests[object] * float32(batch[rows.Length][i]) / float32(sizes[object]); viewing >= summary.Viewings*9/10 && appeal > best {
				s.sample, best = viewing, appeal
			}
		}
		return nil
	})
}

func (s *sessions) arrive(r *row) uint32 {
	if !r.starts {
		return s.seatOf[r.viewing]
	}
	if len(s.free) == 0 {
		s.free, s.seats = append(s.free, uint32(len(s.seats))), append(s.seats, seat{})
	}
	id := s.free[len(s.free)-1]
	s.free, s.seats[id] = s.free[:len(s.free)-1], seat{viewing: r.viewing, began: r.time}
	if s.rowsLeft != nil && s.rowsLeft[r.viewing] > 1 {
		s.seatOf[r.viewing] = id
	}
	return id
}

func (s *sessions) access(id uint32, time int64, endsRow bool) Session {
	taken := &s.seats[id]
	session := Session{Elapsed: time - taken.began, Viewing: taken.viewing, Seat: id, First: !taken.accessed, Sample: taken.viewing == s.sample}
	taken.accessed = true
	if endsRow && s.rowsLeft != nil {
		s.rowsLeft[taken.viewing]--
	}
	if session.Last = endsRow && (s.rowsLeft == nil || s.rowsLeft[taken.viewing] == 0); session.Last {
		delete(s.seatOf, taken.viewing)
		s.free = append(s.free, id)
	}
	return session
}
