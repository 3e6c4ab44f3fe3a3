package rows

import (
	"context"
	"errors"
	"fmt"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/base/units"
)

// MaxNames bounds the distinct objects, titles or viewing values of a trace.
const MaxNames = 1 << 30

var errTooManyNames = fmt.Errorf("more than %s distinct objects or viewings; split or sample the trace", units.FormatCount(MaxNames))

// Builder turns rows in any order into a Set. Its zero value is ready; it must
// be finished or discarded.
type Builder struct {
	// VersionOnResize makes each new size of an object a new object.
	VersionOnResize bool
	// NumberedViewings promises that rows come in time order, and that viewings
	// are numbered from 0 as they start and keep to one title. They then take no memory.
	NumberedViewings bool
	// Logged is what the real cache did with rows whose Traits do not say.
	Logged Logged
	// Untimed says that the times given are only the numbers of rows.
	Untimed bool
	// Edge, unless it is empty, is the edge of all that is added.
	Edge string

	objects, titles, viewings, edges numbering
	signals                          *signalLog
	pieces                           pieces
	store                            *store
	tally                            tally
	batch                            Batch
	titleIDs                         []int64
	rowsSeen                         int64
	unsized, dropped                 int64
	hasClients, hasFragments         bool
	timed, untimed                   bool
}

// Add takes rows, which it may change. A bad value is a *RowError.
func (b *Builder) Add(raw *Raw) error {
	if err := raw.check(); err != nil {
		return err
	}
	if err := b.addSignals(raw.signals); err != nil {
		return err
	}
	if raw.padServed(); raw.Len() > 0 {
		b.timed, b.untimed = b.timed || len(raw.Time) > 0, b.untimed || len(raw.Time) == 0
	}
	if b.timed && b.untimed {
		return errors.New("rows with times and rows without cannot be put in one order; read these files apart, or name the time with --columns time=NAME")
	}
	b.unsized += raw.fillDefaults(b.rowsSeen)
	b.rowsSeen += int64(raw.Len())
	b.dropped += raw.dropEmpty()
	if raw.Len() == 0 {
		return nil
	}
	if max(b.objects.names.Len(), b.viewings.names.Len(), b.titles.names.Len()) > MaxNames {
		return errTooManyNames
	}
	batch := &b.batch
	batch[Time], batch[Size], batch[Offset], batch[Length] = raw.Time, raw.Size, raw.Offset, raw.Length
	batch[Bitrate], batch[ClientBitrate] = raw.Bitrate, raw.ClientBitrate
	if err := b.addServed(raw, batch); err != nil {
		return err
	}
	known := int64(b.objects.names.Len())
	batch[Object] = b.objects.number(&raw.Object, batch[Object])
	if !b.NumberedViewings {
		b.provisionalViewings(raw)
	} else if err := b.numberedViewings(raw); err != nil {
		return err
	}
	if raw.Title.Len() > 0 || len(raw.Position) > 0 {
		b.titleIDs = b.titles.number(&raw.Title, b.titleIDs)
		b.pieces.add(batch[Object], b.titleIDs, raw.Position)
	}
	if raw.Locate != nil {
		b.locate(raw.Locate, known)
	}
	if b.store == nil {
		b.store = &store{}
	}
	if err := b.tally.add(batch, b.objects.names.Len()); err != nil {
		return err
	}
	// Until Finish, a fragment has size 0, and a negative offset counts from the end.
	for _, fragment := range raw.Fragments {
		b.hasFragments, batch[Size][fragment.Row] = true, 0
		batch[Offset][fragment.Row] -= fragment.FromEnd
	}
	return b.store.append(batch)
}

// locate finds the titles of the objects from first on.
func (b *Builder) locate(locate Locator, first int64) {
	var titles Keys
	var objects, positions []int64
	var name, title []byte
	for object := first; object < int64(b.objects.names.Len()); object++ {
		name = b.objects.names.AppendName(name[:0], object)
		var position int64
		if title, position = locate(title[:0], name); len(title) > 0 {
			titles.AddText(title)
			objects, positions = append(objects, object), append(positions, position)
		}
	}
	b.titleIDs = b.titles.number(&titles, b.titleIDs)
	b.pieces.add(objects, b.titleIDs, positions)
}

// Rows returns how many rows have been added, with those that were dropped.
func (b *Builder) Rows() int64 { return b.rowsSeen }

// Discard frees a builder that has not been finished. After Finish it does nothing.
func (b *Builder) Discard() {
	if b.store != nil {
		b.store.spool.Close()
		b.store = nil
	}
	if b.signals != nil {
		b.signals.store.spool.Close()
		b.signals = nil
	}
}

// Finish returns the trace, which the caller must close.
func (b *Builder) Finish(ctx context.Context, name string) (*Set, error) {
	defer b.Discard()
	if b.store == nil {
		if b.dropped > 0 {
			return nil, errors.New("every row has zero length, so there is nothing to replay; check the size and length columns")
		}
		return nil, errors.New("there are no requests in it; a trace needs at least one row")
	}
	inferred, err := b.inferPieces(ctx)
	if err != nil {
		return nil, err
	}
	notes := append(b.notes(), inferred...)
	objectNames, titleNames := b.objects.names, b.titles.names
	labels := Labels{&objectNames, &titleNames, &Names{}}
	var signalled []int64
	if b.signals != nil {
		signalled = b.objects.find(&b.signals.asked.names)
	}
	slots := len(b.objects.slots)
	b.objects, b.titles = numbering{}, numbering{}
	returnMemory(slots)
	b.pieces.cover(objectNames.Len())
	b.tally.objects.Title, b.tally.objects.Position = b.pieces.titles, b.pieces.positions
	source := &built{}
	isServed := b.signals != nil || b.tally.summary.Has&Only(Edge, Client) != 0
	if b.tally.outOfOrder > 0 || b.viewings.names.Len() > 0 || b.hasClients || b.hasFragments || b.VersionOnResize || isServed {
		if b.NumberedViewings && b.tally.summary.HasViewings {
			return nil, errors.New("rows with numbered viewings must come in time order")
		}
		if err := b.renumber(ctx, &labels, source, signalled); err != nil {
			source.signals.spool.Close()
			return nil, err
		}
	}
	if err := b.tally.finish(); err != nil {
		source.signals.spool.Close()
		return nil, err
	}
	if escaped := labels.Objects.escapeInvalid() + labels.Titles.escapeInvalid(); escaped > 0 {
		notes = append(notes, `names that are not UTF-8, kept with \xNN for the odd bytes (see --encoding): `+units.FormatCount(escaped))
	}
	b.tally.summary.Edges = int64(len(source.edgeNames))
	labels.Strangers.escapeInvalid()
	b.tally.summary.Logged.Add(b.Logged)
	source.store, b.tally.summary.Untimed = b.store, b.untimed || b.Untimed
	set := NewSet(name, b.tally.summary, b.tally.objects, source, func() (Labels, error) { return labels, nil })
	set.AddNotes(notes...)
	if resized := b.tally.summary.ResizedObjects; resized > 0 {
		set.AddNotes("objects whose size varied, each given its largest (see --on-resize): " + units.FormatCount(resized))
	}
	b.store = nil
	return set, nil
}

func (b *Builder) notes() (notes []string) {
	for _, note := range []struct {
		count int64
		text  string
	}{
		{b.unsized, "rows with no size, each counted as 1 byte"},
		{b.dropped, "rows of zero length, dropped"},
		{b.tally.outOfOrder, "rows earlier than the row before, sorted by time"},
		{b.pieces.conflicts, "rows that give their object a second title or position, which is ignored"},
	} {
		if note.count > 0 {
			notes = append(notes, note.text+": "+units.FormatCount(note.count))
		}
	}
	return notes
}

// pieces records which title each object is a piece of, and where in it.
type pieces struct {
	titles, positions []int64 // as in Objects
	conflicts         int64
}

func (p *pieces) add(objects, titles, positions []int64) {
	for row, object := range objects {
		title, position := max(valueAt(titles, row)+1, 0), valueAt(positions, row)
		if title == 0 && position == Absent {
			continue
		}
		p.extend(int(object) + 1)
		if p.titles[object] == 0 {
			p.titles[object] = title
		}
		if p.positions[object] == Absent {
			p.positions[object] = position
		}
		if title != 0 && title != p.titles[object] || position != Absent && position != p.positions[object] {
			p.conflicts++
		}
	}
}

func (p *pieces) extend(objects int) {
	p.titles = flat.Grow(p.titles, objects)
	for len(p.positions) < objects {
		p.positions = append(p.positions, Absent)
	}
}

// cover gives every object an entry, if any has one.
func (p *pieces) cover(objects int) {
	if p.titles != nil {
		p.extend(objects)
	}
}
