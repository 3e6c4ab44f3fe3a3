package columns

import (
	"fmt"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/units"
)

// Title names what a result shares with those of other policies, sizes and seeds.
func Title(r *harness.Result) string {
	title := r.Trace + ", " + r.Segment + " segments"
	if r.Segment == "whole" {
		title = r.Trace + ", whole objects"
	}
	if r.Server != "" && r.Server != (harness.Server{}).String() {
		title += ", under " + r.Server
	}
	if r.Edges > 1 {
		title += fmt.Sprintf(", at %d edges", r.Edges)
	}
	if r.ShieldBytes > 0 {
		title += ", behind a shield of " + units.FormatBytes(r.ShieldBytes)
	}
	if r.Bandwidth != "" {
		title += ", over " + r.Bandwidth
	}
	if r.Playout != (harness.Playout{}).String() {
		title += ", playout " + r.Playout
	}
	if r.Sample > 0 {
		title += fmt.Sprintf(", estimated from a %.4g%% sample", 100*r.Sample)
	}
	return title
}
