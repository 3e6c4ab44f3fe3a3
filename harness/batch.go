package harness

import (
	"cmp"
	"slices"

	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/policies"
)

// batch is the jobs that a worker takes at once: one, or the sizes that a policy plays together, from the smallest.
type batch []*job

// sizesAtOnce is how many jobs like this one can share a pass over the tape.
func (j *job) sizesAtOnce() int {
	if j.deployment != nil || !j.settings.TakesBlocks() {
		return 1
	}
	return max(1, min(j.spec.Definition.SizesAtOnce, proxy.MostCaches))
}

// batches returns a reel's jobs in the order to start them, the longest first. It never
// changes a figure. Unless together is set, each job is a batch of its own.
func (r *reel) batches(together bool, workers int) (all []batch) {
	var alike [][]*job
	indexOf := map[Cell]int{}
	for _, j := range r.jobs {
		key := j.cell
		key.CacheSize, key.CacheBytes = "", 0
		if index, seen := indexOf[key]; seen && j.isCell() && alike[index][0].isCell() && together && j.sizesAtOnce() > 1 {
			alike[index] = append(alike[index], j)
		} else {
			indexOf[key], alike = len(alike), append(alike, []*job{j})
		}
	}
	for _, jobs := range alike {
		slices.SortStableFunc(jobs, func(a, b *job) int { return cmp.Compare(a.settings.Capacity, b.settings.Capacity) })
		// Sizes are split up rather than leave workers idle, and dealt out so that each batch has small and large.
		passes := max((len(jobs)-1)/jobs[0].sizesAtOnce()+1, min(len(jobs), workers/len(alike)))
		dealt := make([]batch, passes)
		for i, j := range jobs {
			dealt[i%passes] = append(dealt[i%passes], j)
		}
		all = append(all, dealt...)
	}
	slices.SortStableFunc(all, func(a, b batch) int { return cmp.Compare(b.urgency(), a.urgency()) })
	return all
}

// urgency is a guess at the batch's time, against LRU's. But a ceiling goes first, since no cell
// can be stored before it; and what sees the future goes last but for the quickest, since it must wait for the whole tape.
func (b batch) urgency() float64 {
	const ceiling, slow, followsViewers, server, plain, furtherSize = 1e6, 20, 8, 3, 2, 0.3
	j := b[0]
	definition, time := j.spec.Definition, 0.0
	switch {
	case !j.isCell():
		return ceiling
	case definition.Slow:
		time = slow
	case definition.Needs&(policies.Viewers|policies.PartialSegments) != 0:
		time = followsViewers
	case j.sizesAtOnce() > 1:
		time = 1 + furtherSize*float64(len(b)-1)
	case definition.Offline():
		time = 1
	default:
		time = plain
	}
	if j.deployment != nil {
		time += server
	}
	return time
}
