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
	members []member[State]
	slots   []uint32 // by segment: its index in members
	drawn   []member[State]
	dice    uint64
}

type member[State any] struct {
	state   State
	segment segment
}

func samplesParameter(fallback int) policies.Setting[int] {
	return policies.Int("samples", fallback, 1, 1<<16, "held segments drawn at random for each eviction")
}

func newPool[State any](cache *policies.Cache, samples int) pool[State] {
	return pool[State]{slots: policies.PerSegment[uint32](cache), drawn: make([]member[State], samples), dice: cache.NewRandom().Uint64()}
}

func (p *pool[State]) add(s segment, state State) {
	slot := len(p.members)
	p.members = flat.Grow(p.members, slot+1)
	p.members[slot], p.slots[s] = member[State]{state, s}, uint32(slot)
}

func (p *pool[State]) state(s segment) *State { return &p.members[p.slots[s]].state }

func (p *pool[State]) has(s segment) bool {
	return int(p.slots[s]) < len(p.members) && p.members[p.slots[s]].segment == s
}

func (p *pool[State]) remove(s segment) {
	slot, last := p.slots[s], len(p.members)-1
	p.members[slot] = p.members[last]
	p.slots[p.members[slot].segment] = slot
	p.members = p.members[:last]
}

// sample draws with replacement, or returns every member if there are few.
// Copying them out before any is ranked lets their memory reads overlap.
func (p *pool[State]) sample() []member[State] {
	members, drawn, dice := p.members, p.drawn, p.dice
	if len(members) <= len(drawn) {
		return members
	}
	for i := range drawn {
		slot, _ := bits.Mul64(numeric.Mix(dice+uint64(i)), uint64(len(members)))
		drawn[i] = members[slot]
	}
	p.dice += uint64(len(drawn))
	return drawn
}
