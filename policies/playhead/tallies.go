package playhead

// tallies count a leaf's waits, ended or not, by their band of age.
type tallies [bands]struct {
	ended waits
	// open were under way at the latest study, so their time until then is accounted for.
	open waits
}

type waits struct {
	count int64
	// within sums how far into the band they are.
	within int64
}

func (w *waits) add(age int64, band int) {
	w.count, w.within = w.count+1, w.within+age-bandStarts[band]
}

// close returns the time waited in each band since the latest study, and whether any wait is under way.
func (t *tallies) close(oldest int) (times [bands]float64, occupied bool) {
	var older int64
	for band := oldest; band >= 0; band-- {
		ended, open := t[band].ended, t[band].open
		times[band] = float64(float64(older)*bandWidth(band)) + float64(ended.within+open.within)
		older, occupied = older+ended.count+open.count, occupied || open.count > 0
		t[band].ended, t[band].open = waits{-open.count, -open.within}, waits{}
	}
	return times, occupied
}
