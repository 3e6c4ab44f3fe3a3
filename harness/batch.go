package harness

import (
	"cmp"
	"math"
	"slices"

	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/policies"
)

// batch is the jobs that a worker takes at once: one, or the sizes that a policy plays together, from the smallest.
type batch []*job

// sizesAtOnce is how many jobs like this one can share a pass over the tape.
func (j *job) sizesAtOnce() int {
	if j.deployment != nil || !j.settings.PlaysTogether() {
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
	var total float64
	for _, jobs := range alike {
		total += batch(jobs).time()
	}
	for _, jobs := range alike {
		slices.SortStableFunc(jobs, func(a, b *job) int { return cmp.Compare(a.settings.Capacity, b.settings.Capacity) })
		// Sizes are split up rather than leave workers idle, and dealt out so that each batch has small and large.
		passes := max((len(jobs)-1)/jobs[0].sizesAtOnce()+1, min(len(jobs), int(math.Round(batch(jobs).time()/total*float64(workers)))))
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

// urgency is mostly the batch's time. But a ceiling goes first, since no cell can be stored before it.
func (b batch) urgency() float64 {
	if !b[0].isCell() {
		return math.Inf(1)
	}
	return b.time()
}

// time is a guess, against LRU's. What sees the future is put low, to start late, since it must wait for the whole tape.
func (b batch) time() float64 {
	const slow, followsViewers, server, plain, furtherSize = 20, 8, 3, 2, 0.4
	j := b[0]
	definition, time := j.spec.Definition, float64(plain)
	switch {
	case definition.Slow:
		time = slow
	case definition.Needs&(policies.Viewers|policies.PartialSegments) != 0:
		time = followsViewers
	case j.sizesAtOnce() > 1, definition.Offline(), !j.isCell():
		time = 1
	}
	if j.deployment != nil {
		time += server
	}
	return time * (1 + furtherSize*float64(len(b)-1))
}
