package playhead

import "math"

// appraisal is a worth in two parts: the hits that viewers are expected to bring,
// and those that the segment's record of reuse promises.
type appraisal struct{ viewers, reuse float64 }

func (a appraisal) worth() float64 { return a.viewers + a.reuse }

// appraise returns the most hits a tick that holding a segment promises. Only
// its next access counts, since that brings the segment back anyway.
func (f *forecast) appraise(s segment) appraisal {
	if !f.records[s].isPiece {
		return appraisal{reuse: f.objects.worth(&f.records[s], f.tick)}
	}
	title := f.audience.spots[s].title
	draw := f.drawOf(title)
	return f.appraisePiece(s, f.titles[title].first, &draw, 0)
}

// appraiseFor is appraise for the segment that v has just accessed; v is nil for an object.
func (f *forecast) appraiseFor(v *viewer, s segment) appraisal {
	if v == nil {
		return appraisal{reuse: f.objects.worth(&f.records[s], f.tick)}
	}
	return f.appraisePiece(s, v.film.first, &v.draw, 0)
}

// bid returns what is left of a missed segment's worth once the fee for storing
// it is paid. A slim chance of a quick hit is worth much, but cannot pay a fee.
func (f *forecast) bid(v *viewer, s segment, worth float64) float64 {
	const slightFee, greatestFee = 1. / 16, 0.99
	fee := min(f.unread.fee(f.leavings), greatestFee)
	if fee < slightFee {
		return worth
	}
	h := &f.records[s]
	net := f.reuseOf(h).classes[h.class].worthAfter(fee)
	if v != nil {
		draw, openings := v.draw, &f.openings.classes[f.openings.records[v.film.title].class]
		draw.openings = min(draw.openings, float32(openings.worthAfter(fee)/(1-fee)))
		net += f.appraisePiece(s, v.film.first, &draw, fee).viewers
	}
	return min(worth, net*(1-fee))
}

const (
	// A line of viewers ends at this length, or once one of them is all but sure to come.
	longestLine, negligible = 2, 0.05
	ampleWorth              = 4 // times the price
)

// wait is the plan of holding a piece for a line of viewers, nearest first,
// until one of them comes or none can.
type wait struct {
	// missed is the chance that none comes, and time the expected ticks spent
	// waiting for one who does.
	missed, time float64
	// best is the highest worth of any length of the line.
	best, fee float64
}

func (w *wait) extend(chance, toReach, toLose float64) {
	w.time += float64(w.missed * chance * toReach)
	w.missed = float64(w.missed * (1 - chance))
	w.best = larger((1-w.missed-w.fee)/(w.time+float64(w.missed*toLose)), w.best)
}

func (f *forecast) appraisePiece(s, first segment, draw *draw, fee float64) appraisal {
	w := wait{missed: 1, fee: fee}
	if draw.viewers == 0 || f.awaitViewers(&w, s, first) {
		f.awaitOpening(&w, s-first, draw)
	}
	if id := f.audience.spots[s].earliest; f.lingering[0].rereads > 0 && draw.viewers > 0 && id != 0 {
		w.best += f.lingering.worth(&f.audience.viewers[id])
	}
	if f.isAmple(w.best) {
		return appraisal{viewers: w.best}
	}
	return appraisal{w.best, f.surprises.worth(&f.records[s], f.tick)}
}

// isAmple reports whether a worth is so far above the price that the rest of it cannot matter yet.
func (f *forecast) isAmple(worth float64) bool { return worth > f.price*ampleWorth }

// awaitViewers extends a wait by the nearest viewers behind s, and reports
// whether anyone further back could improve it.
func (f *forecast) awaitViewers(w *wait, s, first segment) bool {
	a, room := &f.audience, longestLine
	for at, ok := a.occupied.previous(s, first); ok; at, ok = a.occupied.previous(at, first) {
		for id, head := a.spots[at].earliest, a.spots[at].earliest; ; {
			v := &a.viewers[id]
			chance, toReach, toLose := f.outlook(v, s-at)
			w.extend(chance, toReach, toLose)
			if w.missed < negligible || f.isAmple(w.best) {
				return false
			}
			if room--; room == 0 {
				return true
			}
			if id = v.next; id == head {
				break
			}
		}
	}
	return true
}

// outlook returns the chance that a viewer gets so many segments further, and
// the ticks until they do, or until it is plain that they will not.
func (f *forecast) outlook(v *viewer, distance segment) (chance, toReach, toLose float64) {
	p := f.progress.prospect(v.manner, distance)
	straight, spent := float64(float64(distance)*v.pace), f.seconds-v.reached
	chance = p.chance
	if patience := 2 * v.slowest; spent > patience { // they have probably gone
		chance *= patience / spent
	}
	least := float64(v.pace/8) + larger(0, spent-v.slowest)
	ticks := func(share float64) float64 {
		return float64(larger(float64(straight*share)-spent, least)*f.tempo.ticksPerSecond) + 1
	}
	return chance, ticks(p.toReach), ticks(p.toLose)
}

// larger is max without its care for NaN, which costs several instructions. On the bits it needs no branch.
func larger(a, b float64) float64 {
	most, other := math.Float64bits(b), math.Float64bits(a)
	if a > b {
		most = other
	}
	return math.Float64frombits(most)
}

// awaitOpening ends a wait with the viewers who have yet to begin the title.
func (f *forecast) awaitOpening(w *wait, distance segment, draw *draw) {
	p := f.progress.prospect(opening, distance)
	if rate := float64(draw.openings) * f.tempo.openingsPerTick * p.chance; rate > leastWorth {
		travel := float64(float64(distance) * float64(draw.pace) * p.toReach * f.tempo.ticksPerSecond)
		w.extend(1, travel+1/rate, 0)
	}
}
