package dumbbell

import (
	"math"

	"github.com/streamreplay/replay/internal/base/numeric"
)

// red is gentle Random Early Detection (Floyd and Jacobson), set from the
// link's rate as ns-2 sets it by default.
type red struct {
	// low is the average queue at which drops begin.
	low float64
	// decay is the logarithm of 1 - weight.
	weight, decay float64
	average       float64
	sinceDrop     float64
	random        numeric.Random
}

// unitsPerPacket is there because ns-2 counts in packets of 500 bytes.
const unitsPerPacket = PacketBits / (8 * 500)

func newRED(service, rtt float64, random numeric.Random) *red {
	const targetDelay, leastUnits = 0.005, 5.0
	// The average spans ten round trips, each taken as 100 ms at least.
	decay := -service / unitsPerPacket / (10 * max(0.1, 0.75*rtt))
	return &red{low: max(leastUnits/unitsPerPacket, targetDelay/service/2), weight: 1 - numeric.Exp(decay), decay: decay, random: random}
}

// drops decides on a packet that meets a backlog, which is negative after an idle time.
func (r *red) drops(backlog float64) bool {
	if backlog < 0 {
		r.average *= numeric.Exp(max(-100, -backlog*unitsPerPacket*r.decay))
	}
	waiting := max(0, math.Floor(backlog))
	r.average = blend(r.average, waiting, r.weight)
	if r.average < r.low || waiting == 0 {
		r.sinceDrop = 0
		return false
	}
	// Drops are spaced evenly, between one and two mean gaps apart.
	r.sinceDrop += unitsPerPacket
	chance := r.chance()
	gaps := float64(r.sinceDrop * chance)
	if gaps < 1 || gaps < 2 && r.random.Float64()*(2-gaps) >= unitsPerPacket*chance {
		return false
	}
	r.sinceDrop = 0
	return true
}

// chance rises to a tenth at three times the low mark, and to 1 at six times.
func (r *red) chance() float64 {
	const atHigh = 0.1
	high := float64(3 * r.low)
	if r.average < high {
		return atHigh * (r.average - r.low) / (high - r.low)
	}
	return min(1, blend(atHigh, 1, r.average/high-1))
}
