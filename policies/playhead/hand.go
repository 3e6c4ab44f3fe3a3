package playhead

import "github.com/streamreplay/replay/internal/base/numeric"

// The hand goes round the cache to find worths that have fallen. It earns
// effort, and spends it on appraisals. A find earns more, so it works hardest
// where worths fall fastest.
const (
	effortPerAccess   = 4
	effortPerEviction = 32
	appraisalsPerFind = 4
	plainFall         = gradesPerDoubling / 2 // less is no find, as it may be noise
	effortOfObject    = 8
	effortOfPiece     = 48
	leastTurn         = 256 // neighbours are cheaper to appraise together
	longestTurn       = 4096
)

// turnHand appraises the next held segments, in falling order of number.
func (p *playhead) turnHand() {
	effort := min(p.effort, longestTurn)
	if p.ranking.isLarge() { // appraisals then cost several times as much
		effort /= 4
	}
	if effort < leastTurn {
		return
	}
	p.effort, p.safe = 0, gradeOf(p.forecast.price*riskyWorth)
	price := gradeOf(p.forecast.price)
	for turns := p.ranking.count; effort > 0 && turns > 0; turns-- {
		s := p.ranking.heldBefore(p.hand)
		before, after := p.ranking.gradeOf(s), gradeOf(p.forecast.appraise(s).worth())
		if after < p.safe {
			p.ranking.move(s, after)
		}
		cost := effortOfObject
		if p.hand = s; p.forecast.records[s].isPiece {
			if cost = effortOfPiece; after+1 >= before || after > p.safe {
				p.skipBefore(s)
			}
		}
		if effort -= cost; after < price && before >= max(price, after+plainFall) {
			effort += cost * appraisalsPerFind
		}
	}
}

// skipBefore moves the hand past some of the pieces before one that gave no
// cause for worry. As far back as the next viewer, they are worth more than it.
// The distance varies, so that the next round lands elsewhere.
func (p *playhead) skipBefore(s segment) {
	const longestSkip = 64
	skip := segment(numeric.Mix(uint64(p.forecast.tick)+uint64(s)) % longestSkip)
	p.hand = s - min(s-p.forecast.firstOf(s), skip)
	if at, ok := p.forecast.audience.occupied.previous(s, p.hand); ok {
		p.hand = at + 1
	}
}

// release appraises the held segments that a viewer is no longer coming to.
func (p *playhead) release(left stretch) {
	const nearest = 8 // those further on were worth less, and can wait for the hand
	for i := 0; i < nearest && left.from < left.end; i++ {
		s, ok := p.ranking.members.next(left.from)
		if !ok || s >= left.end {
			return
		}
		p.regrade(s, p.settle(s, p.forecast.appraise(s)))
		left.from = s + 1
	}
}
