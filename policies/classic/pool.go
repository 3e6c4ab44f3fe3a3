package classic

import (
	"math/bits"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/policies"
)

// pool serves the policies whose ranks change with time, and which therefore
// pick a victim from a random sample. The held segments' state is packed
// together, so that looking at one costs a single memory read.
type pool[State any] struct {
	states   []State
	segments []segment // beside states
	slots    []uint32  // by segment: its index in those
	drawn    []State
	dice     uint64
}

func samplesParameter(fallback int) policies.Setting[int] {
	return policies.Int("samples", fallback, 1, 1<<16, "held segments drawn at random for each eviction")
}

func newPool[State any](cache *policies.Cache, samples int) pool[State] {
	return pool[State]{slots: policies.PerSegment[uint32](cache), drawn: make([]State, samples), dice: cache.NewRandom().Uint64()}
}

func (p *pool[State]) add(s segment, state State) {
	slot := len(p.states)
	p.states, p.segments = flat.Grow(p.states, slot+1), flat.Grow(p.segments, slot+1)
	p.states[slot], p.segments[slot], p.slots[s] = state, s, uint32(slot)
}

func (p *pool[State]) state(s segment) *State { return &p.states[p.slots[s]] }

func (p *pool[State]) has(s segment) bool {
	return int(p.slots[s]) < len(p.segments) && p.segments[p.slots[s]] == s
}

func (p *pool[State]) remove(s segment) { p.vacate(p.slots[s]) }

func (p *pool[State]) vacate(slot uint32) {
	last := len(p.states) - 1
	p.states[slot], p.segments[slot], p.slots[p.segments[last]] = p.states[last], p.segments[last], slot
	p.states, p.segments = p.states[:last], p.segments[:last]
}

// sample draws with replacement, or returns every state if there are few.
// Copying them out before any is ranked lets their memory reads overlap.
func (p *pool[State]) sample() []State {
	states, drawn, dice := p.states, p.drawn, p.dice
	if len(states) <= len(drawn) {
		return states
	}
	for i := range drawn {
		drawn[i] = states[slotOf(dice+uint64(i), len(states))]
	}
	p.dice += uint64(len(drawn))
	return drawn
}

func slotOf(dice uint64, slots int) uint32 {
	slot, _ := bits.Mul64(numeric.Mix(dice), uint64(slots))
	return uint32(slot)
}

// takeDrawn removes the segment at an index of the latest sample.
func (p *pool[State]) takeDrawn(index int) segment {
	slot := uint32(index)
	if len(p.states) > len(p.drawn) {
		slot = slotOf(p.dice-uint64(len(p.drawn)-index), len(p.states))
	}
	taken := p.segments[slot]
	p.vacate(slot)
	return taken
}
