package playhead

import "cmp"

// forecast says what a segment is worth to one cache.
type forecast struct {
	*scene
	surprises *belief
	// price is the worth at which segments are being turned away.
	price float64
}

func (sc *scene) newForecast() *forecast {
	own := &forecast{scene: sc, surprises: sc.pieces.newBelief()}
	sc.forecasts = append(sc.forecasts, own)
	return own
}

func (f *forecast) reuseOf(h *record) *belief {
	if h.isPiece {
		return f.surprises
	}
	return f.objects
}

func (f *forecast) notePrice(worth float64) {
	const followed = 64 // evictions and refusals
	f.price = cmp.Or(f.price, worth)
	f.price += float64((worth - f.price) / followed)
}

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
	var w wait
	f.await(&w, s, f.titles[title].first, &draw, f.price)
	return f.appraisePiece(s, &w)
}

// appraiseInHand is appraise for the segment just accessed.
func (f *forecast) appraiseInHand(s segment) appraisal {
	seen := &f.inHand
	if seen.viewer == nil {
		return appraisal{reuse: f.objects.worth(&f.records[s], f.tick)}
	}
	if !seen.hasWait {
		highest := f.price
		for _, other := range f.forecasts {
			highest = larger(other.price, highest)
		}
		seen.wait, seen.hasWait = wait{}, true
		f.await(&seen.wait, s, seen.viewer.film.first, &seen.viewer.draw, highest)
	}
	return f.appraisePiece(s, &seen.wait)
}

// bid returns what is left of a missed segment's worth once the fee for storing
// it is paid. A slim chance of a quick hit is worth much, but cannot pay a fee.
func (f *forecast) bid(s segment, worth float64) float64 {
	const slightFee, greatestFee = 1. / 16, 0.99
	fee := min(f.unread.fee(f.inHand.leavings), greatestFee)
	if fee < slightFee {
		return worth
	}
	h := &f.records[s]
	net := f.reuseOf(h).classes[h.class].worthAfter(fee)
	if v := f.inHand.viewer; v != nil {
		draw, openings := v.draw, &f.openings.classes[f.openings.reuse.records[v.film.title].class]
		draw.openings = min(draw.openings, float32(openings.worthAfter(fee)/(1-fee)))
		w := wait{fee: fee}
		f.await(&w, s, v.film.first, &draw, f.price)
		net += w.worthAt(f.price)
	}
	return min(worth, net*(1-fee))
}

// appraisePiece adds what a piece's reuse promises to the worth of waiting for its viewers.
func (f *forecast) appraisePiece(s segment, w *wait) appraisal {
	viewers := w.worthAt(f.price)
	if isAmple(viewers, f.price) {
		return appraisal{viewers: viewers}
	}
	return appraisal{viewers, f.surprises.worth(&f.records[s], f.tick)}
}
