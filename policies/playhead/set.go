package playhead

import (
	"math/bits"

	"github.com/streamreplay/replay/internal/base/flat"
)

// set holds segments, and finds a member's neighbours in a few steps however
// far off they are. Each level has a bit for every word below that is not zero.
type set []flat.Bits

func newSet(size int) set {
	levels := set{flat.NewBits(size + 1)}
	for words := len(levels[0]); words > 1; words = len(levels[len(levels)-1]) {
		levels = append(levels, flat.NewBits(words+1))
	}
	return levels
}

func (t set) add(s segment) {
	for _, level := range t {
		before := level[s>>6]
		if level[s>>6] |= 1 << (s & 63); before != 0 {
			return
		}
		s >>= 6
	}
}

func (t set) remove(s segment) {
	for _, level := range t {
		if level[s>>6] &^= 1 << (s & 63); level[s>>6] != 0 {
			return
		}
		s >>= 6
	}
}

// next returns the first member from s on. s may be the set's size.
func (t set) next(s segment) (_ segment, ok bool) {
	for depth, level := range t {
		if later := level[s>>6] >> (s & 63); later != 0 {
			for s += segment(bits.TrailingZeros64(later)); depth > 0; depth-- {
				s = s<<6 + segment(bits.TrailingZeros64(t[depth-1][s]))
			}
			return s, true
		}
		s = s>>6 + 1
	}
	return 0, false
}

// previous returns the last member before s that is not before first.
func (t set) previous(s, first segment) (_ segment, ok bool) {
	for depth, level := range t {
		if earlier := level[s>>6] & (1<<(s&63) - 1); earlier != 0 {
			for s = s&^63 + segment(bits.Len64(earlier)-1); depth > 0; depth-- {
				s = s<<6 + segment(bits.Len64(t[depth-1][s])-1)
			}
			return s, s >= first
		}
		if s >>= 6; s<<(6*(depth+1)) <= first {
			break
		}
	}
	return 0, false
}
