package quality

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// score is the paper's objective, written plainly.
func score(plan []uint8, utility Utility, weight, penalty float64) (total float64) {
	for t, layers := range plan {
		for l := 1.0; l <= float64(layers); l++ {
			total += weight / math.Pow(l, float64(utility))
		}
		if t > 0 && layers != plan[t-1] {
			total -= penalty
		}
	}
	return total
}

// everyPlan visits each plan that stays within cached.
func everyPlan(cached []uint8, visit func(plan []uint8)) {
	plan := make([]uint8, len(cached))
	for {
		visit(plan)
		t := 0
		for ; t < len(plan) && plan[t] == cached[t]; t++ {
			plan[t] = 0
		}
		if t == len(plan) {
			return
		}
		plan[t]++
	}
}

func within(plan, cached []uint8) bool {
	return slices.EqualFunc(plan, cached, func(a, b uint8) bool { return a <= b })
}

func walk(random *rand.Rand, slots int) []uint8 {
	video, layers := make([]uint8, slots), random.IntN(6)
	for t := range video {
		if random.IntN(3) == 0 {
			layers = max(0, min(5, layers+2*random.IntN(2)-1))
		}
		video[t] = uint8(layers)
	}
	return video
}

var (
	anyUtility = rapid.SampledFrom([]Utility{Flat, Inverse, InverseSquare})
	anyPenalty = rapid.SampledFrom([]float64{0, 0.25, 0.5, 1, 1.5, 2, 3, 8, 1000})
)

func TestPolishMatchesBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		utility, penalty := anyUtility.Draw(t, "utility"), anyPenalty.Draw(t, "penalty")
		polisher := NewPolisher(utility, penalty)
		var plan []uint8
		for range 5 {
			cached := rapid.SliceOfN(rapid.Uint8Range(0, 4), 0, 7).Draw(t, "cached")
			plan = polisher.Polish(plan, cached)
			if !within(plan, cached) {
				t.Fatalf("%v exceeds %v", plan, cached)
			}
			value, kept := score(plan, utility, 1, penalty), SpectrumOf(plan).Layers()
			everyPlan(cached, func(other []uint8) {
				lead := score(other, utility, 1, penalty) - value
				if lead > 1e-9 || lead > -1e-9 && SpectrumOf(other).Layers() > kept {
					t.Fatalf("%v beats %v by %v", other, plan, lead)
				}
			})
			if inPlace := polisher.Polish(cached, cached); !slices.Equal(inPlace, plan) {
				t.Fatalf("in place it gave %v, not %v", inPlace, plan)
			}
		}
	})
}

func TestPolishAtTheExtremes(t *testing.T) {
	cached := []uint8{255, 200, 255, 254}
	for penalty, want := range map[float64][]uint8{0: cached, math.Inf(1): {200, 200, 200, 200}} {
		if got := NewPolisher(InverseSquare, penalty).Polish(nil, cached); !slices.Equal(got, want) {
			t.Errorf("penalty %v gave %v, not %v", penalty, got, want)
		}
	}
}

func TestUtilityNames(t *testing.T) {
	for name, want := range map[string]Utility{"1": Flat, "1/l": Inverse, "1/l2": InverseSquare} {
		if got, err := ParseUtility(name); err != nil || got != want || got.String() != name {
			t.Errorf("%s gave %v, %v", name, got, err)
		}
	}
	if _, err := ParseUtility("2"); err == nil {
		t.Error("2 was taken for a utility")
	}
}

func BenchmarkPolishMillionSlots(b *testing.B) {
	cached, polisher := walk(rand.New(rand.NewPCG(1, 1)), 1_000_000), NewPolisher(Flat, 8)
	var plan []uint8
	for b.Loop() {
		plan = polisher.Polish(plan, cached)
	}
}
