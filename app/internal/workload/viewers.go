package workload

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/engine/rows"
)

// watchedShares returns how far each viewing of a video got, from 0 to 1. A video
// is a title of pieces, where that is the furthest piece asked for, or an object
// that is paced or read in parts, where it is the bytes delivered: players fetch a
// file's index from its very end, so the furthest byte would say nothing.
func watchedShares(ctx context.Context, set *rows.Set, partial []bool) ([]float32, error) {
	summary, objects := set.Summary(), set.Objects()
	if objects.Title == nil && objects.Bitrate == nil && summary.PartialRows == 0 {
		return nil, nil
	}
	places := placesInTitles(objects)
	var shares []float32
	var row int64
	err := set.Scan(ctx, rows.Only(rows.Length, rows.Viewing), func(batch *rows.Batch) error {
		for i, object := range batch[rows.Object] {
			viewing := row
			if row++; summary.HasViewings {
				viewing = batch[rows.Viewing][i]
			}
			if viewing < 0 || viewing >= row {
				return errors.New(set.Name() + ": a viewing number is out of range; import the trace again")
			}
			shares = flat.Grow(shares, int(viewing)+1)
			if places != nil && places[object] > 0 {
				shares[viewing] = max(shares[viewing], places[object])
			} else if isWholeVideo(objects, object, partial) {
				shares[viewing] = min(1, shares[viewing]+float32(ratio(batch[rows.Length][i], objects.Size[object])))
			}
		}
		return nil
	})
	return slices.DeleteFunc(shares, func(share float32) bool { return share == 0 }), err
}

func isWholeVideo(objects rows.Objects, object int64, partial []bool) bool {
	return (objects.Title == nil || objects.Title[object] == 0 || objects.Position[object] == rows.Absent) &&
		(partial[object] || objects.Bitrate != nil && objects.Bitrate[object] > 0)
}

// placesInTitles returns how far through its title each piece ends, or 0 for other
// objects. A title runs from the first piece that anyone asked for to the last.
func placesInTitles(objects rows.Objects) []float32 {
	if objects.Title == nil {
		return nil
	}
	titles := slices.Repeat([]stretch{{math.MaxInt64, 0}}, int(slices.Max(objects.Title))+1)
	for object, title := range objects.Title {
		if position := objects.Position[object]; position != rows.Absent {
			titles[title] = stretch{min(titles[title].start, position), max(titles[title].end, position)}
		}
	}
	places := make([]float32, len(objects.Title))
	for object, title := range objects.Title {
		if position, span := objects.Position[object], titles[title]; title > 0 && position != rows.Absent {
			places[object] = float32((float64(position-span.start) + 1) / (float64(span.end-span.start) + 1))
		}
	}
	return places
}
