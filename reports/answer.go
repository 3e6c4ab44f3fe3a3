package reports

import (
	"fmt"
	"math"
	"strings"

	"github.com/streamreplay/replay/internal/answer"
	"github.com/streamreplay/replay/internal/render/markdown"
	"github.com/streamreplay/replay/reports/columns"
)

var (
	byteHitRatio         = columns.Named("byte_hit_ratio")[0]
	originBytes          = columns.Named("origin_bytes")[0]
	infiniteByteHitRatio = columns.Named("infinite_byte_hit_ratio")[0]
	upperBound           = columns.Named("byte_hit_ratio_bound")[0]
)

// headline is the answer, and what to hold it against.
func (s study) headline() string {
	first := s.Results[0]
	text := s.Headline() + " An infinite cache would reach a byte-hit ratio of " + byteHitRatio.Format(infiniteByteHitRatio.Mean(s.Results)) + "."
	if !math.IsNaN(first.LoggedHitRatio) {
		text += fmt.Sprintf(" The real cache logged a byte-hit ratio of %s and a hit ratio of %s.",
			byteHitRatio.Format(first.LoggedByteHitRatio), byteHitRatio.Format(first.LoggedHitRatio))
	}
	if first.Sample > 0 && s.seeds() == 1 {
		text += " These are estimates from one sample; --seeds 5 draws five, and shows their error."
	}
	return strings.TrimSpace(text)
}

func winners(r answer.Ranking) string {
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
