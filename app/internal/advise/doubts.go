package advise

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/basis"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/internal/render/answer"
)

// unlogged is the kind of doubt for a saving that rests on something that the log does not record.
const unlogged answer.Kind = "unlogged"

// Fit says how well the model matches the log's own verdicts, and what follows from that.
func (a *Advice) Fit() string {
	v := a.Today.Basis.Verdicts
	logged, model, agreed := v.Ratios()
	figures := fmt.Sprintf("of %s repeated requests the real cache hit %s and the model %s, and they agree on %s",
		units.FormatCount(v.Repeats), percent(logged), percent(model), percent(agreed))
	switch fit := v.Fit(); {
	case fit == basis.Matches:
		return "The model matches the log: " + figures + "."
	case fit == basis.Loose:
		return "The model matches the log only loosely: " + figures + ". Take the savings as rough."
	case fit == basis.Contradicted:
		return "The advice is held back, because the log's verdicts contradict the model: " + figures +
			". Check that the settings and the size are those that wrote this log, that no other log shares the cache, and the warnings."
	case v.Repeats+v.FirstSights > 0:
		return "The model could not be checked: too few repeated requests have a verdict in the log."
	}
	return "The model could not be checked: the log does not say which requests were hits. Log $upstream_cache_status, or your server's like."
}

func (a *adviser) doubts() []answer.Doubt {
	if a.HeldBack() {
		return nil
	}
	s := a.set.Summary()
	return answer.Found(a.tooShort(s),
		a.restsOn(s.FetchTimeRows == 0, "fetch times, so --origin-rtt and --origin-rate stand in", "log $upstream_response_time, or set those flags", "lock", "collaps", "while_writer"),
		a.restsOn(s.LifetimeRows == 0, "lifetimes, so whatever the origin says of them is not modelled", "log $upstream_http_cache_control", "inactive", "cache_valid", "ttl", "grace", "keep", "stale"),
		a.restsOn(!s.Has.Has(rows.Validator), "validators, so an object is taken to change only when its size does", "log $upstream_http_etag", "revalidate", "keep"))
}

func (a *adviser) tooShort(s rows.Summary) *answer.Doubt {
	const mostFirst, mostWarm = 0.5, 0.05
	span := time.Duration(min(s.LastTime-s.FirstTime, day.Microseconds())) * time.Microsecond
	first, v := float64(a.Today.OriginBytesFirst)/float64(a.Today.OriginBytes), a.Today.Basis.Verdicts
	switch warm := float64(v.FirstSightHits) / float64(v.FirstSights); {
	case s.Untimed:
		return answer.Doubtf(answer.SuspectClock, "name a time column with --columns", "the trace has no times, so its requests are taken to be a second apart")
	case warm > mostWarm:
		return answer.Doubtf(answer.TooShort, "use a longer log, and a --warmup",
			"the real cache was warm and the model starts cold: %s of the objects first seen were hits, so today's origin bytes are too high", percent(warm))
	case span < time.Hour:
		return answer.Doubtf(answer.TooShort, "use a day's log or more, and a --warmup",
			"the log is short: it covers %s, and %s of the origin's bytes are first sights in a cold cache", units.FormatDuration(span.Round(time.Second)), percent(first))
	case first > mostFirst && a.Today.Basis.UnscoredRows == 0:
		return answer.Doubtf(answer.TooShort, "use a longer log, and a --warmup", "the cache starts cold, and %s of the origin's bytes are first sights", percent(first))
	}
	return nil
}

// restsOn doubts the changes whose settings have one of some words in their names.
func (a *adviser) restsOn(isMissing bool, missing, cure string, words ...string) *answer.Doubt {
	var settings []string
	for _, c := range slices.Concat(a.Changes, a.SafeSet) {
		if slices.ContainsFunc(words, func(word string) bool { return strings.Contains(c.Setting, word) }) && !slices.Contains(settings, c.Setting) {
			settings = append(settings, c.Setting)
		}
	}
	if !isMissing || settings == nil {
		return nil
	}
	return answer.Doubtf(unlogged, cure, "the saving of %s is a guess: the log has no %s", strings.Join(settings, " and "), missing)
}

func percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }
