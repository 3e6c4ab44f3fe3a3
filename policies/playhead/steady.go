package playhead

// steady is the simplest account of reuse: each thing has a fixed popularity,
// so its hazard is its count of uses over the trace's age, however long it has
// waited. That needs little evidence and has little noise, so it is believed
// except where the classes have proved better.
type steady struct {
	// The hits that came, and that the counts foretold. Their ratio scales the hazards.
	came, foretold float64
	// perUse is the hazard that each use adds.
	perUse float64
	// The merit of the classes over this account: in all, and for each group of uses.
	pooled merit
	merits [useGroups]merit
}

// luck is taken off each count, since the things that have been seen are those
// that had more than their due.
const luck = 0.6

func (s *steady) hazard(c *class) float64 { return float64(s.perUse * (c.middleUses - luck)) }

func (s *steady) fade(fading float64) {
	s.came, s.foretold = s.came/(1+fading), s.foretold/(1+fading)
}

// score compares a leaf's news with both accounts of it.
func (s *steady) score(c *class, oldest int, traceAge float64) {
	hazard, unscaled := s.hazard(c), (c.middleUses-luck)/traceAge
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
	)
	s.perUse = (s.came + unscaledHits) / (s.foretold + unscaledHits) / traceAge
	s.pooled.weigh(last, everywhere(s.pooled.overall(undecided, priorHits)), priorHits)
	for group := range s.merits {
		s.merits[group].weigh(last, &s.pooled.weights, priorHits)
	}
}
