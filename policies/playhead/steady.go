package playhead

// steady is the simplest account of reuse: each thing has a fixed popularity,
// so its hazard is its count of uses over the trace's age, however long it has
// waited. That needs little evidence and has little noise, so it is believed
// except where the classes have proved better.
type steady struct {
	// The hits that came, and that the counts foretold. Their ratio scales the hazards.
	came, foretold float64
	// The numbers of things that have been used just once, and just twice.
	once, twice float64
	// luck is taken off each count, since the things that have been seen are
	// those that had more than their due.
	luck float64
	// perUse is the hazard that each use adds.
	perUse float64
	// The merit of the classes over this account: in all, and for each group of uses.
	pooled merit
	merits [useGroups]merit
}

// count notes that a thing has now been used so many times.
func (s *steady) count(uses uint16) {
	switch uses {
	case 1:
		s.once++
	case 2:
		s.once, s.twice = s.once-1, s.twice+1
	case 3:
		s.twice--
	}
}

func (s *steady) hazard(c *class) float64 { return float64(s.perUse * (c.middleUses - s.luck)) }

func (s *steady) fade(fading float64) {
	s.came, s.foretold = s.came/(1+fading), s.foretold/(1+fading)
}

// score compares a leaf's news with both accounts of it.
func (s *steady) score(c *class, oldest int, traceAge float64) {
	hazard, unscaled := s.hazard(c), (c.middleUses-s.luck)/traceAge
	for band, news := range c.news[:oldest+1] {
		s.came, s.foretold = s.came+news.hits, s.foretold+float64(unscaled*news.time)
		s.pooled.score(band, hazard, c.hazards[band], news)
		s.merits[c.useGroup].score(band, hazard, c.hazards[band], news)
	}
}

func (s *steady) estimate(last int, traceAge float64) {
	const (
		unscaledHits = 50  // the weight of the guess that the scale is 1
		undecided    = 0.5 // between the two accounts
		priorHits    = 10
		// The first guess at luck weighs as much as so many things used once.
		usualLuck, luckThings, mostLuck = 0.6, 10, 0.97
	)
	// By Good and Turing, a thing used once is due 2 x twice / once uses.
	due := (s.twice + s.twice + (1-usualLuck)*luckThings) / (s.once + luckThings)
	s.luck = max(0, min(1-due, mostLuck))
	s.perUse = (s.came + unscaledHits) / (s.foretold + unscaledHits) / traceAge
	s.pooled.weigh(last, everywhere(s.pooled.overall(undecided, priorHits)), priorHits)
	for group := range s.merits {
		s.merits[group].weigh(last, &s.pooled.weights, priorHits)
	}
}
