// Package sampling estimates a replay from a share of the titles, in a cache
// scaled to match. Each title kept has all of its rows, so its reuse is intact.
package sampling

import (
	"context"
	"fmt"
	"math"

	"github.com/zeebo/xxh3"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/rows"
)

// Titles returns the rows of about a share of a trace's titles, from above 0 to
// 1. An object that is no piece of a title is its own. The choice depends only
// on names and the seed, and a larger share keeps all that a smaller one does.
//
// The sample has the trace's name, notes, and first and last times, so a
// warm-up time ends at the same moment. It must be closed, and outlives the
// trace. Replay it as ScaleOf says.
func Titles(ctx context.Context, set *rows.Set, share float64, seed uint64) (*rows.Set, error) {
	if !(share > 0 && share <= 1) {
		return nil, fmt.Errorf("a sample must be above 0%% and at most 100%%, not %v%%", 100*share)
	}
	labels, err := set.Labels()
	if err != nil {
		return nil, err
	}
	c := copier{set: set, labels: labels, objects: set.Objects(), hasViewings: set.Summary().HasViewings}
	if c.choose(share, seed) == 0 {
		return nil, fmt.Errorf("%s: a sample of %.4g%% has none of its %s objects; use a larger --sample",
			set.Name(), 100*share, units.FormatCount(int64(len(c.objects.Size))))
	}
	defer c.builder.Discard()
	if err := set.Scan(ctx, rows.AllColumns, c.add); err != nil {
		return nil, err
	}
	if err := c.builder.Add(&c.raw); err != nil {
		return nil, err
	}
	if err := c.builder.CopySignals(set, c.keepsSignal); err != nil {
		return nil, err
	}
	built, err := c.builder.Finish(ctx, set.Name())
	if err != nil {
		return nil, err
	}
	summary := built.Summary()
	summary.FirstTime, summary.LastTime = set.Summary().FirstTime, set.Summary().LastTime
	summary.Untimed = set.Summary().Untimed
	sample := rows.NewSet(set.Name(), summary, built.Objects(), built, built.Labels)
	sample.AddNotes(set.Notes()...)
	return sample, nil
}

type copier struct {
	set         *rows.Set
	labels      rows.Labels
	objects     rows.Objects
	hasViewings bool
	chosen      flat.Bits
	limit, salt uint64
	builder     rows.Builder
	raw         rows.Raw
	name        []byte
}

// titleName is empty for an object with no title, and valid until the next name is read.
func (c *copier) titleName(object int64) []byte {
	if c.name = c.name[:0]; c.objects.Title != nil && c.objects.Title[object] > 0 {
		c.name = c.labels.Titles.AppendName(c.name, c.objects.Title[object]-1)
	}
	return c.name
}

func (c *copier) objectName(object int64) []byte {
	c.name = c.labels.Objects.AppendName(c.name[:0], object)
	return c.name
}

const drawBits = 53

func (c *copier) draws(name []byte) bool {
	return numeric.Mix(xxh3.Hash(name)^c.salt)>>(64-drawBits) < c.limit
}

// keepsSignal draws an object that has no row by its name.
func (c *copier) keepsSignal(object int64, name []byte) bool {
	if object < 0 {
		return c.draws(name)
	}
	return c.chosen.Has(uint32(object))
}

func (c *copier) choose(share float64, seed uint64) (count int) {
	c.chosen = flat.NewBits(len(c.objects.Size))
	c.limit, c.salt = uint64(math.Ldexp(share, drawBits)), numeric.Mix(seed)
	for object := range int64(len(c.objects.Size)) {
		name := c.titleName(object)
		if len(name) == 0 {
			name = c.objectName(object)
		}
		if c.draws(name) {
			c.chosen.Set(uint32(object))
			count++
		}
	}
	return count
}

func (c *copier) add(batch *rows.Batch) error {
	raw := &c.raw
	for i, object := range batch[rows.Object] {
		if !c.chosen.Has(uint32(object)) {
			continue
		}
		raw.Object.AddText(c.objectName(object))
		raw.Time, raw.Size = append(raw.Time, batch[rows.Time][i]), append(raw.Size, batch[rows.Size][i])
		raw.Offset, raw.Length = append(raw.Offset, batch[rows.Offset][i]), append(raw.Length, batch[rows.Length][i])
		raw.Bitrate, raw.ClientBitrate = append(raw.Bitrate, batch[rows.Bitrate][i]), append(raw.ClientBitrate, batch[rows.ClientBitrate][i])
		raw.ServeAs(c.set, batch, i)
		if c.hasViewings {
			raw.Viewing.AddNumber(uint64(batch[rows.Viewing][i]))
		}
		if c.objects.Title != nil {
			raw.Title.AddText(c.titleName(object))
			raw.Position = append(raw.Position, c.objects.Position[object])
		}
	}
	if raw.Len() < rows.BatchRows {
		return nil
	}
	defer raw.Reset()
	return c.builder.Add(raw)
}
