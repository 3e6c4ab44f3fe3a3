// Package ranking says which of some results is best, and how far that can be
// trusted. It needs nothing but the results, so it works on stored ones too.
package ranking

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/render/answer"
	"github.com/streamreplay/replay/reports/columns"
)

// Baseline is the policy that the others are held against.
const Baseline = "lru"

// Study is the cells that differ only in server, policy, cache size and seed, and
// so belong in one table and on one pair of axes.
type Study struct {
	Title string
	// Results are copies. With OfServers set, each one's Policy is a label that names its server too.
	Results   []harness.Result
	Sizes     []Ranking // ascending
	OfServers bool
}

// Ranking is the policies at one cache size, best first.
type Ranking []Entry

// Entry is one cell, or several that differ only in seed.
type Entry []harness.Result

// subjectOf blanks what varies within a study, so that any other field of a cell tells studies apart.
// A server may bring its own segments, so those are left to Studies.
func subjectOf(r *harness.Result) harness.Cell {
	cell := r.Cell
	cell.Policy, cell.Offline, cell.CacheSize, cell.CacheBytes, cell.Seed = "", false, "", 0, 0
	cell.Server, cell.Segment = "", ""
	return cell
}

// groupBy keeps groups in the order that they first appear.
func groupBy[Key comparable](results []harness.Result, keyOf func(*harness.Result) Key) (groups [][]harness.Result) {
	indices := map[Key]int{}
	for i := range results {
		key := keyOf(&results[i])
		if _, seen := indices[key]; !seen {
			indices[key], groups = len(groups), append(groups, nil)
		}
		groups[indices[key]] = append(groups[indices[key]], results[i])
	}
	return groups
}

func byPolicy(results []harness.Result) (entries []Entry) {
	for _, group := range groupBy(results, func(r *harness.Result) string { return r.Policy }) {
		entries = append(entries, group)
	}
	return entries
}

// Studies groups and ranks results.
func Studies(results []harness.Result) (studies []Study) {
	for _, group := range groupBy(results, subjectOf) {
		if servers := groupBy(group, serverOf); len(servers) > 1 {
			studies = append(studies, Study{Title: labelServers(group, servers), Results: group, Sizes: rank(group), OfServers: true})
			continue
		}
		for _, cut := range groupBy(group, segmentOf) {
			studies = append(studies, Study{Title: columns.Title(&cut[0]), Results: cut, Sizes: rank(cut)})
		}
	}
	return studies
}

func rank(results []harness.Result) (sizes []Ranking) {
	for _, atSize := range groupBy(results, func(r *harness.Result) string { return r.CacheSize }) {
		ranked := Ranking(byPolicy(atSize))
		slices.SortStableFunc(ranked, func(a, b Entry) int { return cmp.Compare(a.rank(), b.rank()) })
		sizes = append(sizes, ranked)
	}
	slices.SortStableFunc(sizes, func(a, b Ranking) int { return cmp.Compare(a.Bytes(), b.Bytes()) })
	return sizes
}

// Policies returns each policy's results at every size, in the order that they were asked for.
func (s Study) Policies() []Entry { return byPolicy(s.Results) }

// DeliveryVaries reports whether policies of one size give viewers different
// amounts, so that their origin bytes cannot be compared as they stand.
func (s Study) DeliveryVaries() bool {
	return slices.ContainsFunc(s.Sizes, func(r Ranking) bool {
		return slices.ContainsFunc(r, func(e Entry) bool { return e.Mean(delivered) != r[0].Mean(delivered) })
	})
}

// Mean returns the mean of a figure over the seeds, or NaN for no entry.
func (e Entry) Mean(of func(*harness.Result) float64) float64 { return e.Estimate(of).Mean }

// Estimate is Mean with its interval.
func (e Entry) Estimate(of func(*harness.Result) float64) numeric.Estimate {
	if len(e) == 0 {
		return numeric.Estimate{Mean: math.NaN(), Low: math.NaN(), High: math.NaN()}
	}
	values := make([]float64, len(e))
	for i := range e {
		values[i] = of(&e[i])
	}
	if slices.Min(values) == slices.Max(values) { // summing would blur a tie
		values = values[:1]
	}
	return numeric.EstimateOf(values)
}

func originBytes(r *harness.Result) float64 { return float64(r.OriginBytes) }
func delivered(r *harness.Result) float64   { return float64(r.BytesRequested) }
func misses(r *harness.Result) float64      { return float64(r.Accesses - r.Hits) }
func burden(r *harness.Result) float64      { return originBytes(r) / max(1, delivered(r)) }

// firstSights are the misses of an infinite cache.
func firstSights(r *harness.Result) float64 {
	return math.Round(float64(r.Accesses) * (1 - r.InfiniteHitRatio))
}

// Burden is the origin's bytes for each byte delivered. The best policy has the
// least. It is NaN for no entry, and for one that is not Sound.
func (e Entry) Burden() float64 {
	if !e.Sound() {
		return math.NaN()
	}
	return e.Mean(burden)
}

func (e Entry) rank() float64 {
	if !e.Sound() {
		return math.Inf(1)
	}
	return e.Burden()
}

// Sound is false of an estimate from a sample that is better not shown.
func (e Entry) Sound() bool {
	const mostShortfall = 0.15
	return e.Mean(func(r *harness.Result) float64 { return r.Basis.Sample.Shortfall }) <= mostShortfall
}

// Name returns what the policy is called in a table.
func (e Entry) Name() string { return answer.Name(e[0].Policy, e[0].Server, e[0].Offline) }

// Bytes returns the cache's size.
func (r Ranking) Bytes() int64 { return r[0][0].CacheBytes }

// Label names the cache's size.
func (r Ranking) Label() string {
	if r.Bytes() == math.MaxInt64 || r[0][0].CacheSize == "unlimited" {
		return "unlimited"
	}
	if typed := r[0][0].CacheSize; strings.HasSuffix(typed, "%") {
		return fmt.Sprintf("%s (%s)", units.FormatBytes(r.Bytes()), typed)
	}
	return units.FormatBytes(r.Bytes())
}

func (r Ranking) where(wanted func(Entry) bool) Ranking {
	return slices.DeleteFunc(slices.Clone(r), func(e Entry) bool { return !wanted(e) })
}

func (r Ranking) first() Entry {
	if len(r) == 0 {
		return nil
	}
	return r[0]
}

// rivals are the entries that can be called best. Beside a real server, the ideal one is only for scale.
func (r Ranking) rivals() Ranking {
	onlyIdeal := r.all(isIdeal)
	return r.where(func(e Entry) bool { return !e[0].Offline && e.Sound() && isIdeal(&e[0]) == onlyIdeal })
}

// Best returns the best online policy, or nil.
func (r Ranking) Best() Entry { return r.rivals().first() }

// Winners returns the online policies that tie for best.
func (r Ranking) Winners() Ranking {
	best := r.Best().Burden()
	return r.rivals().where(func(e Entry) bool { return e.Burden() == best })
}

// BestOffline returns the best offline policy, or nil.
func (r Ranking) BestOffline() Entry {
	return r.where(func(e Entry) bool { return e[0].Offline && e.Sound() }).first()
}

// Baseline returns LRU, or nil.
func (r Ranking) Baseline() Entry {
	return r.where(func(e Entry) bool { return e[0].Policy == Baseline }).first()
}

// Saving returns the share of LRU's burden that an entry spares the origin, or NaN.
func (r Ranking) Saving(e Entry) float64 {
	if lru := r.Baseline().Burden(); lru > 0 {
		return 1 - e.Burden()/lru
	}
	return math.NaN()
}

// Names lists the entries' policies.
func (r Ranking) Names() (names []string) {
	for _, e := range r {
		names = append(names, e.Name())
	}
	return names
}
