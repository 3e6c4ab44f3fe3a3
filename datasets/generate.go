// Package datasets generates workloads. The same settings and seed give the same
// trace on every platform, and memory does not grow with the number of rows.
package datasets

import (
	"cmp"
	"context"
	"fmt"

	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/trace"
)

// maxCatalog bounds the objects or titles of a generator.
const maxCatalog = 500_000_000

// build calls fill for batches of rows until it leaves one empty. Rows come in
// time order, and any viewings are numbered from 0 as they start.
func build(ctx context.Context, name string, fill func(*rows.Raw)) (*trace.Trace, error) {
	builder := rows.Builder{NumberedViewings: true}
	defer builder.Discard()
	var raw rows.Raw
	for fill(&raw); raw.Len() > 0; fill(&raw) {
		if err := cmp.Or(ctx.Err(), builder.Add(&raw)); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		raw.Reset()
	}
	set, err := builder.Finish(ctx, name)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return (*trace.Trace)(set), nil
}

// rule is a condition on a setting, and what to say if it does not hold.
type rule struct {
	holds     bool
	complaint string
}

func check(name string, rules ...rule) error {
	for _, rule := range rules {
		if !rule.holds {
			return fmt.Errorf("%s: %s", name, rule.complaint)
		}
	}
	return nil
}

func isShare(value float64) bool { return value >= 0 && value <= 1 }
