package playlist

import (
	"slices"

	"github.com/zeebo/xxh3"
)

// reading says what the numbers in a name are.
type reading struct {
	counter int
	// moving has a bit for each other word that changes with every piece, as a clock does.
	moving uint64
}

// mostRenditions is the most values that a number can take and still name a rendition.
const mostRenditions = 12

// survey learns what the numbers mean in names that have several, from the names that are alike but for them.
type survey map[uint64][]slot

// slot is one number of like names.
type slot struct {
	values       []int64 // the first few that differ
	latest       int64
	moves, stays int // while the last number went up by one
}

func (n *name) shape() (hash uint64) {
	for i, w := range n.words {
		if stem, _ := cutDigits(n.at(w)); slices.Contains(n.numbers, i) {
			if _, isClock := clockOf(n.at(w)); isClock {
				stem = nil
			}
			hash = xxh3.HashSeed(stem, hash+1)
		} else if w.meaning == unknown && !slices.ContainsFunc(n.at(w), isDigit) {
			hash = xxh3.HashSeed(stem, hash)
		}
	}
	return hash
}

func (s survey) add(n *name) {
	if len(n.numbers) < 2 {
		return
	}
	shape := n.shape()
	slots := s[shape]
	if len(slots) != len(n.numbers) {
		slots = make([]slot, len(n.numbers))
		s[shape] = slots
	}
	last, _ := n.value(n.numbers[len(slots)-1])
	step := last - slots[len(slots)-1].latest
	for i, at := range n.numbers {
		value, _ := n.value(at)
		slot := &slots[i]
		if len(slot.values) > 0 && (step == 1 || step == -1) {
			if value == slot.latest {
				slot.stays++
			} else if (value-slot.latest)*step > 0 {
				slot.moves++
			}
		}
		if slot.latest = value; len(slot.values) <= mostRenditions && !slices.Contains(slot.values, value) {
			slot.values = append(slot.values, value)
		}
	}
}

func (s slot) counts() bool {
	return slices.ContainsFunc(s.values, func(value int64) bool { return slices.Contains(s.values, value+1) })
}

// read takes the last number for the counter, unless it has a rendition's few values while an earlier one counts up.
func (s survey) read(n *name) reading {
	r := reading{counter: n.numbers[len(n.numbers)-1]}
	if len(n.numbers) < 2 {
		return r
	}
	slots := s[n.shape()]
	if len(slots) != len(n.numbers) {
		return r
	}
	last := slots[len(slots)-1]
	for i, at := range n.numbers[:len(slots)-1] {
		slot, w := slots[i], n.words[at]
		_, isClock := clockOf(n.at(w))
		if slot.stays == 0 && (isClock || slot.latest >= 1e5 && slot.moves >= 2) {
			r.moving |= 1 << at
			continue
		}
		isNamed := n.isPieceWord(w) || at > 0 && n.words[at-1].meaning == pieceWord
		if len(slot.values) > max(len(last.values), 2) && slot.counts() && (isNamed || !last.counts() && !slices.Contains(last.values, 0)) {
			r.counter = at
			break
		}
	}
	return r
}
