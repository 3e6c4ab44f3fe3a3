package campaign

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/streamreplay/replay/internal/base/numeric"
)

// Shard is share number Index, from 0, of Count. The zero value is everything.
type Shard struct{ Index, Count int }

// ParseShard reads "I/N".
func ParseShard(text string) (shard Shard, _ error) {
	index, count, _ := strings.Cut(text, "/")
	var indexErr, countErr error
	shard.Index, indexErr = strconv.Atoi(index)
	shard.Count, countErr = strconv.Atoi(count)
	if indexErr != nil || countErr != nil || shard.Index < 0 || shard.Index >= shard.Count {
		return shard, fmt.Errorf("%q is not a shard; write it like 0/4, with the first number from 0 to one below the second", text)
	}
	return shard, nil
}

// Share returns a shard's places. It depends only on the plan, never on what is
// stored, so shards on different machines agree.
func (p *Plan) Share(ctx context.Context, shard Shard) ([]int, error) {
	if shard.Count <= 1 {
		return p.Places(), nil
	}
	if err := p.weigh(ctx); err != nil {
		return nil, err
	}
	if shares := p.Split(p.Places(), shard.Count); shard.Index < len(shares) {
		return shares[shard.Index], nil
	}
	return nil, nil
}

// decode is the cells that share a tape.
type decode struct {
	places []int
	cost   float64
}

func (p *Plan) decodes(places []int) (all []decode) {
	type key struct {
		part    int
		segment string
	}
	indices := map[key]int{}
	for _, place := range places {
		k := key{p.cells[place].part, p.cells[place].Segment}
		if _, seen := indices[k]; !seen {
			indices[k], all = len(all), append(all, decode{})
		}
		d := &all[indices[k]]
		d.places, d.cost = append(d.places, place), d.cost+p.cost(place)
	}
	slices.SortStableFunc(all, func(a, b decode) int { return cmp.Compare(b.cost, a.cost) })
	return all
}

// Split divides some places into at most count shares of about equal cost. A
// decode stays in one share unless that would overload it by more than a tenth.
func (p *Plan) Split(places []int, count int) [][]int {
	count = min(count, len(places))
	shares, loads, decodes := make([][]int, count), make([]float64, count), p.decodes(places)
	var fair float64
	for _, d := range decodes {
		fair += d.cost / float64(count)
	}
	for _, d := range decodes {
		// Mixing the order evens out what the costs miss, such as cache size.
		slices.SortFunc(d.places, func(a, b int) int {
			return cmp.Or(cmp.Compare(p.cost(b), p.cost(a)), cmp.Compare(numeric.Mix(uint64(a)), numeric.Mix(uint64(b))))
		})
		for len(d.places) > 0 {
			lightest := slices.Index(loads, slices.Min(loads))
			keepTogether, first := loads[lightest]+d.cost <= 1.1*fair, true
			d.places = slices.DeleteFunc(d.places, func(place int) bool {
				cost := p.cost(place)
				if !keepTogether && !first && loads[lightest]+cost/2 > fair {
					return false
				}
				shares[lightest], loads[lightest], d.cost, first = append(shares[lightest], place), loads[lightest]+cost, d.cost-cost, false
				return true
			})
		}
	}
	for _, share := range shares {
		slices.Sort(share)
	}
	return slices.DeleteFunc(shares, func(share []int) bool { return len(share) == 0 })
}
