package sizing

import (
	"cmp"
	"slices"
	"strings"

	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/render/answer"
	"github.com/streamreplay/replay/reports"
	"github.com/streamreplay/replay/reports/columns"
)

// Doubts returns those of the study's answers. A healthy study has none.
func (s *Study) Doubts() []answer.Doubt {
	doubts := s.commonDoubts()
	for _, a := range s.ranked() {
		for _, doubt := range s.doubtsOf(a) {
			at := slices.IndexFunc(doubts, func(d answer.Doubt) bool { return d.Kind == doubt.Kind })
			if at < 0 {
				at, doubts = len(doubts), append(doubts, doubt)
			}
			if a.Status == Found && doubt.Kind != answer.Unscored { // the others hold for any size
				doubts[at].Sizes = append(doubts[at].Sizes, a.label()+"'s "+units.FormatBytes(a.Chosen.CacheBytes))
			}
		}
	}
	return doubts
}

// commonDoubts hold for every answer.
func (s *Study) commonDoubts() []answer.Doubt {
	const enoughViewings = 100
	doubts := append([]answer.Doubt{}, s.clockDoubts...)
	if target := s.Goal.Target; target != nil && strings.Contains(target.Metric.Name, "start") && s.Infinite.Viewings < enoughViewings {
		doubts = append(doubts, *answer.Doubtf(answer.FewStarts, "use a longer trace, or a log that tells its clients apart",
			"the target rests on the starts of only %d viewings", s.Infinite.Viewings))
	}
	return doubts
}

func (s *Study) doubtsOf(a *Answer) []answer.Doubt {
	if a.Status != Found || len(a.replays) == 0 {
		return s.ceilingDoubts(a)
	}
	// The size found is not the real one, so the log's verdicts have no say.
	doubts := slices.DeleteFunc(reports.Doubts(a.replays)[0].Doubts, func(d answer.Doubt) bool { return d.Kind == answer.Contradicted })
	return append(doubts, answer.Found(s.endOfList(a), s.dearerThanItLooks(a), s.thinned(a))...)
}

// ceilingDoubts warns that a target may be out of reach only because the cache starts empty.
func (s *Study) ceilingDoubts(a *Answer) []answer.Doubt {
	if a.Status != AboveCeiling || s.Infinite.Basis.UnscoredRows > 0 || s.isModelled() && s.Infinite.OriginBytesFirst < s.Infinite.OriginBytes/2 {
		return nil
	}
	return answer.Found(answer.Doubtf(answer.TooShort, "use a longer trace, with a --warmup",
		"the ceiling counts every first sight as a miss, which a cache that has long been running would not"))
}

func (s *Study) endOfList(a *Answer) *answer.Doubt {
	largest := s.Grid[len(s.Grid)-1]
	if !s.Goal.OnlyListed || s.Goal.Prices == nil || len(s.Grid) < 2 || a.Chosen.CacheBytes < largest || largest >= s.ample() {
		return nil
	}
	return answer.Doubtf(answer.EndOfList, "list larger ones too", "the cheapest size is the largest of those listed")
}

// dearerThanItLooks catches a policy that meets a target on hits by fetching far more.
func (s *Study) dearerThanItLooks(a *Answer) *answer.Doubt {
	const mostExcess = 1.5
	rivals := slices.DeleteFunc(slices.Clone(s.Answers), func(b *Answer) bool {
		return b.Status != Found || b.Offline || b.Chosen.CacheBytes < a.Chosen.CacheBytes
	})
	if s.Goal.Prices != nil || len(rivals) == 0 {
		return nil
	}
	least := slices.MinFunc(rivals, func(x, y *Answer) int { return cmp.Compare(x.Chosen.OriginBytes, y.Chosen.OriginBytes) })
	if excess := a.Chosen.OriginBytes / least.Chosen.OriginBytes; excess > mostExcess && least.Chosen.OriginBytes > 0 {
		return answer.Doubtf(answer.Wasteful, "size by origin_bytes, or by prices", "the origin sends %.1f times what it does under %s", excess, least.Policy)
	}
	return nil
}

// thinned catches a cheapest answer that is cheap because its viewers get less.
func (s *Study) thinned(a *Answer) *answer.Doubt {
	delivered := columns.Named("bytes_requested")[0].Mean
	for _, other := range s.Answers {
		if doubt := answer.Thinner(a.label(), other.label(), delivered(a.replays)/delivered(other.replays)); doubt != nil && !other.Offline {
			return doubt
		}
	}
	return nil
}
