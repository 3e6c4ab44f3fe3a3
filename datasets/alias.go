package datasets

import (
	"math"
	"math/bits"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/base/numeric"
)

// sampler draws indices in proportion to their weights in constant time, by
// Walker's alias method.
type sampler []aliasSlot

type aliasSlot struct{ keepBelow, alias uint32 }

// newZipfSampler gives index i the weight 1/(i+1)^skew.
func newZipfSampler(count int64, skew float64) sampler {
	weights := make([]float64, count)
	for i := range weights {
		weights[i] = numeric.Pow(float64(i+1), -skew)
	}
	return newSampler(weights)
}

// newSampler uses up weights.
func newSampler(weights []float64) sampler {
	total := 0.0
	for _, weight := range weights {
		total += weight
	}
	slots := flat.Make[aliasSlot](len(weights))
	var light, heavy []uint32
	for i := range weights {
		weights[i] = weights[i] * float64(len(weights)) / total
		slots[i] = aliasSlot{math.MaxUint32, uint32(i)}
		if weights[i] < 1 {
			light = append(light, uint32(i))
		} else {
			heavy = append(heavy, uint32(i))
		}
	}
	for len(light) > 0 && len(heavy) > 0 {
		taker, giver := light[len(light)-1], heavy[len(heavy)-1]
		light = light[:len(light)-1]
		slots[taker] = aliasSlot{uint32(weights[taker] * math.MaxUint32), giver}
		if weights[giver] -= 1 - weights[taker]; weights[giver] < 1 {
			heavy, light = heavy[:len(heavy)-1], append(light, giver)
		}
	}
	return slots
}

// pick turns 64 random bits into an index.
func (s sampler) pick(random uint64) uint32 {
	index, fraction := bits.Mul64(random, uint64(len(s)))
	slot := s[index]
	if uint32(fraction>>32) < slot.keepBelow {
		slot.alias = uint32(index)
	}
	return slot.alias
}
