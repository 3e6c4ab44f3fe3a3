package reports

import (
	"fmt"
	"math"
	"strings"

	"github.com/streamreplay/replay/internal/render/markdown"
	"github.com/streamreplay/replay/reports/columns"
)

var (
	infiniteByteHitRatio = columns.Named("infinite_byte_hit_ratio")[0]
	upperBound           = columns.Named("byte_hit_ratio_bound")[0]
)

// headline answers "which policy?" in a sentence or two.
func (s study) headline() string {
	ceiling := "An infinite cache would reach a byte-hit ratio of " + byteHitRatio.Format(infiniteByteHitRatio.Mean(s.results)) + "."
	if first := s.results[0]; !math.IsNaN(first.LoggedHitRatio) {
		ceiling += fmt.Sprintf(" The real cache logged a byte-hit ratio of %s and a hit ratio of %s.",
			byteHitRatio.Format(first.LoggedByteHitRatio), byteHitRatio.Format(first.LoggedHitRatio))
	}
	wins, leader, lead := map[string]int{}, "", 0.0
	for _, ranked := range s.sizes {
		for _, e := range ranked.tiedForBest() {
			if wins[e.name()]++; wins[e.name()] > wins[leader] {
				leader = e.name()
			}
		}
	}
	for _, ranked := range s.sizes {
		for _, e := range ranked {
			if gain := e.byteHits() - ranked.baseline().byteHits(); e.name() == leader && gain > lead {
				lead = gain
			}
		}
	}
	if leader == "" || len(s.sizes[0]) == 1 {
		return ceiling
	}
	sentence := leader + " has the best byte-hit ratio of the online policies"
	if len(s.sizes) > 1 {
		sentence += fmt.Sprintf(" at %d of %d sizes", wins[leader], len(s.sizes))
	}
	if lead > 0 {
		sentence += fmt.Sprintf(", up to %.2f points above LRU", 100*lead)
	}
	return sentence + ". " + ceiling
}

func (r ranking) tiedForBest() (tied []entry) {
	best := r.bestOnline().byteHits()
	for _, e := range r {
		if !e[0].Offline && e.byteHits() == best {
			tied = append(tied, e)
		}
	}
	return tied
}

func (r ranking) winners() string {
	const mostNamed = 3
	var names []string
	for _, e := range r.tiedForBest() {
		names = append(names, e.name())
	}
	switch {
	case len(names) == 0:
		return "-"
	case len(names) > mostNamed:
		return fmt.Sprintf("%s and %d more tie", strings.Join(names[:mostNamed-1], ", "), len(names)-mostNamed+1)
	}
	return strings.Join(names, ", ")
}

func points(difference float64) string {
	if math.IsNaN(difference) {
		return "-"
	}
	return fmt.Sprintf("%+.2f", 100*difference)
}

// leastOriginBytes names the online policy that spares the origin most, at each
// size where the best by byte hits is more than 1% worse.
func (s study) leastOriginBytes() (named []string) {
	origin := columns.Named("origin_bytes")[0]
	for _, ranked := range s.sizes {
		best := ranked.bestOnline()
		least := best
		for _, e := range ranked {
			if !e[0].Offline && origin.Mean(e) < origin.Mean(least) {
				least = e
			}
		}
		if best != nil && origin.Mean(best) > 1.01*origin.Mean(least) {
			named = append(named, least.name()+" at "+ranked.label())
		}
	}
	return named
}

func (s study) addAnswer(document *markdown.Document) {
	document.Paragraph("%s", s.headline())
	table := markdown.Table{Header: []string{"Cache", "Best policy", "Byte-hit ratio", "Lead over LRU (points)", "Best offline", "Upper bound", "Infinite cache"}}
	for _, ranked := range s.sizes {
		best, offline := ranked.bestOnline().byteHits(), "-"
		if e := ranked.bestOffline(); e != nil {
			offline = fmt.Sprintf("%s (%s)", byteHitRatio.Format(e.byteHits()), e[0].Policy)
		}
		table.Add(ranked.label(), ranked.winners(), byteHitRatio.Format(best), points(best-ranked.baseline().byteHits()),
			offline, byteHitRatio.Format(upperBound.Mean(ranked[0])), byteHitRatio.Format(infiniteByteHitRatio.Mean(ranked[0])))
	}
	document.Table(table)
	if thrifty := s.leastOriginBytes(); len(thrifty) > 0 {
		document.Paragraph("Prefetched and unread bytes cost the origin too. It sends least with %s.", strings.Join(thrifty, "; "))
	}
	if s.sizes[0].baseline() == nil {
		document.Paragraph("Add `lru` to the policies to see the lead over it.")
	}
}
