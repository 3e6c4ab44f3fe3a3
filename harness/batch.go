package harness

import (
	"cmp"
	"slices"

	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/policies"
)

// batch is the jobs that a worker takes at once: one, or the sizes that a policy plays together, from the smallest.
type batch []*job

func (j *job) takesBlocks() bool { return j.deployment == nil && j.settings.TakesBlocks() }

// sizesAtOnce is how many jobs like this one can share a pass over the tape.
func (j *job) sizesAtOnce() int {
	if !j.takesBlocks() {
		return 1
	}
	return min(j.spec.Definition.SizesAtOnce, proxy.MostCaches)
}

// batches returns a reel's jobs in the order to start them, the longest first. It never changes a
// figure. Sizes that would not fit together in a worker's memory are played apart, by Hit and Miss.
func (r *reel) batches(workers int, memoryEach int64) (all []batch) {
	var alike [][]*job
	type kind struct {
		Cell
		policy int
	}
	indexOf := map[kind]int{}
	for _, j := range r.jobs {
		key := kind{j.cell, j.policy}
		key.CacheSize, key.CacheBytes = "", 0
		if index, seen := indexOf[key]; seen && j.sizesAtOnce() > 1 {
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
		for _, b := range dealt {
			if b.memory() <= memoryEach || b[0].sizesAtOnce() == 1 {
				all = append(all, b)
				continue
			}
			for _, j := range b {
				j.settings.Blocks, all = false, append(all, batch{j})
			}
		}
	}
	slices.SortStableFunc(all, func(a, b batch) int { return cmp.Compare(b.urgency(), a.urgency()) })
	return all
}

// memory is 0 if the jobs' needs have not been measured. Those are of Hit and Miss, whose queues hold no sizes.
func (b batch) memory() (bytes int64) {
	const blockwiseMargin = 3
	if b[0].sizesAtOnce() == 1 {
		return b[0].memory
	}
	for _, j := range b {
		bytes += blockwiseMargin * j.memory
	}
	return bytes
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
