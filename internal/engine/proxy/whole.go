package proxy

import (
	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/engine/tape"
)

// miss is an access that missed, and the size of its segment.
type miss struct {
	size    int64
	index   int32
	refused bool
}

// playWhole is the hot loop, for cells where everything is at full quality. It
// only lists the misses. Counting them in a loop of its own is several times
// cheaper, because no mispredicted branch comes between the memory reads.
func (r *replay) playWhole(policy Policy, from, to int) {
	c := r.cache
	segments, before := c.block.Segments[:to], len(r.misses)
	for i := from; i < len(segments); i++ {
		if i >= r.pauseAt {
			r.pause(i)
		}
		s := segments[i]
		c.at = i
		if c.Holds(s) {
			policy.Hit(s)
			continue
		}
		size := c.Size(s)
		c.missing = s
		if size <= c.capacity {
			policy.Miss(s)
		} else {
			r.passBy(s)
		}
		r.misses = append(r.misses, miss{size, int32(c.at), c.missing != noSegment})
		c.missing = noSegment
	}
	if !r.scoring {
		r.misses = r.misses[:before]
	}
}

// scoreWhole counts a block's scored misses.
func (r *replay) scoreWhole(block *tape.Block) {
	counts, misses := &r.counts, r.misses
	r.misses = r.misses[:0]
	if r.rehearsing {
		return
	}
	if r.simple && len(r.startups) == 1 {
		r.waits = flat.Resize(r.waits, len(misses))
		for i, m := range misses {
			r.waits[i] = uint32(min(m.size, tape.StartupBytes))
		}
		r.delayWhole(r.waits)
	} else if r.simple {
		for _, m := range misses {
			r.delayStart(block.First+int64(m.index), 8*min(m.size, tape.StartupBytes))
		}
	}
	alongside(misses, block.Starts, func(start tape.Start) int32 { return start.Index }, func(_ *miss, start tape.Start) {
		r.delayStart(start.Viewing, start.Bits)
	})
	alongside(misses, block.Parts, func(part tape.Part) int32 { return part.Index }, func(m *miss, part tape.Part) { m.size = part.Bytes })
	var missedBytes, refusedBytes int64
	for _, m := range misses {
		if missedBytes += m.size; m.refused {
			refusedBytes += m.size
		}
	}
	r.countMisses(int64(len(misses)), missedBytes)
	counts.BytesHit += block.Scored.Bytes
	counts.QualityHits = float64(counts.Accesses - counts.Misses)
	r.chargeOrigin(refusedBytes)
}

func (r *replay) countMisses(misses, bytes int64) {
	r.counts.Misses += misses
	r.counts.OriginRequests += misses
	r.counts.BytesHit -= bytes
}

// alongside calls both for each entry of a block's list whose access missed.
func alongside[Entry any](misses []miss, entries []Entry, indexOf func(Entry) int32, both func(*miss, Entry)) {
	for _, entry := range entries {
		index := indexOf(entry)
		for len(misses) > 0 && misses[0].index < index {
			misses = misses[1:]
		}
		if len(misses) > 0 && misses[0].index == index {
			both(&misses[0], entry)
		}
	}
}
