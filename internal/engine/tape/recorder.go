package tape

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/streamreplay/replay/internal/engine/rows"
)

const blockAccesses = 32 << 10

// recorder cuts rows into accesses, and interleaves those of paced rows.
type recorder struct {
	ctx       context.Context //nolint:containedctx // lives for one call, and is polled at each block
	tape      *Tape
	sizes     []int64
	tracks    Tracks
	summary   rows.Summary
	hasRanges bool // or else no size need be looked up
	block     Block
	failure   error
	schedule  schedule
	audience  *audience // nil without the Viewers track
	sessions  *sessions // nil without the Sessions track
	asking    *asking   // nil without the Asks track
	windowEnd int64
	// shortfalls wait for the next access, so as to be in its block.
	shortfalls []Shortfall

	rowsRead     int64
	viewingsSeen int64
	// firstScored is the first viewing to start after the warm-up.
	firstScored int64
	scoring     bool
	unscored    Unscored
}

// row is one row of the trace, with its time counted from the first.
type row struct {
	time, object, offset, length, viewing int64
	play                                  Play
	starts, scored                        bool
}

func newRecorder(ctx context.Context, t *Tape) *recorder {
	r := &recorder{ctx: ctx, tape: t, sizes: t.Catalog.Sizes, tracks: t.options.Tracks, summary: t.set.Summary(), firstScored: math.MaxInt64}
	r.hasRanges = !r.summary.WholeObjects()
	r.schedule, r.windowEnd = newSchedule(), cmp.Or(t.options.Window, math.MaxInt64)
	if r.tracks&Viewers != 0 {
		r.audience = &audience{objects: t.Catalog.Objects}
		if r.summary.HasViewings {
			r.audience.live = map[int64]Viewer{}
		}
	}
	return r
}

func (r *recorder) record() (err error) {
	if r.audience != nil {
		if r.audience.tracks, err = r.tape.set.Tracks(); err != nil {
			return err
		}
	}
	if r.tracks&Sessions != 0 {
		if r.sessions, err = newSessions(r.ctx, r.tape.set); err != nil {
			return err
		}
	}
	columns, add := rows.IdealColumns&^rows.Only(rows.Size), r.addRows
	if r.tracks&Asks != 0 {
		columns, r.asking = rows.AllColumns, newAsking(r.tape.options.Asker, r.tape.set)
	} else if r.tape.Simple && r.tracks&(Viewers|Plays|Sessions) == 0 && r.tape.options.Window == 0 {
		columns, add = rows.Only(rows.Object), r.addSimpleRows
		if r.tracks&Times != 0 || r.tape.options.WarmupTime > 0 {
			columns |= rows.Only(rows.Time)
		}
	}
	if err := r.tape.set.Scan(r.ctx, columns, add); err != nil {
		return err
	}
	if err := r.finishSignals(); err != nil {
		return err
	}
	r.playUntil(math.MaxInt64)
	r.flush()
	r.tape.unscored = r.unscored
	if r.failure == nil && r.unscored.Rows == r.summary.Rows {
		what := "row"
		if r.unscored.LateRows > 0 {
			what = "viewing"
		}
		return fmt.Errorf("%s: every %s starts in the warm-up, so nothing is left to score; use a shorter --warmup", r.tape.set.Name(), what)
	}
	return r.failure
}

func (r *recorder) flush() {
	r.block.RowsRead = r.rowsRead
	if r.failure == nil {
		r.failure = cmp.Or(r.ctx.Err(), r.tape.store(&r.block))
	}
	r.block.reset()
}

func (r *recorder) mark(kind MarkKind) {
	r.block.Marks = append(r.block.Marks, Mark{int32(len(r.block.Segments)), kind})
}

func (r *recorder) setScoring(scoring bool) {
	if r.scoring = scoring; scoring {
		r.mark(ScoringOn)
	} else {
		r.mark(ScoringOff)
	}
}

// endWarmup ends the warm-up if the row about to be read lies after it.
func (r *recorder) endWarmup(time int64) bool {
	if r.rowsRead < r.tape.options.WarmupRows || time < r.tape.options.WarmupTime {
		return false
	}
	r.firstScored = r.viewingsSeen
	r.mark(WarmupEnds)
	return true
}

// warm reports whether the warm-up has ended.
func (r *recorder) warm() bool { return r.firstScored != math.MaxInt64 }

// scores reports whether a row that has just arrived counts. A paced viewing is
// scored whole or not at all, since its quality is judged from start to end.
func (r *recorder) scores(next *row) bool {
	if next.play.Bitrate == 0 || r.tape.options.ScoreByRow {
		return r.warm()
	}
	return next.viewing >= r.firstScored
}

// addSimpleRows is addRows where a row is just one access.
func (r *recorder) addSimpleRows(batch *rows.Batch) error {
	b, content, objects := &r.block, r.tape.Catalog, batch[rows.Object]
	known := len(b.Segments)
	for i := 0; !r.scoring && len(objects) > 0; i++ {
		var time int64
		if r.tape.options.WarmupTime > 0 {
			time = batch[rows.Time][i] - r.summary.FirstTime
		}
		if r.viewingsSeen = r.rowsRead; r.endWarmup(time) {
			r.setScoring(true)
			break
		}
		r.rowsRead++
		r.unscored.add(content.Objects.Size[objects[0]], false)
		b.Segments, objects = append(b.Segments, content.FirstOfObject(objects[0])), objects[1:]
	}
	count, before := int64(len(objects)), len(b.Segments)
	b.Segments = content.appendFirsts(b.Segments, objects)
	b.Sizes = content.appendSizes(b.Sizes, b.Segments[known:])
	b.Scored.Add(Totals{Requests: count, Accesses: count, Viewings: count, Bytes: r.bytesFrom(before)})
	if r.tracks&Times != 0 {
		for _, time := range batch[rows.Time] {
			b.Times = append(b.Times, time-r.summary.FirstTime)
		}
	}
	r.rowsRead += count
	if r.viewingsSeen = r.rowsRead; len(b.Segments) >= blockAccesses {
		r.flush()
	}
	return r.failure
}

// bytesFrom sums the sizes of the block's segments from one on.
func (r *recorder) bytesFrom(first int) (bytes int64) {
	if len(r.block.Sizes) == 0 {
		for _, s := range r.block.Segments[first:] {
			bytes += r.sizes[s]
		}
		return bytes
	}
	for _, size := range r.block.Sizes[first:] {
		bytes += int64(size)
	}
	return bytes
}

func (r *recorder) addRows(batch *rows.Batch) error {
	for i, object := range batch[rows.Object] {
		next := row{
			time: batch[rows.Time][i] - r.summary.FirstTime, object: object, viewing: r.rowsRead,
			offset: batch[rows.Offset][i], length: batch[rows.Length][i],
			play: Play{Bitrate: batch[rows.Bitrate][i], ClientBitrate: batch[rows.ClientBitrate][i]},
		}
		if r.summary.HasViewings {
			next.viewing = batch[rows.Viewing][i]
		}
		if r.asking != nil {
			r.signalUntil(next.time)
			r.asking.row = r.asking.Row(batch, i)
		}
		r.playUntil(2 * next.time)
		r.makeRoom(next.time)
		if !r.warm() {
			r.endWarmup(next.time)
		}
		if next.starts = next.viewing == r.viewingsSeen; next.starts {
			r.viewingsSeen++
		}
		if next.scored = r.scores(&next); !next.scored {
			r.unscored.add(next.length, r.warm())
		}
		if err := r.addRow(&next); err != nil {
			return fmt.Errorf("%s: row %d in time order: %w", r.tape.set.Name(), r.rowsRead+1, err)
		}
		if r.rowsRead++; r.failure != nil {
			break
		}
	}
	return r.failure
}

// addRow records what a row does on arrival, and schedules the rest.
func (r *recorder) addRow(next *row) error {
	p, firstBytes, err := r.cut(next)
	if err != nil {
		return err
	}
	if r.audience != nil {
		notice, due := r.audience.arrive(next, p.segment)
		if p.viewer = notice.Viewer; due {
			r.notify(notice, next.time, next.scored)
		}
	}
	if r.sessions != nil {
		p.seat = r.sessions.arrive(next)
	}
	if r.asking != nil {
		if p.ask = &r.asking.row; p.play.Bitrate > 0 && p.segment < p.last {
			p.ask = new(*p.ask)
		}
	}
	r.access(&p, next.time, firstBytes)
	if next.scored {
		r.countRow(next)
	}
	for p.play.Bitrate == 0 && p.segment < p.last && r.failure == nil {
		p.segment++
		r.access(&p, next.time, p.bytesOfSegment())
	}
	switch {
	case p.segment < p.last:
		p.segment, p.lane = p.segment+1, r.schedule.lane(p.step.whole)
		r.schedule.add(&p, p.due.whole == next.time+p.step.whole)
	case r.audience != nil:
		p.due, p.ending, p.lane = instant{whole: p.endsAt}, true, r.schedule.lane(silence)
		r.schedule.add(&p, p.play.Bitrate == 0)
	}
	return nil
}

// cut returns a playback at the row's first segment and due at its second, and
// the bytes read from the first.
func (r *recorder) cut(next *row) (p playback, firstBytes int64, err error) {
	content := r.tape.Catalog
	step, base, end := content.SegmentBytes(next.object), content.FirstOfObject(next.object), next.offset+next.length
	p = playback{stepBytes: step, segment: base, last: base, row: r.rowsRead, play: next.play, scored: next.scored, endsAt: next.time + silence}
	firstBytes = next.length
	if end > step {
		first, last := next.offset/step, (end-1)/step
		p.segment, p.last, p.lastBytes = base+Segment(first), base+Segment(last), end-last*step
		firstBytes = min(next.length, step-(next.offset-first*step))
	}
	if bitrate := next.play.Bitrate; bitrate > 0 {
		whole, ok := playingTime(next.length, bitrate)
		if !ok {
			return p, 0, fmt.Errorf("it would play for more than %d years; check that bitrate is in bit/s", maxPlayingYears)
		}
		p.endsAt = next.time + whole.whole + min(whole.remainder, 1)
		p.due, _ = playingTime(firstBytes, bitrate)
		p.due.whole += next.time
		p.step, _ = playingTime(min(step, next.length), bitrate)
	}
	return p, firstBytes, nil
}

// bytesOfSegment returns what is read from any segment but the first.
func (p *playback) bytesOfSegment() int64 {
	if p.segment == p.last {
		return p.lastBytes
	}
	return p.stepBytes
}

// countRow follows the first access of a scored row.
func (r *recorder) countRow(next *row) {
	b := &r.block
	b.Scored.Requests++
	if !next.starts {
		return
	}
	b.Scored.Viewings++
	if r.tape.Simple {
		return
	}
	startupBits := 8 * min(next.length, StartupBytes)
	if bitrate := next.play.Bitrate; bitrate > 0 {
		const startupSeconds, huge = 2, math.MaxInt64 / 8
		startupBits = min(8*min(next.length, huge), startupSeconds*min(bitrate, huge))
	}
	b.Starts = append(b.Starts, Start{Index: int32(len(b.Segments) - 1), Viewing: next.viewing, Bits: startupBits})
}

// playUntil records everything scheduled with a key up to the given one.
func (r *recorder) playUntil(key int64) {
	s := &r.schedule
	for slot := s.take(key); slot != 0 && r.failure == nil; slot = s.take(key) {
		p := &s.playbacks[slot]
		r.endAccess(p)
		if p.ending {
			if notice, due := r.audience.endRow(p.viewer); due {
				r.notify(notice, p.due.whole, p.scored)
			}
			s.release(slot)
			continue
		}
		r.access(p, p.due.whole, p.bytesOfSegment())
		switch {
		case p.segment < p.last:
			p.advance()
			s.put(slot, true)
		case r.audience != nil:
			p.due, p.ending = instant{whole: p.endsAt}, true
			s.put(slot, false)
		default:
			s.release(slot)
		}
	}
}

func (r *recorder) notify(notice Notice, time int64, scored bool) {
	r.block.Events = append(r.block.Events, Event{notice, time, int32(len(r.block.Segments)), scored})
}

// makeRoom starts a new block if an access at the given time needs one.
func (r *recorder) makeRoom(time int64) {
	if len(r.block.Segments) >= blockAccesses || time >= r.windowEnd {
		r.startBlock(time)
	}
}

func (r *recorder) startBlock(time int64) {
	r.flush()
	if window := r.tape.options.Window; window > 0 {
		r.block.Window = time / window
		r.windowEnd = (r.block.Window + 1) * window
	}
}

// beginAccess lists the shortfalls that came before the access just added, and
// keeps its own back until it is over: at once, unless it is paced.
func (r *recorder) beginAccess(p *playback, bytes int64) {
	for _, short := range r.shortfalls {
		short.Index = int32(len(r.block.Segments) - 1)
		r.block.Shortfalls = append(r.block.Shortfalls, short)
	}
	if r.shortfalls = r.shortfalls[:0]; bytes == p.stepBytes || r.tape.Simple {
		return
	}
	if p.shortfall = (Shortfall{Segment: p.segment, Unread: r.sizes[p.segment] - bytes}); p.play.Bitrate == 0 {
		r.endAccess(p)
	}
}

func (r *recorder) endAccess(p *playback) {
	if p.shortfall.Unread > 0 {
		r.shortfalls, p.shortfall = append(r.shortfalls, p.shortfall), Shortfall{}
	}
}

func (r *recorder) access(p *playback, time, bytes int64) {
	b := &r.block
	r.makeRoom(time)
	if p.scored != r.scoring {
		r.setScoring(p.scored)
	}
	if p.scored {
		b.Scored.Accesses++
		b.Scored.Bytes += bytes
		if bytes != p.stepBytes && r.hasRanges && bytes != r.sizes[p.segment] {
			b.Parts = append(b.Parts, Part{int32(len(b.Segments)), bytes})
		}
	}
	b.Segments = append(b.Segments, p.segment)
	if r.tracks&Times != 0 {
		b.Times = append(b.Times, time)
	}
	if r.audience != nil {
		b.Viewers = append(b.Viewers, p.viewer)
		r.audience.viewers[p.viewer].segment = p.segment
		r.beginAccess(p, bytes)
	}
	if r.asking != nil {
		r.ask(p, bytes)
	}
	if r.tracks&Plays != 0 {
		b.Plays = append(b.Plays, p.play)
	}
	if r.sessions != nil {
		b.Sessions = append(b.Sessions, r.sessions.access(p.seat, time, p.segment == p.last))
	}
}
