package datasets

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/trace"
)

// ZinkChange is the Change that Zink et al.'s stated rate gives: a birth and a
// death each have the chance 1 - 1/√3. Their stated stable period, three slots,
// is the default Change of 1/3 instead.
const ZinkChange = 2 * (1 - 1/1.7320508075688772)

// ZinkUpwardChange is the Change at which an Upward walk has their stated rate.
const ZinkUpwardChange = 2.0 / 3

// BirthDeath is a random walk over the number of layers that a link can carry.
type BirthDeath struct {
	Layers, Slots int64
	// Change is the chance that a slot has one layer more or fewer than the
	// last. Both ways are as likely; at an edge the walk turns back.
	Change float64
	// Upward gives a slot a birth with some chance r, and failing that a death with the
	// same chance, where (1 - r)² is 1 - Change. A step past an edge is not taken.
	Upward bool
	// Regions share the slots in order. None is one region from 0 to Layers.
	Regions []Region
	// LayerRate, in bit/s, and Slot make the walk a bandwidth trace.
	LayerRate int64
	Slot      time.Duration
	// Flows is how many independent walks there are.
	Flows int64
	Seed  uint64
}

// Region is a stretch where the walk starts afresh, and stays from Low to High layers.
type Region struct {
	Low, High int64
	// Weight is its length against the other regions'. 0 counts as 1.
	Weight float64
}

// DefaultBirthDeath returns what `replay generate birth-death` makes with no flags.
func DefaultBirthDeath() BirthDeath {
	return BirthDeath{Layers: 5, Slots: 1200, Change: 1.0 / 3, LayerRate: 800e3, Slot: time.Second, Flows: 1, Seed: 1}
}

const birthDeathName = "birth-death"

// Generate makes the trace, where a slot's rate is its layers times LayerRate.
func (b BirthDeath) Generate(ctx context.Context) (*trace.Bandwidth, error) {
	const year = 365 * 24 * time.Hour
	err := check(birthDeathName,
		rule{b.LayerRate > 0 && b.LayerRate <= 1e12, "layer-rate must be from 1bit/s to 1Tbit/s"},
		rule{b.Slot > 0 && float64(b.Slot)*float64(b.Slots) <= float64(50*year), "slot must be above 0, and fit the slots in 50 years"})
	if err != nil {
		return nil, err
	}
	walks, err := b.Walks(ctx)
	if err != nil {
		return nil, err
	}
	bandwidth := &trace.Bandwidth{Name: birthDeathName}
	for number, walk := range walks {
		bandwidth.Flows = append(bandwidth.Flows, evenFlow(number, walk, b.Slot, float64(b.LayerRate)))
	}
	return bandwidth, nil
}

// Walks returns each flow's layers, slot by slot, zeros included.
func (b BirthDeath) Walks(ctx context.Context) ([][]uint8, error) {
	if len(b.Regions) == 0 {
		b.Regions = []Region{{High: b.Layers}}
	}
	every := func(holds func(Region) bool) bool {
		return !slices.ContainsFunc(b.Regions, func(r Region) bool { return !holds(r) })
	}
	err := check(birthDeathName,
		rule{b.Layers > 0 && b.Layers <= math.MaxUint8, "layers must be from 1 to 255"},
		rule{b.Slots > 0, "slots must be 1 or more"},
		rule{isShare(b.Change), "change must be from 0 to 1"},
		rule{b.Flows > 0 && b.Flows <= maxFlows, flowsRule},
		rule{float64(b.Flows)*float64(b.Slots) <= maxSamples, "flows x slots must be 50M or fewer"},
		rule{every(func(r Region) bool { return 0 <= r.Low && r.Low <= r.High && r.High <= b.Layers }), "each region must be low-high, from 0 up to layers"},
		rule{every(func(r Region) bool { return r.Weight >= 0 && r.Weight <= 1e12 }), "each region's weight must be from 0 to 1e12"})
	if err != nil {
		return nil, err
	}
	lengths := b.regionLengths()
	if err := check(birthDeathName, rule{!slices.Contains(lengths, 0), "each region needs a slot at least; add slots, or even out the weights"}); err != nil {
		return nil, err
	}
	walks := make([][]uint8, b.Flows)
	for number := range walks {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		walk, random := make([]uint8, 0, b.Slots), numeric.NewRandom(b.Seed, uint64(number))
		for i, region := range b.Regions {
			walk = b.appendWalk(walk, region, lengths[i], random)
		}
		walks[number] = walk
	}
	return walks, nil
}

func (b BirthDeath) regionLengths() []int {
	sums, total := make([]float64, len(b.Regions)), 0.0
	for i, region := range b.Regions {
		total += cmp.Or(region.Weight, 1)
		sums[i] = total
	}
	lengths, start := make([]int, len(sums)), 0
	for i, sum := range sums {
		end := int(math.Round(sum / total * float64(b.Slots)))
		lengths[i], start = end-start, end
	}
	return lengths
}

func (b BirthDeath) appendWalk(walk []uint8, r Region, slots int, random numeric.Random) []uint8 {
	birth := 1 - math.Sqrt(1-b.Change)
	layers := r.Low + random.Int64N(r.High-r.Low+1)
	for range slots {
		walk = append(walk, uint8(layers))
		switch draw := random.Float64(); {
		case draw >= b.Change, r.Low == r.High:
		case b.Upward && draw < birth:
			layers = min(layers+1, r.High)
		case b.Upward:
			layers = max(layers-1, r.Low)
		case layers == r.Low, layers < r.High && draw < b.Change/2:
			layers++
		default:
			layers--
		}
	}
	return walk
}
