package server

import (
	"context"
	"fmt"

	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/rows"
)

// findEcho looks for a shield's log among its edges': a source whose requests nearly
// all come with another source's miss of the same object, while that source's own
// do not. A source is an edge where the trace names several, or else a client.
// It reads the logged verdicts, and so only ever leads to a warning.
func findEcho(ctx context.Context, set *rows.Set) (warning string, _ error) {
	const near, fewest, nearlyAll = second / 20, 50, 0.9
	column, names := rows.Client, set.EdgeNames()
	if len(names) > 1 {
		column = rows.Edge
	} else if !set.Summary().Has.Has(rows.Client) {
		return "", nil
	}
	type sighting struct {
		time           int64
		source         int32
		missed, echoes bool
	}
	latest := make([]sighting, len(set.Objects().Size))
	var sources []struct{ requests, echoes int64 }
	err := set.Scan(ctx, rows.Only(rows.Time, rows.Traits, column), func(batch *rows.Batch) error {
		for i, object := range batch[rows.Object] {
			this, last := sighting{batch[rows.Time][i], int32(batch[column][i]), batch[rows.Traits][i]&rows.LoggedMiss != 0, false}, &latest[object]
			for int(this.source) >= len(sources) {
				sources = append(sources, struct{ requests, echoes int64 }{})
			}
			if sources[this.source].requests++; last.source != 0 && last.source != this.source && this.time-last.time <= near {
				if this.echoes = last.missed; this.echoes {
					sources[this.source].echoes++
				}
				if this.missed && !last.echoes { // the two logs' clocks may put the shield's line first
					sources[last.source].echoes++
				}
			}
			*last = this
		}
		return nil
	})
	for source, s := range sources {
		if source == 0 || s.requests < fewest || float64(s.echoes) < nearlyAll*float64(s.requests) {
			continue
		}
		whose := "of one client"
		if column == rows.Edge {
			whose = "at " + names[source-1]
		}
		return fmt.Sprintf("nearly all the %s requests %s come with a miss of the same object elsewhere, as if a shield's log were among its edges'; "+
			"that counts traffic twice, so give only the edges' logs, and describe the shield with --shield-size or --shield-config", units.FormatCount(s.requests), whose), err
	}
	return "", err
}
