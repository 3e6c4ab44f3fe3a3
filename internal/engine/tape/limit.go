package tape

import (
	"context"
	"errors"
	"fmt"

	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/rows"
)

// MaxAccesses bounds what a cut may make of a trace's rows. A tape that long takes 40 GB of scratch storage or more.
const MaxAccesses = 10_000_000_000

// CheckAccesses refuses a cut that makes more than MaxAccesses. It reads rows
// only where the trace's totals leave that open.
func CheckAccesses(ctx context.Context, set *rows.Set, cut Cut) error {
	if cut.isWhole() {
		return nil
	}
	summary, bitrates := set.Summary(), set.Objects().Bitrate
	shortest := cut.bytesFor(bitrates, 0)
	for object := range set.Objects().Size {
		shortest = min(shortest, cut.bytesFor(bitrates, int64(object)))
	}
	if summary.BytesRequested/shortest <= MaxAccesses-2*summary.Rows {
		return nil
	}
	var accesses, rowsRead int64
	errPast := errors.New("past the limit")
	err := set.Scan(ctx, rows.Only(rows.Offset, rows.Length), func(batch *rows.Batch) error {
		for i, object := range batch[rows.Object] {
			step, offset := cut.bytesFor(bitrates, object), batch[rows.Offset][i]
			accesses += (offset+batch[rows.Length][i]-1)/step - offset/step + 1
		}
		if rowsRead += int64(batch.Len()); accesses > MaxAccesses {
			return errPast
		}
		return nil
	})
	if errors.Is(err, errPast) {
		return fmt.Errorf("its first %s rows would make %s accesses, and the limit is %s; use a larger --segment, or replay a --sample",
			units.FormatCount(rowsRead), units.FormatCount(accesses), units.FormatCount(MaxAccesses))
	}
	return err
}
