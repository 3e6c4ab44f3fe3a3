package learned

import (
	"math"
	"math/rand/v2"

	"github.com/streamreplay/replay/internal/base/numeric"
)

const (
	leastRate, mostRate = 0.001, 1.0
	// Rates and hit ratios are compared in thousandths, so that noise is no gradient.
	rateGrain = 1000
)

// climbingRate is CACHEUS's learning rate. After each period, of as many accesses as
// there are segments held, it moves on the way that it last went if hits rose, and back if they fell.
type climbingRate struct {
	value, previous, initial float64
	accesses, hits           int
	previousRatio            float64
	badPeriods               int
}

// start sets the first rate, which depends on how many segments fill the cache. Later calls do nothing.
func (r *climbingRate) start(held int) {
	if !r.started() {
		r.initial = min(max(math.Sqrt(2*numeric.Log(2)/float64(held)), leastRate), mostRate)
		r.value = r.initial
	}
}

func (r *climbingRate) started() bool { return r.initial > 0 }

func (r *climbingRate) count(hit bool, held int, dice *rand.Rand) {
	if !r.started() {
		return
	}
	if r.accesses++; hit {
		r.hits++
	}
	if r.accesses >= held {
		r.endPeriod(math.Round(float64(rateGrain*r.hits)/float64(r.accesses)), dice)
		r.accesses, r.hits = 0, 0
	}
}

func (r *climbingRate) endPeriod(ratio float64, dice *rand.Rand) {
	const patience = 10
	moved := (math.Round(rateGrain*r.value) - math.Round(rateGrain*r.previous)) / rateGrain
	gained := ratio - r.previousRatio
	r.previous, r.previousRatio = r.value, ratio
	switch {
	case moved != 0 && gained != 0:
		r.value += math.Copysign(r.value*moved, moved*gained)
		r.badPeriods = 0
	case gained < 0 || ratio == 0:
		if r.badPeriods++; r.badPeriods == patience {
			r.value, r.badPeriods = r.initial, 0
		} else if gained < 0 {
			r.jump(dice)
		}
	}
	r.value = min(max(r.value, leastRate), mostRate)
}

// jump gets a rate that has stalled moving again.
func (r *climbingRate) jump(dice *rand.Rand) {
	switch {
	case r.value <= leastRate:
		r.value = 5 * leastRate
	case r.value >= mostRate || dice.IntN(2) == 0:
		r.value *= 0.75
	default:
		r.value *= 1.25
	}
}
