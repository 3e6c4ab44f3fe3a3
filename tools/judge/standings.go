package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/streamreplay/replay/harness"
)

const ours, floor, ceiling = "playhead", "lru", "belady"

// score is in percent of the bytes requested.
type score struct{ hit, origin float64 }

// standings are the mean scores on one workload at one cache size.
type standings struct {
	rivals []string
	scores map[string]score
}

func (s standings) add(r harness.Result, weight float64) {
	sum := s.scores[r.Policy]
	sum.hit += 100 * weight * r.ByteHitRatio
	sum.origin += 100 * weight * float64(r.OriginBytes) / float64(r.BytesRequested)
	s.scores[r.Policy] = sum
}

const heading = `| Workload | Caches | Gap closed, % | Lead, points | Origin bytes saved | Best rivals |
|---|---|--:|--:|--:|---|`

// verdict compares playhead with the rival that hit most.
type verdict struct{ rival, closed, lead, saved string }

// judge puts a lead below -1 in bold.
func (s standings) judge() verdict {
	name := slices.MaxFunc(s.rivals, func(a, b string) int { return cmp.Compare(s.scores[a].hit, s.scores[b].hit) })
	own, best, least := s.scores[ours], s.scores[name], s.scores[floor].hit
	v := verdict{rival: name, closed: "-", lead: fmt.Sprintf("%+.1f", own.hit-best.hit), saved: fmt.Sprintf("%+.1f", best.origin-own.origin)}
	if gap := s.scores[ceiling].hit - least; gap >= 1 { // a share of less would be noise
		v.closed = fmt.Sprintf("%.0f", 100*(own.hit-least)/gap)
	}
	if own.hit-best.hit < -1 {
		v.lead = "**" + v.lead + "**"
	}
	return v
}

// row has a workload's verdicts at each of its cache sizes.
func (c contest) row(cells []standings) string {
	var rivals, closed, leads, saved []string
	for _, cell := range cells {
		v := cell.judge()
		rivals, closed, leads, saved = append(rivals, v.rival), append(closed, v.closed), append(leads, v.lead), append(saved, v.saved)
	}
	row := "| " + c.Name + " |"
	for _, column := range [][]string{c.CacheSizes, closed, leads, saved, slices.Compact(rivals)} {
		row += " " + strings.Join(column, ", ") + " |"
	}
	return row
}
