package quality

import "slices"

// priceSearch relaxes the budget into a price for each byte. At any price the
// videos are independent shortest paths, and their net values plus the price of
// the budget bound the optimum. The least such bound is at the price where the
// plan goes from too large to fitting.
type priceSearch struct {
	library *Library
	price   float64
	// over is the best plan at the highest price known to be too low, and under
	// at the lowest known to be enough.
	over, under, trial pricedPlan
	// open lists the videos that over and under disagree on. The others have one
	// plan at every price between, and are not solved again.
	open  []int32
	path  shortestPath
	gains [levels]float64
	// sizes has the bytes of a slot with one layer, with two and so on, for the full size that trySlot last met.
	sizes    []int64
	fullSize int64
}

type pricedPlan struct {
	layers   []uint8
	outcomes []outcome // of each video
	total    outcome
}

func (p *pricedPlan) reset(library *Library) {
	*p = pricedPlan{layers: zeroed(p.layers, len(library.Cached)), outcomes: zeroed(p.outcomes, len(library.Videos))}
}

// adopt takes video v's plan from another.
func (p *pricedPlan) adopt(from *pricedPlan, v int32, video *Video) {
	if video.To-video.From == 1 { // a call costs more than the rest
		p.layers[video.From] = from.layers[video.From]
	} else {
		copy(p.layers[video.From:video.To], from.layers[video.From:video.To])
	}
	p.total = p.total.plus(from.outcomes[v].minus(p.outcomes[v]))
	p.outcomes[v] = from.outcomes[v]
}

func (s *priceSearch) solve(library *Library, budget int64) Thinning {
	s.library, s.open, s.sizes = library, slices.Grow(s.open[:0], len(library.Videos)), s.sizes[:0]
	s.over.reset(library)
	s.under.reset(library)
	s.trial.reset(library)
	for v := range library.Videos {
		s.open = append(s.open, int32(v))
	}
	bound := s.findPrice(budget)
	s.spendRest(budget)
	return Thinning{Plan: s.under.layers, Value: s.under.total.value, Bound: bound}
}

// findPrice returns the least bound. It leaves no video open if no price is needed.
func (s *priceSearch) findPrice(budget int64) (bound float64) {
	const (
		// The last search's price is usually close, so a few guesses look beside it.
		guesses, guessFactor = 3, 1.125
		// Each crossing finds a new plan, so this only guards against rounding.
		mostPasses = 200
	)
	var anyOver, anyUnder, atCrossing bool
	for pass := 1; ; pass++ {
		found := s.try()
		bound = found.net(s.price) + float64(s.price*float64(budget))
		if atCrossing && (found.net(s.price) <= s.under.total.net(s.price)+float64(tolerance*bound) || pass >= mostPasses) {
			return bound
		}
		fits := found.size <= budget
		anyOver, anyUnder = anyOver || !fits, anyUnder || fits
		s.accept(fits, anyOver)
		switch {
		case fits && (s.price == 0 || found.size == budget):
			s.open = s.open[:0]
			return found.value
		case !anyOver && pass < guesses:
			s.price /= guessFactor
		case !anyOver:
			s.price = 0
		case !anyUnder && pass < guesses && s.price > 0:
			s.price *= guessFactor
		default:
			difference := s.over.total.minus(s.under.total)
			crossing := max(0, difference.value/float64(difference.size))
			if crossing == s.price { // the sums of a million slots can round by more than the tolerance
				return bound
			}
			s.price, atCrossing = crossing, true
		}
	}
}

// try solves the open videos at the current price, and returns the library's outcome.
func (s *priceSearch) try() outcome {
	total := s.under.total
	for _, v := range s.open {
		if video := &s.library.Videos[v]; video.To-video.From == 1 {
			s.trial.outcomes[v] = s.trySlot(video)
		} else {
			s.trial.outcomes[v] = s.tryVideo(video)
		}
		total = total.plus(s.trial.outcomes[v].minus(s.under.outcomes[v]))
	}
	return total
}

// trySlot is tryVideo for one slot, which is every video of a plain trace.
func (s *priceSearch) trySlot(video *Video) (best outcome) {
	t, price := video.From, s.price
	top := int(s.library.Cached[t])
	if fullSize := s.library.FullSizes[t]; fullSize != s.fullSize {
		s.sizes, s.fullSize = s.sizes[:0], fullSize
	}
	for len(s.sizes) < top {
		s.sizes = append(s.sizes, s.library.size(t, uint8(len(s.sizes)+1)))
	}
	layers, bestNet, weight, worths := 0, 0.0, video.Weight, video.Worths[1:top+1]
	for l, size := range s.sizes[:top] {
		slot := outcome{size, float64(weight * worths[l])}
		if net := slot.net(price); net >= bestNet {
			best, bestNet, layers = slot, net, l+1
		}
	}
	s.trial.layers[t] = uint8(layers)
	return best
}

func (s *priceSearch) tryVideo(video *Video) outcome {
	library := s.library
	s.path.begin(s.trial.layers[video.From:video.To], library.Penalty)
	var gains []float64
	for t := video.From; t < video.To; t++ {
		if t == video.From || library.FullSizes[t] != library.FullSizes[t-1] {
			gains = s.gains[:1]
		}
		top := int(library.Cached[t])
		for l := len(gains); l <= top; l++ {
			gains = append(gains, library.slot(video, t, uint8(l)).net(s.price))
		}
		s.path.advance(t-video.From, gains[:top+1])
	}
	s.path.finish()
	return library.measure(video, s.trial.layers)
}

// accept makes the trial the new under or over, and closes the videos that they agree on.
func (s *priceSearch) accept(fits, anyOver bool) {
	side, open := &s.over, s.open[:0]
	if fits {
		side = &s.under
	}
	for _, v := range s.open {
		side.adopt(&s.trial, v, &s.library.Videos[v])
		if !anyOver || s.over.outcomes[v] != s.under.outcomes[v] {
			open = append(open, v)
		}
	}
	s.open = open
}

// spendRest moves under towards over while the budget lasts. At the final price
// the two are equally good, so only what is left unspent, and any splice, is lost.
func (s *priceSearch) spendRest(budget int64) {
	tooLarge := s.open[:0]
	for _, v := range s.open {
		if s.over.outcomes[v].size-s.under.outcomes[v].size <= budget-s.under.total.size {
			s.under.adopt(&s.over, v, &s.library.Videos[v])
		} else {
			tooLarge = append(tooLarge, v)
		}
	}
	for _, v := range tooLarge {
		video, room := &s.library.Videos[v], budget-s.under.total.size
		if video.To-video.From == 1 {
			s.raise(video, room)
		} else {
			s.splice(video, room)
		}
		s.trial.outcomes[v] = s.library.measure(video, s.trial.layers)
		if s.trial.outcomes[v].value > s.under.outcomes[v].value {
			s.under.adopt(&s.trial, v, video)
		}
	}
}

// raise makes the trial plan of a one-slot video as near to over as room allows.
func (s *priceSearch) raise(video *Video, room int64) {
	t := video.From
	layers := s.over.layers[t]
	for s.library.size(t, layers)-s.library.size(t, s.under.layers[t]) > room {
		layers--
	}
	s.trial.layers[t] = layers
}

// splice makes the trial plan of a video the best that fits of those that begin
// as over and end as under.
func (s *priceSearch) splice(video *Video, room int64) {
	library, over, under := s.library, s.over.layers, s.under.layers
	var gained outcome
	cut, best := video.From, 0.0
	for t := video.From + 1; t < video.To; t++ {
		gained = gained.plus(library.step(video, t-1, over).minus(library.step(video, t-1, under)))
		value := gained.value
		if under[t] != under[t-1] {
			value += library.Penalty
		}
		if under[t] != over[t-1] {
			value -= library.Penalty
		}
		if gained.size <= room && value > best {
			cut, best = t, value
		}
	}
	copy(s.trial.layers[video.From:cut], over[video.From:cut])
	copy(s.trial.layers[cut:video.To], under[cut:video.To])
}
