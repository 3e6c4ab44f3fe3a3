package playhead

import (
	"fmt"

	"github.com/streamreplay/replay/policies"
)

// Mismatch says how a playhead's ranking differs from what its cache holds.
func Mismatch(policy policies.Policy) error {
	r := &policy.(*playhead).ranking
	var bytes [grades]int64
	held := 0
	for s := range segment(r.cache.Segments()) {
		if !r.cache.Holds(s) {
			continue
		}
		if at := r.places[s]; r.piles[at.grade].segments[at.slot] != s {
			return fmt.Errorf("segment %d is not in its slot", s)
		}
		held++
		bytes[r.gradeOf(s)] += r.cache.Size(s)
	}
	for g, pile := range r.piles {
		if pile.bytes != bytes[g] {
			return fmt.Errorf("grade %d counts %d bytes, and holds %d", g, pile.bytes, bytes[g])
		}
	}
	if held != r.count {
		return fmt.Errorf("%d segments are ranked, and %d held", r.count, held)
	}
	return nil
}
