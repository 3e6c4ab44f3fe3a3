package learned

import (
	"math/rand/v2"

	"github.com/streamreplay/replay/policies"
)

// pool is a set of segments to draw from at random, with a record for each.
type pool[Record any] struct {
	members []segment
	records []Record // beside members
	slots   []uint32 // by segment: one more than its index in those, or 0
}

func newPool[Record any](cache *policies.Cache) pool[Record] {
	return pool[Record]{slots: policies.PerSegment[uint32](cache)}
}

func (p *pool[Record]) has(s segment) bool { return p.slots[s] != 0 }

// of returns a member's record, which moves at the next add or remove.
func (p *pool[Record]) of(s segment) *Record { return &p.records[p.slots[s]-1] }

func (p *pool[Record]) add(s segment, record Record) {
	p.members, p.records = append(p.members, s), append(p.records, record)
	p.slots[s] = uint32(len(p.members))
}

func (p *pool[Record]) remove(s segment) {
	slot, last := p.slots[s]-1, len(p.members)-1
	p.slots[p.members[last]], p.slots[s] = slot+1, 0
	p.members[slot], p.records[slot] = p.members[last], p.records[last]
	p.members, p.records = p.members[:last], p.records[:last]
}

func (p *pool[Record]) draw(dice *rand.Rand) segment { return p.members[dice.IntN(len(p.members))] }
