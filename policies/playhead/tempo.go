package playhead

// tempo converts seconds, and counts of openings, into ticks at their recent rates.
type tempo struct {
	ticksPerSecond, openingsPerTick float64
	measureAt                       int64

	// The readings at the latest measurement.
	tick, opened int64
	second       float64
	// Fading sums of their increases.
	ticks, seconds, openings, openingTicks float64
}

func (t *tempo) measure(tick int64, second float64, opened int64) {
	const interval, followedOpenings = 32, 256
	ticks, openings := float64(tick-t.tick), float64(opened-t.opened)
	// Timestamps may be coarse, so the sums fade only when the clock moves.
	if second > t.second {
		const kept = 15. / 16
		t.ticks, t.seconds = float64(t.ticks*kept)+ticks, float64(t.seconds*kept)+(second-t.second)
		t.ticksPerSecond = t.ticks / t.seconds
	} else {
		t.ticks += ticks
	}
	kept := 1 / (1 + max(openings, ticks*t.openingsPerTick)/followedOpenings)
	t.openings, t.openingTicks = float64(t.openings*kept)+openings, float64(t.openingTicks*kept)+ticks
	t.openingsPerTick = t.openings / max(t.openingTicks, 1)
	t.tick, t.second, t.opened, t.measureAt = tick, second, opened, tick+interval
}
