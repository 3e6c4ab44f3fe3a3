package video

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/streamreplay/replay/internal/base/flat"
)

func TestRoughLogKeepsItsBound(t *testing.T) {
	for x := 1e-200; x < 1e200; x *= 1.0123 {
		if gap := math.Abs(roughLog(x) - math.Log(x)); gap > roughLogError {
			t.Fatalf("at %g it is out by %g", x, gap)
		}
	}
}

// A scan says how many entrants should have gone before each victim.
func TestShortlistVictimsAreAmongTheLeastPopular(t *testing.T) {
	const entrants, evictions = 2000, 6000
	for _, test := range []struct {
		exactUpTo         int
		mostMean, mostAny float64
	}{{entrants, 0, 0}, {0, 0.025, 0.125}} {
		random, lines := rand.New(rand.NewPCG(1, 2)), make([]line, entrants)
		ranked, now := newRanking[segment](make([]uint32, entrants), test.exactUpTo, &flat.Prefetcher{}), 0.0
		access := func(s segment) {
			lines[s] = lineFrom(now-1, math.Exp(random.NormFloat64()))
			ranked.set(s, lines[s])
		}
		for s := range segment(entrants) {
			now++
			access(s)
		}
		var mean, worst float64
		for range evictions {
			now++
			access(segment(random.IntN(entrants)))
			victim, cost := ranked.top(now)
			if cost != lines[victim] {
				t.Fatalf("%d has the cost %v, but was given %v", victim, cost, lines[victim])
			}
			ahead := 0.0
			for _, other := range lines {
				if other.at(now) > cost.at(now) {
					ahead += 1.0 / entrants
				}
			}
			mean, worst = mean+ahead/evictions, max(worst, ahead)
			ranked.remove(victim)
			access(victim)
		}
		if mean > test.mostMean || worst > test.mostAny || test.exactUpTo == 0 && worst == 0 {
			t.Errorf("exact up to %d: a victim passed %.4f of the entrants on average, and %.4f at worst", test.exactUpTo, mean, worst)
		}
	}
}
