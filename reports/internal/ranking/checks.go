package ranking

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/render/answer"
)

// Each check returns a doubt, or nil. docs/doubts.md states their thresholds.

func (s Study) incomplete() *answer.Doubt {
	seeds := len(groupBy(s.Results, func(r *harness.Result) uint64 { return r.Seed }))
	var due int
	for _, under := range groupBy(s.Results, serverOf) { // each may have policies and a size of its own
		due += len(byPolicy(under)) * len(groupBy(under, func(r *harness.Result) string { return r.CacheSize })) * seeds
	}
	if len(s.Results) >= due {
		return nil
	}
	return answer.Doubtf(answer.Incomplete, "finish the run, or merge all its shards with `replay report`",
		"only %d of %d cells have results, so the best may be missing", len(s.Results), due)
}

func unscored(r *harness.Result) *answer.Doubt {
	const mostLate, mostUnscored = 0.1, 2.0 / 3
	b := r.Basis
	switch late := float64(b.LateBytes) / float64(b.Bytes-b.UnscoredBytes+b.LateBytes); {
	case late > mostLate:
		return answer.Doubtf(answer.Unscored, "use a trace that goes on for longer after the warm-up",
			"%s of the bytes after the warm-up are not scored, because their viewings began in it", units.FormatShare(late))
	case float64(b.UnscoredBytes) > mostUnscored*float64(b.Bytes):
		return answer.Doubtf(answer.Unscored, "use a shorter --warmup", "only %s of the bytes are scored", units.FormatShare(1-float64(b.UnscoredBytes)/float64(b.Bytes)))
	}
	return nil
}

func (r Ranking) all(holds func(*harness.Result) bool) bool {
	for _, e := range r {
		for i := range e {
			if !holds(&e[i]) {
				return false
			}
		}
	}
	return true
}

func (r Ranking) nothingFits() *answer.Doubt {
	if r[0][0].CacheSize == "0" || !r.all(func(c *harness.Result) bool { return c.BytesHeld == 0 && c.Hits == 0 && !c.Basis.Sample.Cramped }) {
		return nil
	}
	if r[0][0].OriginBytesUncacheable > r[0][0].OriginBytes/2 {
		return answer.Doubtf(answer.NothingFits, "check the server's lifetimes, and those in the log", "the cache stored nothing, since it takes the responses to be uncacheable")
	}
	return answer.Doubtf(answer.NothingFits, "check the unit of --cache-size, or use a smaller --segment", "the cache stored nothing")
}

func (r Ranking) neverFilled() *answer.Doubt {
	untroubled := func(c *harness.Result) bool {
		return c.Evictions == 0 && c.BytesHeld < c.CacheBytes && c.HitRatio == c.InfiniteHitRatio && c.Accesses > c.Hits
	}
	roomy := r.Bytes() >= r[0][0].ObjectBytes || r.all(untroubled)
	if rivals := r.rivals(); len(rivals) > 0 && IsModelled(&rivals[0][0]) {
		// Servers differ in more than eviction, so it matters only between the policies of one.
		roomy = len(rivals) > 1 && rivals.all(func(c *harness.Result) bool { return c.Evictions == 0 && c.Server == rivals[0][0].Server })
	}
	if !roomy {
		return nil
	}
	return answer.Doubtf(answer.NeverFilled, "use a longer trace or a smaller cache",
		"the cache never filled: it has room for all that the trace asks for, so no policy had to choose")
}

func (r Ranking) tooShort() *answer.Doubt {
	const mostFirstSights, enoughMisses, enoughTurns = 0.9, 1000, 10
	e := r.Baseline()
	if !e.Sound() {
		e = r.Best()
	}
	if e == nil || r.Bytes() == 0 {
		return nil
	}
	missed, first := e.Mean(misses), e.Mean(firstSights)
	held := e.Mean(func(c *harness.Result) float64 { return float64(c.BytesHeld) })
	turns, warmed := e.Mean(originBytes)/held, float64(e[0].Basis.UnscoredBytes) >= held
	switch {
	case missed > 0 && first >= mostFirstSights*missed && first <= missed && (missed < enoughMisses || turns < enoughTurns):
		share := "all " + count(missed)
		if first < missed {
			share = count(first) + " of the " + count(missed)
		}
		return answer.Doubtf(answer.TooShort, "use a longer trace", "the trace is too short: %s misses of %s are first sights, which any cache would miss", share, e.Name())
	case turns < 2 && !warmed && e[0].Basis.Rows > 0 && e[0].ShieldBytes == 0:
		return answer.Doubtf(answer.TooShort, "use a longer trace, with a --warmup that fills the cache",
			"the trace is too short: filling the cold cache is up to %s of what %s takes from the origin", units.FormatShare(min(1, 1/turns)), e.Name())
	}
	return nil
}

func (r Ranking) smallSample() *answer.Doubt {
	const few, cure = 100, "use a larger --sample, or none"
	if !(r[0][0].Sample > 0) || r[0][0].Basis.Rows == 0 {
		return nil
	}
	// The most of any policy, since one that stores little says nothing of the room.
	var held, missed float64
	for _, e := range r {
		held = max(held, e.Mean(func(c *harness.Result) float64 { return float64(c.Basis.Sample.SegmentsHeld) }))
		missed = max(missed, e.Mean(func(c *harness.Result) float64 { return float64(c.Basis.Sample.Misses) }))
	}
	switch {
	case held < few && r[0][0].Basis.Sample.Cramped:
		return answer.Doubtf(answer.SmallSample, cure, "the sample is too small: its scaled cache holds only %s segments, so the estimates are rough", count(held))
	case missed < few:
		return answer.Doubtf(answer.SmallSample, cure, "the sample is too small: it has only %s misses, so the estimates are rough", count(missed))
	}
	return nil
}

func (r Ranking) unsamplable() *answer.Doubt {
	unsound := r.where(func(e Entry) bool { return !e.Sound() })
	if len(unsound) == 0 {
		return nil
	}
	return answer.Doubtf(answer.Unsamplable, "run without --sample",
		"%s cannot be estimated soundly from this sample, having far fewer hits than the model that scales it up", listed(unsound.Names()))
}

func (r Ranking) tie() *answer.Doubt {
	winners := r.Winners()
	if len(winners) < 2 || r.Bytes() == 0 {
		return nil
	}
	best, hits := winners[0], func(c *harness.Result) float64 { return float64(c.Hits) }
	score := bytes(best.Mean(originBytes)) + " from the origin"
	if len(winners.where(func(e Entry) bool { return e.Mean(hits) != best.Mean(hits) })) == 0 {
		score = count(best.Mean(hits)) + " hits of " + count(float64(best[0].Accesses)) + " and " + score
	}
	return answer.Doubtf(answer.Tie, "choose on other grounds, or try another trace", "%s tie, with %s", listed(winners.Names()), score)
}

func (r Ranking) closeLead() *answer.Doubt {
	best := r.Best()
	near := r.rivals().where(func(e Entry) bool { return e.Burden() > best.Burden() && !Beats(best, e) })
	if len(near) == 0 {
		return nil
	}
	cure := "take them as equal, or use a longer trace"
	if best[0].Sample > 0 {
		cure = "run them without --sample"
	} else if varies(best) || varies(near[0]) {
		cure += " or more --seeds"
	}
	return answer.Doubtf(answer.CloseLead, cure, "the lead of %s over %s is within the noise: %s fewer origin bytes than %s",
		best.Name(), listed(near.Names()), units.FormatShare(1-best.Burden()/near[0].Burden()), near[0].Name())
}

func varies(e Entry) bool {
	estimate := e.Estimate(burden)
	return estimate.High > estimate.Low
}

// Beats reports whether a spares the origin more than b, by more than chance would.
func Beats(a, b Entry) bool {
	var leads []float64
	for i := range a {
		if j := slices.IndexFunc(b, func(c harness.Result) bool { return c.Seed == a[i].Seed }); j >= 0 {
			leads = append(leads, burden(&b[j])-burden(&a[i]))
		}
	}
	if len(leads) > 1 && numeric.EstimateOf(leads).Low <= 0 {
		return false
	}
	// Seeds of one trace share its luck, so they are no more evidence than one. Generated traces are.
	traces := len(groupBy(a, func(c *harness.Result) [2]int64 { return [2]int64{c.Basis.Bytes, c.ObjectBytes} }))
	return 1-a.Burden()/b.Burden() > noise(a, b)/math.Sqrt(float64(traces))
}

// noise is the share of b's origin bytes by which a could lead on another trace like this one.
// Two policies can differ only on misses that are not first sights. If they do on half of
// those, each a coin's toss, it is two standard deviations. A row's accesses count as one toss.
func noise(a, b Entry) float64 {
	const leastOfSample = 0.05 // policies do not all scale alike
	tosses := float64(b[0].Requests) / float64(b[0].Accesses)
	open := max(0, a.Mean(misses)-a.Mean(firstSights)) + max(0, b.Mean(misses)-b.Mean(firstSights))
	share := math.Sqrt(2*open/tosses) / max(b.Mean(misses), b.Mean(firstSights), 1)
	if sample := b[0].Sample; sample > 0 {
		return max(leastOfSample, share/math.Sqrt(min(1, sample*float64(len(b)))))
	}
	return share
}

func (r Ranking) lessQuality() *answer.Doubt {
	rivals := r.rivals()
	if len(rivals) == 0 {
		return nil
	}
	fullest := slices.MaxFunc(rivals, func(a, b Entry) int { return cmp.Compare(a.Mean(delivered), b.Mean(delivered)) })
	return answer.Thinner(rivals[0].Name(), fullest.Name(), rivals[0].Mean(delivered)/fullest.Mean(delivered))
}

func (r Ranking) wasteful() *answer.Doubt {
	best := r.Best()
	if !(best.Burden() > 1.01) {
		return nil
	}
	return answer.Doubtf(answer.Wasteful, "cache smaller segments or slices, or use a policy that does not prefetch",
		"no cache at all would do better: %s takes %.2f bytes from the origin for each that it delivers", best.Name(), best.Burden())
}

// Doubts returns those of a study, one of a kind. A healthy study has none.
func (s Study) Doubts() []answer.Doubt {
	doubts := answer.Found(s.incomplete(), unscored(&s.Results[0]), s.contradicted())
	for _, ranked := range s.Sizes {
		for _, doubt := range ranked.Doubts() {
			at := slices.IndexFunc(doubts, func(d answer.Doubt) bool { return d.Kind == doubt.Kind })
			if at < 0 {
				at, doubts = len(doubts), append(doubts, doubt)
			}
			if len(s.Sizes) > 1 {
				doubts[at].Sizes = append(doubts[at].Sizes, ranked.Label())
			}
		}
	}
	return doubts
}

// Doubts returns those of one cache size.
func (r Ranking) Doubts() []answer.Doubt {
	if moot := answer.Found(r.nothingFits(), r.neverFilled()); len(moot) > 0 {
		return append(answer.Found(r.smallSample(), r.wasteful()), moot[0])
	}
	return answer.Found(r.smallSample(), r.unsamplable(), r.tooShort(), r.tie(), r.closeLead(), r.lessQuality(), r.wasteful(), r.overshoot())
}

func count(value float64) string { return units.FormatCount(int64(value + 0.5)) }

func bytes(value float64) string { return units.FormatBytes(int64(min(value, 1<<62))) }

// listed joins names as a sentence does.
func listed(names []string) string {
	if last := len(names) - 1; last == 1 || last == 2 {
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return text.FirstFew(names)
}
