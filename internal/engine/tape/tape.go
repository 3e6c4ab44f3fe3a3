// Package tape turns a trace's rows into the sequence of segment accesses that
// a cache sees. That work is the same for every policy and cache size, so it is
// done once, to scratch storage, and each cell plays the tape at its own pace,
// even while it is still being recorded.
package tape

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/engine/rows"
)

// Options say what to record.
type Options struct {
	Tracks Tracks
	// The warm-up is the first WarmupRows rows, and those that arrive within
	// WarmupTime microseconds of the first.
	WarmupRows, WarmupTime int64
	// ScoreByRow scores every row after the warm-up, even of a paced viewing that began in it.
	ScoreByRow bool
	// Window, if set, ends a block at each multiple of that many microseconds.
	Window int64
	// Asker is needed for the Asks track.
	Asker Asker
	// Passes, if set, is the most times that the tape will be played. If all are at once, it needs no scratch storage.
	Passes int
}

// Tape is the accesses of one trace under one cut.
type Tape struct {
	Catalog *Catalog
	// Simple means that each row is a whole viewing of one whole segment.
	Simple bool

	set      *rows.Set
	options  Options
	spool    flat.Spool
	unscored Unscored

	mutex    sync.Mutex
	changed  sync.Cond // for the readers
	freed    sync.Cond // for the recorder
	relay    relay
	blocks   []storedBlock
	finished bool
	failure  error
}

type storedBlock struct {
	Header
	spool    *flat.Spool
	segments flat.Extent[Segment]
	sizes    flat.Extent[uint32]
	times    flat.Extent[int64]
	viewers  flat.Extent[Viewer]
	next     flat.Extent[int64]
	plays    flat.Extent[Play]
	sessions flat.Extent[Session]
	asks     flat.Extent[Ask]
	signals  flat.Extent[Signal]
	parts    flat.Extent[Part]
	starts   flat.Extent[Start]
	marks    flat.Extent[Mark]
	events   flat.Extent[Event]
	short    flat.Extent[Shortfall]
}

// New returns a blank tape. Readers wait until Record is called.
func New(set *rows.Set, content *Catalog, options Options) *Tape {
	t := &Tape{
		Catalog: content, set: set, options: options,
		Simple: content.Uncut() && IsSimple(set.Summary()),
	}
	t.changed.L, t.freed.L = &t.mutex, &t.mutex
	return t
}

// IsSimple reports whether each row is a whole viewing of one whole object.
func IsSimple(s rows.Summary) bool { return s.WholeObjects() && s.PacedRows == 0 && !s.HasViewings }

// Tracks returns the optional columns that the tape has.
func (t *Tape) Tracks() Tracks { return t.options.Tracks }

// HasWarmup reports whether any rows are warm-up.
func (t *Tape) HasWarmup() bool { return t.options.WarmupRows > 0 || t.options.WarmupTime > 0 }

// Unscored returns what the warm-up left out, once Record or a Play has returned.
func (t *Tape) Unscored() Unscored { return t.unscored }

// Record fills the tape. Its readers get its error too.
func (t *Tape) Record(ctx context.Context) error {
	err := newRecorder(ctx, t).record()
	if err == nil && t.options.Tracks&Future != 0 {
		err = t.findNextAccesses(ctx)
	}
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.finished, t.failure = true, err
	t.changed.Broadcast()
	return err
}

// Close frees the tape, once Record has returned and its readers are done.
func (t *Tape) Close() {
	t.spool.Close()
	for i := range t.relay.spools {
		t.relay.spools[i].Close()
	}
}

func put[T any](s *flat.Spool, extent *flat.Extent[T], values []T) (err error) {
	*extent, err = flat.AppendSpool(s, values)
	return err
}

func (t *Tape) store(b *Block) error {
	s, sizes := t.nextSpool(), b.Sizes
	if s == &t.spool {
		sizes = nil // quicker to look up again than to write to disk
	}
	stored := storedBlock{Header: b.Header, spool: s}
	err := cmp.Or(put(s, &stored.segments, b.Segments), put(s, &stored.sizes, sizes), put(s, &stored.times, b.Times), put(s, &stored.viewers, b.Viewers),
		put(s, &stored.plays, b.Plays), put(s, &stored.sessions, b.Sessions), put(s, &stored.parts, b.Parts), put(s, &stored.starts, b.Starts),
		put(s, &stored.asks, b.Asks), put(s, &stored.signals, b.Signals), put(s, &stored.marks, b.Marks), put(s, &stored.events, b.Events), put(s, &stored.short, b.Shortfalls))
	if err != nil {
		return err
	}
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.blocks = append(t.blocks, stored)
	t.changed.Broadcast()
	return nil
}

// findNextAccesses looks for each access's next one at the same edge.
func (t *Tape) findNextAccesses(ctx context.Context) (err error) {
	edges := 1
	if t.options.Tracks&Asks != 0 {
		edges = t.options.Asker.Edges()
	}
	if int64(edges)*int64(len(t.Catalog.Sizes)) > MaxSegments {
		return fmt.Errorf("%s: its segments at every edge are too many for a policy that sees the future; use fewer edges, or an online policy", t.set.Name())
	}
	finder := flat.NewNextUseFinder(edges * len(t.Catalog.Sizes))
	var segments []Segment
	var asks []Ask
	for i, block := range slices.Backward(t.blocks) {
		if err = cmp.Or(get(&t.spool, true, block.segments, &segments), get(&t.spool, edges > 1, block.asks, &asks)); err != nil {
			return err
		}
		for at, ask := range asks {
			segments[at] = segments[at]*Segment(edges) + Segment(ask.Edge)
		}
		next, err := flat.AppendSpool(&t.spool, flat.NextUses(finder, block.First, segments))
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		t.mutex.Lock()
		t.blocks[i].next = next
		t.mutex.Unlock()
	}
	return nil
}

// wait returns block i once it is recorded, or io.EOF.
func (t *Tape) wait(i int, tracks Tracks) (storedBlock, error) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	for !t.finished && (i >= len(t.blocks) || tracks&Future != 0) {
		t.changed.Wait()
	}
	if t.failure != nil || i >= len(t.blocks) {
		return storedBlock{}, cmp.Or(t.failure, io.EOF)
	}
	return t.blocks[i], nil
}

func get[T any](s *flat.Spool, wanted bool, extent flat.Extent[T], values *[]T) (err error) {
	if wanted {
		*values, err = flat.ReadSpool(s, extent, *values)
	}
	return err
}

// Play passes each block to visit, with the wanted tracks filled. The block is reused.
func (t *Tape) Play(ctx context.Context, tracks Tracks, visit func(*Block) error) error {
	pass, err := t.beginPass()
	if err != nil {
		return err
	}
	defer t.endPass(pass)
	var b Block
	for i := 0; ; i++ {
		stored, err := t.wait(i, tracks)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		s, viewers := stored.spool, tracks&Viewers != 0
		b.Header = stored.Header
		err = cmp.Or(ctx.Err(), get(s, true, stored.segments, &b.Segments), get(s, tracks&Sizes != 0, stored.sizes, &b.Sizes), get(s, true, stored.parts, &b.Parts),
			get(s, true, stored.starts, &b.Starts), get(s, true, stored.marks, &b.Marks),
			get(s, tracks&Times != 0, stored.times, &b.Times), get(s, tracks&Future != 0, stored.next, &b.Next),
			get(s, tracks&Plays != 0, stored.plays, &b.Plays), get(s, tracks&Sessions != 0, stored.sessions, &b.Sessions),
			get(s, tracks&Asks != 0, stored.asks, &b.Asks), get(s, tracks&Asks != 0, stored.signals, &b.Signals),
			get(s, viewers, stored.viewers, &b.Viewers), get(s, viewers, stored.events, &b.Events), get(s, viewers, stored.short, &b.Shortfalls))
		if err != nil {
			return err
		}
		if t.leaveBehind(pass, i+1); tracks&Sizes != 0 && stored.sizes.Count == 0 {
			b.Sizes = t.Catalog.appendSizes(b.Sizes, b.Segments)
		}
		if err := visit(&b); err != nil {
			return err
		}
	}
}
