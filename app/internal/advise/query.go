package advise

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/streamreplay/replay/internal/engine/rows"
)

// queryRule says which parameters of a query a key keeps.
type queryRule struct{ kept, ignored []string }

func (q queryRule) apply(name string) string {
	path, query, _ := strings.Cut(name, "?")
	separator := "?"
	for parameter := range strings.SplitSeq(query, "&") {
		if label, _, _ := strings.Cut(parameter, "="); slices.Contains(q.kept, label) {
			path, separator = path+separator+parameter, "&"
		}
	}
	return path
}

// findIgnorable looks for parameters that split one object into many. The only evidence that a log has of two
// URLs being one object is their size, so it keeps just the parameters that are needed to tell sizes apart.
func findIgnorable(set *rows.Set) (rule queryRule, found bool, _ error) {
	const sampled, mostTried, mostKept = 20_000, 16, 4
	labels, err := set.Labels()
	if err != nil || labels.Objects.Numeric() {
		return rule, false, err
	}
	var names []string
	var sizes []int64
	uses, every := map[string]int{}, uint64(1+labels.Objects.Len()/sampled)
	for object, size := range set.Objects().Size {
		name := string(labels.Objects.AppendName(nil, int64(object)))
		path, query, _ := strings.Cut(name, "?")
		if xxh3.HashString(path)%every != 0 || len(names) == 5*sampled {
			continue
		}
		names, sizes = append(names, name), append(sizes, size)
		for parameter := range strings.SplitSeq(query, "&") {
			if label, _, _ := strings.Cut(parameter, "="); label != "" {
				uses[label]++
			}
		}
	}
	if len(uses) == 0 {
		return rule, false, nil
	}
	rule.ignored = slices.Sorted(maps.Keys(uses))
	slices.SortStableFunc(rule.ignored, func(a, b string) int { return uses[b] - uses[a] })
	// judge counts the names that would join another, and those of them that differ from it in size.
	judge := func(kept []string) (merged, clashes int) {
		sizeOf := make(map[string]int64, len(names))
		for i, name := range names {
			key := queryRule{kept: kept}.apply(name)
			if size, isTaken := sizeOf[key]; !isTaken {
				sizeOf[key] = sizes[i]
			} else if merged++; size != sizes[i] {
				clashes++
			}
		}
		return merged, clashes
	}
	merged, clashes := judge(nil)
	for 20*clashes > merged && len(rule.kept) < mostKept {
		best, bestShare := -1, float64(clashes)/float64(merged)
		for i, label := range rule.ignored[:min(len(rule.ignored), mostTried)] {
			if m, c := judge(append(rule.kept, label)); m > 0 && isWord(label) && float64(c)/float64(m) < bestShare {
				best, bestShare, merged, clashes = i, float64(c)/float64(m), m, c
			}
		}
		if best < 0 {
			break
		}
		rule.kept, rule.ignored = append(rule.kept, rule.ignored[best]), slices.Delete(rule.ignored, best, best+1)
	}
	return rule, merged > 0 && 20*clashes <= merged, nil
}

// isWord reports whether a name from a log can stand in a configuration as it is.
func isWord(name string) bool {
	return strings.Trim(strings.ToLower(name), "abcdefghijklmnopqrstuvwxyz0123456789_") == ""
}

// rekey returns the trace as a cache with that rule would see it. It must be closed.
func rekey(ctx context.Context, set *rows.Set, rule queryRule) (*rows.Set, error) {
	labels, err := set.Labels()
	if err != nil {
		return nil, err
	}
	var builder rows.Builder
	defer builder.Discard()
	var raw rows.Raw
	flush := func() error {
		defer raw.Reset()
		return builder.Add(&raw)
	}
	var name []byte
	err = set.Scan(ctx, rows.AllColumns, func(batch *rows.Batch) error {
		for row, object := range batch[rows.Object] {
			name = labels.Objects.AppendName(name[:0], object)
			raw.Object.AddText([]byte(rule.apply(string(name))))
			raw.Time = append(raw.Time, batch[rows.Time][row])
			raw.ServeAs(set, batch, row)
		}
		raw.Size, raw.Bitrate = append(raw.Size, batch[rows.Size]...), append(raw.Bitrate, batch[rows.Bitrate]...)
		raw.Offset, raw.Length = append(raw.Offset, batch[rows.Offset]...), append(raw.Length, batch[rows.Length]...)
		return flush()
	})
	signals, edges := set.Signals(), append([]string{""}, set.EdgeNames()...)
	for count := 1; err == nil; count++ {
		s, hasNext := signals.Next()
		if !hasNext {
			err = errors.Join(signals.Err(), flush())
			break
		}
		raw.AddSignal(s.Kind, s.Time, []byte(rule.apply(string(s.AppendName(name[:0], labels)))), s.Client,
			rows.Served{MaxAge: s.MaxAge, FetchTime: s.FetchTime, Validator: s.Validator, Traits: s.Traits, Edge: []byte(edges[s.Edge])})
		if count%rows.BatchRows == 0 {
			err = flush()
		}
	}
	if err != nil {
		return nil, err
	}
	return builder.Finish(ctx, set.Name())
}
