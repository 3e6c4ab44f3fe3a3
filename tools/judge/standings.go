package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/streamreplay/replay/harness"
)

const ours, floor, ceiling = "playhead", "lru", "belady"

// Playhead misses its aims above these ratios to LRU's origin bytes, and to the best rival's.
const mostToFloor, mostToBest = 1.005, 1.01

// standings are the mean scores on one workload at one cache size.
type standings struct {
	rivals []string
	// scores are origin bytes for each byte requested.
	scores map[string]float64
}

func (s standings) add(r harness.Result, weight float64) {
	s.scores[r.Policy] += weight * float64(r.OriginBytes) / float64(r.BytesRequested)
}

const heading = `| Workload | Caches | To LRU | To the best | Gap closed, % | Best rivals |
|---|---|--:|--:|--:|---|`

func (s standings) best() string {
	return slices.MinFunc(s.rivals, func(a, b string) int { return cmp.Compare(s.scores[a], s.scores[b]) })
}

func (s standings) ratioTo(rival string) float64 { return s.scores[ours] / s.scores[rival] }

func (s standings) gapClosed() string {
	const leastGap = 0.01 // a share of less would be noise
	gap := s.scores[floor] - s.scores[ceiling]
	if gap < leastGap {
		return "-"
	}
	return fmt.Sprintf("%.0f", 100*(s.scores[floor]-s.scores[ours])/gap)
}

func boldAbove(ratio, most float64) string {
	if ratio > most {
		return fmt.Sprintf("**%.3f**", ratio)
	}
	return fmt.Sprintf("%.3f", ratio)
}

// row has a workload's standings at each of its cache sizes.
func (c contest) row(cells []standings) string {
	var toFloor, toBest, closed, rivals []string
	for _, s := range cells {
		toFloor, toBest = append(toFloor, boldAbove(s.ratioTo(floor), mostToFloor)), append(toBest, boldAbove(s.ratioTo(s.best()), mostToBest))
		closed, rivals = append(closed, s.gapClosed()), append(rivals, s.best())
	}
	row := "| " + c.Name + " |"
	for _, column := range [][]string{c.CacheSizes, toFloor, toBest, closed, slices.Compact(rivals)} {
		row += " " + strings.Join(column, ", ") + " |"
	}
	return row
}

func summary(cells []standings) string {
	above := func(most float64, rival func(standings) string) (count int) {
		for _, s := range cells {
			if s.ratioTo(rival(s)) > most {
				count++
			}
		}
		return count
	}
	return fmt.Sprintf("Of %d cells, no rival beats it in %d. It is over 1%% above the best in %d, and over 0.5%% above LRU in %d.",
		len(cells), len(cells)-above(1, standings.best), above(mostToBest, standings.best), above(mostToFloor, func(standings) string { return floor }))
}
