package campaign

import (
	"fmt"
	"slices"
	"testing"

	"github.com/streamreplay/replay/tools/trial"
)

// planOf makes a part for each number of accesses, with the cells that flags give.
func planOf(t *testing.T, flags string, accesses ...float64) *Plan {
	t.Helper()
	var parts []Part
	for i := range accesses {
		parts = append(parts, Part{Name: fmt.Sprint(i), Sweep: trial.Sweep(t, flags)})
	}
	plan := trial.Must(NewPlan(t.Context(), parts, "", nil))(t)
	for i, count := range accesses {
		plan.parts[i].accesses = map[string]float64{"auto": count}
	}
	return plan
}

func TestSharesCoverEveryCellOnceAndBalance(t *testing.T) {
	plan := planOf(t, "--policy lru,fifo,belady --seeds 10", 1000, 30, 500, 7)
	for _, count := range []int{1, 2, 3, 7, 16, 720, 1000} {
		shares := plan.Split(plan.Places(), count)
		if all := slices.Sorted(slices.Values(slices.Concat(shares...))); !slices.Equal(all, plan.Places()) || len(shares) > count {
			t.Fatalf("%d shards: %d shares of %d cells", count, len(shares), len(all))
		}
		var total, heaviest float64
		for _, share := range shares {
			load := 0.0
			for _, place := range share {
				load += plan.cost(place)
			}
			total, heaviest = total+load, max(heaviest, load)
		}
		if dearestCell := 3000.0; heaviest > max(1.1*total/float64(count), total/float64(count)+dearestCell) {
			t.Errorf("%d shards: one has %v of %v", count, heaviest, total)
		}
	}
}

func TestADecodeStaysTogetherWhereBalanceAllows(t *testing.T) {
	plan := planOf(t, "--policy lru,fifo --cache-size 1%,2%", 300, 310, 100, 95)
	if got := fmt.Sprint(plan.Split(plan.Places(), 2)); got != "[[4 5 6 7 12 13 14 15] [0 1 2 3 8 9 10 11]]" {
		t.Errorf("got %s", got)
	}
}
