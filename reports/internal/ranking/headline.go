package ranking

import (
	"fmt"
	"maps"
	"slices"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/units"
)

// Headline answers "which policy?", or "which server?", in a sentence. Where there were
// not two to choose from, it gives a server's prediction, or is empty.
func (s Study) Headline() string {
	one, many := "online policy", "online policies"
	if s.OfServers {
		one, many = "server", "servers"
	}
	wins, contested := map[string][]Ranking{}, false
	for _, ranked := range s.Sizes {
		rivals, winners := ranked.rivals(), ranked.Winners()
		if contested = contested || len(rivals) > 1; len(winners) < len(rivals) && ranked.neverFilled() == nil {
			for _, name := range winners.Names() {
				wins[name] = append(wins[name], ranked)
			}
		}
	}
	if !contested {
		return s.prediction()
	} else if len(wins) == 0 {
		return "These results do not tell the " + many + " apart."
	}
	most := len(slices.MaxFunc(slices.Collect(maps.Values(wins)), func(a, b []Ranking) int { return len(a) - len(b) }))
	leaders := Ranking(s.Policies()).where(func(e Entry) bool { return len(wins[e.Name()]) == most }).Names()
	won := wins[leaders[0]]
	sentence := leaders[0] + " is the best " + one
	if len(leaders) > 1 {
		sentence = listed(leaders) + " each come first among the " + many
	} else if !slices.ContainsFunc(won, func(r Ranking) bool { return r.closeLead() == nil }) {
		sentence = leaders[0] + " is narrowly ahead of the other " + many
	}
	if len(s.Sizes) > 1 {
		sentence += fmt.Sprintf(" at %d of %d sizes", most, len(s.Sizes))
		if len(leaders) > 1 {
			return sentence + "."
		}
	}
	return sentence + s.scoreOf(won) + "."
}

func (s Study) scoreOf(won []Ranking) string {
	var each string
	if s.DeliveryVaries() {
		each = " for each byte delivered"
	}
	var saving float64
	for _, ranked := range won {
		if spared := ranked.Saving(ranked.Best()); spared > saving {
			saving = spared
		}
	}
	switch best := won[0].Best(); {
	case len(s.Sizes) == 1:
		score := ", with " + bytes(best.Mean(originBytes)) + " from the origin"
		if saving > 0 {
			score += ", " + units.FormatShare(saving) + " less than LRU" + each + ","
		}
		return score + fmt.Sprintf(" and a byte-hit ratio of %.2f%%", 100*best.Mean(func(r *harness.Result) float64 { return r.ByteHitRatio }))
	case saving > 0:
		return ", with up to " + units.FormatShare(saving) + " fewer origin bytes than LRU" + each
	}
	return ", by origin bytes" + each
}
