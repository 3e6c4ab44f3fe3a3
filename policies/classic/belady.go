package classic

import (
	"github.com/streamreplay/replay/policies"
)

func init() {
	policies.Register(policies.Definition{
		Name:    "belady",
		Summary: "Stores every miss and evicts the segment needed furthest ahead; optimal only when sizes are equal.",
		Source:  "Belady, 1966",
		Needs:   policies.Future,
		New: func(cache *policies.Cache, _ policies.Args) policies.Policy {
			return &belady{cache: cache}
		},
	})
}

// belady leaves a hit segment's old appointment in the diary. That is now
// in the past, so it can never be the latest while there is a live one.
type belady struct {
	cache *policies.Cache
	diary diary
	// done holds the segments that are never needed again.
	done  []segment
	stale int
}

func (p *belady) Hit(s segment) {
	p.age()
	p.await(s)
}

// age counts an appointment as stale, and sweeps when many are.
func (p *belady) age() {
	if p.stale++; p.stale > p.diary.len()/2+64 {
		p.diary.sortOut(p.cache.Tick() + 1)
		p.stale = 0
	}
}

func (p *belady) await(s segment) {
	if next := p.cache.NextAccess(); next == policies.Never {
		p.done = append(p.done, s)
	} else {
		p.diary.add(s, next)
	}
}

func (p *belady) Miss(s segment) {
	for !p.cache.Fits(s) {
		if victim := p.takeFurthest(); p.cache.Holds(victim) {
			p.cache.Evict(victim)
		}
	}
	p.cache.Store(s)
	p.await(s)
}

func (p *belady) takeFurthest() (victim segment) {
	if last := len(p.done) - 1; last >= 0 {
		victim, p.done = p.done[last], p.done[:last]
		return victim
	}
	return p.diary.takeLatest()
}

// Forget leaves the appointment too. Until its next access the segment is not held, so Miss skips it.
func (p *belady) Forget(segment) { p.age() }
