package datasets_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/tools/trial"
)

func TestBirthDeathStepsByOneLayerAtItsRate(t *testing.T) {
	for change, want := range map[float64]float64{datasets.DefaultBirthDeath().Change: 1.0 / 3, datasets.ZinkChange: 2 - 2/math.Sqrt(3), 0: 0} {
		b := datasets.DefaultBirthDeath()
		b.Slots, b.Change = 200_000, change
		walk := trial.Must(b.Walks(t.Context()))(t)[0]
		changes, sum := 0.0, 0.0
		for i, layers := range walk[1:] {
			step := math.Abs(float64(layers) - float64(walk[i]))
			if step > 1 {
				t.Fatalf("a step from %d to %d", walk[i], layers)
			}
			changes, sum = changes+step, sum+float64(layers)
		}
		if got := changes / float64(b.Slots); math.Abs(got-want) > 0.005 {
			t.Errorf("it changes in %v of slots, want %v", got, want)
		}
		if mean := sum / float64(b.Slots); change > 0 && (math.Abs(mean-2.5) > 0.1 || slices.Min(walk) != 0 || slices.Max(walk) != 5) {
			t.Errorf("from %d to %d layers, %v on average", slices.Min(walk), slices.Max(walk), mean)
		}
	}
}

func TestBirthDeathKeepsToItsRegions(t *testing.T) {
	b := datasets.DefaultBirthDeath()
	b.Slots, b.Flows, b.Slot, b.LayerRate = 2000, 2, 2*time.Second, 1000
	b.Regions = []datasets.Region{{Low: 3, High: 5}, {Low: 0, High: 2, Weight: 2}, {Low: 4, High: 4}}
	walks, flows := trial.Must(b.Walks(t.Context()))(t), trial.Must(b.Generate(t.Context()))(t).Flows
	for number, walk := range walks {
		for i, part := range [][]uint8{walk[:500], walk[500:1500], walk[1500:]} {
			if int64(slices.Min(part)) != b.Regions[i].Low || int64(slices.Max(part)) != b.Regions[i].High {
				t.Errorf("region %d has %d to %d layers", i, slices.Min(part), slices.Max(part))
			}
		}
		for slot, layers := range walk {
			if got := flows[number].Samples[slot]; got.Bitrate != 1000*float64(layers) || got.Time.Seconds() != 2*float64(slot) {
				t.Fatalf("slot %d has %d layers, but the sample %v", slot, layers, got)
			}
		}
	}
	if slices.Equal(walks[0], walks[1]) {
		t.Error("two flows are the same")
	}
}

func TestBirthDeathRefusesBadSettings(t *testing.T) {
	for _, spoil := range []func(*datasets.BirthDeath){
		func(b *datasets.BirthDeath) { *b = datasets.BirthDeath{} },
		func(b *datasets.BirthDeath) { b.Layers = 256 },
		func(b *datasets.BirthDeath) { b.Change = math.NaN() },
		func(b *datasets.BirthDeath) { b.Slots = 1e9 },
		func(b *datasets.BirthDeath) { b.Regions = []datasets.Region{{Low: 2, High: 1}} },
		func(b *datasets.BirthDeath) { b.Slots, b.Regions = 2, make([]datasets.Region, 3) },
	} {
		b := datasets.DefaultBirthDeath()
		spoil(&b)
		if _, err := b.Generate(t.Context()); err == nil {
			t.Errorf("%+v was accepted", b)
		}
	}
}

func TestAnUpwardWalkHasZinksRates(t *testing.T) {
	walks, err := datasets.BirthDeath{Layers: 5, Slots: 200_000, Change: datasets.ZinkUpwardChange, Upward: true, Flows: 1, Seed: 1}.Walks(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	var steps [3]float64 // down, none and up, away from the edges
	for i, layers := range walks[0][:len(walks[0])-1] {
		if layers > 0 && layers < 5 {
			steps[1+int(walks[0][i+1])-int(layers)]++
		}
	}
	rate := 1 - 1/math.Sqrt(3)
	for i, want := range []float64{(1 - rate) * rate, 1.0 / 3, rate} {
		if got := steps[i] / (steps[0] + steps[1] + steps[2]); math.Abs(got-want) > 0.01 {
			t.Errorf("a step of %d has the chance %v, want %v", i-1, got, want)
		}
	}
}
