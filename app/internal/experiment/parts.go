package experiment

import (
	"context"
	"fmt"
	"slices"

	"github.com/streamreplay/replay/app/internal/campaign"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/trace"
)

// ordered is a map that keeps the order in which its keys first came.
type ordered[Key comparable, Value any] struct {
	byKey  map[Key]*Value
	values []*Value
}

// at returns the value of a key, which is initial if the key is new.
func (o *ordered[Key, Value]) at(key Key, initial Value) *Value {
	if o.byKey == nil {
		o.byKey = map[Key]*Value{}
	}
	if o.byKey[key] == nil {
		kept := initial
		o.byKey[key], o.values = &kept, append(o.values, &kept)
	}
	return o.byKey[key]
}

// cellKey is a cell, but for the lists within its condition.
type cellKey struct {
	trace, policy, size string
	seed                uint64
}

// block is every combination of its lists.
type block struct {
	policies []policies.Spec
	sizes    []harness.CacheSize
	seeds    []uint64
	// listed is set if the policies were asked for, and so run under a named server too.
	listed bool
}

func (b *block) shape() string {
	var names []string
	for _, spec := range b.policies {
		names = append(names, spec.Text)
	}
	return fmt.Sprintf("%q %q %t", names, b.sizes, b.listed)
}

// blocks covers the cells of the runs, each once. It joins sizes, then policies,
// then seeds, so that a plain sweep is one block and reads its trace once.
func (c *condition) blocks() []*block {
	var rows, sheets ordered[cellKey, block]
	seen := map[cellKey]bool{}
	for _, r := range c.runs {
		for _, seed := range r.scope.seeds {
			row := rows.at(cellKey{policy: r.spec.Text, seed: seed}, block{policies: []policies.Spec{r.spec}, seeds: []uint64{seed}})
			row.listed = row.listed || !r.byDefault && c.sweep.OnlyOwnEviction
			for _, size := range r.scope.sizes {
				if key := (cellKey{policy: r.spec.Text, size: size.String(), seed: seed}); !seen[key] {
					seen[key], row.sizes = true, append(row.sizes, size)
				}
			}
		}
	}
	for _, row := range rows.values {
		sheet := sheets.at(cellKey{size: fmt.Sprintf("%q %t", row.sizes, row.listed), seed: row.seeds[0]}, block{sizes: row.sizes, seeds: row.seeds, listed: row.listed})
		sheet.policies = append(sheet.policies, row.policies...)
	}
	if c.seeded {
		return sheets.values
	}
	var blocks ordered[string, block]
	for _, sheet := range sheets.values {
		joined := blocks.at(sheet.shape(), block{policies: sheet.policies, sizes: sheet.sizes, listed: sheet.listed})
		joined.seeds = append(joined.seeds, sheet.seeds...)
	}
	return blocks.values
}

func (c *condition) part(b *block) campaign.Part {
	sweep := c.sweep
	sweep.Policies, sweep.CacheSizes, sweep.Seeds = b.policies, b.sizes, b.seeds
	sweep.OnlyOwnEviction = sweep.OnlyOwnEviction && !b.listed
	return campaign.Part{
		Name: c.name, Files: slices.Clone(c.files), Recipe: c.recipe(b.seeds[0]), Sweep: sweep,
		Open: func(ctx context.Context) (*trace.Trace, error) { return c.open(ctx, b.seeds[0]) },
	}
}

// Replays returns the work behind the policy with a label on a figure, in a part for each trace and seed.
func (c Case) Replays(figure, label string) (parts []campaign.Part) {
	index := slices.IndexFunc(c.Figures, func(f Figure) bool { return f.Name == figure })
	if index < 0 {
		return nil
	}
	for _, r := range c.runs[c.Figures[index].sweep] {
		if r.label != label {
			continue
		}
		for _, seed := range r.scope.seeds {
			parts = append(parts, r.condition.part(&block{[]policies.Spec{r.spec}, r.scope.sizes, []uint64{seed}, !r.byDefault}))
		}
	}
	return parts
}
