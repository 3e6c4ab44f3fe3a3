package video

import (
	"math"
	"slices"
	"time"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/policies"
)

func init() {
	rule := policies.Choice("threshold", "Φ: the entropy of the files' popularities, or the least or the greatest file entropy",
		entropyOfSet, leastEntropy, greatestEntropy)
	length := policies.Duration("prefix", 5*time.Minute, "the playing time of a file's prefix")
	share := policies.Float("prefix-share", 0.2, 0, 1, "the prefix area's share of the cache")
	alpha := policies.Float("alpha", 0.01, 1e-9, 1e9, "α, which is added to the counts of rewinds and of skips")
	unit := policies.Duration("time-unit", time.Second, "the unit of time in the popularity, and so the 1 that is added to an age")
	first := policies.Choice("first-interval", "the interval at a first access: the time since the replay began, or one unit", sinceReplayBegan, oneUnit)
	entropy := policies.Choice("entropy", "whether popularities are scaled to sum to 1 before their entropy is taken", "normalised", "raw")
	setBase := policies.Float("set-base", 10, 2, 10, "the base of the logarithm in threshold=set; a file's entropy is always in base 10")
	rewind := policies.Choice("rewind", "what a rewind counts for: the segment that it lands in, or all that it goes back over", "target", "span")
	prefetched := policies.Choice("prefetched", "whether a prefetch is logged as an access", "unlogged", "logged")
	seekLimit := policies.Int("seek-limit", 256, 0, math.MaxInt32, "the most segments that one seek is logged in; 0 ignores seeks")
	exact := policies.Int("exact", 4096, 0, math.MaxInt32, "entropies are exact until the files seen have this many segments, and then are reused for a while")
	exactVictims := policies.Int("exact-victims", 65536, 0, math.MaxInt32, "past this many members, an area takes its victims from a shortlist of its least popular eighth")
	policies.Register(policies.Definition{
		Name:       "diff-attribute",
		Summary:    "Keeps the most popular segments, and prefetches the prefix of a file whose segments are evenly popular.",
		Source:     "Nie, Zhang, Guo and Yang, 2015",
		Needs:      policies.Clock | policies.Viewers,
		Parameters: []policies.Parameter{rule, length, share, alpha, unit, first, entropy, setBase, rewind, prefetched, seekLimit, exact, exactVictims},
		New: func(cache *policies.Cache, args policies.Args) policies.Policy {
			formula := popularity{alpha.Of(args), unit.Of(args).Seconds(), first.Of(args)}
			logs, reserved := newLogbook(cache, formula, entropy.Of(args) == "raw", setBase.Of(args)), shareOf(cache, share.Of(args))
			ahead := (*proxy.Cache)(cache).State() // right for titles too where each is one segment, and harmless elsewhere
			p := &diffAttribute{
				cache: cache, logs: &logs, threshold: newThreshold(&logs, rule.Of(args), exact.Of(args)),
				prefixes: newPrefixes(cache, length.Of(args)), prefixLogs: perTitle[accessLog](cache), settled: flat.NewBits(cache.Titles()),
				rewindsSpan: rewind.Of(args) == "span", logsPrefetch: prefetched.Of(args) == "logged", seekLimit: segment(seekLimit.Of(args)),
				prefixArea: area[title]{room{limit: reserved}, newRanking[title](perTitle[uint32](cache), exactVictims.Of(args), ahead)},
				suffixArea: area[segment]{room{limit: cache.Capacity() - reserved}, newRanking[segment](policies.PerSegment[uint32](cache), exactVictims.Of(args), ahead)},
			}
			p.suffixArea.unplayed = newParallelLines[segment](cache, unplayedSlope, flat.Make[uint64](cache.Segments()))
			return p
		},
	})
}

type diffAttribute struct {
	cache                     *policies.Cache
	logs                      *logbook
	threshold                 threshold
	prefixes                  prefixes
	rewindsSpan, logsPrefetch bool
	seekLimit                 segment

	// The prefix area holds prefixes, whole but for what the server removes, and the suffix area any segment.
	prefixArea area[title]
	suffixArea area[segment]
	// prefixLogs sums the logs of each prefix in the prefix area.
	prefixLogs []accessLog
	// settled has the files whose prefix is in the prefix area, or is too large for it.
	settled   flat.Bits
	displaced []contender // scratch for admit
}

// area is a part of the cache, with its least popular member on top.
type area[ID ~uint32] struct {
	room
	ranking[ID]
}

type contender struct {
	segment segment
	cost    line
}

// Thresholds returns what Φ was at the latest access under each rule. It reads
// every log, and changes no later decision.
func (p *diffAttribute) Thresholds() (minimum, set, maximum float64) {
	logs := *p.logs // reading brings the files' sums up to date, which would change when a reused Φ expires
	logs.files = slices.Clone(logs.files)
	minimum, maximum = logs.extremes()
	return minimum, logs.setEntropy(), maximum
}

func (p *diffAttribute) Watch(notice policies.Notice) {
	from, to := notice.From, notice.To
	switch {
	case notice.Kind == policies.Passed:
		p.access(to)
	case notice.Kind != policies.Seeked:
	case to > from:
		p.recordSeek(from+1, to, accessLog{skips: 1})
	case to < from && p.rewindsSpan:
		p.recordSeek(to, from+1, accessLog{rewinds: 1})
	case to < from:
		p.recordSeek(to, to+1, accessLog{rewinds: 1})
	}
}

func (p *diffAttribute) recordSeek(first, end segment, entry accessLog) {
	t := p.cache.TitleOf(first)
	for s := first; s < min(end, first+p.seekLimit); s++ {
		p.record(s, t, entry)
	}
}

func (p *diffAttribute) Hit(s segment) { p.access(s) }

func (p *diffAttribute) Miss(s segment) {
	t := p.access(s)
	if !p.settled.Has(uint32(t)) && p.threshold.reachedBy(t) {
		p.fetchPrefix(t)
	}
	if !p.cache.Holds(s) {
		p.admit(s)
	}
}

// Forget may leave a gap in a prefix, which the file's next miss can fill.
func (p *diffAttribute) Forget(s segment) {
	p.logs.erase(s)
	if p.suffixArea.has(s) {
		p.leaveSuffixArea(s)
		return
	}
	t := p.logs.titleOf.at(s)
	p.prefixArea.used -= p.cache.Size(s)
	p.settled.Clear(uint32(t))
	first, end := p.prefixOf(t)
	for other := first; other < end; other++ {
		if other != s && p.inPrefixArea(other) {
			p.rankPrefix(t)
			return
		}
	}
	p.prefixArea.remove(t)
}

func (p *diffAttribute) inPrefixArea(s segment) bool { return p.cache.Holds(s) && !p.suffixArea.has(s) }

func (p *diffAttribute) access(s segment) title {
	t := p.logs.titleOf.at(s)
	p.record(s, t, p.logs.tick(t))
	return t
}

// record adds to a segment's log, and ranks it again if it is held.
func (p *diffAttribute) record(s segment, t title, entry accessLog) {
	p.logs.record(s, t, entry)
	switch {
	case !p.cache.Holds(s):
	case p.suffixArea.has(s):
		if log := &p.logs.segments[s]; log.accesses > 0 {
			p.suffixArea.set(s, p.logs.inverse(log))
		}
	default:
		log := &p.prefixLogs[t]
		if log.add(entry); log.accesses > 0 {
			p.prefixArea.set(t, p.logs.inverse(log))
		}
	}
}

func (p *diffAttribute) prefixOf(t title) (first, end segment) {
	first, _ = p.cache.Span(t)
	return first, p.prefixes.end(t)
}

// fetchPrefix is steps 2 and 3 of the paper.
func (p *diffAttribute) fetchPrefix(t title) {
	first, end := p.prefixOf(t)
	var size, fullSize int64
	for s := first; s < end; s++ {
		size, fullSize = size+p.cache.Size(s), fullSize+p.cache.FullSize(s)
	}
	if p.settled.Set(uint32(t)); fullSize > p.prefixArea.limit {
		return
	}
	if p.prefixArea.has(t) { // with a gap
		p.prefixArea.remove(t)
	}
	for s := first; s < end; s++ {
		if p.suffixArea.has(s) {
			p.leaveSuffixArea(s)
		} else if p.cache.Holds(s) {
			p.prefixArea.used -= p.cache.Size(s)
		}
	}
	now := p.logs.now
	for !p.prefixArea.fits(size) {
		leastPopular, _ := p.prefixArea.top(now)
		p.demotePrefix(leastPopular)
	}
	for s := first; s < end; s++ {
		if p.cache.Holds(s) {
			continue
		}
		if p.cache.Store(s); p.logsPrefetch && p.logs.segments[s].accesses == 0 {
			p.logs.record(s, t, accessAt(now))
		}
	}
	p.prefixArea.used += size
	p.rankPrefix(t)
}

func (p *diffAttribute) rankPrefix(t title) {
	p.prefixLogs[t] = p.logs.sum(p.prefixOf(t))
	p.prefixArea.set(t, p.logs.rank(&p.prefixLogs[t], p.logs.now))
}

func (p *diffAttribute) demotePrefix(t title) {
	p.prefixArea.remove(t)
	p.settled.Clear(uint32(t))
	now := p.logs.now
	for s, end := p.prefixOf(t); s < end; s++ {
		if !p.inPrefixArea(s) {
			continue
		}
		size := p.cache.Size(s)
		if p.prefixArea.used -= size; size > p.suffixArea.limit {
			p.evict(s)
			continue
		}
		for !p.suffixArea.fits(size) {
			victim, _ := p.suffixArea.top(now)
			p.leaveSuffixArea(victim)
			p.evict(victim)
		}
		p.enterSuffixArea(s, p.logs.rank(&p.logs.segments[s], now))
	}
}

// admit is steps 4 and 5: nothing is evicted unless less popular segments make enough room.
func (p *diffAttribute) admit(s segment) {
	size, now, cost := p.cache.Size(s), p.logs.now, p.logs.inverse(&p.logs.segments[s])
	if size > p.suffixArea.limit {
		return
	}
	p.displaced = p.displaced[:0]
	for !p.suffixArea.fits(size) {
		victim, victimCost := p.suffixArea.top(now)
		if victimCost.at(now) <= cost.at(now) {
			for _, kept := range slices.Backward(p.displaced) {
				p.enterSuffixArea(kept.segment, kept.cost)
			}
			return
		}
		p.displaced = append(p.displaced, contender{victim, victimCost})
		p.leaveSuffixArea(victim)
	}
	for _, victim := range p.displaced {
		p.evict(victim.segment)
	}
	p.cache.Store(s)
	p.enterSuffixArea(s, cost)
}

func (p *diffAttribute) enterSuffixArea(s segment, cost line) {
	p.suffixArea.used += p.cache.Size(s)
	p.suffixArea.set(s, cost)
}

func (p *diffAttribute) leaveSuffixArea(s segment) {
	p.suffixArea.used -= p.cache.Size(s)
	p.suffixArea.remove(s)
}

func (p *diffAttribute) evict(s segment) {
	p.cache.Evict(s)
	p.logs.erase(s)
}
