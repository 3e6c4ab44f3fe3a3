package quality

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// plainOutcome is a plan's bytes and objective, written plainly.
func plainOutcome(library *Library, utility Utility, plan []uint8) (size int64, value float64) {
	for _, video := range library.Videos {
		value += score(plan[video.From:video.To], utility, video.Weight, library.Penalty)
	}
	for t, layers := range plan {
		if layers > 0 {
			size += max(1, library.FullSizes[t]*int64(layers)/int64(library.Layers))
		}
	}
	return size, value
}

type failer interface {
	Fatalf(format string, args ...any)
}

// checkThinning checks that a plan is allowed, and is worth what it says.
func checkThinning(t failer, library *Library, utility Utility, budget int64, got Thinning) {
	size, value := plainOutcome(library, utility, got.Plan)
	if !within(got.Plan, library.Cached) || size > budget || math.Abs(value-got.Value) > 1e-6 {
		t.Fatalf("%+v takes %d of %d bytes and is worth %v", got, size, budget, value)
	}
}

// walks is a library in which a layer of a slot takes one byte.
func walks(seed uint64, utility Utility, penalty float64, slots int, weights ...float64) (library *Library, size int64) {
	library, random, worths := &Library{Layers: 5, Penalty: penalty}, rand.New(rand.NewPCG(seed, 1)), utility.Worths()
	for _, weight := range weights {
		library.AddVideo(weight, worths)
		for _, layers := range walk(random, slots) {
			library.AddSlot(layers, 5)
			size += int64(layers)
		}
	}
	return library, size
}

var paperWeights = []float64{3, 3, 3, 2, 2, 2, 1, 1, 1, 1}

func TestThinMatchesBruteForce(t *testing.T) {
	var thinner Thinner // shared, so that searches start from all sorts of prices
	rapid.Check(t, func(t *rapid.T) {
		utility, random := anyUtility.Draw(t, "utility"), rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 1))
		library, largest := &Library{Layers: 3, Penalty: anyPenalty.Draw(t, "penalty")}, []int64{2, 12, 1000}[random.IntN(3)]
		for slot := range random.IntN(9) {
			if slot == 0 || random.IntN(3) == 0 {
				library.AddVideo(float64(random.IntN(8))/2, utility.Worths())
			}
			library.AddSlot(uint8(random.IntN(4)), 1+random.Int64N(largest))
		}
		var every []outcome
		everyPlan(library.Cached, func(plan []uint8) {
			size, value := plainOutcome(library, utility, plan)
			every = append(every, outcome{size, value})
		})
		for range 20 {
			budget, best := random.Int64N(every[len(every)-1].size+2), 0.0
			for _, plan := range every {
				if plan.size <= budget {
					best = max(best, plan.value)
				}
			}
			priced := thinner.Thin(library, budget, 0)
			checkThinning(t, library, utility, budget, priced)
			if priced.Bound < best-1e-6 {
				t.Fatalf("within %d bytes the bound is %v, but a plan is worth %v", budget, priced.Bound, best)
			}
			exact := thinner.Thin(library, budget, AmpleSteps)
			checkThinning(t, library, utility, budget, exact)
			if !exact.Optimal() || math.Abs(exact.Value-best) > 1e-6 {
				t.Fatalf("within %d bytes got %+v, but the best is %v", budget, exact, best)
			}
		}
	})
}

// tableOptimum is the textbook method for one-byte layers: a table of the best
// value for each layer count and number kept, with no pruning.
func tableOptimum(library *Library, budget int) float64 {
	best := make([]float64, budget+1)
	for _, video := range library.Videos {
		var before [][]float64
		for t := video.From; t < video.To; t++ {
			now := make([][]float64, library.Cached[t]+1)
			for l := range now {
				now[l] = slices.Repeat([]float64{math.Inf(-1)}, budget+1)
				for kept := l; kept <= budget; kept++ {
					from := best[kept-l]
					if t > video.From {
						if from -= library.Penalty; l < len(before) {
							from = max(from, before[l][kept-l])
						}
					}
					now[l][kept] = from + video.Weight*video.Worths[l]
				}
			}
			before, best = now, slices.Clone(now[0])
			for _, row := range now {
				for kept := range row {
					best[kept] = max(best[kept], row[kept])
				}
			}
		}
	}
	return best[budget]
}

func TestThinIsExactAtThePapersSize(t *testing.T) {
	for seed := range uint64(27) {
		utility := Utility(seed % 3)
		library, size := walks(seed, utility, []float64{0, 1, 8}[seed/3%3], 70, paperWeights...)
		budget := size * int64(1+seed/9) / 4
		got := new(Thinner).Thin(library, budget, AmpleSteps)
		checkThinning(t, library, utility, budget, got)
		if want := tableOptimum(library, int(budget)); !got.Optimal() || math.Abs(got.Value-want) > 1e-6 {
			t.Errorf("seed %d: got %v with bound %v, want %v", seed, got.Value, got.Bound, want)
		}
	}
}

func TestPricedPlansAreNearTheirBound(t *testing.T) {
	steady := &Library{Layers: 5, Penalty: 8}
	steady.AddVideo(1, Flat.Worths())
	for range 10_000 {
		steady.AddSlot(5, 5)
	}
	varied, size := walks(1, Flat, 8, 100, slices.Repeat(paperWeights, 20)...)
	for library, budget := range map[*Library]int64{steady: 30_001, varied: size / 2} {
		got := new(Thinner).Thin(library, budget, 0)
		checkThinning(t, library, Flat, budget, got)
		if got.Gap() > 0.001 {
			t.Errorf("%d videos: %v is far from the bound, %v", len(library.Videos), got.Value, got.Bound)
		}
	}
}

func TestAnUnfinishedSearchClaimsNothing(t *testing.T) {
	random, library := rand.New(rand.NewPCG(1, 1)), &Library{Layers: 1}
	for range 60 { // a subset sum of even numbers, for an odd budget
		size := 2 * (1 + random.Int64N(1e6))
		library.AddVideo(float64(size), Flat.Worths())
		library.AddSlot(1, size)
	}
	const budget = 30e6 + 1
	got := new(Thinner).Thin(library, budget, 10_000)
	checkThinning(t, library, Flat, budget, got)
	if got.Optimal() || got.Steps < 10_000 || got.Steps > 40_000 {
		t.Errorf("got %v with bound %v after %d steps", got.Value, got.Bound, got.Steps)
	}
}

func BenchmarkThin(b *testing.B) {
	for _, c := range []struct {
		name          string
		slots, groups int
	}{{"paper", 60, 1}, {"ten-long-videos", 1200, 1}, {"million-slots", 100, 1000}} {
		b.Run(c.name, func(b *testing.B) {
			library, size := walks(1, Flat, 8, c.slots, slices.Repeat(paperWeights, c.groups)...)
			for b.Loop() {
				got := new(Thinner).Thin(library, size*3/5, AmpleSteps)
				b.ReportMetric(100*got.Gap(), "%gap")
				b.ReportMetric(float64(got.Steps), "steps")
			}
		})
	}
}
