package sampling

// calibration turns a sample's miss ratio into its trace's. The model gives both
// at three points: what is too large to store, that and first sights, and what
// LRU would miss. Going through them, and from 0 to 1, keeps an estimate from
// hits that the trace does not have.
type calibration struct{ sample, whole [3]float64 }

func (c calibration) estimate(ratio float64) float64 {
	if ratio >= 1 {
		return 1
	}
	var from, to float64
	for i, point := range c.sample {
		if ratio < point {
			return to + (c.whole[i]-to)*(ratio-from)/(point-from)
		}
		from, to = point, c.whole[i]
	}
	// Misses past the expected go on in proportion, and then bend to meet 1.
	slope, past := to/from, (ratio-from)/(1-from)
	return min(1, float64(slope*ratio)+float64((1-slope)*past*past))
}

// factor returns how many misses the trace has for each of the sample's.
func (c calibration) factor(missed, demand, wholeDemand int64) float64 {
	if demand == 0 {
		return 1
	}
	if c.sample == c.whole || missed == 0 {
		return float64(wholeDemand) / float64(demand)
	}
	return c.estimate(float64(missed)/float64(demand)) * float64(wholeDemand) / float64(missed)
}
