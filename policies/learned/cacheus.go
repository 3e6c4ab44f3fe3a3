package learned

import (
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

func init() {
	policies.Register(policies.Definition{
		Name:    "cacheus",
		Summary: "LeCaR with an LRU that resists scans, an LFU that resists churn, and a learning rate that tunes itself.",
		Source:  "Rodriguez, Yusuf, Lyons, Paz, Rangaswami, Liu, Zhao and Narasimhan, FAST 2021",
		New: func(cache *policies.Cache, _ policies.Args) policies.Policy {
			places := order.NewPlaces(cache)
			p := &cacheus{
				cache: cache, panel: newPanel(cache, places), reused: newQueue(cache, places), trial: newQueue(cache, places),
				states: policies.PerSegment[cacheusState](cache), trialLimit: cache.Capacity() / 100,
			}
			p.panel.lapsed = p.leaveHistory
			return p
		},
	})
}

// cacheus has two experts. SR-LRU evicts only from trial (the paper's SR), which has
// the newcomers and what overflows reused (its R). CR-LFU evicts the most recent of the least used.
type cacheus struct {
	cache         *policies.Cache
	panel         panel
	rate          climbingRate
	reused, trial queue
	byCount       order.Heap
	states        []cacheusState
	trialLimit    int64
	// demoted counts the segments on trial that came from reused, and untried
	// those in SR-LRU's history that were evicted as newcomers.
	demoted, untried int64
	now              uint64
}

type cacheusState struct {
	count, last           uint64
	isDemoted, isNewcomer bool
}

func (s cacheusState) rank() order.Rank { return order.Rank{Major: s.count, Minor: ^s.last} }

func (p *cacheus) held() int { return p.reused.len() + p.trial.len() }

func (p *cacheus) Hit(s segment) {
	p.now++
	p.rate.count(true, p.held(), p.panel.dice)
	state := &p.states[s]
	state.count, state.last = state.count+1, p.now
	if state.isDemoted {
		p.resizeTrial(-1, p.untried, p.demoted)
	}
	p.unqueue(s)
	p.reused.push(s)
	p.demoteOverflow()
}

func (p *cacheus) Miss(s segment) {
	p.now++
	p.rate.count(false, p.held(), p.panel.dice)
	state, adviser := cacheusState{count: 1, last: p.now}, p.panel.recall(s)
	if adviser != nobody {
		state.count = p.states[s].count
		p.panel.blame(adviser, p.rate.value)
		if p.leaveHistory(s, adviser); adviser == byRecency && p.states[s].isNewcomer {
			p.resizeTrial(+1, p.demoted, p.untried)
		}
	}
	for !p.cache.Fits(s) {
		p.rate.start(p.held())
		p.evict()
	}
	p.cache.Store(s)
	state.isNewcomer = adviser == nobody && p.rate.started()
	p.states[s] = state
	p.byCount.Push(s, state.rank())
	if isFilling := p.trial.len() == 0 && !p.rate.started(); isFilling || adviser != nobody {
		p.reused.push(s)
	} else {
		p.trial.push(s)
	}
	p.demoteOverflow()
}

func (p *cacheus) evict() {
	if p.trial.len() == 0 {
		p.demote()
	}
	leastFrequent := p.byCount.Settle(func(s segment) order.Rank { return p.states[s].rank() }).Segment
	victim, adviser := p.panel.choose(p.trial.front(), leastFrequent)
	p.Forget(victim)
	p.cache.Evict(victim)
	if adviser == byRecency && p.states[victim].isNewcomer {
		p.untried++
	}
	p.panel.remember(victim, adviser)
}

func (p *cacheus) leaveHistory(s segment, adviser expert) {
	if adviser == byRecency && p.states[s].isNewcomer {
		p.untried--
	}
}

// resizeTrial moves the boundary as ARC does: the rarer the kind of segment that was hit, the further.
func (p *cacheus) resizeTrial(direction, others, ofItsKind int64) {
	ofItsKind = max(1, ofItsKind)
	page, capacity := meanSize(p.cache, p.held()), p.cache.Capacity()
	pages := min(max(1, (2*others+ofItsKind)/(2*ofItsKind)), capacity/page)
	p.trialLimit = min(max(p.trialLimit+direction*pages*page, page), capacity-page)
}

func (p *cacheus) demoteOverflow() {
	for p.reused.len() > 0 && p.reused.bytes > p.cache.Capacity()-p.trialLimit {
		p.demote()
	}
}

func (p *cacheus) demote() {
	oldest := p.reused.pop()
	p.trial.push(oldest)
	p.states[oldest].isDemoted = true
	p.demoted++
}

func (p *cacheus) unqueue(s segment) {
	if !p.reused.remove(s) {
		p.trial.remove(s)
	}
	if p.states[s].isDemoted {
		p.states[s].isDemoted = false
		p.demoted--
	}
}

func (p *cacheus) Forget(s segment) {
	p.unqueue(s)
	p.byCount.Remove(s)
}
