package rows

import (
	"context"
	"strconv"

	"github.com/streamreplay/replay/internal/base/flat"
)

// renumber is the second pass, for what the first could not do on the fly: it
// sorts the rows, and numbers objects, titles and viewings in that order.
func (b *Builder) renumber(ctx context.Context, labels *Labels, into *built, signalled []int64) error {
	pass := &renumbering{
		served:    newServedNumbering(&b.edges.names),
		old:       b.tally.objects,
		oldLabels: *labels,
		labels:    Labels{&Names{}, &Names{}, labels.Strangers},
		objects:   flat.Make[uint32](labels.Objects.Len()),
		titles:    make([]int64, labels.Titles.Len()+1),
		viewings:  viewingNumbering{first: flat.Make[titledViewing](b.viewings.names.Len())},
	}
	pass.hasViewings = b.hasClients || b.viewings.names.Len() > 0
	b.viewings = numbering{}
	if b.VersionOnResize {
		pass.versions, pass.latestSize = map[version]int64{}, flat.Make[int64](labels.Objects.Len())
		pass.changes = map[int64][]versionChange{}
		for _, old := range signalled {
			pass.changes[old] = nil
		}
	}
	sorted := &store{}
	visit := func(batch *Batch) error {
		pass.renumber(batch)
		pass.served.number(batch)
		if err := pass.tally.add(batch, pass.labels.Objects.Len()); err != nil {
			return err
		}
		return sorted.append(batch)
	}
	var err error
	if b.tally.outOfOrder > 0 {
		err = b.store.scanSorted(ctx, b.store.used, runRows, visit)
	} else {
		err = b.store.Scan(ctx, b.store.used, visit)
	}
	b.store.spool.Close()
	pass.tally.summary.HasViewings = pass.hasViewings
	pass.tally.summary.Viewings = pass.viewings.count
	b.store, b.tally, *labels = sorted, pass.tally, pass.labels
	if into.edgeNames = pass.served.edgeNames; err == nil && b.signals != nil {
		err = b.finishSignals(ctx, signalled, pass, into, labels)
	}
	return err
}

type renumbering struct {
	old               Objects
	oldLabels, labels Labels
	tally             tally
	objects           []uint32 // by old number: the new number plus one
	titles            []int64  // by old Objects.Title: the new one
	versions          map[version]int64
	latestSize        []int64 // by old number; nil without versions
	// changes is kept, by old number, for the objects that signals name.
	changes     map[int64][]versionChange
	served      *servedNumbering
	viewings    viewingNumbering
	rowTitles   []int64
	hasViewings bool
}

type version struct{ object, size int64 }

func (r *renumbering) renumber(batch *Batch) {
	r.rowTitles = r.rowTitles[:0]
	for i, old := range batch[Object] {
		if batch[Size][i] == 0 {
			r.placeFragment(batch, i)
		} else if r.latestSize != nil {
			r.latestSize[old] = batch[Size][i]
		}
		batch[Object][i] = r.object(old, batch[Size][i])
		if r.changes != nil {
			r.noteVersion(old, versionChange{batch[Time][i], batch[Object][i]})
		}
		if r.hasViewings {
			title := -old - 1 // an object with no title is its own
			if r.old.Title != nil && r.old.Title[old] != 0 {
				title = r.old.Title[old]
			}
			r.rowTitles = append(r.rowTitles, title)
		}
	}
	if r.hasViewings {
		r.viewings.number(batch[Viewing], r.rowTitles, batch[Time])
	}
}

func (r *renumbering) noteVersion(old int64, now versionChange) {
	if changes, signalled := r.changes[old]; signalled && (len(changes) == 0 || changes[len(changes)-1].object != now.object) {
		r.changes[old] = append(changes, now)
	}
}

// placeFragment gives a row the size that other rows gave its object.
func (r *renumbering) placeFragment(batch *Batch, row int) {
	old, offset := batch[Object][row], batch[Offset][row]
	size := r.old.Size[old]
	if r.latestSize != nil && r.latestSize[old] >= max(offset, 0)+batch[Length][row] {
		size = r.latestSize[old]
	}
	if batch[Size][row] = size; offset < 0 {
		batch[Offset][row] = max(0, size-max(-offset, batch[Length][row]))
	}
}

func (r *renumbering) object(old, size int64) int64 {
	if id, known := r.versions[version{old, size}]; known {
		return id
	}
	names := r.labels.Objects
	id := int64(names.Len())
	switch {
	case r.objects[old] == 0:
		r.objects[old] = uint32(id + 1)
		names.add(r.oldLabels.Objects.codes[old], r.oldLabels.Objects.textOf(old))
	case r.versions == nil:
		return int64(r.objects[old] - 1)
	default:
		name := append(r.oldLabels.Objects.AppendName(nil, old), "#size="...)
		names.add(0, strconv.AppendInt(name, size, 10))
	}
	if r.versions != nil {
		r.versions[version{old, size}] = id
	}
	if r.old.Title != nil {
		objects := &r.tally.objects
		objects.Title = append(objects.Title, r.title(r.old.Title[old]))
		objects.Position = append(objects.Position, r.old.Position[old])
	}
	return id
}

func (r *renumbering) title(old int64) int64 {
	if old != 0 && r.titles[old] == 0 {
		r.labels.Titles.add(r.oldLabels.Titles.codes[old-1], r.oldLabels.Titles.textOf(old-1))
		r.titles[old] = int64(r.labels.Titles.Len())
	}
	return r.titles[old]
}
