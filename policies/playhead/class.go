package playhead

import "slices"

// class holds what is known of the waits of similar things for their next use,
// for each band of age. A hazard is hits for each unit of time spent waiting.
type class struct {
	// A leaf's things are in one group of uses, which has this middle.
	useGroup   int
	middleUses float64
	// runs are the stretches of age after which it may be best to give up, the oldest first.
	runs []run
	// news covers the time since the latest study, and evidence all time, fading.
	news, evidence [bands]evidence
	// ownHazards are what the class's evidence suggests, and hazards are what is believed.
	ownHazards, hazards [bands]float64
	parent              uint16
	level               level
}

// worths are a leaf's, for the start of each band.
type worths [bands]bandWorth

type bandWorth struct {
	typical float32
	// rise is how much more the next band's is, if any.
	rise float32
	// perUse is the share of it that is gained by each use more than is typical.
	perUse float32
}

type evidence struct{ hits, time float64 }

// absorb adds the news to the fading evidence, and passes it on to the parent.
func (c *class) absorb(parent *class, oldest int, fading float64, merit *merit) {
	const rememberedHits = 1000 // a band with plenty of news can afford to forget
	for band, news := range c.news[:oldest+1] {
		e := &c.evidence[band]
		kept := 1 / (1 + fading + news.hits/rememberedHits)
		e.hits, e.time = float64(e.hits*kept)+news.hits, float64(e.time*kept)+news.time
		if c.level != root {
			merit.score(band, parent.hazards[band], c.ownHazards[band], news)
			sum := &parent.news[band]
			sum.hits, sum.time = sum.hits+news.hits, sum.time+news.time
		}
	}
	clear(c.news[:oldest+1])
}

// estimateAlone expects, for want of evidence, a hazard that falls with age.
func (c *class) estimateAlone(last int) {
	const hazardTimesAge = 0.3 // this guess weighs as much as one hit
	for band, e := range c.evidence[:last+1] {
		c.hazards[band] = (e.hits + 1) / (e.time + float64(bandStarts[band+1])/hazardTimesAge)
	}
}

// estimateFromParent expects the parent's hazard, scaled by how the class has
// compared with its parent at slightly lower ages.
func (c *class) estimateFromParent(parent *class, last int, merit *merit) {
	const (
		carried      = 0.4 // of the comparison, from one band to the next
		evenHits     = 1   // the weight of the guess that class and parent are alike
		expectedHits = 16  // the weight of the expectation against the band's own evidence
	)
	var hits, parentHits float64
	for band, e := range c.evidence[:last+1] {
		usual := parent.hazards[band]
		if e.time > 0 {
			hits, parentHits = float64(hits*carried)+e.hits, float64(parentHits*carried)+float64(usual*e.time)
		}
		expected := usual * (hits + evenHits) / (parentHits + evenHits)
		own := expected * (e.hits + expectedHits) / (float64(expected*e.time) + expectedHits)
		c.ownHazards[band], c.hazards[band] = own, usual+float64(merit.weights[band]*(own-usual))
	}
}

// run is the chance of a hit in some bands of age, and the time spent waiting in them.
type run struct{ chance, time float64 }

func (r run) then(next run) run {
	return run{r.chance + float64((1-r.chance)*next.chance), r.time + float64((1-r.chance)*next.time)}
}

// setWorths finds each age's Gittins index: the best ratio of the chance of a
// hit to the time held, over all ages at which to give up. A run of bands
// takes in the next run for as long as that raises its ratio.
//
// Little is known of ages near that of the trace itself, so hope is added to their hazards.
func (c *class) setWorths(worths *worths, last int, traceAge, hope float64, steady *steady) {
	later := c.runs[:0]
	for band := last; band >= 0; band-- {
		age := float64(bandStarts[band+1])
		belief := steady.merits[c.useGroup].weights[band]
		fromAge := float64(belief * (c.hazards[band] + hope/larger(age, traceAge*traceAge/age)))
		hazard := fromAge + float64((1-belief)*steady.hazard(c))
		x := float64(hazard * bandWidth(band))
		series := 1 + float64(x*(0.5+float64(x*(1./6)))) // (e^x - 1) / x
		stays := series / (1 + float64(x*series))
		r := run{float64(x * stays), float64(bandWidth(band) * stays)}
		for n := len(later) - 1; n >= 0 && later[n].chance*r.time > r.chance*later[n].time; n-- {
			r, later = r.then(later[n]), later[:n]
		}
		later = append(later, r)
		at := bandWorth{typical: float32(r.chance / r.time), perUse: float32((1 - belief) * steady.perUse / hazard)}
		if band < last && worths[band+1].typical > at.typical {
			at.rise = worths[band+1].typical - at.typical
		}
		worths[band] = at
	}
	c.runs = later
	for band := last + 1; band < bands; band++ {
		worths[band] = worths[last]
	}
}

// worthAfter returns the worth at age 0 if a share of a hit must first be paid.
func (c *class) worthAfter(fee float64) (best float64) {
	var r run
	for _, next := range slices.Backward(c.runs) {
		r = r.then(next)
		best = max(best, (r.chance-fee)/r.time)
	}
	return best
}
