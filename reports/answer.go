package reports

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/render/answer"
	"github.com/streamreplay/replay/internal/render/markdown"
	"github.com/streamreplay/replay/reports/columns"
	"github.com/streamreplay/replay/reports/internal/ranking"
)

var (
	byteHitRatio         = columns.Named("byte_hit_ratio")[0]
	originBytes          = columns.Named("origin_bytes")[0]
	infiniteByteHitRatio = columns.Named("infinite_byte_hit_ratio")[0]
	upperBound           = columns.Named("byte_hit_ratio_bound")[0]
)

// headline is the answer, and what to hold it against.
func (s study) headline() string {
	ceiling := " An infinite cache"
	if s.HasModels() {
		ceiling = " One ideal, infinite cache"
	}
	text := s.Headline()
	if most := s.infiniteByteHits(); !math.IsNaN(most) {
		text += ceiling + " would reach a byte-hit ratio of " + byteHitRatio.Format(most) + "."
	}
	if s.OfServers && slices.ContainsFunc(s.Results, func(r harness.Result) bool { return r.OriginBytesExpired > 0 }) {
		text += " A server that saves bytes by a longer lifetime also serves older content."
	}
	switch {
	case !(s.Results[0].Sample > 0):
	case s.seeds() == 1:
		text += " These are estimates from one sample; --seeds 5 draws five, and shows their error."
	default:
		text += " The intervals are the error of the draw; the scaled cache can also bias a policy by several points."
	}
	return strings.TrimSpace(text)
}

// infiniteByteHits is the highest of the cuts', since servers may each have their own.
func (s study) infiniteByteHits() (most float64) {
	for _, e := range s.Policies() {
		most = max(most, e.Mean(infiniteByteHitRatio.Value))
	}
	return most
}

// realCache says what a log's own verdicts show, if it has any.
func (s study) realCache() string {
	const pointer = " The ideal cache expires nothing and fetches in no time; --server models a real one, and checks it against the log."
	first := s.Results[0]
	switch trust := s.Trust(); {
	case trust != "" || math.IsNaN(first.LoggedHitRatio) || s.HasModels():
		return trust
	case !s.isUncut():
		return "The real cache logged a hit ratio of " + byteHitRatio.Format(first.LoggedHitRatio) + ", by request, which cannot be set beside these of segments." + pointer
	}
	return fmt.Sprintf("The real cache logged a byte-hit ratio of %s and a hit ratio of %s.",
		byteHitRatio.Format(first.LoggedByteHitRatio), byteHitRatio.Format(first.LoggedHitRatio)) + pointer
}

// isUncut reports whether each request is one access, as a log's verdict takes it to be.
func (s study) isUncut() bool {
	return !slices.ContainsFunc(s.Results, func(r harness.Result) bool { return r.Accesses != r.Requests })
}

func winners(r ranking.Ranking) string {
	const mostNamed = 3
	switch names := r.Winners().Names(); {
	case len(names) == 0:
		return "-"
	case len(names) > mostNamed:
		return fmt.Sprintf("%s and %d more tie", strings.Join(names[:mostNamed-1], ", "), len(names)-mostNamed+1)
	default:
		return strings.Join(names, ", ")
	}
}

func (s study) addAnswer(document *markdown.Document) {
	document.Paragraph("%s", s.headline())
	if doubts := s.Doubts(); len(doubts) > 0 {
		document.List(answer.Lines(doubts))
	}
	if logged := s.realCache(); logged != "" {
		document.Paragraph("%s", logged)
	}
	if len(s.explained()) > 0 {
		document.Paragraph(reasonsTitle + ", as shares of them:")
		document.Table(s.reasonsTable())
	} else {
		s.addWinners(document)
	}
}

func (s study) addWinners(document *markdown.Document) {
	table := markdown.Table{Header: []string{"Cache", "Best policy", "Origin bytes", "Saved over LRU", "Byte-hit ratio", "Best offline", "Upper bound", "Infinite cache"}}
	if s.DeliveryVaries() {
		table.Header[3] += ", per byte delivered"
	}
	for _, ranked := range s.Sizes {
		best, offline := ranked.Best(), "-"
		if e := ranked.BestOffline(); e != nil {
			offline = fmt.Sprintf("%s (%s)", originBytes.Format(e.Mean(originBytes.Value)), e[0].Policy)
		}
		table.Add(ranked.Label(), winners(ranked), originBytes.Format(best.Mean(originBytes.Value)), byteHitRatio.Format(ranked.Saving(best)),
			byteHitRatio.Format(best.Mean(byteHitRatio.Value)), offline,
			byteHitRatio.Format(upperBound.Mean(ranked[0])), byteHitRatio.Format(infiniteByteHitRatio.Mean(ranked[0])))
	}
	document.Table(table)
	if s.Sizes[0].Baseline() == nil {
		document.Paragraph("Add `lru` to the policies to see the saving over it.")
	}
}
